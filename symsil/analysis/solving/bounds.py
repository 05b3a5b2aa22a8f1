"""The range within which an interval is sought, and the round values to fall back on."""

from typing import NamedTuple

import sympy as sp

from symsil.quantities.units import HOURS_IN_YEAR
from symsil.resolve.case import Case

_SHORTEST = 1.0
_LONGEST = 100.0 * HOURS_IN_YEAR
ROUNDINGS = (0, 1, 24, 730)
"""Steps in hours, for calendars that must repeat together."""


class Bounds(NamedTuple):
    """The range of an interval or an offset, in hours."""

    shortest: float
    longest: float


def interval_bounds(case: Case, symbol: sp.Symbol) -> Bounds:
    """The range that the model's conditions leave to an interval.

    For example, a proof test lies between the partial-stroke test and the overhaul.
    """
    shortest, longest = _SHORTEST, _LONGEST
    for condition in case.interface.conditions:
        ratio = condition.left / condition.right
        if ratio.has(symbol) and not (ratio / symbol).has(symbol):
            longest = min(longest, float(case.sample(symbol / ratio)))
        elif ratio.has(symbol) and not (ratio * symbol).has(symbol):
            shortest = max(shortest, float(case.sample(ratio * symbol)))
    return Bounds(shortest, longest)
