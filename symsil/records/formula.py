"""The records that pass between the stages: model, derive, verify, emit."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.records.expressions import Definitions, expanded_definitions
from symsil.records.interface import Interface
from symsil.records.program import Program
from symsil.records.resolved import ResolvedChain, ResolvedComponent, ResolvedGroup


class Step(str):
    """One sentence of a derivation, with the equations (left, right) that go with it."""

    equations: tuple[tuple[sp.Expr, sp.Expr], ...]

    def __new__(cls, text: str, *equations: tuple[sp.Expr, sp.Expr]) -> Self:
        step = super().__new__(cls, text)
        step.equations = equations
        return step


@dataclass(frozen=True, repr=False, eq=False)
class Formula:
    """A derived formula. Its LaTeX, its calculators and its tables are all printed from this."""

    target: str
    measure: str
    method: str
    expr: sp.Expr
    definitions: Definitions
    parameters: Mapping[str, sp.Symbol]
    steps: tuple[Step, ...]
    assumptions: tuple[str, ...]
    source: str
    # The fields below serve the later stages and are not part of the public interface.
    options: Mapping[str, str]
    model: ResolvedComponent | ResolvedGroup | ResolvedChain
    is_voting: bool
    interface: Interface
    provisos: tuple[str, ...] = ()
    """The assumptions that are particular to this formula: its defaults and its conditions."""
    meanings: Mapping[sp.Expr, str] = field(default_factory=dict)
    numeric: Program | None = None
    """A subtraction-free second form, where `expr` itself would not do for code."""
    written: Program | None = None
    """The program for a calculator that people read, where that is not the fastest one."""

    def expanded(self) -> sp.Expr:
        """`expr` with the definitions substituted, so in the parameters alone."""
        return self.expr.xreplace(expanded_definitions(self.definitions))

    def __repr__(self) -> str:
        return f"<Formula {self.measure} of {self.target} by {self.method}: {self.expr}>"


def has_integral(formula: Formula) -> bool:
    return any(expr.has(sp.Integral) for expr in (formula.expr, *formula.definitions.values()))


def require_formula(formula: object) -> Formula:
    if not isinstance(formula, Formula):
        raise SymsilError(f"{quote(formula)} is not a formula: pass what symsil.derive returns")
    return formula
