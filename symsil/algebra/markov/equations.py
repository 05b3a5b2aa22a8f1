"""The steps of a chain's derivation: its equations and their solution."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.algebra.markov.transients import Transients
from symsil.algebra.polynomial import TooLong
from symsil.quantities.reduction import collected
from symsil.records.resolved import ResolvedChain

_MAX_STATES_NAMED = 30
_MAX_EQUATIONS = 12
_MAX_SOLUTIONS = 40
_GENERATOR = (
    "The generator has a row for the state that is left, and a column for the one that is "
    "entered. Its diagonal makes each row sum to 0."
)

Equation = tuple[sp.Expr, sp.Expr]


class Solution(NamedTuple):
    """The probabilities in time that the steps have given."""

    names: Mapping[tuple[int, int], sp.Expr]
    """Each as a function of t, by the state at t = 0 and its own state."""
    reach: Sequence[Collection[int]]
    """The states that each state leads to between two tests."""

    def expected(self, reward: Sequence[sp.Expr], start: int) -> sp.Expr:
        """The expected reward: from the states that count, or else as 1 less the others."""
        counted = [state for state in self.reach[start] if reward[state] != 0]
        others = [state for state in self.reach[start] if reward[state] != 1]
        if others and all((start, state) in self.names for state in counted):
            return sp.Add(*(reward[state] * self.names[start, state] for state in counted))
        return 1 - sp.Add(*((1 - reward[state]) * self.names[start, state] for state in others))


class Explainer:
    """Writes the steps for one chain. `key` is its group, where there are several."""

    def __init__(
        self,
        chain: ResolvedChain,
        derivation: Derivation,
        key: str = "",
        time: sp.Symbol | None = None,
    ) -> None:
        self._chain, self._derivation, self._key = chain, derivation, key
        self._states = range(len(chain.states))
        self.time = derivation.symbol("t") if time is None else time

    def note(self, text: str, *equations: Equation) -> None:
        """Record a step."""
        self._derivation.note(self._owned(text), *equations)

    def _owned(self, text: str) -> str:
        return f"For {self._key}: {text}" if self._key else text

    def of_chain(self, name: str) -> sp.Symbol:
        """A symbol with the chain's group, as the definitions under the formula have it."""
        return self.symbol(f"{name}__{self._key}" if self._key else name)

    def symbol(self, name: str) -> sp.Symbol:
        """A symbol of the steps, which is none of the user's."""
        return self._derivation.symbol(name)

    def in_time(self, name: str) -> sp.Expr:
        """A function of the time t."""
        return sp.Function(self.symbol(name).name)(self.time)

    def _flows(self, state: int, probabilities: Sequence[sp.Expr]) -> Equation:
        """The flow out of a state, and the flow into it."""
        rates = self._chain.rates.items()
        out = collected(sp.Add(*(rate for (source, _), rate in rates if source == state)))
        inflow = sp.Add(*(rate * probabilities[i] for (i, j), rate in rates if j == state))
        return out * probabilities[state], inflow

    def _weighted(self, reward: Sequence[sp.Expr], probabilities: Sequence[sp.Expr]) -> sp.Expr:
        return sp.Add(*(one * other for one, other in zip(reward, probabilities, strict=True)))

    def _legend(self) -> str:
        return ", ".join(f"{number} ({state})" for number, state in enumerate(self._chain.states))

    def states(self) -> None:
        """Say which number stands for which state, if there are few enough."""
        if len(self._states) <= _MAX_STATES_NAMED:
            count = len(self._states)
            is_numbered = self._chain.states == tuple(map(str, self._states))
            names = f"numbered from 0 to {count - 1}" if is_numbered else self._legend()
            self.note(f"The chain starts in state 0. Its {count} states are {names}.")

    def key(self, detail: str = "") -> None:
        """Put a key to the states beside a formula that refers to them by number."""
        owner = f" of {self._key}" if self._key else ""
        if detail or self._chain.states != tuple(map(str, self._states)):
            self._derivation.remark(f"The states{owner} are {self._legend()}.{detail}")

    def balance(self, rewards: dict[str, Sequence[sp.Expr]]) -> None:
        """The balance equations of the long run, and what is wanted of their solution."""
        if len(self._states) > _MAX_EQUATIONS:
            self._left_out("balance")
            return
        shares = [self.symbol(f"P_{state}") for state in self._states]
        flows = [self._flows(state, shares) for state in self._states]
        self.note(
            "Let P_i be the probability of state i. In the long run, the flow out of each state "
            "balances the flow into it, and the probabilities add up to 1.",
            *flows,
            (sp.S.One, sp.Add(*shares)),
        )
        self.note(
            "Each state counts with its weight in a probability, and with its rate of entering "
            "failure in a frequency.",
            *((self.symbol(name), self._weighted(one, shares)) for name, one in rewards.items()),
        )

    def kolmogorov(self, rewards: dict[str, Sequence[sp.Expr]]) -> None:
        """The differential equations, and what is wanted of their solution."""
        if len(self._states) > _MAX_EQUATIONS:
            self._left_out("Kolmogorov")
            return
        shares = [self.in_time(f"P_{state}") for state in self._states]
        flows = [self._flows(state, shares) for state in self._states]
        self._generator()
        self.note(
            "Let P_i(t) be the probability of state i. The Kolmogorov equations are dP/dt = P·Q: a "
            "state gains what flows in, and loses what flows out."
            + self._times_in_words()
            + self._moves_in_words(),
            *(
                (sp.Derivative(share, self.time), inflow - out)
                for share, (out, inflow) in zip(shares, flows, strict=True)
            ),
        )
        self.note(
            "Each state counts with its weight in a probability, and with its rate of entering "
            "failure in a frequency.",
            *((self.in_time(name), self._weighted(one, shares)) for name, one in rewards.items()),
        )

    def _left_out(self, kind: str) -> None:
        self.note(
            f"The {kind} equations of the {len(self._states)} states are left out for their length."
            " In a probability F each state counts with its weight, and in a frequency f with its "
            "rate of entering failure."
        )

    def _generator(self) -> None:
        """The rates as a matrix."""
        entries = dict(self._chain.rates)
        for state in self._states:
            entries[state, state] = -self._flows(state, [sp.S.One] * len(self._states))[0]
        generator = sp.ImmutableSparseMatrix(len(self._states), len(self._states), entries)
        self.note(_GENERATOR, (self.of_chain("Q"), generator))

    def _times_in_words(self) -> str:
        """Say when each test comes, where there are several."""
        if len(self._chain.tests) < 2:
            return ""
        text = ""
        for number, test in enumerate(self._chain.tests, 1):
            first, every, period = test.schedule
            anew = f", anew after {period}" if period != every else ""
            text += f" Test {number} comes at {first} and then every {every}{anew}."
        return f"{text} Tests at one instant act in this order."

    def _moves_in_words(self) -> str:
        """Say where each test moves the states. The equations hold between the tests."""
        tests, text = self._chain.tests, ""
        for number, test in enumerate(tests, 1):
            moves = test.in_words("→")
            which = "the test" if len(tests) == 1 else f"test {number}"
            text += f" At {which}, the probability moves {moves}." if moves else ""
        return text

    def solution(self, transients: Transients) -> Solution | None:
        """The probabilities in time, as far as the result needs them. None if they are too long."""
        text = "Solve the equations by Laplace transforms and partial fractions"
        has_one_start = all(start == 0 for start, _ in transients.solved)
        values: dict[tuple[int, int], sp.Expr] | None = None
        if len(transients.solved) <= _MAX_SOLUTIONS:
            with suppress(TooLong):
                solved = sorted(transients.solved.items())
                values = {pair: transients.at(signal, self.time) for pair, signal in solved}
        if values is None:
            self.note(f"{text}. The probabilities in time are left out for their length.")
            return None

        def name(start: int, state: int) -> sp.Expr:
            return self.in_time(f"P_{state}" if has_one_start else f"P_{start}_{state}")

        text += ", from state 0." if has_one_start else ", for P_i,j: the probability of j, from i."
        rests = set()
        for start in {start for start, _ in values}:
            known = [state for state in transients.reach[start] if (start, state) in values]
            others = [state for state in transients.reach[start] if state not in known]
            rests.add(len(others))
            if len(others) == 1:
                values[start, others[0]] = 1 - sp.Add(*(name(start, state) for state in known))
        if max(rests, default=0) > 1:
            text += " The other states together hold the rest, as the probabilities add up to 1."
        elif 1 in rests:
            text += " The last state holds the rest, as the probabilities add up to 1."
        if not has_one_start:
            text += " A state that cannot be reached from i has none."
        pairs = sorted(values, key=lambda pair: (pair[0], pair not in transients.solved, pair[1]))
        equations = [(name(*pair), values[pair]) for pair in pairs]
        self.note(text, *equations)
        return Solution({pair: name(*pair) for pair in pairs}, transients.reach)

    def result(self, text: str, results: dict[str, sp.Expr], in_time: bool = False) -> None:
        """The last step, which puts the solution into what is wanted."""
        left = self.in_time if in_time else self.symbol
        self.note(text, *((left(name), result) for name, result in results.items()))

    def matrix_exponential(self) -> None:
        """Say that the solution stays a matrix, whose generator then stands under the formula."""
        steps = self._derivation.steps
        steps[:] = [step for step in steps if step != self._owned(_GENERATOR)]
        self.note("The solution is the matrix exponential of the generator Q.")

    def matrix_cycle(self) -> None:
        """Say how the matrix exponential and the tests make up the settled cycle."""
        self.matrix_exponential()
        self.note(
            "Between tests the probabilities follow p(t) = p(0)·exp(Q·t), and each test moves "
            "them. The cycle has settled when it ends with the probabilities that it started with."
        )
