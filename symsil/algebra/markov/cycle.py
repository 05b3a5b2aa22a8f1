"""The mean over a chain's settled test cycle, in closed form.

The states in which the tests leave the chain form a smaller chain, which takes one step for each
test. Its long run says how often an interval starts in each state, and so weighs their means.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sympy as sp

from symsil.algebra.markov.elimination import long_run_shares
from symsil.algebra.markov.transients import Transients
from symsil.algebra.polynomial import TooLong
from symsil.model.chain_graph import after_test, closed_classes, mean_rise
from symsil.quantities.reduction import in_lowest_terms
from symsil.records.expressions import Definitions
from symsil.records.resolved import Branches, ChainTest, ResolvedChain, surely

MAX_PHASES = 6
_MAX_STARTS = 8


class _Phase(NamedTuple):
    """The time from one test to the next."""

    length: sp.Expr
    tests: list[ChainTest]
    """Those at its end, in the order in which they act."""

    def path(self, state: int) -> list[Branches]:
        """The distribution before the tests at the end, and after each of them, from a state."""
        path = [surely(state)]
        for test in self.tests:
            path.append(after_test(path[-1], test))
        return path

    def gain(self, state: int, weights: Sequence[sp.Expr]) -> sp.Expr:
        """How much those tests raise the weight of a state, on average."""
        return sp.Add(
            *(
                chance * mean_rise(source, test.moves[source], weights)
                for before, test in zip(self.path(state), self.tests, strict=False)
                for source, chance in before
            )
        )


class Start(NamedTuple):
    """A phase, and a state in which it can start."""

    phase: int
    state: int


class Outcome(NamedTuple):
    """A quantity of one phase, and how it follows from the probabilities of the states."""

    name: str
    start: Start
    during: Sequence[sp.Expr]
    """What each state counts in the mean over the phase. It is empty for a chance."""
    at_end: Sequence[sp.Expr]
    """What each state counts at the end of the phase, if anything."""
    value: sp.Expr


class Cycle:
    """A chain's settled test cycle. It raises TooLong where there is no short closed form."""

    def __init__(self, transients: Transients, known: Definitions) -> None:
        """`known` has the intervals that are fixed, or are given in terms of others."""
        self._transients, self._chain = transients, transients.chain
        self._derivation, self._key = transients.derivation, transients.key
        self._names: dict[sp.Expr, sp.Expr] = {}
        self.chances: dict[tuple[Start, Start], Outcome] = {}
        self.means: dict[str, list[Outcome]] = {}
        """These two are for the steps. The means are by their letter, F or f."""
        self.phases = _phases(self._chain, known)
        self.starts = [Start(0, self.phases[-1].path(0)[-1][0].state)]
        following = []
        # The list grows as new starts are met.
        for start in self.starts:
            following.append(self._following(start))
            self.starts += [one for one in following[-1] if one not in self.starts]
            if len(self.starts) > _MAX_STARTS:
                raise TooLong
        if len(self.starts) > 1:
            transients.require_roots(self.starts[0].state)
        self.steps = {
            (source, self.starts.index(target)): self._step(self.starts[source], target, ends)
            for source, targets in enumerate(following)
            for target, ends in targets.items()
            if target != self.starts[source]
        }
        """The probability that one start is followed by another, by their numbers."""
        zeros = (sp.S.Zero,) * len(self.starts)
        stepping = ResolvedChain(tuple(map(self._name, self.starts)), self.steps, zeros, zeros)
        starts_at_once = all(
            when.first == 0 and moves[0] == surely(0) for when, moves in self._chain.tests
        )
        # Where it can end in several ways, what happens before the first test matters too.
        if len(closed_classes(stepping)) > 1 and not starts_at_once:
            raise TooLong
        labels = [self.label(start) for start in self.starts]
        # The chances out of a start that cannot follow itself add up to 1.
        ones = [
            sp.Add(*(chance for (source, _), chance in self.steps.items() if source == number))
            for number, start in enumerate(self.starts)
            if start not in following[number]
        ]
        self.shares = long_run_shares(stepping, labels, self._derivation, self._key, ones)

    def mean(self, reward: Sequence[sp.Expr], with_tests: bool) -> sp.Expr:
        """The mean reward. `with_tests` adds the frequency at which the tests raise the weight."""
        period = sp.Add(*(phase.length for phase in self.phases))
        letter, what = ("f", "frequency") if with_tests else ("F", "probability")
        by_divisor: dict[sp.Expr, sp.Expr] = {}
        for number, share in self.shares.items():
            start = self.starts[number]
            phase = self.phases[start.phase]
            signal = self._transients.signal(reward, start.state)
            mean = self._transients.mean(signal, phase.length)
            if with_tests:
                gains = self._transients.signal(self._gains(phase), start.state)
                mean += self._transients.at(gains, phase.length, named=True) / phase.length
            name = f"{letter}_{self.label(start)}"
            if len(self.starts) > 1:
                mean = self._define(name, mean, f"mean {what}, from {self._name(start)}")
            outcome = Outcome(name, start, reward, self._gains(phase) if with_tests else (), mean)
            self.means.setdefault(letter, []).append(outcome)
            above, below = sp.fraction(share)
            term = above * mean * len(self.phases) * phase.length / period
            by_divisor[below] = by_divisor.get(below, 0) + term
        return sp.Add(
            *(
                in_lowest_terms(above / below) if self.phases[1:] else above / below
                for below, above in by_divisor.items()
            )
        )

    def label(self, start: Start) -> str:
        """A start as a subscript: its state, and a letter for its phase if there are several."""
        return f"{start.state}{'abcdef'[start.phase]}" if self.phases[1:] else str(start.state)

    def _name(self, start: Start) -> str:
        """A start in words."""
        return f"state {self.label(start)}"

    def _following(self, start: Start) -> dict[Start, dict[int, sp.Expr]]:
        """The starts that can follow this one, each with the chance of a move there, by state."""
        found: dict[Start, dict[int, sp.Expr]] = {}
        next_phase = (start.phase + 1) % len(self.phases)
        for end in sorted(self._transients.reach[start.state]):
            for moved, chance in self.phases[start.phase].path(end)[-1]:
                found.setdefault(Start(next_phase, moved), {})[end] = chance
        return found

    def _step(self, source: Start, target: Start, ends: Mapping[int, sp.Expr]) -> sp.Expr:
        """The probability that a phase ends in one of these states, and is moved to the target."""
        reward = [ends.get(state, sp.S.Zero) for state in range(len(self._chain.states))]
        signal = self._transients.signal(reward, source.state)
        chance = self._transients.at(signal, self.phases[source.phase].length, named=True)
        meaning = f"chance of {self.label(target)} after a test, from {self.label(source)}"
        joint = "" if self.phases[1:] else "_"
        name = f"M_{self.label(source)}{joint}{self.label(target)}"
        chance = self._define(name, chance, meaning)
        self.chances[source, target] = Outcome(name, source, (), reward, chance)
        return chance

    def _define(self, name: str, value: sp.Expr, meaning: str) -> sp.Expr:
        """Name a value, unless an earlier start has given it a name."""
        if value not in self._names:
            self._names[value] = self._derivation.define(name, value, meaning, of=self._key)
        return self._names[value]

    def _gains(self, phase: _Phase) -> list[sp.Expr]:
        """How much the tests at the end of a phase raise the weight of each state."""
        weights = self._chain.weights
        return [phase.gain(state, weights) for state in range(len(weights))]


def _phases(chain: ResolvedChain, known: Definitions) -> list[_Phase]:
    """Cut the period at every test. The tests must lie at known fractions of it."""
    reference = chain.tests[0].schedule
    for schedule, _ in chain.tests:
        if (schedule.period / reference.period).xreplace(known).is_Integer:
            reference = reference._replace(period=schedule.period)
    moves_at: dict[sp.Rational, list[ChainTest]] = {}
    for test in chain.tests:
        schedule = test.schedule
        times = (schedule.first - reference.first, schedule.every, schedule.period)
        first, every, period = ((time / reference.period).xreplace(known) for time in times)
        is_known = first.is_Rational and (1 / every).is_Integer and 1 / every <= MAX_PHASES
        if not (1 / period).is_Integer or not (period / every).is_Integer or not is_known:
            raise TooLong
        for count in range(1 / every):
            moves_at.setdefault(first % every + count * every, []).append(test)
    if len(moves_at) > MAX_PHASES:
        raise TooLong
    starts = sorted(moves_at)
    return [
        _Phase((end - start) * reference.period, moves_at[end % 1])
        for start, end in zip(starts, [*starts[1:], 1], strict=True)
    ]
