"""The steps from a chain's probabilities in time to its mean over the settled test cycle.

M_s,s' = Σ P_s,j(length)            over the states j that the tests move to s'
π_s'   = Σ π_s·M_s,s'               the fixed point, with Σ π = 1
F_s    = ∫ Σ w_j·P_s,j(t) dt/length
F      = Σ π_s·F_s                  weighted by the lengths, where those differ
"""

from collections.abc import Iterable, Mapping

import sympy as sp

from symsil.algebra.markov.cycle import Cycle, Outcome
from symsil.algebra.markov.equations import Equation, Explainer, Solution
from symsil.algebra.markov.transients import Transients


def explain_cycle(
    explainer: Explainer, transients: Transients, cycle: Cycle, results: Mapping[str, sp.Expr]
) -> None:
    """Record the steps to the `results`, which are the mean probability F or frequency f."""
    steps = _CycleSteps(explainer, transients, cycle, explainer.solution(transients))
    if len(cycle.starts) == 1:
        steps.one_interval(results)
        return
    steps.chances()
    steps.fixed_point()
    steps.means()
    steps.weighted(results)


class _CycleSteps:
    """Writes the steps of one cycle. With no `solution`, they do not refer to P(t)."""

    def __init__(
        self, explainer: Explainer, transients: Transients, cycle: Cycle, solution: Solution | None
    ) -> None:
        self._explainer, self._transients = explainer, transients
        self._cycle, self._solution = cycle, solution
        self._means = [one for outcomes in cycle.means.values() for one in outcomes]
        self._shares = {
            start: explainer.symbol(f"pi_{cycle.label(start)}") for start in cycle.starts
        }

    def one_interval(self, results: Mapping[str, sp.Expr]) -> None:
        """The mean where each interval starts in the same state."""
        symbol, [start] = self._explainer.symbol, self._cycle.starts
        text = f"Each test leaves the chain in state {start.state}, so average over one interval."
        pairs = [(symbol(letter), self._cycle.means[letter][0]) for letter in results]
        self._explainer.note(text + self._gains_in_words(), *self._from_probabilities(pairs))
        self._integrate((symbol(letter), result) for letter, result in results.items())

    def chances(self) -> None:
        """The chances M, as sums of the probabilities at the end of an interval."""
        text = (
            "M is the chance that an interval and its test lead from one start to another: the "
            "probability, at the end of the interval, of the states that the test moves there."
        )
        if self._transients.chain.chances:
            text += " Each counts with the chance of that move."
        if len(self._cycle.phases) > 1:
            text += (
                f" The tests cut the cycle into {len(self._cycle.phases)} intervals, which are "
                "lettered from test 1 on. So 0a is state 0 at the start of interval a."
            )
        pairs = self._named(self._cycle.chances.values())
        self._explainer.note(text, *self._from_probabilities(pairs))
        self._explainer.note("Put the solution in:", *self._values(pairs))

    def fixed_point(self) -> None:
        """The balance of the starts, and its solution."""
        cycle, shares, balances = self._cycle, self._shares, []
        chances = {pair: self._explainer.of_chain(one.name) for pair, one in cycle.chances.items()}
        for start, share in shares.items():
            inflow = sp.Add(
                *(shares[i] * chance for (i, j), chance in chances.items() if j == start)
            )
            out = sp.Add(*(chance for (i, _), chance in chances.items() if i == start))
            # With several intervals in the cycle, every start is left at the next test.
            balances.append((share if cycle.phases[1:] else share * out, inflow))
        self._explainer.note(
            "The settled cycle is the fixed point π = π·M, where π is the share of the intervals "
            "that have each start. So each start is left as often as it is entered.",
            *balances[:-1],  # The last follows from the others.
            (sp.S.One, sp.Add(*shares.values())),
        )
        self._explainer.note(
            "Solve these for the shares:",
            *((share, cycle.shares.get(i, sp.S.Zero)) for i, share in enumerate(shares.values())),
        )

    def means(self) -> None:
        """The mean over an interval from each start."""
        pairs = self._named(self._means)
        text = "From each start, average over its interval." + self._gains_in_words()
        self._explainer.note(text, *self._from_probabilities(pairs))
        self._integrate(self._values(pairs))

    def weighted(self, results: Mapping[str, sp.Expr]) -> None:
        """The mean over the cycle."""
        phases, equations = self._cycle.phases, []
        usual = sp.Add(*(phase.length for phase in phases)) / len(phases)
        for letter, result in results.items():
            terms = (
                self._shares[one.start] * name * phases[one.start.phase].length / usual
                for name, one in self._named(self._cycle.means[letter])
            )
            mean = self._explainer.symbol(letter)
            equations += [(mean, sp.Add(*terms)), (mean, result)]
        text = "Average over the cycle: the mean from each start counts with its share π"
        if len({phase.length for phase in phases}) > 1:
            text += ", and with the length of its interval over the mean length"
        self._explainer.note(f"{text}.", *equations)

    def _integrate(self, values: Iterable[Equation]) -> None:
        """The mean of each exponential, and the values that follow."""
        time = self._explainer.time
        definitions, decays = self._transients.derivation.definitions, []
        for name, (rate, span) in self._transients.mean_decays.items():
            decays.append((sp.Integral(sp.exp(-rate * time), (time, 0, span)) / span, name))
            if name in definitions:
                decays.append((name, definitions[name]))
        self._explainer.note("Integrate the solution term by term:", *decays, *values)

    def _named(self, outcomes: Iterable[Outcome]) -> list[tuple[sp.Symbol, Outcome]]:
        return [(self._explainer.of_chain(one.name), one) for one in outcomes]

    def _values(self, pairs: Iterable[tuple[sp.Symbol, Outcome]]) -> list[Equation]:
        """Each quantity's value, or the name of an earlier one that has the same."""
        definitions = self._transients.derivation.definitions
        return [
            (name, definitions[name] if one.value == name else one.value) for name, one in pairs
        ]

    def _from_probabilities(self, pairs: Iterable[tuple[sp.Symbol, Outcome]]) -> list[Equation]:
        """Each quantity in terms of the probabilities P(t)."""
        if self._solution is None:
            return []
        time, equations = self._explainer.time, []
        for name, one in pairs:
            length, value = self._cycle.phases[one.start.phase].length, sp.S.Zero
            if one.at_end:
                value = self._solution.expected(one.at_end, one.start.state).xreplace(
                    {time: length}
                )
            if one.during:
                mean = self._solution.expected(one.during, one.start.state)
                if mean.has(time):
                    mean = sp.Integral(mean, (time, 0, length)) / length
                value = mean + value / length
            equations.append((name, value))
        return equations

    def _gains_in_words(self) -> str:
        has_gains = any(gain != 0 for one in self._means for gain in one.at_end)
        return " A test that fails the chain counts in the frequency too." if has_gains else ""
