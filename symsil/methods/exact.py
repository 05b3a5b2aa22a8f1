"""`exact`: the model with no approximation."""

import sympy as sp

from symsil.algebra.assembly import assemble
from symsil.algebra.averages.exponential_sums import exact_means
from symsil.algebra.averages.pointwise import time_average
from symsil.algebra.boolean.modules import decompose
from symsil.algebra.derivation import Ledger
from symsil.algebra.identical.voting_exact import exact_voting
from symsil.algebra.polynomial import TooLong
from symsil.fault_tree.events import System
from symsil.fault_tree.identical_channels import symmetric_view
from symsil.methods.method import Method
from symsil.methods.statements import explain_structure, model_assumptions
from symsil.resolve.case import Case


def _derive(case: Case, system: System, ledger: Ledger) -> sp.Expr:
    explain_structure(case, system, ledger)
    measure = case.measure
    group = symmetric_view(system, case.voting, measure.spurious) if case.voting else None
    if group and not ledger.for_code:
        return exact_voting(group, measure, ledger)
    module = decompose(system.top)
    try:
        if ledger.for_code:
            raise TooLong
        down, rate = exact_means(module, system.sample, ledger)
    except TooLong:
        wanted = measure.name in ("pfd", "mdt"), measure.name != "pfd"
        symmetric = group is not None and len(group.calendar.tests) == 1
        down, rate = time_average(module, ledger, False, wanted, symmetric)
    return assemble(measure, lambda: (down, sp.S.Zero), lambda: (rate, sp.S.Zero), ledger)


METHOD = Method(
    name="exact",
    source="Derived from the structure function and the test calendar, with no approximation. "
    "Measures as in Vatn (2020); common cause as in The 61508 Association (2024).",
    derive=_derive,
    assumptions=model_assumptions,
    credit_without_redundancy=True,
)
