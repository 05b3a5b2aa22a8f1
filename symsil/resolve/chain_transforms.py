"""Changes to a chain that turn one measure into another."""

from collections.abc import Iterable
from dataclasses import replace

import sympy as sp

from symsil.errors import SymsilError
from symsil.model.chain_graph import Rates, reachable, restricted
from symsil.records.resolved import ResolvedChain
from symsil.records.schedule import TestSchedule


def _with_rates(
    chain: ResolvedChain, extra: Iterable[tuple[int, int, sp.Expr]], base: Rates
) -> ResolvedChain:
    rates = dict(base)
    for source, target, rate in extra:
        if source != target and rate != 0:
            rates[source, target] = rates.get((source, target), 0) + rate
    return replace(chain, rates=rates)


def restarting(chain: ResolvedChain, rate: sp.Expr) -> ResolvedChain:
    """Every state also returns to the first at this rate, and there are no tests.

    Its long-run probabilities are s times the Laplace transforms of the original's, at s = rate.
    """
    returns = ((state, 0, rate) for state in range(len(chain.states)))
    return replace(_with_rates(chain, returns, chain.rates), tests=())


def until_first_failure(chain: ResolvedChain) -> ResolvedChain:
    """A renewal at each failure. Its weight over its frequency is the mean time to failure."""
    size, failed = (
        len(chain.states),
        {s for s, weight in enumerate(chain.weights) if weight != 0},
    )
    if 0 in failed:
        raise SymsilError(
            "the initial state is failed, so there is no time to failure: start elsewhere"
        )
    # With tests, the renewal waits in a state of its own for the calendar to start anew.
    end = size if chain.tests else 0
    alive = [(i, j, rate) for (i, j), rate in chain.rates.items() if i not in failed]
    entries = [sp.S.Zero] * (size + 1)
    for source, target, rate in alive:
        entries[source] += rate * int(target in failed)
    tests = [(when, (*(end if s in failed else s for s in to), end)) for when, to in chain.tests]
    if tests:
        period = max((when.period for when, _ in tests), key=lambda p: p != tests[0][0].every)
        tests.append((TestSchedule(sp.S.Zero, period, period), (*range(size), 0)))
    renewed = replace(
        _with_rates(chain, ((i, end if j in failed else j, rate) for i, j, rate in alive), {}),
        states=(*chain.states, "failed"),
        weights=(*[sp.S.Zero] * size, sp.S.One),
        entries=tuple(entries),
        tests=tuple(tests),
    )
    return restricted(renewed, reachable(renewed))


def with_demands(chain: ResolvedChain, rate: sp.Expr, lasting: bool) -> ResolvedChain:
    """A demand meets a failed function at `rate`.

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
    tests = list(chain.tests)
    ending = [when for when, _ in tests] if chain.proof_tests is None else chain.proof_tests
    if not ending:
        raise SymsilError("hazard_probability needs a test that ends the hazard: use hazard_rate")
    tests += [(when, tuple(range(size))) for when in ending if when not in dict(tests)]
    return replace(
        demanded,
        states=(*chain.states, "hazard"),
        weights=(*[sp.S.Zero] * size, sp.S.One),
        entries=(sp.S.Zero,) * (size + 1),
        tests=tuple((when, (*to, 0 if when in ending else size)) for when, to in tests),
    )
