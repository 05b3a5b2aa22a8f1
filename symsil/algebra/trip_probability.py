"""PFS, the mean probability that a spurious trip has taken place within a period T.

With x_S = STR·T trips expected (Dang, Schwarz and Börcsök, equations 1 and 2):

    PFS = 1 - (1 - exp(-x_S))/x_S
"""

from math import factorial

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.quantities.units import HOURS_IN_YEAR

_SERIES_BELOW = sp.Rational(1, 4)
_SERIES_TERMS = 14
"""Enough for a float's precision below `_SERIES_BELOW`."""


def expected_trips(rate: sp.Expr, period: sp.Expr | None, derivation: Derivation) -> sp.Expr:
    """x_S, the number of trips to expect in the period. That is one year unless it is given."""
    if period is None:
        derivation.assume("pfs_period = 1 year (default).")
        period = derivation.constant("T", HOURS_IN_YEAR, "one year, in hours")
    rate = derivation.abbreviate("STR", rate, "spurious trip rate")
    trips = derivation.define("x_S", rate * period, "expected trips")
    time = derivation.time
    mean = sp.Integral(1 - sp.exp(-rate * time), (time, 0, period)) / period
    derivation.note(
        "With a constant trip rate, average the probability of a trip over the period.",
        *([(mean, trip_probability(trips))] if trips != 0 else []),
    )
    return trips


def trip_probability(trips: sp.Expr) -> sp.Expr:
    """PFS in closed form."""
    return sp.S.Zero if trips == 0 else 1 - (1 - sp.exp(-trips)) / trips


def trip_probability_in_floats(trips: sp.Expr) -> sp.Expr:
    """PFS for code: its Taylor series where trips are rare, as the closed form cancels there."""
    if trips == 0:
        return sp.S.Zero
    series = sp.S.Zero
    for power in range(_SERIES_TERMS, 0, -1):
        series = trips * (sp.Rational(1, factorial(power + 1)) - series)
    return sp.Piecewise((series, trips < _SERIES_BELOW), (trip_probability(trips), True))


def printed_trip_probability(trips: sp.Expr, channels: int) -> sp.Expr:
    """PFS as the paper prints it for one and two channels, in its equations 7 and 30."""
    return trips**channels / (channels + 1)
