"""Each measure, from the probability of the failed state and the frequency of entering it."""

from collections.abc import Callable
from math import factorial

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.errors import SymsilError
from symsil.quantities.measures import NEVER_FAILS, Measure
from symsil.quantities.units import HOURS_IN_YEAR

Parts = tuple[sp.Expr, sp.Expr]
"""What independent failures contribute, and what common causes do."""


def assemble(
    measure: Measure,
    probability: Callable[[], Parts],
    frequency: Callable[[], Parts],
    derivation: Derivation,
) -> sp.Expr:
    """The measure, with its parts named. Only what it needs is derived."""

    def total(name: str, parts: Parts) -> sp.Expr:
        if sp.S.Zero in parts:
            return sp.Add(*parts)
        independent = derivation.define(f"{name}_ind", parts[0], "independent failures")
        return independent + derivation.define(f"{name}_CCF", parts[1], "common-cause failures")

    named = derivation.abbreviate
    if measure.name in ("pfd", "hazard_probability"):
        return total("PFD", probability())
    if measure.name == "mdt":
        down = named("PFD_avg", total("PFD", probability()), "mean probability of being failed")
        rate = named("w", total("w", frequency()), "frequency of failing, by any mode")
        if rate == 0:
            raise SymsilError(NEVER_FAILS)
        derivation.note("The mean down time is the share of time down over the frequency.")
        return down / rate
    rate = total("STR" if measure.spurious else "PFH", frequency())
    if measure.name == "mttfs":
        return sp.oo if rate == 0 else 1 / named("STR", rate, "spurious trip rate")
    return rate


def trip_probability(
    rate: sp.Expr, period: sp.Expr | None, derivation: Derivation, printed: int
) -> sp.Expr:
    """PFS: Dang, Schwarz and Börcsök, equations 1 and 2; `printed` is n, for their 7 and 30."""
    if period is None:
        derivation.assume("pfs_period = 1 year (default).")
        period = derivation.constant("T", HOURS_IN_YEAR, "one year, in hours")
    derivation.note("With a constant trip rate, average the probability of a trip over the period.")
    trips = derivation.define(
        "x_S", derivation.abbreviate("STR", rate, "spurious trip rate") * period, "expected trips"
    )
    if printed or trips == 0:
        return trips**printed / (printed + 1) if printed else trips
    closed = 1 - (1 - sp.exp(-trips)) / trips
    if not derivation.for_code:
        return closed
    series = sp.S.Zero
    for power in range(14, 0, -1):
        series = trips * (sp.Rational(1, factorial(power + 1)) - series)
    return sp.Piecewise((series, trips < sp.Rational(1, 4)), (closed, True))
