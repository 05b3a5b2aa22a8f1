"""When the hidden failures of a group's channels are revealed."""

from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from symsil.records.schedule import Clock, TestSchedule


class Rounds(NamedTuple):
    """Reveal times first, first + every, ..., in 1/resolution of the interval of one test."""

    test: int
    first: int
    every: int


class Phase(NamedTuple):
    """How far an outer group's staggering shifts a calendar, as shares of the intervals."""

    testing: sp.Rational = sp.S.Zero
    replacement: sp.Rational = sp.S.Zero


@dataclass(frozen=True)
class Inspection:
    """One kind of test, or the overhaul."""

    label: str
    interval: sp.Expr
    coverage: sp.Expr
    """The share of the hidden rate that this reveals and no shorter test does."""
    staggered: bool = False
    overhaul: bool = False
    hours: sp.Rational | None = None
    """The interval's value, where it is fixed."""


@dataclass(frozen=True)
class Calendar:
    """The tests of n channels, shortest interval first. It repeats after the longest."""

    tests: tuple[Inspection, ...]
    channels: int

    @property
    def staggered(self) -> bool:
        return any(test.staggered for test in self.tests)

    @property
    def resolution(self) -> int:
        """Every reveal time is a multiple of this fraction of an interval."""
        return self.channels if self.staggered else 1

    @property
    def unlike_channels(self) -> range:
        """The channels to tell apart: on a synchronous calendar the first stands for all."""
        return range(self.resolution)

    def reveals(self, level: int, channel: int | None) -> tuple[Rounds, ...]:
        """The times that reveal the mode which `tests[level]` is the first to cover.

        A longer test reveals all that a shorter one does. `channel` None is the common-cause
        event: any channel's test reveals it, but staggered replacement earns it no credit.
        """
        series = []
        for index, test in enumerate(self.tests[level:], level):
            if test.staggered and channel is not None:
                series.append(Rounds(index, channel, self.resolution))
            elif test.staggered and not test.overhaul:
                series.append(Rounds(index, 0, 1))
            else:
                series.append(Rounds(index, 0, self.resolution))
        return tuple(series)

    def clock(
        self, level: int, channel: int | None, phase: Phase, offset: sp.Expr, mrt: sp.Expr
    ) -> Clock:
        """The same times in hours. The offset shifts the tests, but not the overhaul."""
        series = []
        for index, first, every in self.reveals(level, channel):
            test = self.tests[index]
            share = sp.Rational(first, self.resolution)
            share += phase.replacement if test.overhaul else phase.testing
            start = share % 1 * test.interval + (0 if test.overhaul else offset)
            gap = test.interval * sp.Rational(every, self.resolution)
            series.append(TestSchedule(start, gap, self.tests[-1].interval))
        return Clock(tuple(series), mrt)
