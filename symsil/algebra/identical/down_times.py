"""Conditional mean down times of channels that wait for a test (Jigar 2013, 4.3.3 and D.1)."""

import sympy as sp

from symsil.algebra.boolean.votes import reliability_polynomial


def exact_down_time(channels: int, rate: sp.Expr, interval: sp.Expr) -> sp.Expr:
    """How long all the channels have been down, on average, when a test finds them so.

    With F(t) the probability that all have failed by t, it is the integral of F over the
    interval, divided by F at its end.
    """
    working = reliability_polynomial(channels, channels)
    hours_up = (c * (1 - sp.exp(-j * rate * interval)) / (j * rate) for j, c in working.items())
    return (interval - sp.Add(*hours_up)) / (1 - sp.exp(-rate * interval)) ** channels


def down_time_share(channels: int) -> sp.Rational:
    """The same down time as a share of the interval, in the limit of rare failures."""
    # F(t) = 1 - Σ c_j·exp(-j·x) with x = rate·t; the first Taylor term that is left decides.
    working = reliability_polynomial(channels, channels)
    failed = {0: 1} | {j: -c for j, c in working.items()}
    power = 0
    while not sum(c * j**power for j, c in failed.items()):
        power += 1
    x = sp.Dummy()
    leading = sp.Poly(x**power, x)
    return leading.integrate().eval(1) / leading.eval(1)
