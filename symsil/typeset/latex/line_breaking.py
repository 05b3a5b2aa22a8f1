"""Break equations and prose into rows of LaTeX that fit the page."""

import re
import textwrap
from collections.abc import Sequence

import sympy as sp

from symsil.typeset.latex.escaping import escape
from symsil.typeset.latex.latex_printer import as_exponent, as_latex
from symsil.typeset.latex.matrices import matrix, sentence_rows
from symsil.typeset.latex.prose import Piece
from symsil.typeset.latex.widths import width
from symsil.typeset.outline import (
    ROW_BY_ROW,
    Line,
    is_generator,
    is_list,
    listed_entries,
    row_by_row,
    sentence,
)
from symsil.typeset.printer import decimal

PAGE_WIDTH = 450
"""In points: A4 with margins of 25 mm."""
_WIDEST_LEFT = 110
"""In points: a wider left side has a row of its own."""
_PROSE_WIDTH = 66
"""In characters."""
_LETTER = 4.5
"""The mean width of a character, in points."""
_MARK, _FILL = "\0", "\1"


def equation(line: Line, sign: str = "=") -> str:
    """One equation on one line."""
    right = as_latex(line.right) if line.unit is None else _value(line.right, line.unit)
    if line.whole:
        right += r"\quad\text{(a whole number)}"
    return f"{as_latex(line.left)} {sign} {right}"


def _pieces(expr: sp.Expr, room: float) -> list[str]:
    """The pieces between which a row may break: terms, or the factors of one that is too wide."""
    pieces = []
    for term, text in zip(as_latex.ordered(expr), as_latex.terms(expr), strict=True):
        if width(text) <= room:
            pieces.append(text)
            continue
        above, below = as_latex.parts(term)
        opened = _factors(above, room) or ["1"]
        if below:
            divisor = _factors(below, room)
            first, *rest = _enclosed(divisor) if len(below) > 1 else divisor
            opened += [rf"\big/ {first}", *rest]
        sign = text[0] if text[0] in "+-" else ""
        pieces += [f"{sign} {opened[0]}".strip(), *opened[1:]]
    return pieces


def _enclosed(pieces: list[str], before: str = "", after: str = "") -> list[str]:
    """Put pieces in brackets of a fixed size, as a pair that grows cannot span rows."""
    pieces = [rf"{before}\Bigl({pieces[0]}", *pieces[1:]]
    return [*pieces[:-1], rf"{pieces[-1]}\Bigr){after}"]


def _factors(factors: list[sp.Expr], room: float) -> list[str]:
    """The pieces of a product, with a times sign before each factor but the first."""
    pieces: list[str] = []
    for factor in factors:
        first, *rest = _opened(factor, room - 30)
        pieces += [rf"\times {first}" if pieces else first, *rest]
    return pieces


def _opened(factor: sp.Expr, room: float) -> list[str]:
    """The pieces of one factor: itself if it fits, or else what is within its brackets."""
    text = as_latex.product([factor])
    if width(text) <= room or factor.is_Atom:
        return [text]
    if factor.is_Add:
        return _enclosed(_pieces(factor, room))
    if factor.is_Pow:
        return _enclosed(_pieces(factor.base, room), after=f"^{{{as_exponent(factor.exp)}}}")
    if isinstance(factor, sp.Sum):
        index, first, last = map(as_latex, factor.limits[0])
        return _enclosed(_pieces(factor.function, room), rf"\sum_{{{index}={first}}}^{{{last}}} ")
    if isinstance(factor, sp.exp | sp.Min | sp.Max):
        pieces: list[str] = []
        for argument in factor.args:
            if pieces:
                pieces[-1] += ","
            pieces += _pieces(argument, room)
        return _enclosed(pieces, f"\\{type(factor).__name__.lower()}")
    return [text]


def broken(expr: sp.Expr, room: float) -> list[str]:
    """Break an expression into rows of at most `room` points."""
    return _filled(_pieces(sp.S(expr), room), room)


def _list_pieces(line: Line, room: float) -> list[str]:
    """The pieces of a column, or of one row of a generator."""
    pieces: list[str] = []
    for target, value in listed_entries(line):
        if pieces:
            pieces[-1] += r",\,"
        first, *rest = _pieces(value, room - 30)
        pieces += [first if target is None else f"{target} : {first}", *rest]
    return _enclosed(pieces, after=r"^{\top}" if line.right.is_Matrix else "")


def _filled(pieces: list[str], room: float) -> list[str]:
    """Fill rows of at most `room` points with the pieces."""
    rows, used = [""], 0.0
    for piece in pieces:
        if rows[-1] and used + width(piece) > room:
            rows.append("")
            used = 0
        # Within a row, a product needs no sign.
        if rows[-1] and piece.startswith(r"\times"):
            piece = piece.replace(r"\times ", r"\,", 1)
        rows[-1] = f"{rows[-1]} {piece}".strip()
        used += width(piece)
    return rows


def equation_rows(lines: Sequence[Line]) -> list[str]:
    """Rows for an `aligned` or `align*` environment; what is too long goes on over further rows."""
    rows = []
    lefts = [width(as_latex(line.left)) for line in lines]
    room = PAGE_WIDTH - 55 - max((left for left in lefts if left <= _WIDEST_LEFT), default=0)
    for line, left in zip(lines, lefts, strict=True):
        if line.unit is not None or line.whole:
            rows.append(equation(line, "&="))
            continue
        if line.words:
            rows += sentence_rows(line, room + 20)
            continue
        name, sign = as_latex(line.left), r"\approx" if line.approximate else "="
        if is_generator(line):
            rows += _generator_rows(line, room, room + 30)
            continue
        pieces = _list_pieces(line, room) if is_list(line) else _pieces(sp.S(line.right), room)
        first, *rest = _filled(pieces, room)
        # A long name has a row of its own, or it would push all the others aside.
        start = f"&{sign} {first}"
        rows += [f"{name} {start}"] if left <= _WIDEST_LEFT else [f"{{}} &{name}", start]
        rows += [rf"&\quad {row}" for row in rest]
    return rows


def _generator_rows(line: Line, room: float, widest: float) -> list[str]:
    """A generator as a matrix if that is at most `widest` points wide, or else row by row."""
    if whole := matrix(line.right, widest):
        return [f"{as_latex(line.left)} &= {whole}"]
    rows = sentence_rows(sentence("The generator ", line.left, f" has {ROW_BY_ROW}:"), room)
    for one in row_by_row(line):
        first, *rest = _filled(_list_pieces(one, room), room)
        rows += [f"{as_latex(one.left)} &= {first}", *(rf"&\quad {row}" for row in rest)]
    return rows


def _value(number: sp.Expr, unit: str) -> str:
    """A fixed value as a decimal with its unit."""
    text = re.sub(r"e(-?\d+)", r" \\times 10^{\1}", decimal(number))
    return text + {"": "", "h": r"\,\mathrm{h}", "/h": r"\,\mathrm{h}^{-1}"}[unit]


def prose_rows(text: str) -> list[str]:
    """Wrap prose into rows of an `aligned` environment, indented after the first."""
    return mixed_rows([Piece(text)])


def mixed_rows(pieces: Sequence[Piece]) -> list[str]:
    """The same for prose with mathematics in it, which is not broken."""
    maths = (piece.text for piece in pieces if piece.is_maths)
    # While it is wrapped, mathematics is a mark of about its own length.
    marked = ""
    for text, is_maths in pieces:
        if is_maths:
            marked += _MARK + _FILL * int(width(text) / _LETTER)
        else:
            marked += text.replace(_MARK, " ").replace(_FILL, " ")
    rows = []
    for number, row in enumerate(textwrap.wrap(marked, _PROSE_WIDTH, break_on_hyphens=False)):
        first, *others = (_as_text(words) for words in row.replace(_FILL, "").split(_MARK))
        body = first + "".join(f"{{{next(maths)}}}{words}" for words in others)
        rows.append(f"&{body}" if number == 0 else rf"&\quad{body}")
    return rows


def _as_text(words: str) -> str:
    r"""Words within mathematics. MathJax shows \_ inside \text as it stands, so it goes outside."""
    return r"\_".join(rf"\text{{{escape(piece)}}}" for piece in words.split("_")) if words else ""
