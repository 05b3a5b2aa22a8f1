"""A voted group as independent failure modes: those of each channel, and the shared ones."""

from dataclasses import dataclass

import sympy as sp

from symsil.model.calendar import Calendar, Inspection
from symsil.model.case import Case


@dataclass(frozen=True)
class Modes:
    """The failure rates of one channel, or of the common-cause event."""

    hidden: sp.Expr
    """Down until a test reveals it; the calendar splits it by coverage."""
    detected: tuple[sp.Expr, ...]
    """Each is down for MTTR."""
    counted: sp.Expr
    """The part of the total that counts in the frequency of failure."""

    @property
    def total(self) -> sp.Expr:
        return sp.Add(self.hidden, *self.detected)


@dataclass(frozen=True)
class Group:
    """Channels of which `order` must fail, in series with the common-cause event."""

    channels: int
    order: int
    own: Modes
    shared: Modes
    calendar: Calendar
    mrt: sp.Expr
    mttr: sp.Expr


def build_group(case: Case, credit_without_redundancy: bool = True) -> Group:
    """The side of the model that the case's measure looks at: dangerous, or safe."""
    given, n = case.inputs, case.voting.n
    order = case.voting.order(case.measure.spurious)
    policy = case.options["on_detected"]
    splits = n > 1 and (order > 1 or credit_without_redundancy)

    def split(rate: str, beta: str) -> tuple[sp.Expr, sp.Expr]:
        share = given[beta] if splits else sp.S.Zero
        return (1 - share) * given[rate], share * given[rate]

    if case.measure.spurious:
        detected = [split("lambda_s", "beta_s")]
        if policy == "trip":
            detected.append(split("lambda_dd", "beta_d"))
        # A safe failure that trips the function by itself does not stay hidden.
        own, shared = split("lambda_su", "beta_s")
        hidden = (own if order > 1 else sp.S.Zero, sp.S.Zero)
        detected.append((own - hidden[0], shared))
    else:
        hidden = split("lambda_du", "beta")
        detected = [] if policy == "trip" else [split("lambda_dd", "beta_d")]

    def modes(side: int) -> Modes:
        rates = tuple(pair[side] for pair in detected if pair[side] != 0)
        stops_plant = case.measure.name == "pfh" and policy == "shutdown"
        return Modes(hidden[side], rates, hidden[side] + (0 if stops_plant else sp.Add(*rates)))

    return Group(n, order, modes(0), modes(1), _calendar(case), given["mrt"], given["mttr"])


def _calendar(case: Case) -> Calendar:
    given, n = case.inputs, case.voting.n
    # Coverages are shares of lambda_du; a proof test reveals every hidden safe failure.
    partial = given["pst_coverage"] if "pst_coverage" in case.used else sp.S.Zero
    proof = given["ptc"] if "ptc" in case.used else sp.S.One
    kinds = (
        ("P", "pst_interval", partial, "testing"),
        ("U", "tau", proof - partial, "testing"),
        ("R", "mission_time", 1 - proof, "replacement"),
    )
    tests = tuple(
        Inspection(
            label,
            given[interval],
            coverage,
            staggered=n > 1 and case.options[option] == "staggered",
            overhaul=option == "replacement",
            hours=case.interface.constants.get(given[interval]),
        )
        for label, interval, coverage, option in kinds
        if interval in case.used
    )
    return Calendar(tests, n)
