"""A register's row, which is one voted group: its record, and reading its settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from symsil.errors import SymsilError, choose, quote
from symsil.methods import METHODS
from symsil.model.voting import read_voting
from symsil.quantities.cause_factors import FACTOR_LISTS
from symsil.quantities.entries import read_setting
from symsil.quantities.expressions import spell
from symsil.quantities.measures import BASIC, OF_METHODS, WITH_DEMANDS
from symsil.quantities.parameters import OPTIONS, PARAMETERS
from symsil.registers.cells import read_cell
from symsil.registers.columns import Column, letters_and_digits
from symsil.registers.sheets import SheetRow

_WORDS = {**OPTIONS, "method": tuple(METHODS), "measure": BASIC + OF_METHODS + WITH_DEMANDS}
"""The columns that hold a word, each with the words that it takes."""


@dataclass(frozen=True)
class Total:
    """One measure of a safety function, over its groups. If it has no value, the note says why."""

    function: str
    measure: str
    groups: int
    value: float | None
    sil_band: int | None
    note: str


@dataclass(slots=True)
class RegisterRow:
    """One row, filled in as it is read, computed and totalled. It gets a value or errors."""

    number: int
    cells: list[str]
    words: dict[str, str] = field(default_factory=dict)
    """Its voting, method, measure, choices, lists and expressions."""
    numbers: dict[str, float] = field(default_factory=dict)
    """Its parameters, in hours and per hour."""
    value: float | None = None
    exact: float | None = None
    sil_band: int | None = None
    time_failed: float = 0
    """The pfd that goes with a pfh."""
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    errors: tuple[str, ...] = ()
    total: Total | None = None


@dataclass(frozen=True)
class Defaults:
    """The settings that hold where a column is missing or a cell is empty."""

    words: Mapping[str, str]
    numbers: Mapping[str, float]
    warnings: tuple[str, ...]


def read_defaults(given: Mapping[str, str]) -> Defaults:
    """Read the settings that were given for the whole register."""
    texts = {spell(name).lower(): text for name, text in given.items()}
    words = {name: read_word(name, text) for name, text in texts.items() if name in _WORDS}
    numbers, doubts = {}, []
    for name, text in texts.items():
        if name in _WORDS:
            continue
        entry = read_setting(name, text)
        if entry.number is not None:
            numbers[name] = float(entry.number)
        if entry.expr is not None or entry.factors:
            # A list, or an expression such as beta_d=beta/2, goes to each row as it was written.
            words[name] = text
        if entry.doubt:
            doubts.append(entry.doubt)
    return Defaults(words, numbers, tuple(doubts))


@lru_cache(maxsize=1024)
def read_word(name: str, text: str) -> str:
    """Read a voting, a method, a measure or a choice, in any letter case and punctuation."""
    if name == "voting":
        return str(read_voting(text))
    spellings = {letters_and_digits(word): word for word in _WORDS[name]} | {"pfdavg": "pfd"}
    return choose(name, spellings.get(letters_and_digits(text.lower()), text), _WORDS[name])


def _read_list(name: str, cell: str, marks: frozenset[str]) -> str:
    """Read a list of factors. Where a comma is the decimal mark, semicolons part them."""
    text = cell.replace(",", ".").replace(";", ",") if ";" in cell or "," in marks else cell
    read_setting(name, text)
    return text


def read_row(
    source: SheetRow, columns: Sequence[Column], defaults: Defaults, marks: frozenset[str]
) -> RegisterRow:
    """Read a row's settings from its cells, with an error for each bad one.

    `marks` are the decimal marks that the file uses.
    """
    row = RegisterRow(source.number, source.cells, dict(defaults.words), dict(defaults.numbers))
    if len(row.cells) > len(columns):
        cause = (
            "it has more cells than the header: look for a decimal comma, or a column with no name"
        )
        row.errors = (f"row {row.number}, column {len(columns) + 1}: {cause}",)
        return row
    row.cells += [""] * (len(columns) - len(row.cells))
    for column, cell in zip(columns, row.cells, strict=True):
        name = column.name
        if name is None or name == "function" or (not cell and name != "voting"):
            continue
        try:
            if name in PARAMETERS:
                row.numbers[name], doubt = read_cell(name, column.scale, cell, marks)
                if doubt:
                    row.warnings += (doubt,)
            elif name in FACTOR_LISTS:
                row.words[name] = _read_list(name, cell, marks)
            else:
                row.words[name] = read_word(name, cell)
        except SymsilError as error:
            # The default must not be shown in place of a bad cell.
            row.numbers.pop(name, None)
            row.errors += (f"row {row.number}, column {quote(column.title)}: {error}",)
    return row


def for_each_measure(row: RegisterRow, measures: Sequence[str]) -> list[RegisterRow]:
    """A row for each of these measures; or the row alone, if it names its own or there are none."""
    if "measure" in row.words or not measures:
        return [row]
    return [replace(row, words={**row.words, "measure": measure}) for measure in measures]
