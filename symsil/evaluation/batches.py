"""Cutting arrays of values into batches, within each of which one formula holds.

A value of 0 can change a model's structure, and so can the order of two intervals. An array must
give what its single values give, so such points are evaluated apart from the others.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from symsil.errors import SymsilError
from symsil.quantities.cause_factors import is_factor_list
from symsil.quantities.size_limits import MAX_BATCHES
from symsil.resolve.case import NumericCase


@dataclass(frozen=True)
class Batch:
    """Some points of the flattened arrays, and the settings for just those."""

    points: NDArray[np.intp]
    given: dict[str, object]


def batches(
    given: Mapping[str, object], numeric_case: NumericCase, deciding: Collection[str]
) -> list[Batch] | None:
    """Group the points of the arrays by the formula that they need; None if one holds for all.

    `deciding` names the arguments that choose a calendar.
    """
    arrays = {name: v for name, v in numeric_case.shown.items() if isinstance(v, np.ndarray)}
    shape = numeric_case.shape
    keys = [np.broadcast_to(key, shape).ravel() for key in _keys(numeric_case, deciding)]
    if not keys or not keys[0].size:
        return None
    order = np.lexsort(keys)
    changes = np.logical_or.reduce([key[order][1:] != key[order][:-1] for key in keys])
    if changes.sum() >= MAX_BATCHES:
        raise SymsilError(
            f"these values call for more than the limit of {MAX_BATCHES:,} different formulas: "
            "take fewer values of the intervals"
        )
    # A list of factors is no array, and any array in it is in `flat` under its factor's name.
    lists = {name for name in given if is_factor_list(name) and name not in arrays}
    single = {name: raw for name, raw in given.items() if name in lists or not _is_array(raw)}
    flat = {name: np.broadcast_to(array, shape).ravel() for name, array in arrays.items()}
    return [
        Batch(points, single | {name: _collapsed(array[points]) for name, array in flat.items()})
        for points in np.split(order, np.flatnonzero(changes) + 1)
    ]


def _keys(numeric_case: NumericCase, deciding: Collection[str]) -> Iterator[NDArray[np.generic]]:
    """The arrays to group the points by: a batch is where each of them is constant.

    They are the deciding arguments themselves, and for the others whether they are 0 or 1.
    """
    for name, values in numeric_case.values.items():
        if not isinstance(values, np.ndarray):
            continue
        if name in deciding:
            yield values
            continue
        may_be_a_share = not numeric_case.case.interface.catalog[name].kind.hours
        for special in (0, 1) if may_be_a_share else (0,):
            if (where := values == special).any():
                yield where


def _is_array(raw: object) -> bool:
    return not isinstance(raw, str | sp.Expr) and np.ndim(raw) > 0  # type: ignore[arg-type]


def _collapsed(values: NDArray[np.float64]) -> object:
    """The values as one number if all are the same, so that a 0 is resolved as a 0."""
    return float(values[0]) if (values == values[0]).all() else values
