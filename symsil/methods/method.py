"""What every method provides."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import sympy as sp

from symsil.algebra.ledger import Ledger
from symsil.formula import Program
from symsil.model.case import Case
from symsil.model.events import System
from symsil.model.measures import BASIC
from symsil.model.system import build_system


@dataclass(frozen=True)
class Method:
    """One way from a case to a formula."""

    name: str
    source: str
    derive: Callable[[Case, System, Ledger], sp.Expr]
    assumptions: Callable[[Case, System], list[str]]
    objection: Callable[[Case, System], str | None] = lambda case, system: None
    """What in the case the method does not cover."""
    measures: tuple[str, ...] = BASIC
    knows_crews: bool = False
    options: Mapping[str, str] = field(default_factory=dict)
    """Defaults of its own."""
    credit_without_redundancy: bool = False
    """Whether beta lowers the result where one failure is enough."""
    safe_as_written: bool = False
    """Whether the closed form, where it holds no sum or integral, can serve as code."""
    warning: str | None = None

    def system(self, case: Case) -> System:
        return build_system(case, self.credit_without_redundancy)

    def objection_to(self, case: Case) -> str | None:
        if case.measure.name not in self.measures:
            return f"the measure {case.measure.name}"
        if not self.knows_crews and any(
            part.options["crews"] != "unlimited" for part in case.parts
        ):
            return "a limited number of repair crews"
        return self.objection(case, self.system(case))

    def ledger(self, case: Case, system: System, for_code: bool) -> Ledger:
        """A ledger that starts with the model's own definitions and conditions."""
        return Ledger(
            reserved=case.interface.catalog,
            for_code=for_code,
            definitions={**case.interface.derived, **system.definitions},
            meanings=dict(system.meanings),
            conditions=list(system.conditions),
        )

    def program(self, case: Case, system: System) -> Program:
        ledger = self.ledger(case, system, for_code=True)
        expr = self.derive(case, system, ledger)
        return Program(ledger.definitions, expr, tuple(ledger.averages))
