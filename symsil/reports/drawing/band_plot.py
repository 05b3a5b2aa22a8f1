"""A measure over the SIL bands: against time, or against the test interval."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from symsil.quantities.measures import Measure
from symsil.quantities.units import Array
from symsil.reports.drawing.canvas import BLUE, GREY, RED, TEXT_WIDTH, Drawing

_LEFT, _RIGHT, _TOP, _BOTTOM = 40, 405, 18, 168
_BANDS = ("fdeee0", "fdf8dc", "eef6e2", "dff0e6")
_DECADES_BELOW = 2
_MOST_TICKS = 8


class Level(NamedTuple):
    """A dashed horizontal line, with its name in the legend."""

    name: str
    value: float


@dataclass(frozen=True)
class _Axes:
    """A linear scale from `start` to `end`, and a logarithmic one between two powers of ten."""

    start: float
    end: float
    bottom: int
    top: int

    def across(self, x: float) -> float:
        """Where x lies in the drawing."""
        return float(_LEFT + (_RIGHT - _LEFT) * (x - self.start) / (self.end - self.start))

    def down(self, y: float) -> float:
        """Where y lies in the drawing. A value off the scale lies on its edge."""
        share = (math.log10(max(y, 1e-320)) - self.bottom) / (self.top - self.bottom)
        return _BOTTOM - (_BOTTOM - _TOP) * min(1, max(0, share))


def plot(
    caption: str,
    labels: tuple[str, str],
    xs: ArrayLike,
    ys: ArrayLike,
    measure: Measure,
    levels: Sequence[Level] = (),
    mark: tuple[float, float] | None = None,
) -> Drawing:
    """Draw a curve over the measure's SIL bands, with the labels of x and y, and a marked point."""
    xs, ys = np.asarray(xs, dtype=float), np.asarray(ys, dtype=float)
    axes = _fitted_axes(xs, ys, levels)
    drawing = Drawing(caption, TEXT_WIDTH, 198)
    _draw_bands(drawing, axes, measure)
    _draw_axes(drawing, axes, *labels)
    _draw_levels(drawing, axes, levels)
    points = zip(map(axes.across, xs), map(axes.down, ys), strict=True)
    drawing.line(*points, stroke=BLUE, weight=1.4)
    if mark:
        x, y = mark
        drawing.box(axes.across(x) - 2.5, axes.down(y) - 2.5, 5, 5, BLUE)
    return drawing


def _fitted_axes(xs: Array, ys: Array, levels: Sequence[Level]) -> _Axes:
    """Axes that show the curve's peak and every level, and cut off what lies far below those."""
    wanted = (ys.max(), *(level.value for level in levels))
    shown = [value for value in wanted if 0 < value < math.inf] or [1e-4]
    top = math.floor(math.log10(max(shown))) + 1
    bottom = math.floor(math.log10(min(shown))) - _DECADES_BELOW
    if ys.min() > 0:
        lowest = math.floor(math.log10(min(ys.min(), *shown)))
        bottom = min(top - 2, max(bottom, lowest))
    return _Axes(min(0, xs.min()), xs.max(), bottom, top)


def _draw_bands(drawing: Drawing, axes: _Axes, measure: Measure) -> None:
    """Shade and name each SIL band that is in view. That of SIL 4 has no floor."""
    for sil, (ceiling, colour) in enumerate(zip(measure.sil_ceilings, _BANDS, strict=False), 1):
        floor = ceiling / 10 if sil < 4 else 0
        upper, lower = axes.down(ceiling), axes.down(floor)
        if lower - upper > 1:
            drawing.box(_LEFT, upper, _RIGHT - _LEFT, lower - upper, colour, None)
            drawing.label(_RIGHT + 5, (upper + lower) / 2, f"SIL {sil}", "start")


def _draw_axes(drawing: Drawing, axes: _Axes, x_label: str, y_label: str) -> None:
    """Draw a grid line at the powers of ten, ticks at round values of x, and the frame."""
    for power in range(axes.bottom, axes.top + 1, 1 + (axes.top - axes.bottom) // 10):
        y = axes.down(10.0**power)
        drawing.line((_LEFT - 3, y), (_RIGHT, y), stroke=GREY, weight=0.3)
        drawing.label(_LEFT - 5, y, f"1e{power}" if power else "1", "end")
    span = axes.end - axes.start
    decade = 10.0 ** math.floor(math.log10(span / _MOST_TICKS))
    step = next(decade * n for n in (1, 2, 5, 10) if span / (decade * n) <= _MOST_TICKS)
    first, last = math.ceil(axes.start / step), math.floor(axes.end / step + 1e-9)
    for tick in np.arange(first, last + 1) * step:
        x = axes.across(tick)
        drawing.line((x, _BOTTOM), (x, _BOTTOM + 3))
        drawing.label(x, _BOTTOM + 9, f"{tick:g}")
    drawing.box(_LEFT, _TOP, _RIGHT - _LEFT, _BOTTOM - _TOP, None)
    drawing.label((_LEFT + _RIGHT) / 2, _BOTTOM + 22, x_label)
    drawing.label(_LEFT, _TOP - 9, y_label, "start")


def _draw_levels(drawing: Drawing, axes: _Axes, levels: Sequence[Level]) -> None:
    """Draw each level, and its entry in the legend above the frame."""
    for number, level in enumerate(levels):
        colour = RED if level.name == "target" else BLUE
        y = axes.down(level.value)
        drawing.line((_LEFT, y), (_RIGHT, y), stroke=colour, dashed=True)
        entry = _RIGHT - 70 * number
        drawing.line((entry - 58, _TOP - 9), (entry - 42, _TOP - 9), stroke=colour, dashed=True)
        drawing.label(entry - 38, _TOP - 9, level.name, "start")
