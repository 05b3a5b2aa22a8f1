"""Reading a sheet from text whose cells are parted by commas, semicolons, tabs or bars."""

import csv
import io
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from symsil.errors import SymsilError
from symsil.model.files.decoding import decode
from symsil.registers.columns import header_score
from symsil.registers.sheets import TITLE_ROWS, Sheet, SheetRow, sheet_from_header, trimmed_row

_DELIMITERS = ",;\t|"
_CHARACTERS_SEARCHED = 200_000


def read_csv(data: bytes, path: Path) -> Sheet:
    """Read the sheet in a CSV file, in any usual encoding."""
    text, doubts = decode(data, path)
    delimiter = _delimiter(text)
    return replace(
        sheet_from_header(_rows(text, delimiter, path), path),
        decimal_point=delimiter == ",",
        warnings=tuple(f"{path}: {doubt}" for doubt in doubts),
    )


def _delimiter(text: str) -> str:
    """The delimiter with which one of the first lines looks most like a header."""
    lines = text[:_CHARACTERS_SEARCHED].split("\n")[:TITLE_ROWS]
    return max(_DELIMITERS, key=lambda mark: max(header_score(line.split(mark)) for line in lines))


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
