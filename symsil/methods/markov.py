"""`markov` and `markov-steady`: a chain is generated for each voted group, and solved.

`markov` takes a test as an instant that moves the states. `markov-steady` takes it as a rate of
repair. In this file, `steady` says which of the two is meant.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import sympy as sp

from symsil.algebra.assembly import Contributions, Means, assemble
from symsil.algebra.derivation import Derivation
from symsil.algebra.markov.chain_measures import chain_measure
from symsil.algebra.markov.generation import (
    ChainGenerator,
    RepairRate,
    bounded_repair_rate,
    repair_rate,
)
from symsil.algebra.markov.solvers import ClosedFormSolver, LeadingSolver, MatrixSolver
from symsil.algebra.program_builder import ProgramBuilder
from symsil.errors import NotCovered
from symsil.fault_tree.events import FaultTree, events_under
from symsil.fault_tree.reveals import Reveals, least_revealing
from symsil.fault_tree.voted_groups import WITH_OWN_CAUSES, VotedGroup, obstacle, voted_groups
from symsil.methods.method import Method
from symsil.methods.steps.integrals import result_step
from symsil.quantities.measures import BASIC, WITH_DEMANDS
from symsil.records.expressions import names_in
from symsil.records.resolved import ResolvedChain
from symsil.resolve.case import Case


def groups_of(fault_tree: FaultTree) -> list[VotedGroup]:
    """The voted groups in series, each of which gets a chain."""
    return voted_groups(fault_tree.top, WITH_OWN_CAUSES)


def generate(
    case: Case,
    group: VotedGroup,
    steady: bool,
    lumped: bool = True,
    rate_of_repair: RepairRate = repair_rate,
) -> ResolvedChain:
    """Generate one group's chain, with the fewest repair crews that its components allow."""
    items = {event.item for channel in group.channels for event in channel}
    counts = [one.options["crews"] for one in case.parts if one.name in items]
    generator = ChainGenerator(
        group,
        crews=min((int(count) for count in counts if count != "unlimited"), default=None),
        steady=steady,
        lumped=lumped,
        spurious=case.measure.spurious,
        rate_of_repair=rate_of_repair,
        until_failure=case.measure.name == "mttf",
    )
    return generator.chain()


def proof_tests(case: Case, group: VotedGroup, fault_tree: FaultTree) -> Reveals:
    """The tests that end a hazard: those that are sure to reveal that the group has failed.

    A partial test, or the test of one component of a channel, need not.
    """
    channels = [
        [event.tests("U") for event in channel if event.exposures] for channel in group.channels
    ]
    channels = [channel for channel in channels if channel]
    if not channels:
        return Reveals(())
    failed = min(group.order, len(channels))
    return least_revealing(channels, failed, (), fault_tree.sample, case.interface.in_full)


def _closed_form(
    case: Case, fault_tree: FaultTree, derivation: Derivation, steady: bool
) -> sp.Expr:
    """Solve each group's chain for a reader."""
    chain_of = partial(generate, case, steady=steady)
    solver_for = partial(ClosedFormSolver, derivation, case)
    expr = _sum_over_groups(case, fault_tree, derivation, chain_of, solver_for)
    derivation.steps.append(result_step(case.measure, expr, derivation))
    return expr


def failure_rates(case: Case, fault_tree: FaultTree) -> frozenset[sp.Symbol]:
    """The symbols that are small in a generated chain's leading terms."""
    catalog = case.interface.catalog
    small = {sp.Symbol(name) for name, one in catalog.items() if one.kind.hours == -1}
    small -= names_in(*(part.inputs.get("demand_rate", sp.S.Zero) for part in case.parts))
    for name, value in fault_tree.definitions.items():
        if names_in(value) & small:
            small.add(name)
    return frozenset(small)


def _leading_terms(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    """The leading terms of each group's chain, in its failure rates."""
    if case.measure.name == "pfs":
        raise NotCovered("a probability of tripping has no leading terms of its own")
    small = failure_rates(case, fault_tree)

    def chain_of(group: VotedGroup) -> ResolvedChain:
        return replace(generate(case, group, steady=False), small=small)

    solver_for = partial(LeadingSolver, derivation)
    return _sum_over_groups(case, fault_tree, derivation, chain_of, solver_for)


def _program(case: Case, fault_tree: FaultTree, builder: ProgramBuilder, steady: bool) -> sp.Expr:
    """Solve each group's chain for code."""
    chain_of = partial(generate, case, steady=steady, rate_of_repair=bounded_repair_rate)
    return _sum_over_groups(case, fault_tree, builder, chain_of, partial(MatrixSolver, builder))


def _sum_over_groups(
    case: Case,
    fault_tree: FaultTree,
    derivation: Derivation,
    chain_of: Callable[[VotedGroup], ResolvedChain],
    solver_for: Callable[[str], MatrixSolver],
) -> sp.Expr:
    """Solve each group's chain, and add up the results. `solver_for` takes a group's key."""
    groups, measure = groups_of(fault_tree), case.measure
    results = []
    for group in groups:
        chain, solver = chain_of(group), solver_for(group.key if len(groups) > 1 else "")
        if measure.name == "hazard_probability":
            ending = proof_tests(case, group, fault_tree)
            chain = replace(chain, proof_tests=ending.tests)
            derivation.conditions += ending.conditions
        if measure.name in WITH_DEMANDS:
            demands = case.parts[0].inputs["demand_rate"]
            hazard = chain_measure(chain, measure.name, solver.means, demands)
            # It is a probability or a frequency; `assemble` asks only for the one that it is.
            results.append(Means(hazard, hazard))
        else:
            results.append(solver.means(chain, chain.weights))

    def total(name: str, terms: list[sp.Expr]) -> Contributions:
        if len(groups) == 1:
            return Contributions(terms[0])
        pairs = zip(terms, groups, strict=True)
        return Contributions(
            sp.Add(
                *(
                    derivation.define(name, term, f"the share of {group.label}", of=group.key)
                    for term, group in pairs
                )
            )
        )

    return assemble(
        measure,
        lambda: total("PFD", [means.probability for means in results]),
        lambda: total("w", [means.frequency for means in results]),
        derivation,
    )


def _objection(case: Case, fault_tree: FaultTree, steady: bool) -> str | None:
    """What a chain for each voted group cannot model."""
    if found := obstacle(fault_tree.top, WITH_OWN_CAUSES):
        return found
    if len({component.inputs.get("demand_rate") for component in case.parts}) > 1:
        return "a demand_rate for each component (give one for all)"
    is_shifted = any(
        schedule.first != 0
        for event in events_under(fault_tree.top)
        for exposure in event.exposures
        for schedule in exposure.clock.series
    )
    return "staggered tests or offsets" if steady and is_shifted else None


def _assumptions(case: Case, fault_tree: FaultTree, steady: bool) -> list[str]:
    """What the generated chains take for granted."""
    lines = [
        "A channel is in one state at a time, and repair times are exponential, so the result may "
        "differ a little from exact, on either side.",
        "A common cause strikes every channel that is sound; each is then repaired on its own.",
    ]
    if all(component.options["crews"] == "unlimited" for component in case.parts):
        lines.append("crews = unlimited (default): all channels are repaired at the same time.")
    if steady:
        lines.append(
            "Approximation: a test is a repair rate of 1/(interval/2 + MRT), not an instant. "
            "That overstates the coincidence of hidden failures, by half for 1oo2."
        )
    if len(groups_of(fault_tree)) > 1:
        lines.append("Each voted group has its own chain, and their results are added.")
    if case.measure.name == "hazard_rate":
        lines.append("A demand that meets a failed group renews it; other demands reveal nothing.")
    if case.measure.name == "hazard_probability":
        lines.append("A hazard lasts until the next proof test; a partial test does not end it.")
    return lines


def _method(name: str, source: str, *, steady: bool) -> Method:
    """One of the two methods."""
    leaves_out = (
        "a second fault in a failed channel; that a common cause lasts its whole repair time"
    )
    return Method(
        name=name,
        source=source,
        closed_form=partial(_closed_form, steady=steady),
        leading_terms=None if steady else _leading_terms,
        program=partial(_program, steady=steady),
        assumptions=partial(_assumptions, steady=steady),
        objection=partial(_objection, steady=steady),
        # A hazard lasts until the next proof test, and a steady chain has no such instant.
        measures=(*BASIC, "hazard_rate") if steady else (*BASIC, *WITH_DEMANDS),
        takes=("crews",),
        credit_without_redundancy=True,
        generates_chain=True,
        tests_as_rates=steady,
        leaves_out=f"{leaves_out}; that tests are periodic" if steady else leaves_out,
    )


CYCLE = _method(
    "markov",
    "Derived from a generated Markov chain, over its test cycle, as in "
    "Vatn (2020); demands as in Jigar (2013), section 6.5.1.",
    steady=False,
)
STEADY = _method(
    "markov-steady",
    "Derived from a generated Markov chain, with the steady-state "
    "approximation of Glæsner (2017), section 8.2.3.",
    steady=True,
)
