"""Each measure of a chain, in the best form that the chain allows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from symsil.algebra.derivation import Ledger
from symsil.algebra.markov.elimination import Guard, long_run, unguarded
from symsil.algebra.markov.leading_terms import LeadingTerms
from symsil.algebra.markov.transients import Transients
from symsil.algebra.polynomial import TooLong
from symsil.errors import SymsilError
from symsil.model.chain_graph import rise
from symsil.quantities.measures import NEVER_FAILS
from symsil.records.expressions import AtTime, CycleMean
from symsil.records.resolved import Process
from symsil.resolve.chain_case import DEMANDS, FREQUENCY, TIME
from symsil.resolve.chain_transforms import restarting, until_first_failure, with_demands

Means = Callable[[Process, Sequence[sp.Expr]], tuple[sp.Expr, sp.Expr]]
"""Gives the mean of a reward, and the mean frequency of entering failure."""

_MAX_STATES_NAMED = 30
_NO_CLOSED_FORM = (
    "The roots of this chain have no closed form, or it is too long, so the formula is in the "
    "matrix exponential of its generator Q. Numbers are still exact."
)


def chain_measure(
    process: Process,
    measure: str,
    means: Means,
    demands: sp.Expr = DEMANDS,
    guard: Guard = unguarded,
) -> sp.Expr:
    """Any measure that is a mean over the long run or the test cycle."""
    if measure in ("hazard_rate", "hazard_probability"):
        process = with_demands(process, demands, lasting=measure == "hazard_probability")
    if measure == "mttf":
        for weight in process.weights:
            guard(weight)
        process = until_first_failure(process)
        alive, rate = means(process, [1 - weight for weight in process.weights])
        return sp.oo if rate == 0 else (alive if process.tests else 1) / rate
    down, rate = means(process, process.weights)
    if measure == "mdt":
        if rate == 0:
            raise SymsilError(NEVER_FAILS)
        guard(rate)
        return down / rate
    return down if measure in ("probability", "pfd", "hazard_probability") else rate


def explain_states(process: Process, ledger: Ledger) -> None:
    if len(process.states) <= _MAX_STATES_NAMED:
        legend = "; ".join(f"{n}: {state}" for n, state in enumerate(process.states))
        ledger.note(f"The chain starts in state 0. Its {len(process.states)} states are {legend}.")


def exact_means(
    ledger: Ledger, key: str, fixed: Mapping[sp.Expr, sp.Expr], guard: Guard = unguarded
) -> Means:
    def means(process: Process, reward: Sequence[sp.Expr]) -> tuple[sp.Expr, sp.Expr]:
        explain_states(process, ledger)
        if not process.tests:
            down, rate = long_run(process, [reward, process.entries], ledger, key, guard)
            return down, rate
        weights = process.weights
        gains = [
            [rise(weights[s], weights[to]) for s, to in enumerate(targets)]
            for _, targets in process.tests
        ]
        (series, targets), *others = process.tests
        if not (ledger.for_code or others or any(targets)) and series.every == series.period:
            try:
                signals = Transients(process, ledger, key, fixed)
            except TooLong:
                pass
            else:
                ledger.note(
                    "Each test renews the chain, so average its closed form in t over one interval."
                )
                return signals.mean(reward, series.every), signals.mean(
                    process.entries, series.every
                )
        ledger.assume(_NO_CLOSED_FORM)
        ledger.note(
            "Between tests the probabilities follow p(t) = p(0)·exp(Q·t), and each test moves "
            "them. The cycle has settled when it ends with the probabilities that it started with."
        )
        for when, moves in process.tests:
            moved = [
                f"{source} to {target}" for source, target in enumerate(moves) if source != target
            ]
            ledger.note(
                f"The test at {when.first}, and then every {when.every}, "
                f"moves the states {', '.join(moved)}."
            )

        def mean(name: str, column: Sequence[sp.Expr], counted: bool) -> sp.Expr:
            jumps = [[gain * int(counted) for gain in row] for row in gains]
            if all(value == 0 for row in (column, *jumps) for value in row):
                return sp.S.Zero
            tests = [
                (*when, moves, tuple(row))
                for (when, moves), row in zip(process.tests, jumps, strict=True)
            ]
            return CycleMean(*_matrices(process, name, column, ledger, key), sp.Tuple(*tests))

        return mean("w", reward, False), mean("v", process.entries, True)

    return means


def leading_means(ledger: Ledger) -> Means:
    def means(process: Process, reward: Sequence[sp.Expr]) -> tuple[sp.Expr, sp.Expr]:
        explain_states(process, ledger)
        ledger.note(
            "Follow each way from the initial state, as a product of failure rates. A state that "
            "repair leaves holds its inflow for the repair time; any other gathers it until a "
            "test. Keep the products that hold no other."
        )
        terms = LeadingTerms(process)
        return ledger.gathered(terms.mean(reward, False)), ledger.gathered(
            terms.mean(process.entries, True)
        )

    return means


def _matrices(
    process: Process, name: str, column: Sequence[sp.Expr], ledger: Ledger, key: str
) -> list[sp.Expr]:
    size = len(process.states)
    entries = dict(process.rates)
    for (source, _), rate in process.rates.items():
        entries[source, source] = entries.get((source, source), 0) - rate
    matrices = sp.ImmutableSparseMatrix(size, size, entries), sp.ImmutableMatrix(list(column))
    if ledger.for_code:
        return list(matrices)
    meanings = "the generator; each row sums to 0", "what each state counts"
    return [
        ledger.define(n, m, text, of=key)
        for n, m, text in zip(("Q", name), matrices, meanings, strict=True)
    ]


def transient(process: Process, ledger: Ledger, fixed: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    """The failed states' probability at time t, before any test."""
    explain_states(process, ledger)
    try:
        if not ledger.for_code:
            signals = Transients(process, ledger, "", fixed)
            ledger.note(
                "Solve the Kolmogorov equations block by block: what flows into a block is "
                "convolved with its own exponentials. Equal rates give powers of t."
            )
            return signals.at(process.weights, TIME)
    except TooLong:
        ledger.assume(_NO_CLOSED_FORM)
    return AtTime(*_matrices(replace(process, tests=()), "w", process.weights, ledger, ""), TIME)


def laplace(process: Process, ledger: Ledger) -> sp.Expr:
    explain_states(process, ledger)
    ledger.note(
        "Let every state also return to the initial one at the rate s. The long-run probabilities "
        "of that chain are s times the Laplace transforms."
    )
    return long_run(restarting(process, FREQUENCY), [process.weights], ledger, "")[0] / FREQUENCY
