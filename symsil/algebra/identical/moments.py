"""Exact time averages of products of the channels' ages, by polynomial arithmetic alone."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from symsil.algebra.boolean.votes import Element, shift_terms, symmetric_sums
from symsil.algebra.identical.grid import INDEX, Grid

Ages = tuple[sp.Expr, ...]
"""Steps since each hidden mode was revealed, in the order of the calendar's tests."""

_MAX_LISTED_AGES = 400
"""Past this many (steps times channels), a finite sum is quicker than listing every step."""


class IndexRange(NamedTuple):
    """An index that counts from `start` up to `stop`, which is excluded."""

    symbol: sp.Symbol
    start: sp.Expr
    stop: sp.Expr


@dataclass(frozen=True)
class Stretch:
    """A set of steps, given by the ages of the channels and the common cause as each starts.

    The ages may be polynomials in indices that count such steps.
    """

    channels: tuple[Ages, ...]
    shared: Ages
    ranges: tuple[IndexRange, ...] = ()
    repeats: int = 1


def find_stretches(grid: Grid) -> list[Stretch] | None:
    """Cover the period with stretches; None where the ages follow no polynomial pattern."""
    calendar = grid.calendar
    n, tests = calendar.channels, calendar.tests
    if grid.nested:
        ages, ranges = [sp.S.Zero], []
        for short, long in pairwise(grid.lengths):
            index = sp.Dummy()
            ages.append(ages[-1] + index * short)
            ranges.append(IndexRange(index, sp.S.Zero, long / short))
        return [Stretch((tuple(ages),) * n, tuple(ages), tuple(ranges))]
    if len(tests) == 1:
        # After each test the ages are 0 ... n - 1 in some order, and a voting ignores order.
        return [Stretch(tuple((sp.Integer(i),) for i in range(n)), (sp.S.Zero,), repeats=n)]
    if grid.count.is_Integer:
        return _listed(grid) if grid.count * calendar.resolution <= _MAX_LISTED_AGES else None
    if len(tests) == 2 and not tests[1].staggered:
        return _staggered_between_overhauls(n, grid.count / n)
    return None


def _listed(grid: Grid) -> list[Stretch]:
    """List the ages at every step, and count together the steps that are alike."""
    count, calendar = int(grid.count), grid.calendar

    def history(level: int, channel: int | None) -> list[sp.Expr]:
        times = {
            t for first, every in grid.times(level, channel) for t in range(first, count, every)
        }
        latest, ages = max(times) - count, []
        for step in range(count):
            latest = step if step in times else latest
            ages.append(sp.Integer(step - latest))
        return ages

    def by_step(channel: int | None) -> list[Ages]:
        levels = range(len(calendar.tests))
        return list(zip(*(history(level, channel) for level in levels), strict=True))

    channels = zip(*map(by_step, range(calendar.channels)), strict=True)
    steps = Counter(zip(channels, by_step(None), strict=True))
    return [Stretch(own, shared, repeats=repeats) for (own, shared), repeats in steps.items()]


def _staggered_between_overhauls(n: int, intervals: sp.Expr) -> list[Stretch]:
    """The stretches of n channels that are tested in turn, and all overhauled together."""
    stretches = []
    for phase in map(sp.Integer, range(n)):
        # The overhaul renews every channel, so the first interval differs from the later ones.
        first = tuple((min((phase - i) % n, phase), phase) for i in range(n))
        stretches.append(Stretch(first, (sp.S.Zero, phase)))
        since = phase + n * INDEX
        later = tuple(((phase - i) % n, since) for i in range(n))
        stretches.append(
            Stretch(later, (sp.S.Zero, since), (IndexRange(INDEX, sp.S.One, intervals),))
        )
    return stretches


def power_sum(power: int, stop: sp.Expr) -> sp.Expr:
    """Σ i^power over 0 ≤ i < stop, by Faulhaber's formula."""
    return sp.expand(sp.bernoulli(power + 1, stop) - sp.bernoulli(power + 1, 0)) / (power + 1)


def mean_over_step(sums: Sequence[Element], n: int, degree: int, growth: Element) -> Element:
    """The mean of e_degree over a step in which each of n values grows evenly by `growth`.

    `sums` are the symmetric sums e_0, e_1, ... of the values as the step starts.
    """
    terms = shift_terms(sums, n, degree, growth)
    return sum(term * sp.Rational(1, power + 1) for power, term in enumerate(terms))


def moments(
    grid: Grid, stretches: Sequence[Stretch], degrees: Sequence[int], shared: bool = False
) -> dict[tuple[int, ...], sp.Expr]:
    """Average over time the products of the ages of j channels, for each j in `degrees`.

    Each channel has the value Σ x_test·age/interval, and e_j sums the products of j such values.
    The result is the mean of e_j, as {powers of the x: coefficient}, so the powers in a key add up
    to j. `shared` takes the common cause, as a single channel, instead.
    """
    levels = len(grid.lengths)
    indices = list(dict.fromkeys(one.symbol for stretch in stretches for one in stretch.ranges))
    ratios = sorted(grid.count.free_symbols, key=str)
    weights = [sp.Dummy() for _ in range(levels)]
    ring, *generators = sp.ring([*weights, *indices, *ratios], sp.QQ)
    slopes = generators[:levels]

    total = ring.zero
    for stretch in stretches:
        members = (stretch.shared,) if shared else stretch.channels
        start_of = {
            ages: sum(slope * ring(age) for slope, age in zip(slopes, ages, strict=True))
            for ages in set(members)
        }
        sums = symmetric_sums([start_of[ages] for ages in members], max(degrees))
        mean = sum(mean_over_step(sums, len(members), j, sum(slopes)) for j in degrees)
        mean = ring(mean)
        for index in stretch.ranges:
            mean = _summed(mean, index)
        total += mean * stretch.repeats

    terms: dict[tuple[int, ...], list[sp.Expr]] = {}
    for powers, number in total.terms():
        key = powers[:levels]
        scale = grid.count * sp.Mul(*map(sp.Pow, grid.lengths, key))
        in_ratios = sp.Mul(*map(sp.Pow, ratios, powers[levels + len(indices) :]))
        terms.setdefault(key, []).append(sp.QQ.to_sympy(number) * in_ratios / scale)
    return {key: sp.Add(*parts) for key, parts in terms.items()}


def _summed(polynomial: Element, index: IndexRange) -> Element:
    """Sum a polynomial of a SymPy ring over the range of one of its variables."""
    ring = polynomial.ring
    variable, total = ring(index.symbol), ring.zero
    for power in range(polynomial.degree(variable) + 1):
        powers = power_sum(power, index.stop) - power_sum(power, index.start)
        total += polynomial.coeff_wrt(variable, power) * ring(powers)
    return total
