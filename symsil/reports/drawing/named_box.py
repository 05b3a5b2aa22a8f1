"""The box with a name in it, which stands for a component or a state in a diagram."""

import textwrap

from symsil.reports.drawing.canvas import Drawing

BOX_WIDTH = 58
BOX_HEIGHT = 24
PALE_BLUE = "eef3fa"
PALE_RED = "fbdcd8"


def draw_named_box(drawing: Drawing, x: float, y: float, name: str, fill: str = PALE_BLUE) -> None:
    """Draw a box that is centred on (x, y). A long name is cut to two lines."""
    drawing.box(x - BOX_WIDTH / 2, y - BOX_HEIGHT / 2, BOX_WIDTH, BOX_HEIGHT, fill)
    lines = textwrap.wrap(name.replace("_", " "), 13, max_lines=2, placeholder="…")
    for number, line in enumerate(lines):
        drawing.label(x, y + 9 * number - 4.5 * (len(lines) - 1), line)
