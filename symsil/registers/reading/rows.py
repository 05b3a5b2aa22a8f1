"""Reading the settings of a register's rows from their cells, and the defaults for empty ones."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from symsil.errors import SymsilError, quote
from symsil.model.voting import read_voting
from symsil.quantities.cause_factors import VALUE_LISTS
from symsil.quantities.entries import MEAN_TIMES, as_expression, read_setting
from symsil.quantities.expressions import spell
from symsil.quantities.parameters import (
    CERTIFICATE,
    DANGEROUS_RATES,
    NUMBER_ROWS,
    PARAMETERS,
    SAFE_RATES,
)
from symsil.registers.files.sheets import SheetRow
from symsil.registers.instructions import Instructions, cell_option, option, row_option
from symsil.registers.reading.agreement import (
    agree,
    check_fault_tolerance,
    check_rates,
    settle_rates,
)
from symsil.registers.reading.columns import OWN_RESULT
from symsil.registers.records import Column, Layout, RegisterRow
from symsil.registers.wording.cells import read_cell
from symsil.registers.wording.spellings import NUMERIC, is_nothing
from symsil.registers.wording.titles import fits
from symsil.registers.wording.vocabulary import LABELS, TARGETS, TRAITS
from symsil.registers.wording.words import WORDS, is_word, read_word

_Value = TypeVar("_Value", str, float)
_STORED_AS = {**MEAN_TIMES, "test_frequency": "tau"}
"""The columns that give a parameter of another name."""
_NAMES_OF_THINGS = ("function", "assembly", "tag", "subsystem")
_SHAPE_THE_VALUE = {"voting", *WORDS, *VALUE_LISTS}
_CERTIFIED = {f"certificate_{name}": name for name in CERTIFICATE}
_FIGURES = frozenset([*CERTIFICATE, *_CERTIFIED])
_HIDDEN_BY = {name: row.rivals for name, row in NUMBER_ROWS.items() if row.rivals}
_HIDDEN_BY |= {name: (*_HIDDEN_BY[name], *CERTIFICATE) for name in DANGEROUS_RATES}
_HIDDEN_BY |= dict.fromkeys(CERTIFICATE, DANGEROUS_RATES)
"""For each default, the parameters of a row that give the same thing in another way."""
_AFTER_A_COMMA = re.compile(r"0\d\d")
"""What is left of 2,000 or 1,050 in the next cell, where commas part the cells."""
_PARTIAL_TESTS = ("pst_coverage", "pst_interval", "test_times")
_DENIED_WITH = {
    **dict.fromkeys(_PARTIAL_TESTS, _PARTIAL_TESTS),
    **dict.fromkeys(("tau", "test_frequency"), ("tau",)),
    **{name: (name,) for name in ("dc", *SAFE_RATES, *TRAITS)},
}
"""The columns in which a dash means "has none", each with the defaults that it speaks against.

Those defaults would give the row credit. In any other column, a dash is as an empty cell.
"""


@dataclass
class Defaults:
    """The settings that hold where a column is missing or a cell is empty."""

    words: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)
    facts: dict[str, str] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)
    """A warning for each of the numbers that was more likely meant in another unit."""

    def put(self, name: str, value: float | str) -> None:
        """Set a default, by the name of the column that would hold it."""
        name = _CERTIFIED.get(name) or stored_name(name)
        if isinstance(value, float) and name in PARAMETERS:
            self.numbers[name] = value
        else:
            (self.words if name in _SHAPE_THE_VALUE else self.facts)[name] = str(value)

    def get(self, name: str) -> float | str | None:
        """The default for a column, if it has one."""
        name = stored_name(name)
        if name in self.numbers:
            return self.numbers[name]
        return self.words.get(name) or self.facts.get(name)

    def copy(self) -> "Defaults":
        """The same defaults, to be added to."""
        return Defaults(dict(self.words), dict(self.numbers), dict(self.facts), dict(self.doubts))


def stored_name(name: str) -> str:
    """The name under which a row keeps what a column gives."""
    return _STORED_AS.get(name, name)


def read_defaults(given: Mapping[str, str]) -> Defaults:
    """Read the settings that were given for the whole register."""
    defaults = Defaults()
    for typed, text in given.items():
        name = spell(typed).lower()
        if name in ("sil", "rrf", "mttfs"):
            name = f"target_{name}"
        if name == "function":
            defaults.put(name, text)
        elif is_word(name):
            defaults.put(name, read_word(name, text))
        elif name in MEAN_TIMES or name in TARGETS:
            defaults.put(name, read_cell(name, "", text, frozenset(".")).number)
        else:
            entry = read_setting(name, text)
            if entry.number is None:
                # An expression, such as beta_d=beta/2, goes to each row as it was written.
                defaults.words[name] = text
            else:
                defaults.numbers[name] = float(entry.number)
            if entry.doubt:
                defaults.doubts[name] = entry.doubt
    return defaults


class RowReader:
    """Reads the rows of one table. `marks` are the decimal marks that its cells use."""

    def __init__(
        self, layout: Layout, defaults: Defaults, marks: frozenset[str], instructions: Instructions
    ) -> None:
        self.layout, self.defaults, self.marks = layout, defaults, marks
        self.instructions = instructions
        columns = list(enumerate(layout.columns))
        skipped = {None, "unit", OWN_RESULT, *LABELS} - set(_NAMES_OF_THINGS)
        self._read = [(at, one.name or "", one) for at, one in columns if one.name not in skipped]
        self._own_results = {one.title: at for at, one in columns if one.name == OWN_RESULT}
        accepted = instructions.accepted
        self.accepted_places = {at for at, one in columns if accepted.has("column", one.title)}
        self._target = {name: one for name, one in defaults.facts.items() if name in TARGETS}
        self._sff_place = next((at for at, one in columns if one.name == "sff"), None)
        self._has_voting = any(one.name == "voting" for one in layout.columns)

    def read(self, source: SheetRow, new_places: set[int]) -> RegisterRow:
        """Read a row, with an error for each bad cell. The user has typed those in `new_places`."""
        layout = self.layout
        row = RegisterRow(source.number, source.cells, layout, default_target=self._target)
        row.accepted = self.instructions.accepted.has_row(layout.sheet, row.number)
        width = len(layout.columns)
        if len(row.cells) > width:
            cause = (
                "it has more cells than the header: look for a decimal comma, or a column with "
                f"no name, and then give {option('ignore', f'column:column {width + 1}')}"
            )
            row.errors = (f"{row.label}, column {width + 1}: {cause}",)
            return row
        row.cells += [""] * (width - len(row.cells))
        bad = set()
        denied: set[str] = set()
        for place, name, column in self._read:
            cell = row.cells[place]
            if not cell:
                continue
            if name in _DENIED_WITH and is_nothing(cell):
                denied.update(_DENIED_WITH[name])
            try:
                self._read_cell(row, name, column, place, place in new_places)
            except SymsilError as error:
                row.errors += (f"{row.label}, column {quote(column.title)}: {error}",)
                bad.add(stored_name(name))
        if not row.errors:
            settle_rates(row)
        if not _FIGURES.isdisjoint(row.numbers):
            _settle_figures(row)
        if "tau" in denied:
            denied.remove("tau")
            self._question_untested(row)
        self._add_defaults(row, bad | denied)
        if "voting" not in row.words and "voting" not in bad:
            fix = "write it like 2oo3" if self._has_voting else "give voting=1oo1, or name a column"
            row.refuse("voting", f"it has no voting: {fix}")
        elif not row.errors:
            self._check_as_a_whole(row)
        return row

    def _read_cell(
        self, row: RegisterRow, name: str, column: Column, place: int, new: bool
    ) -> None:
        """Put one cell's value into the row."""
        cell = row.cells[place]
        if name in _NAMES_OF_THINGS:
            if name == "function" or not is_nothing(cell):
                _put(row.facts, name, cell, column, loose=name != "function")
        elif is_nothing(cell):
            return
        elif name in VALUE_LISTS:
            # Where a comma is the decimal mark, semicolons part the values.
            is_one_fraction = re.fullmatch(r"0,\d+", cell) and "." not in self.marks
            uses_commas = "," in self.marks and not self._own_results
            has_decimal_commas = ";" in cell or uses_commas or is_one_fraction
            listed = cell.replace(",", ".").replace(";", ",") if has_decimal_commas else cell
            read_setting(name, listed)
            _put(row.words, name, listed, column)
        elif name not in NUMERIC:
            store = row.words if name in _SHAPE_THE_VALUE else row.facts
            _put(store, name, read_word(name, cell), column)
        elif self._own_results and column.title in PARAMETERS and as_expression(cell) is not None:
            row.words[name] = cell
        else:
            self._read_number(row, name, column, place, new)

    def _read_number(
        self, row: RegisterRow, name: str, column: Column, place: int, new: bool
    ) -> None:
        """Put a quantity into the row, and question it if its unit is in doubt."""
        cell, unit, doubt = row.cells[place], column.unit, None
        if column.unit_place is not None:
            beside = row.cells[column.unit_place]
            if fits(name, beside):
                unit = beside
            elif not is_nothing(beside):
                raise SymsilError(f"{quote(beside)} is no unit of {name}: correct it")
            elif not unit and cell[-1].isdigit():
                doubt = f"{name} has no unit beside it, as other rows have"
        try:
            number, slip = read_cell(name, unit, cell, self.marks)
        except SymsilError:
            has_rates = any(row.cells[at] for at, one, _ in self._read if one in DANGEROUS_RATES)
            if name in CERTIFICATE and has_rates:
                return  # An earlier result may be any text, such as "<1e-5" or "#REF!".
            raise
        if place and _AFTER_A_COMMA.fullmatch(cell) and row.cells[place - 1].isdigit():
            whole = f"{row.cells[place - 1]},{cell}"
            doubt = f"{name}={cell} may be the end of {quote(whole)}, split at its comma."
        if name in TARGETS:
            _put(row.facts, name, repr(number), column)
            return
        _put(row.numbers, _STORED_AS.get(name, name), number, column)
        doubt = doubt or slip
        is_vouched_for = new or row.accepted or place in self.accepted_places
        if doubt and name not in CERTIFICATE and not is_vouched_for:
            sheet = self.layout.sheet
            row.question(
                f"has a doubtful {name}",
                f"{doubt} Give {cell_option(sheet, row.number, place, 'VALUE UNIT')}, or "
                f"{row_option('accept', sheet, row.number)} if it is right",
            )

    def _question_untested(self, row: RegisterRow) -> None:
        """Doubt a row that takes the default interval, though it may say that it has no tests."""
        takes_default = "tau" not in row.numbers and self.defaults.get("tau") is not None
        if takes_default and row.numbers.keys().isdisjoint(CERTIFICATE) and not row.accepted:
            row.question(
                "may never be tested",
                "it takes the default tau, though its own cell may mean that it is never tested: "
                "give its interval with --cell, or --accept the row",
            )

    def _add_defaults(self, row: RegisterRow, barred: set[str]) -> None:
        """Fill in what a row leaves open, but for the `barred` names, such as a bad cell's."""
        defaults, own = self.defaults, {*row.numbers, *row.words, *barred}
        for name, number in defaults.numbers.items():
            if name not in own and own.isdisjoint(_HIDDEN_BY.get(name, ())):
                row.numbers[name] = number
                if name in defaults.doubts and not row.accepted:
                    row.question(f"takes a doubtful {name}", defaults.doubts[name])
        for name, word in defaults.words.items():
            if name not in own:
                row.words[name] = word
        for name, fact in defaults.facts.items():
            if name not in TARGETS and name not in barred:
                row.facts.setdefault(name, fact)

    def _check_as_a_whole(self, row: RegisterRow) -> None:
        """Check what depends on several cells."""
        if "hft" in row.facts:
            check_fault_tolerance(row, int(row.facts.pop("hft")))
        if "groups_in_series" in row.facts:
            row.count = int(row.facts.pop("groups_in_series"))
        if row.accepted:
            return
        check_rates(row, self._stated_sff(row))
        if self._own_results:
            self._heed_own_results(row)

    def _stated_sff(self, row: RegisterRow) -> float | None:
        """The safe failure fraction that a row states, in percent or as a fraction, if any."""
        cell = "" if self._sff_place is None else row.cells[self._sff_place]
        match = re.search(r"\d+(?:[.,]\d+)?", cell)
        if match is None:
            return None
        number = float(match[0].replace(",", "."))
        return number / 100 if number > 1 or "%" in cell else number

    def _heed_own_results(self, row: RegisterRow) -> None:
        """Keep a fault or a doubt that symsil's own output has noted for a row."""
        said = {title: row.cells[place] for title, place in self._own_results.items()}
        fix = f"give {row_option('accept', self.layout.sheet, row.number)} once that is mended"
        if said["errors"]:
            row.refuse("errors", f"it was bad in the register that these results are of: {fix}")
        elif said.get("function_note", "").startswith("incomplete"):
            reason = "is of a function whose total was withheld"
            row.question(reason, f"it {reason}: {fix}")
        elif said.get("function_verdict") == "open":
            reason = "is of a function whose target was left open"
            row.deny_pass(reason, f"it {reason}: {fix}")
        elif said.get("function_note", "").startswith("unsettled"):
            reason = "is of a function that had an unsettled warning"
            row.deny_pass(reason, f"it {reason}: {fix}")


def _put(
    store: dict[str, _Value],
    name: str,
    value: _Value,
    column: Column,
    loose: bool = False,
) -> None:
    """Keep a value. If another column has given it too, they must agree, unless it is `loose`."""
    first = store.setdefault(name, value)
    if first is not value and not loose and not agree(first, value):
        raise SymsilError(
            f"it and an earlier column both give {name}, and they differ: give "
            f"{option('ignore', f'column:{column.title}')}, or ignore the other"
        )


def _settle_figures(row: RegisterRow) -> None:
    """Take a PFD or a PFH as an earlier result if the row has rates, and else as a certificate."""
    numbers = row.numbers
    plain = {name: numbers.pop(name) for name in CERTIFICATE if name in numbers}
    certified = {name: numbers.pop(title) for title, name in _CERTIFIED.items() if title in numbers}
    figures = plain | certified
    rates = [numbers[name] for name in DANGEROUS_RATES if name in numbers and name != "dc"]
    if any(rates) or (rates and not any(figures.values())):
        row.earlier = figures
        return
    for name in DANGEROUS_RATES:
        numbers.pop(name, None)
    numbers |= figures
    voting = read_voting(row.words.setdefault("voting", "1oo1"))
    is_of_a_channel = certified and "beta" in numbers and not voting.diagnostic
    if (voting.k < voting.n or voting.diagnostic) and not is_of_a_channel:
        row.words["voting"] = "1oo1"
        row.warnings += (
            f"its {' and '.join(figures)} is taken as that of the whole {voting}: if it is one "
            "channel's, give a beta, and name the column as in --column PFD=certificate_pfd",
        )
