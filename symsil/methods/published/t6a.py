"""`t6a`: the general formulas of The 61508 Association."""

from math import comb

import sympy as sp

from symsil.algebra.assembly import Parts
from symsil.algebra.derivation import Derivation
from symsil.algebra.identical.correction_factors import staggered, synchronous, test_replacement
from symsil.fault_tree.voted_groups import HandbookGroup
from symsil.methods.published.by_group import inputs_of, option, published
from symsil.resolve.case import Case

_MAX_ORDER_WITH_RESIDUALS = 12


def _fitted(x: int, y: int, z: sp.Expr) -> sp.Expr:
    """Section 8.3.4."""
    curve = -sp.Rational("4.847e-4") * x**2 + sp.Rational("1.047e-2") * x - sp.Rational("1.054e-2")
    second = curve * (y**2 + y) if x > 1 and y > 1 else 0
    return 1 + sp.Rational(x * (y + 1), 2 * x + 4) / z + second / z**2


def _formula(group: HandbookGroup, measure: str, derivation: Derivation) -> Parts:
    given, n, key = inputs_of(group), group.n, group.key
    du, dd, tau, beta, beta_d = (
        given[name] for name in ("lambda_du", "lambda_dd", "tau", "beta", "beta_d")
    )
    dd *= int(option(group, "on_detected") != "trip")
    tested, residual = given["ptc"] * du, (1 - given["ptc"]) * du
    beta_r, mission = given.get("beta_r", beta), given.get("mission_time", sp.S.Zero)
    in_turn = {
        name: n > 1 and option(group, name) == "staggered" for name in ("testing", "replacement")
    }

    replacing = given.get("mttr_r", given["mttr"]) / mission if mission != 0 else 0
    down = (1 - beta_d) * dd * given["mttr"] + (1 - beta) * tested * given["mrt"] + replacing
    down = derivation.define("PFD_D", down, "a channel in repair or replacement", of=key)
    hidden = derivation.define(
        "PFD_U", (1 - beta) * tested * tau / 2, "a channel's undetected failures", of=key
    )
    left = derivation.define(
        "PFD_R", (1 - beta_r) * residual * mission / 2, "its residual failures", of=key
    )

    def factor(power: int, kind: str) -> sp.Expr:
        return staggered(n, power) if in_turn[kind] else synchronous(power)

    def together(x: int, y: int) -> sp.Expr:
        if not (x and y) or any(in_turn.values()):
            return sp.S.One
        z = derivation.define("Z", mission / tau, "proof tests in a mission", of=key)
        value = _fitted(x, y, z) if option(group, "factors") == "fit" else test_replacement(x, y, z)
        return derivation.define(f"C_{x}_{y}", value, "test/replacement factor", of=key)

    def power(order: int) -> sp.Expr:
        """Section 8.3.3: the channel's PFD to a power, each term with its correction factors."""
        return sp.Add(
            *(
                comb(order, x + y)
                * comb(x + y, y)
                * factor(x, "testing")
                * factor(y, "replacement")
                * together(x, y)
                * down ** (order - x - y)
                * hidden**x
                * left**y
                for x in range(order + 1 if hidden != 0 else 1)
                for y in range(order - x + 1 if left != 0 else 1)
                if down != 0 or x + y == order
            )
        )

    order = group.order
    if measure == "pfh":
        own = group.k * comb(n, order - 1) * (du + dd) * power(order - 1)
        return own, beta * tested + beta_r * residual + beta_d * dd
    shared = (
        beta * tested * tau / (2 * n if in_turn["testing"] else 2) + beta_d * dd * given["mttr"]
    )
    # Section 8.4 omits the residual common cause, which 8.3.2 has.
    shared += beta_r * residual * mission / 2 * int(option(group, "variant") != "printed")
    return comb(n, order) * power(order), shared


def _objection(group: HandbookGroup, measure: str) -> str | None:
    if group.order > _MAX_ORDER_WITH_RESIDUALS and inputs_of(group)["ptc"] != 1:
        return f"residual failures past the limit of {_MAX_ORDER_WITH_RESIDUALS} in a cut set"
    return (
        "pfh with on_detected=shutdown"
        if measure == "pfh" and option(group, "on_detected") == "shutdown"
        else None
    )


def _notes(case: Case) -> list[str]:
    lines = ["With staggered tests, a fault found in one channel makes all channels be tested."]
    if any("tau" not in part.inputs for part in case.parts):
        lines.append("A part with no undetected failures is not replaced, unless mttr_r is given.")
    if any("mission_time" in part.inputs for part in case.parts):
        lines.append(
            "beta_r = beta and mttr_r = mttr, unless given. A replacement takes its channel out."
        )
        lines.append(
            "The test/replacement factor is exact for a whole number of tests in a mission."
        )
    return lines


METHOD = published(
    "t6a",
    "The 61508 Association (2024), sections 8.3 and 8.4.",
    _formula,
    leaves_out="the repair after a hidden common cause, and after a residual failure",
    knows=("staggered", "imperfect"),
    objection=_objection,
    notes=_notes,
    measures=("pfd", "pfh"),
    takes=("beta_r", "mttr_r", "factors", "variant"),
)
