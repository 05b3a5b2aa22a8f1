"""`jigar`: undetected and detected failures, joined as events that may overlap."""

from math import comb

import sympy as sp

from symsil.algebra.assembly import Parts
from symsil.algebra.derivation import Derivation
from symsil.fault_tree.voted_groups import HandbookGroup
from symsil.methods.published.by_group import inputs_of, option, published
from symsil.methods.published.rausand import undetected


def _formula(group: HandbookGroup, measure: str, derivation: Derivation) -> Parts:
    given, order, key = inputs_of(group), group.order, group.key
    du, dd, tau, mttr = (given[name] for name in ("lambda_du", "lambda_dd", "tau", "mttr"))
    printed = option(group, "variant") == "printed"

    def frequency(rate: sp.Expr) -> sp.Expr:
        return (
            comb(group.n, order)
            * rate
            * derivation.abbreviate("y", rate * tau, of=key) ** (order - 1)
        )

    # Equation 4.39 repairs at the whole rate, but the tables of Appendix C take beta out of it.
    repair = frequency((1 - given["beta"] * int(printed)) * du) * given["mrt"]
    hidden = sp.Add(*undetected(group, measure, derivation), repair)
    # Equation 4.40 has a detected common cause last for tau/2; it lasts for MTTR.
    detected = frequency((1 - given["beta_d"]) * dd) * mttr + given["beta_d"] * dd * (
        tau / 2 if printed else mttr
    )
    hidden = derivation.define("PFD_DU", hidden, "undetected failures", of=key)
    detected = derivation.define("PFD_DD", detected, "detected failures", of=key)
    # The source has no max, and turns negative once both terms pass 1.
    rest = sp.Max(0, 1 - detected, evaluate=False) if detected != 0 else 1
    return hidden * rest + detected, sp.S.Zero


def _objection(group: HandbookGroup, measure: str) -> str | None:
    given = inputs_of(group)
    if group.order > 1 and given["tau"] == 0 and given["lambda_dd"] != 0:
        return "detected failures alone, as its term for them holds the test interval"
    return "on_detected=trip" if option(group, "on_detected") == "trip" else None


METHOD = published(
    "jigar",
    "Jigar (2013), equations 4.39, 4.40 and 4.44.",
    _formula,
    leaves_out="an undetected failure in one channel with a detected one in another",
    objection=_objection,
    measures=("pfd",),
    takes=("variant",),
)
