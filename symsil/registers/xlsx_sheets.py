"""Reading a sheet from a workbook, with each cell as its reader sees it."""

import io
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from symsil.errors import SymsilError, quote
from symsil.output.workbook import openpyxl
from symsil.registers.cells import Stored
from symsil.registers.columns import header_score
from symsil.registers.sheets import (
    TITLE_ROWS,
    Sheet,
    SheetRow,
    no_header,
    sheet_from_header,
    trimmed_row,
)

_UNCOMPUTED = "(a formula with no stored result)"
_EMPTY_RESULT = " "
"""Stands for a formula whose stored result is an empty text, to tell it from one with none."""
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
"""In a cell's number format: text in quotes, or one escaped character."""


def read_xlsx(data: bytes, path: Path) -> Sheet:
    """Read the first sheet of a workbook that has a header. Visible sheets go before hidden."""
    library = openpyxl()
    try:
        with warnings.catch_warnings(action="ignore"):
            return _first_sheet(library, data, path)
    except SymsilError:
        raise
    except Exception as error:
        # openpyxl lets through whatever its zip and XML readers raise.
        raise SymsilError(
            f"cannot read {path} as a workbook ({type(error).__name__}): save it as xlsx or CSV"
        ) from None


def _first_sheet(library: Any, data: bytes, path: Path) -> Sheet:
    """Read that sheet, with a warning for each other one that has a header."""
    book = library.load_workbook(io.BytesIO(data), read_only=True)
    pages = [page for page in book.worksheets if _has_header(page)]
    if not pages:
        raise no_header(path)
    page, *others = sorted(pages, key=lambda page: page.sheet_state != "visible")
    sheet = sheet_from_header(_merged_down(page, _rows(page)), path)
    if any(_UNCOMPUTED in row.cells for row in sheet.rows):
        # openpyxl gives either the formulas or their results, so the file is read twice.
        results = library.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        _fill_in_results(sheet, _merged_down(page, _rows(results[page.title])))
    doubts = [
        f"only the sheet {quote(page.title)} is read, and not {quote(other.title)}"
        for other in others
    ]
    filled = [row for row in sheet.rows if any(row.cells)]
    return replace(sheet, rows=filled, warnings=tuple(doubts))


def _has_header(page: Any) -> bool:
    return any(header_score(row.cells) for row in islice(_rows(page), TITLE_ROWS))


def _rows(page: Any) -> Iterator[SheetRow]:
    """Every row of a page, whatever size the file claims that it has."""
    page.reset_dimensions()
    for number, cells in enumerate(page.iter_rows(), 1):
        yield trimmed_row(number, [_cell_text(cell) for cell in cells])


def _cell_text(cell: Any) -> str:
    """A cell's content as text. A formula is marked, so that its result can be filled in."""
    if type(cell.value) in (int, float):
        return _number_text(cell.value, cell.number_format or "")
    if cell.data_type == "f":
        return _UNCOMPUTED
    if cell.value is None:
        # A formula that gives an empty text is stored with the type "str" and no value.
        return _EMPTY_RESULT if cell.data_type == "str" else ""
    return str(cell.value).removesuffix(" 00:00:00").strip()


def _number_text(value: float, number_format: str) -> Stored:
    """A number with the unit that its format shows."""
    # A cell that shows 5 % holds 0.05.
    if "%" in _LITERAL.sub("", number_format):
        return Stored(f"{Decimal(repr(value)).scaleb(2):f}%")
    # And one that shows 4 years holds 4.
    for_positive_numbers = number_format.split(";")[0]
    unit = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(for_positive_numbers))
    if re.search(r"[^\W\d_]|%", unit):
        return Stored(f"{value!r} {unit.strip()}")
    return Stored(repr(value))


def _fill_in_results(sheet: Sheet, results: Iterator[SheetRow]) -> None:
    """Put each formula's stored result in its place, if it has one."""
    pending = {row.number: row.cells for row in sheet.rows if _UNCOMPUTED in row.cells}
    for row in results:
        cells = pending.get(row.number, [])
        for column, result in enumerate(row.cells[: len(cells)]):
            if cells[column] == _UNCOMPUTED and result:
                cells[column] = "" if result == _EMPTY_RESULT else result


class _Merged(NamedTuple):
    """A cell that is merged over several rows: its column from 0, its last row, and its text."""

    column: int
    last_row: int
    text: str = ""


def _merged_cells(page: Any) -> dict[int, list[_Merged]]:
    """The merged cells of a page, by their first row."""
    # In its fast mode, openpyxl offers no public way to the merged ranges.
    with page._get_source() as source:
        ranges = re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', source.read())
    merged = defaultdict(list)
    for one in ranges:
        column, first_row, _, last_row = openpyxl().utils.range_boundaries(one.decode())
        merged[first_row].append(_Merged(column - 1, last_row))
    return merged


def _merged_down(page: Any, rows: Iterator[SheetRow]) -> Iterator[SheetRow]:
    """Copy a cell that is merged over several rows into each of them that is not empty."""
    starting = _merged_cells(page)
    running: dict[int, _Merged] = {}
    for row in rows:
        cells = row.cells
        for merged in running.values():
            if cells and row.number <= merged.last_row:
                cells += [""] * (merged.column + 1 - len(cells))
                cells[merged.column] = merged.text
        for merged in starting.get(row.number, ()):
            if merged.column < len(cells):
                running[merged.column] = merged._replace(text=cells[merged.column])
        yield row
