"""Test correction factors, as exact rationals or closed forms."""

from symsil.algebra.factors import staggered, synchronous, test_replacement, weibull

__all__ = ["staggered", "synchronous", "test_replacement", "weibull"]
