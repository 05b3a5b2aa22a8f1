"""The records that pass between the stages: model, derive, verify, emit."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Self

import sympy as sp
from sympy.core.function import AppliedUndef

Definitions = Mapping[sp.Expr, sp.Expr]
"""Named intermediates, each in terms of earlier ones. A name is a Symbol, or a function such as
t_0(m) where it depends on the index of a sum."""


class Step(str):
    """One sentence of a derivation, with the equations (left, right) that go with it."""

    equations: tuple[tuple[sp.Expr, sp.Expr], ...]

    def __new__(cls, text: str, *equations: tuple[sp.Expr, sp.Expr]) -> Self:
        step = super().__new__(cls, text)
        step.equations = equations
        return step


@dataclass(frozen=True)
class Condition:
    """What must hold for a formula to apply: `left` is at most, or a multiple of, `right`."""

    left: sp.Expr
    relation: Literal["at most", "multiple of"]
    right: sp.Expr
    complaint: str


@dataclass(frozen=True)
class Argument:
    """A parameter of a calculator, and what happens when a caller leaves it out."""

    name: str
    default: sp.Expr | None = None
    warning: str | None = None
    needed_by: sp.Expr = sp.S.Zero
    """The default holds only where this rate is 0."""


@dataclass(frozen=True)
class Interface:
    """What a calculator takes, what was fixed when it was derived, and what it refuses."""

    arguments: tuple[Argument, ...]
    constants: Definitions
    conditions: tuple[Condition, ...]


class Series(NamedTuple):
    """Reveal times first, first + every, ..., in 1/resolution of the interval of one test."""

    test: int
    first: int
    every: int


@dataclass(frozen=True)
class TimeAverage:
    """Means over a test calendar, of functions of the time since each mode was last revealed."""

    intervals: tuple[sp.Expr, ...]
    """Shortest first; the calendar repeats after the last."""
    resolution: int
    ages: Mapping[sp.Symbol, tuple[Series, ...]]
    steps: Definitions
    means: Definitions
    decay: sp.Expr
    """No exponential in the integrands falls faster than at this rate."""
    degree: int
    """The integrands start out as polynomials in time of at most this degree."""
    first_piece_only: bool
    """Every piece between two tests gives the same mean."""


@dataclass(frozen=True)
class Program:
    """A formula as code runs it: `steps`, then `average`, then `expr`."""

    steps: Definitions
    expr: sp.Expr
    average: TimeAverage | None = None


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
    inputs: Mapping[str, sp.Expr]
    """Each quantity of the model, in the parameters and the interface's constants."""
    interface: Interface
    provisos: tuple[str, ...] = ()
    """The assumptions that are particular to this formula: its defaults and its conditions."""
    meanings: Mapping[sp.Expr, str] = field(default_factory=dict)
    numeric: Program | None = None
    """A subtraction-free second form, where `expr` itself would not do for code."""

    def expanded(self) -> sp.Expr:
        """`expr` with the definitions substituted, so in the parameters alone."""
        resolved: dict[sp.Expr, sp.Expr] = {}
        for name, value in self.definitions.items():
            resolved[name] = value.xreplace(resolved)
        return self.expr.xreplace(resolved)

    def __repr__(self) -> str:
        return f"<Formula {self.measure} of {self.target} by {self.method}: {self.expr}>"


def names_in(*exprs: sp.Expr) -> set[sp.Expr]:
    """The parameters and intermediates that the expressions mention."""
    return {name for expr in exprs for name in expr.atoms(sp.Symbol, AppliedUndef)}


def needed(definitions: Definitions, results: Iterable[sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    """Those definitions on which the results depend, in their order."""
    wanted = names_in(*results)
    for name in reversed(list(definitions)):
        if name in wanted:
            wanted |= names_in(definitions[name])
    return {name: value for name, value in definitions.items() if name in wanted}
