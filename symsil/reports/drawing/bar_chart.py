"""A chart of shares, as horizontal bars."""

from collections.abc import Sequence
from typing import NamedTuple

from symsil.output.numbers import figure, percent
from symsil.reports.drawing.canvas import AMBER, BLUE, TEXT_WIDTH, Drawing, shortened

_ROW_HEIGHT = 14
_LEFT = 170
_LONGEST_BAR = 190


class Bar(NamedTuple):
    """One contribution, with its share of the whole, from 0 to 1."""

    name: str
    value: float
    share: float
    is_common_cause: bool = False


def bar_chart(caption: str, bars: Sequence[Bar]) -> Drawing:
    """Draw each bar between its name and its figures. The full length stands for 100 %."""
    drawing = Drawing(caption, TEXT_WIDTH, _ROW_HEIGHT * len(bars) + 4)
    for number, bar in enumerate(bars):
        y, length = 2 + _ROW_HEIGHT * (number + 0.5), _LONGEST_BAR * bar.share
        drawing.label(_LEFT - 5, y, shortened(bar.name, _LEFT - 8), "end")
        drawing.box(_LEFT, y - 5, length, 10, AMBER if bar.is_common_cause else BLUE, None)
        drawing.label(_LEFT + length + 4, y, f"{percent(bar.share)} ({figure(bar.value)})", "start")
    drawing.line((_LEFT, 0), (_LEFT, drawing.height))
    return drawing
