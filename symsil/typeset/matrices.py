"""Set a generator, a column of weights and a sentence as text."""

import textwrap
from collections.abc import Callable

import sympy as sp

from symsil.typeset.outline import Line, Move, listed_entries, off_diagonal

_Print = Callable[[sp.Expr], str]
_LEFT, _RIGHT = "⎡⎢⎣", "⎤⎥⎦"


def matrix_rows(left: str, matrix: sp.Matrix, show: _Print) -> list[str]:
    """A generator after its left side, with the number of each state at its row and its column."""
    states = range(matrix.rows)
    rates = {pair: show(rate) for pair, rate in off_diagonal(matrix).items()}
    cells = [["∗" if i == j else rates.get((i, j), "0") for j in states] for i in states]
    table = [list(map(str, states)), *cells]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    head, *body = ("  ".join(map(str.center, row, widths)) for row in table)
    rows = [f"{left}      {head}".rstrip()]
    for state, row in enumerate(body):
        place = 0 if state == 0 else 2 if state == states[-1] else 1
        rows.append(f"{state:>{len(left) + 3}} {_LEFT[place]} {row} {_RIGHT[place]}")
    return rows


def list_rows(left: str, line: Line, show: _Print, width: int) -> list[str]:
    """A column, or one row of a generator, broken after its commas."""
    items = [
        show(value) if to is None else f"{to}: {show(value)}" for to, value in listed_entries(line)
    ]
    closing = ")ᵀ" if line.right.is_Matrix else ")"
    first, *rest = [*(f"{item}," for item in items[:-1]), items[-1] + closing]
    rows = [f"{left} ({first}"]
    for item in rest:
        if len(rows[-1]) + len(item) >= width:
            rows.append(" " * (len(left) + 1))
        rows[-1] += f" {item}"
    return rows


def sentence_rows(line: Line, show: _Print, width: int) -> list[str]:
    """A sentence with the mathematics within it, wrapped."""
    pieces = []
    for piece in line.words:
        if isinstance(piece, Move):
            pieces.append(f"{piece.source}→{piece.target}")
        else:
            pieces.append(piece if isinstance(piece, str) else show(piece))
    return textwrap.wrap("".join(pieces), width, break_on_hyphens=False, break_long_words=False)
