"""The model of a safety function, built from its rows: the Structure that its file would give."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from symsil.model.items import Component, Group, Item
from symsil.model.stated_values import NOTES
from symsil.model.structure import Structure
from symsil.model.voting import read_voting
from symsil.quantities.cause_factors import FACTOR_LISTS
from symsil.quantities.parameters import BETAS
from symsil.quantities.size_limits import MAX_NOTE, MAX_TEXT
from symsil.registers.records import RegisterRow
from symsil.registers.wording.vocabulary import TRAITS

OF_THE_GROUP = ("voting", "method", "testing", "replacement", "test_outage", *FACTOR_LISTS)
"""The words that hold for a whole group, and so must be the same in all rows of an assembly."""
_NO_SETTINGS = ("voting", "method", "measure")


@dataclass(slots=True, eq=False)
class Block:
    """One voted group of a function: a row, or the rows of an assembly, which form its channel."""

    rows: list[RegisterRow]
    value: float | None = None
    exact: float | None = None
    time_failed: float = 0
    fault: str = ""
    """Why an assembly has no value."""

    @property
    def name(self) -> str:
        """Its assembly's name, or else its row's."""
        return self.rows[0].facts.get("assembly") or name_of(self.rows[0])


def name_of(row: RegisterRow) -> str:
    """A row's tag, or else where it stands."""
    return row.facts.get("tag") or row.label


class _Names:
    """Hands out the names of a structure's items, each once."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def new(self, wanted: str) -> str:
        stem = printable(wanted)[: MAX_TEXT - 10].strip() or "item"
        name, number = stem, 1
        while name in self._taken:
            number += 1
            name = f"{stem} ({number})"
        self._taken.add(name)
        return name


def printable(text: str) -> str:
    """A user's text, with a space for each line break or control character."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def structure_of(name: str, blocks: Sequence[Block]) -> Structure:
    """The structure that has these groups in series."""
    names = _Names()
    own_name = names.new(name)
    members = [item for block in blocks for item in _groups(block, names)]
    return Structure(Group(own_name, "series", members))


def _groups(block: Block, names: _Names) -> Iterator[Item]:
    """A block's group; or as many of them as its one row stands for."""
    is_assembly = len(block.rows) > 1
    for _ in range(1 if is_assembly else block.rows[0].count):
        parts = [
            Component(names.new(name_of(row)), **_settings(row), **_notes(row))
            for row in block.rows
            for _ in range(row.count if is_assembly else 1)
        ]
        yield _voted(block, parts, names)


def _voted(block: Block, parts: Sequence[Component], names: _Names) -> Item:
    """The vote over copies of a channel that has these components in series."""
    words = block.rows[0].words
    channel = parts[0] if len(parts) == 1 else Group(names.new(block.name), "series", parts)
    if words["voting"] == "1oo1":
        return channel
    own = {name: words[name] for name in OF_THE_GROUP if name in words and name not in _NO_SETTINGS}
    return Group(names.new(f"{block.name} {words['voting']}"), words["voting"], channel, **own)


def _notes(row: RegisterRow) -> dict[str, str]:
    """A row's description and the source of its data, for a report."""
    cells = zip(row.layout.columns, row.cells, strict=False)
    return {
        one.name: printable(cell)[:MAX_NOTE]
        for one, cell in cells
        if one.name and one.name in NOTES
    }


def _settings(row: RegisterRow) -> dict[str, object]:
    """The settings of a row's component. With no other channel, it has no common cause."""
    traits = {name: row.facts[name] for name in TRAITS if name in row.facts}
    left_out = {*OF_THE_GROUP, *_NO_SETTINGS}
    if read_voting(row.words["voting"]).n == 1:
        left_out.update(BETAS)
    given = {**row.words, **row.numbers, **traits}
    return {name: value for name, value in given.items() if name not in left_out}


@dataclass(frozen=True)
class AlikeBlocks:
    """Blocks that differ only in their numbers, as one structure and arrays for its overrides."""

    structure: Structure
    arrays: dict[str, object]

    @classmethod
    def of(cls, blocks: Sequence[Block]) -> "AlikeBlocks":
        """Build the first block's structure, and an array for each number that differs."""
        first = blocks[0]
        parts, arrays = [], {}
        for place, row in enumerate(first.rows):
            settings = _settings(row)
            columns = {
                name: np.array([block.rows[place].numbers[name] for block in blocks])
                for name in row.numbers
                if name in settings
            }
            for copy in range(row.count if len(first.rows) > 1 else 1):
                part = Component(f"part{place}x{copy}", **settings)
                parts.append(part)
                for name, values in columns.items():
                    if (values != values[0]).any():
                        arrays[f"{part.name}.{name}"] = values
        return cls(Structure(_voted(first, parts, _Names())), dict(arrays))
