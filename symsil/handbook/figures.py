"""The figures of a written chapter: plots of several curves, and a model's diagram."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import cycle
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from symsil.records.formula import Formula
from symsil.records.resolved import ResolvedChain
from symsil.reports.drawing.band_plot import round_values
from symsil.reports.drawing.block_diagram import block_diagram
from symsil.reports.drawing.canvas import AMBER, BLUE, INK, RED, TEXT_WIDTH, Drawing
from symsil.reports.drawing.state_diagram import state_diagram

_LEFT, _RIGHT, _TOP, _BOTTOM = 40, 335, 18, 133
_COLOURS = (BLUE, RED, "2e7d32", AMBER, INK)
_GRID = "cccccc"
_MOST_TICKS = 7
_SMALL_END = 0.01


class Axis(NamedTuple):
    """An axis with its title and its range. A logarithmic one ends at powers of ten."""

    title: str
    start: float
    end: float
    logarithmic: bool = False
    step: float = 0
    """The distance between the ticks of a linear axis, if it is not to be chosen."""

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        if self.logarithmic:
            return math.log(value / self.start) / math.log(self.end / self.start)
        return (value - self.start) / (self.end - self.start)

    def ticks(self) -> list[float]:
        """The round values that get a grid line and a label."""
        if self.step:
            return list(np.arange(self.start, self.end + self.step / 2, self.step))
        if not self.logarithmic:
            return round_values(self.start, self.end, _MOST_TICKS)
        first, last = round(math.log10(self.start)), round(math.log10(self.end))
        return [10.0**power for power in range(first, last + 1)]


@dataclass(frozen=True)
class Curve:
    """A named curve through points. With a single point, it is a mark with its name beside it."""

    name: str
    xs: ArrayLike
    ys: ArrayLike
    dashed: bool = False


def plot(caption: str, x: Axis, y: Axis, curves: Sequence[Curve]) -> Drawing:
    """Draw curves, with a legend beside the frame. Points outside the axes are left out."""
    drawing = Drawing(caption, TEXT_WIDTH, _BOTTOM + 28)
    _draw_axes(drawing, x, y)
    legend = _TOP + 6
    for curve, colour in zip(curves, cycle(_COLOURS)):
        pairs = zip(*np.broadcast_arrays(np.atleast_1d(curve.xs), curve.ys), strict=True)
        shown = [(a, b) for a, b in pairs if x.start <= a <= x.end and y.start <= b <= y.end]
        points = [(_across(x, a), _down(y, b)) for a, b in shown]
        if len(points) == 1:
            [(across, down)] = points
            drawing.box(across - 2, down - 2, 4, 4, INK)
            drawing.label(across + 5, down - 5, curve.name, "start")
            continue
        for line in (points, [(_RIGHT + 8, legend), (_RIGHT + 24, legend)]):
            drawing.line(*line, stroke=colour, weight=1.1, dashed=curve.dashed)
        drawing.label(_RIGHT + 28, legend, curve.name, "start")
        legend += 12
    return drawing


def _across(axis: Axis, value: float) -> float:
    return _LEFT + (_RIGHT - _LEFT) * axis.share(value)


def _down(axis: Axis, value: float) -> float:
    return _BOTTOM - (_BOTTOM - _TOP) * axis.share(value)


def _draw_axes(drawing: Drawing, x: Axis, y: Axis) -> None:
    """Draw the grid with its values, the frame, and the titles of the axes."""
    for tick in y.ticks():
        down = _down(y, tick)
        drawing.line((_LEFT - 3, down), (_RIGHT, down), stroke=_GRID, weight=0.2)
        drawing.label(_LEFT - 5, down, _tick(tick, y), "end")
    for tick in x.ticks():
        across = _across(x, tick)
        drawing.line((across, _TOP), (across, _BOTTOM + 3), stroke=_GRID, weight=0.2)
        drawing.label(across, _BOTTOM + 9, _tick(tick, x))
    drawing.box(_LEFT, _TOP, _RIGHT - _LEFT, _BOTTOM - _TOP, None)
    drawing.label((_LEFT + _RIGHT) / 2, _BOTTOM + 21, x.title)
    drawing.label(_LEFT, _TOP - 9, y.title, "start")


def _tick(value: float, axis: Axis) -> str:
    """A tick's label. An axis that ends at a small value has powers of ten throughout."""
    if value and axis.end <= _SMALL_END:
        mantissa, exponent = f"{value:.2e}".split("e")
        return f"{float(mantissa):g}e{int(exponent)}"
    return f"{value:g}"


def diagram(caption: str, formula: Formula, causes: Mapping[str, str] | None = None) -> Drawing:
    """The block diagram or the state diagram of a formula's model.

    Graphviz is not asked, so that the book is the same on every machine.

    Args:
        causes: A label, such as "β = 5 %", for each group that has a common cause.
    """
    if isinstance(formula.model, ResolvedChain):
        drawing = state_diagram(formula.model, use_graphviz=False)
    else:
        drawing = block_diagram(formula.model, causes or {})
    if drawing is None:
        raise ValueError(f"the model {formula.target} is too large to draw")
    return replace(drawing, caption=caption)
