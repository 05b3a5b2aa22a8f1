"""What is said beside a register's results: what was read, the assumptions and the warnings."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import groupby

from symsil.errors import quote
from symsil.quantities.parameters import CERTIFICATE
from symsil.registers.evaluating import Register
from symsil.registers.functions.models import printable
from symsil.registers.reading.columns import OWN_RESULT
from symsil.registers.records import Column, Layout, RegisterRow
from symsil.registers.results import passes_through
from symsil.registers.wording.vocabulary import MARKS

_WARNINGS_SHOWN = 30
_LONGEST_RUN_IN_FULL = 6
_MOST_RUNS = 60


def place_of(row: RegisterRow) -> str:
    """A row's number, with its sheet if the file has several."""
    sheet = printable(row.layout.sheet)
    return f"{sheet}!{row.number}" if sheet else str(row.number)


def what_was_read(register: Register) -> list[str]:
    """Sentences that say what each column was read as, and what the title lines gave."""
    read = [line for layout in register.layouts for line in _columns_read(layout)]
    if register.stated_values:
        read.append(f"From the title lines: {', '.join(register.stated_values)}.")
    if not register.functions and len(register.rows) > 1:
        read.append("No row names a function: for totals, give --column TITLE=function.")
    return list(dict.fromkeys(read))


def _columns_read(layout: Layout) -> list[str]:
    """Say what each column of a table was read as, and which were not read."""
    columns = [one for one in layout.columns if one.name != OWN_RESULT]
    compared = (*CERTIFICATE, "sff", MARKS)
    inputs = [one for one in columns if not passes_through(one) or one.name in compared]
    read = ", ".join(f"{printable(one.title)} as {_meaning(one)}" for one in inputs)
    passed = ", ".join(printable(one.title) for one in columns if one not in inputs)
    on_sheet = f" on {printable(layout.sheet)}" if layout.sheet else ""
    return [f"Read{on_sheet}: {read}.", f"Not read{on_sheet}: {passed or 'none'}."]


def _meaning(column: Column) -> str:
    """What a column is read as, with its unit if its title does not show that."""
    if column.name in CERTIFICATE:
        return "a certificate's figure where a row has no rates"
    if column.name == MARKS:
        return "that function's rows"
    if column.name == "sff":
        return "a check of the rates"
    if column.unit and column.unit.lower() not in column.title.lower():
        return f"{column.name} [{printable(column.unit)}]"
    return str(column.name)


def register_assumptions(register: Register) -> list[str]:
    """Each assumption once, with its rows unless it holds for all that were computed.

    Where a row has results for several measures, each assumption starts with its measure.
    """
    computed = [row for row in register.rows if not row.errors]
    count = len({(row.layout.sheet, row.number) for row in computed})
    has_one_measure = count == len({(place_of(row), row.measure) for row in computed})

    def of_row(row: RegisterRow) -> tuple[str, ...]:
        if has_one_measure:
            return row.assumptions
        return tuple(f"{row.measure}: {text}" for text in row.assumptions)

    return [
        text if len(rows) == count else f"{text} ({_listed(rows)})"
        for text, rows in _rows_by_message(register, of_row).items()
    ]


def row_warnings(register: Register) -> list[str]:
    """Each warning on rows once, with its rows."""
    doubts = [
        f"{_listed(rows)}: {text}"
        for text, rows in _rows_by_message(register, lambda row: row.warnings).items()
    ]
    # What may be optimistic must not drown among notes on the safe side.
    return sorted(doubts, key=lambda doubt: "on the safe side" in doubt)


def register_warnings(register: Register) -> list[str]:
    """The warnings on the file, and then as many of those on rows as suit a terminal."""
    doubts = row_warnings(register)
    shown = doubts[:_WARNINGS_SHOWN]
    if len(doubts) > len(shown):
        shown.append(f"and {len(doubts) - len(shown):,} more, which --format csv lists")
    return [*map(str, register.notices), *shown]


def _rows_by_message(
    register: Register, messages: Callable[[RegisterRow], tuple[str, ...]]
) -> dict[str, list[RegisterRow]]:
    """For each message, the rows of the file that have it."""
    found: dict[str, list[RegisterRow]] = defaultdict(list)
    for row in register.rows:
        for message in messages(row):
            # The results of one row, by several measures or for several functions, are together.
            rows = found[message]
            if not rows or rows[-1].cells is not row.cells:
                rows.append(row)
    return found


def _listed(rows: Sequence[RegisterRow]) -> str:
    """Name rows, sheet by sheet."""
    return "; ".join(
        _numbered([row.number for row in own]) + (f" of {quote(sheet)}" if sheet else "")
        for sheet, own in groupby(rows, key=lambda row: row.layout.sheet)
    )


def _numbered(numbers: Sequence[int]) -> str:
    """Name rows: "row 2", or "rows 2, 3, 7 to 40". Too many to read are counted instead."""
    runs: list[str] = []
    for _, pairs in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        runs += run if len(run) <= _LONGEST_RUN_IN_FULL else [f"{run[0]} to {run[-1]}"]
    if len(runs) > _MOST_RUNS:
        return f"{len(numbers):,} rows, which --format csv marks"
    return f"{'rows' if len(numbers) > 1 else 'row'} {', '.join(runs)}"
