"""Changes to a chain that turn one measure into another."""

from collections.abc import Iterable
from dataclasses import replace

import sympy as sp

from symsil.errors import SymsilError
from symsil.model.chain_graph import Rates, reachable, restricted
from symsil.records.resolved import Process
from symsil.records.schedule import Series


def _with_rates(
    process: Process, extra: Iterable[tuple[int, int, sp.Expr]], base: Rates
) -> Process:
    rates = dict(base)
    for source, target, rate in extra:
        if source != target and rate != 0:
            rates[source, target] = rates.get((source, target), 0) + rate
    return replace(process, rates=rates)


def restarting(process: Process, rate: sp.Expr) -> Process:
    """Every state also returns to the first at this rate, and there are no tests.

    Its long-run probabilities are s times the Laplace transforms of the original's, at s = rate.
    """
    returns = ((state, 0, rate) for state in range(len(process.states)))
    return replace(_with_rates(process, returns, process.rates), tests=())


def until_first_failure(process: Process) -> Process:
    """A renewal at each failure. Its weight over its frequency is the mean time to failure."""
    size, failed = (
        len(process.states),
        {s for s, weight in enumerate(process.weights) if weight != 0},
    )
    if 0 in failed:
        raise SymsilError(
            "the initial state is failed, so there is no time to failure: start elsewhere"
        )
    # With tests, the renewal waits in a state of its own for the calendar to start anew.
    end = size if process.tests else 0
    alive = [(i, j, rate) for (i, j), rate in process.rates.items() if i not in failed]
    entries = [sp.S.Zero] * (size + 1)
    for source, target, rate in alive:
        entries[source] += rate * int(target in failed)
    tests = [(when, (*(end if s in failed else s for s in to), end)) for when, to in process.tests]
    if tests:
        period = max((when.period for when, _ in tests), key=lambda p: p != tests[0][0].every)
        tests.append((Series(sp.S.Zero, period, period), (*range(size), 0)))
    renewed = replace(
        _with_rates(process, ((i, end if j in failed else j, rate) for i, j, rate in alive), {}),
        states=(*process.states, "failed"),
        weights=(*[sp.S.Zero] * size, sp.S.One),
        entries=tuple(entries),
        tests=tuple(tests),
    )
    return restricted(renewed, reachable(renewed))


def with_demands(process: Process, rate: sp.Expr, lasting: bool) -> Process:
    """A demand meets a failed function at `rate`.

    If `lasting`, the hazard stays until the next proof test, and is the one failed state (Jigar
    2013, type 2). Otherwise the function is renewed at once, and the hazards are the entries.
    """
    size = len(process.states)
    demands = [(state, size if lasting else 0, rate * w) for state, w in enumerate(process.weights)]
    demanded = _with_rates(process, demands, process.rates)
    if not lasting:
        return replace(
            demanded, entries=tuple(rate for _, _, rate in demands), weights=(sp.S.Zero,) * size
        )
    tests = list(process.tests)
    ending = [when for when, _ in tests] if process.proof_tests is None else process.proof_tests
    if not ending:
        raise SymsilError("hazard_probability needs a test that ends the hazard: use hazard_rate")
    tests += [(when, tuple(range(size))) for when in ending if when not in dict(tests)]
    return replace(
        demanded,
        states=(*process.states, "hazard"),
        weights=(*[sp.S.Zero] * size, sp.S.One),
        entries=(sp.S.Zero,) * (size + 1),
        tests=tuple((when, (*to, 0 if when in ending else size)) for when, to in tests),
    )
