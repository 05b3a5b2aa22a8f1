"""A whole function as operations: its conditions, its definitions, its integrals and its chains."""

from dataclasses import dataclass
from math import lcm
from typing import NamedTuple

import sympy as sp

from symsil.codegen.as_written import AsWritten
from symsil.codegen.function import Function
from symsil.codegen.operations import Op, has_float_value
from symsil.codegen.optimised import Optimised
from symsil.records.expressions import AtTime, CycleMean, Result, UnitMean, branches_of
from symsil.records.interface import Condition
from symsil.records.program import TimeAverage

INTEGRALS = ("average", "unit_mean")
CHAINS = ("cycle_mean", "at_time")

_TIE = 1 + sp.Rational(1, 10**13)


class LoweredSchedule(NamedTuple):
    """Tests that are `every` apart, one of them at `first`, and start anew after each `period`."""

    first: Op
    every: Op
    period: Op


class LoweredClock(NamedTuple):
    """The tests that a hidden failure waits for. Its age drops to 0 a `delay` after each."""

    delay: Op
    schedules: tuple[LoweredSchedule, ...]


class LoweredTest(NamedTuple):
    """A chain's test. It adds gains[i] to the reward in state i, and moves it to targets[i]."""

    schedule: LoweredSchedule
    targets: tuple[dict[int, Op], ...]
    """For each state, the probability of each state in which the test can leave it."""
    gains: tuple[Op, ...]


@dataclass(frozen=True, eq=False)
class Integral:
    """The layout of an `average` over a calendar, or of a `unit_mean` from 0 to 1."""

    scope: int
    variables: tuple[Op, ...]
    integrands: tuple[Op, ...]
    unit: Op
    """The hours in one unit of the clocks' times."""
    decay: Op
    clocks: tuple[LoweredClock, ...] = ()
    degree: int = 0
    first_piece_only: bool = False

    @property
    def times(self) -> list[Op]:
        """Every time in the calendar."""
        return [
            time
            for clock in self.clocks
            for schedule in clock.schedules
            for time in (clock.delay, *schedule)
        ]

    @property
    def nodes(self) -> int:
        """How many Gauss-Legendre nodes a panel needs.

        The rule is exact for the polynomial part; ten more nodes take the exponentials.
        """
        return self.degree // 2 + (1 if self.decay.value == 0 else 11)


@dataclass(frozen=True, eq=False)
class Markov:
    """The layout of a `cycle_mean`, which has tests, or of an `at_time`, which has hours."""

    rates: dict[tuple[int, int], Op]
    """By the pair of states (from, to)."""
    rewards: tuple[Op, ...]
    hours: Op | None = None
    tests: tuple[LoweredTest, ...] = ()

    @property
    def times(self) -> list[Op]:
        """Every time in the calendar."""
        return [time for test in self.tests for time in test.schedule]


class Lowered:
    """The operations of one function, as written or optimised as the function asks."""

    def __init__(self, function: Function) -> None:
        self.function = function
        self._scopes = 0
        self._operations = AsWritten() if function.is_as_written else Optimised()
        operations = self._operations
        operations.larger_nodes = {
            UnitMean: self._unit_mean,
            CycleMean: self._chain,
            AtTime: self._chain,
            Result: self._result,
            **{sp.Function(name): self._call for name in function.program.routines},
        }
        self.inputs = [operations.lower(sp.Symbol(one.name)) for one in function.arguments]
        self.requirements: list[Op] = []
        for name, value in function.constants.items():
            operations.define(name, value)
        for step in function.steps_in_order():
            if isinstance(step, Condition):
                holds = self._holds(step)
                self.requirements.append(operations.make("require", holds, value=step.complaint))
            elif isinstance(step, TimeAverage):
                self._average(step)
            else:
                operations.define(step.name, step.value)
        self.result = operations.lower(function.program.expr)
        self.roots = [*self.requirements, self.result]
        self.live = operations.needed_for(self.roots)
        """The operations that the result and the conditions depend on, in order."""
        self.kinds = {op.kind for op in self.live}

    @property
    def is_elementary(self) -> bool:
        """Whether it needs no integral, chain or routine."""
        return self.kinds.isdisjoint((*INTEGRALS, *CHAINS, "routine"))

    @property
    def has_chains(self) -> bool:
        return not self.kinds.isdisjoint(CHAINS)

    def is_smooth_in(self, argument: str) -> bool:
        """Whether the result is smooth in this argument, but for the kinks of a min or a max.

        It is not if the argument takes part in a choice, or moves one test against another.
        """
        moved: set[Op] = set()
        for op in self._operations.needed_for([self.result]):
            if op.kind == "input" and op.value == argument:
                moved.add(op)
            elif not moved.isdisjoint(op.args):
                moved.add(op)
                if op.kind in (*INTEGRALS, *CHAINS):
                    if not moved.isdisjoint(op.value.times):
                        return False
                elif op.kind != "mean" and not has_float_value(op.kind):
                    return False
        return True

    def _holds(self, condition: Condition) -> Op:
        """The comparison that tests a condition, with a variable on its left side."""
        make, lower = self._operations.make, self._operations.lower
        if condition.relation == "below":
            return make(">", lower(condition.right), lower(condition.left))
        if condition.relation == "at most":
            bound = condition.right
            if condition.decides and not (condition.left.is_Atom and bound.is_Atom):
                # Either formula holds at a tie, so rounding must not refuse one.
                bound = sp.Mul(_TIE, bound, evaluate=False)
            left, right = lower(condition.left), lower(bound)
            return make(">=", right, left) if left.kind == "number" else make("<=", left, right)
        return self._operations.is_whole(lower(condition.left / condition.right))

    def _variables(self, names: list[sp.Expr]) -> tuple[Op, ...]:
        """Open the scope of a new integral, with these variables."""
        self._scopes += 1
        operations = self._operations
        for name in names:
            variable = operations.make("variable", value=name.name, scope=self._scopes)
            operations.known[name] = variable
        return tuple(operations.known[name] for name in names)

    def _average(self, average: TimeAverage) -> None:
        """Lower the means over one test calendar, so that later steps can use their names."""
        operations = self._operations
        clocks = list(average.ages.values())
        # In this unit, calendars with whole ratios fall on whole numbers, which are exact.
        base, first_delay = clocks[0].series[0].every, clocks[0].delay
        shares = [time / base for clock in clocks for one in clock.series for time in one]
        unit = base / lcm(*(share.as_coeff_Mul()[0].q for share in shares))

        def in_units(time: sp.Expr) -> Op:
            return operations.folded(time / unit)

        calendar = tuple(
            LoweredClock(
                in_units(clock.delay - first_delay),
                tuple(LoweredSchedule(*map(in_units, one)) for one in clock.series),
            )
            for clock in clocks
        )
        ages = self._variables(list(average.ages))
        for name, value in average.steps.items():
            operations.define(name, value)
        layout = Integral(
            scope=self._scopes,
            variables=ages,
            integrands=tuple(map(operations.lower, average.means.values())),
            unit=operations.lower(unit),
            decay=operations.folded(average.decay),
            clocks=calendar,
            degree=average.degree,
            first_piece_only=average.first_piece_only,
        )
        used = (layout.unit, layout.decay, *layout.times, *layout.integrands)
        all_means = operations.make("average", *used, value=layout, scope=0)
        for number, name in enumerate(average.means):
            mean = operations.make("mean", all_means, value=number)
            mean.label = name.name
            operations.known[name] = mean

    def _unit_mean(self, expr: sp.Expr) -> Op:
        """Lower an integral from 0 to 1."""
        operations = self._operations
        function, variable = expr.args
        own_variable = sp.Symbol(f"_u{self._scopes or ''}")
        variables = self._variables([own_variable])
        integrand = operations.lower(function.xreplace({variable: own_variable}))
        layout = Integral(
            self._scopes,
            variables,
            (integrand,),
            unit=operations.number(1),
            decay=operations.number(0),
        )
        all_means = operations.make("unit_mean", integrand, value=layout, scope=0)
        return operations.make("mean", all_means, value=0)

    def _call(self, expr: sp.Expr) -> Op:
        """Lower the call of a routine."""
        operations = self._operations
        return operations.make("routine", *map(operations.lower, expr.args), value=expr.name)

    def _result(self, expr: sp.Expr) -> Op:
        """Lower one result of such a call."""
        call, place = expr.args
        return self._operations.make("result", self._operations.lower(call), value=int(place))

    def _chain(self, expr: sp.Expr) -> Op:
        """Lower a chain's reward at a time, or its mean over the test cycle."""
        make, lower = self._operations.make, self._operations.lower
        generator, column, time_or_tests = expr.args
        entries = sorted(generator.todok().items())
        rates = {(i, j): lower(rate) for (i, j), rate in entries if i != j}
        rewards = tuple(map(lower, column))
        used = [*rates.values(), *rewards]
        if expr.func == AtTime:
            hours = lower(time_or_tests)
            return make("at_time", *used, hours, value=Markov(rates, rewards, hours=hours))
        tests = tuple(
            LoweredTest(
                LoweredSchedule(*map(lower, times)),
                tuple({to: lower(chance) for to, chance in branches_of(one)} for one in targets),
                tuple(map(lower, gains)),
            )
            for *times, targets, gains in time_or_tests
        )
        used += [op for test in tests for op in (*test.schedule, *test.gains)]
        used += [op for test in tests for target in test.targets for op in target.values()]
        return make("cycle_mean", *used, value=Markov(rates, rewards, tests=tests))
