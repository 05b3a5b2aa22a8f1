"""A whole routine on one tape: its conditions, its integrals and its chains."""

from dataclasses import dataclass
from fractions import Fraction
from math import lcm

import sympy as sp

from symsil.codegen.function import Function
from symsil.codegen.operations import Op, Operations
from symsil.records.expressions import AtTime, CycleMean, UnitMean
from symsil.records.interface import Condition
from symsil.records.program import TimeAverage


@dataclass(frozen=True, eq=False)
class Integral:
    """The layout of an `average` over a calendar, or of a `unit_mean` from 0 to 1."""

    scope: int
    variables: tuple[Op, ...]
    integrands: tuple[Op, ...]
    unit: Op
    decay: Op
    clocks: tuple[tuple[Op, tuple[tuple[Op, ...], ...]], ...] = ()
    """Each one's delay and its series (first, every, period), in units."""
    degree: int = 0
    first_piece_only: bool = False

    @property
    def times(self) -> list[Op]:
        return [op for delay, series in self.clocks for one in series for op in (delay, *one)]

    @property
    def nodes(self) -> int:
        """Gauss-Legendre is exact for the polynomial part; ten more nodes take the exponentials."""
        return self.degree // 2 + (1 if self.decay.value == 0 else 11)


@dataclass(frozen=True, eq=False)
class Markov:
    """The layout of a `cycle_mean` or an `at_time`."""

    rates: tuple[tuple[int, int, Op], ...]
    rewards: tuple[Op, ...]
    hours: Op | None
    tests: tuple[tuple[tuple[Op, ...], tuple[int, ...], tuple[Op, ...]], ...]
    """Each one's (first, every, period), targets and gains."""


class Lowered(Operations):
    def __init__(self, routine: Function) -> None:
        super().__init__()
        self.routine, self.roots, self._scopes = routine, list[Op](), 0
        for argument in routine.arguments:
            self.lower(sp.Symbol(argument.name))
        for name, value in routine.constants.items():
            self.define(name, value)
        for step in routine.schedule():
            if isinstance(step, Condition):
                self.roots.append(self.make("require", self._holds(step), value=step.complaint))
            elif isinstance(step, TimeAverage):
                self._average(step)
            else:
                self.define(*step)
        self.result = self.lower(routine.program.expr)
        self.roots.append(self.result)
        live = set(self.roots)
        for op in reversed(self.ops):
            if op in live:
                live.update(op.args)
        self.live = [op for op in self.ops if op in live]
        self.kinds = {op.kind for op in self.live}

    @property
    def is_elementary(self) -> bool:
        return self.kinds.isdisjoint(("average", "unit_mean", "cycle_mean", "at_time"))

    @property
    def has_chains(self) -> bool:
        return not self.kinds.isdisjoint(("cycle_mean", "at_time"))

    def _holds(self, condition: Condition) -> Op:
        if condition.relation == "below":
            return self.make(">", self.lower(condition.right), self.lower(condition.left))
        if condition.relation == "at most":
            left, right = self.lower(condition.left), self.lower(condition.right)
            return (
                self.make(">=", right, left)
                if left.kind == "number"
                else self.make("<=", left, right)
            )
        ratio = self.lower(condition.left / condition.right)
        nearest = self.make("floor", self.make("+", ratio, self.number(Fraction(1, 2))))
        slack = self.make("*", ratio, self.number(Fraction(1, 10**12)))
        return self.make("<=", self.make("abs", self.make("-", ratio, nearest)), slack)

    def _variables(self, names: list[sp.Expr]) -> tuple[Op, ...]:
        self._scopes += 1
        for name in names:
            self.known[name] = self.make("variable", value=name.name, scope=self._scopes)
        return tuple(self.known[name] for name in names)

    def _average(self, average: TimeAverage) -> None:
        clocks = list(average.ages.values())
        # In this unit, calendars with whole ratios fall on whole numbers, which are exact.
        base, delay = clocks[0].series[0].every, clocks[0].delay
        shares = [time / base for clock in clocks for series in clock.series for time in series]
        unit = base / lcm(*(share.as_coeff_Mul()[0].q for share in shares))
        calendar = tuple(
            (
                self.lower((clock.delay - delay) / unit),
                tuple(tuple(self.lower(time / unit) for time in series) for series in clock.series),
            )
            for clock in clocks
        )
        ages = self._variables(list(average.ages))
        for name, value in average.steps.items():
            self.define(name, value)
        integrands = tuple(map(self.lower, average.means.values()))
        layout = Integral(
            self._scopes,
            ages,
            integrands,
            self.lower(unit),
            self.lower(average.decay),
            calendar,
            average.degree,
            average.first_piece_only,
        )
        whole = self.make(
            "average", layout.unit, layout.decay, *layout.times, *integrands, value=layout, scope=0
        )
        for number, name in enumerate(average.means):
            self.known[name] = self.make("mean", whole, value=number)
            self.known[name].label = name.name

    def special(self, expr: sp.Expr) -> Op:
        if expr.func == UnitMean:
            variables = self._variables([own := sp.Symbol(f"_u{self._scopes}")])
            integrand = self.lower(expr.args[0].xreplace({expr.args[1]: own}))
            layout = Integral(self._scopes, variables, (integrand,), self.number(1), self.number(0))
            return self.make(
                "mean", self.make("unit_mean", integrand, value=layout, scope=0), value=0
            )
        if expr.func not in (CycleMean, AtTime):
            return super().special(expr)
        generator, column, last = expr.args
        entries = sorted(generator.todok().items())
        rates = tuple((i, j, self.lower(rate)) for (i, j), rate in entries if i != j)
        rewards = tuple(map(self.lower, column))
        used = [*(rate for _, _, rate in rates), *rewards]
        if expr.func == AtTime:
            hours = self.lower(last)
            return self.make("at_time", *used, hours, value=Markov(rates, rewards, hours, ()))
        tests = tuple(
            (tuple(map(self.lower, times)), tuple(map(int, targets)), tuple(map(self.lower, gains)))
            for *times, targets, gains in last
        )
        used += [op for times, _, gains in tests for op in (*times, *gains)]
        return self.make("cycle_mean", *used, value=Markov(rates, rewards, None, tests))
