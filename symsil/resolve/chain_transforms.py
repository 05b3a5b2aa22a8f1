"""Changes to a chain that turn one measure into another."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from symsil.errors import SymsilError
from symsil.model.chain_calendar import every
from symsil.model.chain_graph import Rates, merged, reachable, restricted
from symsil.quantities.names import identifiers
from symsil.records.resolved import Branch, ChainTest, ResolvedChain, surely


class FromOneState(NamedTuple):
    """A chain as it runs from one of its initial states, which has become its state 0."""

    chance: sp.Expr
    key: str
    """What tells its names from those of the other initial states; empty if there are none."""
    chain: ResolvedChain
    numbers: list[int]
    """The number that each of its states has in the whole chain."""


def from_each_start(chain: ResolvedChain) -> list[FromOneState]:
    """Split a chain by its initial state. A result is then the mean of those of the parts."""
    if len(chain.start) == 1:
        return [FromOneState(sp.S.One, "", chain, list(range(len(chain.states))))]
    keys, parts = identifiers(chain.states), []
    for state, chance in chain.start:
        started = replace(chain, start=surely(state))
        numbers = reachable(started)
        key = f"from_{keys[chain.states[state]]}"
        parts.append(FromOneState(chance, key, restricted(started, numbers), numbers))
    return parts


def working_starts(chain: ResolvedChain) -> list[FromOneState]:
    """The parts that start in a working state. The others add nothing to the time to failure."""
    parts = [part for part in from_each_start(chain) if part.chain.weights[0] == 0]
    if not parts:
        raise SymsilError(
            "the initial state is failed, so there is no time to failure: start elsewhere"
        )
    return parts


def _with_rates(
    chain: ResolvedChain, extra: Iterable[tuple[int, int, sp.Expr]], base: Rates
) -> ResolvedChain:
    """Give a chain the rates `base`, plus the `extra` transitions as (from, to, rate)."""
    rates = dict(base)
    for source, target, rate in extra:
        if source != target and rate != 0:
            rates[source, target] = rates.get((source, target), 0) + rate
    return replace(chain, rates=rates)


def restarting(chain: ResolvedChain, rate: sp.Expr) -> ResolvedChain:
    """Let every state also start anew at this rate, and drop the tests.

    Its long-run probabilities are s times the Laplace transforms of the original's, at s = rate.
    """
    states = range(len(chain.states))
    returns = ((state, to, rate * chance) for state in states for to, chance in chain.start)
    return replace(_with_rates(chain, returns, chain.rates), tests=())


def until_first_failure(chain: ResolvedChain) -> ResolvedChain:
    """Make the chain start anew at each failure, so that its long run gives the time to failure.

    The mean time to failure is the share of time outside the state "failed", over the frequency.
    The chain must start in one working state.
    """
    size = len(chain.states)
    failed = {state for state, weight in enumerate(chain.weights) if weight != 0}
    # With tests, the renewal waits in a state of its own for the calendar to start anew.
    end = size if chain.tests else 0
    transitions = []
    entries = [sp.S.Zero] * (size + 1)
    for (source, target), rate in chain.rates.items():
        if source in failed:
            continue
        if target in failed:
            entries[source] += rate
            transitions.append((source, end, rate))
        else:
            transitions.append((source, target, rate))
    tests = []
    for test in chain.tests:
        moves = [
            merged(Branch(end if to in failed else to, chance) for to, chance in branches)
            for branches in test.moves
        ]
        tests.append(ChainTest(test.schedule, (*moves, surely(end))))
    if tests:
        period = chain.common_period or tests[0].schedule.period
        tests.append(ChainTest.certain(every(period), (*range(size), 0)))
    renewed = replace(
        _with_rates(chain, transitions, {}),
        states=(*chain.states, "failed"),
        weights=_only_a_new_state_fails(size),
        entries=tuple(entries),
        tests=tuple(tests),
    )
    return restricted(renewed, reachable(renewed))


def _only_a_new_state_fails(size: int) -> tuple[sp.Expr, ...]:
    """The weights of `size` states that work, and of one more that is failed."""
    return (*[sp.S.Zero] * size, sp.S.One)


def with_demands(chain: ResolvedChain, rate: sp.Expr, lasting: bool) -> ResolvedChain:
    """Add process demands, which come at `rate` and are a hazard if the function is failed.

    If `lasting`, the hazard stays until the next proof test, and is the one failed state (Jigar
    2013, type 2). Otherwise the function is renewed at once, and the hazards are the entries.
    """
    size = len(chain.states)
    hazards = [rate * weight for weight in chain.weights]
    outcome = surely(size) if lasting else chain.start
    demands = [
        (state, target, hazard * chance)
        for state, hazard in enumerate(hazards)
        for target, chance in outcome
    ]
    demanded = _with_rates(chain, demands, chain.rates)
    if not lasting:
        return replace(demanded, entries=tuple(hazards), weights=(sp.S.Zero,) * size)
    schedules = [test.schedule for test in chain.tests]
    ending = schedules if chain.proof_tests is None else chain.proof_tests
    if not ending:
        raise SymsilError("hazard_probability needs a test that ends the hazard: use hazard_rate")
    # A proof test that moves no other state must still end the hazard. It does so last if another
    # test that is due could move the renewed chain on.
    stays = all(
        test.moves[state] == surely(state) for test in chain.tests for state, _ in chain.start
    )
    joined = schedules if stays or len(schedules) == 1 else []
    tests = []
    for schedule, moves in chain.tests:
        ends_it = schedule in ending and schedule in joined
        tests.append(ChainTest(schedule, (*moves, chain.start if ends_it else surely(size))))
    idle = (*map(surely, range(size)), chain.start)
    tests += [ChainTest(schedule, idle) for schedule in ending if schedule not in joined]
    return replace(
        demanded,
        states=(*chain.states, "hazard"),
        weights=_only_a_new_state_fails(size),
        entries=(sp.S.Zero,) * (size + 1),
        tests=tuple(tests),
    )
