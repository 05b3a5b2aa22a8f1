"""Cutting the test calendar into pieces, each of which runs from one test to the next."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from symsil.codegen.runtime.checks import require
from symsil.quantities.size_limits import MAX_PIECES, MAX_TESTS
from symsil.quantities.units import Array

PAST_THE_LIMIT = (
    f"the calendars are past the limit of {MAX_TESTS} tests of a kind before they repeat "
    "together: round the intervals to multiples of a common step, such as a month"
)


class Schedule:
    """Tests that are `every` apart, one of them at `first`, and start anew after each `period`.

    Each time is a number, or a row with a number for each of several calendars.
    """

    def __init__(self, first: Any, every: Any, period: Any) -> None:
        self.first = first
        self.every = every
        self.period = period

    def times(self, totals: Array) -> Array:
        """The times of its tests within each calendar's total of several periods.

        There is a column for each calendar. One with fewer tests than another ends in NaN.
        """
        every, period = self.every, self.period
        require(totals / every <= MAX_TESTS * (1 + 1e-9), PAST_THE_LIMIT)
        # Rounding must neither add a test at a period's end nor lose one at its start.
        first = np.maximum(0, self.first - every * np.floor(self.first / every + 1e-11))
        in_period = np.ceil((period - first) / every - 1e-11)
        counts = in_period * np.rint(totals / period)
        numbers = np.arange(counts.max())[:, None]
        periods = np.floor(numbers / np.maximum(in_period, 1))
        times = period * periods + (first + every * (numbers - periods * in_period))
        return np.where(numbers < counts, times, np.nan)


class Clock:
    """The tests that a hidden failure waits for. Its age drops to 0 a `delay` after each."""

    def __init__(self, schedules: Sequence[Schedule], delay: Any = 0.0) -> None:
        self.schedules = schedules
        self.delay = delay

    def resets(self, totals: Array) -> Array:
        """The times at which its age drops to 0, in a column for each calendar. Some may repeat."""
        times = np.concatenate([schedule.times(totals) for schedule in self.schedules])
        times = np.where(np.isnan(times), np.fmax.reduce(times), times)
        return (times + self.delay % totals) % totals if np.any(self.delay) else times


class Pieces:
    """The pieces of one common period of some clocks, for one calendar or for `count` of them.

    `starts` and `widths` have a value for each piece, and `owners` the number of its calendar.
    `ages` has a row for each clock, with its age as each piece starts. `totals` has the period of
    each calendar.
    """

    def __init__(self, clocks: Sequence[Clock], count: int = 1) -> None:
        totals = common_periods(clocks, count)
        require(tests_within(clocks, totals) <= MAX_PIECES, PAST_THE_LIMIT)
        resets = [clock.resets(totals) for clock in clocks]
        # From here on, each calendar has a row. Of the resets that fall together, the first counts.
        times = np.ascontiguousarray(np.concatenate(resets).T)
        order = times.argsort(axis=1, kind="stable") + times.shape[1] * np.arange(count)[:, None]
        rising = times.ravel()[order]
        is_new = np.ones(times.shape, dtype=bool)
        is_new[:, 1:] = rising[:, 1:] > rising[:, :-1]
        sizes = is_new.sum(axis=1)
        require(sizes * len(clocks) <= 50 * MAX_PIECES, PAST_THE_LIMIT)
        starts, owners = rising[is_new], np.arange(count).repeat(sizes)
        ends = np.append(starts[1:], 0)
        ends[sizes.cumsum() - 1] = rising[:, 0] + totals
        piece_of = np.empty(times.shape, dtype=int)
        piece_of.ravel()[order.ravel()] = is_new.cumsum() - 1
        ages = []
        for own in resets:
            own_pieces, piece_of = piece_of[:, : len(own)], piece_of[:, len(own) :]
            marks = np.zeros(starts.size, dtype=int)
            marks[own_pieces] = own_pieces
            latest = starts[np.maximum.accumulate(marks)]
            # Before its first test, a mode was last revealed in the previous period.
            is_early = starts < own.min(axis=0)[owners]
            latest[is_early] = (own.max(axis=0) - totals)[owners[is_early]]
            ages.append(starts - latest)
        self.totals = totals
        self.owners = owners
        self.starts: Array = starts
        self.widths: Array = ends - starts
        self.ages: Array = np.array(ages)


KNOWN_PIECES: dict[Any, Pieces] = {}


def pieces_of(clocks: Sequence[Clock]) -> Pieces:
    """The pieces of one calendar. Small ones are kept, as the next call mostly has the same."""
    key = tuple(
        (clock.delay, *((one.first, one.every, one.period) for one in clock.schedules))
        for clock in clocks
    )
    pieces = KNOWN_PIECES.get(key) or Pieces(clocks)
    if pieces.ages.size <= 10_000:
        if len(KNOWN_PIECES) >= 100:
            KNOWN_PIECES.clear()
        KNOWN_PIECES[key] = pieces
    return pieces


def tests_within(clocks: Sequence[Clock], totals: Array) -> Any:
    """About how many tests each calendar has within its total, going by each clock's commonest."""
    tests = np.zeros(totals.size)
    for clock in clocks:
        shortest = np.inf
        for schedule in clock.schedules:
            shortest = np.minimum(shortest, schedule.every)
        tests = tests + totals / shortest
    return tests


def common_periods(clocks: Sequence[Clock], count: int) -> Array:
    """For each of `count` calendars, the time after which all its schedules repeat together."""
    periods = [schedule.period for clock in clocks for schedule in clock.schedules]
    table = np.empty((len(periods), count))
    for row, period in zip(table, periods, strict=True):
        row[:] = period
    totals: Array = table.max(axis=0)
    ratios = totals / table
    # Mostly the longest period is a multiple of all the others.
    is_broken = np.abs(ratios - np.rint(ratios)) > 1e-13 * ratios
    for calendar in np.flatnonzero(is_broken.any(axis=0)):
        for period in np.unique(table[:, calendar]):
            ratio = totals[calendar] / period
            repeats = Fraction(ratio).limit_denominator(MAX_TESTS)
            require(abs(repeats - ratio) <= 1e-13 * ratio, PAST_THE_LIMIT)
            totals[calendar] *= repeats.denominator
    return totals
