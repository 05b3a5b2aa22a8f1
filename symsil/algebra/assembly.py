"""Assembles each measure from two means: the probability of being failed, and its frequency."""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.errors import SymsilError
from symsil.quantities.measures import NEVER_FAILS, Measure


class Means(NamedTuple):
    """The means over time from which every basic measure follows."""

    probability: sp.Expr
    """Of being failed."""
    frequency: sp.Expr
    """Of entering the failed state."""


class Contributions(NamedTuple):
    """What independent failures contribute to a quantity, and what common causes do.

    A formula that does not tell the two apart gives its whole value as `independent`.
    """

    independent: sp.Expr
    common_cause: sp.Expr = sp.S.Zero

    @property
    def total(self) -> sp.Expr:
        """Both together."""
        return self.independent + self.common_cause

    def named_total(self, name: str, derivation: Derivation, of: str = "") -> sp.Expr:
        """The total, as PFD_ind + PFD_CCF or the like where there are both kinds."""
        if self.independent == 0 or self.common_cause == 0:
            return self.total
        define = derivation.define
        independent = define(f"{name}_ind", self.independent, "independent failures", of=of)
        common_cause = define(f"{name}_CCF", self.common_cause, "common-cause failures", of=of)
        return independent + common_cause


def assemble(
    measure: Measure,
    probability: Callable[[], Contributions],
    frequency: Callable[[], Contributions],
    derivation: Derivation,
) -> sp.Expr:
    """Build a measure from the mean probability and frequency, deriving only what it needs."""
    if measure.name in ("pfd", "hazard_probability"):
        return probability().named_total("PFD", derivation)
    if measure.name == "mdt":
        down = probability().named_total("PFD", derivation)
        down = derivation.abbreviate("PFD_avg", down, "mean probability of being failed")
        rate = frequency().named_total("w", derivation)
        rate = derivation.abbreviate("w", rate, "frequency of failing, by any mode")
        if rate == 0:
            raise SymsilError(NEVER_FAILS)
        derivation.note("The mean down time is the share of time down over the frequency.")
        return down / rate
    rate = frequency().named_total("STR" if measure.spurious else "PFH", derivation)
    return mean_time_to_trip(rate, derivation) if measure.name == "mttfs" else rate


def mean_time_to_trip(trip_rate: sp.Expr, derivation: Derivation) -> sp.Expr:
    """MTTF_S, which is the reciprocal of the spurious trip rate."""
    if trip_rate == 0:
        return sp.oo
    return 1 / derivation.abbreviate("STR", trip_rate, "spurious trip rate")
