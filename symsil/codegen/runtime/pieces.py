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
    """Tests that are `every` apart, one of them at `first`, and start anew after each `period`."""

    def __init__(self, first: Any, every: Any, period: Any) -> None:
        self.first = first
        self.every = every
        self.period = period

    def times(self, total: float) -> Array:
        """The times of its tests within a total of several periods."""
        every, period = self.every, self.period
        require(total / every <= MAX_TESTS * (1 + 1e-9), PAST_THE_LIMIT)
        # Rounding must neither add a test at a period's end nor lose one at its start.
        first = max(0, self.first - every * np.floor(self.first / every + 1e-11))
        within_period = first + every * np.arange(np.ceil((period - first) / every - 1e-11))
        period_starts = period * np.arange(round(total / period))
        times: Array = (period_starts[:, None] + within_period).ravel()
        return times


class Clock:
    """The tests that a hidden failure waits for. Its age drops to 0 a `delay` after each."""

    def __init__(self, schedules: Sequence[Schedule], delay: float = 0.0) -> None:
        self.schedules = schedules
        self.delay = delay


class Pieces:
    """The pieces of one common period of some clocks.

    `starts` and `widths` have a value for each piece. `ages` has a row for each clock, with its
    age as each piece starts.
    """

    def __init__(self, clocks: Sequence[Clock]) -> None:
        total = common_period(clocks)
        resets = []
        count = 0
        for clock in clocks:
            tests = np.concatenate([schedule.times(total) for schedule in clock.schedules])
            resets.append(np.unique((tests + clock.delay % total) % total))
            count += resets[-1].size
            require(count <= MAX_PIECES, PAST_THE_LIMIT)
        starts = np.unique(np.concatenate(resets))
        require(starts.size * len(clocks) <= 50 * MAX_PIECES, PAST_THE_LIMIT)
        ages = []
        for times in resets:
            # Before its first test, a mode was last revealed in the previous period.
            latest = np.concatenate([[times[-1] - total], times])
            ages.append(starts - latest[np.searchsorted(times, starts, side="right")])
        self.starts: Array = starts
        self.widths: Array = np.diff(starts, append=starts[0] + total)
        self.ages: Array = np.array(ages)


def common_period(clocks: Sequence[Clock]) -> float:
    """The time after which all the clocks' schedules repeat together."""
    periods = sorted({schedule.period for clock in clocks for schedule in clock.schedules})
    total: float = periods[0]
    for period in periods:
        ratio = total / period
        repeats = Fraction(ratio).limit_denominator(MAX_TESTS)
        require(abs(repeats - ratio) <= 1e-13 * ratio, PAST_THE_LIMIT)
        total = total * repeats.denominator
    return total
