"""The chain of any target: a user's own, or the one that `markov` generates."""

from dataclasses import replace
from fractions import Fraction

from symsil.errors import SymsilError, choose, raise_warnings
from symsil.methods import markov
from symsil.model.any_model import Target
from symsil.model.chain import Chain, GeneratedChain
from symsil.model.chain_graph import SHORTEST_REPAIR, substituted
from symsil.quantities.entries import Entry
from symsil.quantities.kinds import DURATION
from symsil.records.expressions import expanded_definitions
from symsil.request import Request
from symsil.resolve.chain_resolver import ChainResolver
from symsil.resolve.resolvers import resolver_for
from symsil.typeset.chain_equations import chain_graphviz


def markov_chain(
    target: Target,
    measure: str | None = None,
    method: str = "markov",
    *,
    keep: list[str] | None = None,
    lumped: bool = True,
    **settings: object,
) -> Chain:
    """The chain that `markov` or `markov-steady` solves for one voted group.

    Alike channels are lumped by symmetry, unless `lumped` is False.

    >>> markov_chain("2oo3", method="markov-steady")
    <Chain '2oo3': 10 states>
    >>> markov_chain("2oo3", method="markov-steady", lumped=False)
    <Chain '2oo3': 27 states>
    """
    resolver = resolver_for(target)
    if isinstance(resolver, ChainResolver):
        if any(value is not None for value in settings.values()):
            raise SymsilError("this is a chain already: give its values to evaluate or derive")
        return resolver.chain
    request = Request.read(resolver, measure, choose("method", method, ["markov", "markov-steady"]))
    case = request.for_formula(settings, keep)
    raise_warnings(case.warnings)
    fault_tree, interface = request.method.fault_tree(case), case.interface
    first, *others = markov.groups_of(fault_tree)
    if others:
        raise SymsilError("each voted group has its own chain: make one of them the top")
    definitions = expanded_definitions(fault_tree.definitions)
    steady = method == "markov-steady"
    resolved = substituted(markov.generate(case, first, steady, lumped), definitions)
    if not steady:
        resolved = replace(resolved, proof_tests=markov.proof_tests(first, fault_tree).tests)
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
            values[argument.name] = Entry(Fraction(SHORTEST_REPAIR))
        else:
            values[argument.name] = Entry(Fraction(default))
    notes = (*case.assumptions, *request.method.assumptions(case, fault_tree))
    return GeneratedChain(
        resolved, case.target, values, interface.catalog, notes, fault_tree.conditions
    )


def graphviz(chain: Target) -> str:
    """The state diagram as text for Graphviz."""
    chain = markov_chain(chain)
    return chain_graphviz(chain.resolved, chain.name)
