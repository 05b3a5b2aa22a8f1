"""The largest of a tree's minimal cut sets, found without listing the others.

The sum over the cut sets is worked out as usual, but each partial sum keeps only its largest terms.
No term is lost that could end up among the largest, as all that follows scales terms alike.
"""

from collections.abc import Mapping
from operator import itemgetter
from typing import Any, NamedTuple

from symsil.algebra.boolean.modules import Block, decompose, propagate
from symsil.algebra.boolean.shutdown import Split
from symsil.algebra.boolean.votes import State
from symsil.fault_tree.events import Event, Node, events_under


class Weights(NamedTuple):
    """An event's mean probability and its rate, with the parts that can stop the plant apart."""

    down: float
    rate: float = 0
    stopping_down: float = 0
    stopping_rate: float = 0


class _Largest:
    """The largest terms of a sum. A term is a set of events, as the bits of an integer."""

    def __init__(self, terms: dict[int, float], count: int) -> None:
        if len(terms) > count:
            terms = dict(sorted(terms.items(), key=itemgetter(1), reverse=True)[:count])
        self.terms, self.count = terms, count

    def __add__(self, other: Any) -> "_Largest":
        if not isinstance(other, _Largest):
            return self + _Largest({0: other}, self.count) if other else self
        terms = self.terms | other.terms
        for both in self.terms.keys() & other.terms.keys():
            terms[both] += self.terms[both]
        return _Largest(terms, self.count)

    def __mul__(self, other: Any) -> "_Largest":
        if not isinstance(other, _Largest):
            return self if other == 1 else self * _Largest({0: other} if other else {}, self.count)
        products = {
            left | right: one * another
            for left, one in self.terms.items()
            for right, another in other.terms.items()
        }
        return _Largest(products, self.count)

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, power: int) -> "_Largest":
        assert power == 1, "no event is twice in a cut set"
        return self


def largest_cut_sets(
    top: Node, weights: Mapping[Event, Weights], of_frequency: bool, count: int
) -> list[tuple[Event, ...]]:
    """So many cut sets, the largest by the product of their members' weights.

    With `of_frequency`, one member at a time counts with its rate. Sets that weigh 0 are left out.
    """
    events = events_under(top)
    bits = {event: 1 << place for place, event in enumerate(events)}
    with_stops = of_frequency and any(one.stopping_rate for one in weights.values())

    def leaf(block: Block) -> State:
        down, rate, stopping_down, stopping_rate = (
            _Largest(
                {bits[e]: one for e, one in zip(block.events, part, strict=True) if one}, count
            )
            for part in zip(*(weights[event] for event in block.events), strict=True)
        )
        if with_stops:
            return State(1, Split(stopping_down, down), Split(stopping_rate, rate))
        return State(1, down, rate if of_frequency else 0)

    state = propagate(decompose(top), leaf, cut_sets=True)
    total = state.rate.hidden if with_stops else state.rate if of_frequency else state.down
    return [tuple(event for event in events if bits[event] & one) for one in total.terms]
