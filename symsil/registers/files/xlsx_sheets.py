"""Reading the sheets of a workbook, with each cell as its reader sees it."""

import io
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from symsil.errors import SymsilError
from symsil.output.workbook import openpyxl
from symsil.registers.files.sheets import Comment, Sheet, SheetRow, Stored, filled_rows, trimmed_row

_UNCOMPUTED = "(a formula with no stored result)"
_EMPTY_RESULT = " "
"""Stands for a formula whose stored result is an empty text, to tell it from one with none."""
_FORMULA = re.compile(rb"[<:]f[\s/>]")
_FORMULA_WITH_RESULT = re.compile(rb"<f(?:\s[^<>]*)?(?:/>|>[^<]*</f>)<v>[^<\s]")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
"""In a cell's number format: text in quotes, or one escaped character."""


def read_xlsx(data: bytes, path: Path) -> list[Sheet]:
    """Read every sheet of a workbook."""
    library = openpyxl()
    try:
        with warnings.catch_warnings(action="ignore"):
            return _sheets(library, data, path)
    except SymsilError:
        raise
    except Exception as error:
        # openpyxl lets through whatever its zip and XML readers raise.
        raise SymsilError(
            f"cannot read {path} as a workbook ({type(error).__name__}): save it as xlsx or CSV"
        ) from None


def _sheets(library: Any, data: bytes, path: Path) -> list[Sheet]:
    book = library.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = None
    sheets = []
    for page in book.worksheets:
        marks = _marks(page)
        if marks.has_all_results:
            rows = filled_rows(_merged_down(marks, _rows(page)), path)
        else:
            # openpyxl gives either the formulas or their results, so the page is read twice.
            formulas = formulas or library.load_workbook(io.BytesIO(data), read_only=True)
            rows = filled_rows(_merged_down(marks, _rows(formulas[page.title])), path)
            _fill_in_results(rows, _merged_down(marks, _rows(page)))
        filled = [trimmed_row(*row) for row in rows if any(row.cells)]
        hidden = page.sheet_state != "visible"
        comments = tuple(_comments(library, book, page))
        sheets.append(Sheet(filled, page.title, hidden, marks.hidden_rows, marks.spans, comments))
    return sheets


def _comments(library: Any, book: Any, page: Any) -> Iterator[Comment]:
    """The comments on a page's cells, which openpyxl leaves out in its fast mode."""
    links, archive = library.packaging.relationship, book._archive
    path = links.get_rels_path(page._worksheet_path)
    if path not in archive.namelist():
        return
    for link in links.get_dependents(archive, path).find(library.xml.constants.COMMENTS_NS):
        tree = library.xml.functions.fromstring(archive.read(link.target))
        for address, one in library.comments.comment_sheet.CommentSheet.from_tree(tree).comments:
            yield Comment(library.utils.range_boundaries(address)[1], address, one.text)


def _rows(page: Any) -> Iterator[SheetRow]:
    """Every row of a page, whatever size the file claims that it has."""
    page.reset_dimensions()
    for number, cells in enumerate(page.iter_rows(), 1):
        yield trimmed_row(number, [_cell_text(cell) for cell in cells])


def _cell_text(cell: Any) -> str:
    """A cell's content as text. A formula is marked, so that its result can be filled in."""
    if type(cell.value) in (int, float):
        return _number_text(cell.value, cell.number_format or "")
    if isinstance(cell.value, timedelta):
        return Stored(f"{cell.value / timedelta(hours=1)!r} h")
    if cell.data_type == "f":
        return _UNCOMPUTED
    if cell.value is None:
        # A formula that gives an empty text is stored with the type "str" and no value.
        return _EMPTY_RESULT if cell.data_type == "str" else ""
    return str(cell.value).removesuffix(" 00:00:00").strip()


def _number_text(value: float, number_format: str) -> Stored:
    """A number with the unit that its format shows."""
    if number_format == "General":
        return Stored(repr(value))
    # A cell that shows 5 % holds 0.05.
    if "%" in _LITERAL.sub("", number_format):
        return Stored(f"{Decimal(repr(value)).scaleb(2):f}%")
    # And one that shows 4 years holds 4.
    for_positive_numbers = number_format.split(";")[0]
    unit = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(for_positive_numbers))
    if re.search(r"[^\W\d_]|%", unit):
        return Stored(f"{value!r} {unit.strip()}")
    return Stored(repr(value))


def _fill_in_results(rows: list[SheetRow], results: Iterator[SheetRow]) -> None:
    """Put each formula's stored result in its place, if it has one."""
    pending = {row.number: row.cells for row in rows if _UNCOMPUTED in row.cells}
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


class _Marks(NamedTuple):
    """What a page says about its rows, beside their cells. Both tables are by the first row."""

    merged_down: dict[int, list[_Merged]]
    spans: dict[int, list[range]]
    hidden_rows: frozenset[int]
    has_all_results: bool
    """Whether each formula has a stored result that is not empty."""


def _marks(page: Any) -> _Marks:
    """The merged cells and the hidden rows of a page."""
    # In its fast mode, openpyxl offers no public way to either.
    with page._get_source() as source:
        xml = source.read()
    merged, spans = defaultdict(list), defaultdict(list)
    for one in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        first, first_row, last, last_row = openpyxl().utils.range_boundaries(one.decode())
        merged[first_row].append(_Merged(first - 1, last_row))
        if last > first:
            spans[first_row].append(range(first - 1, last))
    hidden = re.findall(rb'<(?:\w+:)?row ([^>]*\bhidden="(?:1|true)"[^>]*)>', xml)
    numbers = (number for tag in hidden for number in re.findall(rb'\br="(\d+)"', tag))
    formulas, results = (len(one.findall(xml)) for one in (_FORMULA, _FORMULA_WITH_RESULT))
    # These patterns would find no formula in a page that is saved as UTF-16.
    has_all_results = formulas == results and b"sheetData" in xml
    return _Marks(dict(merged), dict(spans), frozenset(map(int, numbers)), has_all_results)


def _merged_down(marks: _Marks, rows: Iterator[SheetRow]) -> Iterator[SheetRow]:
    """Copy a cell that is merged over several rows into each of them that is not empty."""
    running: dict[int, _Merged] = {}
    for row in rows:
        cells = row.cells
        for merged in running.values():
            if cells and row.number <= merged.last_row:
                cells += [""] * (merged.column + 1 - len(cells))
                cells[merged.column] = merged.text
        for merged in marks.merged_down.get(row.number, ()):
            if merged.column < len(cells):
                running[merged.column] = merged._replace(text=cells[merged.column])
        yield row
