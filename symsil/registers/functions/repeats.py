"""Rows that may count one group several times, which makes a total too high."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

from symsil.errors import quote
from symsil.model.voting import read_voting
from symsil.registers.instructions import row_option
from symsil.registers.records import Notice, RegisterRow

_ONE_DEVICE = re.compile(r"(?P<kind>(?:\d+-?)?[A-Za-z]+)[ -]?\d+(?:-?[A-Za-z])?")
_TELL_PARTS_APART = (None, "description", "subsystem", "assembly")


def repeated_rows(function: str, rows: Sequence[RegisterRow]) -> Iterator[Notice]:
    """A notice of each row of a function that repeats another, or may be another's channel."""
    firsts: dict[Hashable, RegisterRow] = {}
    for row in rows:
        if row.errors:
            continue
        first = firsts.setdefault((row.measure, _identity(row)), row)
        if first is row or row.accepted:
            continue
        if first.cells == row.cells:
            finding = f"{row.label} repeats {first.label}"
        elif first.facts.get("tag") and not _are_other_models(first, row):
            finding = f"{row.label} has the tag of {first.label}"
        else:
            continue
        yield Notice(
            f"{finding}, and both count in {quote(function)}",
            f"give {_for_rows('ignore', [first])} if they are one group and that row is not "
            f"wanted, and else {_for_rows('accept', [row])}",
        )
    yield from _rows_of_channels(function, list(firsts.values()))


def _identity(row: RegisterRow) -> Hashable:
    """What a row stands for: its tag with the words that describe it, or else all its cells."""
    if "tag" not in row.facts:
        return tuple(row.cells)
    cells = zip(row.layout.columns, row.cells, strict=False)
    return row.facts["tag"], *(cell for one, cell in cells if one.name in _TELL_PARTS_APART)


def _are_other_models(first: RegisterRow, second: RegisterRow) -> bool:
    """Whether two rows of one tag name two models, as a valve's and its actuator's do."""
    cells = zip(first.layout.columns, first.cells, second.cells, strict=False)
    return any(one != other for column, one, other in cells if "model" in column.title.lower())


def _rows_of_channels(function: str, rows: Sequence[RegisterRow]) -> Iterator[Notice]:
    """A notice of each n alike rows of a koon voting, each with the tag of a single device."""
    alike = defaultdict(list)
    for row in rows:
        is_voted = row.words["voting"] != "1oo1" and not row.accepted
        if is_voted and (tag := _ONE_DEVICE.fullmatch(row.facts.get("tag", ""))):
            values = frozenset(row.numbers.items())
            alike[row.words["voting"], row.measure, tag["kind"], values].append(row)
    for (voting, *_), own in alike.items():
        if len(own) > 1 and len(own) == read_voting(voting).n:
            labels = ", ".join(row.label for row in own)
            yield Notice(
                f"{labels} of {quote(function)} each count as a whole {voting} group",
                f"give {_for_rows('ignore', own[1:])} if they are the channels of one, and else "
                f"{_for_rows('accept', own)}",
            )


def _for_rows(flag: str, rows: Sequence[RegisterRow]) -> str:
    """--ignore or --accept for each of these rows."""
    return " ".join(row_option(flag, row.layout.sheet, row.number) for row in rows)
