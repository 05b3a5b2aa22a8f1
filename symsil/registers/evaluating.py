"""A register: one voted group in each row, computed a kind at a time."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from symsil.errors import SymsilError, choose, quote
from symsil.evaluation.values import assess
from symsil.evaluation.verdict import judge
from symsil.methods import METHODS
from symsil.model.voting import read_voting
from symsil.quantities.entries import read_setting
from symsil.quantities.expressions import spell
from symsil.quantities.measures import BASIC, OF_METHODS, WITH_DEMANDS
from symsil.quantities.parameters import OPTIONS, PARAMETERS
from symsil.registers.columns import (
    Column,
    decimal_marks,
    header_score,
    may_matter,
    read_cell,
    read_header,
    unit_size,
)
from symsil.registers.sheets import Sheet, read_sheet
from symsil.registers.totals import Entry, Total, totals
from symsil.request import Request
from symsil.resolve.case import is_structural

_WORDS = {**OPTIONS, "method": tuple(METHODS), "measure": BASIC + OF_METHODS + WITH_DEMANDS}
_AT_ONCE = 20_000
Progress = Callable[[float], None]
"""Takes the share of the work that is done."""


@dataclass(frozen=True)
class Register:
    columns: list[Column]
    entries: list[Entry]
    totals: list[Total]
    warnings: tuple[str, ...]


def evaluate_register(path: Path, defaults: Mapping[str, str], progress: Progress) -> Register:
    """`defaults` hold where a column is missing or a cell is empty."""
    defaults = {spell(name).lower(): raw for name, raw in defaults.items()}
    words = {name: _word(name, raw) for name, raw in defaults.items() if name in _WORDS}
    settings = {n: read_setting(n, raw) for n, raw in defaults.items() if n not in _WORDS}
    numbers = {n: float(entry.number) for n, entry in settings.items() if entry.number is not None}
    # An expression, such as beta_d=beta/2, goes to each row as it was written.
    words |= {name: defaults[name] for name, entry in settings.items() if entry.expr is not None}
    sheet = read_sheet(path, header_score)
    try:
        columns, sheet = _with_units(read_header(sheet.header), sheet)
    except SymsilError as error:
        raise SymsilError(f"{path}: {error}") from None
    entries, doubts = [], [*(one.doubt for one in settings.values() if one.doubt), *sheet.warnings]
    for place, column in enumerate(columns):
        if may_matter(
            column, (cells[place] for _, cells in sheet.rows[:1000] if place < len(cells))
        ):
            doubts.append(
                f"column {quote(column.title or place + 1)} is NOT "
                "read, though it may hold a parameter: "
                "give it that parameter's name, or put # before its name"
            )
    places = [place for place, column in enumerate(columns) if column.name in PARAMETERS]
    marks = decimal_marks({cells[p] for _, cells in sheet.rows for p in places if p < len(cells)})
    marks = marks or frozenset("." * sheet.decimal_point)
    for count, (number, cells) in enumerate(sheet.rows):
        if len(cells) <= len(columns) and not any(
            c for c, column in zip(cells, columns, strict=False) if column.name
        ):
            doubts.append(f"row {number} has no voting and no values, so it is left out")
        elif cells != sheet.header:
            entries.append(_read(Entry(number, cells, dict(words), dict(numbers)), columns, marks))
            if entries[-1].errors and header_score(cells):
                raise SymsilError(
                    f"{path}: row {number} is a second, different header: keep one table in a file"
                )
        if not count % 1000:
            progress(count / len(sheet.rows) / 2)
    if not entries:
        raise SymsilError(f"{path} has no rows below its header: add one for each voted group")
    kinds = defaultdict(list)
    for entry in entries:
        if not entry.errors:
            kinds[frozenset(entry.words.items()), frozenset(entry.numbers)].append(entry)
    done = 0
    for members in kinds.values():
        for start in range(0, len(members), _AT_ONCE):
            _compute(part := members[start : start + _AT_ONCE], columns)
            done += len(part)
            progress(0.5 + done / len(entries) / 2)
    return Register(columns, entries, list(totals(entries, columns)), tuple(doubts))


def _with_units(columns: list[Column], sheet: Sheet) -> tuple[list[Column], Sheet]:
    """Units may have a row of their own, below the header."""
    below = zip(columns, sheet.rows[0][1] if sheet.rows else [], strict=False)
    pairs = [(column, cell) for column, cell in below if cell != column.title]
    units = {c.name: cell for c, cell in pairs if c.name in PARAMETERS and cell.strip("[]()- ")}
    if not any(cell for c, cell in pairs if c.name in PARAMETERS) or any(
        c.name == "voting" and any(map(str.isdigit, cell)) for c, cell in pairs
    ):
        return columns, sheet
    sizes = {name: unit_size(name, unit) for name, unit in units.items()}
    if sizes and not any(sizes.values()):
        return columns, sheet
    for column in columns:
        if column.name in sizes and (
            not sizes[column.name] or column.scale not in (None, sizes[column.name])
        ):
            raise SymsilError(
                f"{quote(units[column.name])} is not the unit of "
                f"column {quote(column.title)}: correct it"
            )
    return [replace(c, scale=sizes.get(c.name or "", c.scale)) for c in columns], replace(
        sheet, rows=sheet.rows[1:]
    )


@lru_cache(maxsize=1024)
def _word(name: str, text: str) -> str:
    if name == "voting":
        return str(read_voting(text))
    joined = "".join(filter(str.isalnum, text.lower()))
    spellings = {"".join(filter(str.isalnum, word)): word for word in _WORDS[name]} | {
        "pfdavg": "pfd"
    }
    return choose(name, spellings.get(joined, text), _WORDS[name])


def _read(entry: Entry, columns: Sequence[Column], marks: frozenset[str]) -> Entry:
    if len(entry.cells) > len(columns):
        cause = (
            "it has more cells than the header: look for a decimal comma, or a column with no name"
        )
        entry.errors = (f"row {entry.row}, column {len(columns) + 1}: {cause}",)
        return entry
    entry.cells += [""] * (len(columns) - len(entry.cells))
    for column, cell in zip(columns, entry.cells, strict=True):
        name = column.name
        if name is None or name == "function" or (not cell and name != "voting"):
            continue
        try:
            if name in PARAMETERS:
                entry.numbers[name], doubt = read_cell(name, column.scale, cell, marks)
                entry.warnings += (doubt,) if doubt else ()
            else:
                entry.words[name] = _word(name, cell)
        except SymsilError as error:
            entry.numbers.pop(name, None)
            entry.errors += (f"row {entry.row}, column {quote(column.title)}: {error}",)
    return entry


def _compute(entries: Sequence[Entry], columns: Sequence[Column]) -> None:
    """A set of rows that is refused is split, until only the bad ones are."""
    options = dict(entries[0].words)
    request = Request.read(
        options.pop("voting"), options.pop("measure", None), options.pop("method", None)
    )
    arrays = {
        name: np.array([entry.numbers[name] for entry in entries]) for name in entries[0].numbers
    }
    numeric_case = None
    try:
        numeric_case = request.for_numbers(options | arrays)
        found = assess(request, options | arrays)
    except SymsilError as error:
        parts = defaultdict(list)
        for entry in entries:
            parts[
                tuple(is_structural(n, entry.numbers[n]) and 1 + entry.numbers[n] for n in arrays)
            ].append(entry)
        halves = (
            [entries[: len(entries) // 2], entries[len(entries) // 2 :]]
            if numeric_case and len(entries) > 1
            else []
        )
        for part in parts.values() if len(parts) > 1 else halves:
            _compute(part, columns)
        if len(parts) == 1 and not halves:
            _refuse(entries, columns, str(error))
        return
    # Slips of the unit were judged cell by cell.
    slips = {read_setting(name, values).doubt for name, values in arrays.items()}
    general = tuple(doubt for doubt in found.general_warnings if doubt not in slips)
    values = np.broadcast_to(found.value, len(entries)).tolist()
    exact = np.broadcast_to(np.array(found.exact), len(entries)).tolist()
    labels = {"measure": request.measure.name, "method": request.method_name}
    failed = np.broadcast_to(found.figure.time_failed, len(entries)).tolist()
    bands, warnings = judge(found.figure).each_band(), found.each_warning(len(entries))
    for place, (entry, doubts) in enumerate(zip(entries, warnings, strict=True)):
        entry.value, entry.exact, entry.sil_band = values[place], exact[place], bands[place]
        entry.time_failed, entry.assumptions = failed[place], found.assumptions
        entry.warnings += general + doubts
        entry.words |= labels


def _refuse(entries: Sequence[Entry], columns: Sequence[Column], cause: str) -> None:
    """The column is the first one that the message names."""
    words = cause.replace(":", " ").replace(",", " ").replace("=", " ").split()
    titles = {column.name: column.title for column in columns}
    name = next(
        ("method" if w in METHODS else w for w in words if w in PARAMETERS or w in METHODS),
        "voting",
    )
    for entry in entries:
        entry.errors = (f"row {entry.row}, column {quote(titles.get(name, name))}: {cause}",)
