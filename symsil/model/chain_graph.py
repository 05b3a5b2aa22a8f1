"""A chain as a graph: which states lead to which, and cutting a chain down to some of them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from symsil.errors import SymsilError
from symsil.records.resolved import Branch, Branches, ChainTest, ResolvedChain, surely

Rates = Mapping[tuple[int, int], sp.Expr]

SHORTEST_REPAIR = sp.Rational(1, 10**18)
"""A chain cannot repair in no time, so code takes a repair time of 0 as this many hours."""


def rise(before: sp.Expr, after: sp.Expr) -> sp.Expr:
    """How much a step between two states adds to the weight, if anything."""
    if after in (0, before) or before == 1:
        return sp.S.Zero
    if before == 0 or after == 1:
        return after - before
    return sp.Max(after - before, 0, evaluate=False)


def mean_rise(source: int, branches: Branches, weights: Sequence[sp.Expr]) -> sp.Expr:
    """How much a test's move of a state adds to the weight, on average."""
    return sp.Add(*(chance * rise(weights[source], weights[to]) for to, chance in branches))


def merged(branches: Iterable[Branch]) -> Branches:
    """A distribution with each state once, and none whose chance is 0."""
    chances: dict[int, sp.Expr] = {}
    for state, chance in branches:
        chances[state] = chances.get(state, 0) + chance
    found = tuple(Branch(state, chance) for state, chance in chances.items() if chance != 0)
    if not found:
        raise SymsilError("probabilities that must add up to 1 are all 0: check their values")
    return surely(found[0].state) if len(found) == 1 else found


def after_test(before: Branches, test: ChainTest) -> Branches:
    """The distribution that a test makes of another."""
    return merged(
        Branch(target, share * chance)
        for state, share in before
        for target, chance in test.moves[state]
    )


def entry_rates(rates: Rates, weights: Sequence[sp.Expr]) -> tuple[sp.Expr, ...]:
    """For each state, the rate at which it enters failure: each rate out, times its rise."""
    entries = [sp.S.Zero] * len(weights)
    for (source, target), rate in rates.items():
        entries[source] += rate * rise(weights[source], weights[target])
    return tuple(entries)


def successors(chain: ResolvedChain) -> list[set[int]]:
    """For each state, the states to which one transition or one test can take it."""
    following: list[set[int]] = [set() for _ in chain.states]
    for source, target in chain.rates:
        following[source].add(target)
    for test in chain.tests:
        for source, branches in enumerate(test.moves):
            following[source].update(branch.state for branch in branches)
    return following


def closure(following: Sequence[set[int]], start: int) -> set[int]:
    """Find the states that can be reached from `start`, which is among them."""
    found, pending = {start}, [start]
    while pending:
        new = following[pending.pop()] - found
        found |= new
        pending += new
    return found


def reachable(chain: ResolvedChain) -> list[int]:
    """List the states that can be reached from the initial ones, of which the first leads."""
    following, first = successors(chain), chain.start[0].state
    found = set().union(*(closure(following, state) for state, _ in chain.start))
    return [first, *sorted(found - {first})]


def closed_classes(chain: ResolvedChain) -> list[list[int]]:
    """Find the sets of states that reach each other and are never left."""
    following = successors(chain)
    reach = [closure(following, state) for state in range(len(following))]
    classes = {}
    for state, own in enumerate(reach):
        if all(state in reach[other] for other in own):
            classes[min(own)] = own
    return [sorted(own) for own in classes.values()]


def loses_a_way_out(chain: ResolvedChain, values: Mapping[sp.Expr, sp.Expr]) -> bool:
    """Whether these values leave some states no way to where the chain would otherwise end."""
    ends = {states[0] for states in closed_classes(chain)}
    return any(ends.isdisjoint(states) for states in closed_classes(_at_values(chain, values)))


def restricted(chain: ResolvedChain, states: Iterable[int]) -> ResolvedChain:
    """Keep only these states, and number them anew. No transition may leave them."""
    number = {state: place for place, state in enumerate(states)}

    def renumbered(branches: Branches) -> Branches:
        return tuple(Branch(number[state], chance) for state, chance in branches)

    return replace(
        chain,
        states=tuple(chain.states[state] for state in number),
        rates={(number[i], number[j]): rate for (i, j), rate in chain.rates.items() if i in number},
        weights=tuple(chain.weights[state] for state in number),
        entries=tuple(chain.entries[state] for state in number),
        tests=tuple(
            ChainTest(test.schedule, tuple(renumbered(test.moves[state]) for state in number))
            for test in chain.tests
        ),
        start=renumbered(chain.start),
    )


def substituted(chain: ResolvedChain, values: Mapping[sp.Expr, sp.Expr]) -> ResolvedChain:
    """Put values into a chain. Transitions that vanish go, as do the states cut off by that."""
    changed = _at_values(chain, values)
    return restricted(changed, reachable(changed))


def _at_values(chain: ResolvedChain, values: Mapping[sp.Expr, sp.Expr]) -> ResolvedChain:
    """Put values into a chain, and drop the transitions and the branches that vanish."""

    def at_values(branches: Branches) -> Branches:
        return merged(Branch(state, chance.xreplace(values)) for state, chance in branches)

    rates = {pair: rate.xreplace(values) for pair, rate in chain.rates.items()}
    return replace(
        chain,
        rates={pair: rate for pair, rate in rates.items() if rate != 0},
        weights=tuple(weight.xreplace(values) for weight in chain.weights),
        entries=tuple(entry.xreplace(values) for entry in chain.entries),
        tests=tuple(
            ChainTest(test.schedule, tuple(map(at_values, test.moves))) for test in chain.tests
        ),
        start=at_values(chain.start),
    )
