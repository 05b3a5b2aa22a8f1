"""A tree's state at an instant, or at an array of instants, from the states of its leaves."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from functools import cache, partial
from typing import NamedTuple

from symsil.errors import Skipped
from symsil.verification.oracle.gates import (
    NumericEvent,
    NumericGate,
    Tree,
    independent_branches,
    leaves,
)
from symsil.verification.oracle.instants.arithmetic import Numbers
from symsil.verification.oracle.instants.shared_items import CutSets
from symsil.verification.oracle.instants.votes import State, voted

__all__ = ["Logic", "State", "state_function"]


class _Vote(NamedTuple):
    """A gate of independent members: the place of each kind of them, and how many there are."""

    order: int
    members: tuple[tuple[int, int], ...]

    def state(self, states: Sequence[State], cut_sets: bool) -> State:
        return voted([(states[place], n) for place, n in self.members], self.order, cut_sets)

    def stopping_rate(self, stops: Sequence[State], states: Sequence[State]) -> Numbers:
        return self.state(stops, cut_sets=False).rate


class _Shared(NamedTuple):
    """A gate whose members share items: its cut sets, and the place of each item."""

    sets: CutSets
    items: tuple[int, ...]

    def state(self, states: Sequence[State], cut_sets: bool) -> State:
        own = [states[place] for place in self.items]
        return self.sets.summed(own) if cut_sets else self.sets.exact(own)

    def stopping_rate(self, stops: Sequence[State], states: Sequence[State]) -> Numbers:
        downs = [states[place].down for place in self.items]
        return self.sets.stopping_rate([stops[place] for place in self.items], downs)


class Logic:
    """A tree's gates in the order of their evaluation. Branches that are alike are there once.

    A list of states has those of `events` first, and then one for each gate; the last is the top.
    """

    def __init__(self, tree: Tree) -> None:
        self._paths: Callable[[Tree], Counter[NumericEvent]] = cache(_paths_to_leaves)
        kinds: dict[Hashable, int] = {}
        self.events: list[NumericEvent] = []
        """One leaf for each kind; leaves with the same modes are of one kind."""
        self._places: dict[Tree, int] = {}
        for leaf in self._paths(tree):
            self._places[leaf] = kinds.setdefault((tuple(leaf.modes), leaf.outage), len(kinds))
            if len(kinds) > len(self.events):
                self.events.append(leaf)
        self._gates: dict[_Vote | _Shared, int] = {}
        try:
            self._top = self._place(tree)
        except RecursionError:
            raise Skipped("too many items are linked by sharing to work out the cut sets") from None

    def _place(self, node: Tree) -> int:
        """The place of the state of a node that shares nothing with the rest of the tree."""
        if node not in self._places:
            assert isinstance(node, NumericGate)
            gate = self._gate(node)
            self._places[node] = self._gates.setdefault(gate, len(self.events) + len(self._gates))
        return self._places[node]

    def _gate(self, node: NumericGate) -> _Vote | _Shared:
        """A vote over the members, or over the independent branches of a series; else cut sets."""
        if self._are_independent(node):
            return self._vote(node.order, node.members)
        if node.order == 1 and len(branches := independent_branches(node)) > 1:
            return self._vote(1, branches)
        items = self._items_in(node)
        return _Shared(CutSets(node, items), tuple(map(self._place, items)))

    def _vote(self, order: int, members: Sequence[Tree]) -> _Vote:
        return _Vote(order, tuple(sorted(Counter(map(self._place, members)).items())))

    def _are_independent(self, gate: NumericGate) -> bool:
        """Whether no leaf lies under two members of a gate."""
        return sum(len(self._paths(member)) for member in gate.members) == len(self._paths(gate))

    def _items_in(self, gate: NumericGate) -> list[Tree]:
        """The largest branches of a gate whose leaves are reached through them alone."""

        def reached(node: Tree) -> list[Tree]:
            """The nodes below, each once for every path."""
            below = node.members if isinstance(node, NumericGate) else []
            return [one for member in below for one in (member, *reached(member))]

        paths = Counter(reached(gate))

        def items(node: Tree) -> list[Tree]:
            if all(paths[leaf] == paths[node] * n for leaf, n in self._paths(node).items()):
                return [node]
            assert isinstance(node, NumericGate)
            return [item for member in node.members for item in items(member)]

        return list(dict.fromkeys(item for member in gate.members for item in items(member)))

    @property
    def operations(self) -> int:
        """About how many products it takes to work out the gates at one instant."""
        return sum(
            4 * (gate.order + 1) * (len(gate.members) - 1) + 6 * sum(n for _, n in gate.members)
            if isinstance(gate, _Vote)
            else 12 * gate.sets.size
            for gate in self._gates
        )

    @property
    def widest_vote(self) -> int:
        """The most members that a redundant vote has, not counting those that are alike."""
        votes = [gate for gate in self._gates if isinstance(gate, _Vote) and gate.order > 1]
        return max((len(gate.members) for gate in votes), default=0)

    def shape(self, labels: Sequence[Hashable], known: dict[Hashable, int]) -> int:
        """A number for the tree with labelled leaves, whatever the order of a vote's members.

        `known` keeps the numbers from one call to the next.
        """
        shapes = [known.setdefault(("leaf", label), len(known)) for label in labels]
        for gate in self._gates:
            key: Hashable
            if isinstance(gate, _Vote):
                key = gate.order, tuple(sorted((shapes[place], n) for place, n in gate.members))
            else:
                key = gate.sets, tuple(shapes[place] for place in gate.items)
            shapes.append(known.setdefault(key, len(known)))
        return shapes[self._top]

    def _states(self, of_events: Sequence[State], cut_sets: bool) -> list[State]:
        states = list(of_events)
        for gate in self._gates:
            states.append(gate.state(states, cut_sets))
        return states

    def state(self, of_events: Sequence[State], cut_sets: bool) -> State:
        """The tree's state: exact, or summed over its minimal cut sets."""
        return self._states(of_events, cut_sets)[self._top]

    def taken_out(self, of_events: Sequence[bool]) -> list[bool]:
        """For each event and then each gate, whether tests have taken it out. The top is last."""
        states = self._states([State(int(not out), int(out), 0) for out in of_events], False)
        return [bool(state.down) for state in states]

    def summed_with(self, of_events: Sequence[State], out: Sequence[bool], held: State) -> State:
        """The sum over the cut sets, where each event and gate that is out has the state `held`."""
        states = [held if out[place] else state for place, state in enumerate(of_events)]
        for gate, place in self._gates.items():
            states.append(held if out[place] else gate.state(states, cut_sets=True))
        return states[self._top]

    def stopping_rate(
        self, of_events: Sequence[State], stopping: Sequence[State], cut_sets: bool
    ) -> Numbers:
        """The frequency of the entries at which detected failures defeat the tree by themselves.

        In the events' `stopping` states, `down` and `rate` count only modes that stop the plant.
        """
        if cut_sets:
            return self.state(stopping, cut_sets).rate
        # A member may also be down by another mode, so each of the three is worked out apart.
        states = self._states(of_events, cut_sets)
        stopped = self._states([State(1 - one.down, one.down, 0) for one in stopping], cut_sets)
        stops = list(stopping)
        for gate, place in self._gates.items():
            rate = gate.stopping_rate(stops, states)
            stops.append(State(states[place].up, stopped[place].down, rate))
        return stops[self._top].rate


def _paths_to_leaves(node: Tree) -> Counter[NumericEvent]:
    return Counter(leaves(node))


def state_function(
    tree: Tree, cut_sets: bool
) -> tuple[list[NumericEvent], Callable[[Sequence[State]], State]]:
    """One leaf of each kind, and the tree's state as a function of the states of these."""
    logic = Logic(tree)
    return logic.events, partial(logic.state, cut_sets=cut_sets)
