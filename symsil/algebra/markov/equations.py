"""The steps of a chain's derivation: its equations, their solution, and the mean."""

from collections.abc import Sequence

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.algebra.markov.cycle import Cycle
from symsil.algebra.markov.transients import Transients
from symsil.algebra.polynomial import TooLong
from symsil.quantities.reduction import collected
from symsil.records.expressions import needed
from symsil.records.resolved import ResolvedChain

_MAX_STATES_NAMED = 30
_MAX_EQUATIONS = 12

_Equation = tuple[sp.Expr, sp.Expr]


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
        self._time = derivation.symbol("t") if time is None else time

    def _note(self, text: str, *equations: _Equation) -> None:
        """Record a step. Too many equations are left out."""
        shown = equations if len(equations) <= 2 * _MAX_EQUATIONS else ()
        self._derivation.note(f"For {self._key}: {text}" if self._key else text, *shown)

    def _symbol(self, name: str) -> sp.Symbol:
        return self._derivation.symbol(name)

    def _in_time(self, name: str) -> sp.Expr:
        return sp.Function(self._symbol(name).name)(self._time)

    def _flows(self, state: int, probabilities: Sequence[sp.Expr]) -> _Equation:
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
            self._note(f"The chain starts in state 0. Its {count} states are {self._legend()}.")

    def key(self, detail: str = "") -> None:
        """Put a key to the states beside a formula that refers to them by number."""
        owner = f" of {self._key}" if self._key else ""
        if detail or self._chain.states != tuple(map(str, self._states)):
            self._derivation.remark(f"The states{owner} are {self._legend()}.{detail}")

    def balance(self, rewards: dict[str, Sequence[sp.Expr]]) -> None:
        """The balance equations of the long run, and what is wanted of their solution."""
        if len(self._states) > _MAX_EQUATIONS:
            return
        shares = [self._symbol(f"P_{state}") for state in self._states]
        flows = [self._flows(state, shares) for state in self._states]
        self._note(
            "In the long run, the flow out of each state balances the flow into it, and the "
            "probabilities add up to 1.",
            *flows,
            (sp.S.One, sp.Add(*shares)),
        )
        self._note(
            "Each state counts with its weight in a probability, and with its rate of entering "
            "failure in a frequency.",
            *((self._symbol(name), self._weighted(one, shares)) for name, one in rewards.items()),
        )

    def kolmogorov(self, rewards: dict[str, Sequence[sp.Expr]]) -> None:
        """The differential equations, and what is wanted of their solution."""
        if len(self._states) > _MAX_EQUATIONS:
            return
        shares = [self._in_time(f"P_{state}") for state in self._states]
        flows = [self._flows(state, shares) for state in self._states]
        self._note(
            "The Kolmogorov equations: a state gains what flows in, and loses what flows out."
            + self._moves_in_words(),
            *(
                (sp.Derivative(share, self._time), inflow - out)
                for share, (out, inflow) in zip(shares, flows, strict=True)
            ),
        )
        self._note(
            "Each state counts with its weight in a probability, and with its rate of entering "
            "failure in a frequency.",
            *((self._in_time(name), self._weighted(one, shares)) for name, one in rewards.items()),
        )

    def _moves_in_words(self) -> str:
        """Say where each test moves the states. The equations hold between the tests."""
        tests, text = self._chain.tests, ""
        for number, test in enumerate(tests, 1):
            moves = ", ".join(f"{i}→{j}" for i, j in enumerate(test.moves) if i != j)
            which = "the test" if len(tests) == 1 else f"test {number}"
            text += f" At {which}, the probability moves {moves}." if moves else ""
        return text

    def solution(self, transients: Transients) -> None:
        """The probabilities in time, as far as the result needs them."""
        text = "Solve the equations by Laplace transforms and partial fractions, from state 0."
        has_one_start = all(start == 0 for start, _ in transients.solved)
        if not has_one_start:
            text = text.replace("from state 0.", "for P_i,j: the probability of j, from i.")
        equations = []
        if len(transients.solved) <= _MAX_EQUATIONS:
            try:
                for (start, state), signal in sorted(transients.solved.items()):
                    name = f"P_{state}" if has_one_start else f"P_{start}_{state}"
                    equations.append((self._in_time(name), transients.at(signal, self._time)))
            except TooLong:
                equations = []
        starts = {start for start, _ in transients.solved}
        if 0 < len(equations) < len(starts) * len(self._states):
            text += " The other states together hold the rest, as the probabilities add up to 1."
        used = needed(self._derivation.definitions, [right for _, right in equations])
        self._note(text, *equations, *reversed(used.items()))

    def settling(self, cycle: Cycle) -> None:
        """The balance equations of the states in which the tests leave the chain."""
        shares = [self._symbol(f"pi_{cycle.label(start)}") for start in cycle.starts]
        steps = cycle.steps.items()
        balances = [
            (
                share * sp.Add(*(chance for (i, _), chance in steps if i == number)),
                sp.Add(*(shares[i] * chance for (i, j), chance in steps if j == number)),
            )
            for number, share in enumerate(shares)
        ]
        self._note(
            "M is the chance that an interval and its test lead from one state to another. In "
            "the settled cycle, the shares π of the intervals that start in each state balance.",
            *balances[:-1],  # The last follows from the others.
        )
        solution = [(share, cycle.shares.get(i, sp.S.Zero)) for i, share in enumerate(shares)]
        self._note("Solve these, with shares that add up to 1.", *solution)

    def mean(self, cycle: Cycle, results: dict[str, sp.Expr]) -> None:
        """The integral over the cycle, and its value."""
        period = sp.Add(*(phase.length for phase in cycle.phases))
        text = "Each test renews the chain, so average over one interval."
        if len(cycle.starts) > 1:
            text = "Average over the cycle: the mean from each start counts with its share π."
        equations = []
        for name, result in results.items():
            mean = sp.Integral(self._in_time(name), (self._time, 0, period)) / period
            equations.append((mean, result))
        if "f" in results and any(rise != 0 for rise in cycle.test_gains()):
            text += " A test that fails the chain counts in the frequency too."
            equations.pop()
        self._note(text, *equations)

    def result(self, text: str, results: dict[str, sp.Expr], in_time: bool = False) -> None:
        """The last step, which puts the solution into what is wanted."""
        left = self._in_time if in_time else self._symbol
        self._note(text, *((left(name), result) for name, result in results.items()))

    def matrix_cycle(self) -> None:
        """Say how the matrix exponential and the tests make up the settled cycle."""
        self._note(
            "Between tests the probabilities follow p(t) = p(0)·exp(Q·t), and each test moves "
            "them. The cycle has settled when it ends with the probabilities that it started with."
        )
