"""Which rows belong to which safety function, and which functions may therefore miss a group."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from symsil.errors import quote
from symsil.registers.instructions import cell_option, option, row_option
from symsil.registers.records import Effect, Notice, RegisterRow
from symsil.registers.wording.function_names import (
    Key,
    functions_named,
    key_of,
    listed_briefly,
    lookalikes,
    mentioned,
    odd_ones,
)
from symsil.registers.wording.vocabulary import plain

_REMARKS = (None, "description")
_ABOUT_SHARING = re.compile(
    r"\b(?:also|shared?|common (?:with|to)|used (?:in|by)|other sifs?|auch|aussi|ogsa)\b"
)


@dataclass
class Membership:
    """A register's rows by their functions."""

    rows: list[RegisterRow] = field(default_factory=list)
    """All rows, with one that serves several functions once for each."""
    members: dict[Key, list[RegisterRow]] = field(default_factory=lambda: defaultdict(list))
    names: dict[Key, str] = field(default_factory=dict)
    gaps: dict[Key, str] = field(default_factory=dict)
    """For each function that may miss a group, the reason. Under no name is that of all."""
    notices: list[Notice] = field(default_factory=list)

    def keys_of(self, cell: str) -> list[Key]:
        """The functions that a further cell names; none if it names one that is unknown."""
        if key_of(cell) in self.names:
            return [key_of(cell)]
        keys = list(functions_named([cell])[cell])
        return keys if all(key in self.names for key in keys) else []


def sort_by_function(rows: Sequence[RegisterRow]) -> Membership:
    """Give each function its rows. One that names several functions counts in each."""
    found = Membership()
    named = functions_named(dict.fromkeys(row.facts.get("function", "") for row in rows))
    unnamed = []
    for row in rows:
        functions = named[row.facts.get("function", "")]
        if not functions:
            found.rows.append(row)
            unnamed.append(row)
        for key, name in functions.items():
            member = row
            if len(functions) > 1:
                member = replace(row, facts={**row.facts, "function": name}, is_shared=True)
            found.rows.append(member)
            found.members[key].append(member)
            found.names.setdefault(key, name)
    if found.names:
        _question_unnamed(unnamed, found)
        _question_lookalikes(found, named)
        _question_odd_ones(found)
        _question_mentions(rows, found, named)
    return found


def _function_place(row: RegisterRow) -> int | None:
    names = [column.name for column in row.layout.columns]
    return names.index("function") if "function" in names else None


def _question_unnamed(rows: Sequence[RegisterRow], found: Membership) -> None:
    """A row that names no function may belong to any, unless the user accepts that it has none."""
    for row in rows:
        if len(row.cells) > len(row.layout.columns):
            # In a row with too many cells, any of them may be the function.
            keys = [key for key in map(key_of, row.cells) if key in found.names]
            found.gaps |= dict.fromkeys(keys or [()], f"{row.label} is bad")
        elif not row.accepted:
            sheet, place = row.layout.sheet, _function_place(row)
            fix = "give --column TITLE=function"
            if place is not None:
                title = row.layout.title_of("function")
                fix = (
                    f"give {cell_option(sheet, row.number, place, 'NAME')}, or "
                    f"{option('accept', f'column:{title}')} if an empty cell repeats the one above"
                )
            none = row_option("accept", sheet, row.number)
            row.warnings += (f"it names no function: {fix}, or {none} if it has none",)
            found.gaps.setdefault((), f"{row.label} names no function, and may belong to it")


def _question_lookalikes(found: Membership, named: Mapping[str, object]) -> None:
    """Two functions whose names are much alike may be one."""
    for first, second in dict.fromkeys(lookalikes(found.names, named)):
        row = found.members[second][0]
        place = _function_place(row)
        if row.accepted or place is None:
            continue
        sheet, name = row.layout.sheet, found.names[first]
        row.warnings += (
            f"its function {quote(found.names[second])} may be {quote(name)}: give "
            f"{cell_option(sheet, row.number, place, name)}, or "
            f"{row_option('accept', sheet, row.number)} if they are two",
        )
        reason = f"{quote(name)} and {quote(found.names[second])} may be one function"
        found.gaps.setdefault(first, reason)
        found.gaps.setdefault(second, reason)


def _question_odd_ones(found: Membership) -> None:
    """A name that is unlike all others may be that of a shared part, and of no function."""
    for key in odd_ones(found.names):
        row = found.members[key][0]
        if not row.accepted:
            sheet, place = row.layout.sheet, _function_place(row) or 0
            row.warnings += (
                f"{quote(found.names[key])} is unlike the names of the other functions: give "
                f"{cell_option(sheet, row.number, place, 'NAMES')}, or "
                f"{row_option('accept', sheet, row.number)} if it is one",
            )
            found.gaps.setdefault((), f"{row.label} may name no function, and belong to it")


def _question_mentions(
    rows: Sequence[RegisterRow], found: Membership, named: Mapping[str, Mapping[Key, str]]
) -> None:
    """A row whose remarks mention another function may serve that too."""
    remarks = {
        layout: [
            place
            for place, column in enumerate(layout.columns)
            if column.name in _REMARKS and not column.ignored
        ]
        for layout in {row.layout for row in rows}
    }
    sharing = {
        layout: [at for at in places if _ABOUT_SHARING.search(plain(layout.columns[at].title))]
        for layout, places in remarks.items()
    }
    for row in rows:
        if not remarks[row.layout] or row.accepted:
            continue
        own = named[row.facts.get("function", "")]
        text = " ".join(row.cells[place] for place in remarks[row.layout])
        others = mentioned(text, found.names)
        for place in sharing[row.layout]:
            others |= listed_briefly(row.cells[place], own, found.names)
        for key in sorted(others - own.keys()):
            sheet, place = row.layout.sheet, _function_place(row) or 0
            both = ", ".join([*own.values(), found.names[key]])
            found.notices.append(
                Notice(
                    f"{row.label} mentions {quote(found.names[key])}, and may belong to it",
                    f"give {cell_option(sheet, row.number, place, both)} if it does, and else "
                    f"{row_option('accept', sheet, row.number)}",
                    Effect.NO_TOTAL,
                    found.names[key],
                )
            )
