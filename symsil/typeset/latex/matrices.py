"""Set a generator and a sentence as LaTeX."""

import re

import sympy as sp

from symsil.typeset.latex.escaping import escape
from symsil.typeset.latex.latex_printer import as_exponent, as_latex
from symsil.typeset.latex.widths import text_width, width
from symsil.typeset.outline import SIGNS, Line, Move, off_diagonal

SENTENCE = r"{} &\text{"
"""How the first row of a sentence starts."""
_COLUMN_GAP = 10
_FRAME = 30
"""These two are in points. The frame is the brackets and the numbers of the rows."""
_MAX_STATES = 20

_RELATIONS: dict[object, str] = {SIGNS["at most"]: r" \le ", SIGNS["below"]: " < "}


def matrix(generator: sp.Matrix, room: float) -> str | None:
    """A generator with the number of each state at its row and its column; None if too wide."""
    if generator.rows > _MAX_STATES:
        return None
    states = range(generator.rows)
    rates = {pair: as_latex(rate) for pair, rate in off_diagonal(generator).items()}
    cells = [[r"\ast" if i == j else rates.get((i, j), "0") for j in states] for i in states]
    head = list(map(str, states))
    # Within an array a fraction is set in the smaller size of a script.
    widths = (max(map(_cell_width, column)) for column in zip(head, *cells, strict=True))
    if _FRAME + sum(widths) + _COLUMN_GAP * len(states) > room:
        return None
    body = r" \\[2pt] ".join(" & ".join([str(state), *row]) for state, row in enumerate(cells))
    top = rf"\begin{{array}}{{r|{'c' * len(states)}}} & {' & '.join(head)} \\ \hline"
    return rf"\left({top} {body} \end{{array}}\right)"


def _cell_width(cell: str) -> float:
    return width(cell) * (0.85 if cell.startswith(r"\frac") and "+" not in cell else 1)


def sentence_rows(line: Line, room: float) -> list[str]:
    """A sentence with the mathematics within it, wrapped into rows."""
    rows, used = [""], 0.0
    may_break = False
    for piece in line.words:
        if piece in _RELATIONS:
            chunks = [(_RELATIONS[piece], text_width(" = "), False)]
        elif isinstance(piece, str):
            words = re.findall(r"\S{1,40} ?| ", piece)
            chunks = [(_words(word), text_width(word), word.endswith(" ")) for word in words]
        else:
            is_move = isinstance(piece, Move)
            maths = rf"{piece.source} \to {piece.target}" if is_move else as_exponent(piece)
            chunks = [(f"{{{maths}}}", width(maths), False)]
        for latex, wide, ends_in_space in chunks:
            if may_break and used + wide > room:
                rows.append("")
                used = 0
            rows[-1] += latex
            used += wide
            may_break = ends_in_space or used > room
    first, *rest = (_joined(row) for row in rows)
    return [f"{{}} &{first}", *(f"&{row}" for row in rest)]


def _words(text: str) -> str:
    r"""Text within mathematics. MathJax shows \_ inside \text as it stands, so it goes outside."""
    return r"\_".join(rf"\text{{{escape(piece)}}}" + "\0" for piece in text.split("_"))


def _joined(row: str) -> str:
    """Join neighbouring pieces of text, each of which ends in a NUL."""
    return row.replace("}\0\\text{", "").replace("\0", "")
