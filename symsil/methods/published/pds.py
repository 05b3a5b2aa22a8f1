"""`pds`: the PDS method, with its multiple beta factor and its critical safety unavailability."""

import sympy as sp

from symsil.algebra.assembly import Parts
from symsil.algebra.derivation import Derivation
from symsil.fault_tree.voted_groups import Channel, HandbookGroup, handbook_groups, total, value
from symsil.methods.published.by_group import mean_product, option, published
from symsil.resolve.case import Case

_C_MOON = {
    1: {2: "1", 3: "0.5", 4: "0.3", 5: "0.2", 6: "0.15"},
    2: {3: "2", 4: "1.1", 5: "0.8", 6: "0.6"},
    3: {4: "2.8", 5: "1.6", 6: "1.2"},
    4: {5: "3.6", 6: "1.9"},
    5: {6: "4.5"},
}
"""Jigar (2013), Table 4.1."""


def _factor(k: int, group: HandbookGroup, derivation: Derivation) -> sp.Expr:
    return derivation.constant(
        f"C_{k}oo{group.n}",
        sp.Rational(_C_MOON[k][group.n]),
        "the voting's factor on beta",
        group.key,
    )


class _Unavailability:
    def __init__(self, group: HandbookGroup, derivation: Derivation) -> None:
        self.group, self.derivation = group, derivation
        self.printed = option(group, "variant") == "printed"
        self.common = _factor(group.k, group, derivation) if group.order > 1 else sp.S.Zero

    def load(self, channel: Channel, interval: str) -> sp.Expr:
        n, reduction = self.group.n, sp.S.Zero
        if self.printed and self.group.order > 1:
            # Appendix C takes from each channel its part in the common causes: H·beta.
            factors = [sp.Rational(_C_MOON[k][n]) for k in range(1, n)]
            reduction = (sum(factors) + factors[-1]) / n
        return sp.Add(
            *(
                (1 - reduction * self.group.beta(p, "beta"))
                * value(p, "lambda_du")
                * p.inputs.get(interval, value(p, "tau"))
                for p in channel
            )
        )

    def hidden(self, channels: tuple[Channel, ...], order: int) -> Parts:
        """Equation 4.37, weighted between the two intervals by the coverage as in 4.38."""
        group, coverage = self.group, value(self.group.parts[0], "ptc")
        own = shared = sp.S.Zero
        for share, interval in (coverage, "tau"), (1 - coverage, "mission_time"):
            if share != 0:
                loads = [self.load(channel, interval) for channel in channels]
                own += share * mean_product(loads, order, self.derivation, group.key)
                shared += (
                    share * self.common * group.common("beta", "lambda_du", times=interval) / 2
                )
        return own, shared

    def while_one_is_out(self, shares: list[sp.Expr]) -> sp.Expr:
        """Each channel is out for its share of the time, and the others carry on without it."""
        group = self.group
        if group.order == 1:
            return sp.Add(*shares)
        others = [group.channels[:i] + group.channels[i + 1 :] for i in range(group.n)]
        return sp.Add(
            *(
                s * self.hidden(rest, group.order - 1)[0]
                for s, rest in zip(shares, others, strict=True)
            )
        )

    def repair(self) -> sp.Expr:
        group = self.group
        rates = ("lambda_dd",) if self.printed else ("lambda_du", "lambda_dd")
        shares = [
            sp.Add(*(total((p,), *rates) * value(p, "mttr") for p in one)) for one in group.channels
        ]
        shared = self.common * group.common("beta", *rates, times="mttr")
        if self.printed and group.order > 1:
            # The tables count one further failure for 1oon, and none for other votings.
            return shared + sp.Add(*shares) * self.load(group.channels[0], "tau") / 2 * int(
                group.k == 1
            )
        return shared + self.while_one_is_out(shares)

    def testing(self) -> sp.Expr:
        group = self.group
        shares = [
            sp.Add(
                *(value(p, "test_duration") / p.inputs["tau"] for p in channel if "tau" in p.inputs)
            )
            for channel in group.channels
        ]
        if option(group, "test_outage") == "one":
            return self.while_one_is_out(shares)
        return shares[0] if len(set(shares)) == 1 else sp.Add(*shares)

    def untestable(self) -> sp.Expr:
        if self.group.order == 1:
            return sp.Add(*(total(channel, "p_tif") for channel in self.group.channels))
        return self.common * self.group.common("beta", "p_tif")


def _formula(group: HandbookGroup, measure: str, derivation: Derivation) -> Parts:
    if measure == "str":
        rates = ("lambda_s", "lambda_su", *["lambda_dd"] * (option(group, "on_detected") == "trip"))
        if group.k == 1:
            return sp.Add(*(total(channel, *rates) for channel in group.channels)), sp.S.Zero
        return sp.S.Zero, _factor(group.order, group, derivation) * group.common("beta_s", *rates)
    parts = _Unavailability(group, derivation)
    hidden = parts.hidden(group.channels, group.order)
    if measure == "pfd":
        return hidden
    terms = (
        ("PFD", sp.Add(*hidden), "undetected failures"),
        ("DTU_R", parts.repair(), "down time for repair"),
        ("DTU_T", parts.testing(), "down time for testing"),
        ("TIF", parts.untestable(), "test-independent failures"),
    )
    return sp.Add(
        *(derivation.define(name, term, meaning, of=group.key) for name, term, meaning in terms)
    ), sp.S.Zero


def _objection(group: HandbookGroup, measure: str) -> str | None:
    k = group.order if measure == "str" else group.k
    if k < group.n and group.n not in _C_MOON.get(k, {}):
        return f"{group.k}oo{group.n}, for which no C_MooN is tabulated"
    if measure != "csu" and any(
        name in p.inputs for p in group.parts for name in ("p_tif", "test_duration")
    ):
        return f"p_tif or test_duration in {measure}, but in the measure csu"
    if len({value(part, "ptc") for part in group.parts}) > 1:
        return "unlike coverages within a group"
    return None


def _notes(case: Case) -> list[str]:
    if case.measure.spurious:
        return ["All safe failures count as the method's spurious rate."]
    if case.measure.name == "pfd":
        return ["Its PFD holds undetected failures alone: the measure csu adds the other terms."]
    return [
        "DTU_R takes one MTTR and one beta for all dangerous failures. "
        "While a channel is out, the others carry on.",
        "p_tif and test_duration are 0 unless given. A test takes "
        "all channels out, unless test_outage = one.",
    ]


def _own_model(case: Case) -> str | None:
    groups = handbook_groups(case)
    for group in () if isinstance(groups, str) else groups:
        needed = group.k if case.measure.spurious else group.order
        shared = group.common("beta_s", "lambda_s", "lambda_su") + group.common("beta", "lambda_du")
        if needed > 1 and shared != 0 and group.n > 2:
            return "its common-cause model differs, as it scales beta by the voting's C_MooN"
    return None


METHOD = published(
    "pds",
    "The PDS method, as in Jigar (2013), sections 4.4 and 8.3.2; unlike channels as in "
    "Glæsner (2017), 4-10; STR as in Dang, Schwarz and Börcsök, Table III.",
    _formula,
    leaves_out="in pfd, detected failures and repair; in str, independent failures that coincide",
    knows=("unlike", "imperfect"),
    objection=_objection,
    notes=_notes,
    own_model=_own_model,
    measures=("pfd", "csu", "str", "mttfs"),
    takes=("p_tif", "test_duration", "test_outage", "variant"),
    drops=("beta_d", "mrt"),
)
