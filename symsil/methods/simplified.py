"""`simplified`: the sum over minimal cut sets, with its exact correction factors."""

import sympy as sp

from symsil.algebra.assembly import assemble
from symsil.algebra.averages.cut_set_sums import CutSetSums, over_series
from symsil.algebra.boolean.modules import decompose
from symsil.algebra.derivation import Derivation
from symsil.algebra.identical.voting_cut_sets import VotingCutSets
from symsil.fault_tree.events import FaultTree
from symsil.fault_tree.identical_channels import identical_channels
from symsil.methods.method import Method
from symsil.methods.statements import explain_structure, model_assumptions, no_credit
from symsil.resolve.case import Case


def _derive(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    explain_structure(case, fault_tree, derivation)
    measure = case.measure
    derivation.note(
        "Add up the probabilities of the minimal cut sets, each the product of its members'."
    )
    derivation.note(
        "Take each mode's probability as its rate times its down time, which is never too low. "
        "A detected mode is down for MTTR, and a hidden one for the time since it was last "
        "revealed, plus MRT. Multiply first, and average over the calendar afterwards."
    )
    if measure.name != "pfd":
        derivation.note(
            "For the frequency, each member of a cut set in turn fails last: it gives its rate "
            "in place of its probability."
        )
    group = identical_channels(fault_tree, case.voting, measure.spurious) if case.voting else None
    if group and not (derivation.for_code and len(group.calendar.tests) > 1):
        voting = VotingCutSets(group, derivation)
        return assemble(measure, voting.probability, voting.frequency, derivation)
    module, sums = decompose(fault_tree.top), CutSetSums(derivation, fault_tree.sample)
    rate = {"pfh": "PFH", "mdt": "w"}.get(measure.name, "STR")
    return assemble(
        measure,
        lambda: (over_series(module, "PFD", sums.probability, derivation), sp.S.Zero),
        lambda: (over_series(module, rate, sums.frequency, derivation), sp.S.Zero),
        derivation,
    )


def _assumptions(case: Case, fault_tree: FaultTree) -> list[str]:
    side = {
        "mdt": "mdt is a ratio of two upper bounds, so it may err on either side",
        "mttfs": "the result is never above the exact one",
    }.get(case.measure.name, "the result is never below the exact one")
    small = f"Each rate times its down time is small; {side}."
    return [*model_assumptions(case, fault_tree), small, *no_credit(case)]


METHOD = Method(
    name="simplified",
    source="Derived as the sum over minimal cut sets. It extends the koon formulas in Vatn (2020) "
    "and the correction factors of The 61508 Association (2024).",
    derive=_derive,
    assumptions=_assumptions,
    leaves_out="terms of higher order",
    safe_as_written=True,
)
