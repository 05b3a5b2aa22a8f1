"""A chain's leading terms in its failure rates.

The chain is nearly always in its first state. Each way to a failed state is a product of failure
rates, and only the products that hold no other are kept: the analogue of minimal cut sets. A
state that repair leaves holds its inflow for the repair time; any other gathers it until a test.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from math import ceil
from typing import NamedTuple

import sympy as sp

from symsil.algebra.polynomial import Monomial
from symsil.errors import NotCovered, quote
from symsil.model.chain_graph import after_test, mean_rise
from symsil.records.expressions import names_in
from symsil.records.resolved import ChainTest, ResolvedChain, surely

_TIME = sp.Dummy("t")
_MAX_PHASES = 200
_MAX_WAYS = 3000


class _Way(NamedTuple):
    """A state, and the failures that led to it."""

    state: int
    failures: Monomial


_ByWay = dict[_Way, sp.Expr]


class _Phase(NamedTuple):
    """The time from one test to the next."""

    length: sp.Expr
    tests: list[ChainTest]
    """Those at its end, in the order in which they act."""


class _Course(NamedTuple):
    """What happens to each way during one phase."""

    probability: _ByWay
    """As a polynomial in the time since the phase started."""
    hours_in_repair: _ByWay
    """Spent on what the previous test revealed."""


class _Settled(NamedTuple):
    """The means for each way over the settled cycle."""

    probability: _ByWay
    raised_by_tests: _ByWay
    """The frequency at which tests raise its weight."""


class LeadingTerms:
    """Finds the lowest-order ways to each state of a chain, and their mean probabilities.

    It raises NotCovered for a chain that is not nearly always in its first state.
    """

    def __init__(self, chain: ResolvedChain) -> None:
        self._chain = chain
        self._failure_rates: dict[sp.Expr, int] = {}
        """The number of each failure rate, as a variable of the monomials."""
        self._transitions = {pair: self._split(rate) for pair, rate in chain.rates.items()}
        if not self._failure_rates and chain.small.isdisjoint(names_in(*chain.entries)):
            raise _refuse(
                "a chain with no failure rates (name them lambda…, or list failure_rates)"
            )
        repairs = {pair: terms[()] for pair, terms in self._transitions.items() if () in terms}
        self._repair_rates = [
            sp.Add(*(rate for (source, _), rate in repairs.items() if source == state))
            for state in range(len(chain.states))
        ]
        rank = _repair_order(len(chain.states), repairs)
        if self._is_left_without_failure(0):
            raise _refuse("an initial state that is left without a failure")
        self._ways = sorted(
            self._find_ways(), key=lambda way: (len(way.failures), rank[way.state], way.failures)
        )
        for way in self._ways:
            if way.state != 0 and not self._is_left_without_failure(way.state):
                raise _refuse(
                    f"a state such as {quote(chain.states[way.state])}, "
                    "which neither repair nor a test leaves"
                )
        self._settled = self._settle()

    def mean(self, reward: Sequence[sp.Expr], with_tests: bool) -> sp.Expr:
        """The leading terms of the mean reward. `with_tests` adds what tests raise the weight by.

        Only the lowest-order products stay: if λ₁ appears alone, λ₁·λ₂ is dropped.
        """
        terms: dict[Monomial, sp.Expr] = {}
        for way, probability in self._settled.probability.items():
            rewards = self._split(reward[way.state])
            gained = {key: probability * factor for key, factor in rewards.items()}
            if with_tests:
                gained[()] = gained.get((), 0) + self._settled.raised_by_tests.get(way, 0)
            for key, term in gained.items():
                if term != 0:
                    whole = _times(way.failures, key)
                    terms[whole] = terms.get(whole, 0) + term
        rates = list(self._failure_rates)
        return sp.Add(
            *(sp.Mul(*(rates[n] for n in key)) * terms[key] for key in sorted(_minimal(terms)))
        )

    def _is_left_without_failure(self, state: int) -> bool:
        """Whether a repair or a test leads out of this state."""
        is_moved = any(test.moves[state] != surely(state) for test in self._chain.tests)
        return self._repair_rates[state] != 0 or is_moved

    def _split(self, rate: sp.Expr) -> dict[Monomial, sp.Expr]:
        """Split a rate into a multiple of each failure rate, and the rest under the key ()."""
        terms: dict[Monomial, sp.Expr] = {}
        for term in sp.Add.make_args(rate):
            key: Monomial = ()
            if not self._chain.small.isdisjoint(names_in(term)):
                term, failure = term.as_coeff_Mul()
                key = (self._failure_rates.setdefault(failure, len(self._failure_rates)),)
            if term != 0:
                terms[key] = terms.get(key, 0) + term
        return terms

    def _find_ways(self) -> list[_Way]:
        """Search from the first state, by rising number of failures, for the minimal ways."""
        states = range(len(self._chain.states))
        edges: dict[int, list[_Way]] = {state: [] for state in states}
        for (source, target), terms in self._transitions.items():
            edges[source] += [_Way(target, key) for key in terms]
        for test in self._chain.tests:
            for source, target, _ in test.changes:
                edges[source].append(_Way(target, ()))

        found: dict[int, set[Monomial]] = {state: set() for state in states}
        level = [_Way(0, ())]
        while level:
            next_level = []
            # A repair or a test adds no failure, so this level grows as it is read.
            for state, failures in level:
                if any(_holds(failures, other) for other in found[state]):
                    continue
                found[state].add(failures)
                for edge in edges[state]:
                    onward = _Way(edge.state, _times(failures, edge.failures))
                    if edge.failures:
                        next_level.append(onward)
                    else:
                        level.append(onward)
            level = next_level
            if sum(map(len, found.values())) > _MAX_WAYS:
                raise _refuse(f"a chain past the limit of {_MAX_WAYS} ways to its states")
        return [_Way(state, failures) for state in states for failures in found[state]]

    def _phases(self, period: sp.Expr) -> list[_Phase]:
        """Cut the period at every test."""
        moves_at: dict[sp.Rational, list[ChainTest]] = {}
        for test in self._chain.tests:
            first, every, own = (time / period for time in test.schedule)
            if own != 1 or not (first.is_Rational and every.is_Rational) or 1 / every > _MAX_PHASES:
                raise _refuse(
                    "a chain with several test intervals, unless they are multiples of one symbol"
                )
            for count in range(ceil((1 - first % every) / every)):
                moves_at.setdefault(first % every + count * every, []).append(test)
        starts = sorted(moves_at)
        ends = [*starts[1:], starts[0] + 1]
        return [
            _Phase((end - start) * period, moves_at[end % 1])
            for start, end in zip(starts, ends, strict=True)
        ]

    def _integrate(self, after_test: _ByWay) -> _Course:
        """Integrate over one phase, from the probabilities that a test has left."""
        inflow: _ByWay = dict.fromkeys(self._ways, sp.S.Zero)
        at_start = {way: after_test.get(way, sp.S.Zero) for way in self._ways}
        probability, hours_in_repair = {}, {}
        for way in self._ways:
            repair_rate = self._repair_rates[way.state]
            if repair_rate != 0:
                probability[way] = inflow[way] / repair_rate
                hours_in_repair[way] = at_start[way] / repair_rate
            else:
                gathered = at_start[way] + _integral(inflow[way])
                probability[way] = sp.S.One if way.state == 0 else gathered
                hours_in_repair[way] = sp.S.Zero
            for (source, target), terms in self._transitions.items():
                if source != way.state:
                    continue
                for key, rate in terms.items():
                    onward = _Way(target, _times(way.failures, key))
                    if onward in inflow:
                        inflow[onward] += probability[way] * rate
                        at_start[onward] += hours_in_repair[way] * rate
        return _Course(probability, hours_in_repair)

    def _settle(self) -> _Settled:
        """Run through the test cycle until it ends as it started."""
        if not self._chain.tests:
            return _Settled(self._integrate({}).probability, {})
        first_schedule, _ = self._chain.tests[0]
        period = first_schedule.period
        phases = self._phases(period)
        carried: _ByWay = {}
        for _ in range(len(self._chain.states) + 2):
            at_start = carried
            hours: _ByWay = dict.fromkeys(self._ways, sp.S.Zero)
            raised: _ByWay = dict.fromkeys(self._ways, sp.S.Zero)
            for phase in phases:
                carried = self._run_phase(phase, carried, hours, raised)
            if carried == at_start:
                return _Settled(_per_hour(hours, period), _per_hour(raised, period))
        raise _refuse("states that the tests never bring back to the initial one")

    def _run_phase(self, phase: _Phase, start: _ByWay, hours: _ByWay, raised: _ByWay) -> _ByWay:
        """Give the probabilities after a phase and its tests, and add to `hours` and `raised`."""
        course, weights = self._integrate(start), self._chain.weights
        at_end = {_TIME: phase.length}
        carried: _ByWay = {}
        for way, probability in course.probability.items():
            hours[way] += course.hours_in_repair[way] + _integral(probability).xreplace(at_end)
            state = way.state
            # What is under repair at a test is in the mean already, and is not carried on.
            if state == 0 or self._repair_rates[state] != 0:
                continue
            left = sp.expand(probability.xreplace(at_end))
            branches = surely(state)
            for test in phase.tests:
                for source, chance in branches:
                    raised[way] += left * chance * mean_rise(source, test.moves[source], weights)
                branches = after_test(branches, test)
            for target, chance in branches:
                if target != 0:
                    moved = _Way(target, way.failures)
                    carried[moved] = carried.get(moved, 0) + sp.expand(left * chance)
        return carried


def _repair_order(size: int, repairs: Collection[tuple[int, int]]) -> dict[int, int]:
    """Rank the states so that each comes after those whose repair leads to it."""
    sources = {state: [i for i, j in repairs if j == state] for state in range(size)}
    try:
        return {state: rank for rank, state in enumerate(TopologicalSorter(sources).static_order())}
    except CycleError:
        raise _refuse("states that alternate without a failure") from None


def _refuse(why: str) -> NotCovered:
    """The error for a chain that has no leading terms of this kind."""
    return NotCovered(f"simplified does not cover {why}: use exact")


def _times(monomial: Monomial, other: Monomial) -> Monomial:
    """The product of two monomials."""
    return tuple(sorted(monomial + other))


def _holds(monomial: Monomial, other: Monomial) -> bool:
    """Whether a product has all the factors of the other."""
    return not Counter(other) - Counter(monomial)


def _minimal(monomials: Iterable[Monomial]) -> set[Monomial]:
    """The products that are no multiple of another one."""
    found = set(monomials)
    return {one for one in found if not any(other != one and _holds(one, other) for other in found)}


def _per_hour(totals: _ByWay, period: sp.Expr) -> _ByWay:
    """Totals over one period as means."""
    return {way: sp.expand(total / period) for way, total in totals.items()}


def _integral(polynomial: sp.Expr) -> sp.Expr:
    """Integrate a polynomial in time, from 0 to the time since the test."""
    terms = (term.as_coeff_exponent(_TIME) for term in sp.Add.make_args(sp.expand(polynomial)))
    return sp.Add(*(factor * _TIME ** (power + 1) / (power + 1) for factor, power in terms))
