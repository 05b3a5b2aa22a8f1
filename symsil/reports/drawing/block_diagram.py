"""The reliability block diagram of a structure."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from symsil.model.voting import Voting
from symsil.records.resolved import ResolvedComponent, ResolvedGroup, nodes_of
from symsil.reports.drawing.canvas import AMBER, BLUE, Drawing, shortened
from symsil.reports.drawing.named_box import (
    BOX_HEIGHT,
    BOX_WIDTH,
    PALE_AMBER,
    draw_named_box,
    write_in_box,
)

_Item = ResolvedComponent | ResolvedGroup

# Lengths in points.
_WIRE = 10
_VOTER_WIDTH = 32
_CAUSE_WIDTH = BOX_WIDTH + 6
_TITLE_HEIGHT = 12
_MARGIN = 6
_ROW_WIDTH = 500
# Past these, a diagram would be too small to read on a page.
_MAX_WIDTH = 800
_MAX_HEIGHT = 1100

_MOST_COPIES = 4
_CAPTION = (
    "Block diagram. A common cause (CCF) stands in series with the vote whose channels it fails."
)


class _Size(NamedTuple):
    width: float
    height: float
    cause: str = ""
    """The label of the common cause that follows a vote, if it has one."""


_Sizes = dict[_Item, _Size]


def block_diagram(top: _Item, causes: Mapping[str, str]) -> Drawing | None:
    """Draw a structure, with a long series wrapped into rows; None if it is too large.

    `causes` has a label, such as "β = 5 %", for each group that has a common cause.
    """
    sizes = _measure(top, causes)
    if sizes[top].width > 10 * _MAX_WIDTH:
        return None
    rows = _wrap(_unchain(top, sizes), sizes)
    heights = [max(sizes[item].height for item in row) + 8 for row in rows]
    width = max(_width(row, sizes) for row in rows) + 2 * _MARGIN
    if width > _MAX_WIDTH or sum(heights) > _MAX_HEIGHT:
        return None
    drawing = Drawing(_caption(top), width, sum(heights))
    for number, row in enumerate(rows):
        upper_edge = sum(heights[:number])
        y = upper_edge + heights[number] / 2
        _draw_series(drawing, row, _MARGIN, y, sizes)
        if number + 1 < len(rows):
            # A wire leads from the end of this row back to the start of the next.
            end = _MARGIN + _width(row, sizes)
            lower_edge = upper_edge + heights[number]
            next_y = lower_edge + heights[number + 1] / 2
            drawing.line((end, y), (end, lower_edge), (_MARGIN, lower_edge), (_MARGIN, next_y))
    return drawing


def _caption(top: _Item) -> str:
    """The caption. It names the shared items, whose boxes would otherwise look redundant."""
    groups = (one for one in nodes_of(top) if isinstance(one, ResolvedGroup))
    uses = Counter(member.name for group in groups for member in group.members)
    if shared := ", ".join(name for name, count in uses.items() if count > 1):
        return f"{_CAPTION} Each of these is one item, drawn wherever it is used: {shared}."
    return _CAPTION


def _shown_members(group: ResolvedGroup) -> list[_Item]:
    """The members that are drawn: all that are listed, or the first few copies."""
    if group.copies:
        return list(group.members) * min(group.n, _MOST_COPIES)
    return list(group.members)


def _measure(top: _Item, causes: Mapping[str, str]) -> _Sizes:
    """The room that each item takes: a series runs across, and the members of a vote down."""
    sizes: _Sizes = {}
    for item in nodes_of(top):
        if isinstance(item, ResolvedComponent):
            sizes[item] = _Size(BOX_WIDTH + _WIRE, BOX_HEIGHT + 6)
            continue
        widths = [sizes[member].width for member in _shown_members(item)]
        heights = [sizes[member].height for member in _shown_members(item)]
        if item.series:
            sizes[item] = _Size(sum(widths), max(heights))
        else:
            cause = causes.get(item.name, "")
            width = max(widths) + _VOTER_WIDTH + 2 * _WIRE + (_CAUSE_WIDTH if cause else 0)
            sizes[item] = _Size(width, sum(heights) + 2 * _TITLE_HEIGHT, cause)
    return sizes


def _width(items: list[_Item], sizes: _Sizes) -> float:
    return sum(sizes[item].width for item in items)


def _unchain(item: _Item, sizes: _Sizes) -> list[_Item]:
    """Break a series that is wider than a row into its members."""
    if isinstance(item, ResolvedGroup) and item.series and sizes[item].width > _ROW_WIDTH:
        return [one for member in _shown_members(item) for one in _unchain(member, sizes)]
    return [item]


def _wrap(items: list[_Item], sizes: _Sizes) -> list[list[_Item]]:
    """Fill rows with the items, as words fill lines."""
    rows: list[list[_Item]] = [[]]
    for item in items:
        if rows[-1] and _width([*rows[-1], item], sizes) > _ROW_WIDTH:
            rows.append([])
        rows[-1].append(item)
    return rows


def _draw(drawing: Drawing, item: _Item, x: float, y: float, sizes: _Sizes) -> None:
    """Draw an item from its entry at (x, y) to its exit, straight to the right."""
    if isinstance(item, ResolvedComponent):
        width = sizes[item].width
        drawing.line((x, y), (x + width, y))
        draw_named_box(drawing, x + width / 2, y, item.name)
    elif item.series:
        _draw_series(drawing, _shown_members(item), x, y, sizes)
    else:
        _draw_vote(drawing, item, x, y, sizes)


def _draw_series(drawing: Drawing, items: list[_Item], x: float, y: float, sizes: _Sizes) -> None:
    for item in items:
        _draw(drawing, item, x, y, sizes)
        x += sizes[item].width


def _draw_vote(drawing: Drawing, group: ResolvedGroup, x: float, y: float, sizes: _Sizes) -> None:
    """Draw a group's members in parallel between two rails, and its voter after them."""
    width, height, cause = sizes[group]
    left = x + _WIRE / 2
    right = x + width - _VOTER_WIDTH - 1.5 * _WIRE - (_CAUSE_WIDTH if cause else 0)
    level = y - height / 2 + _TITLE_HEIGHT
    voting = str(Voting(group.k, group.n, group.diagnostic))
    if group.name != voting:
        title = shortened(group.name.replace("_", " "), width - _WIRE, 7)
        drawing.label(left, level - 4, title, "start", 7)
    drawing.line((x, y), (left, y))
    members = _shown_members(group)
    for member in members:
        middle = level + sizes[member].height / 2
        drawing.line((left, y), (left, middle))
        _draw(drawing, member, left, middle, sizes)
        drawing.line((left + sizes[member].width, middle), (right, middle), (right, y))
        level += sizes[member].height
    if len(members) < group.n:
        drawing.label((left + right) / 2, level + 4, f"… {group.n} in all", size=7)
    drawing.line((right, y), (x + width, y))
    drawing.box(right + _WIRE, y - 8, _VOTER_WIDTH, 16, "ffffff", BLUE)
    drawing.label(right + _WIRE + _VOTER_WIDTH / 2, y, voting)
    if cause:
        start = x + width - _WIRE / 2 - BOX_WIDTH
        drawing.box(start, y - BOX_HEIGHT / 2, BOX_WIDTH, BOX_HEIGHT, PALE_AMBER, AMBER)
        write_in_box(drawing, start + BOX_WIDTH / 2, y, ["CCF", cause])
