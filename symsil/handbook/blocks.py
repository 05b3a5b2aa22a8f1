"""The blocks of which a written chapter consists, beside paragraphs, tables and drawings."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from symsil.output.table import Table
from symsil.records.formula import Formula
from symsil.reports.drawing.canvas import Drawing
from symsil.typeset import latex
from symsil.typeset.outline import outline
from symsil.typeset.printer import InOrder

_ROOM = latex.PAGE_WIDTH - 45
"""In points: the page's width, less the indent and the frame of a display."""
_NOTE_GAP = 22


class Equation:
    """A left side, and one or more expressions that it equals in turn.

    Args:
        left: An expression, or the name of a symbol.
        note: A few words that stand beside it.
        approximate: Whether the first sign is ≈.
    """

    def __init__(
        self, left: sp.Expr | str, *sides: sp.Expr, note: str = "", approximate: bool = False
    ) -> None:
        self.left = latex.as_latex(sp.Symbol(left) if isinstance(left, str) else left)
        self.sides = tuple(map(sp.S, sides))
        self.note = note
        self.approximate = approximate

    def rows(self, room: float) -> list[str]:
        """Its right sides as LaTeX: in one row if they fit, or else one below another."""
        signs = [r"\approx" if self.approximate else "=", *["="] * (len(self.sides) - 1)]
        sides = [_broken(side, room) for side in self.sides]
        rows = []
        for sign, (first, *rest) in zip(signs, sides, strict=True):
            rows += [f"{sign} {first}", *(rf"\quad {row}" for row in rest)]
        joined = " ".join(rows)
        return [joined] if len(rows) == len(sides) and latex.width(joined) <= room else rows


def _broken(side: sp.Expr, room: float) -> list[str]:
    """One side in rows of at most `room` points. A matrix is never broken."""
    if not isinstance(side, sp.MatrixBase):
        return latex.broken(side, room)
    body = r" \\ ".join(" & ".join(map(latex.as_latex, row)) for row in side.tolist())
    return [rf"\left(\begin{{array}}{{{'c' * side.cols}}} {body} \end{{array}}\right)"]


class Display:
    """Equations that stand together, aligned on their signs."""

    def __init__(self, *equations: Equation) -> None:
        self.equations = equations

    def aligned(self) -> str:
        """The equations as LaTeX, with their notes in a column where there is room for one."""
        room = _ROOM - max(latex.width(one.left) for one in self.equations)
        broken = [one.rows(room) for one in self.equations]
        widest = max(latex.width(row) for rows in broken for row in rows)
        widest_note = max(latex.text_width(one.note) for one in self.equations)
        in_a_column = widest + widest_note + _NOTE_GAP <= room
        lines = []
        for equation, (first, *rest) in zip(self.equations, broken, strict=True):
            lines += [f"{equation.left} &{first}", *(f"&{row}" for row in rest)]
            if not equation.note:
                continue
            note = rf"\text{{{latex.escape(equation.note)}}}"
            used = latex.width([first, *rest][-1]) + latex.text_width(equation.note)
            if in_a_column:
                lines[-1] += f" && {note}"
            elif used + _NOTE_GAP <= room:
                lines[-1] += rf" \qquad {note}"
            else:
                lines.append(rf"&\qquad {note}")
        return latex.aligned(lines)


class Result(Display):
    """The equations that a reader comes for. The book frames them."""


def in_order(*terms: sp.Expr) -> sp.Expr:
    """A sum to be printed in this order. It is for print alone, so compute with the terms."""
    return InOrder(*(one for term in terms for one in latex.as_latex.ordered(term)), evaluate=False)


def equations_of(formula: Formula) -> list[Equation]:
    """A formula and its definitions as symsil prints them, each with its meaning."""
    lines = [line for line in outline(formula) if not line.words and line.unit is None]
    return [Equation(line.left, line.right, note=line.meaning) for line in lines]


@dataclass(frozen=True)
class Points:
    """A list of sentences, or of short paragraphs."""

    items: Sequence[str]


@dataclass(frozen=True)
class Code:
    """A command or a model file, as a user types it."""

    text: str
    language: str = "sh"


Block = str | Display | Points | Code | Table | Drawing
"""A plain text is a paragraph, with the marks of `markup.py`."""
