"""The layout that all printers share: the order of terms, fractions, signs and brackets.

SymPy's printers order terms alphabetically and spread (λτ)² into λ²τ², so formulas would not
look like the ones that engineers know. A printer fills in its own spelling of each piece.
"""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from symsil.errors import SymsilError
from symsil.records.expressions import (
    AtTime,
    CycleMean,
    Partial,
    StaggeredFactor,
    Stirling,
    UnitMean,
    names_in,
)
from symsil.typeset.notation import is_rate, is_time, name_of, rank, spelling

_COUNTS = ("n", "m", "k", "h", "j", "i")
"""The symbols that count channels, in the order of n - k + 1 and n - j + i."""
_STEP = sp.Symbol("m", integer=True)
"""The index of a sum over steps of time."""


class InOrder(sp.Add):  # type: ignore[misc]
    """A sum whose terms are printed as they are given. Make it with `evaluate=False`."""


class Quotient(NamedTuple):
    """A product's factors above and below the line."""

    above: list[sp.Expr]
    below: list[sp.Expr]


class _Term(NamedTuple):
    """A product as its signed number and its other factors."""

    number: sp.Rational
    factors: list[sp.Expr]


class Printer(ABC):
    """Turns an expression into a string, and refuses a node that its language cannot express."""

    language: ClassVar[str]
    times: ClassVar[str]
    minus: ClassVar[str] = "-"
    infinity: ClassVar[str]
    partial: ClassVar[str] = "∂"
    partial_quotient: ClassVar[str] = "{}/{}"

    @abstractmethod
    def symbol(self, name: str) -> str:
        """A symbol by its name."""

    @abstractmethod
    def power(self, base: str, exponent: str) -> str:
        """A power, from its printed base and exponent."""

    @abstractmethod
    def call(self, function: str, arguments: Sequence[sp.Expr]) -> str | None:
        """A function by its SymPy name; None if the language has no such thing."""

    def bracket(self, text: str) -> str:
        return f"({text})"

    def fraction(self, above: list[sp.Expr], below: list[sp.Expr]) -> str:
        """A fraction, from the factors above and below the line."""
        divisor = self.product(below)
        return f"{self.product(above)}/{self.bracket(divisor) if len(below) > 1 else divisor}"

    def __call__(self, expr: sp.Expr) -> str:
        return " ".join(self.terms(expr))

    def terms(self, expr: sp.Expr) -> list[str]:
        """The terms of a sum, each after the first with its sign."""
        parts: list[str] = []
        for term in self.ordered(sp.S(expr)):
            negative = is_negative(term)
            text = self._unsigned(term)
            if parts:
                parts.append(f"{self.minus if negative else '+'} {text}")
            else:
                parts.append(self.minus + text if negative else text)
        return parts

    def ordered(self, expr: sp.Expr) -> Sequence[sp.Expr]:
        """The terms of a sum, in the order in which they are written."""
        return _ordered_terms(expr)

    def product(self, factors: Sequence[sp.Expr]) -> str:
        """Factors side by side, with sums in brackets."""
        texts = [self.bracket(self(f)) if f.is_Add else self._factor(f) for f in factors]
        return self.times.join(texts) or "1"

    def condition(self, relation: sp.Rel) -> str:
        """When a case holds, such as k < n."""
        return f"{self(relation.lhs)} {relation.rel_op.replace('==', '=')} {self(relation.rhs)}"

    def _unsigned(self, term: sp.Expr) -> str:
        """A term without its sign."""
        if term is sp.oo:
            return self.infinity
        above, below = self.parts(term)
        return self.fraction(above, below) if below else self.product(above)

    def parts(self, term: sp.Expr) -> Quotient:
        """A product's factors above and below the line, in order and without its sign."""
        number, factors = _coefficient(term)
        above, below = [], []
        for factor in factors:
            base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
            if (exponent.is_Rational and exponent < 0) or _is_count(-exponent, alone=True):
                below.append(base**-exponent)
            else:
                above.append(factor)
        return Quotient(_arranged(abs(number.p), above), _arranged(number.q, below))

    def _partial(self, quantity: sp.Expr, *variables: sp.Expr) -> str:
        """A partial derivative, as in ∂²PFD/∂τ²."""
        order = len(variables)
        sign = self.partial if order == 1 else self.power(self.partial.strip(), str(order))
        below = (self.partial + self(one**count) for one, count in Counter(variables).items())
        return self.partial_quotient.format(sign + self(quantity), "".join(below))

    def _factor(self, factor: sp.Expr) -> str:
        """One factor that is no sum: a number, a symbol, a power or a function."""
        if factor.is_Integer:
            return str(factor)
        if factor.is_Symbol:
            return self.symbol(factor.name)
        if factor.func == Partial:
            return self._partial(*factor.args)
        if isinstance(factor, AppliedUndef) and factor.func not in (CycleMean, AtTime, UnitMean):
            return self.symbol(name_of(factor)) + f"({', '.join(map(self, factor.args))})"
        if factor.is_Pow and factor.exp == sp.S.Half:
            return self.call("sqrt", [factor.base]) or ""
        if factor.is_Pow:
            base = self(factor.base)
            whole = factor.base.is_Integer and factor.base > 0
            plain = whole or factor.base.is_Symbol or isinstance(factor.base, AppliedUndef)
            return self.power(base if plain else self.bracket(base), self(factor.exp))
        if isinstance(factor, sp.factorial):
            count = factor.args[0]
            return f"{self(count) if count.is_Atom else self.bracket(self(count))}!"
        if isinstance(factor, Stirling):
            return f"c({', '.join(map(self, factor.args))})"
        text = self.call(type(factor).__name__, factor.args)
        if text is None:
            raise SymsilError(f"{self.language} cannot express {type(factor).__name__}")
        return text


def decimal(number: sp.Expr | Fraction | float) -> str:
    """A value as its shortest decimal: 0.05, 8760, 3.9e-8."""
    text = repr(float(number)).removesuffix(".0")
    mantissa, _, exponent = text.partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else text


def _arranged(number: int, factors: list[sp.Expr]) -> list[sp.Expr]:
    """Put a number and factors in a textbook's order, with λⁿ·τⁿ gathered into (λτ)ⁿ."""
    factors = sorted(factors, key=_factor_key)
    powers = dict(factor.as_base_exp() for factor in factors)
    rate, time = next(filter(is_rate, powers), None), next(filter(is_time, powers), None)
    if rate is not None and time is not None:
        power = powers[rate]
        if power == powers[time] and power.is_Integer and power > 1:
            others = [f for f in factors if f.as_base_exp()[0] not in (rate, time)]
            factors = [*others, sp.Pow(sp.Mul(rate, time), power, evaluate=False)]
    return factors if number == 1 else [sp.Integer(number), *factors]


def _coefficient(term: sp.Expr) -> _Term:
    """Split a product into its number and the rest, without multiplying anything out."""
    number = sp.S.One
    factors: list[sp.Expr] = []
    for factor in sp.Mul.make_args(term):
        if factor.is_Mul:
            inner, rest = _coefficient(factor)
            number, factors = number * inner, factors + rest
        elif factor.is_Rational or factor.is_Float:
            number *= sp.Rational(str(factor))
        else:
            factors.append(factor)
    return _Term(number, factors)


def is_negative(term: sp.Expr) -> bool:
    """Whether a term is written with a minus sign."""
    return bool(_coefficient(term).number < 0)


def _is_count(expr: sp.Expr, alone: bool = False) -> bool:
    """Whether an expression is made of k, n, m and indices, or with `alone` is one of them."""
    if not (expr.is_Symbol or (expr.is_Add and not alone)):
        return False
    names = [term.as_coeff_Mul()[1] for term in sp.Add.make_args(expr) if not term.is_Number]
    return all(name.is_Symbol and name.name in _COUNTS and name != _STEP for name in names)


def runs_over_channels(factor: sp.Expr) -> bool:
    """Whether a factor is a sum or a product whose index counts channels."""
    return isinstance(factor, sp.Sum | sp.Product) and _is_count(factor.limits[0][0])


def _count_places(term: sp.Expr) -> list[int]:
    return sorted(_COUNTS.index(one.name) for one in term.free_symbols)


def _factor_key(factor: sp.Expr) -> tuple[Any, ...]:
    """The sort key of a factor: λ_ind first; brackets of exponentials, then sums, last."""
    base = factor.base if factor.is_Pow else factor
    ranks = sorted(map(rank, names_in(base)))
    # A sign, a count, and then the number of ways.
    if base == -1:
        return (-4,)
    if _is_count(base) or (base.is_Integer and _is_count(factor.as_base_exp()[1])):
        return (-3, ranks)
    if isinstance(base, sp.binomial | sp.factorial | Stirling):
        return (-2, isinstance(base, Stirling), ranks)
    if base.func == StaggeredFactor:
        return (-1.5,)
    if isinstance(base, sp.Sum | sp.Product | sp.Integral | AppliedUndef) and len(base.args) > 1:
        return (2, ranks)
    if base.is_Add and base.has(sp.exp):
        return (1, len(ranks), ranks)
    if base.is_Symbol and spelling(base.name).base == "lambda_ind":
        return (-1,)
    # A bracket stands where its last symbol would: (1 - β) first, and (τ/2 + MRT) last.
    return (0, ranks[-1:], not base.is_Atom, ranks)


def _ordered_terms(expr: sp.Expr) -> list[sp.Expr]:
    """The terms of a sum in a textbook's order, with a positive one first."""
    terms = list(sp.Add.make_args(expr))
    if len(terms) == 1 or isinstance(expr, InOrder):
        return terms
    constant = next((term for term in terms if term.is_Number), None)
    ascending = constant is not None and constant > 0 and not expr.has(_STEP)
    if _is_count(expr):
        terms.sort(key=lambda term: [term.is_Number, _count_places(term)])
    else:
        terms.sort(key=lambda term: _term_key(term, ascending))
    first_positive = next((term for term in terms if not is_negative(term)), terms[0])
    terms.remove(first_positive)
    return [first_positive, *terms]


def _term_key(term: sp.Expr, ascending: bool) -> tuple[Any, ...]:
    """The sort key of a term in a sum.

    1 + r + r² ascends; otherwise the first symbol's power descends, as in x² + 3xQ + 3Q².
    """
    if term.is_Number:
        return (-1 if ascending else 1,)
    powers = {}
    for factor in _coefficient(term).factors:
        base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
        for name in names_in(base):
            powers[name] = abs(int(exponent)) if exponent.is_Integer else 1
    heads = {name: spelling(name_of(name)).head for name in powers}
    # Terms are told apart by what they are about: G_j, an interval, a rate; not by coefficients.
    about = [name for name in powers if heads[name] == "G"]
    about = about or [name for name in powers if heads[name] != "C" and rank(name).family > 0]
    if any(map(is_time, about)) and not any(map(is_rate, about)):
        last_family = max(rank(name).family for name in about)
        about = [name for name in about if rank(name).family == last_family]
    leading = [(rank(name), powers[name] if ascending else -powers[name]) for name in about]
    states = sum(1 for name in powers if re.fullmatch(r"x\d+", name_of(name)))
    decays = sorted(abs(_coefficient(power.exp).number) for power in term.atoms(sp.exp))
    return (0, states, sorted(leading), sorted(map(rank, powers)), decays)
