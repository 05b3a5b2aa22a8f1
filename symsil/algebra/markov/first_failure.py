"""One chain for voted groups in series, which runs until the first of them fails.

The groups are independent, so the function survives with the product of their survivals. That is
the survival of the chain whose state is made up of a working state of each group.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from math import prod

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.model.chain_graph import merged, reachable, restricted
from symsil.records.interface import Condition
from symsil.records.resolved import Branch, ChainTest, ResolvedChain, surely
from symsil.records.schedule import TestSchedule, repeat_together
from symsil.resolve.case import Case


def working_states(chain: ResolvedChain) -> list[int]:
    """The states in which a group works."""
    return [state for state, weight in enumerate(chain.weights) if weight == 0]


def joint_size(chains: Sequence[ResolvedChain]) -> int:
    """The number of states of the joint chain, with the one in which the function has failed."""
    return prod(len(working_states(chain)) for chain in chains) + 1


def joint_chain(chains: Sequence[ResolvedChain]) -> ResolvedChain:
    """Join the chains of groups in series. The last state is the first failure of any of them.

    Only the entries that a frequency counts lead there. Any other stops the plant until it is
    repaired, so it takes no time of operation and leaves the state as it was.
    """
    states = list(product(*map(working_states, chains)))
    numbers, failed = {state: number for number, state in enumerate(states)}, len(states)

    def changed(state: tuple[int, ...], place: int, own: int) -> int:
        return numbers.get((*state[:place], own, *state[place + 1 :]), failed)

    rates: dict[tuple[int, int], sp.Expr] = {}
    entries = []
    for state, number in numbers.items():
        for place, chain in enumerate(chains):
            for (source, target), rate in chain.rates.items():
                if source == state[place] and chain.weights[target] == 0:
                    rates[number, changed(state, place, target)] = rate
        entries.append(
            sp.Add(*(chain.entries[own] for chain, own in zip(chains, state, strict=True)))
        )
        if entries[-1] != 0:
            rates[number, failed] = entries[-1]

    # The groups that are tested on the same dates share one test.
    moves_on: dict[TestSchedule, list[tuple[Branch, ...]]] = {}
    for place, chain in enumerate(chains):
        for test in chain.tests:
            so_far = moves_on.get(test.schedule, list(map(surely, range(failed))))
            moves_on[test.schedule] = [
                merged(
                    Branch(
                        failed if at == failed else changed(states[at], place, to), share * chance
                    )
                    for at, share in branches
                    for to, chance in (surely(0) if at == failed else test.moves[states[at][place]])
                )
                for branches in so_far
            ]
    tests = [ChainTest(when, (*moves, surely(failed))) for when, moves in moves_on.items()]
    joint = ResolvedChain(
        states=(*(_name(chains, state) for state in states), "failed"),
        rates=rates,
        weights=(*[sp.S.Zero] * failed, sp.S.One),
        entries=(*entries, sp.S.Zero),
        tests=tuple(tests),
    )
    joint = restricted(joint, reachable(joint))
    return replace(joint, tests=tuple(test for test in joint.tests if test.changes))


def _name(chains: Sequence[ResolvedChain], state: tuple[int, ...]) -> str:
    """A joint state in words. A group that works in only one state has no part in it."""
    named = [
        chain.states[own]
        for chain, own in zip(chains, state, strict=True)
        if len(working_states(chain)) > 1
    ]
    return " | ".join(named) or "OK"


def with_common_period(chain: ResolvedChain, case: Case, derivation: Derivation) -> ResolvedChain:
    """Find the time after which a chain's tests are as they were at the start.

    Where the periods are unrelated symbols, their likely values settle it, under a condition.
    """
    periods = list(dict.fromkeys(test.schedule.period for test in chain.tests))
    if len(periods) < 2:
        return chain
    longest = max(periods, key=case.sample)
    shares = [case.sample(period) / case.sample(longest) for period in periods]
    repeats = repeat_together(shares)
    common = sp.Rational(repeats) * longest
    for period in periods:
        ratio = case.interface.in_full(common) / case.interface.in_full(period)
        if not ratio.xreplace(case.interface.constants).is_Integer:
            claim = f"{common} is a whole multiple of {period}"
            complaint = f"this formula holds only where {claim}: evaluate it at single values"
            derivation.conditions.append(
                Condition(common, "multiple of", period, complaint, decides=True)
            )
            derivation.assume(f"The tests repeat together: {claim}.")
    return replace(chain, common_period=common)
