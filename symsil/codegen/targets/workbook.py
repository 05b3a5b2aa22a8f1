"""A calculator as an Excel workbook, with labelled inputs, named steps and live formulas."""

import os
from pathlib import Path

import sympy as sp

from symsil.codegen.function import Function
from symsil.codegen.headers import ORIGIN, heading
from symsil.codegen.targets.excel import Book
from symsil.output.files import replace_files
from symsil.output.workbook import Live, add_sheet, append_row, openpyxl, workbook_bytes
from symsil.records.formula import Formula, require_formula
from symsil.records.interface import Argument

_SCIENTIFIC = "0.000E+00"


def _starting_value(argument: Argument, names: dict[str, str], routine: Function) -> object:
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


def calculator_workbook(routine: Function) -> bytes:
    library, formula = openpyxl(), routine.formula
    assert formula is not None
    content, book = Book(routine), library.Workbook(write_only=True)
    sheet, steps = (
        add_sheet(book, "Calculator", [26, 14, 9, 10, 70]),
        add_sheet(book, "Steps", [30, 14, 70]),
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
    append_row(sheet, [heading(routine)], bold=True)
    append_row(
        sheet, ["Fill in the shaded cells. The result is #N/A while one is empty or out of range."]
    )
    append_row(sheet, [])
    append_row(
        sheet, [formula.measure, Live(f"=IF(in_range,{content.result},NA())")], True, scientific
    )
    append_row(sheet, ["all in range", Live(f"=AND(D8:D{7 + count})" if count else "=TRUE()")])
    define("result", "Calculator!$B$4")
    define("in_range", "Calculator!$B$5")
    append_row(sheet, [])
    append_row(sheet, ["input", "value", "unit", "in range", "meaning"], bold=True)
    for row, (argument, name, test) in enumerate(inputs, 8):
        parameter = formula.interface.catalog[argument.name]
        unit = parameter.kind.label
        append_row(
            sheet,
            [name, _starting_value(argument, names, routine), unit, Live(test), parameter.meaning],
            style=shaded,
        )
        define(name, f"Calculator!$B${row}")
    for test, complaint in content.conditions:
        append_row(sheet, ["condition", None, None, Live(test), complaint])
    append_row(sheet, [])
    append_row(sheet, ["Assumptions"], bold=True)
    for line in [*formula.assumptions, "", formula.source, ORIGIN]:
        append_row(sheet, [line])

    append_row(steps, ["name", "value", "meaning"], bold=True)
    for row, (name, text, label) in enumerate(content.steps, 2):
        append_row(
            steps,
            [name, Live(text), formula.meanings.get(sp.Symbol(label or ""), "")],
            style=scientific,
        )
        define(name, f"Steps!$B${row}")
    for table in content.sheets:
        page = add_sheet(book, table.title, [])
        append_row(page, table.header, bold=True)
        for cells in table.rows:
            page.append(cells)
    return workbook_bytes(book)


def workbook(formula: Formula, path: str | os.PathLike[str]) -> None:
    """Write an Excel workbook with labelled inputs, named steps and live formulas."""
    replace_files({Path(path): calculator_workbook(Function.of(require_formula(formula)))})
