"""The logic of a fault tree alone: its structure function, and its minimal cut and path sets."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from symsil.algebra.boolean.modules import (
    Block,
    Module,
    VoteModule,
    blocks_in,
    decompose,
    diagram_nodes,
    in_series,
    propagate,
)
from symsil.algebra.boolean.votes import State
from symsil.algebra.polynomial import Polynomial, TooLong, terms_of
from symsil.errors import SymsilError
from symsil.fault_tree.events import Event, Gate, Node, events_under, nodes_under
from symsil.quantities.size_limits import MAX_LISTED_SETS, MAX_QUICK_NODES, MAX_SHOWN_LEVELS

_MAX_EVENTS_EXPANDED = 6
_MAX_EXPANDED_TERMS = 64
_MAX_FACTORED_STEPS = 400


def count_cut_sets(top: Node) -> int:
    """Count the minimal cut sets, without listing them."""
    counted = propagate(decompose(top), lambda block: State(1, len(block.events)), cut_sets=True)
    return int(counted.down)


def cut_sets(top: Node, what: str = "cut sets") -> list[tuple[Event, ...]]:
    """List the minimal cut sets, the smallest first. `what` names them in an error."""
    if (count := count_cut_sets(top)) > MAX_LISTED_SETS:
        raise SymsilError(
            f"there are {float(count):.3g} minimal {what}, past the limit of {MAX_LISTED_SETS:,} "
            "for a list: ask for those of a subsystem"
        )
    events = events_under(top)
    numbers = {event: number for number, event in enumerate(events)}

    def leaf(block: Block) -> State:
        return State(1, Polynomial({(numbers[e],): 1 for e in block.events}, 100 * MAX_LISTED_SETS))

    found = terms_of(propagate(decompose(top), leaf, cut_sets=True).down)
    return [tuple(events[n] for n in one) for one in sorted(found, key=lambda one: (len(one), one))]


def path_sets(top: Node) -> list[tuple[Event, ...]]:
    """The least sets of events whose absence keeps the top up: the cut sets of the dual."""
    dual: dict[Node, Node] = {}
    for node in nodes_under(top):
        dual[node] = node
        if isinstance(node, Gate):
            members = tuple(dual[member] for member in node.members)
            dual[node] = Gate(node.label, node.key, len(members) - node.order + 1, members)
    return cut_sets(dual[top], "path sets")


def state_symbols(events: Sequence[Event]) -> dict[Event, sp.Symbol]:
    """The symbols x1, x2, ... that stand for the events in a structure function."""
    return {event: sp.Symbol(f"x{number}") for number, event in enumerate(events, 1)}


def structure_function(top: Node) -> sp.Expr:
    """The structure function: 1 if the top is up, and 0 if not.

    It is in x1, x2, ..., which are 1 for an event that is absent. It is multiplied out where that
    is short, and else left as a product over modules.
    """
    events = events_under(top)
    symbols, module = state_symbols(events), decompose(top, merge=False)
    if diagram_nodes(module) > MAX_QUICK_NODES or _levels(module) > MAX_SHOWN_LEVELS:
        raise _too_long_to_write()
    numbers = {event: number for number, event in enumerate(events)}

    def leaf(block: Block) -> State:
        up = Polynomial.variable(numbers[block.events[0]], 16 * _MAX_EXPANDED_TERMS)
        return State(up, 1 - up)

    def multiplied_out(inner: Module) -> sp.Expr | None:
        try:
            terms = terms_of(propagate(inner, leaf, cut_sets=False).up)
        except TooLong:
            return None
        if not 0 < len(terms) <= _MAX_EXPANDED_TERMS:
            return None
        return sp.Add(*(c * sp.Mul(*(symbols[events[n]] for n in key)) for key, c in terms.items()))

    def factored(inner: Module) -> sp.Expr:
        if isinstance(inner, VoteModule) and inner.order == 1:
            return sp.Mul(*map(factored, inner.members))
        if (short := multiplied_out(inner)) is not None:
            return short
        if isinstance(inner, VoteModule) and inner.order == len(inner.members):
            return 1 - sp.Mul(*(1 - factored(member) for member in inner.members))
        return _by_diagram(inner, [factored(member) for member in inner.members])

    whole = factored(module)
    return sp.expand(whole) if len(events) <= _MAX_EVENTS_EXPANDED else whole


def _levels(module: Module) -> int:
    """How deeply modules nest within this one."""
    return max((1 + _levels(member) for member in module.members), default=0)


def _too_long_to_write() -> SymsilError:
    return SymsilError(
        "the structure function is past the size limit for writing out: "
        "use the cut sets, or ask for a subsystem"
    )


def _by_diagram(module: Module, ups: Sequence[sp.Expr]) -> sp.Expr:
    """The module's decision diagram, written out over its members' functions."""
    stand_ins = tuple(Block("", str(place), ()) for place in range(len(ups)))
    sizes: dict[sp.Expr, int] = {}

    def measured(_: Module, hint: str, value: sp.Expr) -> sp.Expr:
        terms = sp.Add.make_args(sp.S(value))
        factors = [factor for term in terms for factor in sp.Mul.make_args(term)]
        sizes[value] = sum(sizes.get(factor, 1) for factor in factors)
        if sizes[value] > _MAX_FACTORED_STEPS:
            raise _too_long_to_write()
        return value

    def leaf(block: Block) -> State:
        return State(ups[int(block.key)], 1 - ups[int(block.key)])

    return propagate(replace(module, members=stand_ins), leaf, False, measured).up  # type: ignore[arg-type]


def fault_tolerance(top: Node) -> dict[Event, int]:
    """For each component, how many other components can fail before its own failure matters.

    That is the size of its smallest cut set, less one. Common causes are left out, and so is a
    component that is in no cut set.
    """
    found: dict[Event, int] = {}
    for module in in_series(decompose(top)):
        blocks = [block for block in blocks_in(module) if not block.common]
        places = {block: place for place, block in enumerate(blocks)}

        def leaf(block: Block, places: dict[Block, int] = places) -> State:
            # The rate becomes, for each block, the fewest other members in any of its sets.
            if block.common:
                return State(1, 0)
            others = np.full(len(places), np.inf, dtype=np.float32)
            others[places[block]] = 0
            return State(1, _Fewest(1), _Fewest(others))

        rate = propagate(module, leaf, cut_sets=True).rate
        for block, others in zip(
            blocks, np.broadcast_to(_Fewest.of(rate), len(blocks)), strict=True
        ):
            if others < np.inf:
                found |= {event: int(others) for event in block.events if not event.common}
    return found


class _Fewest:
    """A sum over sets that keeps only the size of the smallest, or an array of such sizes."""

    def __init__(self, size: Any) -> None:
        self.size = size

    @staticmethod
    def of(value: Any) -> Any:
        """The size in a value. A plain number counts empty sets, so 0 has no set at all."""
        if isinstance(value, _Fewest):
            return value.size
        return 0 if value else np.inf

    def __add__(self, other: Any) -> "_Fewest":
        return _Fewest(np.minimum(self.size, _Fewest.of(other)))

    def __mul__(self, other: Any) -> "_Fewest":
        return _Fewest(self.size + _Fewest.of(other))

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, power: int) -> "_Fewest":
        return _Fewest(self.size * power)
