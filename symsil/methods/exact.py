"""`exact`: the model with no approximation.

Its closed form is a sum of exponentials, or an integral where that would be too long. Its program
averages the state at an instant numerically, which subtracts nothing.
"""

import sympy as sp

from symsil.algebra.assembly import Contributions, Means, assemble
from symsil.algebra.averages.exponential_sums import Decays, exponential_means
from symsil.algebra.averages.instant import Wanted
from symsil.algebra.averages.integral import Integral
from symsil.algebra.averages.quadrature import Quadrature
from symsil.algebra.boolean.modules import decompose
from symsil.algebra.derivation import Derivation
from symsil.algebra.identical.voting_exact import exact_voting, mean_products
from symsil.algebra.program_builder import ProgramBuilder
from symsil.fault_tree.events import FaultTree
from symsil.fault_tree.identical_channels import identical_channels
from symsil.methods.explanations import explain_structure, model_assumptions, outage_objection
from symsil.methods.method import IN_EXACT_MODEL, Method, start_program
from symsil.methods.steps.integrals import Chain, result_step
from symsil.quantities.measures import Measure
from symsil.records.program import Program
from symsil.records.schedule import Clock
from symsil.resolve.case import Case


def _closed_form(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    """Derive the measure by the shortest form that the model allows."""
    explain_structure(case, fault_tree, derivation)
    opening, module, products = len(derivation.steps), decompose(fault_tree.top), None
    decays: Decays = {}
    if group := identical_channels(case, fault_tree):
        expr = exact_voting(group, case.measure, derivation)
        products = mean_products(group, derivation)
    elif found := exponential_means(module, fault_tree.sample, derivation):
        expr, decays = _assembled(case.measure, found.means, derivation), found.decays
    else:
        means = Integral(module, derivation).exact_means(_wanted_for(case.measure))
        expr = _assembled(case.measure, means, derivation)
    # The calendar's conditions are known only now, but its equations come before the closed form's.
    derivation.steps[opening:opening] = Chain(case, derivation).exact(module, products, decays)
    derivation.steps.append(result_step(case.measure, expr, derivation))
    return expr


def _program(case: Case, fault_tree: FaultTree, builder: ProgramBuilder) -> sp.Expr:
    """Derive the measure as a quadrature over the test calendar."""
    group = identical_channels(case, fault_tree)
    # With one kind of test, identical channels look the same after each test.
    symmetric = group is not None and len(group.calendar.tests) == 1
    quadrature = Quadrature(decompose(fault_tree.top), builder, symmetric)
    return _assembled(case.measure, quadrature.exact_means(_wanted_for(case.measure)), builder)


def pfd_at_instant(case: Case, fault_tree: FaultTree) -> tuple[Program, dict[sp.Symbol, Clock]]:
    """The program for PFD at one instant, and the ages that it takes, each with its clock."""
    builder = start_program(case, fault_tree)
    instant = Quadrature(decompose(fault_tree.top), builder)
    return builder.program(instant.exact_probability()), instant.clocks


def _wanted_for(measure: Measure) -> Wanted:
    """Which means a measure is made of."""
    return Wanted(probability=measure.name in ("pfd", "mdt"), frequency=measure.name != "pfd")


def _assembled(measure: Measure, means: Means, derivation: Derivation) -> sp.Expr:
    """The measure from means that do not tell common causes apart."""
    return assemble(
        measure,
        lambda: Contributions(means.probability),
        lambda: Contributions(means.frequency),
        derivation,
    )


METHOD = Method(
    name="exact",
    source="Derived from the structure function and the test calendar, with no approximation. "
    "Measures as in Vatn (2020); common cause as in The 61508 Association (2024).",
    closed_form=_closed_form,
    program=_program,
    assumptions=model_assumptions,
    objection=outage_objection,
    takes=IN_EXACT_MODEL,
    credit_without_redundancy=True,
)
