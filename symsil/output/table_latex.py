"""A table as LaTeX, with its columns fitted to the width of the page. Widths are in points."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from symsil.output.table import Cell, Table, cell_text, typeset_cells
from symsil.typeset import latex
from symsil.typeset.latex import text_width, width

_GAP = 12
"""Between two columns."""
_NARROWEST_PROSE = 70
_WIDEST_WORD = 200
_WIDEST_MATHS = 0.7 * latex.PAGE_WIDTH
_SHORT_ROWS, _SHORT_CHARACTERS = 12, 1500
"""A table of this size stays on one page."""
_UNWRAPPED = "l"


@dataclass(frozen=True)
class _Column:
    """A column's place in the table, and the room that it needs."""

    place: int
    least: float
    """The least width that will do, with its text wrapped."""
    natural: float
    """Its width with no text wrapped."""


def table_latex(table: Table, paged: bool = False, type_size: float = 1) -> str:
    """The table as tabulars for amsmath and booktabs; a wide one is cut into several panels.

    A `paged` table shows its caption and may run over pages. It needs longtable, and the commands
    of symsil's preamble. `type_size` is the size in which the caller sets it, as a share of 10 pt.
    """
    header, *rows = typeset_cells(table, latex.paragraph, _maths)
    has_fractions = any(r"\frac" in cell for row in (header, *rows) for cell in row)
    blocks = []
    for number, panel in enumerate(_panels(table, type_size)):
        formats = _column_formats(panel)
        head = [r"\toprule"]
        if any(header):
            head += [_row(header, panel, formats), r"\midrule"]
        body = _body(rows, panel, formats, has_fractions)
        tabular = [rf"\begin{{tabular}}{{{''.join(formats)}}}", *head, body]
        tabular += [r"\bottomrule", r"\end{tabular}"]
        caption = latex.paragraph(table.caption if number == 0 else f"{table.caption} Continued.")
        if not paged:
            lines = tabular
        elif len(rows) <= _SHORT_ROWS and len(body) < _SHORT_CHARACTERS:
            lines = [rf"\begin{{shorttable}}{{{caption}}}", *tabular, r"\end{shorttable}"]
        else:
            lines = _longtable(formats, caption, head, body)
        blocks.append("\n".join(lines))
    if paged:
        return "\n".join(blocks)
    return f"% {' '.join(table.caption.split())}\n" + "\n\n".join(blocks)


def _maths(cell: sp.Expr) -> str:
    """An expression for a cell, broken over lines if it is wide."""
    lines = latex.broken(cell, _WIDEST_MATHS)
    if len(lines) == 1:
        return rf"$\displaystyle {lines[0]}$"
    return r"$\displaystyle \begin{aligned}[t]&" + r"\\&".join(lines) + r"\end{aligned}$"


def _measured(place: int, cells: Sequence[Cell], type_size: float) -> _Column:
    """Measure a column. Text may wrap between its words; mathematics is already broken."""
    texts, maths = [], []
    for cell in cells:
        if isinstance(cell, sp.Expr):
            maths += [width(line) for line in latex.broken(cell, _WIDEST_MATHS)]
        else:
            texts.append(cell_text(cell))
    natural = max([*maths, *map(text_width, texts)])
    words = [min(_WIDEST_WORD, text_width(word) + 3) for text in texts for word in text.split()]
    least = min(natural, max([_NARROWEST_PROSE, *maths, *words]))
    return _Column(place, type_size * least, type_size * natural)


def _spare_width(columns: Sequence[_Column]) -> float:
    """What is left of the page's width when each column has its least."""
    return latex.PAGE_WIDTH - sum(column.least + _GAP for column in columns)


def _panels(table: Table, type_size: float) -> list[list[_Column]]:
    """Cut the columns into sets that fit the page together. Each set repeats the first column."""
    columns = zip(table.header, *table.rows, strict=True)
    first, *others = (_measured(place, cells, type_size) for place, cells in enumerate(columns))
    panels = [[first]]
    for column in others:
        if len(panels[-1]) > 1 and _spare_width([*panels[-1], column]) < 0:
            panels.append([first])
        panels[-1].append(column)
    return panels


def _column_formats(panel: Sequence[_Column]) -> list[str]:
    """LaTeX's format for each column. If not all fit unwrapped, they share the spare width."""
    spare = _spare_width(panel)
    if sum(column.natural - column.least for column in panel) <= spare:
        return [_UNWRAPPED] * len(panel)
    # By the root, so that one long cell does not take all the room.
    wishes = [(column.natural - column.least) ** 0.5 for column in panel]
    formats = []
    for column, wish in zip(panel, wishes, strict=True):
        if wish:
            granted = column.least + max(0, spare) * wish / sum(wishes)
            formats.append(f"p{{{min(column.natural, granted):.0f}pt}}")
        else:
            formats.append(_UNWRAPPED)
    return formats


def _wraps(formats: Sequence[str]) -> bool:
    return any(format != _UNWRAPPED for format in formats)


def _row(cells: Sequence[str], panel: Sequence[_Column], formats: Sequence[str]) -> str:
    """The cells of one row that belong to this panel."""
    shown = []
    for column, format in zip(panel, formats, strict=True):
        cell = cells[column.place]
        shown.append(cell if format == _UNWRAPPED else rf"\raggedright {cell}")
    # \raggedright gives \\ another meaning.
    end = r" \tabularnewline" if _wraps(formats) else r" \\"
    return " & ".join(shown) + end


def _body(
    rows: Sequence[Sequence[str]],
    panel: Sequence[_Column],
    formats: Sequence[str],
    has_fractions: bool,
) -> str:
    """The rows of one panel, with space between them where they are tall."""
    lines = [_row(cells, panel, formats) for cells in rows]
    # After the end of a row, [ and * would be read as its options.
    lines = ["{}" + line if line.startswith(("[", "*")) else line for line in lines]
    is_tall = has_fractions or (_wraps(formats) and len(panel) > 3)
    separator = " \\addlinespace\n" if is_tall else "\n"
    return separator.join(lines)


def _longtable(formats: Sequence[str], caption: str, head: Sequence[str], body: str) -> list[str]:
    """The lines of a table that may run over pages, and repeats its head on each."""
    return [
        rf"\begin{{longtable}}[l]{{{''.join(formats)}}}",
        rf"\tablecaption{{{len(formats)}}}{{{caption}}}",
        *head,
        r"\endfirsthead",
        *head,
        r"\endhead",
        body,
        r"\bottomrule",
        r"\end{longtable}",
    ]
