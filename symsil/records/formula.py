"""A derived formula, with the steps and the assumptions that go with it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple, Protocol, Self, TypeVar

import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.records.calculus import Differentiation, FirstTerms, Operation, Truncation
from symsil.records.expressions import Definitions, expanded_definitions
from symsil.records.general_voting import GeneralVoting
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


class LeadingTerms(NamedTuple):
    """The leading terms of a result that has no closed form, and that result."""

    terms: sp.Expr
    result: sp.Expr
    definitions: Definitions


@dataclass(frozen=True)
class ValidRange:
    """How far a formula stays near the exact value, as `Formula.valid_range` gives it.

    Attributes:
        tolerance: The relative error against `exact`, such as 0.05.
        limit: The highest load for which the error is within that. It is rounded down, and is 0
            if there is no such load.
        load: The largest rate times down time of a component, as an expression. It is None for a
            structure whose values are all known, where `limit` is a factor on all its rates.
        text: The range as a sentence, with the values for which it holds.
    """

    tolerance: float
    limit: float
    load: sp.Expr | None
    text: str

    def __str__(self) -> str:
        if self.load is not None and " a load " in self.text:
            return f"{self.text} That load is {self.load}."
        return self.text


@dataclass(frozen=True, repr=False, eq=False)
class Formula:
    """A closed form with its derivation, as `symsil.derive` returns it.

    Pass it to `latex`, `code`, `lambdify`, `workbook` or `verify`. `print` shows it as text, and
    Jupyter typesets it. For numbers use symsil's `lambdify` and not SymPy's, as an exact closed
    form cancels in floating point. Its methods `subs`, `diff` and `series` each give a Formula.

    Do not differentiate `expr` alone. SymPy takes the names of the definitions in it for
    constants, so the result lacks terms, or is 0. Use `diff`, or give SymPy `expanded()`.

    Attributes:
        expr: The SymPy expression, in the parameters and the definitions. Times are in hours,
            and rates are per hour.
        definitions: The named intermediates as {name: expression}, each in terms of earlier
            ones. Fixed values are among them. Their names are notation, and may change.
        parameters: The symbols that stay free, by name. Those that you gave are your own objects,
            with their assumptions, and the others are plain.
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
    operations: tuple[Operation, ...] = ()
    """The derivatives and series that lead from the measure to this formula, in their order."""
    operand: "Formula | None" = None
    """The formula of the measure itself, to which the operations were applied."""
    no_code: str = ""
    """Why no calculator can be made of it, if none can."""
    own_symbols: Mapping[sp.Symbol, sp.Symbol] = field(default_factory=dict)
    """The user's symbols that stand in the public fields, by the plain ones of the later stages."""
    derive_again: "DeriveAgain | None" = None
    """Derives the same measure of the same model, from another `keep` and other settings."""
    general: GeneralVoting | None = None
    """Set where k or n is a symbol. `model` is then a fixed voting that stands in for it."""
    remarks: tuple[str, ...] = ()
    """Sentences that are printed with the equations, such as the key to a chain's states."""
    leading: LeadingTerms | None = None
    case: object = None
    derivation: object = None
    """The Case that it was derived from and its Derivation, for its next term and its range."""

    def expanded(self) -> sp.Expr:
        """Return `expr` with the definitions substituted, so in the parameters alone."""
        return self.expr.xreplace(expanded_definitions(self.definitions))

    def _printed_steps(self) -> tuple[Step, ...]:
        """The steps with those that are worked out only for print, as they take time."""
        return self.steps

    def __repr__(self) -> str:
        return f"<Formula {self.measure} of {self.target} by {self.method}: {self.expr}>"


class DeriveAgain(Protocol):
    """Gives a formula with its warnings."""

    def __call__(
        self, keep: Iterable[str] | None, given: Mapping[str, object], other_model: object = None
    ) -> tuple[Formula, tuple[str, ...]]: ...


AnyFormula = TypeVar("AnyFormula", bound=Formula)


def with_symbols(formula: AnyFormula, symbols: Mapping[sp.Symbol, sp.Symbol]) -> AnyFormula:
    """The formula with other symbols of the same names in its public fields."""

    def swapped(expr: sp.Expr) -> sp.Expr:
        return sp.S(expr).xreplace(symbols)

    return replace(
        formula,
        expr=swapped(formula.expr),
        definitions={swapped(name): swapped(value) for name, value in formula.definitions.items()},
        parameters={name: swapped(symbol) for name, symbol in formula.parameters.items()},
        steps=tuple(
            Step(step, *(tuple(map(swapped, equation)) for equation in step.equations))
            for step in formula.steps
        ),
    )


@lru_cache(maxsize=16)
def _in_plain_symbols(formula: Formula) -> Formula:
    plain = {own: symbol for symbol, own in formula.own_symbols.items()}
    return replace(with_symbols(formula, plain), own_symbols={})


def leading_terms_of(formula: Formula) -> sp.Expr | None:
    """The leading terms beside a matrix exponential; None too if the formula has since changed."""
    leading = formula.leading
    if leading is None or leading.result != formula.expr:
        return None
    definitions = leading.definitions.items()
    is_same = all(formula.definitions.get(name) == value for name, value in definitions)
    return leading.terms if is_same else None


def printed_steps(formula: Formula) -> tuple[Step, ...]:
    """The steps that a reader is shown: the derivation, and then how far the formula holds."""
    return formula._printed_steps()


def has_integral(formula: Formula) -> bool:
    """Whether the formula or one of its definitions holds an integral that is not solved."""
    return any(expr.has(sp.Integral) for expr in (formula.expr, *formula.definitions.values()))


def is_series(formula: Formula) -> bool:
    """Whether the formula is a series that was cut short, or the derivative of one."""
    return any(isinstance(operation, Truncation | FirstTerms) for operation in formula.operations)


def differentiated_by(formula: Formula) -> list[str]:
    """The names of the parameters by which the measure was differentiated, in their order."""
    return [one.name for one in formula.operations if isinstance(one, Differentiation)]


def hours_of(formula: Formula, of_measure: int) -> int | None:
    """The power of time in the result, from its measure's. None if a symbol's is not known."""
    powers = [formula.interface.catalog[name].kind.hours for name in differentiated_by(formula)]
    return None if None in powers else of_measure - sum(filter(None, powers))


def in_one_order(formula: Formula) -> Formula:
    """The formula with its closed form as code, if only the order of the tests called for more.

    Its calculators then refuse any other order.
    """
    takes_any_order = formula.numeric is not None and bool(formula.numeric.waives)
    if takes_any_order and formula.method == "simplified" and formula.measure != "pfs":
        return formula if has_integral(formula) else replace(formula, numeric=None)
    return formula


def require_formula(formula: object) -> Formula:
    """Return the argument of a public function if it is a Formula, and refuse it if not.

    The result is in plain symbols, which are all that the later stages know.
    """
    if not isinstance(formula, Formula):
        raise SymsilError(f"{quote(formula)} is not a formula: pass what symsil.derive returns")
    return _in_plain_symbols(formula) if formula.own_symbols else formula
