"""The results of a register as text, JSON, CSV or a workbook."""

import json
import math
from collections.abc import Callable, Iterable, Iterator, Sequence

from symsil.cli.formats.paragraphs import assumed
from symsil.output.numbers import result_figure
from symsil.output.table import Table, table_text
from symsil.output.table_formats import as_csv
from symsil.output.workbook import table_workbook
from symsil.quantities.measures import MEASURES
from symsil.registers.evaluating import Register
from symsil.registers.functions.models import printable
from symsil.registers.functions.totals import SafetyFunction
from symsil.registers.messages import place_of, register_assumptions, what_was_read
from symsil.registers.records import Layout, RegisterRow
from symsil.registers.results import passes_through, records, values_used
from symsil.registers.wording.vocabulary import TARGETS
from symsil.typeset.text import bullets

_BYTE_ORDER_MARK = "\ufeff"


def _json(register: Register) -> str:
    """A list with one row on each line. JSON has no infinity, so that becomes null."""
    lines = []
    for row, record in zip(register.rows, records(register), strict=True):
        finite = {name: None if value == math.inf else value for name, value in record.items()}
        lines.append(json.dumps({"row": row.number, **finite}))
    return "[\n" + ",\n".join(lines) + "\n]"


def _flat_rows(register: Register) -> Iterator[list[object]]:
    """The header and then each row, with each list of notes as one text."""
    # Most rows have the same notes, and one text for all of them saves memory.
    joined: dict[tuple[str, ...], str] = {}
    for count, record in enumerate(records(register)):
        if count == 0:
            yield list(record)
        yield [
            joined.setdefault(cell, " | ".join(cell)) if isinstance(cell, tuple) else cell
            for cell in record.values()
        ]


def _csv(register: Register) -> str:
    return as_csv(_flat_rows(register))


def csv_for_excel(register: Register) -> bytes:
    """CSV that Excel opens correctly where the register was saved, with that file's marks."""
    rows: Iterable[list[object]] = _flat_rows(register)
    if register.decimal_mark == ",":
        rows = (
            [repr(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in row]
            for row in rows
        )
    return (_BYTE_ORDER_MARK + as_csv(rows, register.delimiter)).encode()


def _xlsx(register: Register) -> bytes:
    header, *rows = _flat_rows(register)
    return table_workbook(header, rows)


def _text(register: Register) -> str:
    """The groups, their values, the functions, what was read, and the assumptions."""
    tables = [_groups_table(register), _values_table(register)]
    if register.functions:
        tables += [_assemblies_table(register.functions), _functions_table(register.functions)]
    lines = ["\n\n".join(table_text(table) for table in tables if table.rows)]
    if targets := [_verdict_line(one) for one in register.functions if one.outcome]:
        lines += ["", "Targets", *bullets(targets)]
    lines += ["", "Columns", *bullets(what_was_read(register))]
    if unsettled := [printable(one.finding) for one in register.notices if one.effect]:
        lines += ["", "To be settled, as the warnings say", *bullets(unsettled)]
    if assumptions := register_assumptions(register):
        lines += assumed(assumptions)
    return "\n".join(lines)


def _groups_table(register: Register) -> Table:
    """One line for each row, led by its function and the columns that pass through."""
    shown = {layout: _leading_columns(layout) for layout in register.layouts}
    titles = list(dict.fromkeys(title for places in shown.values() for title in places))
    header = ["row", *(title for title, _ in titles), "voting", "measure", "method", "value"]
    lines = []
    for row in register.rows:
        places = shown[row.layout]
        lines.append(
            [
                place_of(row),
                *(_leading_cell(row, places.get(title)) for title in titles),
                *(row.words.get(name, "") for name in ("voting", "measure", "method")),
                *_value_and_band(row.value, row.measure, row.sil_band),
                _remark(row),
            ]
        )
    return Table("Voted groups. A SIL band is by the figure alone.", [*header, "SIL", ""], lines)


def _leading_columns(layout: Layout) -> dict[tuple[str, int], int]:
    """The places of the columns that lead a line, by their titles and how often those recur."""
    places: dict[tuple[str, int], int] = {}
    for place, column in enumerate(layout.columns):
        if passes_through(column) or column.name == "function":
            title = printable(column.title)
            places[title, sum(title == other for other, _ in places)] = place
    return places


def _leading_cell(row: RegisterRow, place: int | None) -> str:
    if place is None:
        return ""
    if row.layout.columns[place].name == "function":
        return printable(row.facts.get("function", row.cells[place]))
    return printable(row.cells[place])


def _values_table(register: Register) -> Table:
    """One line for each row of the file, with every value that it has or takes."""
    left_out = {"function", "voting", *TARGETS}
    used = {place_of(row): values_used(row) for row in register.rows}
    names = [
        name
        for name in dict.fromkeys(name for values in used.values() for name in values)
        if name not in left_out
    ]
    lines = [
        [place, *(_value_text(values.get(name, "")) for name in names)]
        for place, values in used.items()
    ]
    return Table("Values used, in hours and per hour.", ["row", *names], lines if names else [])


def _value_text(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else printable(str(value))


def _remark(row: RegisterRow) -> str:
    """The word that marks a row with an error or a warning."""
    if row.errors:
        return "error"
    return "warning" if row.warnings else ""


def _assemblies_table(functions: Sequence[SafetyFunction]) -> Table:
    """One line for each assembly of several rows, and each measure."""
    header = ["function", "assembly", "rows", "voting", "measure", "value"]
    lines = [
        [
            printable(function.name),
            printable(block.name),
            ", ".join(map(place_of, block.rows)),
            block.rows[0].words.get("voting", ""),
            total.measure,
            _value_and_band(block.value, total.measure, None)[0],
        ]
        for function in functions
        for total in function.totals
        for block in total.blocks
        if len(block.rows) > 1
    ]
    return Table("Assemblies. Each counts in place of its rows.", header, lines)


def _functions_table(functions: Sequence[SafetyFunction]) -> Table:
    """One line for each safety function and measure."""
    header = ["function", "groups", "measure", "value", "SIL", ""]
    lines = [
        [
            printable(function.name),
            str(len(total.blocks)),
            total.measure,
            *_value_and_band(total.value, total.measure, total.sil_band),
            printable(total.note),
        ]
        for function in functions
        for total in function.totals
    ]
    return Table("Functions, each as its independent groups in series.", header, lines)


def _verdict_line(function: SafetyFunction) -> str:
    """A function's target, and what became of it."""
    target = f", {function.sil_target.description}" if function.sil_target else ""
    return printable(f"{function.name}{target}: {function.outcome}; {function.reason}")


def _value_and_band(value: float | None, measure: str, band: int | None) -> list[str]:
    return [
        "-" if value is None else result_figure(value, MEASURES[measure]),
        "" if band is None else str(band),
    ]


REGISTER_FORMATS: dict[str, Callable[[Register], str | bytes]] = {
    "text": _text,
    "json": _json,
    "csv": _csv,
    "xlsx": _xlsx,
}
