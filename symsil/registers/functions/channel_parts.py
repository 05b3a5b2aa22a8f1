"""Rows that look like the parts of one channel, in a register that does not say which are.

A solenoid, an actuator and a valve that are each voted 1oo2 are most likely parts of two legs.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from symsil.model.voting import read_voting
from symsil.registers.records import RegisterRow
from symsil.registers.wording.vocabulary import plain


class _Part(NamedTuple):
    """A kind of device: the end of the function that it is at, its usual tags and its names."""

    end: str
    tags: str
    words: str


_PARTS = {
    "solenoid": _Part(
        "final", "sov|sv|[xehsu]y|[a-z]zy", "solenoid|pilot|magnetventil|electrovanne"
    ),
    "actuator": _Part("final", "act|xa", "actuator|antrieb|actionneur|aktuator"),
    "exhaust": _Part("final", "qev?", "quick exhaust|booster"),
    "valve": _Part("final", "[a-z]{1,3}v", "valve|ventil|vanne|kugelhahn"),
    "barrier": _Part("sensing", "[pltfa]y", "barrier|isolator|trip amp|trenner"),
    "connection": _Part("sensing", "[pltfa]e", "impulse line|remote seal|thermocouple"),
    "transmitter": _Part("sensing", "[pltfa][dzsi]{0,2}t", "transmitter|transmetteur|messumformer"),
}
"""A name is looked up in this order, so that a solenoid valve is a solenoid."""
_TAG = re.compile(r"(?:\d+[ -]?)?(?P<letters>[a-z]+)[ -]?(?P<loop>\d+).*")


class Lookalike(NamedTuple):
    """Rows of one redundant voting that are unlike parts, and whether each part comes only once."""

    rows: list[RegisterRow]
    is_one_channel: bool


def likely_channels(rows: Sequence[RegisterRow]) -> Iterator[Lookalike]:
    """Find the unlike parts of one redundant voting, at one end of a function.

    Where a part comes several times, the loop numbers in the tags sort them into channels.
    """
    voted = defaultdict(list)
    for row in rows:
        voted[row.words["voting"], row.measure].append(row)
    for (text, _), alike in voted.items():
        if len(alike) == 1 or (voting := read_voting(text)).k == voting.n:
            continue
        parts = {row: part for row in alike if (part := _part_of(row))}
        for end in "sensing", "final":
            yield from _channels({row: one for row, one in parts.items() if _PARTS[one].end == end})


def _channels(parts: dict[RegisterRow, str]) -> Iterator[Lookalike]:
    """Sort the rows at one end, each given with its part, into channels."""
    kinds = len(set(parts.values()))
    if kinds <= 1:
        return
    if kinds == len(parts):
        yield Lookalike(list(parts), is_one_channel=True)
        return
    loops = defaultdict(list)
    for row in parts:
        tag = _TAG.fullmatch(plain(row.facts.get("tag", "")))
        loops[tag["loop"] if tag else ""].append(row)
    if all(1 < len(own) == len({parts[row] for row in own}) for own in loops.values()):
        yield from (Lookalike(own, is_one_channel=True) for own in loops.values())
    else:
        yield Lookalike(list(parts), is_one_channel=False)


def _part_of(row: RegisterRow) -> str | None:
    """The kind of a row's device, by the letters of its tag or else by the words in its cells."""
    if tag := _TAG.fullmatch(plain(row.facts.get("tag", ""))):
        for name, part in _PARTS.items():
            if re.fullmatch(part.tags, tag["letters"]):
                return name
    cells = zip(row.layout.columns, row.cells, strict=False)
    text = plain(
        " ".join(cell for one, cell in cells if one.name in (None, "tag", "description", "label"))
    )
    return next((name for name, part in _PARTS.items() if re.search(part.words, text)), None)
