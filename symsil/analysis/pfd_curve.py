"""PFD(t) in the exact model: the probability of being failed at each time of the test cycle.

The probability at an instant depends only on the ages of the hidden failure modes. So the curve
is a program that takes those ages, and a calendar that gives them at any time.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from symsil.analysis.cycle import Cycle
from symsil.codegen.calculator import as_floats, load
from symsil.codegen.function import Function
from symsil.codegen.runtime import pieces
from symsil.codegen.runtime.pieces import Pieces
from symsil.errors import SymsilError
from symsil.methods import exact
from symsil.quantities.units import HOURS_IN_YEAR, Array
from symsil.records.interface import Argument, Kind, Parameter
from symsil.records.schedule import Clock
from symsil.resolve.case import NumericCase

_AGE = Kind("an age", "h", hours=1, highest=1e300, example="100 h")


class Curve(Cycle):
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
        self._starts, self._widths = starts, widths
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
        cycle = self._pieces
        shares = np.linspace(0, 1, max(2, count // cycle.widths.size))
        offsets = cycle.widths[:, None] * shares
        values = self._pfd_at(cycle.ages[:, :, None] + offsets)
        return (cycle.starts[:, None] + offsets).ravel(), np.ravel(values)

    def _within(self, stretch: ArrayLike, offsets: Array) -> Array:
        return self._pfd_at(self._pieces.ages[:, np.asarray(stretch)] + offsets)

    def _brackets(self) -> Array:
        """Both ends of each piece, as the curve rises all through one."""
        return np.outer(self._widths, [0.0, 1.0])

    def _pfd_at(self, ages: Array) -> Array:
        """The probability at these ages, whose first axis runs over the clocks."""
        named_ages = {name: ages[row] for row, name in enumerate(self._age_names)}
        pfd = self._calculator(**as_floats({**self._values, **named_ages}))
        # With no hidden failures it is one number, whatever the times.
        return np.full(ages.shape[1:], pfd)


def _cut_into_pieces(clocks: Sequence[Clock], hours: Callable[[sp.Expr], Fraction]) -> Pieces:
    """Cut one period, in hours, wherever the age of a clock drops to 0."""
    if not clocks:
        year = float(HOURS_IN_YEAR)
        return Pieces([pieces.Clock([pieces.Schedule(0.0, year, year)])])
    # Times count from the first clock's delay, so that its tests fall on round numbers.
    origin = hours(clocks[0].delay)
    found = Pieces(
        [
            pieces.Clock(
                [pieces.Schedule(*(float(hours(time)) for time in one)) for one in clock.series],
                delay=float(hours(clock.delay) - origin),
            )
            for clock in clocks
        ]
    )
    found.starts = found.starts + float(origin)
    return found
