"""A sheet of cells as text, whatever file it came from, and the search for its header."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from symsil.errors import SymsilError
from symsil.registers.columns import header_score

TITLE_ROWS = 100
"""The header is looked for in this many rows."""
_MAX_ROWS = 500_000
_MAX_COLUMNS = 500


class SheetRow(NamedTuple):
    """A row's number, as a spreadsheet shows it, and its cells up to the last that is filled."""

    number: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """A register's header, and the rows below it that are not empty."""

    header: list[str]
    rows: list[SheetRow]
    decimal_point: bool = True
    """Whether the file's format suggests that a point is a decimal point."""
    warnings: tuple[str, ...] = ()


def trimmed_row(number: int, cells: list[str]) -> SheetRow:
    """A row without the empty cells at its end."""
    while cells and not cells[-1]:
        cells.pop()
    return SheetRow(number, cells)


def sheet_from_header(rows: Iterator[SheetRow], path: Path) -> Sheet:
    """Skip any titles up to the first row that looks like a header, and read on from there."""
    top = list(islice(rows, TITLE_ROWS))
    scores = [header_score(row.cells) for row in top]
    if not any(scores):
        raise no_header(path)
    start = next(place for place, score in enumerate(scores) if score)
    # A header may have two rows, of which the lower names more.
    if start + 1 < len(scores) and scores[start + 1] > scores[start]:
        start += 1
    header = top[start].cells
    # Empty rows do not count towards the limit, so more than that many are read.
    below = [*top[start + 1 :], *islice(rows, 3 * _MAX_ROWS)]
    body = [row for row in below if any(row.cells)]
    if len(body) > _MAX_ROWS or any(any(row.cells) for row in rows) or len(header) > _MAX_COLUMNS:
        raise SymsilError(
            f"{path} is past the limit of {_MAX_ROWS:,} rows or {_MAX_COLUMNS} columns: split it"
        )
    return Sheet(header, body)


def no_header(path: Path) -> SymsilError:
    """The error for a file in which no row looks like a header."""
    return SymsilError(
        f"{path} has no header in its first {TITLE_ROWS} rows: name a column voting, and "
        "others after the parameters, such as lambda_du and tau"
    )
