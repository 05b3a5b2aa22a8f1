"""A closed form as a power series in a factor ε on all its failure rates.

Named rates such as λ_I, and whatever holds no rate, stay folded. They are the variables of the
polynomials that make up the coefficients.
"""

import random
from collections.abc import Collection, Iterator
from functools import cache, reduce
from operator import mul

import sympy as sp
from sympy.polys.appellseqs import bernoulli_poly
from sympy.polys.rings import PolyRing

from symsil.calculus.power_series import Polynomial, PowerSeries, Ratio, total
from symsil.errors import SymsilError
from symsil.records.expressions import AtTime, CycleMean, Definitions, names_in
from symsil.typeset.notation import is_rate

_MAX_ORDER = 40
"""A series whose terms are all 0 up to this order counts as having no more."""


class Expansion:
    """Expands one expression, through its definitions."""

    def __init__(
        self,
        expr: sp.Expr,
        definitions: Definitions,
        rates: Collection[sp.Expr],
        near_one: Definitions | None = None,
        unfolded: Collection[sp.Expr] = (),
    ) -> None:
        """`near_one` names the complements of shares, as the powers of those do not cancel.

        The definitions in `unfolded` are written out, although they hold no rate.
        """
        self._unfolded = unfolded
        self._near_one = near_one or {}
        self.complements = {name: 1 - share for share, name in self._near_one.items()}
        self._definitions, self._rates = {**definitions, **self.complements}, rates
        self.degree = cache(self._degree)
        self._series = cache(self._expand)
        self._sample = cache(self._draw)
        self._holds_index = cache(self._find_index)
        self._indices = {
            one.limits[0][0] for e in (expr, *definitions.values()) for one in e.atoms(sp.Sum)
        }
        self._variables = sorted(self._variables_in(expr), key=sp.default_sort_key)
        self._ring = PolyRing([f"x{n}" for n in range(len(self._variables) + 1)], sp.QQ)
        self._zero = Ratio(self._ring.zero)
        self.series = self._series(expr)

    def orders(self, series: PowerSeries, highest: int = _MAX_ORDER) -> Iterator[int]:
        """The orders of the terms that are not 0, from the lowest up."""
        samples = [sp.QQ.convert(self._sample(one)) for one in self.variables]
        for order in range(series.lowest, int(min(series.highest, highest)) + 1):
            # The variables may depend on each other, so a 0 shows only in a value.
            terms = series[order].above.items()
            if sum(number * reduce(mul, map(pow, samples, powers), 1) for powers, number in terms):
                yield order

    @property
    def variables(self) -> list[sp.Expr]:
        """What each variable of the ring stands for."""
        return [self._near_one.get(one, one) for one in self._variables] + [sp.S.One]

    def _degree(self, expr: sp.Expr) -> sp.Expr | None:
        """The power of ε by which an expression scales; None if it does not simply scale."""
        if expr in self._rates:
            return sp.S.One
        if expr in self._definitions:
            return self.degree(self._definitions[expr])
        if expr.func in (CycleMean, AtTime) or isinstance(expr, sp.Integral):
            raise SymsilError(
                "this formula holds an integral or a chain that has no closed form, so it has no "
                "series: derive it with method='simplified' for its leading terms"
            )
        degrees = [self.degree(operand) for operand in expr.args]
        if None in degrees:
            return None
        if not any(degrees):
            return sp.S.Zero
        if expr.is_Mul:
            return sp.Add(*degrees)
        if expr.is_Pow and expr.exp.is_Rational:
            return degrees[0] * expr.exp
        is_alike = isinstance(expr, sp.Add | sp.Min | sp.Max) and len(set(degrees)) == 1
        return degrees[0] if is_alike else None

    def _find_index(self, expr: sp.Expr) -> bool:
        """Whether an expression depends on the index of a sum around it."""
        return not self._indices.isdisjoint(expr.free_symbols)

    def _is_variable(self, expr: sp.Expr) -> bool:
        """Whether an expression stays folded."""
        degree = self.degree(expr)
        if degree is None or not degree.is_Integer or expr.is_Rational:
            return False
        if expr in self._definitions:
            is_named_rate = expr in self._rates or (degree == 1 and is_rate(expr))
            return is_named_rate or (degree == 0 and expr.is_Symbol and expr not in self._unfolded)
        if expr.is_Mul:
            # Roots of single rates, as in a geometric mean, have a whole order only together.
            return not all(isinstance(self.degree(factor), sp.Integer) for factor in expr.args)
        if expr.is_Add or (expr.is_Pow and expr.exp.is_Integer) or isinstance(expr, sp.Sum):
            return False
        return expr.is_Symbol or not self._holds_index(expr)

    def _variables_in(self, expr: sp.Expr) -> set[sp.Expr]:
        seen, pending = set(), [expr]
        while pending:
            if (one := pending.pop()) not in seen and not isinstance(one, sp.Tuple):
                seen.add(one)
                if isinstance(one, sp.Sum):
                    pending += one.limits[0]
                if not self._is_variable(one):
                    pending += [self._definitions[one]] if one in self._definitions else one.args
        return set(filter(self._is_variable, seen))

    def _draw(self, expr: sp.Expr) -> sp.Expr:
        """An expression's exact value at a point that is in no way special."""
        if expr in self._definitions:
            return self._sample(self._definitions[expr])
        if expr.is_Rational:
            return expr
        if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
            return expr.func(*map(self._sample, expr.args))
        return sp.Integer(random.Random(str(expr)).getrandbits(60))

    def _single(self, coefficient: Polynomial, order: int) -> PowerSeries:
        return PowerSeries(self._zero, order, order, lambda _: Ratio(coefficient))

    def _expand(self, expr: sp.Expr) -> PowerSeries:
        if expr.is_Rational:
            return self._single(self._ring(expr), 0)
        if self._is_variable(expr):
            variable = self._ring.gens[self._variables.index(expr)]
            value = 1 - variable if expr in self._near_one else variable
            return self._single(value, int(self.degree(expr) or 0))
        if expr in self._definitions:
            return self._series(self._definitions[expr])
        if expr.is_Add:
            return total([self._series(term) for term in expr.args])
        if expr.is_Mul:
            return reduce(mul, map(self._series, expr.args))
        if expr.is_Pow and expr.exp.is_Integer:
            base = self._series(expr.base)
            if expr.exp < 0:
                leading = next(self.orders(base), None)
                if leading is None:
                    raise _no_series(expr)
                base = base.reciprocal(leading)
            return base.power(abs(int(expr.exp)))
        if expr.is_Pow:
            return self._symbolic_power(expr)
        if isinstance(expr, sp.exp) and not list(self.orders(self._series(expr.exp), 0)):
            return self._series(expr.exp).exp()
        if isinstance(expr, sp.Sum):
            return self._sum(expr)
        raise _no_series(expr)

    def _symbolic_power(self, expr: sp.Expr) -> PowerSeries:
        """A power such as r^m, where r is an exponential."""
        base = self._definitions.get(expr.base, expr.base)
        if not isinstance(base, sp.exp) or not names_in(expr.exp) <= set(self._variables):
            raise _no_series(expr)
        return self._series(sp.exp(base.exp * expr.exp))

    def _sum(self, expr: sp.Sum) -> PowerSeries:
        """A sum over an index, in which each coefficient is a polynomial."""
        index, first, last = expr.limits[0]
        terms, place = self._series(expr.function), self._variables.index(index)
        start, stop = self._series(first)[0], self._series(last + 1)[0]

        def sum_below(end: Ratio, power: int) -> Ratio:
            """Σ m^power for m from 0 to end − 1, up to a constant, by Faulhaber's formula."""
            result = self._zero
            for number in bernoulli_poly(power + 1, polys=True).all_coeffs():
                result = result * end + Ratio(self._ring(number))
            return result.scaled(1, power + 1)

        def coefficient(order: int) -> Ratio:
            term, result = terms[order], self._zero
            if any(factor.degree(place) > 0 for factor in term.below):
                raise _no_series(expr)
            for power in range(max(term.above.degree(place), -1) + 1):
                factor = Ratio(term.above.coeff_wrt(place, power), term.below)
                result += factor * (sum_below(stop, power) + sum_below(start, power).scaled(-1))
            return result

        return PowerSeries(self._zero, terms.lowest, terms.highest, coefficient)


def _no_series(expr: sp.Expr) -> SymsilError:
    return SymsilError(
        f"symsil cannot expand {str(expr)[:60]} in whole powers of the failure rates: give its "
        "other symbols values, or derive the formula with method='simplified'"
    )
