"""Each measure of a chain, in the best form that the chain allows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.algebra.markov.elimination import Guard, long_run, unguarded
from symsil.algebra.markov.leading_terms import LeadingTerms
from symsil.algebra.markov.transients import Transients
from symsil.algebra.polynomial import TooLong
from symsil.errors import SymsilError
from symsil.model.chain_graph import rise
from symsil.quantities.measures import NEVER_FAILS
from symsil.records.expressions import AtTime, CycleMean
from symsil.records.resolved import ResolvedChain
from symsil.resolve.chain_resolver import DEMANDS, FREQUENCY, TIME
from symsil.resolve.chain_transforms import restarting, until_first_failure, with_demands

Means = Callable[[ResolvedChain, Sequence[sp.Expr]], tuple[sp.Expr, sp.Expr]]
"""Gives the mean of a reward, and the mean frequency of entering failure."""

_MAX_STATES_NAMED = 30
_NO_CLOSED_FORM = (
    "The roots of this chain have no closed form, or it is too long, so the formula is in the "
    "matrix exponential of its generator Q. Numbers are still exact."
)


def chain_measure(
    chain: ResolvedChain,
    measure: str,
    means: Means,
    demands: sp.Expr = DEMANDS,
    guard: Guard = unguarded,
) -> sp.Expr:
    """Any measure that is a mean over the long run or the test cycle."""
    if measure in ("hazard_rate", "hazard_probability"):
        chain = with_demands(chain, demands, lasting=measure == "hazard_probability")
    if measure == "mttf":
        for weight in chain.weights:
            guard(weight)
        chain = until_first_failure(chain)
        alive, rate = means(chain, [1 - weight for weight in chain.weights])
        return sp.oo if rate == 0 else (alive if chain.tests else 1) / rate
    down, rate = means(chain, chain.weights)
    if measure == "mdt":
        if rate == 0:
            raise SymsilError(NEVER_FAILS)
        guard(rate)
        return down / rate
    return down if measure in ("probability", "pfd", "hazard_probability") else rate


def explain_states(chain: ResolvedChain, derivation: Derivation) -> None:
    if len(chain.states) <= _MAX_STATES_NAMED:
        legend = "; ".join(f"{n}: {state}" for n, state in enumerate(chain.states))
        derivation.note(
            f"The chain starts in state 0. Its {len(chain.states)} states are {legend}."
        )


def exact_means(
    derivation: Derivation, key: str, fixed: Mapping[sp.Expr, sp.Expr], guard: Guard = unguarded
) -> Means:
    def means(chain: ResolvedChain, reward: Sequence[sp.Expr]) -> tuple[sp.Expr, sp.Expr]:
        explain_states(chain, derivation)
        if not chain.tests:
            down, rate = long_run(chain, [reward, chain.entries], derivation, key, guard)
            return down, rate
        weights = chain.weights
        gains = [
            [rise(weights[s], weights[to]) for s, to in enumerate(targets)]
            for _, targets in chain.tests
        ]
        (series, targets), *others = chain.tests
        if not (derivation.for_code or others or any(targets)) and series.every == series.period:
            try:
                signals = Transients(chain, derivation, key, fixed)
            except TooLong:
                pass
            else:
                derivation.note(
                    "Each test renews the chain, so average its closed form in t over one interval."
                )
                return signals.mean(reward, series.every), signals.mean(chain.entries, series.every)
        derivation.assume(_NO_CLOSED_FORM)
        derivation.note(
            "Between tests the probabilities follow p(t) = p(0)·exp(Q·t), and each test moves "
            "them. The cycle has settled when it ends with the probabilities that it started with."
        )
        for when, moves in chain.tests:
            moved = [
                f"{source} to {target}" for source, target in enumerate(moves) if source != target
            ]
            derivation.note(
                f"The test at {when.first}, and then every {when.every}, "
                f"moves the states {', '.join(moved)}."
            )

        def mean(name: str, column: Sequence[sp.Expr], counted: bool) -> sp.Expr:
            jumps = [[gain * int(counted) for gain in row] for row in gains]
            if all(value == 0 for row in (column, *jumps) for value in row):
                return sp.S.Zero
            tests = [
                (*when, moves, tuple(row))
                for (when, moves), row in zip(chain.tests, jumps, strict=True)
            ]
            return CycleMean(*_matrices(chain, name, column, derivation, key), sp.Tuple(*tests))

        return mean("w", reward, False), mean("v", chain.entries, True)

    return means


def leading_means(derivation: Derivation) -> Means:
    def means(chain: ResolvedChain, reward: Sequence[sp.Expr]) -> tuple[sp.Expr, sp.Expr]:
        explain_states(chain, derivation)
        derivation.note(
            "Follow each way from the initial state, as a product of failure rates. A state that "
            "repair leaves holds its inflow for the repair time; any other gathers it until a "
            "test. Keep the products that hold no other."
        )
        terms = LeadingTerms(chain)
        return derivation.gathered(terms.mean(reward, False)), derivation.gathered(
            terms.mean(chain.entries, True)
        )

    return means


def _matrices(
    chain: ResolvedChain, name: str, column: Sequence[sp.Expr], derivation: Derivation, key: str
) -> list[sp.Expr]:
    size = len(chain.states)
    entries = dict(chain.rates)
    for (source, _), rate in chain.rates.items():
        entries[source, source] = entries.get((source, source), 0) - rate
    matrices = sp.ImmutableSparseMatrix(size, size, entries), sp.ImmutableMatrix(list(column))
    if derivation.for_code:
        return list(matrices)
    meanings = "the generator; each row sums to 0", "what each state counts"
    return [
        derivation.define(n, m, text, of=key)
        for n, m, text in zip(("Q", name), matrices, meanings, strict=True)
    ]


def transient(
    chain: ResolvedChain, derivation: Derivation, fixed: Mapping[sp.Expr, sp.Expr]
) -> sp.Expr:
    """The failed states' probability at time t, before any test."""
    explain_states(chain, derivation)
    try:
        if not derivation.for_code:
            signals = Transients(chain, derivation, "", fixed)
            derivation.note(
                "Solve the Kolmogorov equations block by block: what flows into a block is "
                "convolved with its own exponentials. Equal rates give powers of t."
            )
            return signals.at(chain.weights, TIME)
    except TooLong:
        derivation.assume(_NO_CLOSED_FORM)
    return AtTime(*_matrices(replace(chain, tests=()), "w", chain.weights, derivation, ""), TIME)


def laplace(chain: ResolvedChain, derivation: Derivation) -> sp.Expr:
    explain_states(chain, derivation)
    derivation.note(
        "Let every state also return to the initial one at the rate s. The long-run probabilities "
        "of that chain are s times the Laplace transforms."
    )
    return long_run(restarting(chain, FREQUENCY), [chain.weights], derivation, "")[0] / FREQUENCY
