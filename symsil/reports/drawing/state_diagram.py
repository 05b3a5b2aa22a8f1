"""The state diagram of a chain. Points are complex numbers, so 1j turns by a right angle."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from symsil.quantities.reduction import collected
from symsil.records.resolved import ResolvedChain
from symsil.reports.drawing.canvas import BLUE, INK, TEXT_WIDTH, Drawing, Point
from symsil.reports.drawing.named_box import (
    BOX_HEIGHT,
    BOX_WIDTH,
    PALE_BLUE,
    PALE_RED,
    draw_named_box,
)
from symsil.typeset.text import as_text

_MAX_STATES = 24
"""Past this, a diagram would be too small to read on a page."""
_MOST_LABELLED_ARROWS = 12
_LONGEST_LABEL = 20
_BEND = 22
"""How far to the side an arrow's control point lies, which keeps it apart from the way back."""


class _Arrow(NamedTuple):
    """A transition with its rate, or the move of a test."""

    start: complex
    end: complex
    rate: str
    is_test: bool
    bend: float


def state_diagram(chain: ResolvedChain) -> Drawing | None:
    """Draw a chain's states, its transitions and the moves of its tests; None if too large."""
    count = len(chain.states)
    if count > _MAX_STATES:
        return None
    caption = "State diagram. Failed states are shaded, and the moves of a test are dashed."
    drawing = Drawing(caption, TEXT_WIDTH, min(590, 110 + 26 * count))
    places = _places(count, drawing)
    arrows = _arrows(chain, places)
    for arrow in arrows:
        labelled = len(arrows) <= _MOST_LABELLED_ARROWS and len(arrow.rate) <= _LONGEST_LABEL
        _draw_arrow(drawing, arrow, labelled)
    for number, place in enumerate(places):
        fill = PALE_BLUE if chain.weights[number] == 0 else PALE_RED
        draw_named_box(drawing, place.real, place.imag, f"{number}: {chain.states[number]}", fill)
    return drawing


def _places(count: int, drawing: Drawing) -> list[complex]:
    """The centres of the states. They stand on an ellipse, so that no arrow runs through one."""
    turns = np.exp(2j * np.pi * np.linspace(0, 1, 721))
    across, down = drawing.width / 2, drawing.height / 2
    ellipse = across - (across - 38) * turns.real + 1j * (down - (down - 22) * turns.imag)
    # Equally far apart, as measured in the boxes' own width and height.
    steps = np.diff(ellipse)
    strides = np.maximum(abs(steps.real) / BOX_WIDTH, abs(steps.imag) / (1.5 * BOX_HEIGHT))
    lengths = np.cumsum(strides)
    chosen = np.searchsorted(lengths, lengths[-1] * np.arange(count) / count)
    return [complex(place) for place in ellipse[chosen]]


def _arrows(chain: ResolvedChain, places: list[complex]) -> list[_Arrow]:
    """The transitions, and then each move of a test once. One beside a transition bends more."""
    arrows = [
        _Arrow(places[source], places[target], as_text(collected(rate)), is_test=False, bend=_BEND)
        for (source, target), rate in chain.rates.items()
    ]
    moves = dict.fromkeys((one.source, one.target) for test in chain.tests for one in test.changes)
    for source, target in moves:
        bend = 2 * _BEND if (source, target) in chain.rates else _BEND
        arrows.append(_Arrow(places[source], places[target], "", is_test=True, bend=bend))
    return arrows


def _draw_arrow(drawing: Drawing, arrow: _Arrow, labelled: bool) -> None:
    """Draw the part of a quadratic Bézier curve that lies between the two boxes, and its head."""
    start, end = arrow.start, arrow.end
    along = (end - start) / abs(end - start)
    control = (start + end) / 2 - 1j * along * arrow.bend
    shares = [n / 100 for n in range(101)]
    curve = [(1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end for t in shares]
    visible = [point for point in curve if not (_in_box(point, start) or _in_box(point, end))]
    if len(visible) < 2:
        return
    tip = visible[-1]
    back = (visible[-2] - tip) / abs(visible[-2] - tip)
    colour = BLUE if arrow.is_test else INK
    drawing.line(*_points([*visible[::4], tip]), stroke=colour, weight=0.6, dashed=arrow.is_test)
    head = tip + back * (7 + 2.2j), tip, tip + back * (7 - 2.2j)
    drawing.line(*_points(head), stroke=None, fill=colour)
    if labelled:
        spot = curve[50] - 1j * along * 7
        drawing.label(spot.real, spot.imag, arrow.rate, _anchor(along), 7)


def _in_box(point: complex, centre: complex) -> bool:
    offset = point - centre
    return abs(offset.real) <= BOX_WIDTH / 2 and abs(offset.imag) <= BOX_HEIGHT / 2


def _anchor(along: complex) -> str:
    """The anchor that keeps a label clear of an arrow in this direction."""
    if abs(along.imag) < 0.15:
        return "middle"
    return "start" if along.imag > 0 else "end"


def _points(numbers: Iterable[complex]) -> list[Point]:
    return [(number.real, number.imag) for number in numbers]
