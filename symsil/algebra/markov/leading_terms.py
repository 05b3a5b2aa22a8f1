"""A chain's leading terms in its failure rates.

The chain is nearly always in its first state. Each way to a failed state is a product of failure
rates, and only the products that hold no other are kept: the analogue of minimal cut sets. A
state that repair leaves holds its inflow for the repair time; any other gathers it until a test.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from math import ceil

import sympy as sp

from symsil.algebra.polynomial import Monomial
from symsil.errors import NotCovered, quote
from symsil.model.chain_graph import rise
from symsil.records.expressions import names_in
from symsil.records.resolved import ResolvedChain

_TIME = sp.Dummy("t")
_MAX_PHASES = 200
_MAX_WAYS = 3000

Way = tuple[int, Monomial]
"""A state, and the failures that led to it."""


def _refuse(why: str) -> NotCovered:
    return NotCovered(f"simplified does not cover {why}: use exact")


def _holds(monomial: Monomial, other: Monomial) -> bool:
    return not Counter(other) - Counter(monomial)


def _minimal(monomials: Iterable[Monomial]) -> set[Monomial]:
    found = set(monomials)
    return {one for one in found if not any(other != one and _holds(one, other) for other in found)}


class LeadingTerms:
    def __init__(self, chain: ResolvedChain) -> None:
        self.resolved = chain
        self.failures: dict[sp.Expr, int] = {}
        self.steps = {pair: self._split(rate) for pair, rate in chain.rates.items()}
        if not self.failures and chain.small.isdisjoint(names_in(*chain.entries)):
            raise _refuse(
                "a chain with no failure rates (name them lambda…, or list failure_rates)"
            )
        repairs = {pair: parts[()] for pair, parts in self.steps.items() if () in parts}
        self.leaving = [
            sp.Add(*(rate for (i, _), rate in repairs.items() if i == s))
            for s in range(len(chain.states))
        ]
        graph = TopologicalSorter(
            {s: [i for i, j in repairs if j == s] for s in range(len(chain.states))}
        )
        try:
            rank = {state: place for place, state in enumerate(graph.static_order())}
        except CycleError:
            raise _refuse("states that alternate without a failure") from None
        if self.leaving[0] != 0 or any(targets[0] for _, targets in chain.tests):
            raise _refuse("an initial state that is left without a failure")
        self.ways = sorted(self._ways(), key=lambda way: (len(way[1]), rank[way[0]], way[1]))
        for state, _ in self.ways:
            if (
                state
                and self.leaving[state] == 0
                and not any(to[state] != state for _, to in chain.tests)
            ):
                raise _refuse(
                    f"a state such as {quote(chain.states[state])}, "
                    "which neither repair nor a test leaves"
                )
        self.occupancy, self.moved = self._settle()

    def _split(self, rate: sp.Expr) -> dict[Monomial, sp.Expr]:
        parts: dict[Monomial, sp.Expr] = {}
        for term in sp.Add.make_args(rate):
            key: Monomial = ()
            if not self.resolved.small.isdisjoint(names_in(term)):
                term, failure = term.as_coeff_Mul()
                key = (self.failures.setdefault(failure, len(self.failures)),)
            if term != 0:
                parts[key] = parts.get(key, 0) + term
        return parts

    def _ways(self) -> list[Way]:
        found: dict[int, set[Monomial]] = {
            state: set() for state in range(len(self.resolved.states))
        }
        edges: dict[int, list[tuple[int, Monomial]]] = {state: [] for state in found}
        for (source, target), parts in self.steps.items():
            edges[source] += [(target, key) for key in parts]
        for _, targets in self.resolved.tests:
            for source, target in enumerate(targets):
                edges[source].append((target, ()))
        level: list[Way] = [(0, ())]
        while level:
            following: list[Way] = []
            for state, monomial in level:
                if not any(_holds(monomial, other) for other in found[state]):
                    found[state].add(monomial)
                    for target, key in edges[state]:
                        (following if key else level).append(
                            (target, tuple(sorted(monomial + key)))
                        )
            level = following
            if sum(map(len, found.values())) > _MAX_WAYS:
                raise _refuse(f"a chain past the limit of {_MAX_WAYS} ways to its states")
        return [(state, monomial) for state, monomials in found.items() for monomial in monomials]

    def _phases(self) -> list[tuple[sp.Expr, list[Sequence[int]]]]:
        """Each one's share of the period, and the moves at its end."""
        tests = self.resolved.tests
        period = tests[0][0].period
        dates: dict[sp.Rational, list[Sequence[int]]] = {}
        for series, targets in tests:
            first, every, own = (time / period for time in series)
            if own != 1 or not (first.is_Rational and every.is_Rational) or 1 / every > _MAX_PHASES:
                raise _refuse("a chain with several test intervals")
            for count in range(ceil((1 - first % every) / every)):
                dates.setdefault(first % every + count * every, []).append(targets)
        starts = sorted(dates)
        ends = [*starts[1:], starts[0] + 1]
        return [
            ((end - start) * period, dates[end % 1])
            for start, end in zip(starts, ends, strict=True)
        ]

    def _run(self, start: dict[Way, sp.Expr]) -> tuple[dict[Way, sp.Expr], dict[Way, sp.Expr]]:
        """From the masses after a test: each way's probability in time, and its time in repair."""
        flow: dict[Way, sp.Expr] = dict.fromkeys(self.ways, sp.S.Zero)
        burst = {way: start.get(way, sp.S.Zero) for way in self.ways}
        level, lingering = {}, {}
        for way in self.ways:
            state, monomial = way
            if self.leaving[state] != 0:
                level[way], lingering[way] = (
                    value / self.leaving[state] for value in (flow[way], burst[way])
                )
            else:
                level[way] = burst[way] + _integral(flow[way]) if state else sp.S.One
                lingering[way] = sp.S.Zero
            for (source, target), parts in self.steps.items():
                for key, rate in parts.items() if source == state else ():
                    if (onward := (target, tuple(sorted(monomial + key)))) in flow:
                        flow[onward] += level[way] * rate
                        burst[onward] += lingering[way] * rate
        return level, lingering

    def _settle(self) -> tuple[dict[Way, sp.Expr], dict[Way, sp.Expr]]:
        """Each way's mean probability, and the frequency at which tests raise its weight."""
        if not self.resolved.tests:
            return self._run({})[0], {}
        phases, period, weights = (
            self._phases(),
            self.resolved.tests[0][0].period,
            self.resolved.weights,
        )
        mass: dict[Way, sp.Expr] = {}
        for _ in range(len(self.resolved.states) + 2):
            before, time, moved = (
                mass,
                dict.fromkeys(self.ways, sp.S.Zero),
                dict.fromkeys(self.ways, sp.S.Zero),
            )
            for length, moves in phases:
                level, lingering = self._run(mass)
                mass = {}
                for way in self.ways:
                    time[way] += lingering[way] + _integral(level[way]).xreplace({_TIME: length})
                    state, left = way[0], sp.expand(level[way].xreplace({_TIME: length}))
                    # What is under repair at a test is in the mean already, and is not carried on.
                    if state and self.leaving[state] == 0:
                        for targets in moves:
                            moved[way] += left * rise(weights[state], weights[targets[state]])
                            state = targets[state]
                        if state:
                            mass[state, way[1]] = mass.get((state, way[1]), 0) + left
            if mass == before:
                return tuple(
                    {way: sp.expand(v / period) for way, v in d.items()} for d in (time, moved)
                )  # type: ignore[return-value]
        raise _refuse("states that the tests never bring back to the initial one")

    def mean(self, reward: Sequence[sp.Expr], with_tests: bool) -> sp.Expr:
        terms: dict[Monomial, sp.Expr] = {}
        for (state, monomial), value in self.occupancy.items():
            parts = {key: value * factor for key, factor in self._split(reward[state]).items()}
            if with_tests and self.moved.get((state, monomial), 0) != 0:
                parts[()] = parts.get((), 0) + self.moved[state, monomial]
            for key, term in parts.items():
                if term != 0:
                    whole = tuple(sorted(monomial + key))
                    terms[whole] = terms.get(whole, 0) + term
        failures = list(self.failures)
        return sp.Add(
            *(sp.Mul(*(failures[n] for n in key)) * terms[key] for key in sorted(_minimal(terms)))
        )


def _integral(polynomial: sp.Expr) -> sp.Expr:
    """From 0 to the time since the test."""
    terms = (term.as_coeff_exponent(_TIME) for term in sp.Add.make_args(sp.expand(polynomial)))
    return sp.Add(*(factor * _TIME ** (power + 1) / (power + 1) for factor, power in terms))
