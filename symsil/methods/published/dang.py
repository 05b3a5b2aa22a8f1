"""`dang`: the spurious trip rate from a block diagram, with false demands."""

import sympy as sp

from symsil.algebra.assembly import Parts
from symsil.algebra.derivation import Derivation
from symsil.fault_tree.voted_groups import HandbookGroup
from symsil.methods.published.by_group import inputs_of, option, published


def _formula(group: HandbookGroup, measure: str, derivation: Derivation) -> Parts:
    given = inputs_of(group)
    safe, beta = given["lambda_s"] + given["lambda_su"], given["beta_s"]
    false = given.get("false_demands", 0) * given.get("demand_rate", 0)
    return group.n * (1 - beta) * safe + beta * safe + false, sp.S.Zero


def _objection(group: HandbookGroup, measure: str) -> str | None:
    if group.k > 1 or group.n > 2:
        return f"{group.k}oo{group.n}"
    if group.key and "false_demands" in inputs_of(group):
        return "false demands in a structure, where each group would count them"
    return "on_detected=trip" if option(group, "on_detected") == "trip" else None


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
