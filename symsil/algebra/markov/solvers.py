"""The ways to solve a chain: exactly in closed form, exactly as a program, or by leading terms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import sympy as sp

from symsil.algebra.assembly import Means
from symsil.algebra.derivation import Derivation
from symsil.algebra.markov.elimination import Guard, long_run, unguarded
from symsil.algebra.markov.leading_terms import LeadingTerms
from symsil.algebra.markov.transients import solve_transients
from symsil.model.chain_graph import rise
from symsil.records.expressions import AtTime, CycleMean
from symsil.records.resolved import ResolvedChain
from symsil.resolve.chain_resolver import FREQUENCY, TIME
from symsil.resolve.chain_transforms import restarting

_MAX_STATES_NAMED = 30
_NO_CLOSED_FORM = (
    "The roots of this chain have no closed form, or it is too long, so the formula is in the "
    "matrix exponential of its generator Q. Numbers are still exact."
)


class _Matrices(NamedTuple):
    """The first two arguments of CycleMean and AtTime."""

    generator: sp.Expr
    worth: sp.Expr


@dataclass
class MatrixSolver:
    """Solves a chain exactly, in a form that code runs without a subtraction.

    With no tests that is the elimination of states, and else the matrix exponential.
    """

    derivation: Derivation
    key: str = ""
    """The group whose chain it is, where there are several."""
    guard: Guard = unguarded

    def means(self, chain: ResolvedChain, reward: Sequence[sp.Expr]) -> Means:
        """The mean reward and the failure frequency, over the long run or the settled cycle."""
        if not chain.tests:
            rewards = [reward, chain.entries]
            return Means(*long_run(chain, rewards, self.derivation, self.key, self.guard))
        weights = chain.weights
        no_gains = [[sp.S.Zero] * len(weights) for _ in chain.tests]
        # A test that raises the weight is an entry into failure too.
        gains = [
            [rise(weights[source], weights[target]) for source, target in enumerate(targets)]
            for _, targets in chain.tests
        ]
        return Means(
            self._cycle_mean(chain, "w", reward, no_gains),
            self._cycle_mean(chain, "v", chain.entries, gains),
        )

    def transient(self, chain: ResolvedChain) -> sp.Expr:
        """The failed states' probability at time t, before any test."""
        return AtTime(*self._matrices(replace(chain, tests=()), "w", chain.weights), TIME)

    def _cycle_mean(
        self,
        chain: ResolvedChain,
        name: str,
        worth: Sequence[sp.Expr],
        gains: Sequence[Sequence[sp.Expr]],
    ) -> sp.Expr:
        """The mean over the cycle of what the states are worth, and of what each test gains."""
        if all(value == 0 for row in (worth, *gains) for value in row):
            return sp.S.Zero
        tests = [
            (*schedule, targets, tuple(row))
            for (schedule, targets), row in zip(chain.tests, gains, strict=True)
        ]
        return CycleMean(*self._matrices(chain, name, worth), sp.Tuple(*tests))

    def _matrices(self, chain: ResolvedChain, name: str, worth: Sequence[sp.Expr]) -> _Matrices:
        """The chain's generator, and the column of what each state is worth."""
        size = len(chain.states)
        entries = dict(chain.rates)
        for (source, _), rate in chain.rates.items():
            entries[source, source] = entries.get((source, source), 0) - rate
        generator = sp.ImmutableSparseMatrix(size, size, entries)
        return _Matrices(generator, sp.ImmutableMatrix(list(worth)))


class ClosedFormSolver(MatrixSolver):
    """Solves a chain exactly for a reader: in exponentials if it can, or else in named matrices."""

    def __init__(
        self, derivation: Derivation, fixed: Mapping[sp.Expr, sp.Expr], key: str = ""
    ) -> None:
        """`fixed` has the values of the constants, which show where two rates are equal."""
        super().__init__(derivation, key)
        self.fixed = fixed

    def means(self, chain: ResolvedChain, reward: Sequence[sp.Expr]) -> Means:
        derivation = self.derivation
        _explain_states(chain, derivation)
        interval = _renewal_interval(chain)
        if interval is not None:
            transients = solve_transients(chain, derivation, self.key, self.fixed)
            if transients is not None:
                derivation.note(
                    "Each test renews the chain, so average its closed form in t over one interval."
                )
                return Means(
                    transients.mean(reward, interval), transients.mean(chain.entries, interval)
                )
        if chain.tests:
            _explain_cycle(chain, derivation)
        return super().means(chain, reward)

    def transient(self, chain: ResolvedChain) -> sp.Expr:
        _explain_states(chain, self.derivation)
        transients = solve_transients(chain, self.derivation, self.key, self.fixed)
        if transients is None:
            self.derivation.assume(_NO_CLOSED_FORM)
            return super().transient(chain)
        self.derivation.note(
            "Solve the Kolmogorov equations block by block: what flows into a block is "
            "convolved with its own exponentials. Equal rates give powers of t."
        )
        return transients.at(chain.weights, TIME)

    def _matrices(self, chain: ResolvedChain, name: str, worth: Sequence[sp.Expr]) -> _Matrices:
        """The same matrices, each under a name."""
        define, matrices = self.derivation.define, super()._matrices(chain, name, worth)
        return _Matrices(
            define("Q", matrices.generator, "the generator; each row sums to 0", of=self.key),
            define(name, matrices.worth, "what each state counts", of=self.key),
        )


def leading_means(chain: ResolvedChain, reward: Sequence[sp.Expr], derivation: Derivation) -> Means:
    """The mean reward and the failure frequency, as their leading terms in the failure rates."""
    _explain_states(chain, derivation)
    derivation.note(
        "Follow each way from the initial state, as a product of failure rates. A state that "
        "repair leaves holds its inflow for the repair time; any other gathers it until a "
        "test. Keep the products that hold no other."
    )
    terms = LeadingTerms(chain)
    return Means(
        derivation.gathered(terms.mean(reward, with_tests=False)),
        derivation.gathered(terms.mean(chain.entries, with_tests=True)),
    )


def laplace(chain: ResolvedChain, derivation: Derivation) -> sp.Expr:
    """The Laplace transform of the failed states' probability."""
    _explain_states(chain, derivation)
    derivation.note(
        "Let every state also return to the initial one at the rate s. The long-run probabilities "
        "of that chain are s times the Laplace transforms."
    )
    [probability] = long_run(restarting(chain, FREQUENCY), [chain.weights], derivation, "")
    return probability / FREQUENCY


def _renewal_interval(chain: ResolvedChain) -> sp.Expr | None:
    """The interval of the chain's one test, if that puts every state back to the first."""
    if len(chain.tests) != 1:
        return None
    [(schedule, targets)] = chain.tests
    renews = all(target == 0 for target in targets)
    return schedule.every if renews and schedule.every == schedule.period else None


def _explain_states(chain: ResolvedChain, derivation: Derivation) -> None:
    """Say which number stands for which state, if there are few enough."""
    if len(chain.states) <= _MAX_STATES_NAMED:
        legend = "; ".join(f"{number}: {state}" for number, state in enumerate(chain.states))
        derivation.note(
            f"The chain starts in state 0. Its {len(chain.states)} states are {legend}."
        )


def _explain_cycle(chain: ResolvedChain, derivation: Derivation) -> None:
    """Say how the matrix exponential and the tests make up the settled cycle."""
    derivation.assume(_NO_CLOSED_FORM)
    derivation.note(
        "Between tests the probabilities follow p(t) = p(0)·exp(Q·t), and each test moves "
        "them. The cycle has settled when it ends with the probabilities that it started with."
    )
    for schedule, targets in chain.tests:
        moves = [f"{state} to {target}" for state, target in enumerate(targets) if state != target]
        derivation.note(
            f"The test at {schedule.first}, and then every {schedule.every}, "
            f"moves the states {', '.join(moves)}."
        )
