"""The two methods for a chain that the user describes: `exact` and `simplified`."""

from functools import partial

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.algebra.markov.chain_measures import chain_measure
from symsil.algebra.markov.solvers import (
    ClosedFormSolver,
    LeadingSolver,
    MatrixSolver,
    first_term_in_time,
    laplace,
    leading_means,
)
from symsil.algebra.program_builder import ProgramBuilder
from symsil.fault_tree.events import FaultTree
from symsil.methods.method import Method
from symsil.methods.steps.integrals import result_step
from symsil.quantities.measures import OF_CHAINS
from symsil.quantities.reduction import in_lowest_terms
from symsil.records.expressions import names_in
from symsil.records.resolved import ResolvedChain
from symsil.resolve.case import Case

_IN_TIME = ("transient", "laplace")
"""The measures that are no mean over the long run or the test cycle."""


def _chain_of(case: Case) -> ResolvedChain:
    """The case's model, which is a chain for these methods."""
    assert isinstance(case.model, ResolvedChain)
    return case.model


def _exact_closed_form(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    """Solve the chain for a reader."""
    result = _solved(case, ClosedFormSolver(derivation, case))
    is_one_fraction = names_in(result).isdisjoint(derivation.meanings)
    result = in_lowest_terms(result) if is_one_fraction else result
    derivation.steps.append(result_step(case.measure, result, derivation))
    return result


def _exact_program(case: Case, fault_tree: FaultTree, builder: ProgramBuilder) -> sp.Expr:
    """Solve the chain for code, which refuses the values at which a state has no way out."""
    # The guards name the steps of the program, so they belong to it alone.
    return _solved(case, MatrixSolver(builder, guard=builder.require_positive))


def _solved(case: Case, solver: MatrixSolver) -> sp.Expr:
    """The case's measure, by one of the exact solvers."""
    chain, measure = _chain_of(case), case.measure.name
    if measure == "transient":
        return solver.transient(chain)
    if measure == "laplace":
        return laplace(chain, solver.derivation)
    return chain_measure(chain, measure, solver.means, guard=solver.guard)


def _leading_terms(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    """The case's measure, as its leading terms in the failure rates."""
    chain = _chain_of(case)
    # Without a repair or a weight, a product that is left out would be among the leading ones.
    for rate in chain.rates.values():
        terms = sp.Add.make_args(rate)
        repairs = (term for term in terms if chain.small.isdisjoint(term.free_symbols))
        derivation.require_positive(sp.Add(*repairs))
    for weight in chain.weights:
        derivation.require_positive(weight)
    return chain_measure(chain, case.measure.name, partial(leading_means, derivation=derivation))


def _beside_matrix(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    """The leading terms of a result that has no closed form: in t, or in the failure rates."""
    chain = _chain_of(case)
    if case.measure.name == "transient":
        return first_term_in_time(chain)
    return chain_measure(chain, case.measure.name, LeadingSolver(derivation).means)


def _assumptions(case: Case, fault_tree: FaultTree) -> list[str]:
    """What the measure of a chain takes for granted."""
    chain, measure = _chain_of(case), case.measure.name
    lines = ["All rates are constant."]
    if measure in _IN_TIME:
        untested = ", and no test takes place" if chain.tests else ""
        lines.append(f"The chain starts in its initial state{untested}.")
    elif measure == "mttf":
        lines.append("The time runs from the initial state to the first state that has a weight.")
    else:
        span = "the settled test cycle" if chain.tests else "the long run"
        lines.append(f"The result is a mean over {span}, from the initial state.")
    if measure in ("pfd", "pfh"):
        lines.append("The failed states are dangerous.")
    if measure in ("frequency", "pfh", "mdt") and any(w not in (0, 1) for w in chain.weights):
        lines.append("A transition counts in the frequency as far as it raises the weight.")
    return lines


def _leading_assumptions(case: Case, fault_tree: FaultTree) -> list[str]:
    """The same, and which rates are taken to be small."""
    names = ", ".join(sorted(symbol.name for symbol in _chain_of(case).small))
    return [
        *_assumptions(case, fault_tree),
        f"Leading terms only: {names} are small, and repair is short beside a test interval. "
        "This is no bound; it may err on either side.",
    ]


EXACT = Method(
    name="exact",
    source="Derived from the chain's generator, with no approximation.",
    closed_form=_exact_closed_form,
    leading_terms=_beside_matrix,
    program=_exact_program,
    assumptions=_assumptions,
    measures=OF_CHAINS,
)
SIMPLIFIED = Method(
    name="simplified",
    source="Derived from the chain's generator, as its leading terms in the failure rates.",
    closed_form=_leading_terms,
    assumptions=_leading_assumptions,
    measures=tuple(name for name in OF_CHAINS if name not in _IN_TIME),
    leaves_out="terms of higher order",
)
