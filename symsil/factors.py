"""Test correction factors, as exact rationals or closed forms."""

from symsil.algebra.identical.correction_factors import (
    staggered,
    synchronous,
    test_replacement,
    weibull,
)

__all__ = ["staggered", "synchronous", "test_replacement", "weibull"]
