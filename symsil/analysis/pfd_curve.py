"""PFD(t) in the exact model."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from symsil.codegen.calculator import as_floats, load
from symsil.errors import SymsilError
from symsil.evaluation.computing import function_for
from symsil.methods import METHODS
from symsil.quantities.units import Array
from symsil.resolve.case import NumericCase


class Curve:
    """The settled cycle, in which t = 0 is the start of a common period of the calendars."""

    def __init__(self, numeric_case: NumericCase) -> None:
        fault_tree = METHODS["exact"].fault_tree(numeric_case.case)
        routine = function_for(numeric_case.case, fault_tree, "exact")
        self._starts, self._widths, self._ages = np.zeros(1), np.full(1, 8760.0), np.zeros((1, 1))

        self._at: Callable[[Array], Array]

        # The calculator hands its integrand to the quadrature; here it is kept instead.
        def keep(
            at_instant: Callable[..., Any],
            values: Sequence[Array],
            unit: float,
            ratios: Sequence[float],
            clocks: Callable[..., Any],
            **_: object,
        ) -> list[float]:
            starts, widths, ages = run.__globals__["_pieces"](clocks(*map(float, ratios)))
            first_clock = next(iter(routine.averages[0].ages.values()))
            self._starts = starts * unit + float(fault_tree.sample(first_clock.delay))
            self._widths, self._ages = widths * unit, ages * unit
            self._at = lambda ages: at_instant(*ages, *values)[0]
            return [0.0]

        run = load(routine, _time_average=keep)
        constant = run(**as_floats(numeric_case.values))
        if not hasattr(self, "_at"):
            self._at = lambda ages: np.full(np.shape(ages[0]), constant)
        self.period = float(self._widths.sum())
        # It rises all through a piece, so it peaks at the end of one.
        ends = self._at(self._ages + self._widths)
        self.peak = float(ends.max())
        times = (self._starts + self._widths)[ends >= self.peak * (1 - 1e-12)]
        self.peak_time = float(np.round(times.min(), 6))

    def __call__(self, hours: ArrayLike) -> float | Array:
        """The probability of being failed at these times."""
        times = np.asarray(hours)
        if times.dtype.kind not in "iuf" or not np.isfinite(times).all():
            raise SymsilError("times must be finite numbers: give them in hours")
        phase = (times - self._starts[0]) % self.period + self._starts[0]
        piece = np.searchsorted(self._starts, phase, side="right") - 1
        values = self._at(self._ages[:, piece] + (phase - self._starts[piece]))
        return values if times.ndim else float(values)

    def points(self, count: int = 400) -> tuple[Array, Array]:
        """Times and values over one period, with both ends of every piece, for plotting."""
        shares = np.linspace(0, 1, max(2, count // self._widths.size))
        offsets = self._widths[:, None] * shares
        values = self._at(self._ages[:, :, None] + offsets)
        return (self._starts[:, None] + offsets).ravel(), np.ravel(values)
