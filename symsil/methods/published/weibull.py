"""`weibull` and `jigar-weibull`: channels that age, and are tested but not renewed.

Test interval number i runs between the cumulative hazards H_a and H_b, and all channels start it
sound. With the shape α, and the phase u from 0 to 1 within the interval:

    H_a  = (λ_DU·τ·(i - 1))^α
    H_b  = (λ_DU·τ·i)^α
    H(u) = (λ_DU·τ·(i - 1 + u))^α - H_a
    G_j  = the mean over u of exp(-j·H(u))

`weibull` is exact. If channels that are each up with p leave the group up with Σ c_j·p^j:

    PFD = 1 - Σ c_j·G_j

`jigar-weibull` has the multiplier A_m instead, where m = n - k + 1 (Jigar 2013, equation 7.27):

    PFD = (n choose m)·A_m·(1 - exp(-(H_b - H_a)))^(m - 1)·(1 - G_1)
"""

from dataclasses import replace
from functools import partial
from math import comb

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from symsil.algebra.assembly import Contributions
from symsil.algebra.boolean.votes import State, reliability_polynomial, vote
from symsil.algebra.derivation import Derivation
from symsil.algebra.identical import correction_factors
from symsil.fault_tree.voted_groups import VotedGroup
from symsil.methods.published.by_group import published
from symsil.methods.published.group_inputs import channel_inputs, option
from symsil.records.expressions import UnitMean
from symsil.records.interface import Condition
from symsil.resolve.case import Case

_MAX_MULTIPLIER_ORDER = 10
"""Beyond it, the multiplier's alternating sum loses too many digits in a float."""
_PHASE = sp.Symbol("_u")


class _Ageing:
    """A channel that is sound as its test interval starts, in closed form."""

    def __init__(self, group: VotedGroup, derivation: Derivation) -> None:
        given = channel_inputs(group)
        self.derivation = derivation
        self.key = group.key
        self.shape = given["shape"]
        self.i = given.get("interval_number", sp.S.One)
        self.load = given["lambda_du"] * given["tau"]
        if self.i != 1:
            complaint = "interval_number counts the test intervals: give a whole number from 1"
            derivation.conditions.append(Condition(self.i, "multiple of", sp.S.One, complaint))
        self.H_a = self._hazard_after(self.i - 1, "H_a", "starts")
        self.H_b = self._hazard_after(self.i, "H_b", "ends")

    def _hazard_after(self, intervals: sp.Expr, name: str, when: str) -> sp.Expr:
        """Name the cumulative hazard after this many test intervals."""
        if intervals == 0:
            return sp.S.Zero
        hazard, meaning = (
            (self.load * intervals) ** self.shape,
            f"cumulative hazard as the interval {when}",
        )
        return self.derivation.define(name, hazard, meaning, of=self.key)

    def rise(self) -> sp.Expr:
        """H_b - H_a, the cumulative hazard over the whole interval."""
        return self.H_b - self.H_a

    def failed_at_end(self) -> sp.Expr:
        """The probability that the channel has failed as the interval ends."""
        return 1 - sp.exp(-self.rise())

    def mean_failed(self, n: int, m: int) -> sp.Expr:
        """The mean probability that at least m of n such channels have failed."""
        if self.load == 0:
            return sp.S.Zero
        self.derivation.note(
            "A product of j channels' survivals is a Weibull survival too, and its integral over "
            "the interval is an incomplete gamma function."
        )
        coefficients = reliability_polynomial(n, m)
        return 1 - sp.Add(*(c_j * self._mean_survival(j) for j, c_j in coefficients.items()))

    def _mean_survival(self, j: int) -> sp.Expr:
        """G_j, the mean probability that j channels are all sound."""
        root = 1 / self.shape
        if self.H_a == 0:
            area = sp.lowergamma(root, j * self.H_b, evaluate=False)
        else:
            from_start = sp.uppergamma(root, j * self.H_a, evaluate=False)
            from_end = sp.uppergamma(root, j * self.H_b, evaluate=False)
            area = sp.exp(j * self.H_a) * (from_start - from_end)
        G_j = area / (self.shape * sp.Integer(j) ** root * self.load)
        return self.derivation.define(f"G_{j}", G_j, f"mean survival of {j}", of=self.key)


class _AgeingInFloats(_Ageing):
    """The same channel for code: nothing is subtracted, and the mean is a quadrature."""

    def rise(self) -> sp.Expr:
        return self._hazard(sp.S.One)

    def failed_at_end(self) -> sp.Expr:
        return -expm1(-self.rise())

    def mean_failed(self, n: int, m: int) -> sp.Expr:
        if self.load == 0:
            return sp.S.Zero
        hazard = self._hazard(_PHASE)
        channel = State(up=sp.exp(-hazard), down=-expm1(-hazard))
        return UnitMean(vote([channel] * n, m, cut_sets=False).down, _PHASE)

    def _hazard(self, u: sp.Expr) -> sp.Expr:
        """H(u), without the difference of two powers."""
        in_first = (self.load * u) ** self.shape
        if self.i == 1:
            return in_first
        in_later = self.H_a * expm1(self.shape * log1p(u / (self.i - 1)))
        return sp.Piecewise((in_later, self.i > 1), (in_first, True))


def _exact(
    ageing: type[_Ageing], group: VotedGroup, measure: str, derivation: Derivation
) -> Contributions:
    """The exact PFD of one group."""
    return Contributions(ageing(group, derivation).mean_failed(group.n, group.order))


def _multiplied(
    ageing: type[_Ageing], group: VotedGroup, measure: str, derivation: Derivation
) -> Contributions:
    """The PFD of one group from that of one channel, by Jigar's multiplier."""
    channel, m = ageing(group, derivation), group.order
    A_m = correction_factors.weibull(m, channel.shape)
    factor = comb(group.n, m) * derivation.define(f"A_{m}", A_m, "the multiplier", of=group.key)
    if option(group, "variant") == "printed":
        # Equation 7.25, which is 7.15 in the first interval. Later it counts failures twice.
        i = channel.i
        single = (i * channel.H_b - (i - 1) * channel.H_a) / (channel.shape + 1)
        return Contributions(factor * single * channel.rise() ** (m - 1))
    return Contributions(factor * channel.failed_at_end() ** (m - 1) * channel.mean_failed(1, 1))


def _objection(group: VotedGroup, measure: str) -> str | None:
    """What neither method covers."""
    given = channel_inputs(group)
    if "shape" not in given:
        return "a model with no shape (give shape=1.5, say)"
    if group.key:
        return "a structure"
    if given["beta"] != 0 or given["lambda_dd"] != 0 or given["mrt"] != 0:
        return "common causes, detected failures or repair times"
    return None


def _multiplier_objection(group: VotedGroup, measure: str) -> str | None:
    """What the multiplier does not cover."""
    if group.order > _MAX_MULTIPLIER_ORDER:
        return f"cut sets past the limit of {_MAX_MULTIPLIER_ORDER} channels"
    return _objection(group, measure)


def _notes(case: Case) -> list[str]:
    """The model of ageing, in words."""
    return [
        "A channel survives to age t with exp(-(lambda_du·t)^shape). A test does not renew it.",
        "The mean is over test interval number interval_number (1 "
        "unless given), which all channels start sound.",
    ]


_ageing_method = partial(
    published,
    leaves_out="common causes, detected failures and repair",
    notes=_notes,
    measures=("pfd",),
    also_keeps=("shape",),
    drops=("lambda_dd", "beta", "beta_d", "mttr", "mrt"),
    channels_age=True,
    benchmark="weibull",
)

EXACT = replace(
    _ageing_method(
        "weibull",
        "Derived for any koon, as Jigar (2013) does for 1oon in equations 7.19 to 7.21.",
        partial(_exact, _Ageing),
        program=partial(_exact, _AgeingInFloats),
        objection=_objection,
        takes=("shape", "interval_number"),
    ),
    # It is no approximation, so it does without the warning that the published ones carry.
    assumptions=lambda case, fault_tree: _notes(case),
)
MULTIPLIER = _ageing_method(
    "jigar-weibull",
    "Jigar (2013), equations 7.10, 7.12 and 7.27.",
    partial(_multiplied, _Ageing),
    program=partial(_multiplied, _AgeingInFloats),
    objection=_multiplier_objection,
    takes=("shape", "interval_number", "variant"),
)
