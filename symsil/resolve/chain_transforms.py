"""Changes to a chain that turn one measure into another."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import sympy as sp

from symsil.errors import SymsilError
from symsil.model.chain_graph import Rates, reachable, restricted
from symsil.records.resolved import ChainTest, ResolvedChain
from symsil.records.schedule import TestSchedule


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
    """Let every state also return to the first at this rate, and drop the tests.

    Its long-run probabilities are s times the Laplace transforms of the original's, at s = rate.
    """
    returns = ((state, 0, rate) for state in range(len(chain.states)))
    return replace(_with_rates(chain, returns, chain.rates), tests=())


def until_first_failure(chain: ResolvedChain) -> ResolvedChain:
    """Make the chain start anew at each failure, so that its long run gives the time to failure.

    The mean time to failure is the share of time outside the state "failed", over the frequency.
    """
    size = len(chain.states)
    failed = {state for state, weight in enumerate(chain.weights) if weight != 0}
    if 0 in failed:
        raise SymsilError(
            "the initial state is failed, so there is no time to failure: start elsewhere"
        )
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
        moves = [end if state in failed else state for state in test.moves]
        tests.append(ChainTest(test.schedule, (*moves, end)))
    if tests:
        period = _calendar_period(tests)
        tests.append(ChainTest(TestSchedule(sp.S.Zero, period, period), (*range(size), 0)))
    renewed = replace(
        _with_rates(chain, transitions, {}),
        states=(*chain.states, "failed"),
        weights=_only_a_new_state_fails(size),
        entries=tuple(entries),
        tests=tuple(tests),
    )
    return restricted(renewed, reachable(renewed))


def _calendar_period(tests: Sequence[ChainTest]) -> sp.Expr:
    """The time after which the tests start anew: the first period other than the first interval."""
    interval = tests[0].schedule.every
    for test in tests:
        if test.schedule.period != interval:
            return test.schedule.period
    return interval


def _only_a_new_state_fails(size: int) -> tuple[sp.Expr, ...]:
    """The weights of `size` states that work, and of one more that is failed."""
    return (*[sp.S.Zero] * size, sp.S.One)


def with_demands(chain: ResolvedChain, rate: sp.Expr, lasting: bool) -> ResolvedChain:
    """Add process demands, which come at `rate` and are a hazard if the function is failed.

    If `lasting`, the hazard stays until the next proof test, and is the one failed state (Jigar
    2013, type 2). Otherwise the function is renewed at once, and the hazards are the entries.
    """
    size = len(chain.states)
    demands = [(state, size if lasting else 0, rate * w) for state, w in enumerate(chain.weights)]
    demanded = _with_rates(chain, demands, chain.rates)
    if not lasting:
        return replace(
            demanded, entries=tuple(rate for _, _, rate in demands), weights=(sp.S.Zero,) * size
        )
    schedules = [test.schedule for test in chain.tests]
    ending = schedules if chain.proof_tests is None else chain.proof_tests
    if not ending:
        raise SymsilError("hazard_probability needs a test that ends the hazard: use hazard_rate")
    # A proof test that moves no other state must still end the hazard.
    idle = [ChainTest(when, tuple(range(size))) for when in ending if when not in schedules]
    tests = []
    for test in (*chain.tests, *idle):
        after_hazard = 0 if test.schedule in ending else size
        tests.append(ChainTest(test.schedule, (*test.moves, after_hazard)))
    return replace(
        demanded,
        states=(*chain.states, "hazard"),
        weights=_only_a_new_state_fails(size),
        entries=(sp.S.Zero,) * (size + 1),
        tests=tuple(tests),
    )
