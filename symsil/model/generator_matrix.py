"""Reading a chain's transitions from its generator: the matrix of the rates between states."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.quantities.size_limits import MAX_STATES

_ROUNDING = 1e-13
"""A row of floats may miss a sum of 0 by this share of its largest entry."""


def state_names(generator: sp.Matrix, states: Sequence[object] | None) -> list[object]:
    """Name each row: as the user says, or else by its number."""
    names = list(range(generator.rows) if states is None else states)
    if len(set(map(str, names))) != generator.rows or generator.rows > MAX_STATES:
        raise SymsilError(f"give one distinct name for each row, and at most {MAX_STATES} rows")
    return names


def transitions_of(generator: sp.Matrix, names: Sequence[object]) -> list[Sequence[object]]:
    """List the entries off the diagonal as (from, to, rate). Each row must sum to 0."""
    for name, row in zip(names, generator.tolist(), strict=True):
        if not _sums_to_zero(row):
            raise SymsilError(
                f"the row of state {quote(name)} sums to {quote(sp.Add(*row))}, not 0: "
                "make its diagonal entry minus the sum of the others"
            )
    entries = sorted(generator.todok().items())
    return [(names[i], names[j], rate) for (i, j), rate in entries if i != j]


def _sums_to_zero(row: Sequence[sp.Expr]) -> bool:
    """Whether a row sums to 0: exactly if it has symbols, and else to within rounding."""
    exact = [sp.nsimplify(cell, rational=True) if cell.has(sp.Float) else cell for cell in row]
    total = sp.Add(*exact)
    if total.free_symbols:
        total = sp.numer(sp.together(total))
    total = sp.expand(total)
    if all(cell.is_Number for cell in row):
        return bool(abs(total) <= _ROUNDING * max(abs(cell) for cell in row))
    return bool(total == 0)


def square_matrix(generator: Any) -> sp.Matrix:
    """Read a SymPy matrix, a NumPy array or nested lists as a square matrix of finite rates."""
    if isinstance(generator, np.ndarray | list | tuple):
        array = np.asarray(generator, dtype=object)
        numeric = (isinstance(cell, Real | sp.Expr) for cell in array.flat)
        if array.ndim == 2 and len(array) <= MAX_STATES and all(numeric):
            generator = sp.Matrix(array.tolist()).applyfunc(lambda c: sp.S.Zero if c.is_zero else c)
    if not isinstance(generator, sp.MatrixBase) or not generator.is_square:
        raise SymsilError(
            f"a generator is a square SymPy matrix or array of numbers, of at most {MAX_STATES} "
            "rows: give one"
        )
    if generator.has(sp.nan, sp.oo, -sp.oo):
        raise SymsilError("the generator holds NaN or infinity: give finite rates")
    return generator
