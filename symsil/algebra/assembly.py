"""Each measure, from the probability of the failed state and the frequency of entering it."""

from collections.abc import Callable

import sympy as sp

from symsil.algebra.ledger import Ledger
from symsil.errors import SymsilError
from symsil.model.measures import Measure

Parts = tuple[sp.Expr, sp.Expr]
"""What independent failures contribute, and what common causes do."""

NEVER_FAILS = (
    "mdt is undefined, as the function never fails (or too rarely for a float): "
    "give a dangerous failure rate above 0"
)


def assemble(
    measure: Measure,
    probability: Callable[[], Parts],
    frequency: Callable[[], Parts],
    ledger: Ledger,
) -> sp.Expr:
    """The measure, with its parts named. Only what it needs is derived."""

    def total(name: str, parts: Parts) -> sp.Expr:
        if sp.S.Zero in parts:
            return sp.Add(*parts)
        independent = ledger.define(f"{name}_ind", parts[0], "independent failures")
        return independent + ledger.define(f"{name}_CCF", parts[1], "common-cause failures")

    named = ledger.abbreviate
    if measure.name in ("pfd", "hazard_probability"):
        return total("PFD", probability())
    if measure.name == "mdt":
        down = named("PFD_avg", total("PFD", probability()), "mean probability of being failed")
        rate = named("w", total("w", frequency()), "frequency of failing, by any mode")
        if rate == 0:
            raise SymsilError(NEVER_FAILS)
        ledger.note("The mean down time is the share of time down over the frequency.")
        return down / rate
    rate = total("STR" if measure.spurious else "PFH", frequency())
    if measure.name == "mttfs":
        return sp.oo if rate == 0 else 1 / named("STR", rate, "spurious trip rate")
    return rate
