"""`logic`: which failures fail a model, without any numbers."""

from collections.abc import Mapping
from functools import cached_property
from typing import Unpack, overload

import sympy as sp

from symsil.algebra.boolean.cut_sets import cut_sets, path_sets, state_symbols, structure_function
from symsil.errors import choose
from symsil.fault_tree.building import build_fault_tree
from symsil.fault_tree.events import events_under
from symsil.model.any_model import Target, with_model_settings
from symsil.quantities.measures import BASIC, MEASURES, MeasureName
from symsil.quantities.parameters import Settings
from symsil.resolve.overrides import Overridden
from symsil.resolve.resolvers import resolver_for
from symsil.resolve.structure_resolver import structure_case


class Logic:
    """What `logic` found. Each attribute is worked out when it is first asked for.

    Attributes:
        structure_function: A SymPy polynomial in the variables, which is 1 if the function works.
        variables: The component or common cause that each variable stands for; 1 is "works".
        cut_sets: The minimal sets of failures that fail the function, as tuples of names.
        path_sets: The minimal sets whose working keeps it working, as tuples of names.
    """

    def __init__(self, model: object, measure: str, given: Mapping[str, object]) -> None:
        model, given = with_model_settings(model, given)
        resolver = resolver_for(model)
        overridden = Overridden(resolver.require_structure(), resolver.respelt(given))
        chosen = MEASURES[choose("measure", measure, (*BASIC, "mttf"))]
        case, _ = structure_case(overridden, chosen, None, {}, symbolic=False, logic_only=True)
        self._top = build_fault_tree(case, True).top

    @cached_property
    def structure_function(self) -> sp.Expr:
        return structure_function(self._top)

    @cached_property
    def variables(self) -> dict[sp.Symbol, str]:
        symbols = state_symbols(events_under(self._top))
        return {symbol: event.label for event, symbol in symbols.items()}

    @cached_property
    def cut_sets(self) -> list[tuple[str, ...]]:
        return [tuple(event.label for event in one) for one in cut_sets(self._top)]

    @cached_property
    def path_sets(self) -> list[tuple[str, ...]]:
        return [tuple(event.label for event in one) for one in path_sets(self._top)]


@overload
def logic(target: Target, measure: MeasureName = "pfd", **settings: Unpack[Settings]) -> Logic: ...
@overload
def logic(target: Target, measure: str = "pfd", **settings: object) -> Logic: ...
def logic(target: Target, measure: str = "pfd", **settings: object) -> Logic:
    """Find the structure function and the minimal cut and path sets. It needs no failure rates.

    Args:
        target: A voting such as "2oo3", a model that is no chain, or the path of a model file.
        measure: "pfd" (the default), "pfh" or "mdt" for the logic of dangerous failures; "str" or
            "mttfs" for that of spurious trips.
        **settings: Parameters and overrides that change the logic: a `beta` adds a common cause.

    Returns:
        The Logic.

    Raises:
        SymsilError: If the input is bad, or the model is a chain.

    Example:
        >>> logic("2oo3").structure_function
        -2*x1*x2*x3 + x1*x2 + x1*x3 + x2*x3
        >>> logic("1oo2", beta=0.1).cut_sets
        [('CCF of channel',), ('channel 1', 'channel 2')]
    """
    return Logic(target, measure, settings)
