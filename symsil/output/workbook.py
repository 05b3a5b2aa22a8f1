"""Writing xlsx workbooks with openpyxl, so that a user's text is never run as a formula."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from symsil.errors import optional

_ILLEGAL_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LARGEST_NUMBER = 1e308
_WIDEST_COLUMN = 60
_ROWS_MEASURED = 100
"""The first rows of a table decide the widths of its columns."""


def openpyxl() -> Any:
    """The openpyxl package, or an error that says how to install it."""
    return optional("openpyxl", "report", "an xlsx file")


class Live(str):
    """A cell formula that symsil wrote. Other text is stored as text, whatever it starts with."""


def add_sheet(book: Any, title: str, widths: Iterable[int]) -> Any:
    """Add a sheet to a write-only workbook, with these column widths in characters."""
    sheet = book.create_sheet(title)
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[openpyxl().utils.get_column_letter(number)].width = width
    return sheet


def append_row(
    sheet: Any, values: Sequence[object], bold: bool = False, style: dict[int, Any] | None = None
) -> None:
    """Add a row to a sheet. `style` gives the attributes of cells, by their column from 0."""
    library, style = openpyxl(), style or {}
    sheet.append(
        [
            _cell(library, sheet, value, bold, style.get(column, {}))
            for column, value in enumerate(values)
        ]
    )


def _cell(library: Any, sheet: Any, value: object, bold: bool, style: Mapping[str, Any]) -> object:
    """What openpyxl is given for one cell: the bare value where that will do, as it is faster."""
    if isinstance(value, float) and not abs(value) < _LARGEST_NUMBER:
        # A workbook has no infinity and no NaN.
        value = str(value)
    is_text = isinstance(value, str) and not isinstance(value, Live)
    if not (is_text or bold or style):
        return str(value) if isinstance(value, Live) else value
    if isinstance(value, str):
        value = _ILLEGAL_IN_XML.sub("\ufffd", value)
    cell = library.cell.WriteOnlyCell(sheet, value)
    if is_text:
        cell.data_type = "s"
    if bold:
        cell.font = library.styles.Font(bold=True)
    for name, setting in style.items():
        setattr(cell, name, setting)
    return cell


def workbook_bytes(book: Any) -> bytes:
    """The workbook as the content of an xlsx file."""
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def table_workbook(
    header: Sequence[object], rows: Sequence[Sequence[object]], notes: Sequence[str] = ()
) -> bytes:
    """A workbook with a table on its first sheet, and any notes on a second."""
    book = openpyxl().Workbook(write_only=True)
    columns = zip(header, *rows[:_ROWS_MEASURED], strict=True)
    longest = [max(len(str(cell)) for cell in column) for column in columns]
    sheet = add_sheet(book, "Table", [min(_WIDEST_COLUMN, length + 3) for length in longest])
    sheet.freeze_panes = "A2"
    append_row(sheet, header, bold=True)
    for row in rows:
        append_row(sheet, row)
    if notes:
        about = add_sheet(book, "About", [120])
        for note in notes:
            append_row(about, [note])
    return workbook_bytes(book)
