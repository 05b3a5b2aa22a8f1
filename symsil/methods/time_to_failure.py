"""`mttf` of a voting or a structure: the mean time from new to its first dangerous failure.

A failure is an entry into the failed state that PFH counts. Until then, repairs and tests restore
the redundancy. `exact` and `markov` solve one generated chain for the survival R(t) of all voted
groups, and `simplified` takes the mean frequency of failure as constant:

    exact, markov:  MTTF = ∫ Π_groups R(t) dt
    simplified:     MTTF = 1/PFH
"""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.algebra.markov.chain_measures import chain_measure
from symsil.algebra.markov.first_failure import joint_chain, joint_size, with_common_period
from symsil.algebra.markov.generation import RepairRate, bounded_repair_rate, repair_rate
from symsil.algebra.markov.solvers import ClosedFormSolver, LeadingSolver, MatrixSolver
from symsil.algebra.program_builder import ProgramBuilder
from symsil.errors import SymsilError
from symsil.fault_tree.events import FaultTree
from symsil.methods import markov, simplified
from symsil.methods.explanations import model_assumptions, no_credit
from symsil.methods.steps.integrals import result_step
from symsil.quantities.measures import MEASURES
from symsil.quantities.reduction import in_lowest_terms
from symsil.quantities.size_limits import MAX_JOINT_STATES
from symsil.records.expressions import names_in
from symsil.records.resolved import ResolvedChain
from symsil.resolve.case import Case

_AnyDerivation = TypeVar("_AnyDerivation", bound=Derivation)

_DEFINITION = (
    "The time runs from new to the first dangerous failure of the function, as pfh counts them. "
    "Until then, repairs and tests restore the redundancy."
)


def _group_chains(case: Case, fault_tree: FaultTree, repair: RepairRate) -> list[ResolvedChain]:
    """The chain of each voted group, as far as its first failure."""
    groups = markov.groups_of(fault_tree)
    return [markov.generate(case, one, steady=False, rate_of_repair=repair) for one in groups]


def _solved(case: Case, chain: ResolvedChain, solver: MatrixSolver) -> sp.Expr:
    """The mean time to failure of the joint chain."""
    if all(weight == 0 for weight in chain.weights):
        return sp.oo
    chain = with_common_period(chain, case, solver.derivation)
    return chain_measure(chain, "mttf", solver.means)


def _closed_form(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    """Solve the joint chain for a reader."""
    chain = joint_chain(_group_chains(case, fault_tree, repair_rate))
    result = _solved(case, chain, ClosedFormSolver(derivation, case))
    is_one_fraction = result.is_finite is not False and names_in(result).isdisjoint(
        derivation.meanings
    )
    if is_one_fraction and not chain.tests:
        result = in_lowest_terms(result)
    derivation.steps.append(result_step(case.measure, result, derivation))
    return result


def _leading_terms(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    """The leading terms of the joint chain, in its failure rates."""
    chain = joint_chain(_group_chains(case, fault_tree, repair_rate))
    chain = replace(chain, small=markov.failure_rates(case, fault_tree))
    return _solved(case, chain, LeadingSolver(derivation))


def _program(case: Case, fault_tree: FaultTree, builder: ProgramBuilder) -> sp.Expr:
    """Solve the joint chain for code."""
    chain = joint_chain(_group_chains(case, fault_tree, bounded_repair_rate))
    return _solved(case, chain, MatrixSolver(builder))


def _objection(case: Case, fault_tree: FaultTree) -> str | None:
    """What keeps a model from having a joint chain."""
    if found := markov.CYCLE.objection(case, fault_tree):
        return f"mttf with {found}"
    if not _is_small_enough(case):
        return f"mttf past the limit of {MAX_JOINT_STATES} states"
    return None


@lru_cache(maxsize=64)
def _is_small_enough(case: Case) -> bool:
    """Whether the joint chain is within its size limit."""
    try:
        chains = _group_chains(case, EXACT.fault_tree(case), repair_rate)
    except SymsilError:  # Even one group's chain is too large.
        return False
    return joint_size(chains) <= MAX_JOINT_STATES


def _assumptions(case: Case, fault_tree: FaultTree) -> list[str]:
    """What the joint chain takes for granted."""
    lines = [
        _DEFINITION,
        "The result is exact for a generated Markov chain: a channel is in one state at a time, "
        "and repair times are exponential.",
    ]
    if all(component.options["crews"] == "unlimited" for component in case.parts):
        lines.append("crews = unlimited (default): all channels are repaired at the same time.")
    if any(component.options["on_detected"] == "shutdown" for component in case.parts):
        lines.append(
            "A detected failure that stops the plant is repaired before it runs on, and that time "
            "does not count."
        )
    if len(markov.groups_of(fault_tree)) > 1:
        lines.append("The function survives with the product of its voted groups' survivals.")
    return lines


def _reciprocal(
    frequency: Callable[[Case, FaultTree, _AnyDerivation], sp.Expr],
) -> Callable[[Case, FaultTree, _AnyDerivation], sp.Expr]:
    """Turn a function that derives PFH into one that derives 1/PFH."""

    def derive(case: Case, fault_tree: FaultTree, derivation: _AnyDerivation) -> sp.Expr:
        rate = frequency(_of_pfh(case), fault_tree, derivation)
        if rate == 0:
            return sp.oo
        time = 1 / derivation.abbreviate("PFH", rate, "mean frequency of dangerous failure")
        derivation.note(
            "Where failures are rare, the time to the first is the reciprocal of their frequency.",
            (derivation.symbol("MTTF"), time),
        )
        return time

    return derive


def _of_pfh(case: Case) -> Case:
    return replace(case, measure=MEASURES["pfh"])


def _reciprocal_assumptions(case: Case, fault_tree: FaultTree) -> list[str]:
    """What 1/PFH takes for granted, and on which side of the exact time it lies."""
    return [
        _DEFINITION,
        *model_assumptions(case, fault_tree),
        "Approximation: 1/PFH, with each rate times its down time taken as small. It errs on the "
        "safe side if tests are synchronous, instant and free of errors, and intervals are "
        "multiples of each other. Otherwise it can be too long, by less than one common period of "
        "the tests.",
        *no_credit(case),
    ]


MARKOV = replace(
    markov.CYCLE,
    source="Derived from a generated Markov chain that runs from new to the first failure.",
    closed_form=_closed_form,
    leading_terms=_leading_terms,
    program=_program,
    assumptions=_assumptions,
    objection=_objection,
    measures=("mttf",),
    leaves_out="nothing",
)
EXACT = replace(MARKOV, name="exact")

assert simplified.METHOD.program is not None
SIMPLIFIED = replace(
    simplified.METHOD,
    source="Derived as the reciprocal of the PFH that the sum over minimal cut sets gives.",
    closed_form=_reciprocal(simplified.METHOD.closed_form),
    program=_reciprocal(simplified.METHOD.program),
    assumptions=_reciprocal_assumptions,
    objection=lambda case, tree: simplified.METHOD.objection(_of_pfh(case), tree),
    measures=("mttf",),
    leaves_out="terms of higher order; that the function starts as new",
)
