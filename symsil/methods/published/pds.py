"""`pds`: the PDS method, with its multiple beta factor and its critical safety unavailability.

For a group that fails when m = n - k + 1 channels have (Jigar 2013, equation 4.37). C_koon is the
voting's factor on beta, and there is no common-cause term where m = 1:

    x       = λ_DU·τ
    PFD_ind = (n choose m)·x^m/(m + 1)
    PFD_CCF = C_koon·β·λ_DU·τ/2
    CSU     = PFD + DTU_R + DTU_T + TIF

DTU_R and DTU_T are the down times for repair and for testing, and TIF = C_koon·β·p_tif stands for
the failures that no test reveals. The trip rate is as in Dang, Schwarz and Börcsök, Table III:

    STR = n·λ_S             for k = 1
    STR = C_moon·β_S·λ_S    otherwise
"""

from collections.abc import Sequence
from functools import partial

import sympy as sp

from symsil.algebra.assembly import Contributions
from symsil.algebra.derivation import Derivation
from symsil.fault_tree.voted_groups import VotedGroup
from symsil.methods.method import Method
from symsil.methods.published.by_group import groups_of, mean_product, published
from symsil.methods.published.group_inputs import (
    Channel,
    common_cause,
    option,
    own_beta,
    total,
    trips_on_detection,
    value,
)
from symsil.resolve.case import Case

_C_MOON = {
    1: {2: "1", 3: "0.5", 4: "0.3", 5: "0.2", 6: "0.15"},
    2: {3: "2", 4: "1.1", 5: "0.8", 6: "0.6"},
    3: {4: "2.8", 5: "1.6", 6: "1.2"},
    4: {5: "3.6", 6: "1.9"},
    5: {6: "4.5"},
}
"""By k, and then by n: Jigar (2013), Table 4.1."""


def _voting_factor(k: int, group: VotedGroup, derivation: Derivation) -> sp.Expr:
    """C_koon for this k and the group's n, under its name."""
    factor = sp.Rational(_C_MOON[k][group.n])
    return derivation.constant(
        f"C_{k}oo{group.n}", factor, "the voting's factor on beta", group.key
    )


class _Unavailability:
    """The terms of one group's critical safety unavailability."""

    def __init__(self, group: VotedGroup, derivation: Derivation) -> None:
        self.group = group
        self.channels = group.channel_components
        self.derivation = derivation
        self.is_printed = option(group, "variant") == "printed"
        self.is_redundant = group.order > 1
        self.C_koon = sp.S.Zero
        if self.is_redundant:
            self.C_koon = _voting_factor(group.k, group, derivation)

    def pfd(self) -> Contributions:
        """PFD, which holds the undetected failures alone."""
        return self._undetected(self.channels, self.group.order)

    def dtu_r(self) -> sp.Expr:
        """DTU_R, the unavailability while a channel is in repair."""
        rates = ["lambda_dd"] if self.is_printed else ["lambda_du", "lambda_dd"]
        if trips_on_detection(self.group):
            rates.remove("lambda_dd")
        in_repair = [
            sp.Add(*(total((one,), *rates) * value(one, "mttr") for one in channel))
            for channel in self.channels
        ]
        shared = self.C_koon * common_cause(self.group, "beta", *rates, times="mttr")
        if not (self.is_printed and self.is_redundant):
            return shared + self._while_one_is_out(in_repair)
        # The tables count one further failure for 1oon, and none for other votings.
        if self.group.k == 1:
            return shared + sp.Add(*in_repair) * self._x(self.channels[0], "tau") / 2
        return shared

    def dtu_t(self) -> sp.Expr:
        """DTU_T, the unavailability while a channel is being tested."""
        under_test = []
        for channel in self.channels:
            tested = [one for one in channel if "tau" in one.inputs]
            shares = [value(one, "test_duration") / one.inputs["tau"] for one in tested]
            under_test.append(sp.Add(*shares))
        if option(self.group, "test_outage") == "one":
            return self._while_one_is_out(under_test)
        return under_test[0] if len(set(under_test)) == 1 else sp.Add(*under_test)

    def tif(self) -> sp.Expr:
        """TIF, the probability of a failure that no test reveals."""
        if self.is_redundant:
            return self.C_koon * common_cause(self.group, "beta", "p_tif")
        return sp.Add(*(total(channel, "p_tif") for channel in self.channels))

    def _x(self, channel: Channel, interval: str) -> sp.Expr:
        """A channel's expected undetected failures in the interval of this name."""
        n, H = self.group.n, sp.S.Zero
        if self.is_printed and self.is_redundant:
            # Appendix C takes from each channel its part in the common causes: H·beta.
            factors = [sp.Rational(_C_MOON[k][n]) for k in range(1, n)]
            H = (sum(factors) + factors[-1]) / n
        terms = []
        for component in channel:
            own_share = 1 - H * own_beta(self.group, component, "beta")
            span = component.inputs.get(interval, value(component, "tau"))
            terms.append(own_share * value(component, "lambda_du") * span)
        return sp.Add(*terms)

    def _undetected(self, channels: Sequence[Channel], m: int) -> Contributions:
        """Equation 4.37, weighted between the two intervals by the coverage as in 4.38."""
        group = self.group
        coverage = value(group.components[0], "ptc")
        PFD_ind, PFD_CCF = sp.S.Zero, sp.S.Zero
        for share, interval in (coverage, "tau"), (1 - coverage, "mission_time"):
            if share != 0:
                loads = [self._x(channel, interval) for channel in channels]
                PFD_ind += share * mean_product(loads, m, self.derivation, group.key)
                shared = common_cause(group, "beta", "lambda_du", times=interval)
                PFD_CCF += share * self.C_koon * shared / 2
        return Contributions(PFD_ind, PFD_CCF)

    def _while_one_is_out(self, shares: Sequence[sp.Expr]) -> sp.Expr:
        """The unavailability where each channel is out for a share of the time, one at a time."""
        if not self.is_redundant:
            return sp.Add(*shares)
        terms = []
        for place, share in enumerate(shares):
            others = self.channels[:place] + self.channels[place + 1 :]
            terms.append(share * self._undetected(others, self.group.order - 1).independent)
        return sp.Add(*terms)


def _trip_rate(group: VotedGroup, derivation: Derivation) -> Contributions:
    """STR of one group."""
    rates = ["lambda_s", "lambda_su"]
    if trips_on_detection(group):
        rates.append("lambda_dd")
    if group.k == 1:
        return Contributions(sp.Add(*(total(one, *rates) for one in group.channel_components)))
    C_moon = _voting_factor(_dual_k(group), group, derivation)
    return Contributions(sp.S.Zero, C_moon * common_cause(group, "beta_s", *rates))


def _dual_k(group: VotedGroup) -> int:
    """m: how many channels must stay untripped for the group to stay so."""
    return group.n - group.k + 1


def _formula(group: VotedGroup, measure: str, derivation: Derivation) -> Contributions:
    """STR, PFD or CSU of one group."""
    if measure == "str":
        return _trip_rate(group, derivation)
    terms = _Unavailability(group, derivation)
    if measure == "pfd":
        return terms.pfd()
    PFD, DTU_R, DTU_T, TIF = terms.pfd().total, terms.dtu_r(), terms.dtu_t(), terms.tif()
    define = partial(derivation.define, of=group.key)
    return Contributions(
        define("PFD", PFD, "undetected failures")
        + define("DTU_R", DTU_R, "down time for repair")
        + define("DTU_T", DTU_T, "down time for testing")
        + define("TIF", TIF, "test-independent failures")
    )


def _objection(group: VotedGroup, measure: str) -> str | None:
    """What the method does not cover."""
    k = _dual_k(group) if measure == "str" else group.k
    if k < group.n and group.n not in _C_MOON.get(k, {}):
        return f"{group.k}oo{group.n}, for which no C_MooN is tabulated"
    given = {name for component in group.components for name in component.inputs}
    if measure != "csu" and given & {"p_tif", "test_duration"}:
        return f"p_tif or test_duration in {measure}, but in the measure csu"
    if len({value(component, "ptc") for component in group.components}) > 1:
        return "unlike coverages within a group"
    return None


def _notes(case: Case) -> list[str]:
    """The defaults and conventions that the result rests on."""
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
    """How the method's model differs from the exact one, if it does."""
    for group in groups_of(METHOD.fault_tree(case)):
        safe = common_cause(group, "beta_s", "lambda_s", "lambda_su")
        dangerous = common_cause(group, "beta", "lambda_du")
        if group.order > 1 and group.n > 2 and safe + dangerous != 0:
            return "its common-cause model differs, as it scales beta by the voting's C_MooN"
    return None


METHOD: Method = published(
    "pds",
    "The PDS method, as in Jigar (2013), sections 4.4 and 8.3.2; unlike channels as in "
    "Glæsner (2017), 4-10; STR as in Dang, Schwarz and Börcsök, Table III.",
    _formula,
    leaves_out="in pfd, detected failures and repair; in str, independent failures that coincide",
    knows=("unlike", "imperfect"),
    objection=_objection,
    notes=_notes,
    own_model=_own_model,
    counterparts={"pfd": "csu"},
    measures=("pfd", "csu", "str", "mttfs"),
    takes=("p_tif", "test_duration", "test_outage", "variant"),
    drops=("beta_d", "mrt"),
)
