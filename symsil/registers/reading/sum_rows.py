"""Rows that are labelled as totals. Each is left out, so it must be shown to be a sum of others."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise, takewhile
from math import fsum, isclose

from symsil.errors import SymsilError
from symsil.model.voting import read_voting
from symsil.quantities.parameters import CERTIFICATE
from symsil.registers.files.sheets import SheetRow
from symsil.registers.instructions import row_option
from symsil.registers.reading.rows import RowReader, stored_name
from symsil.registers.records import Effect, Notice, RegisterRow, row_label
from symsil.registers.wording.cells import read_cell
from symsil.registers.wording.function_names import key_of
from symsil.registers.wording.vocabulary import plain

_TOTAL_WORD = (
    r"(?:(?:sub|grand|sous)[ -]?)?"
    r"(?:totals?|totalt|sum|summe|zwischensumme|gesamt\w*|result|somme|σ|∑)"
)
_TOTAL = rf"{_TOTAL_WORD}(?:\W.*)?|.*\W{_TOTAL_WORD}:?"
_RATES = ("lambda_du", "lambda_d")
_ROUNDING = 0.05
"""A sum and its terms may each be shown with two digits."""


@dataclass
class StatedTotal:
    """A row of the file that is labelled as a total."""

    sheet: str
    number: int
    function: str
    """The function that it names, if any."""
    figures: dict[str, float]
    """Its pfd, pfh and dangerous rates, as far as it has them."""
    place: int
    """How many of its table's groups stand above it."""
    runs: list[Sequence[RegisterRow]] = field(default_factory=list)
    """The sets of rows of which it may be the sum."""

    def is_a_sum(self, name: str, terms: Mapping[RegisterRow, float]) -> bool:
        """Whether one of its figures is the sum of these terms over one of its runs."""
        sums = (fsum(terms.get(row, 0) for row in run) for run in self.runs)
        return any(isclose(self.figures[name], one, rel_tol=_ROUNDING) for one in sums)

    def as_a_missing_group(self, name: str, effect: Effect) -> Notice:
        """The notice that one of its figures is no sum, so that it may be a device's."""
        accept, ignore = (row_option(one, self.sheet, self.number) for one in ("accept", "ignore"))
        return Notice(
            f"{row_label(self.sheet, self.number)} is labelled as a total, but its {name} is not "
            "the sum of the rows beside it",
            f"give {accept} if it is a group, and else {ignore}",
            effect,
            self.function,
        )


def is_total(cells: Sequence[str], has_interval: bool) -> bool:
    """Whether a row that has no voting is labelled as a sum of others.

    One with an interval is a device, such as a "total flow meter", unless that word is all.
    """
    pattern = f"{_TOTAL_WORD}:?" if has_interval else _TOTAL
    return any(re.fullmatch(pattern, plain(cell)) for cell in cells if cell)


def read_total(source: SheetRow, reader: RowReader, function: str, place: int) -> StatedTotal:
    """Read the figures of a total. A cell that is no number, such as #REF!, is passed over."""
    figures = {}
    for column, cell in zip(reader.layout.columns, source.cells, strict=False):
        name = stored_name(column.name or "").removeprefix("certificate_")
        if column.name and cell and name in (*CERTIFICATE, *_RATES):
            with suppress(SymsilError):
                figures[name] = read_cell(column.name, column.unit, cell, reader.marks).number
    return StatedTotal(reader.layout.sheet, source.number, function, figures, place)


def find_runs(totals: Sequence[StatedTotal], rows: Sequence[RegisterRow]) -> None:
    """Tell each total of a table which rows it may add up.

    Those are the rows back to the last total, those on to the next, and those of its function or
    its subsystem. One that names no function may be of the whole table, if it is first or last.
    """
    by_function = defaultdict(list)
    for row in rows if totals else ():
        by_function[key_of(row.facts.get("function", ""))].append(row)
    places = sorted({0, len(rows), *(total.place for total in totals)})
    between = [rows[start:end] for start, end in pairwise(places)]
    above = dict(zip(places[1:], between, strict=True))
    below = dict(zip(places, between, strict=False))
    for total in totals:
        before = above.get(total.place, [])
        total.runs = [before, below.get(total.place, [])]
        function = total.function
        if before:
            last = before[-1].facts
            function = function or last.get("function", "")
            total.runs.append(list(_alike(before[::-1], last.get("subsystem"))))
        if function:
            total.runs.append(by_function[key_of(function)])
        if total.place in (0, len(rows)) and not total.function:
            total.runs.append(rows)


def _alike(rows: Sequence[RegisterRow], subsystem: str | None) -> Iterator[RegisterRow]:
    """The first rows, as long as they are of this subsystem."""
    return takewhile(lambda row: row.facts.get("subsystem") == subsystem, rows)


def account_for(totals: Sequence[StatedTotal], rows: Sequence[RegisterRow]) -> Iterator[Notice]:
    """A notice of each total of a table. One whose rate is no sum withholds the totals."""
    names = {name for total in totals for name in total.figures if name in _RATES}
    of_one = {name: {row: _rate(row, name) for row in rows} for name in names}
    of_all = {name: {row: _rate(row, name) * _devices(row) for row in rows} for name in names}
    for total in totals:
        name = next((one for one in _RATES if total.figures.get(one)), None)
        if name and not (total.is_a_sum(name, of_one[name]) or total.is_a_sum(name, of_all[name])):
            yield total.as_a_missing_group(name, Effect.NO_TOTAL)
        else:
            yield Notice(
                f"{row_label(total.sheet, total.number)} is a total of others, so it is left out",
                f"if it is a group, give {row_option('accept', total.sheet, total.number)}",
            )


def _rate(row: RegisterRow, name: str) -> float:
    """A row's lambda_du or lambda_d, in whichever form it holds its dangerous rates."""
    numbers = row.numbers
    if name in numbers:
        return numbers[name]
    if name == "lambda_d":
        return numbers.get("lambda_du", 0) + numbers.get("lambda_dd", 0)
    return numbers.get("lambda_d", 0) * (1 - numbers.get("dc", 0))


def _devices(row: RegisterRow) -> int:
    """How many devices a row stands for."""
    return row.count * read_voting(row.words.get("voting", "1oo1")).n
