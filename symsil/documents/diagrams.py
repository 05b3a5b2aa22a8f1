"""The block diagram of a structure, and the state diagram of a chain."""

import textwrap
from functools import cache

import numpy as np

from symsil.documents.drawing import BLUE, INK, Drawing
from symsil.emit.text import as_text
from symsil.formula import Part, Process, Vote

_BOX, _HIGH, _WIRE, _VOTER, _TITLE = 58, 24, 10, 32, 12
_MOST_COPIES, _ROW = 4, 560
MAX_WIDTH, MAX_HEIGHT, MAX_STATES = 800, 1100, 24
"""Past these, a diagram would be too small to read on a page."""


def _members(group: Vote) -> list[Part | Vote]:
    return list(group.members) * (min(group.n, _MOST_COPIES) if group.copies else 1)


def _name(drawing: Drawing, x: float, y: float, name: str) -> None:
    lines = textwrap.wrap(name.replace("_", " "), 13, max_lines=2, placeholder="…")
    for number, line in enumerate(lines):
        drawing.label(x, y + 9 * number - 4.5 * (len(lines) - 1), line)


def block_diagram(top: Part | Vote) -> Drawing | None:
    """None if it is too large."""

    @cache
    def size(item: Part | Vote) -> tuple[float, float]:
        if isinstance(item, Part):
            return _BOX + _WIRE, _HIGH + 6
        widths, heights = zip(*map(size, _members(item)), strict=True)
        if item.series:
            return sum(widths), max(heights)
        return max(widths) + _VOTER + 2 * _WIRE, sum(heights) + 2 * _TITLE

    def draw(item: Part | Vote, x: float, y: float) -> None:
        """From its entry at (x, y) to its exit, straight to the right."""
        width, height = size(item)
        if isinstance(item, Part):
            drawing.line((x, y), (x + width, y))
            drawing.box(x + _WIRE / 2, y - _HIGH / 2, _BOX, _HIGH, "eef3fa")
            _name(drawing, x + width / 2, y, item.name)
        elif item.series:
            for member in _members(item):
                draw(member, x, y)
                x += size(member)[0]
        else:
            left, right, level = (
                x + _WIRE / 2,
                x + width - _VOTER - 1.5 * _WIRE,
                y - height / 2 + _TITLE,
            )
            if item.name != f"{item.k}oo{item.n}":
                drawing.label(
                    left,
                    level - 4,
                    textwrap.shorten(item.name.replace("_", " "), 24, placeholder="…"),
                    "start",
                    7,
                )
            drawing.line((x, y), (left, y))
            for member in _members(item):
                middle = level + size(member)[1] / 2
                drawing.line((left, y), (left, middle))
                draw(member, left, middle)
                drawing.line((left + size(member)[0], middle), (right, middle), (right, y))
                level += size(member)[1]
            if len(_members(item)) < item.n:
                drawing.label((left + right) / 2, level + 4, f"… {item.n} in all", size=7)
            drawing.line((right, y), (x + width, y))
            drawing.box(right + _WIRE, y - 8, _VOTER, 16, "ffffff", BLUE)
            drawing.label(right + _WIRE + _VOTER / 2, y, f"{item.k}oo{item.n}")

    def in_series(item: Part | Vote) -> list[Part | Vote]:
        chained = isinstance(item, Vote) and item.series and size(item)[0] > _ROW
        return (
            [one for m in _members(item) for one in in_series(m)]
            if isinstance(item, Vote) and chained
            else [item]
        )

    if size(top)[0] > 10 * MAX_WIDTH:
        return None
    rows: list[list[Part | Vote]] = [[]]
    for item in in_series(top):
        if rows[-1] and sum(size(one)[0] for one in [*rows[-1], item]) > _ROW:
            rows.append([])
        rows[-1].append(item)
    heights = [max(size(one)[1] for one in row) + 8 for row in rows]
    caption = (
        "Block diagram. Common causes are not drawn, and a shared item appears wherever it is used."
    )
    drawing = Drawing(
        caption, max(sum(size(one)[0] for one in row) for row in rows) + 12, sum(heights)
    )
    if drawing.width > MAX_WIDTH or drawing.height > MAX_HEIGHT:
        return None
    for number, row in enumerate(rows):
        x, edge = 6.0, sum(heights[:number])
        for item in row:
            draw(item, x, edge + heights[number] / 2)
            x += size(item)[0]
        if number + 1 < len(rows):
            below = edge + heights[number]
            drawing.line(
                (x, edge + heights[number] / 2),
                (x, below),
                (6, below),
                (6, below + heights[number + 1] / 2),
            )
    return drawing


def state_diagram(process: Process) -> Drawing | None:
    """The states stand on an ellipse, so that no arrow runs through one."""
    count = len(process.states)
    if count > MAX_STATES:
        return None
    caption = "State diagram. Failed states are shaded, and the moves of a test are dashed."
    drawing = Drawing(caption, 446, min(590, 110 + 26 * count))
    turns = np.exp(2j * np.pi * np.linspace(0, 1, 721))
    ellipse = (
        223 - 185 * turns.real + 1j * (drawing.height / 2 - (drawing.height / 2 - 22) * turns.imag)
    )
    # Equally far apart, as measured in the boxes' own width and height.
    steps = np.diff(ellipse)
    lengths = np.cumsum(np.maximum(abs(steps.real) / _BOX, abs(steps.imag) / (1.5 * _HIGH)))
    places = ellipse[np.searchsorted(lengths, lengths[-1] * np.arange(count) / count)].tolist()
    moves = {(i, j): None for _, targets in process.tests for i, j in enumerate(targets) if i != j}
    arrows = [(*pair, as_text(rate), False) for pair, rate in process.rates.items()]
    arrows += [(*pair, "", True) for pair in moves]
    for source, target, rate, dashed in arrows:
        start, end = places[source], places[target]
        along = (end - start) / abs(end - start)
        bend = (start + end) / 2 - 1j * along * (
            44 if dashed and (source, target) in process.rates else 22
        )
        curve = [
            (1 - t) ** 2 * start + 2 * t * (1 - t) * bend + t**2 * end
            for t in (n / 100 for n in range(101))
        ]
        outside = [
            p
            for p in curve
            if all(
                abs((p - c).real) > _BOX / 2 or abs((p - c).imag) > _HIGH / 2 for c in (start, end)
            )
        ]
        if len(outside) < 2:
            continue
        tip, back, colour = (
            outside[-1],
            (outside[-2] - outside[-1]) / abs(outside[-2] - outside[-1]),
            BLUE if dashed else INK,
        )
        drawing.line(
            *((p.real, p.imag) for p in [*outside[::4], tip]),
            stroke=colour,
            weight=0.6,
            dashed=dashed,
        )
        drawing.line(
            *((p.real, p.imag) for p in (tip + back * (7 + 2.2j), tip, tip + back * (7 - 2.2j))),
            stroke=None,
            fill=colour,
        )
        if len(arrows) <= 12 and len(rate) <= 20:
            spot = curve[50] - 1j * along * 7
            anchor = "middle" if abs(along.imag) < 0.15 else "start" if along.imag > 0 else "end"
            drawing.label(spot.real, spot.imag, rate, anchor, 7)
    for number, (place, state, weight) in enumerate(
        zip(places, process.states, process.weights, strict=True)
    ):
        drawing.box(
            place.real - _BOX / 2,
            place.imag - _HIGH / 2,
            _BOX,
            _HIGH,
            "fbdcd8" if weight != 0 else "eef3fa",
        )
        _name(drawing, place.real, place.imag, f"{number}: {state}")
    return drawing
