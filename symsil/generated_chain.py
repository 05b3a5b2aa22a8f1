"""The Markov chain of any model: a user's own, or the one that the method `markov` generates."""

from dataclasses import replace
from fractions import Fraction
from typing import Literal, Unpack, overload

from symsil.errors import SymsilError, choose, raise_warnings
from symsil.methods import CHAIN_GENERATORS, markov
from symsil.model.any_model import Target, with_model_settings
from symsil.model.chain import Chain, GeneratedChain
from symsil.model.chain_graph import SHORTEST_REPAIR, substituted
from symsil.quantities.entries import Entry
from symsil.quantities.kinds import DURATION
from symsil.quantities.measures import MeasureName
from symsil.quantities.parameters import Settings
from symsil.records.expressions import expanded_definitions
from symsil.records.interface import Interface
from symsil.request import Request
from symsil.resolve.chain_resolver import ChainResolver
from symsil.resolve.resolvers import resolver_for
from symsil.typeset.chain_equations import chain_graphviz


@overload
def markov_chain(
    target: Target,
    measure: MeasureName | None = None,
    method: Literal["markov", "markov-steady"] = "markov",
    *,
    keep: list[str] | None = None,
    lumped: bool = True,
    **settings: Unpack[Settings],
) -> Chain: ...
@overload
def markov_chain(
    target: Target,
    measure: str | None = None,
    method: str = "markov",
    *,
    keep: list[str] | None = None,
    lumped: bool = True,
    **settings: object,
) -> Chain: ...
def markov_chain(
    target: Target,
    measure: str | None = None,
    method: str = "markov",
    *,
    keep: list[str] | None = None,
    lumped: bool = True,
    **settings: object,
) -> Chain:
    """Generate the Markov chain that `markov` or `markov-steady` solves for one voted group.

    Args:
        target: A voting such as "2oo3", a model of one voted group, or the path of its file.
            A chain is returned as it is.
        measure: The measure that the chain is for: "pfd" (the default), or another, such as "str".
        method: "markov" (the default), whose tests are instants; or "markov-steady", whose tests
            are repair rates.
        keep: The parameters that stay symbols, as for `derive`.
        lumped: Whether states that differ only by the order of alike channels are merged. By
            default, they are.
        **settings: Parameters and choices, as for `derive`. A bare time is in hours, and a bare
            rate is per hour.

    Returns:
        The Chain, which `derive`, `evaluate`, `latex` and `graphviz` take.

    Raises:
        SymsilError: If the input is bad, or the method does not cover the model as one group.

    Warns:
        SymsilWarning: As `derive` does.

    Example:
        >>> markov_chain("2oo3", method="markov-steady")
        <Chain '2oo3': 10 states>
        >>> markov_chain("2oo3", method="markov-steady", lumped=False)
        <Chain '2oo3': 27 states>
    """
    model, settings = with_model_settings(target, settings)
    resolver = resolver_for(model)
    if isinstance(resolver, ChainResolver):
        if any(value is not None for value in settings.values()):
            raise SymsilError("this is a chain already: give its values to evaluate or derive")
        return resolver.chain
    request = Request.read(resolver, measure, choose("method", method, CHAIN_GENERATORS))
    if request.measure.name == "mttf":
        request = request.but("pfd")  # The whole chain, of which mttf can then be asked.
    case = request.for_formula(settings, keep)
    raise_warnings(case.warnings)
    fault_tree, interface = request.method.fault_tree(case), case.interface
    first, *others = markov.groups_of(fault_tree)
    if others:
        raise SymsilError("each voted group has its own chain: make one of them the top")
    definitions = expanded_definitions(fault_tree.definitions)
    steady = request.method.tests_as_rates
    resolved = substituted(markov.generate(case, first, steady, lumped), definitions)
    if not steady:
        resolved = replace(resolved, proof_tests=markov.proof_tests(case, first, fault_tree).tests)
    values = _values_of(interface)
    notes = (*case.assumptions, *request.method.assumptions(case, fault_tree))
    assert case.origin is not None
    return GeneratedChain(
        resolved, case.target, values, interface.catalog, notes, fault_tree.conditions, case.origin
    )


def _values_of(interface: Interface) -> dict[str, Entry]:
    """The values that a generated chain carries: the fixed ones, and the harmless defaults."""
    values = {name.name: Entry(Fraction(value)) for name, value in interface.constants.items()}
    values |= {name.name: Entry(expr=value) for name, value in interface.derived.items()}
    for argument in interface.arguments:
        default = argument.default
        # A default that could be optimistic stays for the user to give.
        if default is None or argument.warning or argument.needed_by != 0:
            continue
        if not default.is_Number:
            values[argument.name] = Entry(expr=default)
        elif default == 0 and interface.catalog[argument.name].kind == DURATION:
            # The chain has the reciprocal of a repair time as a rate, so it cannot be 0.
            values[argument.name] = Entry(Fraction(SHORTEST_REPAIR))
        else:
            values[argument.name] = Entry(Fraction(default))
    return values


def graphviz(chain: Target) -> str:
    """Write the state diagram of a Markov chain in Graphviz's language.

    Args:
        chain: A Chain, or anything of which `markov_chain` makes one, such as "1oo2".

    Returns:
        The text, for `dot` to draw.

    Raises:
        SymsilError: If there is no one chain for this model.

    Example:
        >>> graphviz("tested-channel").startswith("digraph")
        True
    """
    chain = markov_chain(chain)
    return chain_graphviz(chain.resolved, chain.name)
