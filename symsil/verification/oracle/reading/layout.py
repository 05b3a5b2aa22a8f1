"""The shape of a voting or a structure: its votes, what copies what, and what is shared."""

import re
import unicodedata
from collections import Counter
from typing import NamedTuple

from symsil.errors import Skipped
from symsil.quantities.expressions import NAME, spell
from symsil.records.origin import WrittenItem

_MAX_PATHS = 100_000
_MAX_LEVELS = 100


class Vote(NamedTuple):
    """k of n members must work."""

    k: int
    n: int
    series: bool = False
    diagnostic: bool = False

    def failures_needed(self, spurious: bool) -> int:
        """How many members must fail to trip the group, or else to defeat it."""
        if self.series:
            return 1
        if spurious and self.diagnostic:
            return self.n
        return self.k if spurious else self.n - self.k + 1


def vote_of(group: WrittenItem) -> Vote:
    """Read a group's vote. In any spelling of koon, the first number is k and the second n."""
    word, count = group.vote.strip().lower(), len(group.members)
    if word == "series":
        return Vote(count, count, series=True)
    if word == "parallel":
        return Vote(1, count)
    k, n = re.findall(r"\d+", word)
    return Vote(int(k), int(n), diagnostic=word.endswith("d"))


def is_channel(item: WrittenItem) -> bool:
    """Whether an item is a component, or only components in series."""
    return not item.vote or (vote_of(item).series and all(map(is_channel, item.members)))


class Layout:
    """How the items under a top item lie to each other."""

    def __init__(self, top: WrittenItem) -> None:
        self.top = top
        self.under: dict[WrittenItem, dict[WrittenItem, None]] = {}
        """For each item, all that lie under it. Members come before their groups."""
        self.height: dict[WrittenItem, int] = {}
        """How many levels of groups each item is above its deepest component."""
        self.copier: dict[WrittenItem, WrittenItem | None] = {}
        """The nearest group that holds copies of each item."""
        self._visit(top, None)
        self.items = list(self.under)
        self._skip_if_too_large()
        self._over: dict[WrittenItem, list[WrittenItem]] = {item: [] for item in self.items}
        for group, inside in self.under.items():
            for item in inside:
                self._over[item].append(group)
        self.components = [item for item in self.items if not item.vote]
        self.uses = Counter(member for item in self.items for member in item.members)
        self.keys = _keys(self.items)
        """How each item's name is spelt in the names of arguments."""

    def _skip_if_too_large(self) -> None:
        """Give up on a model that the numerics could not follow in any useful time."""
        paths: dict[WrittenItem, int] = {}
        for item in self.items:
            paths[item] = sum(paths[member] for member in item.members) or 1
        if paths[self.top] > _MAX_PATHS:
            raise Skipped("too many paths lead to the shared items for the numerics to follow each")
        if self.height[self.top] > _MAX_LEVELS:
            raise Skipped("the groups nest too deeply for the numerics")

    def _visit(self, item: WrittenItem, copier: WrittenItem | None) -> None:
        if item in self.under:
            return
        inside: dict[WrittenItem, None] = {}
        for member in item.members:
            self._visit(member, copier if item.listed else item)
            inside |= {**self.under[member], member: None}
        self.under[item], self.copier[item] = inside, copier
        self.height[item] = max((1 + self.height[member] for member in item.members), default=0)

    def groups_over(self, item: WrittenItem) -> list[WrittenItem]:
        """The groups that hold an item, directly or not."""
        return self._over[item]


def _keys(items: list[WrittenItem]) -> dict[WrittenItem, str]:
    """Spell each name in ASCII letters, digits and _. Those that come out alike are numbered."""
    plain = [item for item in items if NAME.fullmatch(item.name)]
    keys: dict[WrittenItem, str] = {}
    taken: set[str] = set()
    for item in dict.fromkeys([*plain, *items]):
        letters = unicodedata.normalize("NFKD", spell(item.name)).encode("ascii", "ignore").decode()
        stem = "_".join(re.findall("[A-Za-z0-9]+", letters)) or "item"
        if stem[0].isdigit():
            stem = f"item_{stem}"
        key, number = stem, 1
        while key in taken:
            number += 1
            key = f"{stem}_{number}"
        keys[item] = key
        taken.add(key)
    return keys
