"""A timeline as its pieces between tests, and the mean of a product of ages over them."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from math import lcm
from typing import NamedTuple

import sympy as sp

from symsil.algebra.boolean.votes import Element

ROUND = sp.Dummy("j")
"""Counts, from 0, the rounds of short tests between two long ones."""


class Piece(NamedTuple):
    """The time from one drop of an age to the next."""

    width: Element
    ages: list[Element]
    """Each clock's age as it starts."""


@dataclass(frozen=True)
class Timeline:
    """One common period of several clocks, in pieces within which every age rises evenly.

    Widths and ages count in steps, and may be polynomials in `variables`.
    """

    step: sp.Expr
    period: int | sp.Expr
    pieces: list[Piece]
    variables: tuple[sp.Expr, ...]
    """The lags of the repairs and the offsets, in steps; then the multiple, and ROUND."""
    recurring: Sequence[Piece] = ()
    """The further pieces that come once in each round of the short tests. Ages hold ROUND."""
    rounds: sp.Expr = sp.S.Zero
    """How often those come."""

    def as_expr(self, value: Element) -> sp.Expr:
        """A width or an age as a SymPy expression, with the variables put in."""
        return value.as_expr(*self.variables) if hasattr(value, "ring") else sp.S(value)

    def where(self, holds: Callable[[Piece], bool]) -> "Timeline":
        """The same timeline with only some of its pieces, so that the others add nothing."""
        pieces, recurring = (list(filter(holds, some)) for some in (self.pieces, self.recurring))
        return replace(self, pieces=pieces, recurring=recurring)

    def mean_product(self, powers: Sequence[int]) -> sp.Expr:
        """The mean over time of the product of the ages, each to its power, in steps."""
        total = self._integral(self.pieces, powers)
        if self.recurring:
            in_a_round = sp.Poly(self._integral(self.recurring, powers), ROUND)
            for (power,), coefficient in in_a_round.terms():
                # Faulhaber's formula for the sum of j^power over the rounds.
                sums = sp.bernoulli(power + 1, ROUND)
                summed = sums.subs(ROUND, self.rounds) - sums.subs(ROUND, 0)
                total += coefficient * summed / (power + 1)
        return total / self.period

    def _integral(self, pieces: Iterable[Piece], powers: Sequence[int]) -> sp.Expr:
        """The integral over some pieces of the product of the ages, each to its power."""
        degree = sum(powers)
        scale = lcm(*range(1, degree + 2))
        total: Element = 0
        # Most pieces recur, and sums of polynomials in the lags are slow.
        alike = Counter((piece.width, tuple(piece.ages)) for piece in pieces)
        for (width, ages), times in alike.items():
            # The product is a polynomial in the time u since the piece started.
            product: list[Element] = [times]
            for age, power in zip(ages, powers, strict=True):
                for _ in range(power):
                    product = [
                        a * age + b for a, b in zip([*product, 0], [0, *product], strict=True)
                    ]
            total += sum(c * width ** (j + 1) * (scale // (j + 1)) for j, c in enumerate(product))
        return self.as_expr(total) / scale
