"""From gates to a decision diagram, in an order of the variables that keeps it small.

The order can change a diagram's size a thousandfold, and no one rule suits all trees. So three
orders are built side by side, a few steps at a time, and the first to finish is taken. The one that
has been cheapest so far gets most of the steps.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from symsil.algebra.boolean.bdd import FALSE, TRUE, Diagram, OutOfSteps
from symsil.algebra.boolean.flattening import Gates, Vote, flattened, in_order, top_of
from symsil.errors import SymsilError
from symsil.quantities.size_limits import MAX_DIAGRAM_STEPS

_FEW_STEPS = 150
"""Within these, the gates stay as the user wrote them, so that a formula follows the model."""
_FIRST_TURN = 4_000
"""Within these, every order gets as many, and the smallest diagram is taken."""
_GROWTH = 1.15
"""Each later turn allows this many times the steps of the turn before."""
_SHARPNESS = 4
"""An order that has cost r times the cheapest gets 1/r to this power of a turn's steps."""
_LEAST_SHARE = 0.25
_ROUNDS_OF_FORCE = 30


@dataclass(frozen=True, eq=False)
class SharedLogic:
    """The function of some gates, as a decision diagram."""

    diagram: Diagram
    root: int
    size: int
    """The number of its nodes."""
    variables: tuple[int, ...]
    """For each variable of the diagram, its number in `gates`."""
    gates: Gates
    joined: Gates
    """What those variables stand for that were not in the original gates."""

    def order_bound(self, sizes: Sequence[int]) -> int:
        """A bound on the size of a minimal cut set, in which each variable counts with its size."""
        bounds = dict(zip(self.variables, sizes, strict=True))
        for number, gate in self.gates.items():
            largest = sorted((bounds[member] for member in gate.members), reverse=True)
            bounds[number] = min(sum(largest[: gate.order]), sum(sizes))
        return bounds[top_of(self.gates)]


def shared_logic(gates: Gates) -> SharedLogic:
    """Build the decision diagram of some gates, or refuse them as past the limit."""
    found = _kept_logic(tuple(gates.items()))
    if found is None:
        raise SymsilError(
            "the shared items need a decision diagram past the limit of "
            f"{MAX_DIAGRAM_STEPS:,} steps, in each order that was tried: evaluate the subsystems "
            "one at a time (in an Open-PSA file, with top=NAME), or share fewer items"
        )
    return found


@lru_cache(maxsize=32)
def _kept_logic(numbered: tuple[tuple[int, Vote], ...]) -> SharedLogic | None:
    """The same, or None past the limit. It is kept, as every measure and method asks for it."""
    gates = dict(numbered)
    as_written = _Attempt(gates, depth_first(gates))
    if as_written.finishes_within(_FEW_STEPS):
        return as_written.logic({})
    gates, joined = flattened(gates)
    attempts = [_Attempt(gates, list(order)) for order in dict.fromkeys(map(tuple, orders(gates)))]
    try:
        return _first_to_finish(attempts, joined)
    finally:
        for attempt in attempts:
            attempt.diagram.discard()


def _first_to_finish(attempts: Sequence["_Attempt"], joined: Gates) -> SharedLogic | None:
    """Let the attempts take turns, until one is finished or all have reached the limit."""
    steps = min(_FIRST_TURN, MAX_DIAGRAM_STEPS)
    if finished := [one.logic(joined) for one in attempts if one.finishes_within(steps)]:
        return min(finished, key=lambda logic: logic.size)
    running = list(attempts)
    while running:
        steps = min(math.ceil(steps * _GROWTH), MAX_DIAGRAM_STEPS)
        gates_of_all = min(len(one.costs) for one in running)
        # The first few steps tell little, so they make little difference.
        costs = {one: one.costs[gates_of_all - 1] + _FIRST_TURN / 2 for one in running}
        cheapest = min(running, key=costs.__getitem__)
        for attempt in sorted(running, key=costs.__getitem__):
            share = max(_LEAST_SHARE, (costs[cheapest] / costs[attempt]) ** _SHARPNESS)
            if attempt.finishes_within(int(share * steps)):
                return attempt.logic(joined)
        if steps == MAX_DIAGRAM_STEPS:
            running.remove(cheapest)
            cheapest.diagram.discard()
    return None


class _Attempt:
    """A diagram that is being built in one order of the variables."""

    def __init__(self, gates: Gates, order: list[int]) -> None:
        self.gates, self.order = gates, order
        self.diagram = Diagram(len(order))
        self.built = {one: self.diagram.node(place, TRUE, FALSE) for place, one in enumerate(order)}
        """The function of each variable, and of each gate so far."""
        self.costs = [0]
        """The steps that it had taken at the start, and after each of those gates."""

    def finishes_within(self, steps: int) -> bool:
        """Go on building until the diagram is finished, or has taken so many steps in all."""
        try:
            for number, gate in self.gates.items():
                if number not in self.built:
                    members = [self.built[member] for member in gate.members]
                    self.built[number] = self.diagram.at_least(gate.order, members, steps)
                    self.costs.append(self.diagram.steps)
        except OutOfSteps:
            return False
        return True

    def logic(self, joined: Gates) -> SharedLogic:
        """The finished diagram, without the nodes that only led up to it."""
        diagram, root = self.diagram.only(self.built[top_of(self.gates)])
        size = len(diagram.variable_of) - 2
        return SharedLogic(diagram, root, size, tuple(self.order), self.gates, joined)


def orders(gates: Gates) -> list[list[int]]:
    """The orders of the variables that are worth a try."""
    as_written = depth_first(gates)
    return [as_written, largest_first(gates), pulled_together(gates, as_written)]


def depth_first(gates: Gates) -> list[int]:
    """The variables in the order in which a walk from the top meets them."""
    return [one for one in in_order(gates, top_of(gates)) if one not in gates]


def largest_first(gates: Gates) -> list[int]:
    """The same for a walk that takes the member with the most variables first."""
    under: dict[int, int] = {}
    """The variables under each gate, as the bits of an integer."""

    def variables_of(member: int) -> int:
        return under.get(member, 1 << member)

    rearranged = {}
    for number, gate in gates.items():
        under[number] = 0
        for member in gate.members:
            under[number] |= variables_of(member)
        members = sorted(gate.members, key=lambda member: -variables_of(member).bit_count())
        rearranged[number] = Vote(gate.order, tuple(members))
    return depth_first(rearranged)


def pulled_together(gates: Gates, start: Sequence[int]) -> list[int]:
    """Improve an order by moving everything towards the middle of the gates that it is part of.

    This is the heuristic FORCE of Aloul, Markov and Sakallah (2003).
    """
    places: dict[int, float] = {variable: place for place, variable in enumerate(start)}
    for number, gate in gates.items():
        places[number] = _middle(gate.members, places)
    families = [(number, *gate.members) for number, gate in gates.items()]
    memberships = Counter(one for family in families for one in family)
    for _ in range(_ROUNDS_OF_FORCE):
        pulls = dict.fromkeys(places, 0.0)
        for family in families:
            middle = _middle(family, places)
            for one in family:
                pulls[one] += middle
        ranked = sorted(places, key=lambda one: pulls[one] / memberships[one])
        places = {one: place for place, one in enumerate(ranked)}
    return sorted(start, key=places.__getitem__)


def _middle(members: Sequence[int], places: Mapping[int, float]) -> float:
    return sum(places[member] for member in members) / len(members)
