"""The sum over minimal cut sets where many members are alike, by counting the sets of each kind.

Common causes of some of the channels give a vote dozens of members, but only one kind for each size
of cause. The sum is then a short polynomial in the kinds, such as q_1³ + 3·q_1·q_2 + 3·q_2².
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import prod

from symsil.algebra.boolean.bdd import Diagram
from symsil.algebra.boolean.sweeps import state_of
from symsil.algebra.boolean.votes import Element, State, unnamed
from symsil.algebra.polynomial import Polynomial, TooLong, terms_of

_MAX_KINDS_OF_SETS = 120


def summed_by_kind(diagram: Diagram, root: int, states: Sequence[State]) -> State | None:
    """The rare-event state of a function; None if it has too many kinds of cut sets."""
    kinds: list[State] = []
    for state in states:
        if state not in kinds:
            kinds.append(state)
    variables = [State(1, Polynomial.variable(kinds.index(s), _MAX_KINDS_OF_SETS)) for s in states]
    try:
        counts = terms_of(state_of(diagram, root, variables, True, unnamed).down)
    except TooLong:
        return None

    def product(powers: Mapping[int, int]) -> Element:
        return prod(kinds[kind].down ** power for kind, power in powers.items() if power)

    down, rate = 0, 0
    for monomial, count in counts.items():
        powers = Counter(monomial)
        down += count * product(powers)
        # Each member in turn fails last.
        for last, power in powers.items():
            if kinds[last].rate != 0:
                rate += count * power * kinds[last].rate * product({**powers, last: power - 1})
    return State(1, down, rate)
