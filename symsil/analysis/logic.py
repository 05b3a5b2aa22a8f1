"""The logic of a target, without its numbers."""

from collections.abc import Mapping
from functools import cached_property

import sympy as sp

from symsil.algebra.boolean import cut_sets as algebra
from symsil.errors import choose
from symsil.fault_tree.building import build_fault_tree
from symsil.fault_tree.events import events_under
from symsil.model.any_model import Target
from symsil.quantities.measures import BASIC, MEASURES
from symsil.resolve.overrides import Overridden
from symsil.resolve.resolvers import resolver_for
from symsil.resolve.structure_resolver import structure_case


class Logic:
    """Each attribute is worked out when it is first asked for."""

    def __init__(self, target: object, measure: str, given: Mapping[str, object]) -> None:
        resolver = resolver_for(target)
        model = Overridden(resolver.require_structure(), resolver.respelt(given))
        what = MEASURES[choose("measure", measure, BASIC)]
        case, _ = structure_case(model, what, None, {}, symbolic=False, logic_only=True)
        self._top = build_fault_tree(case, True).top

    @cached_property
    def structure_function(self) -> sp.Expr:
        return algebra.structure_function(self._top)

    @cached_property
    def variables(self) -> dict[sp.Symbol, str]:
        symbols = algebra.state_symbols(events_under(self._top))
        return {symbol: event.label for event, symbol in symbols.items()}

    @cached_property
    def cut_sets(self) -> list[tuple[str, ...]]:
        return [tuple(event.label for event in one) for one in algebra.cut_sets(self._top)]

    @cached_property
    def path_sets(self) -> list[tuple[str, ...]]:
        return [tuple(event.label for event in one) for one in algebra.path_sets(self._top)]


def logic(target: Target, measure: str = "pfd", **settings: object) -> Logic:
    """The structure function, and the minimal cut and path sets; `measure` picks the side.

    >>> logic("2oo3").structure_function
    -2*x1*x2*x3 + x1*x2 + x1*x3 + x2*x3
    >>> logic("1oo2", beta=0.1).cut_sets
    [('CCF of channel',), ('channel 1', 'channel 2')]
    """
    return Logic(target, measure, settings)
