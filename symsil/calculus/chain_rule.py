"""The chain rule through named intermediates: each of them gets a named derivative."""

from collections.abc import Callable
from functools import cache

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from symsil.errors import SymsilError
from symsil.records.expressions import (
    AtTime,
    CycleMean,
    DecayMean,
    Definitions,
    NonZero,
    UnitMean,
    names_in,
)


class NoDerivative(SymsilError):
    """A part of a formula has no derivative that symsil can write. The message says which."""


class ChainRule:
    """Differentiates expressions by one symbol, and adds to their definitions as it goes."""

    def __init__(
        self, variable: sp.Symbol, definitions: Definitions, name_for: Callable[[sp.Expr], sp.Expr]
    ) -> None:
        """`name_for` gives the name for the derivative of a definition."""
        self.variable, self.definitions, self._name_for = variable, dict(definitions), name_for
        self.given: dict[sp.Expr, Callable[[], sp.Expr]] = {}
        """What gives the derivative of a name, where its definition must not."""
        self.names: dict[sp.Expr, sp.Expr] = {}
        """The name of each derivative that has one, by the name that it is the derivative of."""
        self.of = cache(self._derivative)

    def tidied(self, value: sp.Expr) -> sp.Expr:
        """The form in which a definition's derivative is kept."""
        return value

    def _derivative(self, expr: sp.Expr) -> sp.Expr:
        if expr == self.variable:
            return sp.S.One
        if expr in self.given:
            return self.given[expr]()
        if expr in self.definitions:
            return self._named(expr, self.tidied(self.of(self.definitions[expr])))
        if expr.is_Atom:
            return sp.S.Zero
        if expr.func in (CycleMean, AtTime) or expr.is_Matrix:
            if self._varies(expr):
                raise NoDerivative("its chain is solved in numbers")
            return sp.S.Zero
        if expr.is_Add:
            return sp.Add(*map(self.of, expr.args))
        if expr.is_Mul:
            factors = expr.args
            return sp.Add(
                *(
                    sp.Mul(*factors[:place], self.of(factor), *factors[place + 1 :])
                    for place, factor in enumerate(factors)
                )
            )
        if isinstance(expr, sp.Sum | sp.Integral):
            return self._under_the_sign(expr)
        if isinstance(expr, sp.Product):
            return self._of_product(expr)
        if isinstance(expr, sp.Piecewise):
            return self._of_branches(expr)
        if all(self.of(operand) == 0 for operand in expr.args):
            return sp.S.Zero
        return self._of_function(expr)

    def _named(self, name: sp.Expr, value: sp.Expr) -> sp.Expr:
        """Define the derivative of a name, unless it is as short as a name."""
        if value.as_coeff_Mul()[1].is_Atom:
            return value
        self.names[name] = self._name_for(name)
        self.definitions[self.names[name]] = value
        return self.names[name]

    def _varies(self, expr: sp.Expr) -> bool:
        return any(self.of(name) != 0 for name in names_in(sp.Tuple(*expr.free_symbols)))

    def _under_the_sign(self, expr: sp.Sum | sp.Integral) -> sp.Expr:
        index, first, last = expr.limits[0]
        if isinstance(expr, sp.Integral) and index in self.given:
            # The time stretches with the period, and so does each step of it.
            inner = self.of(expr.function) + expr.function * sp.cancel(self.of(last) / last)
            return sp.Integral(inner, *expr.limits)
        if self.of(first) != 0 or self.of(last) != 0:
            raise NoDerivative("the limits of its sum or integral depend on it")
        inner = self.of(expr.function)
        return inner if inner == 0 else expr.func(inner, *expr.limits)

    def _of_product(self, expr: sp.Product) -> sp.Expr:
        """The product times the sum of its factors' relative slopes, which gets a name."""
        factors = sp.Mul.make_args(expr.function)
        slopes = sp.Add(*(self.of(factor) / factor for factor in factors))
        if slopes == 0:
            return slopes
        name = self._name_for(sp.Symbol("S"))
        self.definitions[name] = sp.Sum(slopes, *expr.limits)
        return name * expr

    def _of_branches(self, expr: sp.Piecewise) -> sp.Expr:
        """Differentiate each branch. One that holds at a single point says nothing of the slope."""
        (value, test), (otherwise, _), *_ = expr.args
        if 0 in test.args and self.of(test.lts - test.gts) != 0:
            return self.of(value if test.lts == 0 else otherwise)
        slopes = [(self.of(value), test) for value, test in expr.args]
        return slopes[0][0] if len(dict(slopes)) == 1 else sp.Piecewise(*slopes)

    def _of_function(self, expr: sp.Expr) -> sp.Expr:
        first, *others = expr.args
        if isinstance(expr, sp.exp | expm1):
            return sp.exp(first) * self.of(first)
        if isinstance(expr, sp.cos | sp.sin):
            return expr.fdiff() * self.of(first)
        if isinstance(expr, log1p):
            return self.of(first) / (1 + first)
        if expr.func == NonZero:
            return self.of(first)
        if expr.func == DecayMean:
            raise NoDerivative("k or n is a symbol of this exact mean (subs would fix them)")
        if expr.func == UnitMean:
            return UnitMean(self.of(first), *others)
        if expr.is_Pow and first.is_Mul and expr.exp.is_Rational:
            # A geometric mean, which is 0 and stays so if another of its rates is 0.
            return expr.exp * expr * sp.Add(*(self.of(factor) / factor for factor in first.args))
        if expr.is_Pow and self.of(expr.exp) == 0:
            return sp.Mul(expr.exp, first ** (expr.exp - 1), self.of(first))
        if isinstance(expr, sp.lowergamma | sp.uppergamma) and self.of(first) == 0:
            return expr.fdiff(2) * self.of(others[0])
        if isinstance(expr, sp.Min | sp.Max | sp.Mod):
            # Where all the operands grow in proportion, their order does not change.
            growth = {sp.cancel(self.of(operand) / operand) for operand in expr.args}
            if len(growth) == 1:
                return expr * growth.pop()
        if expr.is_Pow:
            raise NoDerivative("it stands in an exponent")
        raise NoDerivative(f"it stands within {type(expr).__name__.lower()}(), which has corners")
