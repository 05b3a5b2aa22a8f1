"""The derivative of a subtraction-free program, which keeps its digits as the program does.

Two things set it apart from that of a closed form. The ages in a mean over time stretch with the
test intervals. And of the probabilities of being up and down, one is often near 1, so its own
derivative would cancel: it is taken as minus that of the other.
"""

from dataclasses import replace
from functools import partial

import sympy as sp

from symsil.calculus.chain_rule import ChainRule, NoDerivative
from symsil.model.chain_graph import SHORTEST_REPAIR
from symsil.quantities.kinds import COUNT
from symsil.quantities.names import own_name
from symsil.records.expressions import (
    Definitions,
    NonZero,
    expanded_definitions,
    names_in,
    needed,
)
from symsil.records.interface import Interface
from symsil.records.program import Program, TimeAverage


def program_derivative(program: Program, interface: Interface, variable: sp.Symbol) -> Program:
    """The program that gives the derivative of another's result."""
    rule = _ProgramRule(program, interface, variable)
    result = rule.of(rule.unguarded(program.expr))
    steps = _in_order(rule.definitions)
    averages, within = [], set()
    for average, means in zip(program.averages, rule.means, strict=True):
        varying = set(average.ages)
        for name, value in steps.items():
            if not varying.isdisjoint(names_in(value)):
                varying.add(name)
        within |= varying
        used = {name: one for name, one in needed(steps, means.values()).items() if name in varying}
        # The derivative of an exponential has one more power of the age, and may start later.
        averages.append(replace(average, steps=used, means=means, degree=average.degree + 2))
    meanings = {
        derivative: f"derivative of {name} by {variable}" for name, derivative in rule.names.items()
    }
    return replace(
        program,
        steps={name: value for name, value in steps.items() if name not in within},
        expr=result,
        averages=tuple(averages),
        meanings={**program.meanings, **meanings},
    )


class _ProgramRule(ChainRule):
    """The chain rule through a program's steps, its ages and its means."""

    def __init__(self, program: Program, interface: Interface, variable: sp.Symbol) -> None:
        steps = {**interface.derived, **program.steps}
        for average in program.averages:
            steps |= average.steps
        # Any step may use the means and the ages, so they count as names that are taken.
        self._taken = {*interface.catalog, *map(str, names_in(*steps, *steps.values()))}
        self._taken |= {str(mean) for average in program.averages for mean in average.means}
        self._has_counts = any(one.kind == COUNT for one in interface.catalog.values())
        self._derived = expanded_definitions(interface.derived)
        super().__init__(variable, {}, self._new_name)
        self.definitions = {name: self.unguarded(value) for name, value in steps.items()}
        self.means = [dict(average.means) for average in program.averages]
        for average, means in zip(program.averages, self.means, strict=True):
            self.given |= {age: partial(self._of_age, age, average) for age in average.ages}
            self.given |= {mean: partial(self._of_mean, mean, means) for mean in average.means}
        self._is_over_time = bool(program.averages)
        if self._is_over_time:
            for up, down in _complements(self.definitions).items():
                self.given[up] = partial(self._of_complement, down)
                if self.definitions[down].is_Add:
                    self.given[down] = partial(self._of_the_smaller, down, up)

    def unguarded(self, expr: sp.Expr) -> sp.Expr:
        """Drop the guards against 0/0. They give the right value there, but not the right slope."""
        return expr.replace(NonZero, lambda divisor: divisor)

    def tidied(self, value: sp.Expr) -> sp.Expr:
        """Multiply out the numbers, so that the terms that cancel between R and F are gone."""
        return sp.expand_mul(value, deep=False) if self._is_over_time else value

    def _new_name(self, name: sp.Expr) -> sp.Expr:
        new = own_name(f"d{name.name}_d{self.variable}", self._taken)
        self._taken.add(new)
        return sp.Symbol(new) if name.is_Symbol else sp.Function(new)(*name.args)

    def _of_function(self, expr: sp.Expr) -> sp.Expr:
        if self._has_counts and expr.is_Pow and not expr.exp.is_number:
            # The exponent counts channels. Where it is 0, the slope is 0 and not 0/0.
            return expr.exp * expr.base ** sp.Max(expr.exp - 1, 0) * self.of(expr.base)
        if isinstance(expr, sp.Max) and SHORTEST_REPAIR in expr.args:
            # That time only stands in for 0, so the slope there is the one just above it.
            return sp.Add(*map(self.of, expr.args))
        return super()._of_function(expr)

    def _of_complement(self, down: sp.Expr) -> sp.Expr:
        return -self.of(down)

    def _of_the_smaller(self, down: sp.Expr, up: sp.Expr) -> sp.Expr:
        """The derivative of being down, from whichever of the two probabilities is the smaller."""
        rising, falling = (self.tidied(self.of(self.definitions[one])) for one in (down, up))
        if rising == 0 or rising == -falling:
            return self._named(down, rising)
        return self._named(down, sp.Piecewise((rising, down < up), (-falling, True)))

    def _of_mean(self, mean: sp.Expr, means: dict[sp.Expr, sp.Expr]) -> sp.Expr:
        integrand = self.tidied(self.of(means[mean]))
        if integrand == 0:
            return integrand
        self.names[mean] = self._new_name(mean)
        means[self.names[mean]] = integrand
        return self.names[mean]

    def _of_age(self, age: sp.Symbol, average: TimeAverage) -> sp.Expr:
        """An age at a fixed share of the calendar, which must stretch as a whole or not at all."""
        clocks = list(average.ages.values())
        times = [time for clock in clocks for schedule in clock.series for time in schedule]
        times += [clock.delay - clocks[0].delay for clock in clocks]
        base = clocks[0].series[0].every
        if any(sp.cancel(self.of(sp.S(time / base).xreplace(self._derived))) for time in times):
            raise NoDerivative("it moves some tests or repairs against others")
        return age * self.of(base) / base


def _complements(steps: Definitions) -> dict[sp.Expr, sp.Expr]:
    """The probability of being down that goes with each one of being up, such as F_2 with R_2."""
    pairs = {name: sp.Symbol(f"F{name.name[1:]}") for name in steps if name.name.startswith("R")}
    pairs = {up: down for up, down in pairs.items() if down in steps}
    # A name is only a hint. The two must add up to 1 at a point that is in no way special.
    values: dict[sp.Expr, sp.Expr] = {}
    for name, value in _in_order(needed(_in_order(steps), [*pairs, *pairs.values()])).items():
        for unknown in sorted(value.free_symbols - values.keys(), key=str):
            values[unknown] = sp.Float(1 / (3 + (len(values) % 17) ** 0.5))
        values[name] = value.xreplace(values).evalf()
    return {up: down for up, down in pairs.items() if abs(values[up] + values[down] - 1) < 1e-12}


def _in_order(steps: Definitions) -> dict[sp.Expr, sp.Expr]:
    """The steps, each after those that it uses, and otherwise as they stand."""
    ordered: dict[sp.Expr, sp.Expr] = {}

    def place(name: sp.Expr) -> None:
        if name in steps and name not in ordered:
            for used in sorted(names_in(steps[name]), key=str):
                place(used)
            ordered[name] = steps[name]

    for name in steps:
        place(name)
    return ordered
