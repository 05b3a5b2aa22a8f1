"""Test correction factors, as exact rationals or closed forms.

Channels that share a test calendar age together, so the mean of the product of their
unavailabilities is not the product of the means. A correction factor is the ratio of the two.
"""

from symsil.algebra.identical.correction_factors import (
    staggered,
    synchronous,
    test_replacement,
    weibull,
)

__all__ = ["staggered", "synchronous", "test_replacement", "weibull"]
