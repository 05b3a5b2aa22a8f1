"""A calculator as an Excel workbook, with labelled inputs, named steps and live formulas."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from symsil.codegen.function import Function, refuse_counts
from symsil.codegen.headers import ORIGIN, heading
from symsil.codegen.targets.workbook_formulas import WorkbookFormulas
from symsil.output.files import replace_files
from symsil.output.workbook import Live, add_sheet, append_row, openpyxl, workbook_bytes
from symsil.records.formula import Formula, in_one_order, require_formula
from symsil.records.interface import Argument
from symsil.typeset.outline import outline
from symsil.typeset.text import as_text

_VALUE_COLUMN = 1
_SCIENTIFIC = {_VALUE_COLUMN: {"number_format": "0.000E+00"}}
_FIRST_INPUT_ROW = 8


def workbook(formula: Formula, path: str | os.PathLike[str]) -> None:
    """Write a formula as an Excel workbook, with labelled inputs, named steps and live formulas.

    The workbook takes times in hours and rates per hour. It needs the extra `report`.

    Args:
        formula: What `derive` returns.
        path: The xlsx file to write. One that exists is replaced.

    Raises:
        SymsilError: If Excel cannot express the formula, as for a chain over a test cycle, or if
            openpyxl is not installed.

    Example:
        >>> import symsil
        >>> workbook(symsil.derive("2oo3", method="iec61508", beta=0.1), "pfd.xlsx")
    """
    function = Function.as_written(require_formula(formula))
    refuse_counts(function, "a workbook")
    replace_files({Path(path): calculator_workbook(function)})


def calculator_workbook(function: Function) -> bytes:
    """The content of an xlsx file: the calculator, its steps, and a sheet for each integral."""
    return calculators_workbook([function])


def calculators_workbook(functions: Sequence[Function]) -> bytes:
    """The same for any number of functions. With several, sheets and names end in the measure."""
    book = openpyxl().Workbook(write_only=True)
    first_inputs: dict[Argument, str] = {}
    for function in functions:
        assert function.formula is not None
        # A sheet has a row for each piece of a calendar, so it cannot take tests in any order.
        ordered = in_one_order(function.formula)
        laid_out = function if ordered is function.formula else Function.as_written(ordered)
        formulas = WorkbookFormulas(laid_out, f"_{function.name}" if len(functions) > 1 else "")
        _add_calculator(book, laid_out, formulas, first_inputs)
        _add_steps(book, formulas)
        for table in formulas.sheets:
            sheet = add_sheet(book, table.title, [])
            append_row(sheet, table.header, bold=True)
            for cells in table.rows:
                sheet.append(cells)
    return workbook_bytes(book)


def _add_calculator(
    book: Any, function: Function, formulas: WorkbookFormulas, first_inputs: dict[Argument, str]
) -> None:
    """Add the sheet with the result, the inputs, the conditions and the assumptions.

    `first_inputs` names the cells of earlier calculators' inputs, which this one's follow.
    """
    suffix = formulas.cells.suffix
    title = f"Calculator{suffix}"
    formula, names = function.formula, formulas.cells.inputs
    assert formula is not None
    inputs = list(filter(function.matters, function.arguments))
    test_count = len(inputs) + len(formulas.conditions)
    tests = f"D{_FIRST_INPUT_ROW}:D{_FIRST_INPUT_ROW + test_count - 1}"
    result = Live(f"=IF(in_range{suffix},{formulas.result},NA())")
    shaded = {_VALUE_COLUMN: {"fill": openpyxl().styles.PatternFill("solid", fgColor="FFF6D5")}}

    sheet = add_sheet(book, title, [26, 14, 9, 10, 70])
    append_row(sheet, [heading(function)], bold=True)
    append_row(
        sheet, ["Fill in the shaded cells. The result is #N/A while one is empty or out of range."]
    )
    append_row(sheet, [])
    label = as_text(outline(formula)[0].left) if formula.operations else formula.measure
    append_row(sheet, [label, result], bold=True, style=_SCIENTIFIC)
    _name_cell(book, f"result{suffix}", f"{title}!$B$4")
    append_row(sheet, ["all in range", Live(f"=AND({tests})" if test_count else "=TRUE()")])
    _name_cell(book, f"in_range{suffix}", f"{title}!$B$5")
    append_row(sheet, [])
    append_row(sheet, ["input", "value", "unit", "in range", "meaning"], bold=True)
    for row, argument in enumerate(inputs, _FIRST_INPUT_ROW):
        name, parameter = names[argument.name], formula.interface.catalog[argument.name]
        value = _starting_value(argument, names)
        if (first := first_inputs.setdefault(argument, name)) != name:
            # An empty cell must not come over as 0.
            value = Live(f'=IF(ISNUMBER({first}),{first},"")')
        test = Live(f"=AND({','.join(formulas.cells.range_tests(argument))})")
        cells = [name, value, parameter.kind.label, test, parameter.meaning]
        append_row(sheet, cells, style=shaded)
        _name_cell(book, name, f"{title}!$B${row}")
    for condition in formulas.conditions:
        append_row(sheet, ["condition", None, None, Live(condition.formula), condition.complaint])
    append_row(sheet, [])
    append_row(sheet, ["Assumptions"], bold=True)
    for line in [*formula.assumptions, "", formula.source, ORIGIN]:
        append_row(sheet, [line])


def _add_steps(book: Any, formulas: WorkbookFormulas) -> None:
    """Add the sheet with a named cell for each definition of the formula."""
    title = f"Steps{formulas.cells.suffix}"
    sheet = add_sheet(book, title, [30, 14, 70])
    append_row(sheet, ["name", "value", "meaning"], bold=True)
    for row, step in enumerate(formulas.steps, 2):
        append_row(sheet, [step.name, Live(step.formula), step.meaning], style=_SCIENTIFIC)
        _name_cell(book, step.name, f"{title}!$B${row}")


def _name_cell(book: Any, name: str, address: str) -> None:
    book.defined_names[name] = openpyxl().workbook.defined_name.DefinedName(name, attr_text=address)


def _starting_value(argument: Argument, names: Mapping[str, str]) -> float | Live | None:
    """What an input's cell holds at first: its default, unless that could be optimistic."""
    default = argument.default
    if default is None or argument.warning or argument.needed_by != 0:
        return None
    if default.is_number:
        return float(default)
    if default.is_Symbol:
        return Live(f"={names[default.name]}")
    return None
