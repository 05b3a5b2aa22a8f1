"""The box with a name in it, which stands for a component or a state in a diagram."""

import textwrap

from symsil.reports.drawing.canvas import Drawing, label_width, shortened

BOX_WIDTH = 64
BOX_HEIGHT = 24
PALE_BLUE = "eef3fa"
PALE_AMBER = "fdebd3"
PALE_RED = "fbdcd8"


def draw_named_box(drawing: Drawing, x: float, y: float, name: str, fill: str = PALE_BLUE) -> None:
    """Draw a box that is centred on (x, y). A long name is cut to two lines."""
    drawing.box(x - BOX_WIDTH / 2, y - BOX_HEIGHT / 2, BOX_WIDTH, BOX_HEIGHT, fill)
    lines = textwrap.wrap(name.replace("_", " "), 14)
    if len(lines) > 2:
        lines = [lines[0], shortened(" ".join(lines[1:]), BOX_WIDTH)]
    write_in_box(drawing, x, y, lines)


def write_in_box(drawing: Drawing, x: float, y: float, lines: list[str]) -> None:
    """Write one or two lines around (x, y), small enough for a box."""
    widest = max(map(label_width, lines), default=0)
    size = 8 if widest < BOX_WIDTH - 3 else round(8 * (BOX_WIDTH - 3) / widest, 1)
    for number, line in enumerate(lines):
        drawing.label(x, y + 9 * number - 4.5 * (len(lines) - 1), line, size=size)
