"""A measure over the SIL bands: against time, or against the test interval."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from symsil.quantities.measures import Measure
from symsil.quantities.units import Array
from symsil.reports.drawing.canvas import BLUE, GREY, RED, TEXT_WIDTH, Drawing, label_width

_LEFT, _RIGHT, _TOP, _BOTTOM = 40, 405, 18, 168
_BANDS = ("fdeee0", "fdf8dc", "eef6e2", "dff0e6")
_DECADES_BELOW = 2
_MOST_TICKS = 8
_LEVEL_IN_VIEW = 3
"""On a linear scale, a level further above the curve than this factor would flatten it."""


class Level(NamedTuple):
    """A dashed horizontal line, with its name in the legend."""

    name: str
    value: float


@dataclass(frozen=True)
class _Axes:
    """A linear scale from `start` to `end`, and one from `bottom` to `top`.

    That is logarithmic, between two powers of ten, unless it starts at 0.
    """

    start: float
    end: float
    bottom: float
    top: float

    def across(self, x: float) -> float:
        """Where x lies in the drawing."""
        return float(_LEFT + (_RIGHT - _LEFT) * (x - self.start) / (self.end - self.start))

    def down(self, y: float) -> float:
        """Where y lies in the drawing. A value off the scale lies on its edge."""
        share = y / self.top
        if self.bottom:
            share = math.log(max(y, self.bottom) / self.bottom) / math.log(self.top / self.bottom)
        return _BOTTOM - (_BOTTOM - _TOP) * min(1, max(0, share))

    def grid(self) -> list[float]:
        """The values of y that get a line and a label."""
        if not self.bottom:
            return round_values(0, self.top, 5)
        first, last = round(math.log10(self.bottom)), round(math.log10(self.top))
        return [10.0**power for power in range(first, last + 1, 1 + (last - first) // 10)]


def round_values(start: float, end: float, most: int) -> list[float]:
    """The multiples of a round step within a range, with at most so many steps."""
    span = end - start
    decade = 10.0 ** math.floor(math.log10(span / most))
    step = next(decade * n for n in (1, 2, 5, 10, 20) if span / (decade * n) <= most)
    return [n * step for n in range(math.ceil(start / step), math.floor(end / step + 1e-9) + 1)]


def _short(value: float) -> str:
    """A round value with no needless digit: 1e-3, 2.5e-4."""
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{float(mantissa):g}e{int(exponent)}" if 0 < value < 0.1 else f"{value:.3g}"


def plot(
    caption: str,
    labels: tuple[str, str],
    xs: ArrayLike,
    ys: ArrayLike,
    measure: Measure,
    levels: Sequence[Level] = (),
    mark: tuple[float, float] | None = None,
    linear_to: float | None = None,
) -> Drawing:
    """Draw a curve over the measure's SIL bands, with the labels of x and y, and a marked point.

    With `linear_to`, the scale of y is linear and shows that value. An arrowhead marks each place
    at which the curve leaves it.
    """
    xs, ys = np.asarray(xs, dtype=float), np.asarray(ys, dtype=float)
    if linear_to:
        near = [one.value for one in levels if one.value <= _LEVEL_IN_VIEW * linear_to]
        axes = _Axes(min(0, xs.min()), xs.max(), 0, 1.12 * max([linear_to, *near]))
    else:
        axes = _fitted_axes(xs, ys, levels)
    drawing = Drawing(caption, TEXT_WIDTH, 198)
    _draw_bands(drawing, axes, measure)
    _draw_axes(drawing, axes, *labels)
    _draw_levels(drawing, axes, levels)
    points = zip(map(axes.across, xs), map(axes.down, ys), strict=True)
    drawing.line(*points, stroke=BLUE, weight=1.1)
    for place in sorted({round(axes.across(x)) for x in xs[ys > axes.top]}):
        head = (place - 2.5, _TOP + 3), (place, _TOP - 3), (place + 2.5, _TOP + 3)
        drawing.line(*head, stroke=None, fill=BLUE)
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
    return _Axes(min(0, xs.min()), xs.max(), 10.0 ** max(bottom, -300), 10.0**top)


def _draw_bands(drawing: Drawing, axes: _Axes, measure: Measure) -> None:
    """Shade and name each SIL band that is in view. That of SIL 4 has no floor."""
    for sil, (ceiling, colour) in enumerate(zip(measure.sil_ceilings, _BANDS, strict=False), 1):
        floor = ceiling / 10 if sil < 4 else 0
        upper, lower = axes.down(ceiling), axes.down(floor)
        if lower - upper > 1:
            drawing.box(_LEFT, upper, _RIGHT - _LEFT, lower - upper, colour, None)
        if lower - upper > 7:
            drawing.label(_RIGHT + 5, (upper + lower) / 2, f"SIL {sil}", "start")


def _draw_axes(drawing: Drawing, axes: _Axes, x_label: str, y_label: str) -> None:
    """Draw a grid line at round values of y, ticks at those of x, and the frame."""
    for value in axes.grid():
        y = axes.down(value)
        drawing.line((_LEFT - 3, y), (_RIGHT, y), stroke=GREY, weight=0.3)
        drawing.label(_LEFT - 5, y, _short(value), "end")
    for tick in round_values(axes.start, axes.end, _MOST_TICKS):
        x = axes.across(tick)
        drawing.line((x, _BOTTOM), (x, _BOTTOM + 3))
        drawing.label(x, _BOTTOM + 9, f"{tick:g}")
    drawing.box(_LEFT, _TOP, _RIGHT - _LEFT, _BOTTOM - _TOP, None)
    drawing.label((_LEFT + _RIGHT) / 2, _BOTTOM + 22, x_label)
    drawing.label(_LEFT, _TOP - 9, y_label, "start")


def _draw_levels(drawing: Drawing, axes: _Axes, levels: Sequence[Level]) -> None:
    """Draw each level, and its entry in the legend above the frame."""
    entry: float = _RIGHT
    for level in levels:
        colour = RED if level.name == "target" else BLUE
        text = f"{level.name} {_short(level.value)}"
        if level.value > axes.top:
            text += " (off the scale)"
        else:
            y = axes.down(level.value)
            drawing.line((_LEFT, y), (_RIGHT, y), stroke=colour, dashed=True)
        entry -= label_width(text)
        drawing.label(entry, _TOP - 10, text, "start")
        drawing.line((entry - 17, _TOP - 10), (entry - 4, _TOP - 10), stroke=colour, dashed=True)
        entry -= 21
