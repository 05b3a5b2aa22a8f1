"""The rates at which a chain's probabilities decay, and the exponential of a block of states."""

import random
from collections import Counter
from collections.abc import Mapping, Sequence
from math import factorial
from typing import NamedTuple

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from symsil.algebra.polynomial import TooLong
from symsil.quantities.reduction import reduced, size

_MAX_SYMBOLS = {3: 9, 4: 6, 5: 5, 6: 4}
"""For each size of a block past 2, how many symbols its determinant may be factored in."""
_LONGEST_IN_ROOTS = 70
_S = sp.Dummy("s")


class Shape(NamedTuple):
    """The function of time t^power·exp(-decay·t)."""

    decay: sp.Expr
    power: int


class Pair(NamedTuple):
    """The two roots of a quadratic factor, as symbols, with their sum and their product."""

    fast: sp.Symbol
    slow: sp.Symbol
    total: sp.Expr
    product: sp.Expr
    is_always_real: bool

    def shortened(self, product: sp.Expr) -> sp.Expr:
        """A product with one root in place of the other, in each sum that this makes shorter."""
        swaps = [{self.fast: self.total - self.slow}, {self.slow: self.total - self.fast}]
        factors = []
        for base, power in (factor.as_base_exp() for factor in sp.Mul.make_args(product)):
            forms = [base, *(base.xreplace(swap) for swap in swaps if base.is_Add)]
            factors.append(min(forms, key=size) ** power)
        return sp.Mul(*factors)

    def without_roots(self, fraction: sp.Expr) -> sp.Expr | None:
        """A reduced fraction in the rates alone, if it does not change when the roots swap."""
        if not fraction.has(self.fast, self.slow):
            return fraction
        rest, own = fraction.as_independent(self.fast, self.slow, as_Add=False)
        if size(own) > _LONGEST_IN_ROOTS:
            return None
        # With the quadratic, each side becomes a + b·root. Their ratio may not hold the root.
        (a, b), (c, d) = (self._linear(side, self.fast) for side in sp.fraction(own))
        if sp.expand(a * d - b * c) != 0:
            return None
        return reduced(rest * a / c if d == 0 else rest * b / d)

    def lowered(self, fraction: sp.Expr, root: sp.Expr) -> sp.Expr:
        """A fraction whose numerator is linear in one root, if that makes it shorter."""
        above, below = sp.fraction(fraction)
        if not above.has(self.fast, self.slow) or size(above) > _LONGEST_IN_ROOTS:
            return fraction
        constant, slope = self._linear(above, root)
        return min(fraction, reduced((constant + slope * root) / below) or fraction, key=size)

    def _linear(self, polynomial: sp.Expr, root: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """The a and the b with which a polynomial in the two roots is a + b·root."""
        other = self.slow if root == self.fast else self.fast
        quadratic = root**2 - self.total * root + self.product
        remainder = sp.rem(polynomial.xreplace({other: self.total - root}), quadratic, root)
        remainder = sp.expand(remainder)
        return remainder.coeff(root, 0), remainder.coeff(root, 1)


class Roots:
    """Finds the roots of one chain. Equal ones are one expression, so they give powers of t."""

    def __init__(self, values: Mapping[sp.Expr, sp.Expr]) -> None:
        """`values` has what the symbols stand for, which shows where two rates are equal."""
        self._values = values
        self._known: dict[sp.Expr, sp.Expr] = {sp.S.Zero: sp.S.Zero}
        self._pairs: dict[tuple[sp.Expr, sp.Expr], Pair] = {}

    @property
    def pairs(self) -> list[Pair]:
        """The roots that come from quadratic factors."""
        return list(self._pairs.values())

    def exponential(self, block: sp.Matrix) -> dict[Shape, sp.Matrix]:
        """Write exp(B·t) as a matrix for each shape, by the partial fractions of 1/(s - B).

        It raises TooLong if det(s - B) has a factor past the second degree, or is too large.
        """
        modes = self._modes(block)
        # Fixed values can make a root of a quadratic equal to a linear one, which no name shows.
        for pair in self.pairs:
            for root in self._known.values():
                if self._value(root**2 - pair.total * root + pair.product) == 0:
                    raise TooLong
        return modes

    def _modes(self, block: sp.Matrix) -> dict[Shape, sp.Matrix]:
        if block.rows == 1:
            return {Shape(self._single(-block[0]), 0): sp.eye(1)}
        if block.rows > 2 and len(block.free_symbols) > _MAX_SYMBOLS.get(block.rows, -1):
            raise TooLong
        _require_low_degree(block)
        matrix = DomainMatrix.from_Matrix(block).to_dense()
        coefficients = [matrix.domain.to_sympy(one) for one in matrix.charpoly()]
        roots = self._roots(sp.Poly(coefficients, _S).as_expr(), _is_reversible(block))
        # By Cayley and Hamilton, the adjugate of s - B is a polynomial in B.
        term, adjugate = sp.eye(block.rows), sp.eye(block.rows)
        for coefficient in coefficients[1:-1]:
            term = (block * term + coefficient * sp.eye(block.rows)).expand()
            adjugate = adjugate * _S + term
        modes = {}
        for root, count in roots.items():
            others = sp.Mul(*((_S + other) ** n for other, n in roots.items() if other != root))
            for order in range(count):
                power = count - 1 - order
                residue = (adjugate / others).diff(_S, order) if order else adjugate / others
                scale = factorial(order) * factorial(power)
                modes[Shape(root, power)] = residue.xreplace({_S: -root}) / scale
        return modes

    def _value(self, expr: sp.Expr) -> sp.Expr:
        return sp.expand(expr.xreplace(self._values))

    def _single(self, root: sp.Expr) -> sp.Expr:
        """The one expression for this root, and for all that equal it."""
        return self._known.setdefault(self._value(root), sp.expand(root))

    def _roots(self, determinant: sp.Expr, is_real: bool) -> Counter[sp.Expr]:
        """The rates of decay with their multiplicities, from the factors of det(s - B)."""
        roots: Counter[sp.Expr] = Counter()
        for factor, multiplicity in sp.factor_list(sp.expand(determinant))[1]:
            leading, *rest = sp.Poly(factor, _S).all_coeffs()
            if len(rest) > 2:
                raise TooLong
            if len(rest) == 1:
                roots[self._single(rest[0] / leading)] += multiplicity
            elif len(rest) == 2:
                total, product = (sp.expand(one / leading) for one in rest)
                for root in self._two(total, product, is_real):
                    roots[root] += multiplicity
        return roots

    def _two(self, total: sp.Expr, product: sp.Expr, is_real: bool) -> Sequence[sp.Expr]:
        """The two rates of decay with this sum and product."""
        if self._value(total**2 - 4 * product) == 0:
            return [self._single(total / 2)] * 2
        new = Pair(sp.Dummy("fast"), sp.Dummy("slow"), total, product, is_real)
        pair = self._pairs.setdefault((self._value(total), self._value(product)), new)
        return pair.fast, pair.slow


def _require_low_degree(block: sp.Matrix) -> None:
    """Refuse a block cheaply: a factor that whole numbers do not split, symbols do not either."""
    draw = random.Random(0)
    symbols = sorted(block.free_symbols, key=sp.default_sort_key)
    numbers = block.xreplace({symbol: sp.Integer(draw.randint(2, 999)) for symbol in symbols})
    if any(factor.degree() > 2 for factor, _ in numbers.charpoly().factor_list()[1]):
        raise TooLong


def _is_reversible(block: sp.Matrix) -> bool:
    """Whether the transitions form a tree, each in both directions. All roots are then real."""
    inner = {(i, j) for i, j in block.todok() if i != j}
    return len(inner) == 2 * (block.rows - 1) and all((j, i) in inner for i, j in inner)
