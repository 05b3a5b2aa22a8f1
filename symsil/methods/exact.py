"""`exact`: the model with no approximation."""

import sympy as sp

from symsil.algebra.assembly import assemble
from symsil.algebra.averages.exponential_sums import exact_means
from symsil.algebra.averages.pointwise import instantaneous, time_average
from symsil.algebra.boolean.modules import decompose
from symsil.algebra.derivation import Derivation
from symsil.algebra.identical.voting_exact import exact_voting
from symsil.algebra.polynomial import TooLong
from symsil.fault_tree.events import FaultTree
from symsil.fault_tree.identical_channels import identical_channels
from symsil.methods.method import Method
from symsil.methods.statements import explain_structure, model_assumptions
from symsil.records.program import Program
from symsil.records.schedule import Clock
from symsil.resolve.case import Case


def _derive(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    explain_structure(case, fault_tree, derivation)
    measure = case.measure
    group = identical_channels(fault_tree, case.voting, measure.spurious) if case.voting else None
    if group and not derivation.for_code:
        return exact_voting(group, measure, derivation)
    module = decompose(fault_tree.top)
    try:
        if derivation.for_code:
            raise TooLong
        down, rate = exact_means(module, fault_tree.sample, derivation)
    except TooLong:
        wanted = measure.name in ("pfd", "mdt"), measure.name != "pfd"
        symmetric = group is not None and len(group.calendar.tests) == 1
        down, rate = time_average(module, derivation, False, wanted, symmetric)
    return assemble(measure, lambda: (down, sp.S.Zero), lambda: (rate, sp.S.Zero), derivation)


def pfd_at_instant(case: Case, fault_tree: FaultTree) -> tuple[Program, dict[sp.Symbol, Clock]]:
    """The program for PFD at one instant, and the ages that it takes, each with its clock."""
    derivation = METHOD.derivation(case, fault_tree, for_code=True)
    state, clocks = instantaneous(decompose(fault_tree.top), derivation, False, False, None)
    return Program(derivation.definitions, state.down), clocks


METHOD = Method(
    name="exact",
    source="Derived from the structure function and the test calendar, with no approximation. "
    "Measures as in Vatn (2020); common cause as in The 61508 Association (2024).",
    derive=_derive,
    assumptions=model_assumptions,
    credit_without_redundancy=True,
)
