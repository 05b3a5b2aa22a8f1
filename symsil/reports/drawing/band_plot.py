"""A measure over the SIL bands: against time, or against the test interval."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from symsil.quantities.measures import Measure
from symsil.reports.drawing.canvas import BLUE, GREY, RED, Drawing

_LEFT, _RIGHT, _TOP, _BOTTOM = 40, 405, 18, 168
_BANDS = ("fdeee0", "fdf8dc", "eef6e2", "dff0e6")
_DECADES_BELOW = 2


def plot(
    caption: str,
    labels: tuple[str, str],
    xs: ArrayLike,
    ys: ArrayLike,
    measure: Measure,
    levels: Sequence[tuple[str, float]] = (),
    mark: tuple[float, float] | None = None,
) -> Drawing:
    """A logarithmic scale, which cuts off what lies far below the peak. `levels` are dashed."""
    xs, ys = np.asarray(xs, dtype=float), np.asarray(ys, dtype=float)
    shown = [
        value for value in (ys.max(), *(level for _, level in levels)) if 0 < value < math.inf
    ] or [1e-4]
    top = math.floor(math.log10(max(shown))) + 1
    bottom = math.floor(math.log10(min(shown))) - _DECADES_BELOW
    if ys.min() > 0:
        bottom = min(top - 2, max(bottom, math.floor(math.log10(min(ys.min(), *shown)))))
    start, end = min(0, xs.min()), xs.max()

    def across(x: float) -> float:
        return float(_LEFT + (_RIGHT - _LEFT) * (x - start) / (end - start))

    def down(y: float) -> float:
        share = (math.log10(max(y, 1e-320)) - bottom) / (top - bottom)
        return _BOTTOM - (_BOTTOM - _TOP) * min(1, max(0, share))

    drawing = Drawing(caption, 446, 198)
    for level, (ceiling, colour) in enumerate(zip(measure.sil_ceilings, _BANDS, strict=False), 1):
        upper, lower = down(ceiling), down(ceiling / 10 * (level < 4))
        if lower - upper > 1:
            drawing.box(_LEFT, upper, _RIGHT - _LEFT, lower - upper, colour, None)
            drawing.label(_RIGHT + 5, (upper + lower) / 2, f"SIL {level}", "start")
    for power in range(bottom, top + 1, 1 + (top - bottom) // 10):
        drawing.line(
            (_LEFT - 3, down(10.0**power)), (_RIGHT, down(10.0**power)), stroke=GREY, weight=0.3
        )
        drawing.label(_LEFT - 5, down(10.0**power), f"1e{power}" if power else "1", "end")
    decade = 10.0 ** math.floor(math.log10((end - start) / 8))
    step = next(decade * n for n in (1, 2, 5, 10) if (end - start) / (decade * n) <= 8)
    for tick in np.arange(math.ceil(start / step), math.floor(end / step + 1e-9) + 1) * step:
        drawing.line((across(tick), _BOTTOM), (across(tick), _BOTTOM + 3))
        drawing.label(across(tick), _BOTTOM + 9, f"{tick:g}")
    drawing.box(_LEFT, _TOP, _RIGHT - _LEFT, _BOTTOM - _TOP, None)
    drawing.label((_LEFT + _RIGHT) / 2, _BOTTOM + 22, labels[0])
    drawing.label(_LEFT, _TOP - 9, labels[1], "start")
    for number, (name, value) in enumerate(levels):
        colour, place = RED if name == "target" else BLUE, _RIGHT - 70 * number
        drawing.line((_LEFT, down(value)), (_RIGHT, down(value)), stroke=colour, dashed=True)
        drawing.line((place - 58, _TOP - 9), (place - 42, _TOP - 9), stroke=colour, dashed=True)
        drawing.label(place - 38, _TOP - 9, name, "start")
    drawing.line(*zip(map(across, xs), map(down, ys), strict=True), stroke=BLUE, weight=1.4)
    if mark:
        drawing.box(across(mark[0]) - 2.5, down(mark[1]) - 2.5, 5, 5, BLUE)
    return drawing
