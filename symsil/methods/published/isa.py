"""`isa`: the spurious trip rates of ISA-TR84.00.02, and its term for systematic failures.

The trip rates, as in Dang, Schwarz and Börcsök, Table III. A channel trips at lambda_trip, which
is λ_S + λ_DD where a detected failure trips it, and else λ_S:

    STR_ind = n·lambda_trip                     for 1oo1 and 1oo2
    STR_ind = n·(n - 1)·λ_S·lambda_trip·MTTR    for 2oo2 and 2oo3
    STR_ind = 12·lambda_trip²·MTTR              for 2oo4
    STR_CCF = β_S·lambda_trip + lambda_sys_safe

The PFD, as in Jigar (2013), equation 8.1. Its first two terms are those of `rausand`:

    PFD     = PFD_ind + PFD_CCF + PFD_repair + PFD_sys
    PFD_sys = lambda_sys·τ/2

PFD_repair holds the cut sets with a channel in repair, and the repair of the common cause. A
channel is in repair with Q_rep = (1 - β)·λ_DU·MRT + (1 - β_D)·λ_DD·MTTR.
"""

from functools import partial

import sympy as sp

from symsil.algebra.assembly import Contributions
from symsil.algebra.boolean.votes import shift_terms
from symsil.algebra.derivation import Derivation
from symsil.fault_tree.voted_groups import VotedGroup
from symsil.methods.published.by_group import mean_product, published
from symsil.methods.published.group_inputs import channel_inputs, trips_on_detection
from symsil.methods.published.rausand import undetected
from symsil.resolve.case import Case

_TABULATED = ((1, 1), (1, 2), (2, 2), (2, 3), (2, 4))


def _trip_rate(group: VotedGroup) -> Contributions:
    """STR of one group."""
    given, n = channel_inputs(group), group.n
    lambda_s = given["lambda_s"] + given["lambda_su"]
    lambda_trip = lambda_s + given["lambda_dd"] if trips_on_detection(group) else lambda_s
    if group.k == 1:
        STR_ind = n * lambda_trip
    else:
        # For 2oo4 the table has a cube, which is no rate; the square is one.
        first = lambda_trip if n == 4 else lambda_s
        STR_ind = n * (n - 1) * first * lambda_trip * given["mttr"]
    STR_CCF = given["beta_s"] * lambda_trip + given.get("lambda_sys_safe", 0)
    return Contributions(STR_ind, STR_CCF)


def _repair(group: VotedGroup, derivation: Derivation) -> sp.Expr:
    """PFD_repair of one group."""
    given, n, m, key = channel_inputs(group), group.n, group.order, group.key
    lambda_du, beta, beta_d = given["lambda_du"], given["beta"], given["beta_d"]
    lambda_dd = sp.S.Zero if trips_on_detection(group) else given["lambda_dd"]
    mrt, mttr = given["mrt"], given["mttr"]
    Q_rep = (1 - beta) * lambda_du * mrt + (1 - beta_d) * lambda_dd * mttr
    Q_rep = derivation.define("Q_rep", Q_rep, "probability that a channel awaits repair", of=key)
    x = (1 - beta) * lambda_du * given["tau"]
    hidden = [sp.S.One, *(mean_product([x] * n, j, derivation, key) for j in range(1, m + 1))]
    # The term with no channel in repair is PFD_ind.
    _, *with_repair = shift_terms(hidden, n, m, Q_rep)
    return sp.Add(*with_repair) + beta * lambda_du * mrt + beta_d * lambda_dd * mttr


def _formula(group: VotedGroup, measure: str, derivation: Derivation) -> Contributions:
    """STR or PFD of one group."""
    if measure == "str":
        return _trip_rate(group)
    given = channel_inputs(group)
    PFD_ind, PFD_CCF = undetected(group, measure, derivation)
    PFD_repair = _repair(group, derivation)
    PFD_sys = given.get("lambda_sys", 0) * given["tau"] / 2
    define = partial(derivation.define, of=group.key)
    return Contributions(
        define("PFD_ind", PFD_ind, "independent failures")
        + define("PFD_CCF", PFD_CCF, "common-cause failures")
        + define("PFD_repair", PFD_repair, "cut sets with a channel in repair")
        + define("PFD_sys", PFD_sys, "systematic failures")
    )


def _objection(group: VotedGroup, measure: str) -> str | None:
    """What the report does not cover."""
    if measure == "str" and (group.k, group.n) not in _TABULATED:
        return f"the trip rate of {group.k}oo{group.n}"
    given = channel_inputs(group)
    of_other_measure = "lambda_sys" if measure == "str" else "lambda_sys_safe"
    if of_other_measure in given:
        return f"{of_other_measure} in {measure}"
    if "lambda_sys" in given and given["tau"] == 0:
        return "lambda_sys with no undetected failures"
    return None


def _notes(case: Case) -> list[str]:
    """The defaults and additions that the result rests on."""
    if case.measure.spurious:
        return [
            "lambda_sys_safe is 0 unless given. Hidden safe failures count as if noticed at once."
        ]
    return [
        "lambda_sys is 0 unless given; it counts once for each voted group.",
        "The source names the repair term but gives no "
        "formula, so it is derived from the cut sets.",
    ]


METHOD = published(
    "isa",
    "ISA-TR84.00.02-2002, as in Dang, Schwarz and Börcsök, "
    "Table III, and Jigar (2013), equation 8.1.",
    _formula,
    leaves_out="terms of higher order; in str, the time that a hidden safe failure waits",
    objection=_objection,
    notes=_notes,
    measures=("pfd", "str", "mttfs"),
    takes=("lambda_sys", "lambda_sys_safe"),
    spurious_options={"on_detected": "trip"},
)
