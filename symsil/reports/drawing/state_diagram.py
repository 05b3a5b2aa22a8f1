"""The state diagram of a chain. Points are complex numbers, so 1j turns by a right angle."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from symsil.quantities.reduction import collected
from symsil.records.resolved import ResolvedChain
from symsil.reports.drawing.canvas import (
    BLUE,
    INK,
    TEXT_WIDTH,
    Drawing,
    Point,
    label_width,
    shortened,
)
from symsil.reports.drawing.graph_layout import Edge, Layout, Points, by_graphviz, in_rows
from symsil.reports.drawing.named_box import (
    BOX_HEIGHT,
    BOX_WIDTH,
    PALE_BLUE,
    PALE_RED,
    draw_named_box,
    write_in_box,
)
from symsil.typeset.text import as_text

_MAX_STATES, _MAX_ARROWS = 30, 150
"""Past these, a diagram would be too small to read on a page."""
_MOST_ARROWS_WITH_RATES = 20
_FOLDED_FROM = 5
"""In a crowded diagram, this many arrows back into one state become notes in their boxes."""
_LONGEST_RATE = 24
_LABEL_SIZE = 7
_PAGE_HEIGHT = 560
_LEGIBLE_SHRINKING = 1.25


class _Arrow(NamedTuple):
    """A transition, or the move of a test."""

    source: int
    target: int
    label: str
    is_test: bool = False


def state_diagram(chain: ResolvedChain, use_graphviz: bool = True) -> Drawing | None:
    """Draw a chain's states, its transitions and the moves of its tests; None if too large."""
    arrows = _arrows(chain)
    if len(chain.states) > _MAX_STATES or len(arrows) > _MAX_ARROWS:
        return None
    folded = _folded(arrows)
    arrows = [arrow for arrow in arrows if arrow not in folded]
    caption = "State diagram. Failed states are red."
    if chain.tests:
        caption += " The moves of a test are dashed."
    if any(arrow.label.startswith("#") for arrow in arrows):
        caption += " A number such as #3 is that of a transition in the table."
    if len(chain.rates) > _MOST_ARROWS_WITH_RATES:
        caption += " The rates are in the table of transitions."
    if folded:
        caption += " A note such as → 0 stands for an arrow to that state."
    edges = [Edge(a.source, a.target, label_width(a.label, _LABEL_SIZE)) for a in arrows]
    drawings = []
    for layout in _layouts(len(chain.states), edges, use_graphviz):
        drawings.append(_drawn(caption, chain, arrows, folded, layout))
        if _shrinking(drawings[-1]) <= _LEGIBLE_SHRINKING:
            break
    return min(drawings, key=_shrinking)


def _layouts(count: int, edges: list[Edge], use_graphviz: bool) -> Iterator[Layout]:
    """The layouts to try, from the clearest. Our own is the most compact, and needs no Graphviz."""
    for direction in ("LR", "TB") if use_graphviz else ():
        if layout := by_graphviz(count, edges, direction):
            yield layout
    yield in_rows(count, edges)


def _shrinking(drawing: Drawing) -> float:
    """The factor by which a drawing is too large for the page."""
    return max(drawing.width / TEXT_WIDTH, drawing.height / _PAGE_HEIGHT)


def _arrows(chain: ResolvedChain) -> list[_Arrow]:
    """The transitions, labelled unless they crowd, and then each move of a test once."""
    arrows = []
    for number, ((source, target), rate) in enumerate(chain.rates.items(), 1):
        text = as_text(collected(rate))
        if len(chain.rates) > _MOST_ARROWS_WITH_RATES:
            text = ""
        arrows.append(_Arrow(source, target, text if len(text) <= _LONGEST_RATE else f"#{number}"))
    moves = dict.fromkeys((one.source, one.target) for test in chain.tests for one in test.changes)
    return arrows + [_Arrow(source, target, "", is_test=True) for source, target in moves]


def _folded(arrows: list[_Arrow]) -> list[_Arrow]:
    """The arrows into the states that many lead to, as repairs do, which would hide all others."""
    if len(arrows) <= _MOST_ARROWS_WITH_RATES:
        return []
    entering = Counter(arrow.target for arrow in arrows)
    hubs = {state for state, count in entering.most_common(3) if count >= _FOLDED_FROM}
    # One arrow into each of them stays, so that it keeps its place in the diagram.
    first = {arrow.target: arrow for arrow in reversed(arrows) if arrow.target != 0}
    return [one for one in arrows if one.target in hubs and one is not first.get(one.target)]


def _drawn(
    caption: str, chain: ResolvedChain, arrows: list[_Arrow], folded: list[_Arrow], layout: Layout
) -> Drawing:
    """Draw a layout, shifted so that it fills the drawing."""
    half_box = complex(BOX_WIDTH, BOX_HEIGHT) / 2
    half_labels = np.array([label_width(one.label, _LABEL_SIZE) / 2 + 5j for one in arrows])
    corners = [layout.places - half_box, layout.places + half_box, *layout.paths]
    points = np.concatenate([*corners, layout.spots - half_labels, layout.spots + half_labels])
    origin = complex(points.real.min() - 3, points.imag.min() - 3)
    points -= origin
    drawing = Drawing(caption, points.real.max() + 3, points.imag.max() + 3)
    for arrow, path, spot in zip(arrows, layout.paths, layout.spots, strict=True):
        _draw_arrow(drawing, path - origin, arrow.is_test)
        if arrow.label:
            drawing.label((spot - origin).real, (spot - origin).imag, arrow.label, size=_LABEL_SIZE)
    for number, (x, y) in enumerate(_points(layout.places - origin)):
        fill = PALE_BLUE if chain.weights[number] == 0 else PALE_RED
        name = f"{number}: {chain.states[number]}"
        if targets := sorted({one.target for one in folded if one.source == number}):
            draw_named_box(drawing, x, y, "", fill)
            note = f"→ {', '.join(map(str, targets))}"
            write_in_box(drawing, x, y, [shortened(name, 1.25 * BOX_WIDTH), note])
        else:
            draw_named_box(drawing, x, y, name, fill)
    return drawing


def _draw_arrow(drawing: Drawing, path: Points, is_test: bool) -> None:
    """Draw a path, with a head at its end."""
    tip = path[-1]
    back = (path[-2] - tip) / abs(path[-2] - tip)
    colour = BLUE if is_test else INK
    drawing.line(*_points(path), stroke=colour, weight=0.6, dashed=is_test)
    head = tip + back * (6 + 2j), tip, tip + back * (6 - 2j)
    drawing.line(*_points(head), stroke=None, fill=colour)


def _points(numbers: Iterable[complex]) -> list[Point]:
    return [(number.real, number.imag) for number in numbers]
