"""A picture of lines and labels, as SVG or as LaTeX that needs no package and no other file."""

import html
from collections.abc import Sequence
from dataclasses import dataclass, field

from symsil.typeset.latex import PAGE_WIDTH, lettered

Point = tuple[float, float]
"""In points, from the top left."""
INK, BLUE, GREY, RED, AMBER = "222222", "1f5fa8", "999999", "b3261e", "d9822b"
TEXT_WIDTH = 446
"""In points: a drawing of this width fills a line of the page."""
_PAGE_HEIGHT = 600


def label_width(text: str, size: float = 8) -> float:
    """About how wide a label is, in a browser's font, which is wider than LaTeX's."""
    return size * sum(0.72 if char.isupper() or char > "\u03ff" else 0.58 for char in text)


def shortened(text: str, room: float, size: float = 8) -> str:
    """A label, cut in its middle if it is wider than the room."""
    kept, shown = len(text), text
    while kept > 2 and label_width(shown, size) > room:
        kept = min(kept - 1, int(room / size * 2))
        shown = f"{text[: (kept + 1) // 2]}…{text[-(kept // 2) :]}"
    return shown


@dataclass(frozen=True)
class _Path:
    points: Sequence[Point]
    stroke: str | None
    fill: str | None
    weight: float
    dashed: bool


@dataclass(frozen=True)
class _Label:
    at: Point
    text: str
    anchor: str
    size: float


@dataclass
class Drawing:
    """A picture that is built up of lines, boxes and labels. Colours are in hexadecimal RGB."""

    caption: str
    width: float
    height: float
    paths: list[_Path] = field(default_factory=list)
    labels: list[_Label] = field(default_factory=list)

    def line(
        self,
        *points: Point,
        stroke: str | None = INK,
        fill: str | None = None,
        weight: float = 0.7,
        dashed: bool = False,
    ) -> None:
        """Draw a line through the points, and fill what it encloses if `fill` is a colour."""
        self.paths.append(_Path(points, stroke, fill, weight, dashed))

    def box(
        self,
        x: float,
        y: float,
        width: float,
        height: float,
        fill: str | None,
        stroke: str | None = INK,
    ) -> None:
        """Draw a rectangle whose top left corner is at (x, y)."""
        corners = (x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)
        self.line(*corners, stroke=stroke, fill=fill)

    def label(self, x: float, y: float, text: str, anchor: str = "middle", size: float = 8) -> None:
        """Write a text that is centred on y, and has its start, middle or end at x."""
        self.labels.append(_Label((x, y + 0.33 * size), text, anchor, size))

    def svg(self) -> str:
        """The drawing as an SVG element, to stand within an HTML page."""
        size = f'viewBox="0 0 {self.width:.0f} {self.height:.0f}" width="{1.6 * self.width:.0f}"'
        parts = [f'<svg {size} role="img" aria-label="{html.escape(self.caption)}">']
        for path in self.paths:
            points = " ".join(f"{x:.1f},{y:.1f}" for x, y in path.points)
            stroke, fill = (
                f"#{colour}" if colour else "none" for colour in (path.stroke, path.fill)
            )
            dashes = ' stroke-dasharray="3 2"' if path.dashed else ""
            parts.append(
                f'<polyline points="{points}" stroke="{stroke}" fill="{fill}" '
                f'stroke-width="{path.weight}"{dashes}/>'
            )
        for one in self.labels:
            place = 'x="{:.1f}" y="{:.1f}"'.format(*one.at)
            parts.append(
                f'<text {place} font-size="{one.size}" '
                f'text-anchor="{one.anchor}">{html.escape(one.text)}</text>'
            )
        return "\n".join([*parts, "</svg>"])

    def latex(self) -> str:
        """The drawing as a LaTeX picture, shrunk to fit the page if need be.

        Its lines are PDF operators, for the report template's \\pdfdrawing.
        """
        scale = min(1, (PAGE_WIDTH - 4) / self.width, _PAGE_HEIGHT / self.height)

        def placed(point: Point, joint: str = " ") -> str:
            return f"{point[0] * scale:.2f}{joint}{(self.height - point[1]) * scale:.2f}"

        lines = [
            rf"\setlength{{\unitlength}}{{1bp}}\begin{{picture}}({placed((self.width, 0), ',')})"
        ]
        for path in self.paths:
            first, *others = map(placed, path.points)
            steps = "\n".join([f"{first} m", *(f"{point} l" for point in others)])
            operators = f"q {_pdf_style(path)} {steps} {_pdf_paint(path)} Q"
            lines.append(rf"\put(0,0){{\pdfdrawing{{{operators}}}}}")
        for one in self.labels:
            side = {"start": "l", "middle": "c", "end": "r"}[one.anchor]
            font = rf"\fontsize{{{one.size * scale:.1f}}}{{10}}\selectfont\sffamily"
            box = rf"\makebox[0pt][{side}]{{{font} {lettered(one.text)}}}"
            lines.append(rf"\put({placed(one.at, ',')}){{{box}}}")
        return "\n".join([*lines, r"\end{picture}"])


def _pdf_style(path: _Path) -> str:
    """The PDF operators that set a path's colours, weight and dashes."""
    style = f"{_pdf_colour(path.stroke)} RG {_pdf_colour(path.fill)} rg {path.weight} w 1 j"
    return f"{style} [3 2] 0 d" if path.dashed else style


def _pdf_colour(code: str | None) -> str:
    return " ".join(f"{byte / 255:.2f}" for byte in bytes.fromhex(code or "000000"))


def _pdf_paint(path: _Path) -> str:
    """The PDF operator that strokes a path, fills it, or does both."""
    if not path.fill:
        return "S"
    return "B" if path.stroke else "f"
