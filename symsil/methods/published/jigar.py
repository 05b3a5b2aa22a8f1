"""`jigar`: undetected and detected failures, joined as events that may overlap.

Jigar (2013), equations 4.39, 4.40 and 4.44, for a group that fails when m = n - k + 1 channels
have. PFD_ind and PFD_CCF are those of `rausand`:

    f(λ)   = (n choose m)·λ·(λ·τ)^(m - 1)
    PFD_DU = PFD_ind + PFD_CCF + f(λ_DU)·MRT
    PFD_DD = f((1 - β_D)·λ_DD)·MTTR + β_D·λ_DD·MTTR
    PFD    = PFD_DU·(1 - PFD_DD) + PFD_DD
"""

from math import comb

import sympy as sp

from symsil.algebra.assembly import Contributions
from symsil.algebra.derivation import Derivation
from symsil.fault_tree.voted_groups import VotedGroup
from symsil.methods.published.by_group import MAX_UNGROUPED_ORDER, published
from symsil.methods.published.group_inputs import channel_inputs, option, trips_on_detection
from symsil.methods.published.rausand import undetected


def _formula(group: VotedGroup, measure: str, derivation: Derivation) -> Contributions:
    """PFD of one group."""
    given, m, key = channel_inputs(group), group.order, group.key
    lambda_du, lambda_dd, beta_d = given["lambda_du"], given["lambda_dd"], given["beta_d"]
    tau, mttr = given["tau"], given["mttr"]
    is_printed = option(group, "variant") == "printed"

    def f(rate: sp.Expr, letter: str, kind: str) -> sp.Expr:
        if m <= MAX_UNGROUPED_ORDER:
            return comb(group.n, m) * rate**m * tau ** (m - 1)
        # For many channels the rate's power would underflow, and that of tau overflow.
        load = derivation.define(letter, rate * tau, f"expected {kind} in a test interval", of=key)
        return comb(group.n, m) * rate * load ** (m - 1)

    # Equation 4.39 repairs at the whole rate, but the tables of Appendix C take beta out of it.
    repaired = (1 - given["beta"]) * lambda_du if is_printed else lambda_du
    repair = f(repaired, "y_DU", "undetected failures") * given["mrt"]
    PFD_DU = undetected(group, measure, derivation).total + repair
    # Equation 4.40 has a detected common cause last for tau/2; it lasts for MTTR.
    lasting = tau / 2 if is_printed else mttr
    frequency = f((1 - beta_d) * lambda_dd, "y_DD", "independent detected failures")
    PFD_DD = frequency * mttr + beta_d * lambda_dd * lasting
    PFD_DU = derivation.define("PFD_DU", PFD_DU, "undetected failures", of=key)
    PFD_DD = derivation.define("PFD_DD", PFD_DD, "detected failures", of=key)
    # The source has no max, and turns negative once both terms pass 1.
    rest = sp.Max(0, 1 - PFD_DD, evaluate=False) if PFD_DD != 0 else 1
    return Contributions(PFD_DU * rest + PFD_DD)


def _objection(group: VotedGroup, measure: str) -> str | None:
    """What the thesis does not cover."""
    given = channel_inputs(group)
    if group.order > 1 and given["tau"] == 0 and given["lambda_dd"] != 0:
        return "detected failures alone, as its term for them holds the test interval"
    return "on_detected=trip" if trips_on_detection(group) else None


METHOD = published(
    "jigar",
    "Jigar (2013), equations 4.39, 4.40 and 4.44.",
    _formula,
    leaves_out="an undetected failure in one channel with a detected one in another",
    objection=_objection,
    measures=("pfd",),
    takes=("variant",),
)
