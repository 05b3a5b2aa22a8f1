"""When the hidden failures of a group's channels are revealed."""

from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from symsil.records.schedule import Clock, TestSchedule

FOUND_BY = {"P": "a partial-stroke test", "U": "a proof test", "R": "an overhaul"}
"""The label of each kind of test, and what it stands for."""

Struck = int | tuple[int, ...] | None
"""What an event fails: one channel, several, or with None all of them."""


class Rounds(NamedTuple):
    """Reveal times first, first + every, ..., in 1/resolution of the interval of one test."""

    test: int
    first: int
    every: int


class Phase(NamedTuple):
    """How far an outer group's staggering shifts a calendar, as shares of the intervals."""

    testing: sp.Rational = sp.S.Zero
    replacement: sp.Rational = sp.S.Zero
    wait: sp.Expr = sp.S.Zero
    """The hours for which its proof tests wait for those of other channels."""


@dataclass(frozen=True)
class Inspection:
    """One kind of test, or the overhaul."""

    label: str
    """A key of FOUND_BY."""
    interval: sp.Expr
    coverage: sp.Expr
    """The share of the hidden rate that this reveals and no shorter test does."""
    staggered: bool = False
    overhaul: bool = False
    hours: sp.Rational | None = None
    """The interval's value, where it is fixed."""
    at: tuple[sp.Expr, ...] = (sp.S.Zero,)
    """The times within each interval at which it takes place."""


@dataclass(frozen=True)
class Calendar:
    """The tests of n channels, shortest interval first. It repeats after the longest."""

    tests: tuple[Inspection, ...]
    channels: int

    @property
    def staggered(self) -> bool:
        """Whether the channels take turns at any of the tests."""
        return any(test.staggered for test in self.tests)

    @property
    def resolution(self) -> int:
        """The number of equal parts of an interval on whose ends all reveal times fall."""
        return self.channels if self.staggered else 1

    @property
    def unlike_channels(self) -> range:
        """The channels to tell apart: on a synchronous calendar the first stands for all."""
        return range(self.resolution)

    def reveals(self, level: int, channel: Struck) -> tuple[Rounds, ...]:
        """The times that reveal the mode which `tests[level]` is the first to cover.

        A longer test reveals all that a shorter one does. `channel` None is the common-cause
        event: any channel's test reveals it, but staggered replacement earns it no credit. A cause
        of some of the channels is revealed in the same way, by those channels alone.
        """
        schedules = []
        for index, test in enumerate(self.tests[level:], level):
            if test.staggered and isinstance(channel, tuple):
                revealing = channel[:1] if test.overhaul else channel
                schedules += [Rounds(index, one, self.resolution) for one in revealing]
            elif test.staggered and isinstance(channel, int):
                schedules.append(Rounds(index, channel, self.resolution))
            elif test.staggered and not test.overhaul:
                schedules.append(Rounds(index, 0, 1))
            else:
                schedules.append(Rounds(index, 0, self.resolution))
        return tuple(schedules)

    def clock(
        self, level: int, channel: Struck, phase: Phase, offset: sp.Expr, delay: sp.Expr
    ) -> Clock:
        """The times that `reveals` gives, in hours. The offset shifts all but the overhaul."""
        schedules = []
        for index, first, every in self.reveals(level, channel):
            test = self.tests[index]
            share = sp.Rational(first, self.resolution)
            share += phase.replacement if test.overhaul else phase.testing
            start = share % 1 * test.interval + (0 if test.overhaul else offset)
            gap = test.interval * sp.Rational(every, self.resolution)
            schedules += [TestSchedule(start + at, gap, self.tests[-1].interval) for at in test.at]
        return Clock(tuple(schedules), delay)
