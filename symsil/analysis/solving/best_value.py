"""The offset or the test interval at which a measure is best."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import sympy as sp

from symsil.analysis.findings import Analysis
from symsil.analysis.solving.bounds import ROUNDINGS, Bounds, Teeth, interval_bounds
from symsil.analysis.solving.solution import Solution
from symsil.analysis.solving.stationary_point import Root, simple_root
from symsil.errors import SymsilError, quote
from symsil.evaluation.computing import compute, deciding_arguments
from symsil.evaluation.sil_keywords import split_sil_target
from symsil.quantities.kinds import INTERVAL
from symsil.quantities.parameters import SETTINGS
from symsil.quantities.units import HOURS_IN_YEAR
from symsil.records.expressions import expanded_definitions
from symsil.request import Request
from symsil.resolve.case import Case, NumericCase

_GRID = 120
"""Steps of the first scan. They put a point on each half, third, quarter, fifth and sixth."""
_MAX_DIPS = 6
_NOISE = 1e-11
"""Values that differ by a smaller share than this are taken as equal."""


class _Point(NamedTuple):
    """A value of the parameter, and the measure there, with the sign that makes lower better."""

    place: float
    cost: float


def shifts_tests(request: Request, parameter: str, settings: Mapping[str, object]) -> bool:
    """Whether a name is that of an offset, or of a symbol that only offsets hold."""
    if not isinstance(parameter, str) or request.is_chain:
        return False
    name = request.resolver.respelt_name(parameter)
    sil_target, given = split_sil_target(request, settings)
    try:
        return _Objective(request, name, given).is_offset
    except SymsilError:
        if sil_target is None and name not in SETTINGS:
            # The user's own symbol may be an offset, which needs no target. So this is the cause.
            raise
        return name.endswith("offset")


def best_value(request: Request, parameter: str, settings: Mapping[str, object]) -> Solution:
    """Search the whole range for the best value, and look for its closed form."""
    given = split_sil_target(request, settings).given
    if isinstance(parameter, str):
        parameter = request.resolver.respelt_name(parameter)
    if not isinstance(parameter, str) or given.get(parameter) is not None:
        raise SymsilError(
            f"{quote(parameter)} is what is solved for: name it, and give it no value"
        )
    doubts = []
    objective = _Objective(request, parameter, given)
    if request.measure.name == "pfh" and request.method_name == "exact" and not objective.is_offset:
        request = request.but(method="simplified")
        objective = _Objective(request, parameter, given)
        doubts.append(
            "the exact pfh falls again at long intervals, so this is solved on simplified"
        )
    grid = objective.scan()
    best = objective.best_of(grid)
    lack = _why_none(grid, best, objective)
    root = None
    if lack is None and not objective.rounded:
        root = _checked_root(objective, best)
    if root and not root.first_order:
        best = objective.at(root.number)
    if lack is None and objective.rounded:
        doubts.append(
            "this interval must repeat together with others, so only round values were tried; "
            "the result is not smooth in it, so a value between those may be better"
        )
    analysis = Analysis(request, {**settings, parameter: objective.written(best.place)})
    low, high = (objective.words(end) for end in objective.bounds)
    better = "lower" if request.measure.higher_is_worse else "higher"
    reason = f"a search from {low} to {high} finds no {better} {request.measure.name}"
    return Solution(
        parameter,
        None if lack else best.place,
        analysis.value,
        lack or reason,
        analysis,
        (*doubts, *analysis.warnings),
        best=True,
        closed_form=root.expr if root else None,
        first_order=bool(root and root.first_order),
        unit=objective.unit,
    )


def best_place(request: Request, parameter: str, given: Mapping[str, object]) -> float:
    """The value within its range at which the measure is best, be it at an end of the range."""
    objective = _Objective(request, parameter, given)
    return objective.best_of(objective.scan()).place


class _Objective:
    """The measure as a function of one interval, one offset, or one symbol in an offset."""

    def __init__(self, request: Request, parameter: str, given: Mapping[str, object]) -> None:
        self.request, self.parameter, self.given = request, parameter, given
        self.rounded = False
        # As an array it stays a symbol of its own, apart from the other times.
        trial = HOURS_IN_YEAR if self._may_be(HOURS_IN_YEAR) else 1
        numeric_case = request.for_numbers({**given, parameter: np.array([float(trial)])})
        values = numeric_case.values
        swept = [name for name, value in values.items() if isinstance(value, np.ndarray)]
        if len(swept) > 1:
            raise SymsilError("a best value is found for one set of values: give no arrays")
        known = {sp.Symbol(name): v for name, v in values.items() if isinstance(v, Fraction)}
        case = replace(numeric_case.case, values=known)
        symbol = sp.Symbol(swept[0] if swept else "")
        kind = case.interface.catalog[symbol.name].kind if swept else None
        shift = None if kind in (None, INTERVAL) else _offset_range(case, symbol)
        if kind != INTERVAL and shift is None:
            raise SymsilError(
                f"{quote(parameter)} is no test interval or offset of this model: if the model "
                "has any, name one as it stands there, as in --for valve.offset"
            )
        self.argument, self.is_offset = symbol.name, shift is not None
        self.bounds = shift.bounds if shift else interval_bounds(case, symbol)
        self._teeth = None if shift else Teeth(case, symbol)
        self.unit = "" if shift and shift.is_share else "h"
        # If one formula holds for every value, it is compiled only once.
        self._for_all: NumericCase | None = None
        if self.argument not in deciding_arguments(numeric_case, request):
            self._for_all = numeric_case

    def _may_be(self, hours: float) -> bool:
        """Whether the parameter can take this value, which a share cannot."""
        try:
            self.request.for_numbers({**self.given, self.parameter: np.array([float(hours)])})
        except SymsilError:
            return False
        return True

    def written(self, place: float) -> str:
        """A value as a setting, in full."""
        return f"{place!r} {self.unit}".strip()

    def words(self, place: float) -> str:
        """A value for a reader."""
        return f"{place:g} {self.unit}".strip()

    def scan(self) -> list[_Point]:
        """The measure over the whole range: in even steps for an offset, else in even ratios."""
        spread = np.linspace if self.is_offset else np.geomspace
        points = {point.place: point for point in map(self.at, spread(*self.bounds, _GRID + 1))}
        found = sorted(point for point in points.values() if point.cost < math.inf)
        if not found:
            self._measure(self.bounds.longest)  # It raises the reason, if there is one.
            raise SymsilError(f"the measure has no finite value at any {self.parameter}")
        return found

    def best_of(self, grid: Sequence[_Point]) -> _Point:
        """The best point near those of a scan. On a sawtooth, it goes on from tooth to tooth."""
        best = _lowest(grid, self.at)
        if self._teeth is None:
            return best
        start = best.place
        for next_tooth in (self._teeth.above, self._teeth.below):
            place, last_cost = next_tooth(start, self.bounds), math.inf
            while place is not None and (point := self.at(place)).cost < last_cost:
                if _below(point.cost, best.cost):
                    best = point
                place, last_cost = next_tooth(place, self.bounds), point.cost
        return best

    def at(self, place: float) -> _Point:
        """The nearest point at or below this place that can be computed; else an endless cost."""
        sign = 1 if self.request.measure.higher_is_worse else -1
        for step in ROUNDINGS[:1] if self.is_offset else ROUNDINGS:
            candidate = float(max(step, place // step * step) if step else place)
            try:
                value = self._measure(candidate)
            except SymsilError:
                continue
            if step:
                self.rounded = True
            return _Point(candidate, sign * value if math.isfinite(value) else math.inf)
        return _Point(float(place), math.inf)

    def _measure(self, place: float) -> float:
        as_array = np.array([place])
        if self._for_all is None:
            numeric_case = self.request.for_numbers({**self.given, self.parameter: as_array})
        else:
            values = {**self._for_all.values, self.argument: as_array}
            numeric_case = replace(self._for_all, values=values)
        return float(np.ravel(compute(numeric_case, self.request.method_name))[0])


class _Shift(NamedTuple):
    """The range of a symbol in an offset, and whether it is a share of an interval."""

    bounds: Bounds
    is_share: bool


def _offset_range(case: Case, symbol: sp.Symbol) -> _Shift | None:
    """Where a symbol keeps each offset that holds it within its interval; None if none does."""
    definitions = expanded_definitions(case.interface.derived)
    lowest, highest, is_share = 0.0, math.inf, False
    for component in case.parts:
        inputs = {name: value.xreplace(definitions) for name, value in component.inputs.items()}
        offset = inputs.pop("offset", sp.S.Zero)
        if any(value.has(symbol) for value in inputs.values()):
            return None
        if not offset.has(symbol):
            continue
        slope, start = offset.diff(symbol), offset.subs(symbol, 0)
        if slope.has(symbol) or case.sample(slope) == 0:
            return None
        ends = [float(case.sample((end - start) / slope)) for end in (0, inputs["tau"])]
        lowest, highest = max(lowest, min(ends)), min(highest, max(ends))
        is_share = is_share or abs(case.sample(slope)) != 1 or not slope.is_number
    return _Shift(Bounds(lowest, highest), is_share) if lowest < highest < math.inf else None


def _lowest(grid: Sequence[_Point], at: Callable[[float], _Point]) -> _Point:
    """The best point of all. Several dips are refined, as the scan may miss the deepest."""
    dips = []
    for number, point in enumerate(grid):
        before, after = grid[max(number - 1, 0)], grid[min(number + 1, len(grid) - 1)]
        if point.cost <= min(before.cost, after.cost):
            dips.append((point, before.place, after.place))
    dips.sort(key=lambda dip: dip[0].cost)
    found = [_refined(*dip, at) for dip in dips[:_MAX_DIPS]]
    least = min(point.cost for point in found)
    return min(point for point in found if not _below(least, point.cost))


def _refined(start: _Point, low: float, high: float, at: Callable[[float], _Point]) -> _Point:
    """Golden-section search between two places. The start stays unless a point is clearly lower."""
    ratio = (math.sqrt(5) - 1) / 2
    left, right = at(high - ratio * (high - low)), at(low + ratio * (high - low))
    for _ in range(32):
        if left.cost <= right.cost:
            high, right = right.place, left
            left = at(high - ratio * (high - low))
        else:
            low, left = left.place, right
            right = at(low + ratio * (high - low))
    found = min(left, right, key=lambda point: point.cost)
    return found if _below(found.cost, start.cost) else start


def _below(cost: float, other: float) -> bool:
    """Whether one cost is lower than another by more than rounding."""
    return cost < other - _NOISE * abs(other)


def _why_none(grid: Sequence[_Point], best: _Point, objective: _Objective) -> str | None:
    """Why no value is best, if none is: the measure is flat, or best at an end of the range."""
    measure, parameter = objective.request.measure, objective.parameter
    if not any(_below(best.cost, point.cost) for point in grid):
        return f"{measure.name} by {objective.request.method_name} does not depend on {parameter}"
    if objective.is_offset:
        return None
    worsens, improves = ("rises", "falls") if measure.higher_is_worse else ("falls", "rises")
    steps = list(pairwise(point.cost for point in grid))
    if best.place <= grid[0].place:
        if any(_below(later, earlier) for earlier, later in steps):
            return f"{measure.name} is best at {objective.words(best.place)}, the shortest tried"
        return f"{measure.name} only {worsens} with {parameter}, so a shorter one is always better"
    if not _below(best.cost, grid[-1].cost):
        end = f"{objective.words(grid[-1].place)}, the longest that the model or this search allows"
        if any(_below(earlier, later) for earlier, later in steps):
            return f"{measure.name} is best at {end}"
        return f"{measure.name} only {improves} with {parameter}, up to {end}"
    return None


def _checked_root(objective: _Objective, best: _Point) -> Root | None:
    """The closed form of the best value, if it has one that the numbers bear out."""
    span = objective.bounds.longest if objective.is_offset else best.place
    setting = objective.written(best.place)
    for root in simple_root(objective.request, objective.parameter, objective.given, setting):
        apart = abs(root.number - best.place) / span
        if root.first_order and apart < 0.05:
            return root
        is_inside = objective.bounds.shortest <= root.number <= objective.bounds.longest
        if apart < 1e-3 and is_inside and not _below(best.cost, objective.at(root.number).cost):
            return root
    return None
