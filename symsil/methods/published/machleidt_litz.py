"""`machleidt-litz`: spurious trip rates from a mean of the channels' rates."""

import sympy as sp

from symsil.algebra.assembly import Parts
from symsil.algebra.boolean.votes import symmetric_sums
from symsil.algebra.derivation import Derivation
from symsil.fault_tree.voted_groups import HandbookGroup, total
from symsil.methods.published.by_group import option, published


def _betas(group: HandbookGroup) -> set[sp.Expr]:
    found = [group.listed] if group.listed is not None else [part.inputs for part in group.parts]
    return {one["beta_s"] for one in found if "beta_s" in one and group.n > 1} or {sp.S.Zero}


def _formula(group: HandbookGroup, measure: str, derivation: Derivation) -> Parts:
    rates = [total(channel, "lambda_s", "lambda_su") for channel in group.channels]
    [beta], mean = _betas(group), rates[0]
    if len(set(rates)) > 1:
        pairs = symmetric_sums(rates, 2)[2] / (1 if group.n == 2 else 3)
        mean = derivation.define(
            "lambda_sp", sp.sqrt(pairs), "mean rate of the channels", of=group.key
        )
    return {1: 1, 2: 2 - beta, 3: beta}[group.n] * mean, sp.S.Zero


def _objection(group: HandbookGroup, measure: str) -> str | None:
    if (group.k, group.n) not in ((1, 1), (1, 2), (2, 3)):
        return f"{group.k}oo{group.n}"
    if len(_betas(group)) > 1:
        return "unlike betas within a channel"
    return "on_detected=trip" if option(group, "on_detected") == "trip" else None


METHOD = published(
    "machleidt-litz",
    "Machleidt and Litz (2011), as in Dang, Schwarz and Börcsök, Table III.",
    _formula,
    leaves_out="independent failures that coincide",
    knows=("unlike",),
    objection=_objection,
    measures=("str", "mttfs"),
)
