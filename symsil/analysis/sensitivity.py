"""How the result moves with each parameter: by symbolic derivatives, and for each interval."""

import math
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

from symsil.codegen.calculator import as_floats, load
from symsil.errors import SymsilError
from symsil.evaluation.computing import compute, function_for
from symsil.quantities.cause_factors import instants_among
from symsil.quantities.parameters import BASE, CALENDAR
from symsil.records.expressions import names_in
from symsil.records.formula import Formula
from symsil.request import Request
from symsil.resolve.overrides import Overridden, Slot
from symsil.verification.closed_form import Walk, digits_lost
from symsil.verification.oracle.plant import Real


@dataclass(frozen=True)
class Sensitivity:
    """How the result moves with one parameter.

    Attributes:
        parameter: The parameter's name, as in the formula.
        value: Its value; a time is in hours, and a rate is per hour.
        derivative: The result's derivative by it, in the result's unit over the parameter's.
        elasticity: The result's change in percent, for one percent more of the parameter.
        halved: For one of several unlike intervals, the result if it alone is halved. It is None
            for any other parameter, and where the other intervals leave no room.
    """

    parameter: str
    value: float
    derivative: float
    elasticity: float
    halved: float | None = None


@dataclass(frozen=True)
class Interval:
    """One time of a structure's calendar, as the model states it."""

    setting: str
    """Such as "tau" or "mission_time"."""
    hours: Fraction
    components: tuple[str, ...]
    """The names of those for which it holds."""


class FreeIntervals:
    """A structure's result as a function of each of its intervals, with the others left alone.

    A closed form cannot give that, as its coefficients depend on the ratios of the intervals.

    Attributes:
        function: The program, which takes every value of the model.
        intervals: Each interval that it takes, under the name of its argument.
    """

    def __init__(self, request: Request, given: Mapping[str, object]) -> None:
        self._request = request = request.as_structure()
        self._given = request.resolver.respelt(given)
        self._model = Overridden(request.resolver.require_structure(), self._given)
        if self._model.base is not None:
            raise SymsilError(f"{BASE.name} is given, and so ties the intervals together")
        case = request.with_free_intervals(given)
        self.function = function_for(case, request.method.fault_tree(case), request.method_name)
        self._calculator = load(self.function)
        self._values = {symbol.name: value for symbol, value in case.values.items()}
        self.intervals = self._stated_intervals()

    def _stated_intervals(self) -> dict[str, Interval]:
        model = self._model
        users: dict[Slot, list[str]] = defaultdict(list)
        for component in model.structure.components:
            for name, slot in model.sources(component):
                if name in CALENDAR or instants_among([name]):
                    users[slot].append(component.name)
        taken = {one.name for one in self.function.arguments if self.function.matters(one)}
        return {
            name: Interval(slot.name, self._values[name], tuple(components))
            for slot, components in users.items()
            if (name := model.identifier(slot)) in taken and self._values[name]
        }

    def result(self, changes: Mapping[str, Fraction], resolve_again: bool = True) -> float | None:
        """The result with these intervals at other values; None if they do not fit the rest.

        Some changes alter which tests reveal a common cause. They need the model to be resolved
        again, which is slower.
        """
        values = {**self._values, **changes}
        with suppress(SymsilError):
            taken = {one.name: values[one.name] for one in self.function.arguments}
            return float(self._calculator(**as_floats(taken)))
        if not resolve_again:
            return None
        return self._resolved_with(
            {
                f"{component}.{self.intervals[name].setting}": hours
                for name, hours in changes.items()
                for component in self.intervals[name].components
            }
        )

    def with_proof_tests(self, taus: Mapping[str, Fraction], multiple: Fraction) -> float | None:
        """The result with these components' proof-test intervals at a multiple of their values."""
        stated = {name: one for name, one in self.intervals.items() if one.setting == "tau"}
        if taus.keys() <= {component for one in stated.values() for component in one.components}:
            return self.result({name: one.hours * multiple for name, one in stated.items()})
        # Some are expressions, and so no arguments of the program.
        return self._resolved_with({f"{name}.tau": tau * multiple for name, tau in taus.items()})

    def _resolved_with(self, changed: Mapping[str, Fraction]) -> float | None:
        """The result with these overrides for single components; None if they do not fit."""
        try:
            numeric_case = self._request.for_numbers(self._overrides(changed))
            return float(compute(numeric_case, self._request.method_name))
        except SymsilError:
            return None

    def _overrides(self, changed: Mapping[str, Fraction]) -> dict[str, object]:
        """The user's settings, with these overrides in place of any that they repeat."""
        replaced = set(map(self._model.address, changed))
        spellings = {
            spell(slot)
            for slot in replaced
            for spell in (self._model.label, self._model.identifier)
        }
        return {key: raw for key, raw in self._given.items() if key not in spellings} | {**changed}


def with_real_intervals(found: list[Sensitivity], free: FreeIntervals) -> list[Sensitivity]:
    """Put each interval of the model in the place of tau_base, which would scale them all.

    The result jumps where tests cease to coincide, so it has no derivative by one interval. The
    slope is that of the parabola through the results at half, once and twice the interval.
    """
    result = free.result({})
    assert result is not None
    rows = [one for one in found if one.parameter != BASE.name]
    for name, interval in free.intervals.items():
        if any(one.parameter == name for one in rows):
            continue
        hours = float(interval.hours)
        halved = free.result({name: interval.hours / 2})
        doubled = free.result({name: interval.hours * 2}, resolve_again=halved is None)
        slopes = []
        if halved is not None:
            slopes += [(result - halved) / (hours / 2)] * 2  # The nearer point weighs twice.
        if doubled is not None:
            slopes.append((doubled - result) / hours)
        if slopes:
            slope = sum(slopes) / len(slopes)
            elasticity = slope * hours / result if result else 0
            rows.append(Sensitivity(name, hours, slope, elasticity, halved))
    return sorted(rows, key=lambda one: -abs(one.elasticity))


def sensitivities(formula: Formula) -> list[Sensitivity]:
    """The sensitivity to each parameter at its default value, the strongest first.

    Each definition is differentiated on its own, and the chain rule is applied from the result
    down, so the formula is never expanded.
    """
    point = _default_point(formula)
    walk = Walk(formula, point, 60 + digits_lost(formula, point))
    # The derivative of the result by each definition and each parameter.
    adjoint: dict[sp.Expr, Real] = defaultdict(int)

    def spread(weight: Real, expr: sp.Expr) -> None:
        """Pass the derivative by an expression on to the names in it."""
        if expr.is_Add:
            for term in expr.args:
                spread(weight, term)
        elif expr.is_Mul:
            values = list(map(walk.value, expr.args))
            for place, factor in enumerate(expr.args):
                spread(weight * math.prod(values[:place] + values[place + 1 :]), factor)
        else:
            for name in names_in(expr):
                adjoint[name] += weight if name == expr else weight * walk.value(expr.diff(name))

    spread(1, formula.expr)
    for name in reversed(list(formula.definitions)):
        spread(adjoint[name], formula.definitions[name])
    result = walk.value(formula.expr)
    found = []
    for name, value in point.items():
        derivative = adjoint[sp.Symbol(name)]
        elasticity = derivative * float(value) / result if result else 0
        found.append(Sensitivity(name, float(value), float(derivative), float(elasticity)))
    return sorted(found, key=lambda one: -abs(one.elasticity))


def _default_point(formula: Formula) -> dict[str, Fraction]:
    """The default of each argument that has one. A default may follow an earlier argument."""
    known = dict(formula.interface.constants)
    point = {}
    for argument in formula.interface.arguments:
        if argument.default is not None:
            value = argument.default.xreplace(known)
            known[sp.Symbol(argument.name)] = value
            point[argument.name] = Fraction(value)
    return point
