"""A fault tree in numbers: failure modes, the independent events that hold them, and gates."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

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

    def down_time(self, position: int) -> Fraction:
        """The mean down time of failure number `position` within one test interval."""
        return self.interval / (position + 1) + self.repair


@dataclass(eq=False)
class NumericEvent:
    """A leaf of the tree: a component's own failures, or a common cause. Any mode fails it."""

    common: bool = False
    """Whether it is a common cause."""
    modes: list[Mode] = field(default_factory=list)
    hidden_safe: list[Mode] = field(default_factory=list)
    """The modes to take instead, if it does not trip the function by itself."""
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
    return sum(is_down(member, state) for member in tree.members) >= tree.order
