"""Changes to a chain that turn one question into another."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from symsil.errors import SymsilError
from symsil.formula import Process, Series

Rates = Mapping[tuple[int, int], sp.Expr]

SHORTEST_REPAIR = sp.Rational(1, 10**18)
"""A chain cannot repair in no time, so code takes a repair time of 0 as this many hours."""


def rise(before: sp.Expr, after: sp.Expr) -> sp.Expr:
    """How much a step between two states adds to the weight, if anything."""
    if after in (0, before) or before == 1:
        return sp.S.Zero
    return (
        after - before if before == 0 or after == 1 else sp.Max(after - before, 0, evaluate=False)
    )


def entry_rates(rates: Rates, weights: Sequence[sp.Expr]) -> tuple[sp.Expr, ...]:
    entries = [sp.S.Zero] * len(weights)
    for (source, target), rate in rates.items():
        entries[source] += rate * rise(weights[source], weights[target])
    return tuple(entries)


def successors(process: Process) -> list[set[int]]:
    following: list[set[int]] = [set() for _ in process.states]
    for source, target in process.rates:
        following[source].add(target)
    for _, targets in process.tests:
        for source, target in enumerate(targets):
            following[source].add(target)
    return following


def closure(following: Sequence[set[int]], start: int) -> set[int]:
    found, pending = {start}, [start]
    while pending:
        new = following[pending.pop()] - found
        found |= new
        pending += new
    return found


def reachable(process: Process) -> list[int]:
    return sorted(closure(successors(process), 0))


def closed_classes(process: Process) -> list[list[int]]:
    """The sets of states that are never left."""
    following = successors(process)
    reach = [closure(following, state) for state in range(len(following))]
    classes = {
        min(own): own for state, own in enumerate(reach) if all(state in reach[o] for o in own)
    }
    return [sorted(own) for own in classes.values()]


def loses_a_way_out(process: Process, values: Mapping[sp.Expr, sp.Expr]) -> bool:
    """Whether these values leave some states no way to where the chain would otherwise end."""
    ends = {states[0] for states in closed_classes(process)}
    rates = {pair: rate for pair, rate in process.rates.items() if rate.xreplace(values) != 0}
    return any(ends.isdisjoint(states) for states in closed_classes(replace(process, rates=rates)))


def restricted(process: Process, states: Iterable[int]) -> Process:
    """Only these states, which no transition may leave."""
    number = {state: place for place, state in enumerate(states)}
    return replace(
        process,
        states=tuple(process.states[state] for state in number),
        rates={
            (number[i], number[j]): rate for (i, j), rate in process.rates.items() if i in number
        },
        weights=tuple(process.weights[state] for state in number),
        entries=tuple(process.entries[state] for state in number),
        tests=tuple((when, tuple(number[to[s]] for s in number)) for when, to in process.tests),
    )


def substituted(process: Process, values: Mapping[sp.Expr, sp.Expr]) -> Process:
    """With these values; transitions that vanish go, and so do the states that they led to."""
    rates = {pair: rate.xreplace(values) for pair, rate in process.rates.items()}
    changed = replace(
        process,
        rates={pair: rate for pair, rate in rates.items() if rate != 0},
        weights=tuple(weight.xreplace(values) for weight in process.weights),
        entries=tuple(entry.xreplace(values) for entry in process.entries),
    )
    return restricted(changed, reachable(changed))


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
