"""The state of a gate whose members share items, from its minimal cut sets.

The cut sets are never listed. They are held as a graph in which equal remainders are stored once
(Rauzy 1993), so four trains of eight items take some 32 nodes for their 4096 sets.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from symsil.errors import Skipped
from symsil.verification.oracle.gates import NumericGate, Tree
from symsil.verification.oracle.instants.arithmetic import Numbers
from symsil.verification.oracle.instants.votes import State

_MAX_NODES = 100_000
_NEVER, _ALWAYS = 0, 1
"""The family with no set, and the one with just the empty set."""


class _Split(NamedTuple):
    """A family of sets, split by its first item."""

    item: float
    without: int
    """The family of the sets that lack the item."""
    rest: int
    """The family of what the other sets hold besides the item."""


class _Pivot(NamedTuple):
    """An item, and the families that are left if it is sound and if it has failed."""

    item: int
    sound: int
    failed: int


class CutSets:
    """A gate's minimal cut sets over independent items. A family of sets is known by a number."""

    def __init__(self, gate: NumericGate, items: Sequence[Tree]) -> None:
        self._splits = [_Split(np.inf, family, _NEVER) for family in (_NEVER, _ALWAYS)]
        self._numbers: dict[_Split, int] = {}
        self._either, self._both = cache(self._union), cache(self._product)
        self._unless = cache(self._not_holding)
        known = {item: self._family(i, _NEVER, _ALWAYS) for i, item in enumerate(items)}
        self._top = self._of(gate, known)

    @property
    def size(self) -> int:
        """The number of families in the graph of the gate's cut sets."""
        found, pending = {_NEVER, _ALWAYS}, [self._top]
        while pending:
            if (family := pending.pop()) not in found:
                found.add(family)
                pending += [self._splits[family].without, self._splits[family].rest]
        return len(found)

    def _of(self, node: Tree, known: dict[Tree, int]) -> int:
        """The minimal cut sets of a node. `at_least[j]` are those that fail j of its members."""
        if node not in known:
            assert isinstance(node, NumericGate)
            at_least = [_ALWAYS] + [_NEVER] * node.order
            for member in reversed(node.members):
                own = self._of(member, known)
                for j in range(node.order, 0, -1):
                    at_least[j] = self._either(at_least[j], self._both(own, at_least[j - 1]))
            known[node] = at_least[-1]
        return known[node]

    def _family(self, item: float, without: int, rest: int) -> int:
        """The number of the family with these parts."""
        if rest == _NEVER:
            return without
        split = _Split(item, without, rest)
        if split not in self._numbers:
            if len(self._splits) > _MAX_NODES:
                raise Skipped("the members share too many items to work out their cut sets")
            self._numbers[split] = len(self._splits)
            self._splits.append(split)
        return self._numbers[split]

    def _aligned(self, one: int, other: int) -> list[_Split]:
        """Two families, split by the first item that either has."""
        item = min(self._splits[one].item, self._splits[other].item)
        return [
            self._splits[own] if self._splits[own].item == item else _Split(item, own, _NEVER)
            for own in (one, other)
        ]

    def _minimal(self, item: float, without: int, rest: int) -> int:
        """The family with these parts, less the sets with the item that hold one without it."""
        return self._family(item, without, self._unless(rest, without))

    def _union(self, one: int, other: int) -> int:
        """The minimal sets among those of two families."""
        if _ALWAYS in (one, other):
            return _ALWAYS
        if one in (_NEVER, other) or other == _NEVER:
            return max(one, other)
        a, b = self._aligned(one, other)
        return self._minimal(
            a.item, self._either(a.without, b.without), self._either(a.rest, b.rest)
        )

    def _product(self, one: int, other: int) -> int:
        """The minimal sets that hold a set of each family."""
        if _NEVER in (one, other):
            return _NEVER
        if one in (_ALWAYS, other) or other == _ALWAYS:
            return max(one, other)
        a, b = self._aligned(one, other)
        rest = self._both(self._either(a.rest, a.without), self._either(b.rest, b.without))
        return self._minimal(a.item, self._both(a.without, b.without), rest)

    def _not_holding(self, one: int, other: int) -> int:
        """The sets of one family that hold no set of the other."""
        if one in (_NEVER, other) or other == _ALWAYS:
            return _NEVER
        if one == _ALWAYS or other == _NEVER:
            return one
        a, b = self._aligned(one, other)
        rest = self._unless(self._unless(a.rest, b.rest), b.without)
        return self._family(a.item, self._unless(a.without, b.without), rest)

    def _pivot(self, split: _Split) -> _Pivot:
        return _Pivot(int(split.item), split.without, self._either(split.without, split.rest))

    def summed(self, states: Sequence[State]) -> State:
        """The rare-event sum over the cut sets."""
        known = {_NEVER: State(1, 0, 0), _ALWAYS: State(1, 1, 0)}

        def state(family: int) -> State:
            if family not in known:
                split = self._splits[family]
                item, lack, rest = states[int(split.item)], state(split.without), state(split.rest)
                rate = lack.rate + item.down * rest.rate + item.rate * rest.down
                known[family] = State(1, lack.down + item.down * rest.down, rate)
            return known[family]

        result = state(self._top)
        known.clear()
        return result

    def exact(self, states: Sequence[State]) -> State:
        """The exact state, by conditioning on one item at a time."""
        known = {_NEVER: State(1, 0, 0), _ALWAYS: State(0, 1, 0)}

        def state(family: int) -> State:
            if family not in known:
                pivot = self._pivot(self._splits[family])
                known[family] = _mixed(states[pivot.item], state(pivot.failed), state(pivot.sound))
            return known[family]

        result = state(self._top)
        known.clear()
        return result

    def stopping_rate(self, stops: Sequence[State], downs: Sequence[Numbers]) -> Numbers:
        """The exact frequency of the entries at which detected failures suffice to fail the gate.

        In `stops`, an item's `down` and `rate` count only the modes that stop the plant. `downs`
        is its probability of being down by any mode.
        """

        @cache
        def chance(down: int, stopped: int) -> Numbers:
            """The probability that no set of `down` is down, while one of `stopped` is stopped."""
            if down in (_ALWAYS, stopped) or stopped == _NEVER:
                return 0
            if down == _NEVER and stopped == _ALWAYS:
                return 1
            a, b = map(self._pivot, self._aligned(down, stopped))
            item = stops[a.item]
            return (
                item.up * chance(a.sound, b.sound)
                + (downs[a.item] - item.down) * chance(a.failed, b.sound)
                + item.down * chance(a.failed, b.failed)
            )

        @cache
        def rate(down: int, stopped: int) -> Numbers:
            """The frequency at which that comes about, by a further item that stops."""
            if down == _ALWAYS or stopped == _NEVER:
                return 0
            a, b = map(self._pivot, self._aligned(down, stopped))
            item = stops[a.item]
            return (
                item.up * rate(a.sound, b.sound)
                + (downs[a.item] - item.down) * rate(a.failed, b.sound)
                + item.down * rate(a.failed, b.failed)
                + item.rate * chance(a.sound, b.failed)
            )

        result = rate(self._top, self._top)
        rate.cache_clear()
        chance.cache_clear()
        return result


def _mixed(item: State, failed: State, sound: State) -> State:
    """A gate's state, from an item's and from its own if that item has failed and is sound."""
    # Of the two equal differences, the one between small numbers keeps its digits.
    by_down, by_up = failed.down - sound.down, sound.up - failed.up
    is_smaller = failed.down < sound.up
    if np.ndim(is_smaller):
        decides = np.where(is_smaller, by_down, by_up)
    else:
        decides = by_down if is_smaller else by_up
    return State(
        item.down * failed.up + item.up * sound.up,
        item.down * failed.down + item.up * sound.down,
        item.down * failed.rate + item.up * sound.rate + item.rate * decides,
    )
