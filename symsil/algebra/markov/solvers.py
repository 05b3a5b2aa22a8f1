"""The ways to solve a chain: exactly in closed form, exactly as a program, or by leading terms."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import factorial
from typing import NamedTuple

import sympy as sp

from symsil.algebra.assembly import Means
from symsil.algebra.derivation import Derivation
from symsil.algebra.markov.cycle import Cycle
from symsil.algebra.markov.cycle_equations import explain_cycle
from symsil.algebra.markov.elimination import Guard, long_run, unguarded
from symsil.algebra.markov.equations import Explainer
from symsil.algebra.markov.leading_terms import LeadingTerms
from symsil.algebra.markov.transients import Transients
from symsil.algebra.polynomial import TooLong
from symsil.algebra.program_builder import ProgramBuilder
from symsil.errors import NotCovered
from symsil.model.chain_graph import loses_a_way_out, mean_rise
from symsil.quantities.reduction import collected, in_lowest_terms, size
from symsil.records.expressions import AtTime, CycleMean, expanded_definitions, names_in
from symsil.records.resolved import Branches, ResolvedChain
from symsil.resolve.case import Case
from symsil.resolve.chain_resolver import FREQUENCY, TIME
from symsil.resolve.chain_transforms import restarting

MAX_STATES_FOR_LEADING_TERMS = 60
_STATES_WITH_NAMED_RATES = range(5, 13)
_LONGEST_FIRST_TERM = 60
_PROBABILITIES = ("probability", "pfd", "hazard_probability")
_RATIOS = ("mdt", "mttf")
_LIMITS = "Where two rates of decay are equal, or one is 0, a quotient stands for its limit."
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
        chain = _with_collected_rates(chain)
        if not chain.tests:
            rewards = [reward, chain.entries]
            return Means(*long_run(chain, rewards, self.derivation, self.key, self.guard))
        weights = chain.weights
        no_gains = [[sp.S.Zero] * len(weights) for _ in chain.tests]
        # A test that raises the weight is an entry into failure too.
        gains = [
            [mean_rise(source, branches, weights) for source, branches in enumerate(test.moves)]
            for test in chain.tests
        ]
        return Means(
            self._cycle_mean(chain, "w", reward, no_gains),
            self._cycle_mean(chain, "v", chain.entries, gains),
        )

    def transient(self, chain: ResolvedChain) -> sp.Expr:
        """The failed states' probability at time t, before any test."""
        chain = _with_collected_rates(chain)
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
            (*schedule, tuple(map(_as_target, moves)), tuple(row))
            for (schedule, moves), row in zip(chain.tests, gains, strict=True)
        ]
        return CycleMean(*self._matrices(chain, name, worth), sp.Tuple(*tests))

    def _matrices(self, chain: ResolvedChain, name: str, worth: Sequence[sp.Expr]) -> _Matrices:
        """The chain's generator, and the column of what each state is worth."""
        count = len(chain.states)
        entries = dict(chain.rates)
        for (source, _), rate in chain.rates.items():
            entries[source, source] = entries.get((source, source), 0) - rate
        generator = sp.ImmutableSparseMatrix(count, count, entries)
        return _Matrices(generator, sp.ImmutableMatrix(list(worth)))


class ClosedFormSolver(MatrixSolver):
    """Solves a chain exactly for a reader: in exponentials if it can, or else in named matrices."""

    def __init__(self, derivation: Derivation, case: Case, key: str = "") -> None:
        super().__init__(derivation, key)
        self._fixed = case.interface.constants
        self._likely = {symbol: sp.Rational(value) for symbol, value in case.values.items()}
        self._known = expanded_definitions({**self._fixed, **case.interface.derived})
        self._measure = case.measure.name

    def means(self, chain: ResolvedChain, reward: Sequence[sp.Expr]) -> Means:
        """The two means. The one that the measure does not need is left at 0."""
        chain = _with_collected_rates(chain)
        rewards: dict[str, Sequence[sp.Expr]] = {}
        if self._measure in (*_PROBABILITIES, *_RATIOS):
            rewards["F"] = reward
        if self._measure not in _PROBABILITIES:
            rewards["f"] = chain.entries
        explainer = Explainer(chain, self.derivation, self.key)
        if self._measure == "mttf":
            self.derivation.note(
                "Let the chain start anew after each failure, and let F count the states that "
                "work. The mean time to failure is then F over the frequency f."
            )
        explainer.states()
        if chain.tests:
            explainer.kolmogorov(rewards)
            try:
                means = self._over_cycle(chain, rewards, explainer)
            except TooLong:
                explainer.matrix_cycle()
                explainer.key()
                return super().means(chain, reward)
        else:
            explainer.balance(rewards)
            found = _long_run_for_reader(chain, list(rewards.values()), self.derivation, self.key)
            means = dict(zip(rewards, found, strict=True))
            explainer.result("Scale the p to add up to 1, and weigh them.", means)
        return Means(means.get("F", sp.S.Zero), means.get("f", sp.S.Zero))

    def _over_cycle(
        self, chain: ResolvedChain, rewards: dict[str, Sequence[sp.Expr]], explainer: Explainer
    ) -> dict[str, sp.Expr]:
        """The mean of each reward over the test cycle. It raises TooLong for no closed form."""
        zeros = {symbol: value for symbol, value in self._likely.items() if value == 0}
        for chance in chain.chances:
            if chance.xreplace(self._known).xreplace(self._likely) == 0:
                zeros[chance] = sp.S.Zero
        # The limit at such values is not the result of the chain that they leave.
        if zeros and loses_a_way_out(chain, zeros):
            raise TooLong
        transients = self._transients(chain)
        cycle = Cycle(transients, self._known)
        means = {name: cycle.mean(one, with_tests=name == "f") for name, one in rewards.items()}
        if len(cycle.starts) > 1:
            phases = " A letter says which interval of the cycle starts in that state."
            explainer.key(phases if len(cycle.phases) > 1 else "")
        explain_cycle(explainer, transients, cycle, means)
        self.derivation.assume(_LIMITS)
        return means

    def transient(self, chain: ResolvedChain) -> sp.Expr:
        chain = _with_collected_rates(chain)
        explainer = Explainer(chain, self.derivation, self.key, TIME)
        explainer.states()
        explainer.kolmogorov({"F": chain.weights})
        try:
            transients = self._transients(chain)
            result = transients.at(transients.signal(chain.weights), TIME)
        except TooLong:
            explainer.matrix_exponential()
            explainer.key()
            return super().transient(chain)
        explainer.solution(transients)
        explainer.result("Weigh the solution.", {"F": result}, in_time=True)
        self.derivation.assume(_LIMITS)
        return result

    def _transients(self, chain: ResolvedChain) -> Transients:
        return Transients(chain, self.derivation, self.key, self._fixed, self._likely)

    def _matrices(self, chain: ResolvedChain, name: str, worth: Sequence[sp.Expr]) -> _Matrices:
        """The same matrices, each under a name. Long rates get names too, to narrow the matrix."""
        self.derivation.assume(_NO_CLOSED_FORM)
        define, rates = self.derivation.define, dict(chain.rates)
        if len(chain.states) in _STATES_WITH_NAMED_RATES:
            names: dict[sp.Expr, sp.Expr] = {}
            for (i, j), rate in sorted(rates.items()):
                if rate.has(sp.Add) and rate not in names:
                    meaning = f"rate from state {i} to {j}"
                    names[rate] = define(f"q_{len(names) + 1}", rate, meaning, of=self.key)
                rates[i, j] = names.get(rate, rate)
        if name == "w" and self._measure not in (*_PROBABILITIES, "transient"):
            name = "u"  # Here w is the frequency.
        matrices = super()._matrices(replace(chain, rates=rates), name, worth)
        return _Matrices(
            define("Q", matrices.generator, "the generator", of=self.key),
            define(name, matrices.worth, "what each state counts", of=self.key),
        )


class LeadingSolver(MatrixSolver):
    """Gives the leading terms of a generated chain, which are shown beside its matrix."""

    def means(self, chain: ResolvedChain, reward: Sequence[sp.Expr]) -> Means:
        if len(chain.states) > MAX_STATES_FOR_LEADING_TERMS:
            raise NotCovered("the chain has too many states for its leading terms")
        return leading_means(chain, reward, self.derivation)


def _as_target(branches: Branches) -> int | sp.Tuple:
    """A move as CycleMean takes it."""
    if len(branches) == 1:
        return branches[0].state
    return sp.Tuple(*(sp.Tuple(*branch) for branch in branches))


def _with_collected_rates(chain: ResolvedChain) -> ResolvedChain:
    """The same chain, with the shares of each rate added up."""
    rates = {pair: collected(rate) for pair, rate in chain.rates.items()}
    return replace(chain, rates=rates, entries=tuple(map(collected, chain.entries)))


def _long_run_for_reader(
    chain: ResolvedChain, rewards: Sequence[Sequence[sp.Expr]], derivation: Derivation, key: str
) -> list[sp.Expr]:
    """The long-run means: reduced fractions if they are small, or else with a key to the states."""
    known = set(derivation.definitions)
    means = long_run(chain, rewards, derivation, key)
    if names_in(*means) & (derivation.definitions.keys() - known):
        Explainer(chain, derivation, key).key()
        return means
    return list(map(in_lowest_terms, means))


def leading_means(chain: ResolvedChain, reward: Sequence[sp.Expr], derivation: Derivation) -> Means:
    """The mean reward and the failure frequency, as their leading terms in the failure rates."""
    Explainer(chain, derivation).states()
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


def first_term_in_time(chain: ResolvedChain) -> sp.Expr:
    """The lowest power of t in the failed states' probability, from the shortest ways to them."""
    if len(chain.states) > MAX_STATES_FOR_LEADING_TERMS:
        raise NotCovered("the chain has too many states for its leading terms")
    ways, seen = {0: sp.S.One}, {0}
    for power in range(len(chain.states)):
        total = sp.Add(*(product * chain.weights[state] for state, product in ways.items()))
        if size(total) > _LONGEST_FIRST_TERM:
            break
        if total != 0:
            return in_lowest_terms(total) * TIME**power / factorial(power)
        onward: dict[int, sp.Expr] = {}
        for (source, target), rate in chain.rates.items():
            if source in ways and target not in seen:
                onward[target] = onward.get(target, 0) + ways[source] * rate
        if any(size(product) > _LONGEST_FIRST_TERM for product in onward.values()):
            break
        ways, seen = onward, seen | onward.keys()
    raise NotCovered("the chain has no short first term in t")


def laplace(chain: ResolvedChain, derivation: Derivation) -> sp.Expr:
    """The Laplace transform of the failed states' probability."""
    Explainer(chain, derivation).states()
    derivation.note(
        "Let every state also return to the initial one at the rate s. The long-run probabilities "
        "of that chain are s times the Laplace transforms."
    )
    restarted = restarting(chain, FREQUENCY)
    if isinstance(derivation, ProgramBuilder):
        [probability] = long_run(restarted, [chain.weights], derivation, "")
    else:
        explainer = Explainer(restarted, derivation)
        explainer.balance({"F": chain.weights})
        [probability] = _long_run_for_reader(restarted, [chain.weights], derivation, "")
        explainer.result("Scale the p to add up to 1, and weigh them.", {"F": probability})
    return probability / FREQUENCY
