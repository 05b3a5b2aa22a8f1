"""The lines above a header and the notes among the rows: values for all rows, or notices."""

import re
import shlex
from collections.abc import Sequence

from symsil.errors import SymsilError, quote
from symsil.registers.files.sheets import SheetRow
from symsil.registers.instructions import option, row_option
from symsil.registers.reading.agreement import agree
from symsil.registers.reading.rows import Defaults, stored_name
from symsil.registers.reading.tables import Statement, TableFinder
from symsil.registers.records import Effect, Notice, row_label
from symsil.registers.wording.cells import read_cell
from symsil.registers.wording.remarks import may_hold_an_input
from symsil.registers.wording.spellings import (
    NUMERIC,
    in_english,
    is_nothing,
    is_number,
    voting_in,
)
from symsil.registers.wording.titles import fits
from symsil.registers.wording.vocabulary import LABELS
from symsil.registers.wording.words import is_word, read_word

_NOT_FOR_ALL_ROWS = (
    "pfd",
    "pfh",
    "quantity",
    "groups_in_series",
    "hft",
    "assembly",
    "unit",
    "mttf_s",
)
_SMALL_NUMBER = re.compile(r"e-\d|^0[.,]00")


def read_title_lines(
    lines: Sequence[SheetRow],
    sheet: str,
    given: Defaults,
    defaults: Defaults,
    marks: frozenset[str],
    finder: TableFinder,
) -> list[Notice]:
    """Add the values that these lines state to `defaults`. Those `given` by the user go first."""
    notices = []
    stated = Defaults()
    for line in lines:
        ignore = row_option("ignore", sheet, line.number)
        where = f"the title line in {row_label(sheet, line.number)}"
        found = finder.labelled(line.cells)
        unread = []
        for one in found:
            name = one.title.name
            if name in LABELS or is_nothing(one.value):
                continue
            try:
                value, doubt = _value_of(one, marks)
            except SymsilError:
                unread += [one] if may_hold_an_input(one.value) else []
                continue
            assert name is not None
            other = given.get(name) if given.get(name) is not None else stated.get(name)
            if other is None:
                stated.put(name, value)
                defaults.put(name, value)
                defaults.doubts.pop(stored_name(name), None)
                if doubt:
                    fix = option("column", f"{one.label}={name} [UNIT]")
                    defaults.doubts[stored_name(name)] = f"{where}: {doubt} Give {fix}"
            elif not agree(other, value) and other != str(value):
                finding = f"{where} is NOT read, as {name} has another value already"
                effect = Effect.NO_TOTAL if name == "function" else Effect.NO_PASS
                notices.append(Notice(finding, f"give one value, or {ignore}", effect))
        if unread:
            first = unread[0]
            meaning = f"{option('column', f'{first.label}=NAME')}" if first.label else "NAME=VALUE"
            advice = f"give {meaning} if it is an input, or {ignore}"
            finding = f"{where} is NOT read, though it holds {quote(first.value)}"
            effect = Effect.NO_TOTAL if may_be_a_group(line.cells) else Effect.NO_PASS
            notices.append(Notice(finding, advice, effect))
    return notices


def _value_of(statement: Statement, marks: frozenset[str]) -> tuple[float | str, str | None]:
    """A statement's value and any doubt about it. It is refused unless it can hold for all rows."""
    name, unit = statement.title
    if name is None or name in _NOT_FOR_ALL_ROWS or (unit and not fits(name, unit)):
        raise SymsilError("it is no value for all rows")
    if name in NUMERIC:
        return read_cell(name, unit, statement.value, marks)
    if name == "function":
        return statement.value, None
    if not is_word(name):
        raise SymsilError("it is no value for all rows")
    return read_word(name, statement.value), None


def may_be_a_group(cells: Sequence[str]) -> bool:
    """Whether some cells hold what only a group would: a voting, a failure rate or a PFD."""
    texts = [in_english(cell) for cell in cells if cell and is_number(cell)]
    return any(voting_in(text) or _SMALL_NUMBER.search(text) or "fit" in text for text in texts)


def as_setting(statements: Sequence[Statement]) -> str:
    """The NAME=VALUE that gives the first input among some statements; a pattern if none does."""
    for one in statements:
        if one.title.name in NUMERIC and one.title.name not in _NOT_FOR_ALL_ROWS:
            return f"{one.title.name}={shlex.quote(f'{one.value} {one.title.unit}'.strip())}"
    return "NAME=VALUE"
