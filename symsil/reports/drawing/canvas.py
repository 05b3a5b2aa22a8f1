"""A picture of lines and labels, as SVG or as LaTeX that needs no package and no other file."""

import html
from collections.abc import Sequence
from dataclasses import dataclass, field

from symsil.typeset.latex import PAGE_WIDTH
from symsil.typeset.latex_text import escape

Point = tuple[float, float]
"""In points, from the top left."""
INK, BLUE, GREY, RED = "222222", "1f5fa8", "999999", "b3261e"
_PAGE_HEIGHT = 600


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
        corners = (x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)
        self.line(*corners, stroke=stroke, fill=fill)

    def label(self, x: float, y: float, text: str, anchor: str = "middle", size: float = 8) -> None:
        """Centred on y; the anchor is start, middle or end."""
        self.labels.append(_Label((x, y + 0.33 * size), text, anchor, size))

    def svg(self) -> str:
        size = f'viewBox="0 0 {self.width:.0f} {self.height:.0f}" width="{1.6 * self.width:.0f}"'
        parts = [f'<svg {size} role="img" aria-label="{html.escape(self.caption)}">']
        for path in self.paths:
            points = " ".join(f"{x:.1f},{y:.1f}" for x, y in path.points)
            stroke, fill = (
                f"#{colour}" if colour else "none" for colour in (path.stroke, path.fill)
            )
            dashes = ' stroke-dasharray="3 2"' * path.dashed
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
        """The lines are PDF operators, for the preamble's \\pdfdrawing."""
        scale = min(1, (PAGE_WIDTH - 4) / self.width, _PAGE_HEIGHT / self.height)

        def placed(point: Point, joint: str = " ") -> str:
            return f"{point[0] * scale:.2f}{joint}{(self.height - point[1]) * scale:.2f}"

        def colour(code: str | None) -> str:
            return " ".join(f"{byte / 255:.2f}" for byte in bytes.fromhex(code or "000000"))

        lines = [
            rf"\setlength{{\unitlength}}{{1bp}}\begin{{picture}}({placed((self.width, 0), ',')})"
        ]
        for path in self.paths:
            style = (
                f"{colour(path.stroke)} RG {colour(path.fill)} rg "
                f"{path.weight} w 1 j{' [3 2] 0 d' * path.dashed}"
            )
            steps = "\n".join(
                f"{placed(point)} {'l' if n else 'm'}" for n, point in enumerate(path.points)
            )
            paint = "B" if path.fill and path.stroke else "f" if path.fill else "S"
            lines.append(rf"\put(0,0){{\pdfdrawing{{q {style} {steps} {paint} Q}}}}")
        for one in self.labels:
            side = {"start": "l", "middle": "c", "end": "r"}[one.anchor]
            font = rf"\fontsize{{{one.size * scale:.1f}}}{{10}}\selectfont\sffamily"
            box = rf"\makebox[0pt][{side}]{{{font} {escape(one.text)}}}"
            lines.append(rf"\put({placed(one.at, ',')}){{{box}}}")
        return "\n".join([*lines, r"\end{picture}"])
