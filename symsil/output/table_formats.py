"""Every format of a table, by name. Those for other programs are here, and hold every digit."""

import csv
import io
from collections.abc import Callable, Iterable

import sympy as sp

from symsil.output.numbers import as_json
from symsil.output.table import Cell, Table, table_markdown, table_text
from symsil.output.table_latex import table_latex
from symsil.output.workbook import table_workbook
from symsil.typeset.text import as_text


def _as_data(cell: Cell) -> str | float:
    """A cell as plain text or a plain number."""
    if isinstance(cell, sp.Expr):
        return as_text(cell)
    return float(cell) if isinstance(cell, float) else cell


def _data_rows(table: Table) -> list[list[str | float]]:
    """The header, and then each row."""
    return [[_as_data(cell) for cell in row] for row in (table.header, *table.rows)]


def _inert(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")):
        return f"'{text}"
    return text


def as_csv(rows: Iterable[Iterable[object]], delimiter: str = ",") -> str:
    """Rows as CSV that is safe to open in a spreadsheet."""
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(
        [_inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue()


def _table_csv(table: Table) -> str:
    return as_csv(_data_rows(table))


def _table_json(table: Table) -> str:
    header, *rows = _data_rows(table)
    return as_json({"caption": table.caption, "header": header, "rows": rows})


def _table_xlsx(table: Table) -> bytes:
    header, *rows = _data_rows(table)
    return table_workbook(header, rows, [table.caption])


TABLE_FORMATS: dict[str, Callable[[Table], str | bytes]] = {
    "text": table_text,
    "markdown": table_markdown,
    "latex": table_latex,
    "csv": _table_csv,
    "json": _table_json,
    "xlsx": _table_xlsx,
}
