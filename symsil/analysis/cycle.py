"""What is read off any model's PFD(t): its value at a time, and its time in each SIL band."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from symsil.quantities.kinds import DURATION
from symsil.quantities.measures import MEASURES
from symsil.quantities.units import Array, read_value
from symsil.records.interface import Parameter

_TIME = Parameter("at", DURATION, "time since the start of the test cycle")
_SAME_INSTANT = 1e-13
"""Two times are the same if they differ by less than this share of their size, or of the period."""
_HALVINGS = 52
"""These narrow a crossing down to the last digit of its stretch."""


class Cycle(ABC):
    """A curve that repeats, and that is smooth within each stretch from one test to the next."""

    period: float
    _starts: Array
    _widths: Array
    """Where each stretch of one period starts, and how long it is, in hours."""

    @abstractmethod
    def _within(self, stretch: ArrayLike, offsets: Array) -> Array:
        """The values at these times after the starts of these stretches."""

    @abstractmethod
    def _brackets(self) -> Array:
        """For each stretch, offsets from 0 to its width between which the curve does not turn."""

    @property
    def is_constant(self) -> bool:
        """Whether it has one value at all times, and so no peak."""
        grid = self._brackets()
        values = self._within(np.arange(len(grid))[:, None], grid)
        return bool(np.ptp(values) <= 1e-12 * values.max())

    def _around(self, hours: Array) -> tuple[Array, Array]:
        """The values just before and just after these times, which differ where it jumps."""
        margin = _SAME_INSTANT * np.maximum(hours, self.period)
        sides = []
        for shift in -margin, margin:
            phase = (hours + shift - self._starts[0]) % self.period + self._starts[0]
            stretch = np.searchsorted(self._starts, phase, side="right") - 1
            offsets = phase - self._starts[stretch] - shift
            sides.append(self._within(stretch, np.where(offsets < margin, 0, offsets)))
        return sides[0], sides[1]

    def _time_below(self, level: float) -> float:
        """The hours of one period for which it is below a level. Bisection finds each crossing."""
        grid = self._brackets()
        below = self._within(np.arange(len(grid))[:, None], grid) < level
        firsts, lasts = grid[:, :-1], grid[:, 1:]
        hours = float(np.sum((lasts - firsts)[below[:, :-1] & below[:, 1:]]))
        crosses = below[:, :-1] != below[:, 1:]
        if not crosses.any():
            return hours
        stretch, rises = np.nonzero(crosses)[0], below[:, :-1][crosses]
        start = np.where(rises, firsts[crosses], lasts[crosses])
        inside, outside = start, np.where(rises, lasts[crosses], firsts[crosses])
        for _ in range(_HALVINGS):
            middle = (inside + outside) / 2
            is_below = self._within(stretch, middle) < level
            inside = np.where(is_below, middle, inside)
            outside = np.where(is_below, outside, middle)
        return hours + float(np.sum(np.abs(inside - start)))


@dataclass(frozen=True)
class Moment:
    """PFD at one time, in hours, with the values just before and just after it."""

    time: float
    value: float
    before: float
    after: float


def read_times(times: object) -> Array:
    """Read a time or a list of times, each a number of hours or a quantity, as hours."""
    return np.asarray(read_value(_TIME, times).value, dtype=float)


def moments(curve: Cycle, hours: Array) -> list[Moment]:
    """PFD at each of these times. Where it jumps, as at a test, the higher side counts.

    The time 0 has nothing before it.
    """
    times = np.ravel(hours)
    before, after = curve._around(times)
    before = np.where(times == 0, after, before)
    return [
        Moment(time, max(earlier, later), earlier, later)
        for time, earlier, later in zip(
            times.tolist(), before.tolist(), after.tolist(), strict=True
        )
    ]


def shares_of_bands(curve: Cycle) -> dict[int, float]:
    """The share of the cycle for which PFD(t) lies in each SIL band, from 4 down to 0 for none."""
    # As for a mean, a value on a boundary belongs to the lower SIL, even if it is a hair short.
    levels = [ceiling / (1 + 1e-12) for ceiling in reversed(MEASURES["pfd"].sil_ceilings)]
    below = [0.0, *(curve._time_below(level) for level in levels), curve._time_below(np.inf)]
    shares = np.diff(np.maximum.accumulate(below)) / max(below)
    return dict(zip(range(len(levels), -1, -1), shares.tolist(), strict=True))
