"""A sheet of cells as text, whatever file it came from."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from symsil.errors import SymsilError

_MAX_ROWS = 500_000
_MAX_COLUMNS = 500


class Stored(str):
    """A number that a file holds as one, so that its decimal point is beyond doubt."""


class SheetRow(NamedTuple):
    """A row's number, as a spreadsheet shows it, and its cells up to the last that is filled."""

    number: int
    cells: list[str]


class Comment(NamedTuple):
    """A comment on a cell: the cell's row, its address such as E3, and the text."""

    row: int
    address: str
    text: str


@dataclass(frozen=True)
class Sheet:
    """The rows of one sheet that are not empty."""

    rows: list[SheetRow]
    name: str = ""
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    spans: dict[int, list[range]] = field(default_factory=dict)
    """For a row's number, the places that each of its cells is merged across."""
    comments: tuple[Comment, ...] = ()
    delimiter: str = ","
    """What parts its cells, if it is text. Any but a comma leaves the decimal mark open."""
    warnings: tuple[str, ...] = ()


def trimmed_row(number: int, cells: list[str]) -> SheetRow:
    """A row without the empty cells at its end."""
    while cells and not cells[-1]:
        cells.pop()
    return SheetRow(number, cells)


def filled_rows(rows: Iterable[SheetRow], path: Path) -> list[SheetRow]:
    """The rows that are not empty. Too many are refused; empty ones count for a third."""
    filled = []
    for row in rows:
        if any(row.cells):
            filled.append(row)
            too_long = len(filled) > _MAX_ROWS + 1 or row.number > 3 * _MAX_ROWS
            if too_long or len(row.cells) > _MAX_COLUMNS:
                raise SymsilError(
                    f"{path} is past the limit of {_MAX_ROWS:,} rows or {_MAX_COLUMNS} columns: "
                    "split it"
                )
    return filled
