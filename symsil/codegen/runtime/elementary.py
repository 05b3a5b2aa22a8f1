"""Elementary functions of a float or an array, so that one text of a formula serves both.

A float stays a float, as NumPy would take many times as long over it.
"""

import math
from typing import Any

import numpy as np

FLOAT_FAULTS = (ArithmeticError, ValueError, TypeError)
"""What floats raise where arrays give an infinity or NaN. TypeError follows a complex root."""


def nonzero(x: Any) -> Any:
    """x, or 1 where x is 0: the divisor of a weighted mean, whose weights may all be 0."""
    if x.__class__ is float:
        return x or 1.0
    return np.where(x != 0.0, x, 1.0)


def is_whole(ratio: Any) -> Any:
    """Whether a ratio of two times is a whole number, to within rounding."""
    return abs(ratio - floor(ratio + 0.5)) <= 1e-12 * ratio


def floor(x: Any) -> Any:
    return float(math.floor(x)) if type(x) is float and math.isfinite(x) else np.floor(x)


def exp(x: Any) -> Any:
    return math.exp(x) if type(x) is float else np.exp(x)


def expm1(x: Any) -> Any:
    """exp(x) - 1, with all its digits for a small x."""
    return math.expm1(x) if type(x) is float else np.expm1(x)


def log1p(x: Any) -> Any:
    """log(1 + x), with all its digits for a small x."""
    return math.log1p(x) if type(x) is float else np.log1p(x)


def sqrt(x: Any) -> Any:
    return math.sqrt(x) if type(x) is float else np.sqrt(x)


def minimum(x: Any, y: Any) -> Any:
    return min(x, y) if type(x) is float and type(y) is float else np.minimum(x, y)


def maximum(x: Any, y: Any) -> Any:
    return max(x, y) if type(x) is float and type(y) is float else np.maximum(x, y)


def where(condition: Any, value: Any, otherwise: Any) -> Any:
    """The value where the condition holds, and the other one elsewhere."""
    if type(condition) is bool:
        return value if condition else otherwise
    return np.where(condition, value, otherwise)
