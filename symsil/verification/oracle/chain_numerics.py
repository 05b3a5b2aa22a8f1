"""Chains in numbers of many digits: plain Taylor series and Gaussian elimination."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

import mpmath
import numpy as np

from symsil.errors import SymsilError
from symsil.quantities.size_limits import MAX_VERIFIED_STATES
from symsil.verification.oracle.plant import ZERO, Real, common_period, mp

_BITS = 600
_ONE = 1 << _BITS
_wide = mpmath.mp.clone()
_wide.prec = 2 * _BITS

Test = tuple[tuple[Fraction, ...], tuple[int, ...], tuple[Fraction, ...]]
"""Its dates within the period, where it moves each state, and the reward for that."""


@dataclass(frozen=True)
class Numbers:
    """A chain that starts in state 0."""

    size: int
    rates: tuple[tuple[int, int, Fraction], ...]
    tests: tuple[Test, ...] = ()
    period: Fraction = ZERO

    def __post_init__(self) -> None:
        if self.size > MAX_VERIFIED_STATES:
            raise SymsilError(
                f"verifying is limited to {MAX_VERIFIED_STATES} states: use a smaller chain"
            )


def scheduled(
    size: int,
    rates: Mapping[tuple[int, int], Fraction],
    tests: Sequence[tuple[Fraction, Fraction, Fraction, Sequence[int], Sequence[Fraction]]],
) -> Numbers:
    """From tests that are (first, every, own period, targets, gains)."""
    period = common_period([test[2] for test in tests]) if tests else ZERO
    dated = []
    for first, every, own, targets, gains in tests:
        within = [
            first % every + every * i for i in range(math.ceil((own - first % every) / every))
        ]
        dates = tuple(own * i + date for i in range(period // own) for date in within)
        dated.append((dates, tuple(targets), tuple(gains)))
    return Numbers(
        size, tuple((i, j, rate) for (i, j), rate in rates.items() if i != j), tuple(dated), period
    )


def _times(left: Any, right: Any) -> Any:
    """Matrices of whole numbers in units of 2^-600 multiply many times faster than mpmath's."""
    return left.dot(right) >> _BITS


def _exponential(chain: Numbers, reward: Sequence[Fraction], hours: Fraction) -> Any:
    """exp(Q·hours), with the integral of the reward in a last column."""
    size = chain.size
    halvings = (2**12 * math.ceil(1 + hours * sum(rate for _, _, rate in chain.rates))).bit_length()
    step, matrix = hours / 2**halvings * _ONE, np.zeros((size + 1, size + 1), dtype=object)
    for source, target, rate in chain.rates:
        matrix[source, target] += int(rate * step)
        matrix[source, source] -= int(rate * step)
    matrix[:size, size] = [int(value * step) for value in reward]
    result = identity = np.eye(size + 1, dtype=int).astype(object) * _ONE
    for order in range(10, 0, -1):
        result = identity + _times(matrix, result) // order
    for _ in range(halvings):
        result = _times(result, result)
    return result


def resolvent(size: int, flows: Sequence[tuple[int, int, Real]], s: Real) -> list[Real]:
    """Row 0 of s·(s - Q)^-1, which tends to the long-run probabilities as s tends to 0."""
    rows = [{state: _wide.mpf(s)} for state in range(size)]
    for source, target, rate in flows:
        rows[target][source] = rows[target].get(source, 0) - rate
        rows[source][source] += rate
    right = [_wide.mpf(s)] + [_wide.zero] * (size - 1)
    for pivot in range(size - 1, 0, -1):
        for row in range(pivot):
            if factor := rows[row].pop(pivot, 0) / rows[pivot][pivot]:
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


def wide(value: Fraction) -> Real:
    return _wide.mpf(value.numerator) / value.denominator


def _chopped(value: Real) -> Real:
    return mp.mpf(value) if abs(value) > 1e-110 else mp.zero


def at_time(chain: Numbers, reward: Sequence[Fraction], hours: Fraction) -> Real:
    row = _exponential(chain, reward, hours)[0]
    return _chopped(
        wide(Fraction(sum(p * value for p, value in zip(row, reward, strict=False)), _ONE))
    )


@lru_cache(maxsize=256)
def mean(chain: Numbers, reward: tuple[Fraction, ...]) -> Real:
    """Over the long run, or over the settled test cycle."""
    size, vanishing = chain.size, _wide.mpf(10) ** -160
    if not chain.tests:
        shares = resolvent(size, [(i, j, wide(rate)) for i, j, rate in chain.rates], vanishing)
        return _chopped(_wide.fdot(shares, map(wide, reward)))
    dates = sorted({date for test in chain.tests for date in test[0]})
    cycle = np.eye(size + 1, dtype=int).astype(object) * _ONE
    known: dict[Fraction, Any] = {}
    for date, end in zip(dates, [*dates[1:], dates[0] + chain.period], strict=True):
        for when, targets, gains in chain.tests:
            if date in when:
                moved = np.zeros_like(cycle)
                moved[:, size] = cycle[:, size]
                for state, (target, gain) in enumerate(zip(targets, gains, strict=True)):
                    moved[:, target] += cycle[:, state]
                    moved[:, size] += cycle[:, state] * gain.numerator // gain.denominator
                cycle = moved
        if end - date not in known:
            known[end - date] = _exponential(chain, reward, end - date)
        cycle = _times(cycle, known[end - date])
    # What is below 2^-500 is the rounding of the whole numbers.
    flows = [
        (i, j, wide(Fraction(cycle[i, j], _ONE)))
        for i in range(size)
        for j in range(size)
        if i != j and cycle[i, j] > 2**100
    ]
    total = _wide.fdot(
        resolvent(size, flows, vanishing), [wide(Fraction(v, _ONE)) for v in cycle[:size, size]]
    )
    return _chopped(total / wide(chain.period))
