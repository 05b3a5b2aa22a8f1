"""Workbooks: a calculator with live formulas, and plain tables."""

import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from symsil.errors import optional

_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def openpyxl() -> Any:
    return optional("openpyxl", "report", "an xlsx file")


class Live(str):
    """A formula of our own. Any other text is stored as text, whatever it starts with."""


def _append(
    sheet: Any, values: Sequence[object], bold: bool = False, style: dict[int, Any] | None = None
) -> None:
    library, cells = openpyxl(), []
    for column, value in enumerate(values):
        is_text = isinstance(value, str) and not isinstance(value, Live)
        if isinstance(value, float) and not abs(value) < 1e308:
            value, is_text = str(value), True
        if not (is_text or bold or style):
            cells.append(str(value) if isinstance(value, Live) else value)
            continue
        cell = library.cell.WriteOnlyCell(
            sheet, _ILLEGAL.sub("\ufffd", value) if isinstance(value, str) else value
        )
        if is_text:
            cell.data_type = "s"
        if bold:
            cell.font = library.styles.Font(bold=True)
        for name, setting in (style or {}).get(column, {}).items():
            setattr(cell, name, setting)
        cells.append(cell)
    sheet.append(cells)


def _sheet(book: Any, title: str, widths: Iterable[int]) -> Any:
    sheet = book.create_sheet(title)
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[openpyxl().utils.get_column_letter(number)].width = width
    return sheet


def _saved(book: Any) -> bytes:
    book.save(data := io.BytesIO())
    return data.getvalue()


def table_workbook(
    header: Sequence[object], rows: Sequence[Sequence[object]], notes: Sequence[str] = ()
) -> bytes:
    book = openpyxl().Workbook(write_only=True)
    columns = zip(header, *rows[:100], strict=True)
    sheet = _sheet(
        book, "Table", (min(60, 3 + max(len(str(cell)) for cell in one)) for one in columns)
    )
    sheet.freeze_panes = "A2"
    _append(sheet, header, bold=True)
    for row in rows:
        _append(sheet, row)
    if notes:
        about = _sheet(book, "About", [120])
        for note in notes:
            _append(about, [note])
    return _saved(book)
