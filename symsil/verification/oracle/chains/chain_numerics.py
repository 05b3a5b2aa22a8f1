"""Solve a Markov chain to many digits, by plain Taylor series and Gaussian elimination."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import mpmath
import numpy as np

from symsil.errors import Skipped
from symsil.quantities.size_limits import MAX_VERIFIED_STATES
from symsil.verification.oracle.plant import ZERO, Real, common_period, mp

_BITS = 600
_ONE = 1 << _BITS
_wide = mpmath.mp.clone()
_wide.prec = 2 * _BITS

Rates = Mapping[tuple[int, int], Fraction]
"""Per hour, by (source state, target state)."""

Shares = Sequence[tuple[int, Fraction]]
"""Some states, each with its probability."""


def only(state: int) -> Shares:
    """All the probability, in one state."""
    return ((state, Fraction(1)),)


FIRST_STATE = only(0)


class Transition(NamedTuple):
    """A move between two states at a constant rate."""

    source: int
    target: int
    rate: Fraction


class NumericSchedule(NamedTuple):
    """Test times `every` apart, one of them at `first`, that start anew after each `period`."""

    first: Fraction
    every: Fraction
    period: Fraction


class ScheduledTest(NamedTuple):
    """A test that moves each state i to `targets[i]`, and earns the reward `gains[i]` for it."""

    schedule: NumericSchedule
    targets: Sequence[Shares]
    gains: Sequence[Fraction]


class DatedTest(NamedTuple):
    """The same, with its dates within the chain's period listed."""

    dates: tuple[Fraction, ...]
    targets: tuple[Shares, ...]
    gains: tuple[Fraction, ...]


@dataclass(frozen=True)
class NumericChain:
    """A Markov chain whose tests repeat after `period`."""

    size: int
    transitions: tuple[Transition, ...]
    tests: tuple[DatedTest, ...] = ()
    period: Fraction = ZERO
    start: Shares = FIRST_STATE

    def __post_init__(self) -> None:
        require_solvable(self.size)


def require_solvable(states: int) -> None:
    """Skip the check of a chain with too many states to verify."""
    if states > MAX_VERIFIED_STATES:
        raise Skipped(f"verifying is limited to {MAX_VERIFIED_STATES} states")


def numeric_chain(
    size: int, rates: Rates, tests: Sequence[ScheduledTest] = (), start: Shares = FIRST_STATE
) -> NumericChain:
    """Build a chain, and list the dates of its tests over their common period."""
    period = common_period([test.schedule.period for test in tests]) if tests else ZERO
    dated = tuple(
        DatedTest(_dates(test.schedule, period), tuple(map(tuple, test.targets)), tuple(test.gains))
        for test in tests
    )
    transitions = tuple(Transition(i, j, rate) for (i, j), rate in rates.items() if i != j)
    return NumericChain(size, transitions, dated, period, tuple(start))


def _dates(schedule: NumericSchedule, until: Fraction) -> tuple[Fraction, ...]:
    """A schedule's dates from 0 up to a multiple of its period."""
    first, every, period = schedule.first % schedule.every, schedule.every, schedule.period
    within = [first + every * i for i in range(math.ceil((period - first) / every))]
    return tuple(period * i + date for i in range(until // period) for date in within)


def _identity(size: int) -> Any:
    return np.eye(size, dtype=int).astype(object) * _ONE


def _times(left: Any, right: Any) -> Any:
    """Multiply matrices of whole numbers in units of 2^-600: many times faster than mpmath's."""
    return left.dot(right) >> _BITS


def _exponential(chain: NumericChain, reward: Sequence[Fraction], hours: Fraction) -> Any:
    """exp(Q·hours) by scaling and squaring, with the integral of the reward in a last column."""
    size = chain.size
    total_rate = sum(transition.rate for transition in chain.transitions)
    halvings = (2**12 * math.ceil(1 + hours * total_rate)).bit_length()
    step, matrix = hours / 2**halvings * _ONE, np.zeros((size + 1, size + 1), dtype=object)
    for source, target, rate in chain.transitions:
        matrix[source, target] += int(rate * step)
        matrix[source, source] -= int(rate * step)
    matrix[:size, size] = [int(value * step) for value in reward]
    identity = _identity(size + 1)
    result = identity
    for order in range(10, 0, -1):
        result = identity + _times(matrix, result) // order
    for _ in range(halvings):
        result = _times(result, result)
    return result


def _resolvent(size: int, transitions: Sequence[Transition], s: Real, start: Shares) -> list[Real]:
    """p(0)·s·(s - Q)^-1, which tends to the long-run probabilities as s tends to 0."""
    rows = [{state: _wide.mpf(s)} for state in range(size)]
    for source, target, exact_rate in transitions:
        rate = _widened(exact_rate)
        rows[target][source] = rows[target].get(source, 0) - rate
        rows[source][source] += rate
    right = [_wide.zero] * size
    for state, chance in start:
        right[state] += s * _widened(chance)
    for pivot in range(size - 1, 0, -1):
        for row in range(pivot):
            if factor := rows[row].pop(pivot, 0) / rows[pivot][pivot]:
                right[row] -= factor * right[pivot]
                for column, value in rows[pivot].items():
                    if column != pivot:
                        rows[row][column] = rows[row].get(column, 0) - factor * value
    found: list[Real] = []
    for state, terms in enumerate(rows):
        known = _wide.fsum(
            value * found[column] for column, value in terms.items() if column != state
        )
        found.append((right[state] - known) / terms[state])
    return found


def _widened(value: Fraction) -> Real:
    return _wide.mpf(value.numerator) / value.denominator


def _chopped(value: Real) -> Real:
    """Round to the usual precision. What is left of a vanishing s becomes 0."""
    return mp.mpf(value) if abs(value) > 1e-110 else mp.zero


def at_time(chain: NumericChain, reward: Sequence[Fraction], hours: Fraction) -> Real:
    """The expected reward at a time, for a chain without tests."""
    matrix = _exponential(chain, reward, hours)
    total = sum(
        chance * matrix[first, state] * value
        for first, chance in chain.start
        for state, value in enumerate(reward)
    )
    return _chopped(_widened(Fraction(total, _ONE)))


def laplace(chain: NumericChain, reward: Sequence[Fraction], s: Fraction) -> Real:
    """The Laplace transform of the expected reward, for a chain without tests."""
    shares = _resolvent(chain.size, chain.transitions, _widened(s), chain.start)
    total = sum(share * _widened(value) for share, value in zip(shares, reward, strict=True))
    return mp.mpf(total / _widened(s))


@lru_cache(maxsize=256)
def mean(chain: NumericChain, reward: tuple[Fraction, ...]) -> Real:
    """The mean reward per hour over the long run, or over the settled test cycle."""
    size, vanishing = chain.size, _wide.mpf(10) ** -160
    if not chain.tests:
        shares = _resolvent(size, chain.transitions, vanishing, chain.start)
        return _chopped(_wide.fdot(shares, map(_widened, reward)))
    cycle = _cycle(chain, reward)
    # What is below 2^-500 is the rounding of the whole numbers.
    moves = [
        Transition(i, j, Fraction(cycle[i, j], _ONE))
        for i in range(size)
        for j in range(size)
        if i != j and cycle[i, j] > 2**100
    ]
    earned = [_widened(Fraction(value, _ONE)) for value in cycle[:size, size]]
    total = _wide.fdot(_resolvent(size, moves, vanishing, chain.start), earned)
    return _chopped(total / _widened(chain.period))


def _cycle(chain: NumericChain, reward: Sequence[Fraction]) -> Any:
    """The transition probabilities over one period, with the reward earned in a last column."""
    dates = sorted({date for test in chain.tests for date in test.dates})
    cycle = _identity(chain.size + 1)
    exponentials: dict[Fraction, Any] = {}
    for date, end in pairwise([*dates, dates[0] + chain.period]):
        for test in chain.tests:
            if date in test.dates:
                cycle = _after_test(cycle, test)
        if end - date not in exponentials:
            exponentials[end - date] = _exponential(chain, reward, end - date)
        cycle = _times(cycle, exponentials[end - date])
    return cycle


def _after_test(cycle: Any, test: DatedTest) -> Any:
    """Move each state's column to its target, and add the gains to the last column."""
    moved = np.zeros_like(cycle)
    moved[:, -1] = cycle[:, -1]
    for state, (shares, gain) in enumerate(zip(test.targets, test.gains, strict=True)):
        for target, chance in shares:
            moved[:, target] += cycle[:, state] * chance.numerator // chance.denominator
        moved[:, -1] += cycle[:, state] * gain.numerator // gain.denominator
    return moved
