"""PFD(t) in the exact model: the probability of being failed at each time of the test cycle.

The probability at an instant depends only on the ages of the hidden failure modes. So the curve
is a program that takes those ages, and a calendar that gives them at any time.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import gcd, lcm

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from symsil.codegen.calculator import as_floats, load
from symsil.codegen.function import Function
from symsil.errors import SymsilError
from symsil.methods import exact
from symsil.quantities.size_limits import MAX_PIECES, MAX_TESTS
from symsil.quantities.units import HOURS_IN_YEAR, Array
from symsil.records.interface import Argument, Kind, Parameter
from symsil.records.schedule import Clock
from symsil.resolve.case import NumericCase

_AGE = Kind("an age", "h", hours=1, highest=1e300, example="100 h")
_MAX_AGES = 50 * MAX_PIECES
_TOO_MANY_TESTS = (
    f"the calendars are past the limit of {MAX_TESTS} tests of a kind before they repeat "
    "together: round the intervals to multiples of a common step, such as a month"
)


class Curve:
    """The exact PFD(t) over the settled test cycle. Call it with times in hours.

    The time 0 is the start of a common period of the calendars.

    Attributes:
        period: The hours after which the curve repeats.
        peak: Its highest value.
        peak_time: The first time at which it is that high, in hours.
    """

    def __init__(self, numeric_case: NumericCase) -> None:
        case = numeric_case.case
        fault_tree = exact.METHOD.fault_tree(case)
        program, clocks = exact.pfd_at_instant(case, fault_tree)
        self._age_names = [age.name for age in clocks]
        age_parameters = {name: Parameter(name, _AGE, "") for name in self._age_names}
        interface = replace(
            case.interface,
            arguments=(*case.interface.arguments, *map(Argument, self._age_names)),
            catalog={**case.interface.catalog, **age_parameters},
            conditions=(*case.interface.conditions, *fault_tree.conditions),
        )
        self._calculator = load(Function("instant", "pfd", interface, program))
        self._values = numeric_case.values
        self._pieces = _cut_into_pieces(list(clocks.values()), fault_tree.sample)

        starts, widths = self._pieces.starts, self._pieces.widths
        self.period = float(widths.sum())
        # The curve rises all through a piece, so it peaks at the end of one.
        at_ends = self._pfd_at(self._pieces.ages + widths)
        self.peak = float(at_ends.max())
        peak_times = (starts + widths)[at_ends >= self.peak * (1 - 1e-12)]
        self.peak_time = float(np.round(peak_times.min(), 6))

    def __call__(self, hours: ArrayLike) -> float | Array:
        """The probability of being failed at these times."""
        times = np.asarray(hours)
        if times.dtype.kind not in "iuf" or not np.isfinite(times).all():
            raise SymsilError("times must be finite numbers: give them in hours")
        starts = self._pieces.starts
        phase = (times - starts[0]) % self.period + starts[0]
        piece = np.searchsorted(starts, phase, side="right") - 1
        values = self._pfd_at(self._pieces.ages[:, piece] + (phase - starts[piece]))
        return values if times.ndim else float(values)

    def points(self, count: int = 400) -> tuple[Array, Array]:
        """Times and values over one period, with both ends of every piece, for plotting."""
        pieces = self._pieces
        shares = np.linspace(0, 1, max(2, count // pieces.widths.size))
        offsets = pieces.widths[:, None] * shares
        values = self._pfd_at(pieces.ages[:, :, None] + offsets)
        return (pieces.starts[:, None] + offsets).ravel(), np.ravel(values)

    def _pfd_at(self, ages: Array) -> Array:
        """The probability at these ages, whose first axis runs over the clocks."""
        named_ages = dict(zip(self._age_names, ages, strict=True))
        pfd = self._calculator(**as_floats({**self._values, **named_ages}))
        # With no hidden failures it is one number, whatever the times.
        return np.full(ages.shape[1:], pfd)


@dataclass(frozen=True)
class _Pieces:
    """One period, cut wherever the age of a clock drops to 0. All times are in hours."""

    starts: Array
    widths: Array
    ages: Array
    """The age of each clock (a row) as each piece (a column) starts."""


def _cut_into_pieces(clocks: Sequence[Clock], hours: Callable[[sp.Expr], Fraction]) -> _Pieces:
    """Lay the clocks on one time axis, which starts at the first clock's delay."""
    if not clocks:
        return _Pieces(np.zeros(1), np.full(1, float(HOURS_IN_YEAR)), np.zeros((0, 1)))
    unit, origin = hours(clocks[0].series[0].every), hours(clocks[0].delay)

    def in_units(time: sp.Expr) -> Fraction:
        return _without_rounding(hours(time) / unit)

    periods = [in_units(schedule.period) for clock in clocks for schedule in clock.series]
    period = Fraction(lcm(*(p.numerator for p in periods)), gcd(*(p.denominator for p in periods)))
    drops = []
    for clock in clocks:
        delay = in_units(clock.delay - clocks[0].delay)
        dates = _test_dates(clock, period, in_units)
        drops.append(np.unique([float((date + delay) % period * unit) for date in dates]))
    starts, period_in_hours = np.unique(np.concatenate(drops)), float(period * unit)
    if sum(map(len, drops)) > MAX_PIECES or starts.size * len(clocks) > _MAX_AGES:
        raise SymsilError(_TOO_MANY_TESTS)

    ages = []
    for times in drops:
        # Before its first test, a mode was last revealed in the previous period.
        latest = np.concatenate([[times[-1] - period_in_hours], times])
        ages.append(starts - latest[np.searchsorted(times, starts, side="right")])
    widths = np.diff(starts, append=starts[0] + period_in_hours)
    return _Pieces(starts + float(origin), widths, np.array(ages))


def _test_dates(
    clock: Clock, period: Fraction, in_units: Callable[[sp.Expr], Fraction]
) -> list[Fraction]:
    """The dates of all the clock's tests within the common period."""
    dates = []
    for schedule in clock.series:
        first, every, own_period = map(in_units, schedule)
        if period / every > MAX_TESTS:
            raise SymsilError(_TOO_MANY_TESTS)
        date = first % every
        while date < own_period:
            dates += [date + own_period * repeat for repeat in range(period // own_period)]
            date += every
    return dates


def _without_rounding(ratio: Fraction) -> Fraction:
    """The simple fraction that a ratio of floats stands for, such as 3 for 0.3/0.1."""
    simple = ratio.limit_denominator(MAX_TESTS)
    return simple if abs(simple - ratio) <= 1e-13 * abs(ratio) else ratio
