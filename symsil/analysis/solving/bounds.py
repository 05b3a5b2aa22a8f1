"""The range within which an interval is sought, and the round values to fall back on."""

import math
from typing import NamedTuple

import sympy as sp

from symsil.quantities.units import HOURS_IN_YEAR
from symsil.records.expressions import expanded_definitions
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


class Teeth:
    """The intervals that divide a mission time, for a model whose tests take time.

    One test fewer fits into the mission just above each of them, so the measure is a sawtooth in
    the interval, and these are its low points.
    """

    def __init__(self, case: Case, symbol: sp.Symbol) -> None:
        definitions = expanded_definitions(case.interface.derived)
        missions = {
            part.inputs["mission_time"].xreplace(definitions)
            for part in case.parts
            if {"mission_time", "test_duration"} <= part.inputs.keys()
            and part.inputs["tau"].xreplace(definitions).has(symbol)
        }
        self.missions = [float(case.sample(one)) for one in missions if not one.has(symbol)]

    def above(self, hours: float, bounds: Bounds) -> float | None:
        """The next longer such interval within the bounds, if there is one."""
        counts = [(one, math.ceil(one / hours * (1 - 1e-9)) - 1) for one in self.missions]
        tooth = min((one / count for one, count in counts if count > 0), default=math.inf)
        return tooth if tooth <= bounds.longest else None

    def below(self, hours: float, bounds: Bounds) -> float | None:
        """The next shorter such interval within the bounds, if there is one."""
        teeth = (one / (math.floor(one / hours * (1 + 1e-9)) + 1) for one in self.missions)
        tooth = max(teeth, default=0.0)
        return tooth if tooth >= bounds.shortest else None
