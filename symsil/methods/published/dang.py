"""`dang`: the spurious trip rate of 1oo1 and 1oo2 from a block diagram, with false demands.

Dang, Schwarz and Börcsök, equations 4 and 25, where λ_S holds all safe failures:

    STR = n·(1 - β_S)·λ_S + β_S·λ_S + lambda_false
    lambda_false = false_demands·demand_rate
"""

from symsil.algebra.assembly import Contributions
from symsil.algebra.derivation import Derivation
from symsil.fault_tree.voted_groups import VotedGroup
from symsil.methods.published.by_group import published
from symsil.methods.published.group_inputs import channel_inputs, trips_on_detection


def _formula(group: VotedGroup, measure: str, derivation: Derivation) -> Contributions:
    """STR of one group."""
    given = channel_inputs(group)
    lambda_s, beta_s = given["lambda_s"] + given["lambda_su"], given["beta_s"]
    lambda_false = given.get("false_demands", 0) * given.get("demand_rate", 0)
    return Contributions(group.n * (1 - beta_s) * lambda_s + beta_s * lambda_s + lambda_false)


def _objection(group: VotedGroup, measure: str) -> str | None:
    """What the paper does not cover."""
    if group.k > 1 or group.n > 2:
        return f"{group.k}oo{group.n}"
    if group.key and "false_demands" in channel_inputs(group):
        return "false demands in a structure, where each group would count them"
    return "on_detected=trip" if trips_on_detection(group) else None


METHOD = published(
    "dang",
    "Dang, Schwarz and Börcsök, equations 4 and 25.",
    _formula,
    leaves_out="the time that the function spends tripped",
    objection=_objection,
    notes=lambda case: [
        "false_demands is 0 unless given. beta_s stands for both of the paper's betas."
    ],
    measures=("str", "mttfs"),
    takes=("false_demands", "variant"),
)
