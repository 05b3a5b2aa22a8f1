"""`t6a`: the general formulas of The 61508 Association (2024), sections 8.3 and 8.4.

A channel is down in three ways: in repair, by a failure that the proof test reveals, or by a
residual one that waits for the end of the mission T. With the proof-test coverage PTC:

    PFD_D = (1 - β_D)·λ_DD·MTTR + (1 - β)·PTC·λ_DU·MRT + MTTR_R/T
    PFD_U = (1 - β)·PTC·λ_DU·τ/2
    PFD_R = (1 - β_R)·(1 - PTC)·λ_DU·T/2

power(m) is (PFD_D + PFD_U + PFD_R)^m multiplied out, with each term in PFD_U^x·PFD_R^y times its
correction factors: Sy or St for x and for y, and C_x_y for both. With m = n - k + 1:

    PFD_ind = (n choose m)·power(m)
    PFD_CCF = β·PTC·λ_DU·τ/2 + β_D·λ_DD·MTTR + β_R·(1 - PTC)·λ_DU·T/2
    PFH_ind = k·(n choose m - 1)·(λ_DU + λ_DD)·power(m - 1)
    PFH_CCF = β·PTC·λ_DU + β_R·(1 - PTC)·λ_DU + β_D·λ_DD

With staggered tests, the first term of PFD_CCF has τ/n in place of τ.
"""

from math import comb

import sympy as sp

from symsil.algebra.assembly import Contributions
from symsil.algebra.derivation import Derivation
from symsil.algebra.identical.correction_factors import staggered, synchronous, test_replacement
from symsil.fault_tree.voted_groups import VotedGroup
from symsil.methods.published.by_group import published
from symsil.methods.published.group_inputs import channel_inputs, option, trips_on_detection
from symsil.resolve.case import Case

_MAX_ORDER_WITH_RESIDUALS = 12


def _fitted(x: int, y: int, z: sp.Expr) -> sp.Expr:
    """The curve fit of section 8.3.4 for the test/replacement factor, with z tests in a mission."""
    curve = -sp.Rational("4.847e-4") * x**2 + sp.Rational("1.047e-2") * x - sp.Rational("1.054e-2")
    second = curve * (y**2 + y) if x > 1 and y > 1 else 0
    return 1 + sp.Rational(x * (y + 1), 2 * x + 4) / z + second / z**2


class _Terms:
    """The terms of one group's PFD and PFH."""

    def __init__(self, group: VotedGroup, derivation: Derivation) -> None:
        self.group = group
        self.derivation = derivation
        given = channel_inputs(group)
        self.lambda_du = given["lambda_du"]
        self.lambda_dd = sp.S.Zero if trips_on_detection(group) else given["lambda_dd"]
        self.tested = given["ptc"] * self.lambda_du
        self.residual = (1 - given["ptc"]) * self.lambda_du
        self.beta, self.beta_d = given["beta"], given["beta_d"]
        self.beta_r = given.get("beta_r", self.beta)
        self.tau, self.mttr = given["tau"], given["mttr"]
        self.T = given.get("mission_time", sp.S.Zero)

        replacement = given.get("mttr_r", self.mttr) / self.T if self.T != 0 else 0
        PFD_D = (1 - self.beta_d) * self.lambda_dd * self.mttr
        PFD_D += (1 - self.beta) * self.tested * given["mrt"] + replacement
        PFD_U = (1 - self.beta) * self.tested * self.tau / 2
        PFD_R = (1 - self.beta_r) * self.residual * self.T / 2
        self.PFD_D = self._define("PFD_D", PFD_D, "a channel in repair or replacement")
        self.PFD_U = self._define("PFD_U", PFD_U, "a channel's undetected failures")
        self.PFD_R = self._define("PFD_R", PFD_R, "its residual failures")

    def pfd(self) -> Contributions:
        """PFD_ind and PFD_CCF."""
        n, m = self.group.n, self.group.order
        tests_in_interval = n if self._is_staggered("testing") else 1
        PFD_CCF = self.beta * self.tested * self.tau / (2 * tests_in_interval)
        PFD_CCF += self.beta_d * self.lambda_dd * self.mttr
        # Section 8.4 omits the residual common cause, which 8.3.2 has.
        if option(self.group, "variant") != "printed":
            PFD_CCF += self.beta_r * self.residual * self.T / 2
        return Contributions(comb(n, m) * self._power(m), PFD_CCF)

    def pfh(self) -> Contributions:
        """PFH_ind and PFH_CCF."""
        k, n, m = self.group.k, self.group.n, self.group.order
        PFH_ind = k * comb(n, m - 1) * (self.lambda_du + self.lambda_dd) * self._power(m - 1)
        PFH_CCF = self.beta * self.tested + self.beta_r * self.residual
        return Contributions(PFH_ind, PFH_CCF + self.beta_d * self.lambda_dd)

    def _power(self, m: int) -> sp.Expr:
        """A channel's PFD to the power m, each term with its correction factors (8.3.3)."""
        terms = []
        for x in range(m + 1):
            for y in range(m - x + 1):
                powers = (self.PFD_D, m - x - y), (self.PFD_U, x), (self.PFD_R, y)
                if any(base == 0 and power > 0 for base, power in powers):
                    continue
                ways = comb(m, x + y) * comb(x + y, y)
                correction = self._alone(x, "testing") * self._alone(y, "replacement")
                term = ways * correction * self._together(x, y)
                for base, power in powers:
                    term *= base**power
                terms.append(term)
        return sp.Add(*terms)

    def _alone(self, power: int, choice: str) -> sp.Expr:
        """Sy or St: the correction factor for failures that wait for one kind of test."""
        return staggered(self.group.n, power) if self._is_staggered(choice) else synchronous(power)

    def _together(self, x: int, y: int) -> sp.Expr:
        """C_x_y: the further factor where tests and replacements fall together."""
        if x == 0 or y == 0 or self._is_staggered("testing") or self._is_staggered("replacement"):
            return sp.S.One
        Z = self._define("Z", self.T / self.tau, "proof tests in a mission")
        is_fitted = option(self.group, "factors") == "fit"
        factor = _fitted(x, y, Z) if is_fitted else test_replacement(x, y, Z)
        return self._define(f"C_{x}_{y}", factor, "test/replacement factor")

    def _is_staggered(self, choice: str) -> bool:
        """Whether the channels take turns at their "testing", or at their "replacement"."""
        return self.group.n > 1 and option(self.group, choice) == "staggered"

    def _define(self, name: str, value: sp.Expr, meaning: str) -> sp.Expr:
        """Name one of this group's terms."""
        return self.derivation.define(name, value, meaning, of=self.group.key)


def _formula(group: VotedGroup, measure: str, derivation: Derivation) -> Contributions:
    """PFD or PFH of one group."""
    terms = _Terms(group, derivation)
    return terms.pfh() if measure == "pfh" else terms.pfd()


def _objection(group: VotedGroup, measure: str) -> str | None:
    """What the paper does not cover."""
    if group.order > _MAX_ORDER_WITH_RESIDUALS and channel_inputs(group)["ptc"] != 1:
        return f"residual failures past the limit of {_MAX_ORDER_WITH_RESIDUALS} in a cut set"
    if measure == "pfh" and option(group, "on_detected") == "shutdown":
        return "pfh with on_detected=shutdown"
    return None


def _notes(case: Case) -> list[str]:
    """The defaults and conventions that the result rests on."""
    lines = ["With staggered tests, all channels are tested when a fault is found in one."]
    if any("tau" not in component.inputs for component in case.parts):
        lines.append("A part with no undetected failures is not replaced, unless mttr_r is given.")
    if any("mission_time" in component.inputs for component in case.parts):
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
    replaces_in_mttr=True,
)
