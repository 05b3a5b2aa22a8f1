"""A table of text, numbers and mathematics, and its forms as text, Markdown and HTML."""

import html
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self, TypeAlias

import sympy as sp

from symsil.output.numbers import figure
from symsil.typeset import markdown
from symsil.typeset.latex import as_latex
from symsil.typeset.mathml import mathml
from symsil.typeset.printer import decimal
from symsil.typeset.text import WIDTH, as_text, wrap

Cell: TypeAlias = sp.Expr | str | float
"""Mathematics, plain text, or a number."""
_GAP = "   "
_NARROWEST_PROSE = 40
"""In characters: a last column of prose is wrapped to fit the screen, but not below this."""


class Given(float):
    """An input, which is shown with all its digits, where a result is rounded."""


class Typeset(str):
    """Text that is already set for the table's format. Its own letters only give its width."""

    markup: str

    def __new__(cls, letters: str, markup: str) -> Self:
        text = super().__new__(cls, letters)
        text.markup = markup
        return text


@dataclass(frozen=True)
class Table:
    """A table of formulas or numbers, as `symsil.table` returns it.

    `print` shows it as text, and Jupyter as HTML with typeset mathematics. Both round a number to
    three digits; `rows` holds all of them. A script for `symsil build` may return one of its own.

    Args:
        caption: A sentence that says what the table shows.
        header: The title of each column.
        rows: The cells of each row, as many as the header has. A cell is text, a number or a
            SymPy expression.

    Example:
        >>> print(Table("One valve.", ["test", "pfd"], [["yearly", 2.628e-3]]))
        One valve.
        <BLANKLINE>
        test     pfd
        ──────   ───────
        yearly   2.63e-3
    """

    caption: str
    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]

    def __str__(self) -> str:
        return table_text(self)

    def _repr_html_(self) -> str:
        return table_html(self)


def cell_text(cell: Cell) -> str:
    """A cell as plain text."""
    if isinstance(cell, sp.Expr):
        return as_text(cell)
    if isinstance(cell, Given):
        return decimal(float(f"{cell:.12g}"))
    return figure(cell) if isinstance(cell, float) else str(cell)


def escaped(cell: Cell, escape: Callable[[str], str]) -> str:
    """A caption, or a cell of text or a number, escaped for one format."""
    return cell.markup if isinstance(cell, Typeset) else escape(cell_text(cell))


def typeset_cells(
    table: Table, escape: Callable[[str], str], maths: Callable[[sp.Expr], str]
) -> list[list[str]]:
    """The header and then each row, with text escaped and mathematics typeset for one format."""
    return [
        [maths(cell) if isinstance(cell, sp.Expr) else escaped(cell, escape) for cell in row]
        for row in (table.header, *table.rows)
    ]


def table_text(table: Table) -> str:
    """The table in aligned columns. A last column of prose is wrapped."""
    header, *rows = typeset_cells(table, str, as_text)
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    if all(isinstance(row[-1], str) for row in table.rows):
        room = WIDTH - sum(width + len(_GAP) for width in widths[:-1])
        widths[-1] = min(widths[-1], max(_NARROWEST_PROSE, room))
    rule = ["─" * width for width in widths]
    lines = []
    for *leading, last in (header, rule, *rows):
        pieces = textwrap.wrap(last, widths[-1]) if len(last) > widths[-1] else [last]
        for piece in pieces:
            lines.append(_GAP.join(map(str.ljust, [*leading, piece], widths)).rstrip())
            leading = [""] * len(leading)
    return "\n".join([*wrap(table.caption, ""), "", *lines])


def table_markdown(table: Table) -> str:
    """The table as Markdown, with its mathematics as inline LaTeX."""
    header, *rows = typeset_cells(
        table, markdown.escape, lambda cell: markdown.inline(as_latex(cell))
    )
    lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
    return "\n".join([escaped(table.caption, markdown.escape), "", *lines])


def table_html(table: Table) -> str:
    """The table as HTML, with its mathematics as MathML. An empty header is left out."""
    header, *rows = typeset_cells(table, html.escape, lambda cell: mathml(as_latex(cell)))
    caption = f"<caption>{html.escape(table.caption)}</caption>" if table.caption else ""
    lines = [f"<table>{caption}"]
    if any(header):
        lines.append(f"<tr><th>{'</th><th>'.join(header)}</th></tr>")
    lines += [f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in rows]
    return "\n".join([*lines, "</table>"])
