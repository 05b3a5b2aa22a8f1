"""PFH where a detected failure can stop the plant.

The plant stops only where the detected failures defeat the function by themselves, and such an
entry does not count. Taking those entries from all of them would cancel in floating point. So
each probability and rate is carried in two parts, and nothing is subtracted.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from symsil.algebra.boolean.votes import Element, Namer, State, vote

DETECTED_PARTS = {
    "Q_DD": "probability of being down by detected failures alone",
    "w_DD": "rate of going down by detected failures alone",
}
"""The names of a member's detected parts, with their meanings."""


@dataclass(frozen=True)
class Split:
    """A probability of being down, or a rate of going down, in two parts.

    A product is `detected` only where all its factors are. A plain number is a neutral factor.
    """

    detected: Element
    """Where the failures that stop the plant are enough by themselves."""
    hidden: Element
    """Where it takes some other failure too, so that the plant runs on."""

    @classmethod
    def of(cls, value: Element) -> "Split":
        """A value as a Split. A plain one is all `detected`, which makes it a neutral factor."""
        return value if isinstance(value, Split) else cls(value, 0)

    @property
    def total(self) -> Element:
        """Both parts together."""
        return self.detected + self.hidden

    def __add__(self, other: Element) -> "Split":
        other = Split.of(other)
        return Split(self.detected + other.detected, self.hidden + other.hidden)

    def __mul__(self, other: Element) -> "Split":
        other = Split.of(other)
        hidden = self.hidden * other.total + self.detected * other.hidden
        return Split(self.detected * other.detected, hidden)

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, power: int) -> "Split":
        # (d + h)^p - d^p is h times the sum of (d + h)^i·d^(p-1-i).
        detected, total = _powers(self.detected, power), _powers(self.total, power)
        mixed = sum(total[i] * detected[power - 1 - i] for i in range(power))
        return Split(detected[power], self.hidden * mixed)


def _powers(base: Element, highest: int) -> list[Element]:
    """The powers of an element from 0 to `highest`."""
    return [1, *(base**power for power in range(1, highest + 1))]


def counted_part(rate: Element) -> Element:
    """The part of a frequency that counts: the entries at which the plant runs on."""
    return rate.hidden if isinstance(rate, Split) else rate


def naming_parts(name: Namer) -> Namer:
    """Extend a Namer to take a Split too, and name each of its parts."""

    def named(hint: str, value: Element) -> Element:
        if isinstance(value, Split):
            return Split(name(f"{hint}_D", value.detected), name(hint, value.hidden))
        return name(hint, value)

    return named


def settled_parts(state: State, settle: Callable[[State], State], name_detected: Namer) -> State:
    """Apply `settle` to the hidden parts of a state, and name the detected ones."""
    down, rate = Split.of(state.down), Split.of(state.rate)
    hidden = settle(State(state.up, down.hidden, rate.hidden))
    return State(
        hidden.up,
        Split(name_detected("Q_DD", down.detected), hidden.down),
        Split(name_detected("w_DD", rate.detected), hidden.rate),
    )


def vote_with_stops(members: Sequence[State], order: int, name: Namer, inner: bool) -> State:
    """The exact state of a vote whose members are split by what can stop the plant.

    Its `down` is worked out only for an `inner` vote, as only a vote above it needs that.
    """
    whole = vote([State(one.up, one.down.total) for one in members], order, False, name)
    neutral = [State(Split.of(one.up), one.down, one.rate) for one in members]
    rate = Split.of(vote(neutral, order, False, naming_parts(name)).rate)
    return State(whole.up, _split_down(members, order, name) if inner else Split(0, 0), rate)


def _split_down(members: Sequence[State], order: int, name: Namer) -> Split:
    """The probability that `order` members are down, by whether that many are `detected`."""
    # The key counts the members that are down, and those of them that are detected, up to `order`.
    chances: dict[tuple[int, int], Element] = {(0, 0): 1}
    for seen, member in enumerate(members, 1):
        step: dict[tuple[int, int], Element] = {}
        for (down, detected), chance in chances.items():
            more = min(order, down + 1)
            for key, factor in (
                ((down, detected), member.up),
                ((more, detected), member.down.hidden),
                ((more, min(order, detected + 1)), member.down.detected),
            ):
                if key[0] + len(members) - seen >= order:
                    step[key] = step.get(key, 0) + chance * factor
        chances = {(i, j): name(f"N{i}_{j}_{seen}", chance) for (i, j), chance in step.items()}
    stopped = chances.pop((order, order), 0)
    return Split(stopped, sum(chances.values()))
