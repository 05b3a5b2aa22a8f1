"""A derived formula, with the steps and the assumptions that go with it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.records.expressions import Definitions, expanded_definitions
from symsil.records.interface import Interface
from symsil.records.origin import Origin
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
    """A closed form with its derivation, as `symsil.derive` returns it.

    Pass it to `latex`, `code`, `lambdify`, `workbook` or `verify`. `print` shows it as text, and
    Jupyter typesets it. For numbers use symsil's `lambdify` and not SymPy's, as an exact closed
    form cancels in floating point.

    Attributes:
        expr: The SymPy expression, in the parameters and the definitions. Times are in hours,
            and rates are per hour.
        definitions: The named intermediates as {name: expression}, each in terms of earlier
            ones. Fixed values are among them. Their names are notation, and may change.
        parameters: The symbols that stay free, by name.
        steps: The sentences of the derivation. Each has `.equations`, as (left, right) pairs.
        assumptions: The sentences that say when the formula holds, and which defaults shaped it.
        source: Where the method comes from.
        target: The voting, or the name of the model.
        measure: The name of the measure, such as "pfd".
        method: The name of the method, such as "simplified".

    Example:
        >>> import symsil
        >>> formula = symsil.derive("1oo2", keep=["lambda_du", "tau"], beta=0)
        >>> formula.expanded()
        lambda_du**2*tau**2/3
        >>> list(formula.parameters)
        ['lambda_du', 'tau']
    """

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
    origin: Origin
    """What the user wrote, from which verification starts."""
    provisos: tuple[str, ...] = ()
    """The assumptions that are particular to this formula: its defaults and its conditions."""
    meanings: Mapping[sp.Expr, str] = field(default_factory=dict)
    """What each definition stands for, in words."""
    numeric: Program | None = None
    """A subtraction-free second form, where `expr` itself would not do for code."""
    written: Program | None = None
    """The program for a calculator that people read, where that is not the fastest one."""
    solves_chains: bool = False
    """Whether it solves Markov chains: the user's own, or those that its method generates."""

    def expanded(self) -> sp.Expr:
        """Return `expr` with the definitions substituted, so in the parameters alone."""
        return self.expr.xreplace(expanded_definitions(self.definitions))

    def __repr__(self) -> str:
        return f"<Formula {self.measure} of {self.target} by {self.method}: {self.expr}>"


def has_integral(formula: Formula) -> bool:
    """Whether the formula or one of its definitions holds an integral that is not solved."""
    return any(expr.has(sp.Integral) for expr in (formula.expr, *formula.definitions.values()))


def require_formula(formula: object) -> Formula:
    """Return the argument of a public function if it is a Formula, and refuse it if not."""
    if not isinstance(formula, Formula):
        raise SymsilError(f"{quote(formula)} is not a formula: pass what symsil.derive returns")
    return formula
