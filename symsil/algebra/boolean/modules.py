"""Splits a fault tree into modules that share no event, and works out a module's state."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from math import prod
from operator import or_

import sympy as sp

from symsil.algebra.boolean.alike_members import summed_by_kind
from symsil.algebra.boolean.flattening import Vote
from symsil.algebra.boolean.ordering import SharedLogic, shared_logic
from symsil.algebra.boolean.shutdown import Split, naming_parts, settled_parts, vote_with_stops
from symsil.algebra.boolean.sweeps import state_of, state_with_stops
from symsil.algebra.boolean.votes import Element, State, vote
from symsil.fault_tree.events import Event, Gate, Node, closed_nodes, members_of, nodes_under
from symsil.records.nesting import members_first
from symsil.records.schedule import Clock, Outage

_FEW_NODES = 100
"""A diagram with no more nodes than this is small enough to be written out node by node."""


@dataclass(frozen=True, eq=False)
class Block:
    """Events in series, which nothing else uses."""

    label: str
    key: str
    events: tuple[Event, ...]
    members: tuple[()] = ()

    @property
    def common(self) -> bool:
        """Whether it holds common causes alone."""
        return all(event.common for event in self.events)

    @property
    def counted_rate(self) -> sp.Expr:
        """The rate of its failures that always count in a frequency."""
        return sp.Add(*(event.modes.counted for event in self.events))

    @property
    def outages(self) -> list[Outage]:
        """The proof tests that take it out, each once."""
        return list(dict.fromkeys(event.outage for event in self.events if event.outage))

    @property
    def hidden_rates(self) -> dict[Clock, sp.Expr]:
        """The rate of its hidden failures that waits for each clock."""
        shares: dict[Clock, list[sp.Expr]] = {}
        for event in self.events:
            for exposure in event.exposures:
                shares.setdefault(exposure.clock, []).append(event.modes.hidden * exposure.coverage)
        return {clock: sp.Add(*terms) for clock, terms in shares.items()}


@dataclass(frozen=True, eq=False)
class VoteModule:
    """Down when `order` of its independent members are."""

    label: str
    key: str
    order: int
    members: "tuple[Module, ...]"
    is_whole_gate: bool = True
    """False where it joins only some members of a gate, and so is no item of the model."""


@dataclass(frozen=True, eq=False)
class SharedModule:
    """A function of independent members, some of which it uses more than once."""

    label: str
    key: str
    logic: SharedLogic
    members: "tuple[Module, ...]"
    is_whole_gate: bool = True


Module = Block | VoteModule | SharedModule
Sweep = Callable[[SharedLogic, Sequence[State], bool], State]
"""Gives a diagram's state from its variables': exact, or else summed over the cut sets."""


def decompose(top: Node, merge: bool = True) -> Module:
    """Split a fault tree into independent modules.

    `merge` joins events in series into one block. Without it, each event is a block of its own.
    """
    module = _Decomposer(top, merge).module(top)
    _assert_independent(module)
    return module


def _assert_independent(module: Module) -> None:
    """Stop if two modules share an event: taking them as independent would be optimistic."""
    for event, uses in Counter(events_in(module)).items():
        if uses > 1:
            raise AssertionError(f"{uses} modules share the event {event.label!r}")


class _Decomposer:
    """Finds which gates of one tree share events, and builds its modules."""

    def __init__(self, top: Node, merge: bool) -> None:
        self.merge = merge
        nodes = nodes_under(top)
        self.events: dict[Node, int] = {}
        """The events under each node, as the bits of an integer."""
        for place, node in enumerate(nodes):
            members = members_of(node)
            own = (self.events[member] for member in members)
            self.events[node] = reduce(or_, own) if members else 1 << place
        self.closed = closed_nodes(nodes)

    def module(self, node: Node) -> Module:
        """The module of a node that shares no event with the rest of the tree."""
        if isinstance(node, Event):
            return Block(node.label, node.key, (node,))
        clusters = self.clusters(node)
        if len(clusters) == len(node.members):
            return self.voted(node, node.order, [self.module(member) for member in node.members])
        if len(clusters) == 1 or 1 < node.order < len(node.members):
            return self.entangled(node)
        # An AND or an OR can be taken over each cluster first.
        members = []
        for cluster in clusters:
            if len(cluster) == 1:
                members.append(self.module(cluster[0]))
            else:
                order = min(node.order, len(cluster))
                joined = self.entangled(Gate(node.label, node.key, order, cluster))
                members.append(replace(joined, is_whole_gate=False))
        return self.voted(node, min(node.order, len(members)), members)

    def clusters(self, gate: Gate) -> list[tuple[Node, ...]]:
        """Group a gate's members so that no two clusters share an event."""
        places_of: dict[int, list[int]] = {}
        """For the events of each cluster, the places of its members."""
        seen = 0
        for place, member in enumerate(gate.members):
            events, places = self.events[member], [place]
            if events & seen:
                for linked in [other for other in places_of if other & events]:
                    places += places_of.pop(linked)
                    events |= linked
            places_of[events] = places
            seen |= events
        clusters = sorted(map(sorted, places_of.values()))
        return [tuple(gate.members[place] for place in places) for places in clusters]

    def voted(self, gate: Gate, order: int, members: list[Module]) -> Module:
        """The module of a vote over independent members."""
        blocks = [member for member in members if isinstance(member, Block)]
        if order == 1 and self.merge and len(blocks) == len(members):
            return Block(gate.label, gate.key, tuple(e for block in blocks for e in block.events))
        if len(members) == 1:
            return members[0]
        return VoteModule(gate.label, gate.key, order, tuple(members))

    def entangled(self, gate: Gate) -> SharedModule:
        """The module of a gate whose members share events, as a decision diagram."""

        def inner_members(node: Node) -> tuple[Node, ...]:
            return () if node is not gate and node in self.closed else members_of(node)

        top: Node = gate
        nodes = members_first(top, inner_members)
        numbers = {node: number for number, node in enumerate(nodes)}
        logic = shared_logic(
            {
                number: Vote(node.order, tuple(numbers[member] for member in node.members))
                for node, number in numbers.items()
                if isinstance(node, Gate) and inner_members(node)
            }
        )

        def module_of(variable: int) -> Module:
            if variable not in logic.joined:
                return self.module(nodes[variable])
            order, parts = logic.joined[variable]
            members = tuple(map(module_of, parts))
            return VoteModule(gate.label, gate.key, order, members, is_whole_gate=False)

        return SharedModule(gate.label, gate.key, logic, tuple(map(module_of, logic.variables)))


def in_series(module: Module) -> Iterator[Module]:
    """The modules that each fail the whole on their own."""
    if isinstance(module, VoteModule) and module.order == 1:
        for member in module.members:
            yield from in_series(member)
    else:
        yield module


def blocks_in(module: Module) -> Iterator[Block]:
    """All the blocks of a module, in order."""
    return (one for one in modules_in(module) if isinstance(one, Block))


def modules_in(module: Module) -> list[Module]:
    """A module and all within it, each after its members."""
    return members_first(module, lambda one: one.members)


def diagram_nodes(module: Module) -> int:
    """The number of nodes in the largest of the module's decision diagrams; 0 if it has none."""
    shared = (one for one in modules_in(module) if isinstance(one, SharedModule))
    return max((one.logic.size for one in shared), default=0)


def has_long_diagram(module: Module) -> bool:
    """Whether the module has a decision diagram that a `Sweep` would take."""
    return diagram_nodes(module) > _FEW_NODES


def events_in(module: Module) -> list[Event]:
    """All the events of a module, in order."""
    return [event for block in blocks_in(module) for event in block.events]


def clocks_in(module: Module) -> list[Clock]:
    """The clocks that the module's hidden modes wait for, each once."""
    hidden = (event for event in events_in(module) if event.modes.hidden != 0)
    return list(
        dict.fromkeys(e.clock for event in hidden for e in event.exposures if e.coverage != 0)
    )


def outages_in(module: Module) -> list[Outage]:
    """The proof tests that take any of the module's blocks out, each once."""
    return list(dict.fromkeys(outage for block in blocks_in(module) for outage in block.outages))


def with_outages(clocks: list[Clock], outages: list[Outage]) -> list[Clock]:
    """Some clocks, and after them those that mark the starts and the ends of some outages."""
    return list(dict.fromkeys([*clocks, *(clock for one in outages for clock in one.clocks)]))


def taken_out(
    module: Module, is_under_way: Callable[[Outage], Element], sweep: Sweep | None = None
) -> dict[Module, Element]:
    """For the module and all within it: 1 while tests alone have taken it out, and else 0.

    `is_under_way` gives the same for each outage.
    """
    found: dict[Module, Element] = {}

    def leaf(block: Block) -> State:
        in_service = prod(1 - is_under_way(outage) for outage in block.outages)
        return State(in_service, 1 - in_service)

    def note(member: Module, state: State) -> State:
        found[member] = state.down
        return state

    note(module, propagate(module, leaf, cut_sets=False, settle=note, sweep=sweep))
    return found


def highest_order(module: Module) -> int:
    """An upper bound on the number of members in the module's minimal cut sets."""
    if isinstance(module, Block):
        return 1
    orders = list(map(highest_order, module.members))
    if isinstance(module, VoteModule):
        return sum(sorted(orders, reverse=True)[: module.order])
    logic = module.logic
    if has_alike_members(module):
        # The sum over its many members would be far too high.
        return logic.diagram.largest_cut_set(logic.root, orders)
    return logic.order_bound(orders) if logic.size > _FEW_NODES else sum(orders)


def has_alike_members(module: Module) -> bool:
    """Whether the module's members come in a few kinds, as with partial causes or in 1oo2D."""
    return any(
        event.some_channels or (event.component and event.component.diagnostic_vote == "1oo2D")
        for event in events_in(module)
    )


def can_stop_plant(module: Module) -> bool:
    """Whether the module's frequency must tell the entries that stop the plant from the others."""
    return any(event.modes.stops_plant for event in events_in(module))


def propagate(
    module: Module,
    leaf: Callable[[Block], State],
    cut_sets: bool,
    name: Callable[[Module, str, Element], Element] = lambda module, hint, value: value,
    settle: Callable[[Module, State], State] = lambda module, state: state,
    inner: bool = False,
    out: Mapping[Module, Element] | None = None,
    sweep: Sweep | None = None,
) -> State:
    """Work out the state of a module from those of its blocks, which `leaf` gives.

    With `cut_sets`, the state is the rare-event sum over minimal cut sets, and else it is exact.
    `name` may name a value within a module, and `settle` the state of each of its members. `inner`
    says that the module lies within a redundant one. A member for which `out` has 1 is under test:
    it is down for certain, and cannot fail. `sweep` takes the place of a walk over a large diagram.
    """
    if isinstance(module, Block):
        return leaf(module)
    redundant = inner or isinstance(module, SharedModule) or module.order > 1
    states = []
    for member in module.members:
        state = propagate(member, leaf, cut_sets, name, settle, redundant, out, sweep)
        if isinstance(state.down, Split):
            state = settled_parts(state, partial(settle, member), partial(name, member))
        else:
            state = settle(member, state)
        is_item = isinstance(member, Block) or member.is_whole_gate
        states.append(_while_out(state, out[member]) if out and is_item else state)

    name_here = partial(name, module)
    with_stops = not cut_sets and isinstance(states[0].down, Split)
    if isinstance(module, VoteModule):
        if with_stops:
            return vote_with_stops(states, module.order, name_here, inner)
        return vote(states, module.order, cut_sets, naming_parts(name_here))
    diagram, root = module.logic.diagram, module.logic.root
    if sweep and module.logic.size > _FEW_NODES:
        return sweep(module.logic, states, cut_sets)
    if with_stops:
        return state_with_stops(diagram, root, states, name_here)
    by_kind = cut_sets and has_alike_members(module)
    if by_kind and (summed := summed_by_kind(diagram, root, states)):
        return summed
    return state_of(diagram, root, states, cut_sets, naming_parts(name_here))


def _while_out(state: State, is_out: Element) -> State:
    """A sum over cut sets where `is_out` is 0, and a certain failure where it is 1."""
    # A test is no detected failure, so it does not stop the plant.
    down = Split(0, is_out) if isinstance(state.down, Split) else is_out
    return State(state.up, state.down * (1 - is_out) + down, state.rate * (1 - is_out))
