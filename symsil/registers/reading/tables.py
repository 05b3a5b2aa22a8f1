"""Finding the tables on a sheet: the title lines, the header and the body of each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from symsil.registers.files.sheets import SheetRow
from symsil.registers.instructions import Instructions
from symsil.registers.wording.function_names import is_labelled
from symsil.registers.wording.spellings import (
    NUMERIC,
    holds_a_number,
    is_number,
    is_unit,
    voting_in,
)
from symsil.registers.wording.titles import Title, read_meaning, read_title, unit_in
from symsil.registers.wording.vocabulary import LABELS, TARGETS
from symsil.registers.wording.words import is_readable, is_word

TITLE_ROWS = 100
"""The first header is looked for in this many rows."""
_MOST_FURTHER_ROWS = 2
"""A header has at most this many rows above its main one, and as many below."""


@dataclass(frozen=True)
class Table:
    """One table, as the rows of the sheet that make it up."""

    titles: list[SheetRow]
    header: list[SheetRow]
    main: SheetRow
    """The row of the header that names the voting."""
    body: list[SheetRow]


class Statement(NamedTuple):
    """A value with its label, in a line that is no row of a table: "Mission time: 15 years"."""

    label: str
    title: Title
    value: str


class TableFinder:
    """Tells headers from titles and data. Unless `needs_voting`, a header may lack that column."""

    def __init__(self, instructions: Instructions, needs_voting: bool = True) -> None:
        self.instructions, self.needs_voting = instructions, needs_voting

    def title(self, text: str, place: int | None = None) -> Title:
        """What a title means, by the user's word or else by the vocabulary."""
        names = [text] if place is None else [text, f"column {place + 1}"]
        meaning = self.instructions.meaning_of(*names)
        return read_meaning(meaning) if meaning else read_title(text)

    def names(self, cells: Sequence[str]) -> set[str]:
        """The inputs that these cells name, if they are titles."""
        found = {self.title(cell).name for cell in cells if cell}
        return {name for name in found if name and name not in LABELS}

    def score(self, cells: Sequence[str]) -> int:
        """How much some cells look like a header."""
        return len(self.names(cells))

    def tables(self, rows: Sequence[SheetRow]) -> list[Table]:
        """Split a sheet's rows into its tables. It has none if no header is near its top."""
        tables: list[Table] = []
        loose: list[SheetRow] = []
        place, voting_place = 0, None
        while place < len(rows) and (tables or place < TITLE_ROWS):
            row = rows[place]
            place += 1
            is_data = voting_place is not None and voting_in(cell_at(row, voting_place))
            lower = None if is_data else self._lower_rows(row, rows[place : place + 2])
            if lower is None:
                loose.append(row)
                continue
            upper = self._take_upper_rows(loose, row)
            titles = self._take_titles(loose) if tables else loose
            loose = []
            tables.append(Table(titles, [*upper, row, *lower], row, loose))
            place += len(lower)
            named = [self.title(cell, at).name for at, cell in enumerate(row.cells)]
            voting_place = named.index("voting") if "voting" in named else None
        return tables

    def _lower_rows(self, row: SheetRow, below: Sequence[SheetRow]) -> list[SheetRow] | None:
        """The rest of the header, if this is its main row; None if it is not."""
        names = {self.title(cell, at).name for at, cell in enumerate(row.cells) if cell}
        names -= {None, *LABELS}
        if not names or any(map(voting_in, row.cells)):
            return None
        lower = []
        for one in below:
            own = [cell for at, cell in enumerate(one.cells) if cell and cell != cell_at(row, at)]
            says_more = any(unit_in(cell) or self.title(cell).name in NUMERIC for cell in own)
            is_a_header = self.score(own) > 1 and "voting" in self.names(own)
            if is_a_header and len(self.names(one.cells)) >= len(names):
                return None
            if not says_more or not _is_wordy(own) or not any(one.cells[1:]):
                break
            lower.append(one)
        names |= {name for one in lower for name in self.names(one.cells)}
        if "voting" in names and len(names) > 1:
            return lower
        if "function" in names and names - {"function"} and names - {"function"} <= TARGETS.keys():
            return lower if _is_wordy(row.cells) and not self.statements(row.cells[:1]) else None
        has_figures = not names.isdisjoint(NUMERIC) and len(row.cells) > 1
        return lower if has_figures and not self.needs_voting and _is_wordy(row.cells) else None

    def _take_upper_rows(self, above: list[SheetRow], main: SheetRow) -> list[SheetRow]:
        """Take the rows that belong to a header from the end of those above it."""
        upper: list[SheetRow] = []
        while above and len(upper) < _MOST_FURTHER_ROWS:
            cells = above[-1].cells
            may_be_titles = self.score(cells) > 1 or any(map(unit_in, cells))
            is_statement = bool(self.statements(cells)) and not may_be_titles
            is_near = main.number - above[-1].number <= len(upper) + 2
            if not any(cells[1:]) or not _is_wordy(cells) or is_statement or not is_near:
                break
            upper.insert(0, above.pop())
        return upper

    def _take_titles(self, above: list[SheetRow]) -> list[SheetRow]:
        """Take the title lines of a later table from the end of the one before it."""
        titles: list[SheetRow] = []
        while above and self._is_title_line(above[-1].cells):
            titles.insert(0, above.pop())
        return titles

    def _is_title_line(self, cells: Sequence[str]) -> bool:
        """Whether a line is a lone text, or states values, perhaps after a function's name."""
        stated = cells[1:] if is_labelled(cells[0]) else cells
        return len(cells) == 1 or bool(self.statements(stated))

    def statements(self, cells: Sequence[str]) -> list[Statement]:
        """The values in a line that starts with a known label and its value; else nothing."""
        found = self.labelled(cells)
        name = found[0].title.name if found else None
        is_input = name is not None and (name in NUMERIC or is_word(name))
        is_readable_input = is_input and name and is_readable(name, found[0].value)
        return found if is_readable_input or name in ("function", "label") else []

    def labelled(self, cells: Sequence[str]) -> list[Statement]:
        """Split a line into labels and their values. Any other text is a value with no label."""
        texts: list[str] = []
        for cell in filter(None, cells):
            label, *rest = re.split(r"\s*[:=]\s*", cell, maxsplit=1)
            is_pair = rest and (self.title(label).name or is_number(rest[0]))
            texts += filter(None, [label, *rest] if is_pair else [cell])
        found = []
        while texts:
            text = texts.pop(0)
            title = self.title(text.rstrip(": "))
            takes_words = title.name is not None and title.name not in NUMERIC
            if not texts or is_number(text) or not (takes_words or is_number(texts[0])):
                found.append(Statement("", Title(), text))
                continue
            value = texts.pop(0)
            if texts and is_unit(texts[0]) and title.name in NUMERIC:
                title = Title(title.name, texts.pop(0).strip("[]() "))
            found.append(Statement(text.rstrip(": "), title, value))
        return found


def cell_at(row: SheetRow, place: int) -> str:
    """A row's cell, which is empty past the row's end."""
    return row.cells[place] if place < len(row.cells) else ""


def _is_wordy(cells: Sequence[str]) -> bool:
    """Whether a row holds only words and units, as the rows of a header do."""
    return not any(holds_a_number(cell) and not unit_in(cell) for cell in cells) and not any(
        is_number(cell) and not is_unit(cell) for cell in cells
    )
