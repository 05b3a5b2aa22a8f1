"""A fault tree in numbers: failure modes, the independent events that hold them, and gates."""

import operator
from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from symsil.verification.oracle.plant import ZERO


@dataclass(frozen=True)
class Mode:
    """One way to fail: its rate per hour, what reveals it, and its repair time in hours."""

    rate: Fraction
    whole_rate: Fraction
    """The rate before the common-cause share is taken out."""
    repair: Fraction
    reveals: tuple[Fraction, ...] = ()
    """The dates within the plant's period that reveal it; none if it is noticed at once."""
    interval: Fraction = ZERO
    stops_plant: bool = False
    chance: Fraction | None = None
    """For a certificate's figures or a test's errors: the constant probability of being down."""

    def __hash__(self) -> int:
        # Hashing every date would take long, and the first tells staggered channels apart.
        return hash((self.rate, self.repair, self.reveals[:1]))

    @property
    def load(self) -> Fraction:
        """What a mode that waits for no test adds to a sum over cut sets."""
        return self.rate * self.repair if self.chance is None else self.chance

    @property
    def sound(self) -> Fraction:
        """The probability that such a mode is up."""
        return 1 / (1 + self.load) if self.chance is None else 1 - self.chance

    def down_time(self, position: int) -> Fraction:
        """The mean down time of failure number `position` within one test interval."""
        return self.interval / (position + 1) + self.repair


class Outage(NamedTuple):
    """The dates within the plant's period on which a test takes a leaf out, and for how long."""

    starts: tuple[Fraction, ...]
    duration: Fraction

    def covers(self, time: Fraction, period: Fraction) -> bool:
        """Whether a test is under way at a time."""
        # Before the first start of a period, the place -1 is the last of the one before.
        latest = self.starts[bisect_right(self.starts, time % period) - 1]
        return (time - latest) % period < self.duration


@dataclass(eq=False)
class NumericEvent:
    """A leaf of the tree: a component's own failures, or a common cause. Any mode fails it."""

    common: bool = False
    """Whether it is a common cause."""
    modes: list[Mode] = field(default_factory=list)
    hidden_safe: list[Mode] = field(default_factory=list)
    """The modes to take instead, if it does not trip the function by itself."""
    outage: Outage | None = None
    crews: int = 10**9
    """The number of repair crews; by default, more than any group can use."""


@dataclass(eq=False)
class NumericGate:
    """A gate that is down when `order` of its members are. A `series` is a chain and no vote."""

    order: int
    members: "list[Tree]"
    series: bool = False


Tree = NumericEvent | NumericGate


def leaves(tree: Tree) -> Iterator[NumericEvent]:
    """The events of a tree, each once for every path that leads to it."""
    if isinstance(tree, NumericEvent):
        yield tree
    else:
        for member in tree.members:
            yield from leaves(member)


def is_down(tree: Tree, state: Callable[[NumericEvent], Any]) -> Any:
    """Whether a tree is down. `state` gives each leaf's truth value, or an array of them."""
    if isinstance(tree, NumericEvent):
        return state(tree)
    members = [is_down(member, state) for member in tree.members]
    if tree.order == 1:
        return reduce(operator.or_, members)
    if tree.order == len(members):
        return reduce(operator.and_, members)
    return sum(members, np.int16(0)) >= tree.order


def independent_branches(tree: Tree) -> list[Tree]:
    """A tree as a series of branches that share no leaf, and as many of them as there can be."""

    def in_series(node: Tree) -> list[Tree]:
        if isinstance(node, NumericGate) and node.order == 1:
            return [branch for member in node.members for branch in in_series(member)]
        return [node]

    linked: list[list[Tree]] = []
    owner: dict[NumericEvent, int] = {}
    for branch in dict.fromkeys(in_series(tree)):
        joined: list[Tree] = []
        for place in sorted({owner[leaf] for leaf in leaves(branch) if leaf in owner}):
            joined += linked[place]
            linked[place] = []
        joined.append(branch)
        owner |= dict.fromkeys(leaves(NumericGate(1, joined)), len(linked))
        linked.append(joined)
    return [one[0] if len(one) == 1 else NumericGate(1, one) for one in linked if one]
