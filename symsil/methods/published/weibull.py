"""`weibull` and `jigar-weibull`: channels that age, and are tested but not renewed."""

from dataclasses import replace
from math import comb

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from symsil.algebra.assembly import Parts
from symsil.algebra.boolean.votes import State, reliability_polynomial, vote
from symsil.algebra.derivation import Derivation
from symsil.algebra.identical.correction_factors import weibull as multiplier
from symsil.fault_tree.voted_groups import HandbookGroup
from symsil.methods.published.by_group import inputs_of, option, published
from symsil.records.expressions import UnitMean
from symsil.records.interface import Condition
from symsil.resolve.case import Case

_MAX_MULTIPLIER_ORDER = 10
"""Beyond it, the multiplier's alternating sum loses too many digits in a float."""
_PHASE = sp.Symbol("_u")


class _Ageing:
    """A channel that is sound as test interval number i starts."""

    def __init__(self, group: HandbookGroup, derivation: Derivation) -> None:
        given, self.derivation, self.key = inputs_of(group), derivation, group.key
        self.shape, self.number = given["shape"], given.get("interval_number", sp.S.One)
        self.load = given["lambda_du"] * given["tau"]
        if self.number != 1:
            complaint = "interval_number counts the test intervals: give a whole number from 1"
            derivation.conditions.append(Condition(self.number, "multiple of", sp.S.One, complaint))
        self.start, self.end = (
            derivation.define(
                name,
                (self.load * count) ** self.shape,
                f"cumulative hazard as the interval {when}",
                of=self.key,
            )
            if count != 0
            else count
            for name, count, when in (
                ("H_a", self.number - 1, "starts"),
                ("H_b", self.number, "ends"),
            )
        )

    def hazard(self, phase: sp.Expr) -> sp.Expr:
        """Since the interval started, without the difference of two powers."""
        first = (self.load * phase) ** self.shape
        if self.number == 1:
            return first
        later = self.start * expm1(self.shape * log1p(phase / (self.number - 1)))
        return sp.Piecewise((later, self.number > 1), (first, True))

    def mean_failed(self, n: int, order: int) -> sp.Expr:
        if self.load == 0:
            return self.load
        if self.derivation.for_code:
            hazard = self.hazard(_PHASE)
            return UnitMean(
                vote([State(sp.exp(-hazard), -expm1(-hazard))] * n, order, False).down, _PHASE
            )
        self.derivation.note(
            "A product of j channels' survivals is a Weibull survival too, and its integral over "
            "the interval is an incomplete gamma function."
        )
        root, terms = 1 / self.shape, []
        for j, coefficient in reliability_polynomial(n, order).items():
            area = sp.lowergamma(root, j * self.end, evaluate=False)
            if self.start != 0:
                start, end = (
                    sp.uppergamma(root, j * h, evaluate=False) for h in (self.start, self.end)
                )
                area = sp.exp(j * self.start) * (start - end)
            mean = area / (self.shape * sp.Integer(j) ** root * self.load)
            terms.append(
                coefficient
                * self.derivation.define(f"G_{j}", mean, f"mean survival of {j}", of=self.key)
            )
        return 1 - sp.Add(*terms)


def _exact(group: HandbookGroup, measure: str, derivation: Derivation) -> Parts:
    return _Ageing(group, derivation).mean_failed(group.n, group.order), sp.S.Zero


def _multiplied(group: HandbookGroup, measure: str, derivation: Derivation) -> Parts:
    channel, order = _Ageing(group, derivation), group.order
    factor = comb(group.n, order) * derivation.define(
        f"A_{order}", multiplier(order, channel.shape), "the multiplier", of=group.key
    )
    rise = channel.hazard(sp.S.One) if derivation.for_code else channel.end - channel.start
    if option(group, "variant") == "printed":
        # Equation 7.25, which is 7.15 in the first interval. Later it counts failures twice.
        single = (channel.number * channel.end - (channel.number - 1) * channel.start) / (
            channel.shape + 1
        )
        return factor * single * rise ** (order - 1), sp.S.Zero
    failed = -expm1(-rise) if derivation.for_code else 1 - sp.exp(-rise)
    return factor * failed ** (order - 1) * channel.mean_failed(1, 1), sp.S.Zero


def _objection(group: HandbookGroup, measure: str) -> str | None:
    given = inputs_of(group)
    if "shape" not in given:
        return "a model with no shape (give shape=1.5, say)"
    if group.key:
        return "a structure"
    if given["beta"] != 0 or given["lambda_dd"] != 0 or given["mrt"] != 0:
        return "common causes, detected failures or repair times"
    return None


def _multiplier_objection(group: HandbookGroup, measure: str) -> str | None:
    if group.order > _MAX_MULTIPLIER_ORDER:
        return f"cut sets past the limit of {_MAX_MULTIPLIER_ORDER} channels"
    return _objection(group, measure)


def _notes(case: Case) -> list[str]:
    return [
        "A channel survives to age t with exp(-(lambda_du·t)^shape). A test does not renew it.",
        "The mean is over test interval number interval_number (1 "
        "unless given), which all channels start sound.",
    ]


_COMMON = {
    "notes": _notes,
    "measures": ("pfd",),
    "also_keeps": ("shape",),
    "drops": ("lambda_dd", "beta", "beta_d", "mttr", "mrt"),
}
_LEAVES_OUT = "common causes, detected failures and repair"

EXACT = replace(
    published(
        "weibull",
        "Derived for any koon, as Jigar (2013) does for 1oon in equations 7.19 to 7.21.",
        _exact,
        _LEAVES_OUT,
        objection=_objection,
        takes=("shape", "interval_number"),
        benchmark="weibull",
        **_COMMON,  # type: ignore[arg-type]
    ),
    assumptions=lambda case, fault_tree: _notes(case),
)
MULTIPLIER = published(
    "jigar-weibull",
    "Jigar (2013), equations 7.10, 7.12 and 7.27.",
    _multiplied,
    _LEAVES_OUT,
    objection=_multiplier_objection,
    takes=("shape", "interval_number", "variant"),
    benchmark="weibull",
    **_COMMON,  # type: ignore[arg-type]
)
