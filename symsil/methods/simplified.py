"""`simplified`: the sum over minimal cut sets, with its exact correction factors."""

import sympy as sp

from symsil.algebra.assembly import Contributions, assemble
from symsil.algebra.averages.cut_set_sums import CutSetProgram, CutSetSums
from symsil.algebra.averages.series_sum import over_series
from symsil.algebra.boolean.modules import decompose
from symsil.algebra.derivation import Derivation
from symsil.algebra.identical.voting_cut_sets import VotingCutSets
from symsil.algebra.program_builder import ProgramBuilder
from symsil.fault_tree.events import FaultTree
from symsil.fault_tree.identical_channels import IdenticalChannels, identical_channels
from symsil.methods.explanations import explain_structure, model_assumptions, no_credit
from symsil.methods.method import Method
from symsil.resolve.case import Case


def _closed_form(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    """The sum over minimal cut sets, with the steps that lead to it."""
    explain_structure(case, fault_tree, derivation)
    derivation.note(
        "Add up the probabilities of the minimal cut sets, each the product of its members'."
    )
    derivation.note(
        "Take each mode's probability as its rate times its down time, which is never too low. "
        "A detected mode is down for MTTR, and a hidden one for the time since it was last "
        "revealed, plus MRT. Multiply first, and average over the calendar afterwards."
    )
    if case.measure.name != "pfd":
        derivation.note(
            "For the frequency, each member of a cut set in turn fails last: it gives its rate "
            "in place of its probability."
        )
    if group := identical_channels(case, fault_tree):
        return _by_symmetry(case, group, derivation)
    return _by_modules(case, fault_tree, CutSetSums(derivation, fault_tree.sample))


def _program(case: Case, fault_tree: FaultTree, builder: ProgramBuilder) -> sp.Expr:
    """The same sum at any ratio of the intervals, which the symmetric form takes to be whole."""
    group = identical_channels(case, fault_tree)
    if group and len(group.calendar.tests) <= 1:
        return _by_symmetry(case, group, builder)
    return _by_modules(case, fault_tree, CutSetProgram(builder, fault_tree.sample))


def _by_symmetry(case: Case, group: IdenticalChannels, derivation: Derivation) -> sp.Expr:
    """The measure for identical channels, of which one stands for all."""
    sums = VotingCutSets(group, derivation)
    return assemble(case.measure, sums.probability, sums.frequency, derivation)


def _by_modules(case: Case, fault_tree: FaultTree, sums: CutSetSums) -> sp.Expr:
    """The measure for any structure, added up over its subsystems in series."""
    module, derivation = decompose(fault_tree.top), sums.derivation
    rate_name = {"pfh": "PFH", "mdt": "w"}.get(case.measure.name, "STR")
    return assemble(
        case.measure,
        lambda: Contributions(over_series(module, "PFD", sums.probability, derivation)),
        lambda: Contributions(over_series(module, rate_name, sums.frequency, derivation)),
        derivation,
    )


def _assumptions(case: Case, fault_tree: FaultTree) -> list[str]:
    """What the method takes for granted, and on which side of exact it lies."""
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
    closed_form=_closed_form,
    program=_program,
    closed_form_is_safe=True,
    assumptions=_assumptions,
    leaves_out="terms of higher order",
)
