"""The results of a register as text, JSON, CSV or a workbook, and their warnings."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from symsil.cli.formats.paragraphs import assumed
from symsil.output.numbers import result_figure
from symsil.output.table import Table, table_text
from symsil.output.table_formats import as_csv
from symsil.output.workbook import table_workbook
from symsil.quantities.measures import MEASURES
from symsil.registers.columns import Column
from symsil.registers.evaluating import Register
from symsil.registers.rows import RegisterRow, Total
from symsil.typeset.text import bullets

_WARNINGS_SHOWN = 30
_LONGEST_RUN_IN_FULL = 6
_MOST_RUNS = 60


def _results(row: RegisterRow) -> dict[str, object]:
    """The columns that hold what was computed for a row."""
    measure = row.words.get("measure")
    return {
        "measure": measure,
        "method": row.words.get("method"),
        "value": row.value,
        "unit": MEASURES[measure].unit if measure else None,
        "sil_band": row.sil_band,
        "exact": row.exact,
    }


def _totals(row: RegisterRow) -> dict[str, object]:
    """The columns that hold the total of the row's safety function."""
    total = row.total
    return {
        "function_value": total.value if total else None,
        "function_sil_band": total.sil_band if total else None,
        "function_note": total.note if total else "",
    }


def _notes(row: RegisterRow) -> dict[str, object]:
    return {"assumptions": row.assumptions, "warnings": row.warnings, "errors": row.errors}


def _input_places(columns: Sequence[Column]) -> dict[str, int]:
    """For each input column, its name in the output and its place in the register.

    A parameter gets its own name. A column that passes through keeps its title, with "input"
    before it if another column has that name.
    """
    blank = RegisterRow(0, [])
    results = _results(blank)
    reserved = {"row", *results, *_totals(blank), *_notes(blank)}
    places: dict[str, int] = {}
    for place, column in enumerate(columns):
        name = column.name or column.title or f"column {place + 1}"
        while not column.name and (name in places or name in reserved):
            name = f"input {name}"
        if name not in results:
            places[name] = place
    return places


def _records(register: Register) -> Iterator[dict[str, object]]:
    """Each row as a dictionary: its inputs in hours and per hour, and then its results."""
    places = _input_places(register.columns)
    for row in register.rows:
        read = {**row.words, **row.numbers}
        record = {name: read.get(name, str(row.cells[place])) for name, place in places.items()}
        record |= _results(row)
        if "function" in places:
            record |= _totals(row)
        yield record | _notes(row)


def _json(register: Register) -> str:
    """A list with one row on each line. JSON has no infinity, so that becomes null."""
    lines = []
    for row, record in zip(register.rows, _records(register), strict=True):
        finite = {name: None if value == math.inf else value for name, value in record.items()}
        lines.append(json.dumps({"row": row.number, **finite}))
    return "[\n" + ",\n".join(lines) + "\n]"


def _flat_rows(register: Register) -> Iterator[list[object]]:
    """The header and then each row, with each list of notes as one text."""
    # Most rows have the same notes, and one text for all of them saves memory.
    joined: dict[tuple[str, ...], str] = {}
    for count, record in enumerate(_records(register)):
        if count == 0:
            yield list(record)
        yield [
            joined.setdefault(cell, " | ".join(cell)) if isinstance(cell, tuple) else cell
            for cell in record.values()
        ]


def _csv(register: Register) -> str:
    return as_csv(_flat_rows(register))


def _xlsx(register: Register) -> bytes:
    header, *rows = _flat_rows(register)
    return table_workbook(header, rows)


def _text(register: Register) -> str:
    """The groups, the functions, which columns were read, and the assumptions."""
    lines = [table_text(_groups_table(register))]
    if register.totals:
        lines += ["", table_text(_functions_table(register.totals))]
    lines += ["", "Columns", *bullets(_columns_read(register.columns))]
    if assumptions := _assumptions(register):
        lines += assumed(assumptions)
    return "\n".join(lines)


def _groups_table(register: Register) -> Table:
    """One line for each row, led by its function and the columns that pass through."""
    columns = register.columns
    places = [place for place, column in enumerate(columns) if column.name in (None, "function")]
    titles = [_printable(columns[place].title) for place in places]
    header = ["row", *titles, "voting", "measure", "method", "value", "SIL", ""]
    lines = [
        [
            str(row.number),
            *(_printable(row.cells[place]) for place in places),
            *(row.words.get(name, "") for name in ("voting", "measure", "method")),
            *_value_and_band(row.value, row.words.get("measure", "pfd"), row.sil_band),
            _remark(row),
        ]
        for row in register.rows
    ]
    return Table("Voted groups. A SIL band is by the figure alone.", header, lines)


def _remark(row: RegisterRow) -> str:
    """The word that marks a row with an error or a warning."""
    if row.errors:
        return "error"
    return "warning" if row.warnings else ""


def _functions_table(totals: Sequence[Total]) -> Table:
    """One line for each safety function and measure."""
    header = ["function", "groups", "measure", "value", "SIL", ""]
    lines = [
        [
            _printable(total.function),
            str(total.groups),
            total.measure,
            *_value_and_band(total.value, total.measure, total.sil_band),
            total.note,
        ]
        for total in totals
    ]
    return Table("Functions, each as its independent groups in series.", header, lines)


def _value_and_band(value: float | None, measure: str, band: int | None) -> list[str]:
    return [
        "-" if value is None else result_figure(value, MEASURES[measure]),
        "" if band is None else str(band),
    ]


def _printable(text: str) -> str:
    """A user's text, with a space for each line break or control character."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def _columns_read(columns: Sequence[Column]) -> list[str]:
    """Say what each column was read as, and which were not read."""
    read = ", ".join(f"{_printable(one.title)} as {one.name}" for one in columns if one.name)
    passed = ", ".join(_printable(one.title) for one in columns if not one.name)
    return [f"Read: {read}.", f"Not read: {passed or 'none'}."]


def _assumptions(register: Register) -> list[str]:
    """Each assumption once, with its rows unless it holds for all that were computed.

    Where a row has results for several measures, each assumption starts with its measure.
    """
    computed = [row.number for row in register.rows if not row.errors]
    count = len(set(computed))

    def of_row(row: RegisterRow) -> tuple[str, ...]:
        if count == len(computed):
            return row.assumptions
        return tuple(f"{row.words['measure']}: {text}" for text in row.assumptions)

    return [
        text if len(numbers) == count else f"{text} ({_listed(numbers)})"
        for text, numbers in _rows_by_message(register, of_row).items()
    ]


def register_warnings(register: Register) -> list[str]:
    """The warnings on the file, and then those on rows: each once, with its rows, up to a limit."""
    doubts = [
        f"{_listed(numbers)}: {text}"
        for text, numbers in _rows_by_message(register, lambda row: row.warnings).items()
    ]
    # What may be optimistic must not drown among notes on the safe side.
    doubts.sort(key=lambda doubt: "on the safe side" in doubt)
    shown = doubts[:_WARNINGS_SHOWN]
    if len(doubts) > len(shown):
        shown.append(f"and {len(doubts) - len(shown):,} more, which --format csv lists")
    return [*register.warnings, *shown]


def _rows_by_message(
    register: Register, messages: Callable[[RegisterRow], tuple[str, ...]]
) -> dict[str, list[int]]:
    """For each message, the numbers of the rows that have it."""
    numbers: dict[str, list[int]] = defaultdict(list)
    for row in register.rows:
        for message in messages(row):
            # The results of one row, by several measures, follow each other.
            if numbers[message][-1:] != [row.number]:
                numbers[message].append(row.number)
    return numbers


def _listed(numbers: Sequence[int]) -> str:
    """Name rows: "row 2", or "rows 2, 3, 7 to 40". Too many to read are counted instead."""
    runs: list[str] = []
    for _, pairs in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        runs += run if len(run) <= _LONGEST_RUN_IN_FULL else [f"{run[0]} to {run[-1]}"]
    if len(runs) > _MOST_RUNS:
        return f"{len(numbers):,} rows, which --format csv marks"
    return f"{'rows' if len(numbers) > 1 else 'row'} {', '.join(runs)}"


REGISTER_FORMATS: dict[str, Callable[[Register], str | bytes]] = {
    "text": _text,
    "json": _json,
    "csv": _csv,
    "xlsx": _xlsx,
}
