"""Workbooks: a calculator with live formulas, and plain tables."""

import io
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import sympy as sp

from symsil.documents.files import replace_files
from symsil.driver import require_formula
from symsil.emit.excel import Book
from symsil.emit.headers import ORIGIN, heading
from symsil.emit.routine import Routine
from symsil.errors import optional
from symsil.formula import Argument, Formula

_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SCIENTIFIC = "0.000E+00"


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


def _starting_value(argument: Argument, names: dict[str, str], routine: Routine) -> object:
    """A default that could be optimistic is left for the user to fill in."""
    default = argument.default
    if default is None or argument.warning or argument.needed_by != 0:
        return None
    return (
        float(default)
        if default.is_number
        else Live(f"={names[default.name]}")
        if default.is_Symbol
        else None
    )


def calculator_workbook(formula: Formula) -> bytes:
    library, routine = openpyxl(), Routine.of(formula)
    content, book = Book(routine), library.Workbook(write_only=True)
    sheet, steps = (
        _sheet(book, "Calculator", [26, 14, 9, 10, 70]),
        _sheet(book, "Steps", [30, 14, 70]),
    )

    def define(name: str, place: str) -> None:
        book.defined_names[name] = library.workbook.defined_name.DefinedName(name, attr_text=place)

    names = dict(zip((a.name for a in routine.arguments), content.inputs, strict=True))
    inputs = [
        (a, n, t)
        for a, n, t in zip(routine.arguments, content.inputs, content.ranges, strict=True)
        if routine.matters(a)
    ]
    count = len(inputs) + len(content.conditions)
    scientific = {1: {"number_format": _SCIENTIFIC}}
    shaded = {1: {"fill": library.styles.PatternFill("solid", fgColor="FFF6D5")}}
    _append(sheet, [heading(routine)], bold=True)
    _append(
        sheet, ["Fill in the shaded cells. The result is #N/A while one is empty or out of range."]
    )
    _append(sheet, [])
    _append(
        sheet, [formula.measure, Live(f"=IF(in_range,{content.result},NA())")], True, scientific
    )
    _append(sheet, ["all in range", Live(f"=AND(D8:D{7 + count})" if count else "=TRUE()")])
    define("result", "Calculator!$B$4")
    define("in_range", "Calculator!$B$5")
    _append(sheet, [])
    _append(sheet, ["input", "value", "unit", "in range", "meaning"], bold=True)
    for row, (argument, name, test) in enumerate(inputs, 8):
        parameter = formula.interface.catalog[argument.name]
        unit = parameter.kind.label
        _append(
            sheet,
            [name, _starting_value(argument, names, routine), unit, Live(test), parameter.meaning],
            style=shaded,
        )
        define(name, f"Calculator!$B${row}")
    for test, complaint in content.conditions:
        _append(sheet, ["condition", None, None, Live(test), complaint])
    _append(sheet, [])
    _append(sheet, ["Assumptions"], bold=True)
    for line in [*formula.assumptions, "", formula.source, ORIGIN]:
        _append(sheet, [line])

    _append(steps, ["name", "value", "meaning"], bold=True)
    for row, (name, text, label) in enumerate(content.steps, 2):
        _append(
            steps,
            [name, Live(text), formula.meanings.get(sp.Symbol(label or ""), "")],
            style=scientific,
        )
        define(name, f"Steps!$B${row}")
    for table in content.sheets:
        page = _sheet(book, table.title, [])
        _append(page, table.header, bold=True)
        for cells in table.rows:
            page.append(cells)
    return _saved(book)


def workbook(formula: Formula, path: str | os.PathLike[str]) -> None:
    """Write an Excel workbook with labelled inputs, named steps and live formulas."""
    replace_files({Path(path): calculator_workbook(require_formula(formula))})
