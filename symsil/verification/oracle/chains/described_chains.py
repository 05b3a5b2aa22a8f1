"""The exact value of each measure for a chain that the user describes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from symsil.verification.oracle.chains import chain_numerics
from symsil.verification.oracle.chains.chain_numerics import (
    FIRST_STATE,
    NumericSchedule,
    Rates,
    ScheduledTest,
    Shares,
    numeric_chain,
    only,
)
from symsil.verification.oracle.plant import ZERO, Real, mp, real


class DescribedTest(NamedTuple):
    """A test that moves each state i to `targets[i]`."""

    schedule: NumericSchedule
    targets: Sequence[Shares]


@dataclass(frozen=True)
class DescribedChain:
    """A user's chain with a number for everything."""

    rates: Rates
    weights: Sequence[Fraction]
    """How far each state counts as failed."""
    failed: Sequence[bool]
    """Whether each state is described as failed, even if its weight is 0 at this point."""
    entries: Sequence[Fraction]
    """The rate at which each state enters failure."""
    tests: Sequence[DescribedTest]
    proof_tests: Sequence[NumericSchedule]
    """The tests that end a hazard."""
    start: Shares = FIRST_STATE

    @property
    def size(self) -> int:
        return len(self.weights)


def probability(chain: DescribedChain) -> Real:
    """The mean probability of being failed."""
    return _mean(chain, chain.weights)


def frequency(chain: DescribedChain) -> Real:
    """The mean rate of entering failure, by a transition or by a test."""
    weights = chain.weights

    def gain(source: int, shares: Shares) -> Fraction:
        return sum((p * max(weights[to] - weights[source], ZERO) for to, p in shares), ZERO)

    tests = [
        ScheduledTest(schedule, targets, [gain(i, shares) for i, shares in enumerate(targets)])
        for schedule, targets in chain.tests
    ]
    numeric = numeric_chain(chain.size, chain.rates, tests, chain.start)
    return chain_numerics.mean(numeric, tuple(chain.entries))


def mean_down_time(chain: DescribedChain) -> Real:
    """The time spent failed for each failure; not a number for a chain that never fails."""
    rate = frequency(chain)
    return probability(chain) / rate if rate else mp.nan


def transient(chain: DescribedChain, hours: Fraction) -> Real:
    """The probability of being failed at a time."""
    untested = numeric_chain(chain.size, chain.rates, start=chain.start)
    return chain_numerics.at_time(untested, chain.weights, hours)


def laplace(chain: DescribedChain, s: Fraction) -> Real:
    """The Laplace transform of that probability."""
    untested = numeric_chain(chain.size, chain.rates, start=chain.start)
    return chain_numerics.laplace(untested, chain.weights, s)


def mean_time_to_failure(chain: DescribedChain) -> Real:
    """The MTTF. A start in a failed state counts as no time."""
    return mp.fsum(
        real(chance) * _time_to_failure(chain, state)
        for state, chance in chain.start
        if chance and not chain.failed[state]
    )


def _time_to_failure(chain: DescribedChain, first: int) -> Real:
    """The MTTF from a state, as the up time per failure if it starts anew there after each one."""
    renewed = _renewed_after_failure(chain, first)
    rate = frequency(renewed)
    return _mean(renewed, [1 - weight for weight in renewed.weights]) / rate if rate else mp.inf


def hazard_rate(chain: DescribedChain, demand_rate: Fraction) -> Real:
    """The rate of demands that find the function failed. Each renews the chain."""
    hazards = [demand_rate * weight for weight in chain.weights]
    return _mean(replace(chain, rates=_with_demands(chain, demand_rate, chain.start)), hazards)


def hazard_probability(chain: DescribedChain, demand_rate: Fraction) -> Real:
    """The mean probability of a further state, which such a demand enters until a proof test."""
    hazard = chain.size
    tests = [DescribedTest(schedule, [*targets, only(hazard)]) for schedule, targets in chain.tests]
    ending = [*map(only, range(hazard)), chain.start]
    tests += [DescribedTest(schedule, ending) for schedule in chain.proof_tests]
    rates = _with_demands(chain, demand_rate, only(hazard))
    return _mean(replace(chain, rates=rates, tests=tests), [ZERO] * hazard + [Fraction(1)])


def _mean(chain: DescribedChain, reward: Sequence[Fraction]) -> Real:
    """The time average of a value that each state has."""
    size = len(reward)
    tests = [ScheduledTest(schedule, targets, [ZERO] * size) for schedule, targets in chain.tests]
    return chain_numerics.mean(numeric_chain(size, chain.rates, tests, chain.start), tuple(reward))


def _with_demands(chain: DescribedChain, demand_rate: Fraction, targets: Shares) -> Rates:
    """The chain's rates, with demands that take each failed state to the targets."""
    rates = dict(chain.rates)
    for state, weight in enumerate(chain.weights):
        for target, chance in targets:
            rates[state, target] = rates.get((state, target), ZERO) + demand_rate * weight * chance
    return rates


def _renewed_after_failure(chain: DescribedChain, first: int) -> DescribedChain:
    """The chain whose failed states lead only to `first`: as the calendar restarts, if tested."""
    failed, states = chain.failed, range(chain.size)
    rates = {(i, j): rate for (i, j), rate in chain.rates.items() if not failed[i]}
    entries = [ZERO] * chain.size
    for (source, target), rate in rates.items():
        if failed[target]:
            entries[source] += rate
    tests = [
        DescribedTest(schedule, [only(i) if failed[i] else to for i, to in enumerate(targets)])
        for schedule, targets in chain.tests
    ]
    if tests:
        longest = max(test.schedule.period for test in tests)
        renewal = [only(first if failed[state] else state) for state in states]
        tests.append(DescribedTest(NumericSchedule(ZERO, longest, longest), renewal))
    else:
        rates |= {(state, first): Fraction(1) for state in states if failed[state]}
    weights = [Fraction(1) if is_failed else ZERO for is_failed in failed]
    return replace(
        chain, rates=rates, weights=weights, entries=entries, tests=tests, start=only(first)
    )
