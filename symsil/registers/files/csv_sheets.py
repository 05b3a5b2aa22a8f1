"""Reading a sheet from text whose cells are parted by commas, semicolons, tabs or bars."""

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from symsil.errors import SymsilError
from symsil.model.files.decoding import decode
from symsil.registers.files.sheets import Sheet, SheetRow, filled_rows, trimmed_row

_DELIMITERS = ",;\t|"
_CHARACTERS_SEARCHED = 200_000
_LINES_SEARCHED = 100
Score = Callable[[Sequence[str]], int]
"""Says how much some cells look like a header."""


def read_csv(data: bytes, path: Path, score: Score) -> Sheet:
    """Read the sheet in a CSV file, in any usual encoding."""
    text, doubts = decode(data, path)
    delimiter = _delimiter(text, score)
    return Sheet(
        filled_rows(_rows(text, delimiter, path), path),
        delimiter=delimiter,
        warnings=tuple(f"{path}: {doubt}" for doubt in doubts),
    )


def _delimiter(text: str, score: Score) -> str:
    """The delimiter with which one of the first lines looks most like a header."""
    lines = text[:_CHARACTERS_SEARCHED].split("\n")[:_LINES_SEARCHED]
    return max(_DELIMITERS, key=lambda mark: max(score(line.split(mark)) for line in lines))


def _rows(text: str, delimiter: str, path: Path) -> Iterator[SheetRow]:
    """Split the text into rows. A quote that is never closed is refused: it would swallow rows."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for number, cells in enumerate(reader, 1):
            delimiters_in_a_row = max(3, len(cells) - 1)
            if any("\n" in cell and cell.count(delimiter) >= delimiters_in_a_row for cell in cells):
                raise _bad_quotes(path, number, "a quoted cell runs on into the next rows")
            yield trimmed_row(number, [cell.strip() for cell in cells])
    except csv.Error as error:
        raise _bad_quotes(path, number, str(error)) from None


def _bad_quotes(path: Path, row: int, cause: str) -> SymsilError:
    return SymsilError(f"{path}, near row {row}: {cause}: check its quotes")
