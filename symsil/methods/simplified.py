"""`simplified`: the sum over minimal cut sets, with its exact correction factors."""

from functools import cache

import sympy as sp

from symsil.algebra.assembly import Contributions, assemble
from symsil.algebra.averages.cut_set_sums import CutSetProgram, CutSetSums
from symsil.algebra.averages.instant import Wanted
from symsil.algebra.averages.outages import outage_mean
from symsil.algebra.averages.quadrature import Quadrature
from symsil.algebra.averages.series_sum import over_series
from symsil.algebra.boolean.modules import Module, decompose, outages_in
from symsil.algebra.derivation import Derivation
from symsil.algebra.identical.voting_cut_sets import VotingCutSets
from symsil.algebra.program_builder import ProgramBuilder
from symsil.fault_tree.events import FaultTree
from symsil.fault_tree.identical_channels import IdenticalChannels, identical_channels
from symsil.methods.explanations import (
    explain_structure,
    model_assumptions,
    no_credit,
    outage_objection,
)
from symsil.methods.method import IN_EXACT_MODEL, Method
from symsil.methods.steps.integrals import Chain, ClosedMean, result_step
from symsil.records.assumptions import RoutineAssumption
from symsil.resolve.case import Case


def _closed_form(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    """The sum over minimal cut sets, with the steps that lead to it."""
    explain_structure(case, fault_tree, derivation)
    opening, module = len(derivation.steps), decompose(fault_tree.top)
    sums = CutSetSums(derivation, fault_tree.sample)
    if group := identical_channels(case, fault_tree, but_for_outages=True):
        voting = VotingCutSets(group, derivation)
        probability, frequency = cache(voting.probability), cache(voting.frequency)
        expr = assemble(case.measure, probability, frequency, derivation)

        def of_voting(subsystem: Module, of_frequency: bool) -> sp.Expr:
            return (frequency() if of_frequency else probability()).total

        closed: ClosedMean = of_voting
    else:
        closed = _means_of(case, sums)
        expr = _by_modules(case, module, closed, derivation)
    # The calendar's conditions are known only now, but its equations come before the closed form's.
    derivation.steps[opening:opening] = Chain(case, derivation).cut_sets(module, closed)
    if outages_in(module):
        expr += _outage_term(case, module, sums)
    derivation.steps.append(result_step(case.measure, expr, derivation))
    return expr


def _program(case: Case, fault_tree: FaultTree, builder: ProgramBuilder) -> sp.Expr:
    """The same sum at any ratio of the intervals, which the symmetric form takes to be whole."""
    group, module = (
        identical_channels(case, fault_tree, but_for_outages=True),
        decompose(fault_tree.top),
    )
    if group and len(group.calendar.tests) <= 1:
        expr = _by_symmetry(case, group, builder)
    else:
        means = _means_of(case, CutSetProgram(builder, fault_tree.sample))
        expr = _by_modules(case, module, means, builder)
    if outages_in(module):
        of_frequency = case.measure.name == "pfh"
        added = Quadrature(module, builder).outage_means(Wanted(not of_frequency, of_frequency))
        expr += added.frequency if of_frequency else added.probability
    return expr


def _outage_term(case: Case, module: Module, sums: CutSetSums) -> sp.Expr:
    """What proof tests that take time add to the sum, under its name and with its step."""
    name, derivation = case.measure.name, sums.derivation
    added = outage_mean(module, sums, of_frequency=name == "pfh")
    term = derivation.define(f"{name.upper()}_test", added, "while channels are under test")
    defeated = "nothing, as a test is no failure" if name == "pfh" else "1"
    derivation.note(
        "So far each channel has been in service all the time. While tests alone defeat the "
        f"function, they add {defeated}. While they take out only a part, that part counts as "
        "failed in each cut set. The mean of what this adds is:",
        (derivation.symbol(f"{name.upper()}_test"), added),
    )
    return term


def _by_symmetry(case: Case, group: IdenticalChannels, derivation: Derivation) -> sp.Expr:
    """The measure for identical channels, of which one stands for all."""
    sums = VotingCutSets(group, derivation)
    return assemble(case.measure, sums.probability, sums.frequency, derivation)


def _means_of(case: Case, sums: CutSetSums) -> ClosedMean:
    """The function that adds a module's mean up over its subsystems in series, each only once."""
    probability, frequency = cache(sums.probability), cache(sums.frequency)
    rate_name = {"pfh": "PFH", "mdt": "w"}.get(case.measure.name, "STR")

    def mean(module: Module, of_frequency: bool) -> sp.Expr:
        if of_frequency:
            return over_series(module, rate_name, frequency, sums.derivation)
        return over_series(module, "PFD", probability, sums.derivation)

    return mean


def _by_modules(case: Case, module: Module, mean: ClosedMean, derivation: Derivation) -> sp.Expr:
    """The measure for any structure, from the means of its modules."""
    return assemble(
        case.measure,
        lambda: Contributions(mean(module, False)),
        lambda: Contributions(mean(module, True)),
        derivation,
    )


def _assumptions(case: Case, fault_tree: FaultTree) -> list[str]:
    """What the method takes for granted, and on which side of exact it lies."""
    side = {
        "mdt": "mdt is a ratio of two upper bounds, so it may err on either side",
        "mttfs": "the result is never above the exact one",
    }.get(case.measure.name, "the result is never below the exact one")
    small = RoutineAssumption(f"Each rate times its down time is small; {side}.")
    return [*model_assumptions(case, fault_tree), small, *no_credit(case)]


METHOD = Method(
    name="simplified",
    source="Derived as the sum over minimal cut sets. It extends the koon formulas in Vatn (2020) "
    "and the correction factors of The 61508 Association (2024).",
    closed_form=_closed_form,
    program=_program,
    closed_form_is_safe=True,
    assumptions=_assumptions,
    objection=outage_objection,
    takes=IN_EXACT_MODEL,
    leaves_out="terms of higher order",
)
