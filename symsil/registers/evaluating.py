"""The flow from a register's file to its results: read, compute, and add up."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from symsil.errors import SymsilError, quote
from symsil.model.files.decoding import read_bytes
from symsil.quantities.parameters import PARAMETERS
from symsil.registers.cells import decimal_marks
from symsil.registers.columns import (
    Column,
    header_score,
    may_hold_a_parameter,
    read_header,
    read_unit_row,
)
from symsil.registers.computing import batches, compute
from symsil.registers.csv_sheets import read_csv
from symsil.registers.rows import (
    RegisterRow,
    Total,
    for_each_measure,
    read_defaults,
    read_row,
    read_word,
)
from symsil.registers.sheets import Sheet, SheetRow
from symsil.registers.totals import add_up
from symsil.registers.xlsx_sheets import read_xlsx

_MAX_BYTES = 100_000_000
_XLSX_START = b"PK\x03\x04"
_XLS_START = b"\xd0\xcf\x11\xe0"
_ROWS_SAMPLED = 1000
"""These first rows decide whether a column that is not read gets a warning."""
_ROWS_BETWEEN_REPORTS = 1000
Progress = Callable[[float], None]
"""Takes the share of the work that is done."""


@dataclass(frozen=True)
class Register:
    """A computed register. Its warnings are on the whole file; each row has its own."""

    columns: list[Column]
    rows: list[RegisterRow]
    totals: list[Total]
    warnings: tuple[str, ...]


def evaluate_register(
    path: Path, given: Mapping[str, str], measures: Sequence[str | None], progress: Progress
) -> Register:
    """Compute each row of a register, and each safety function's total.

    The `given` settings hold where a column is missing or a cell is empty. A bad row gets errors,
    and the others are still computed; only a fault of the whole file is raised. A row that names no
    measure is computed for each of the `measures`, among which None stands for the default.
    """
    defaults = read_defaults(given)
    asked = list(dict.fromkeys(read_word("measure", one) for one in measures if one is not None))
    sheet = _read_sheet(path)
    try:
        columns = read_header(sheet.header)
        if sheet.rows and (with_units := read_unit_row(columns, sheet.rows[0].cells)):
            columns, sheet = with_units, replace(sheet, rows=sheet.rows[1:])
    except SymsilError as error:
        raise SymsilError(f"{path}: {error}") from None
    doubts = [*defaults.warnings, *sheet.warnings, *_unread_columns(sheet, columns)]
    marks = _decimal_marks_of(sheet, columns)

    rows = []
    for count, source in enumerate(sheet.rows):
        if _has_no_settings(source, columns):
            doubts.append(f"row {source.number} has no voting and no values, so it is left out")
        elif source.cells != sheet.header:
            row = read_row(source, columns, defaults, marks)
            if row.errors and header_score(row.cells):
                raise SymsilError(
                    f"{path}: row {row.number} is a second, different header: "
                    "keep one table in a file"
                )
            rows += for_each_measure(row, asked)
        if count % _ROWS_BETWEEN_REPORTS == 0:
            progress(count / len(sheet.rows) / 2)
    if not rows:
        raise SymsilError(f"{path} has no rows below its header: add one for each voted group")

    done = 0
    conventions: dict[bool, str] = {}
    for batch in batches(rows):
        compute(batch, columns, conventions)
        done += len(batch)
        progress(0.5 + done / len(rows) / 2)
    return Register(columns, rows, add_up(rows, columns), (*doubts, *conventions.values()))


def _read_sheet(path: Path) -> Sheet:
    """Read a workbook or a CSV file. Its first bytes tell which it is, whatever its name."""
    data = read_bytes(path, _MAX_BYTES)
    if data.startswith(_XLS_START):
        raise SymsilError(f"{path} is an old or encrypted workbook: save it as xlsx or CSV")
    return read_xlsx(data, path) if data.startswith(_XLSX_START) else read_csv(data, path)


def _cells_at(place: int, rows: Sequence[SheetRow]) -> Iterator[str]:
    """The cells of one column, in the rows that reach so far."""
    return (row.cells[place] for row in rows if place < len(row.cells))


def _unread_columns(sheet: Sheet, columns: Sequence[Column]) -> Iterator[str]:
    """A warning for each column that passes through, though it may hold a parameter."""
    for place, column in enumerate(columns):
        if may_hold_a_parameter(column, _cells_at(place, sheet.rows[:_ROWS_SAMPLED])):
            yield (
                f"column {quote(column.title or place + 1)} is NOT read, though it may hold a "
                "parameter: give it that parameter's name, or put # before its name"
            )


def _decimal_marks_of(sheet: Sheet, columns: Sequence[Column]) -> frozenset[str]:
    """The decimal marks that the parameters' cells use; failing any, what the format suggests."""
    places = [place for place, column in enumerate(columns) if column.name in PARAMETERS]
    marks = decimal_marks({cell for place in places for cell in _cells_at(place, sheet.rows)})
    if not marks and sheet.decimal_point:
        return frozenset(".")
    return marks


def _has_no_settings(row: SheetRow, columns: Sequence[Column]) -> bool:
    """Whether a row has text only in columns that pass through, as a heading or a remark does."""
    if len(row.cells) > len(columns):
        return False
    return not any(cell for cell, column in zip(row.cells, columns, strict=False) if column.name)
