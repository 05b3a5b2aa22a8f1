"""For formulas that take k and n as arguments: their checks, and a mean over a test interval."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from symsil.codegen.runtime.checks import require
from symsil.quantities.units import Array

STIRLING_ROWS: dict[int, list[int]] = {}
GAUSS_RULES: dict[int, Any] = {}


def by_counts(formula: Callable[..., Any], names: list[str]) -> Callable[..., Array]:
    """Let a formula take arrays for its first arguments, which it needs as whole numbers."""

    def for_arrays(*values: Any) -> Array:
        arrays = np.broadcast_arrays(*values)
        flat = [np.ravel(array) for array in arrays]
        counts, others = np.array(flat[: len(names)]), flat[len(names) :]
        for name, count in zip(names, counts, strict=True):
            require(count == np.floor(count), f"{name} counts channels: give a whole number")
        result = np.empty(flat[0].shape)
        for voting in np.unique(counts, axis=1).T:
            chosen = (voting == counts.T).all(axis=1)
            result[chosen] = formula(*map(int, voting), *(array[chosen] for array in others))
        return result.reshape(arrays[0].shape)

    return for_arrays


def stirling(n: int, k: int) -> float:
    """The coefficient of x^k in x(x + 1)...(x + n - 1): a Stirling number of the first kind."""
    if n not in STIRLING_ROWS:
        row = [1]
        for shift in range(n):
            row = [low + shift * high for low, high in zip([0, *row], [*row, 0], strict=True)]
        STIRLING_ROWS[n] = row
    return float(STIRLING_ROWS[n][k])


def decay_mean(integrand: Callable[[Array], Any], decay: Any) -> Any:
    """The mean over u from 0 to 1 of a function in which nothing falls faster than exp(-decay*u).

    The pieces double in length, from one within which little decays. Gauss's rule with 64 nodes
    is exact for the polynomial that 100 channels start out as.
    """
    if 64 not in GAUSS_RULES:
        GAUSS_RULES[64] = np.polynomial.legendre.leggauss(64)
    nodes, weights = GAUSS_RULES[64]
    halvings = math.ceil(math.log2(max(1.0, float(np.max(decay)) / 4)))
    total, start = 0.0, 0.0
    for power in range(-halvings, 1):
        half = (2.0**power - start) / 2
        total += half * (weights @ integrand(start + half * (1 + nodes[:, None])))
        start = 2.0**power
    return total
