"""Exact time averages of the probability that chosen channels have no hidden failure."""

from collections.abc import Iterable
from itertools import combinations
from math import comb

import sympy as sp

from symsil.algebra.boolean.votes import symmetric_sums
from symsil.algebra.derivation import Derivation
from symsil.algebra.identical.grid import INDEX, Grid
from symsil.errors import SymsilError
from symsil.quantities.size_limits import MAX_CHANNELS_STAGGERED_EXACT


def mean_decay(exponent: sp.Expr) -> sp.Expr:
    """The mean of exp(-exponent·u) over u from 0 to 1."""
    return sp.S.One if exponent == 0 else (1 - sp.exp(-exponent)) / exponent


def mean_survival(
    grid: Grid, own: sp.Expr, shared: sp.Expr, sizes: Iterable[int], derivation: Derivation
) -> dict[int, sp.Expr]:
    """For each j, the mean probability that j channels and the common cause have no hidden failure.

    The mean is over time and over the choices of j channels. Within a step all of them age alike,
    so it is the mean decay over one step, times the mean survival as a step starts.
    """
    exponents = {
        j: derivation.abbreviate(
            f"y_{j}",
            (j * own + shared) * grid.step,
            "expected hidden failures from one test to the next",
        )
        for j in sizes
    }
    if grid.nested:
        at_start = {j: _nested(grid, exponent, derivation) for j, exponent in exponents.items()}
    elif len(grid.lengths) == 1:
        at_start = _in_rotation(grid, own, list(exponents), derivation)
    else:
        at_start = _step_by_step(grid, own, shared, list(exponents), derivation)
    return {j: mean_decay(exponent) * at_start[j] for j, exponent in exponents.items()}


def _nested(grid: Grid, exponent: sp.Expr, derivation: Derivation) -> sp.Expr:
    """The mean survival as a step starts, where each test falls on a shorter one.

    What outlives the shorter tests builds up as a geometric series until the longer one.
    """
    mean = sp.S.One
    for level in range(1, len(grid.lengths)):
        outliving = exponent * sp.Add(*(test.coverage for test in grid.calendar.tests[level:]))
        short, long = grid.lengths[level - 1], grid.lengths[level]
        if outliving != 0:
            mean *= (1 - sp.exp(-outliving * long)) / (1 - sp.exp(-outliving * short))
            mean *= short / long
            derivation.note("Sum over the test intervals as a geometric series.")
    return mean


def _in_rotation(
    grid: Grid, own: sp.Expr, sizes: list[int], derivation: Derivation
) -> dict[int, sp.Expr]:
    """The mean survival of j channels as a step starts, for one test that they take in turn."""
    n = grid.calendar.channels
    if n > MAX_CHANNELS_STAGGERED_EXACT:
        raise SymsilError(
            f"an exact closed form with staggered tests is limited to "
            f"{MAX_CHANNELS_STAGGERED_EXACT} channels: use simplified, or evaluate for a number"
        )
    derivation.note(
        f"After any test, the channels are from 0 to {n - 1} steps of tau/{n} old. One that is i "
        "steps old has survived with r^i. Any common cause has just been tested."
    )
    survival = derivation.define(
        "r", sp.exp(-own * grid.step), "a channel's survival over one step"
    )
    ring, r = sp.ring("r", sp.ZZ)
    sums = symmetric_sums([r**age for age in range(n)], max(sizes))
    return {j: _over(ring(sums[j]).as_expr(survival), comb(n, j)) for j in sizes}


def _over(total: sp.Expr, count: int) -> sp.Expr:
    """Divide a sum by a count, without SymPy sharing the divisor out among the terms."""
    if total.is_Add and count > 1:
        return sp.Mul(sp.Rational(1, count), total, evaluate=False)
    return total / count


def _step_by_step(
    grid: Grid, own: sp.Expr, shared: sp.Expr, sizes: list[int], derivation: Derivation
) -> dict[int, sp.Expr]:
    """The mean survival of j channels as a step starts, as a finite sum over the steps."""
    grid.explain_sum(derivation)
    calendar = grid.calendar

    def survival(rate: sp.Expr, channel: int | None) -> sp.Expr:
        name = "p_C" if channel is None else f"p_{channel}"
        value = sp.exp(-rate * grid.exposure(channel, derivation))
        return derivation.define(name, value, "survival as step m starts", INDEX)

    common = survival(shared, None)
    channels = [survival(own, i) for i in calendar.unlike_channels]
    means = {}
    for j in sizes:
        if len(channels) == 1:
            means[j] = grid.mean(common * channels[0] ** j)
        else:
            total = sp.Add(*(sp.Mul(*chosen) for chosen in combinations(channels, j)))
            means[j] = grid.mean(common * total) / comb(len(channels), j)
    return means
