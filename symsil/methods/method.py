"""What every method provides, and how it is run to give a closed form or a program."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

import sympy as sp

from symsil.algebra.averages.calendar_conditions import state_conditions
from symsil.algebra.derivation import Derivation
from symsil.algebra.program_builder import ProgramBuilder
from symsil.algebra.trip_probability import (
    expected_trips,
    printed_trip_probability,
    trip_probability,
    trip_probability_in_floats,
)
from symsil.fault_tree.building import build_fault_tree
from symsil.fault_tree.events import FaultTree
from symsil.quantities.cause_factors import FACTOR_LISTS, instants_among
from symsil.quantities.measures import BASIC, MEASURES, Measure
from symsil.quantities.parameters import AS_BUILT, CERTIFICATE, DEFAULT_OPTIONS, EXTRAS, OPTIONS
from symsil.records.program import Program
from symsil.records.resolved import ResolvedGroup, nodes_of
from symsil.resolve.case import Case

_OF_SWITCH_OVER = ("comparison_efficiency", "form")
IN_FAULT_TREE = (*FACTOR_LISTS, "1oo1D", "1oo2D", *_OF_SWITCH_OVER)
"""The extras that the fault tree holds, so that any method which works on its logic takes them."""
IN_EXACT_MODEL = (*IN_FAULT_TREE, *AS_BUILT, "test_outage")
"""Those, and the extras that need a method to follow the calendar too."""

_AnyDerivation = TypeVar("_AnyDerivation", bound=Derivation)


@dataclass(frozen=True)
class Method:
    """One way from a case to a formula, with all that the rest of symsil needs to know of it."""

    name: str
    source: str
    closed_form: Callable[[Case, FaultTree, Derivation], sp.Expr]
    """Derives the formula that a reader sees."""
    assumptions: Callable[[Case, FaultTree], list[str]]
    leading_terms: Callable[[Case, FaultTree, Derivation], sp.Expr] | None = None
    """Derives what is shown beside a result that is left in a matrix exponential."""

    # Its code.
    program: Callable[[Case, FaultTree, ProgramBuilder], sp.Expr] | None = None
    """Derives the same value in the form that code runs: with no subtraction that cancels, and
    at any ratio of the intervals. Without it, the closed form serves as code."""
    closed_form_is_safe: bool = False
    """Whether a closed form with no sum or integral serves as a calculator, despite `program`."""
    written_program: Callable[[Case, FaultTree, Derivation], sp.Expr] | None = None
    """Derives the program for a calculator that people read, where `program` is unlike the
    closed form only for the sake of speed."""

    # What it covers.
    objection: Callable[[Case, FaultTree], str | None] = lambda case, fault_tree: None
    """Names what in a case the method does not cover."""
    measures: tuple[str, ...] = BASIC
    why_no_trips: str = ""
    """Why it has no measure of spurious trips, where a user might expect one."""
    takes: tuple[str, ...] = ()
    """Which of the extra settings it knows; also "1oo2D", "alpha" and the like."""

    # Its defaults.
    also_keeps: tuple[str, ...] = ()
    drops: tuple[str, ...] = ()
    """These two say how its default `keep` differs from the usual one."""
    replaces_in_mttr: bool = False
    """Whether a replacement takes `mttr`, unless `mttr_r` is given."""
    options: Mapping[str, str] = field(default_factory=dict)
    spurious_options: Mapping[str, str] = field(default_factory=dict)
    """These two are its own default choices, for the dangerous and the spurious measures."""

    # Its model.
    credit_without_redundancy: bool = False
    """Whether beta lowers the result where one failure is enough."""
    causes_as_published: bool = False
    """Whether unlike members share the mean of all their rates, and not of the highest."""
    channels_age: bool = False
    """Whether its failure rates change with age, so that the exact PFD(t) does not apply."""
    averages_first: bool = False
    """Whether it averages each member before the logic, so that no term has a correction factor."""
    generates_chain: bool = False
    """Whether it solves a Markov chain for each voted group."""
    tests_as_rates: bool = False
    """Whether that chain takes a test as a rate of repair, and not as an instant."""

    # How it compares with the others.
    leaves_out: str = "nothing"
    benchmark: str = "exact"
    """The method that it approximates; its own name if it has no approximation."""
    counterparts: Mapping[str, str] = field(default_factory=dict)
    """For a measure of the other methods, a fuller one of its own that matches it better."""
    own_model: Callable[[Case], str | None] = lambda case: None
    """How it models the case differently from its benchmark, which is then no more accurate."""
    warning: str | None = None
    """Why it is unsound, if it is."""

    @property
    def is_benchmark(self) -> bool:
        """Whether it is exact for its model, so that others are compared with it."""
        return self.benchmark == self.name

    @property
    def cut_sets_by(self) -> str:
        """The method whose terms stand beside this one's result, for the minimal cut sets."""
        return self.name if self.averages_first else "simplified"

    def defaults(self, measure: Measure) -> Mapping[str, str]:
        """Its own default choices for this measure."""
        return self.spurious_options if measure.spurious else self.options

    def fault_tree(self, case: Case) -> FaultTree:
        """The case as events and gates, under this method's model of common causes."""
        return build_fault_tree(case, self.credit_without_redundancy, self.causes_as_published)

    def lack_of(self, measure: str) -> str:
        """Name a measure that it does not cover, with the reason if it has one."""
        is_explained = self.why_no_trips and MEASURES[measure].spurious
        return f"the measure {measure}" + (f", as {self.why_no_trips}" if is_explained else "")

    def objection_to(self, case: Case) -> str | None:
        """What in the case the method does not cover; None if it covers it all."""
        name = case.measure.name
        # Any method that gives a trip rate gives pfs too.
        if ("str" if name == "pfs" else name) not in self.measures:
            return self.lack_of(name)
        if extras := sorted(extras_of(case) - set(self.takes)):
            return ", ".join(f"a given {one}" if one in CERTIFICATE else one for one in extras)
        # Dang, Schwarz and Börcsök print a PFS for two votings alone: equations 7 and 30.
        is_printed = any(one.options["variant"] == "printed" for one in case.parts)
        if name == "pfs" and is_printed and str(case.voting) not in ("1oo1", "1oo2"):
            return "pfs with variant=printed, except for the votings 1oo1 and 1oo2"
        return self.objection(case, self.fault_tree(case))

    def derive_closed_form(self, case: Case, fault_tree: FaultTree) -> tuple[sp.Expr, Derivation]:
        """The closed form, and the derivation that holds its definitions and steps."""
        derivation = _start(Derivation, case, fault_tree)
        derivation.conditions += fault_tree.conditions
        expr = _measure(self.closed_form, trip_probability, case, fault_tree, derivation)
        state_conditions(case, derivation)
        return expr, derivation

    def derive_program(self, case: Case, fault_tree: FaultTree, portable: bool = False) -> Program:
        """The fastest program for the case's measure. A `portable` one suits any language."""
        builder = start_program(case, fault_tree)
        builder.is_portable = portable
        derive = self.program or self.closed_form
        expr = _measure(derive, trip_probability_in_floats, case, fault_tree, builder)
        return builder.program(expr)

    def derive_written_program(self, case: Case, fault_tree: FaultTree) -> Program | None:
        """The program for a calculator that people read; None if the method has no such form."""
        if self.written_program is None:
            return None
        derivation = _start(Derivation, case, fault_tree)
        derive = self.written_program
        expr = _measure(derive, trip_probability_in_floats, case, fault_tree, derivation)
        conditions = tuple(derivation.conditions)
        return Program(derivation.definitions, expr, (), conditions, derivation.meanings)

    def serves_as_code(self, measure: Measure, closed_form: tuple[sp.Expr, ...]) -> bool:
        """Whether a closed form, given as its result and its definitions, needs no program."""
        is_safe = self.program is None or self.closed_form_is_safe
        is_elementary = not any(expr.has(sp.Sum, sp.Integral) for expr in closed_form)
        return is_safe and is_elementary and measure.name != "pfs"


def start_program(case: Case, fault_tree: FaultTree) -> ProgramBuilder:
    """A builder whose steps may use the model's own definitions."""
    return _start(ProgramBuilder, case, fault_tree)


def _start(kind: type[_AnyDerivation], case: Case, fault_tree: FaultTree) -> _AnyDerivation:
    """A derivation that holds the model's own definitions, and avoids the user's names."""
    return kind(
        reserved=case.interface.catalog,
        definitions={**case.interface.derived, **fault_tree.definitions},
        meanings=dict(fault_tree.meanings),
        of_voting=case.voting is not None,
    )


def _measure(
    derive: Callable[[Case, FaultTree, _AnyDerivation], sp.Expr],
    pfs_of_trips: Callable[[sp.Expr], sp.Expr],
    case: Case,
    fault_tree: FaultTree,
    derivation: _AnyDerivation,
) -> sp.Expr:
    """Run one of a method's functions. For pfs, ask it for the trip rate and go on from there."""
    if case.measure.name != "pfs":
        return derive(case, fault_tree, derivation)
    rate = derive(replace(case, measure=MEASURES["str"]), fault_tree, derivation)
    trips = expected_trips(rate, longest_period(case), derivation)
    if case.voting and case.parts[0].options["variant"] == "printed":
        return printed_trip_probability(trips, case.voting.n)
    return pfs_of_trips(trips)


def longest_period(case: Case) -> sp.Expr | None:
    """The time over which pfs is averaged, whichever components give it; None if none does."""
    given = (one.inputs["pfs_period"] for one in case.parts if "pfs_period" in one.inputs)
    periods = list(dict.fromkeys(given))
    if not periods:
        return None
    return periods[0] if len(periods) == 1 else sp.Max(*periods, evaluate=False)


def extras_of(case: Case) -> set[str]:
    """The extra settings that the case has, which only some methods know."""
    found = {component.diagnostic_vote for component in case.parts if component.diagnostic_vote}
    for group in nodes_of(case.model):
        if isinstance(group, ResolvedGroup) and group.factors:
            found.add(group.factors.kind)
    for component in case.parts:
        if instants_among(component.inputs):
            found.add("test_times")
        for name in EXTRAS:
            is_chosen = name in OPTIONS and component.options[name] != DEFAULT_OPTIONS[name]
            if is_chosen or name in component.inputs:
                is_astray = name in _OF_SWITCH_OVER and not component.diagnostic_vote
                found.add(f"{name} without 1oo2D" if is_astray else name)
    return found
