"""What every method provides."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from symsil.algebra.assembly import trip_probability
from symsil.algebra.derivation import Derivation
from symsil.fault_tree.building import build_fault_tree
from symsil.fault_tree.events import FaultTree
from symsil.quantities.measures import BASIC, MEASURES, Measure
from symsil.quantities.parameters import DEFAULT_OPTIONS, EXTRAS, OPTIONS
from symsil.records.program import Program
from symsil.resolve.case import Case


@dataclass(frozen=True)
class Method:
    """One way from a case to a formula."""

    name: str
    source: str
    derive: Callable[[Case, FaultTree, Derivation], sp.Expr]
    assumptions: Callable[[Case, FaultTree], list[str]]
    objection: Callable[[Case, FaultTree], str | None] = lambda case, fault_tree: None
    """What in the case the method does not cover."""
    measures: tuple[str, ...] = BASIC
    takes: tuple[str, ...] = ()
    """Which of the extra settings it knows; also "1oo2D"."""
    leaves_out: str = "nothing"
    benchmark: str = "exact"
    """The method that it approximates."""
    also_keeps: tuple[str, ...] = ()
    drops: tuple[str, ...] = ()
    """How its default `keep` differs from the usual one."""
    spurious_options: Mapping[str, str] = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)
    """Defaults of its own."""
    credit_without_redundancy: bool = False
    """Whether beta lowers the result where one failure is enough."""
    causes_as_published: bool = False
    """Whether unlike members share the mean of all their rates, and not of the highest."""
    safe_as_written: bool = False
    """Whether the closed form, where it holds no sum or integral, can serve as code."""
    warning: str | None = None
    own_model: Callable[[Case], str | None] = lambda case: None
    """How it models the case differently from its benchmark, which is then no more accurate."""

    def fault_tree(self, case: Case) -> FaultTree:
        return build_fault_tree(case, self.credit_without_redundancy, self.causes_as_published)

    def objection_to(self, case: Case) -> str | None:
        name = case.measure.name
        if ("str" if name == "pfs" else name) not in self.measures:
            return f"the measure {name}"
        if extras := sorted(extras_of(case) - set(self.takes)):
            return ", ".join(extras)
        return self.objection(case, self.fault_tree(case))

    def defaults(self, measure: Measure) -> Mapping[str, str]:
        return self.spurious_options if measure.spurious else self.options

    def formula(self, case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
        """Any method that gives a trip rate gives pfs too."""
        if case.measure.name != "pfs":
            return self.derive(case, fault_tree, derivation)
        rate = self.derive(replace(case, measure=MEASURES["str"]), fault_tree, derivation)
        given = case.parts[0]
        printed = (
            given.options["variant"] == "printed" and case.voting is not None and case.voting.n
        )
        return trip_probability(rate, _longest_period(case), derivation, printed)

    def derivation(self, case: Case, fault_tree: FaultTree, for_code: bool) -> Derivation:
        """A ledger that starts with the model's own definitions and conditions."""
        return Derivation(
            reserved=case.interface.catalog,
            for_code=for_code,
            definitions={**case.interface.derived, **fault_tree.definitions},
            meanings=dict(fault_tree.meanings),
            conditions=list(fault_tree.conditions),
        )

    def program(self, case: Case, fault_tree: FaultTree) -> Program:
        derivation = self.derivation(case, fault_tree, for_code=True)
        expr = self.formula(case, fault_tree, derivation)
        added = derivation.conditions[len(fault_tree.conditions) :]
        return Program(derivation.definitions, expr, tuple(derivation.averages), tuple(added))


def _longest_period(case: Case) -> sp.Expr | None:
    """The time over which pfs is averaged. It belongs to the function, whichever part gives it."""
    periods = list(
        dict.fromkeys(p.inputs["pfs_period"] for p in case.parts if "pfs_period" in p.inputs)
    )
    return sp.Max(*periods, evaluate=False) if len(periods) > 1 else next(iter(periods), None)


def extras_of(case: Case) -> set[str]:
    """The extra settings that the case has."""
    found = {"1oo2D"} if case.voting and case.voting.diagnostic else set()
    for part in case.parts:
        found |= {name for name in EXTRAS if name in part.inputs}
        found |= {
            name
            for name in EXTRAS
            if name in OPTIONS and part.options[name] != DEFAULT_OPTIONS[name]
        }
    return found
