"""The records that pass between the stages: model, derive, verify, emit."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Self

import sympy as sp
from sympy.core.function import AppliedUndef

Definitions = Mapping[sp.Expr, sp.Expr]
"""Named intermediates, each in terms of earlier ones. A name is a Symbol, or a function such as
t_0(m) where it depends on the index of a sum or on time."""


class Step(str):
    """One sentence of a derivation, with the equations (left, right) that go with it."""

    equations: tuple[tuple[sp.Expr, sp.Expr], ...]

    def __new__(cls, text: str, *equations: tuple[sp.Expr, sp.Expr]) -> Self:
        step = super().__new__(cls, text)
        step.equations = equations
        return step


Relation = Literal["at most", "below", "multiple of"]


@dataclass(frozen=True)
class Condition:
    """What a formula needs: `left` is at most, below or a multiple of `right`."""

    left: sp.Expr
    relation: Relation
    right: sp.Expr
    complaint: str
    decides: bool = False
    """Values that break it are sound, but they call for another formula."""


@dataclass(frozen=True)
class Kind:
    """A kind of quantity, with its legal range."""

    noun: str
    unit: str
    hours: int | None
    """The power of time in its dimension, where that is known."""
    highest: float
    example: str
    may_be_zero: bool = True

    @property
    def label(self) -> str:
        """What stands beside an input: its unit, or a share's range."""
        return self.unit or "0 to 1" * (self.highest == 1)


@dataclass(frozen=True)
class Parameter:
    """What a symbol stands for."""

    name: str
    kind: Kind
    meaning: str
    role: str = ""
    """Its name in the table of parameters, where it plays one of those roles."""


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
    derived: Definitions
    """Quantities of the model that the user gave in terms of others."""
    conditions: tuple[Condition, ...]
    catalog: Mapping[str, Parameter]
    """Every argument, constant and derived quantity."""


@dataclass(frozen=True, eq=False)
class Part:
    """A component, with an expression for each of its quantities.

    Its betas, `testing` and `replacement` are those that hold in the nearest group that copies
    it. An interval that plays no part is absent.
    """

    name: str
    key: str
    """The name as an identifier."""
    inputs: Mapping[str, sp.Expr]
    options: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Vote:
    """k of n members must work. An item that is a member twice is one physical item."""

    name: str
    key: str
    k: int
    n: int
    members: "tuple[Part | Vote, ...]"
    copies: bool
    """The group holds n copies of its one member."""
    series: bool
    """A chain of parts, and no vote: any one of them trips it."""
    inputs: Mapping[str, sp.Expr]
    """Its betas. The components that it is the nearest to copy carry their own."""
    options: Mapping[str, str]

    def order(self, spurious: bool) -> int:
        """How many members must fail to trip the group, or else to defeat it."""
        return 1 if self.series else self.k if spurious else self.n - self.k + 1


class Series(NamedTuple):
    """Reveal times `every` apart, one of them at `first`, that start anew after each `period`."""

    first: sp.Expr
    every: sp.Expr
    period: sp.Expr


class Clock(NamedTuple):
    """What a hidden mode waits for. Its age drops to 0 a `delay` after each reveal."""

    series: tuple[Series, ...]
    delay: sp.Expr


@dataclass(frozen=True, eq=False)
class Process:
    """A Markov chain, which starts in its first state."""

    states: tuple[str, ...]
    rates: Mapping[tuple[int, int], sp.Expr]
    weights: tuple[sp.Expr, ...]
    """How far each state counts as failed."""
    entries: tuple[sp.Expr, ...]
    """The rate at which each state enters failure, as far as a frequency counts it."""
    tests: tuple[tuple[Series, tuple[int, ...]], ...] = ()
    """When each takes place, and where it moves each state."""
    small: frozenset[sp.Symbol] = frozenset()
    """The failure rates."""
    proof_tests: tuple[Series, ...] | None = None
    """Those that end a hazard, if not every test does."""


# Two nodes for results that have no closed form. Q holds the rates between states, the column w
# what each state is worth, and each test is (first, every, period, targets, gains).
CycleMean = sp.Function("CycleMean")
"""CycleMean(Q, w, tests): the mean of p(t)·w over the settled test cycle."""
UnitMean = sp.Function("UnitMean")
"""UnitMean(f, u), for code: the integral of f over u from 0 to 1, where f may be steep at 0."""
AtTime = sp.Function("AtTime")
"""AtTime(Q, w, t): p(t)·w, from the first state."""


@dataclass(frozen=True)
class TimeAverage:
    """Means over a test calendar, of functions of the ages of hidden modes."""

    ages: Mapping[sp.Symbol, Clock]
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
    """A formula as code runs it. Its steps may use the means, and the averages the steps."""

    steps: Definitions
    expr: sp.Expr
    averages: tuple[TimeAverage, ...] = ()
    conditions: tuple[Condition, ...] = ()
    """Those that the method adds to the model's."""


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
    model: Part | Vote | Process
    is_voting: bool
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
    names, pending = set(), list(exprs)
    while pending:
        expr = pending.pop()
        if expr.is_Symbol or (isinstance(expr, AppliedUndef) and len(expr.args) == 1):
            names.add(expr)
        pending += expr.args
    return names


def needed(definitions: Definitions, results: Iterable[sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    """Those definitions on which the results depend, in their order."""
    wanted = names_in(*results)
    for name in reversed(list(definitions)):
        if name in wanted:
            wanted |= names_in(definitions[name])
    return {name: value for name, value in definitions.items() if name in wanted}


def has_integral(formula: Formula) -> bool:
    return any(expr.has(sp.Integral) for expr in (formula.expr, *formula.definitions.values()))
