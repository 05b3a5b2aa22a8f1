"""Power series in one small factor, whose coefficients are worked out only when they are asked for.

A coefficient is a polynomial over a product of polynomials. Keeping that product in factors
spares the greatest common divisors that make general rational arithmetic slow.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, reduce
from typing import Any

from symsil.errors import SymsilError

Polynomial = Any
"""An element of one of SymPy's sparse rings."""

_MAX_PRODUCTS = 400_000
"""Of terms, in multiplying two coefficients."""


@dataclass(frozen=True)
class Ratio:
    """A polynomial, divided by powers of irreducible ones."""

    above: Polynomial
    below: Counter[Polynomial] = field(default_factory=Counter)

    def __add__(self, other: "Ratio") -> "Ratio":
        if not self.above or not other.above:
            return self if self.above else other
        below = self.below | other.below
        return _cancelled(self._over(below) + other._over(below), below)

    def __mul__(self, other: "Ratio") -> "Ratio":
        return _cancelled(_product(self.above, other.above), self.below + other.below)

    def scaled(self, numerator: int, denominator: int = 1) -> "Ratio":
        """This ratio times a fraction."""
        return Ratio(self.above * self.above.ring.domain(numerator, denominator), self.below)

    def reciprocal(self) -> "Ratio":
        """One over this ratio."""
        ring = self.above.ring
        number, factors = (self.above.LC, []) if self.above.is_ground else self.above.factor_list()
        return Ratio(Ratio(ring(1 / number))._over(self.below), Counter(dict(factors)))

    def _over(self, below: Counter[Polynomial]) -> Polynomial:
        """The numerator that this ratio has over a multiple of its denominator."""
        missing = (factor**power for factor, power in (below - self.below).items())
        return reduce(_product, missing, self.above)


def _product(left: Polynomial, right: Polynomial) -> Polynomial:
    if len(left) * len(right) > _MAX_PRODUCTS:
        raise SymsilError("the series is too long to use: ask for fewer terms, or keep fewer modes")
    return left * right


def _cancelled(above: Polynomial, below: Counter[Polynomial]) -> Ratio:
    """The ratio, without the factors that divide its numerator."""
    if not above:
        return Ratio(above)
    left: Counter[Polynomial] = Counter()
    for factor, power in below.items():
        while power:
            quotient, remainder = above.div(factor)
            if remainder:
                left[factor] = power
                break
            above, power = quotient, power - 1
    return Ratio(above, left)


class PowerSeries:
    """Σ c_n·εⁿ, where c_n is 0 for each n outside `lowest` to `highest`."""

    def __init__(
        self, zero: Ratio, lowest: int, highest: float, coefficient: Callable[[int], Ratio]
    ) -> None:
        self.zero, self.lowest, self.highest = zero, lowest, highest
        self._coefficient = cache(coefficient)

    def __getitem__(self, order: int) -> Ratio:
        return self._coefficient(order) if self.lowest <= order <= self.highest else self.zero

    def __mul__(self, other: "PowerSeries") -> "PowerSeries":
        def coefficient(order: int) -> Ratio:
            first = int(max(self.lowest, order - other.highest))
            last = int(min(self.highest, order - other.lowest))
            used = [n for n in range(first, last + 1) if self[n].above]
            return sum((self[n] * other[order - n] for n in used), self.zero)

        lowest, highest = self.lowest + other.lowest, self.highest + other.highest
        return PowerSeries(self.zero, lowest, highest, coefficient)

    def power(self, exponent: int) -> "PowerSeries":
        """A whole power above 0, by repeated squaring."""
        if exponent == 1:
            return self
        half = self.power(exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def reciprocal(self, leading: int) -> "PowerSeries":
        """One over the series, whose first term that is not 0 has the order `leading`."""
        first = self[leading].reciprocal()

        def coefficient(order: int) -> Ratio:
            steps = range(order + leading, 0, -1)
            known = sum((result[order - n] * self[leading + n] for n in steps), self.zero)
            return (known * first).scaled(-1) if steps else first

        highest = -leading if self.highest == leading else math.inf
        result = PowerSeries(self.zero, -leading, highest, coefficient)
        return result

    def exp(self) -> "PowerSeries":
        """The exponential of a series that starts at first order, from (e^f)′ = f′·e^f."""

        def coefficient(order: int) -> Ratio:
            if order == 0:
                return Ratio(self.zero.above.ring.one)
            steps = range(int(min(order, self.highest)), 0, -1)
            return sum((result[order - n] * self[n].scaled(n, order) for n in steps), self.zero)

        result = PowerSeries(self.zero, 0, math.inf, coefficient)
        return result


def total(terms: Sequence[PowerSeries]) -> PowerSeries:
    """The sum of several series."""
    zero = terms[0].zero
    lowest, highest = min(one.lowest for one in terms), max(one.highest for one in terms)
    return PowerSeries(zero, lowest, highest, lambda n: sum((one[n] for one in terms), zero))
