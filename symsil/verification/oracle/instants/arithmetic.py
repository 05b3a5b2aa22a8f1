"""Arithmetic on arrays with one entry for each instant: to 45 digits, or roughly, in floats.

The digits come from the standard `decimal` module, which is written in C and is some twenty times
as fast as mpmath for sums and products.
"""

import decimal
import math
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

Numbers = Any
"""An array of floats or of Decimals, or a single number."""

DIGITS = 45
_SMALL = 1 / 64
"""Up to this argument the exponential's series is short."""
_LARGE = 10_000
"""Past this argument, squaring would cost the exponential too many digits."""


def digits(count: int = DIGITS) -> AbstractContextManager[decimal.Context]:
    """A context in which Decimals keep this many digits, whatever the caller has set for them."""
    traps = [decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow]
    rounding, least, most = decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX
    return decimal.localcontext(decimal.Context(count, rounding, least, most, traps=traps))


def as_decimal(value: Fraction | Decimal | int) -> Decimal:
    """An exact number as a Decimal, rounded to the digits of the context."""
    above, below = value.as_integer_ratio()
    return Decimal(above) / below


class Decay(NamedTuple):
    """exp(-x), and 1 - exp(-x) with all its digits however small x is."""

    left: Numbers
    gone: Numbers


def decimal_decay(x: Numbers) -> Decay:
    """The decay for an array of Decimals that are not negative.

    The argument is halved until a short series will do, and the result is squared back.
    """
    wanted, largest = decimal.getcontext().prec, x.max()
    if largest > _LARGE:
        small = x < 1
        left = np.exp(-x)
        gone = 1 - left
        if small.any():
            gone[small] = decimal_decay(x[small]).gone
        return Decay(left, gone)
    halvings = math.ceil(math.log2(float(largest) / _SMALL)) if float(largest) > _SMALL else 0
    x, largest = x * Decimal("0.5") ** halvings, largest / 2**halvings
    coefficients, size = [Decimal(1)], largest
    while size and size.adjusted() >= -wanted:
        coefficients.append(-coefficients[-1] / (len(coefficients) + 1))
        size = size * largest / len(coefficients)
    gone = x * coefficients.pop()
    while coefficients:
        gone = x * (gone + coefficients.pop())
    left = 1 - gone
    for _ in range(halvings):
        left, gone = left * left, gone + gone * left
    return Decay(left, gone)


class Arithmetic(NamedTuple):
    """A kind of number, and the accuracy that a quadrature in it is to reach."""

    number: Callable[[Any], Any]
    decay: Callable[[Numbers], Decay]
    tolerance: float
    at_once: int
    """Nodes times operations in one batch of pieces, which bounds the memory."""

    def array(self, values: Iterable[Fraction | Decimal | int]) -> Numbers:
        """Exact numbers as an array of this kind."""
        return np.array([self.number(value) for value in values])


PRECISE = Arithmetic(as_decimal, decimal_decay, tolerance=1e-24, at_once=2_000_000)
ROUGH = Arithmetic(
    float, lambda x: Decay(np.exp(-x), -np.expm1(-x)), tolerance=1e-14, at_once=20_000_000
)
