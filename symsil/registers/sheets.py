"""The cells of a CSV file or a workbook, from its header row on."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any

from symsil.errors import SymsilError, quote
from symsil.model.files.decoding import decode, read_bytes
from symsil.output.workbook import openpyxl

MAX_ROWS, _MAX_BYTES, _MAX_COLUMNS, _TITLE_ROWS = 500_000, 100_000_000, 500, 100
UNCOMPUTED = "(a formula with no stored result)"
_DELIMITERS = ",;\t|"

Row = tuple[int, list[str]]
"""Its number, as a spreadsheet shows it, and its cells."""
Score = Callable[[Sequence[str]], int]
"""How much a row looks like the header; 0 for not at all."""


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    rows: list[Row]
    decimal_point: bool
    """Whether the format suggests that a point is a decimal point."""
    warnings: tuple[str, ...]


class Stored(str):
    """A number that a workbook holds as one, so that its decimal point is beyond doubt."""


def read_sheet(path: Path, score: Score) -> Sheet:
    data = read_bytes(path, _MAX_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise SymsilError(f"{path} is an old or encrypted workbook: save it as xlsx or CSV")
    sheet = (_workbook if data.startswith(b"PK\x03\x04") else _text)(data, path, score)
    if sheet is None:
        raise SymsilError(
            f"{path} has no header in its first {_TITLE_ROWS} rows: name a column voting, and "
            "others after the parameters, such as lambda_du and tau"
        )
    return sheet


def _from_header(
    rows: Iterator[Row], score: Score, path: Path
) -> tuple[list[str], list[Row]] | None:
    top = list(islice(rows, _TITLE_ROWS))
    scores = [score(cells) for _, cells in top]
    if not any(scores):
        return None
    start = next(number for number, found in enumerate(scores) if found)
    # A header may have two rows, of which the lower names more.
    start += max(scores[start : start + 2]) > scores[start]
    body = [row for row in [*top[start + 1 :], *islice(rows, 3 * MAX_ROWS)] if any(row[1])]
    if (
        len(body) > MAX_ROWS
        or any(any(cells) for _, cells in rows)
        or len(top[start][1]) > _MAX_COLUMNS
    ):
        raise SymsilError(
            f"{path} is past the limit of {MAX_ROWS:,} rows or {_MAX_COLUMNS} columns: split it"
        )
    return top[start][1], body


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _text(data: bytes, path: Path, score: Score) -> Sheet | None:
    text, doubts = decode(data, path)

    def rows(delimiter: str) -> Iterator[Row]:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        number = 0
        try:
            for number, cells in enumerate(reader, 1):
                # A quote that is never closed would swallow the rows below it.
                if any(
                    "\n" in cell and cell.count(delimiter) >= max(3, len(cells) - 1)
                    for cell in cells
                ):
                    raise csv.Error("a quoted cell runs on into the next rows")
                yield number, _trimmed([cell.strip() for cell in cells])
        except csv.Error as error:
            raise SymsilError(
                f"{path}, near row {max(number, 1)}: {error}: check its quotes"
            ) from None

    lines = text[:200_000].split("\n")[:_TITLE_ROWS]
    delimiter = max(_DELIMITERS, key=lambda mark: max(score(line.split(mark)) for line in lines))
    found = _from_header(rows(delimiter), score, path)
    return found and Sheet(*found, delimiter == ",", tuple(f"{path}: {doubt}" for doubt in doubts))


def _cell_text(cell: Any) -> str:
    value = cell.value
    if type(value) in (int, float):
        # A cell that shows 5 % holds 0.05.
        if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
            return Stored(f"{Decimal(repr(value)).scaleb(2):f}%")
        # And one that shows 4 years holds 4.
        shown = "".join(
            a or b
            for a, b in re.findall(r'"([^"]*)"|\\(.)', (cell.number_format or "").split(";")[0])
        )
        return Stored(
            f"{value!r} {shown.strip()}" if re.search(r"[^\W\d_]|%", shown) else repr(value)
        )
    if cell.data_type == "f":
        return UNCOMPUTED
    return "" if value is None else str(value).removesuffix(" 00:00:00").strip()


def _merged_down(page: Any, rows: Iterator[Row]) -> Iterator[Row]:
    """A cell that is merged over several rows holds for each."""
    # In its fast mode, openpyxl offers no public way to the merged ranges.
    with page._get_source() as source:
        ranges = re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', source.read())
    starts: dict[int, list[tuple[int, int]]] = {}
    for one in ranges:
        column, first, _, last = openpyxl().utils.range_boundaries(one.decode())
        starts.setdefault(first, []).append((column - 1, last))
    running: dict[int, tuple[int, str]] = {}
    for number, cells in rows:
        for column, (last, text) in running.items() if cells else ():
            if number <= last:
                cells += [""] * (column + 1 - len(cells))
                cells[column] = text
        running |= {c: (last, cells[c]) for c, last in starts.get(number, ()) if c < len(cells)}
        yield number, cells


def _workbook(data: bytes, path: Path, score: Score) -> Sheet | None:
    library = openpyxl()

    def rows(page: Any) -> Iterator[Row]:
        page.reset_dimensions()
        for number, cells in enumerate(page.iter_rows(), 1):
            # A formula that gives an empty text is stored with the type "str" and no value.
            yield (
                number,
                _trimmed(
                    [
                        " " if c.data_type == "str" and c.value is None else _cell_text(c)
                        for c in cells
                    ]
                ),
            )

    try:
        with warnings.catch_warnings(action="ignore"):
            book = library.load_workbook(io.BytesIO(data), read_only=True)
            pages = [
                p for p in book.worksheets if any(score(c) for _, c in islice(rows(p), _TITLE_ROWS))
            ]
            pages.sort(key=lambda page: page.sheet_state != "visible")
            if not pages or not (
                found := _from_header(_merged_down(pages[0], rows(pages[0])), score, path)
            ):
                return None
            pending = {number: cells for number, cells in found[1] if UNCOMPUTED in cells}
            if pending:
                stored = library.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
                for number, results in _merged_down(pages[0], rows(stored[pages[0].title])):
                    cells = pending.get(number, [])
                    for column, result in enumerate(results[: len(cells)]):
                        if cells[column] == UNCOMPUTED and result:
                            cells[column] = result.strip() and result
    except SymsilError:
        raise
    except Exception as error:
        # openpyxl lets through whatever its zip and XML readers raise.
        raise SymsilError(
            f"cannot read {path} as a workbook ({type(error).__name__}): save it as xlsx or CSV"
        ) from None
    doubts = [
        f"only the sheet {quote(pages[0].title)} is read, and not {quote(p.title)}"
        for p in pages[1:]
    ]
    return Sheet(found[0], [row for row in found[1] if any(row[1])], True, tuple(doubts))
