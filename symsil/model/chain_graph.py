"""A chain as a graph: which states lead to which, and cutting a chain down to some of them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from symsil.records.resolved import ChainTest, ResolvedChain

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
        for source, target in enumerate(test.moves):
            following[source].add(target)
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
    """List the states that can be reached from the initial one."""
    return sorted(closure(successors(chain), 0))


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
    rates = {pair: rate for pair, rate in chain.rates.items() if rate.xreplace(values) != 0}
    return any(ends.isdisjoint(states) for states in closed_classes(replace(chain, rates=rates)))


def restricted(chain: ResolvedChain, states: Iterable[int]) -> ResolvedChain:
    """Keep only these states, and number them anew. No transition may leave them."""
    number = {state: place for place, state in enumerate(states)}
    return replace(
        chain,
        states=tuple(chain.states[state] for state in number),
        rates={(number[i], number[j]): rate for (i, j), rate in chain.rates.items() if i in number},
        weights=tuple(chain.weights[state] for state in number),
        entries=tuple(chain.entries[state] for state in number),
        tests=tuple(
            ChainTest(test.schedule, tuple(number[test.moves[state]] for state in number))
            for test in chain.tests
        ),
    )


def substituted(chain: ResolvedChain, values: Mapping[sp.Expr, sp.Expr]) -> ResolvedChain:
    """Put values into a chain. Transitions that vanish go, as do the states cut off by that."""
    rates = {pair: rate.xreplace(values) for pair, rate in chain.rates.items()}
    changed = replace(
        chain,
        rates={pair: rate for pair, rate in rates.items() if rate != 0},
        weights=tuple(weight.xreplace(values) for weight in chain.weights),
        entries=tuple(entry.xreplace(values) for entry in chain.entries),
    )
    return restricted(changed, reachable(changed))
