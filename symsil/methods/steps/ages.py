"""How a derivation writes the age of each hidden mode in time, and the mean over the calendar."""

from collections.abc import Sequence
from itertools import combinations

import sympy as sp

from symsil.algebra.averages.integral import time_since
from symsil.algebra.averages.timeline import common_period
from symsil.algebra.derivation import Derivation
from symsil.records.expressions import expanded_definitions
from symsil.records.schedule import Clock, TestSchedule
from symsil.resolve.case import Case


class Ages:
    """The ages of some clocks as functions of the time t, in the simplest form that holds.

    Attributes:
        values: Each clock's age at the time t.
        period: The span of t over which a mean is taken.
        words: A sentence that says what t and the ages are.
    """

    def __init__(self, clocks: Sequence[Clock], case: Case, derivation: Derivation) -> None:
        self.time = derivation.time
        self._constants = expanded_definitions(
            {**case.interface.constants, **case.interface.derived}
        )
        conditions = (*case.interface.conditions, *derivation.conditions)
        ratios = (c.left / c.right for c in conditions if c.relation == "multiple of")
        self._whole = [ratio.xreplace(self._constants) for ratio in ratios]
        self.values: dict[Clock, sp.Expr] = {}
        self.period, self.words = sp.S.One, ""
        if not clocks:
            return
        schedules = {one for clock in clocks for one in clock.series}
        delays = {clock.delay for clock in clocks}
        # A formula that is an integral has its own functions of t, and the steps must share its t.
        has_own_time = any(name.has(self.time) for name in derivation.definitions)
        has_one_delay = len(delays) == 1 and (delays == {0} or not has_own_time)
        is_one_test = all(len(clock.series) == 1 for clock in clocks) and has_one_delay
        first = clocks[0].series[0]
        if is_one_test and len(schedules) == 1 and first.every == first.period:
            self.values, self.period = dict.fromkeys(clocks, self.time), first.every
            self.words = "Each test interval is like the next, so the age t runs over one."
        elif is_one_test and case.plain_voting and _take_turns(clocks, case.plain_voting.n):
            self._in_rotation(clocks, case.plain_voting.n)
        else:
            self._over_calendar(clocks, has_one_delay)

    def mean(self, value: sp.Expr) -> sp.Expr:
        """The mean of a function of time, as an integral."""
        if not value.has(self.time):
            return value
        return sp.Integral(value, (self.time, 0, self.period)) / self.period

    def _in_rotation(self, clocks: Sequence[Clock], channels: int) -> None:
        """Identical channels that are tested in turn look the same after each test."""
        self.period = clocks[0].series[0].period / channels
        for turn, clock in enumerate(clocks):
            self.values[clock] = self.time + turn % channels * self.period
        self.words = (
            "The channels are tested in turn, and the group looks the same after each test. So t "
            "runs from one test to the next, and the channels are numbered by their age a(t)."
        )

    def _over_calendar(self, clocks: Sequence[Clock], has_one_delay: bool) -> None:
        """Write each age with the remainders of t, over the common period of all the tests."""
        for clock in clocks:
            # A delay that all share only shifts the calendar, which leaves its mean as it is.
            time = self.time if has_one_delay else self.time - clock.delay
            ages = [time_since(one, time) for one in self._deciding(clock)]
            self.values[clock] = ages[0] if len(ages) == 1 else sp.Min(*ages, evaluate=False)
        periods = [one.period for clock in clocks for one in clock.series]
        longest = (p for p in periods if all(self._is_whole(p / other) for other in periods))
        self.period = next(longest, None) or common_period(clocks)
        self.words = (
            "A hidden mode's age a(t) starts anew when the repair after a test that reveals it "
            "has ended. The calendar repeats after the upper limit of the integral."
        )

    def _deciding(self, clock: Clock) -> list[TestSchedule]:
        """A clock's schedules, less those whose tests all fall on an earlier schedule's."""
        kept: list[TestSchedule] = []
        for one in clock.series:
            if self._is_whole(one.period / one.every):
                one = one._replace(period=one.every)
            if not any(self._covers(other, one) for other in kept):
                kept.append(one)
        return kept

    def _covers(self, short: TestSchedule, long: TestSchedule) -> bool:
        """Whether each test of the long schedule falls on one of the short."""
        times = (long.first - short.first, long.every, long.period)
        return short.period == short.every and all(self._is_whole(t / short.every) for t in times)

    def _is_whole(self, ratio: sp.Expr) -> bool:
        """Whether a ratio is a whole number, by the fixed values and the formula's conditions."""
        return any(
            (ratio / sp.Mul(*chosen)).xreplace(self._constants).is_Integer
            for count in range(min(len(self._whole), 2) + 1)
            for chosen in combinations(self._whole, count)
        )


def _take_turns(clocks: Sequence[Clock], channels: int) -> bool:
    """Whether each channel has its own clock, and any common cause sees all their tests."""
    interval = clocks[0].series[0].period
    gaps = [clock.series[0].every for clock in clocks]
    return gaps in ([interval] * channels, [*[interval] * channels, interval / channels])
