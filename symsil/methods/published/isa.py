"""`isa`: the spurious trip rates of ISA-TR84.00.02, and its term for systematic failures."""

from math import comb

import sympy as sp

from symsil.algebra.assembly import Parts
from symsil.algebra.boolean.votes import shift_terms
from symsil.algebra.derivation import Derivation
from symsil.fault_tree.voted_groups import HandbookGroup
from symsil.methods.published.by_group import inputs_of, mean_product, option, published
from symsil.methods.published.rausand import undetected
from symsil.resolve.case import Case

_TABULATED = ((1, 1), (1, 2), (2, 2), (2, 3), (2, 4))


def _trips(group: HandbookGroup) -> Parts:
    given = inputs_of(group)
    safe = given["lambda_s"] + given["lambda_su"]
    tripping = safe + given["lambda_dd"] * int(option(group, "on_detected") == "trip")
    # For 2oo4 the table has a cube, which is no rate; the square is one.
    first = tripping if group.n == 4 else safe
    own = (
        group.n * tripping
        if group.k == 1
        else 2 * comb(group.n, 2) * first * tripping * given["mttr"]
    )
    return own, given["beta_s"] * tripping + given.get("lambda_sys_safe", 0)


def _formula(group: HandbookGroup, measure: str, derivation: Derivation) -> Parts:
    if measure == "str":
        return _trips(group)
    given, n, order, key = inputs_of(group), group.n, group.order, group.key
    du, dd = given["lambda_du"], given["lambda_dd"] * int(option(group, "on_detected") != "trip")
    own, shared = undetected(group, measure, derivation)
    waiting = (1 - given["beta"]) * du * given["mrt"] + (1 - given["beta_d"]) * dd * given["mttr"]
    waiting = derivation.define(
        "Q_rep", waiting, "probability that a channel awaits repair", of=key
    )
    load = (1 - given["beta"]) * du * given["tau"]
    sums = [
        mean_product([load] * n, j, derivation, key) if j else sp.S.One for j in range(order + 1)
    ]
    repair = sp.Add(*shift_terms(sums, n, order, waiting)[1:])
    repair += given["beta"] * du * given["mrt"] + given["beta_d"] * dd * given["mttr"]
    terms = (
        ("PFD_ind", own, "independent failures"),
        ("PFD_CCF", shared, "common-cause failures"),
        ("PFD_repair", repair, "cut sets with a channel in repair"),
        ("PFD_sys", given.get("lambda_sys", 0) * given["tau"] / 2, "systematic failures"),
    )
    return sp.Add(
        *(derivation.define(name, term, meaning, of=key) for name, term, meaning in terms)
    ), sp.S.Zero


def _objection(group: HandbookGroup, measure: str) -> str | None:
    if measure == "str" and (group.k, group.n) not in _TABULATED:
        return f"the trip rate of {group.k}oo{group.n}"
    given = inputs_of(group)
    if (stray := "lambda_sys" if measure == "str" else "lambda_sys_safe") in given:
        return f"{stray} in {measure}"
    return (
        "lambda_sys with no undetected failures"
        if "lambda_sys" in given and given["tau"] == 0
        else None
    )


def _notes(case: Case) -> list[str]:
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
