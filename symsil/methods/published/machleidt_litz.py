"""`machleidt-litz`: spurious trip rates from a mean of the channels' rates.

As in Dang, Schwarz and Börcsök, Table III, with λ₁, λ₂ and λ₃ the channels' safe failure rates:

    1oo1:  STR = lambda_sp              lambda_sp = λ₁
    1oo2:  STR = (2 - β_S)·lambda_sp    lambda_sp = √(λ₁·λ₂)
    2oo3:  STR = β_S·lambda_sp          lambda_sp = √((λ₁·λ₂ + λ₁·λ₃ + λ₂·λ₃)/3)
"""

from math import comb

import sympy as sp

from symsil.algebra.assembly import Contributions
from symsil.algebra.boolean.votes import symmetric_sums
from symsil.algebra.derivation import Derivation
from symsil.fault_tree.voted_groups import VotedGroup
from symsil.methods.published.by_group import published
from symsil.methods.published.group_inputs import listed_betas, total, trips_on_detection


def _betas(group: VotedGroup) -> set[sp.Expr]:
    """Every value that beta_s has in the group; just 0 if it has none."""
    if group.n == 1:
        return {sp.S.Zero}
    listed = listed_betas(group)
    holders = [one.inputs for one in group.components] if listed is None else [listed]
    return {inputs["beta_s"] for inputs in holders if "beta_s" in inputs} or {sp.S.Zero}


def _formula(group: VotedGroup, measure: str, derivation: Derivation) -> Contributions:
    """STR of one group."""
    rates = [total(channel, "lambda_s", "lambda_su") for channel in group.channel_components]
    [beta_s] = _betas(group)
    lambda_sp = rates[0]
    if len(set(rates)) > 1:
        mean_of_pairs = symmetric_sums(rates, 2)[2] / comb(group.n, 2)
        meaning = "mean rate of the channels"
        lambda_sp = derivation.define("lambda_sp", sp.sqrt(mean_of_pairs), meaning, of=group.key)
    factors = {(1, 1): 1, (1, 2): 2 - beta_s, (2, 3): beta_s}
    return Contributions(factors[group.k, group.n] * lambda_sp)


def _objection(group: VotedGroup, measure: str) -> str | None:
    """What the paper does not cover."""
    if (group.k, group.n) not in ((1, 1), (1, 2), (2, 3)):
        return f"{group.k}oo{group.n}"
    if len(_betas(group)) > 1:
        return "unlike betas within a channel"
    return "on_detected=trip" if trips_on_detection(group) else None


METHOD = published(
    "machleidt-litz",
    "Machleidt and Litz (2011), as in Dang, Schwarz and Börcsök, Table III.",
    _formula,
    leaves_out="independent failures that coincide",
    knows=("unlike",),
    objection=_objection,
    measures=("str", "mttfs"),
)
