"""The two methods for a chain that the user describes: `exact` and `simplified`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import sympy as sp

from symsil.algebra.assembly import Means
from symsil.algebra.derivation import Derivation
from symsil.algebra.markov.chain_measures import Solver, chain_measure
from symsil.algebra.markov.elimination import Guard, unguarded
from symsil.algebra.markov.first_failure import with_common_period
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
from symsil.model.chain_graph import closed_classes
from symsil.quantities.measures import OF_CHAINS
from symsil.quantities.reduction import in_lowest_terms
from symsil.records.expressions import expanded_definitions, names_in
from symsil.records.resolved import ChainTest, ResolvedChain
from symsil.records.schedule import TestSchedule
from symsil.resolve.case import Case
from symsil.resolve.chain_transforms import from_each_start, working_starts

_IN_TIME = ("transient", "laplace")
"""The measures that are no mean over the long run or the test cycle."""


def _chain_of(case: Case) -> ResolvedChain:
    """The case's model, which is a chain for these methods."""
    assert isinstance(case.model, ResolvedChain)
    return case.model


def _exact_closed_form(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    """Solve the chain for a reader."""
    result = _solved(case, partial(ClosedFormSolver, derivation, case))
    is_one_fraction = names_in(result).isdisjoint(derivation.meanings)
    result = in_lowest_terms(result) if is_one_fraction else result
    derivation.steps.append(result_step(case.measure, result, derivation))
    return result


def _exact_program(case: Case, fault_tree: FaultTree, builder: ProgramBuilder) -> sp.Expr:
    """Solve the chain for code, which refuses the values at which a state has no way out."""
    # The guards name the steps of the program, so they belong to it alone.
    return _solved(case, partial(MatrixSolver, builder, guard=builder.require_positive))


def _solved(case: Case, solver_for: Callable[[str], MatrixSolver]) -> sp.Expr:
    """The case's measure, by an exact solver. `solver_for` takes an initial state's key."""
    chain, measure, solver = _chain_of(case), case.measure.name, solver_for("")
    if len(chain.start) > 1:
        solver.derivation.note(
            "Where the initial state matters, solve the chain from each one, as its state 0, and "
            "weigh the results by the initial probabilities."
        )
    if measure == "transient":
        parts = from_each_start(chain)
        return sp.Add(*(one.chance * solver_for(one.key).transient(one.chain) for one in parts))
    if measure == "laplace":
        return laplace(chain, solver.derivation)
    if measure == "mttf":
        chain = with_common_period(chain, case, solver.derivation)
    return _mean_measure(chain, measure, lambda key: solver_for(key).means, solver.guard)


def _mean_measure(
    chain: ResolvedChain, measure: str, solve_for: Callable[[str], Solver], guard: Guard = unguarded
) -> sp.Expr:
    """A measure that is made of means, from the chain's initial distribution."""
    if measure == "mttf":
        for weight in chain.weights:
            guard(weight)
        return sp.Add(
            *(
                part.chance * chain_measure(part.chain, measure, solve_for(part.key), guard=guard)
                for part in working_starts(chain)
            )
        )

    def solve(whole: ResolvedChain, reward: Sequence[sp.Expr]) -> Means:
        if _forgets_its_start(whole):
            return solve_for("")(whole, reward)
        probability, frequency = sp.S.Zero, sp.S.Zero
        for part in from_each_start(whole):
            means = solve_for(part.key)(part.chain, [reward[state] for state in part.numbers])
            probability += part.chance * means.probability
            frequency += part.chance * means.frequency
        return Means(probability, frequency)

    return chain_measure(chain, measure, solve, guard=guard)


def _forgets_its_start(chain: ResolvedChain) -> bool:
    """Whether the long run is the same from any state, at all values that a calculator takes."""
    if chain.tests:
        return chain.mission_time is not None
    return len(closed_classes(chain)) == 1


def _in_one_interval(case: Case) -> ResolvedChain:
    """The case's chain, with each time that is a known multiple of the first interval as that."""
    chain = _chain_of(case)
    if len(chain.tests) < 2:
        return chain
    known = expanded_definitions({**case.interface.constants, **case.interface.derived})
    unit = chain.tests[0].schedule.every

    def in_units(time: sp.Expr) -> sp.Expr:
        ratio = (time / unit).xreplace(known)
        return ratio * unit if ratio.is_Rational else time

    def schedule(times: TestSchedule) -> TestSchedule:
        return TestSchedule(*map(in_units, times))

    return replace(
        chain,
        tests=tuple(ChainTest(schedule(test.schedule), test.moves) for test in chain.tests),
        proof_tests=chain.proof_tests and tuple(map(schedule, chain.proof_tests)),
    )


def _leading_terms(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    """The case's measure, as its leading terms in the failure rates."""
    chain = _in_one_interval(case)
    # Without a repair, a weight or a branch, a product that is left out would be a leading one.
    for rate in chain.rates.values():
        terms = sp.Add.make_args(rate)
        repairs = (term for term in terms if chain.small.isdisjoint(term.free_symbols))
        derivation.require_positive(sp.Add(*repairs))
    for share in (*chain.weights, *chain.chances):
        derivation.require_positive(share)
    solve = partial(leading_means, derivation=derivation)
    return _mean_measure(chain, case.measure.name, lambda key: solve)


def _beside_matrix(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    """The leading terms of a result that has no closed form: in t, or in the failure rates."""
    chain = _in_one_interval(case)
    if case.measure.name == "transient":
        return sp.Add(
            *(one.chance * first_term_in_time(one.chain) for one in from_each_start(chain))
        )
    return _mean_measure(chain, case.measure.name, lambda key: LeadingSolver(derivation).means)


def _assumptions(case: Case, fault_tree: FaultTree) -> list[str]:
    """What the measure of a chain takes for granted."""
    chain, measure = _chain_of(case), case.measure.name
    lines = ["All rates are constant."]
    initial = "initial state" if len(chain.start) == 1 else "initial distribution"
    if measure in _IN_TIME:
        untested = ", and no test takes place" if chain.tests else ""
        lines.append(f"The chain starts in its {initial}{untested}.")
    elif measure == "mttf":
        lines.append(f"The time runs from the {initial} to the first state that has a weight.")
    else:
        span = "the settled test cycle" if chain.tests else "the long run"
        lines.append(f"The result is a mean over {span}, from the {initial}.")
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
