"""The block diagram of a structure, and the state diagram of a chain."""

import textwrap
from functools import cache

from symsil.records.resolved import ResolvedComponent, ResolvedGroup
from symsil.reports.drawing.canvas import BLUE, Drawing

_BOX, _HIGH, _WIRE, _VOTER, _TITLE = 58, 24, 10, 32, 12
_MOST_COPIES, _ROW = 4, 560
MAX_WIDTH, MAX_HEIGHT, MAX_STATES = 800, 1100, 24
"""Past these, a diagram would be too small to read on a page."""


def _members(group: ResolvedGroup) -> list[ResolvedComponent | ResolvedGroup]:
    return list(group.members) * (min(group.n, _MOST_COPIES) if group.copies else 1)


def _name(drawing: Drawing, x: float, y: float, name: str) -> None:
    lines = textwrap.wrap(name.replace("_", " "), 13, max_lines=2, placeholder="…")
    for number, line in enumerate(lines):
        drawing.label(x, y + 9 * number - 4.5 * (len(lines) - 1), line)


def block_diagram(top: ResolvedComponent | ResolvedGroup) -> Drawing | None:
    """None if it is too large."""

    @cache
    def size(item: ResolvedComponent | ResolvedGroup) -> tuple[float, float]:
        if isinstance(item, ResolvedComponent):
            return _BOX + _WIRE, _HIGH + 6
        widths, heights = zip(*map(size, _members(item)), strict=True)
        if item.series:
            return sum(widths), max(heights)
        return max(widths) + _VOTER + 2 * _WIRE, sum(heights) + 2 * _TITLE

    def draw(item: ResolvedComponent | ResolvedGroup, x: float, y: float) -> None:
        """From its entry at (x, y) to its exit, straight to the right."""
        width, height = size(item)
        if isinstance(item, ResolvedComponent):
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

    def in_series(
        item: ResolvedComponent | ResolvedGroup,
    ) -> list[ResolvedComponent | ResolvedGroup]:
        chained = isinstance(item, ResolvedGroup) and item.series and size(item)[0] > _ROW
        return (
            [one for m in _members(item) for one in in_series(m)]
            if isinstance(item, ResolvedGroup) and chained
            else [item]
        )

    if size(top)[0] > 10 * MAX_WIDTH:
        return None
    rows: list[list[ResolvedComponent | ResolvedGroup]] = [[]]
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
