"""Find the load up to which `simplified` stays near `exact`, by running both on scaled rates."""

import math
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from decimal import ROUND_FLOOR, Context
from typing import Any

import numpy as np
import sympy as sp

from symsil.codegen.calculator import as_floats, load
from symsil.codegen.function import Function
from symsil.errors import SymsilError
from symsil.fault_tree.events import Event, FaultTree, Modes, Node, events_under, nodes_under
from symsil.methods import METHODS
from symsil.quantities.kinds import DURATION, INTERVAL, NUMBER, RATE, SHARE
from symsil.quantities.names import own_name
from symsil.quantities.units import HOURS_IN_YEAR
from symsil.records.expressions import names_in, needed
from symsil.records.interface import Argument, Condition, Parameter
from symsil.records.program import Program
from symsil.resolve.case import Case

Point = dict[str, float]

_POINTS = 96
_DRAWS = 3000
_REFINEMENTS = 2
_LOWEST_LOAD, _HIGHEST_LOAD = 1e-9, 1.0
_MARGIN = 0.99
"""Where values are free, the limit is drawn in by this, for the points between those tried."""

_LEVELS = {
    RATE: [0, 0, 1e-9, 1e-6, 1e-6, 1e-5, 1e-3],
    SHARE: [0, 0, 0, 1e-3, 0.02, 0.1, 0.5, 0.9, 1, 1],
    DURATION: [0, 0, 8, 720, 1e6],
}
_RATIOS = [1 / 24, 1 / 4, 1 / 2, 1, 1, 2, 4, 24]
_OTHER_LEVELS = [1e-6, 0.01, 0.5, 1, 10]


def load_of(fault_tree: FaultTree) -> sp.Expr:
    """The largest rate times down time of any component, just before it is mended."""
    loads = []
    for event in events_under(fault_tree.top):
        if not event.common:
            untested = sp.Add(*(one.coverage * one.interval for one in event.exposures))
            detected = sp.Add(*(rate * event.mttr for rate in event.whole.detected))
            loads.append(event.whole.hidden * (untested + event.mrt) + detected)
    first, *others = dict.fromkeys(loads)
    return sp.Max(first, *others, evaluate=False) if others else first


def _names_in_use(case: Case, program: Program) -> set[sp.Expr]:
    """The names that can move a program's result: not beta_d, where nothing is detected."""
    used = [program.expr, *_sides(program.conditions)]
    for average in program.averages:
        used += [*average.steps.values(), *average.means.values()]
        for clock in average.ages.values():
            used += [sp.S(time) for times in (*clock.series, [clock.delay]) for time in times]
    return names_in(*used, *needed({**case.interface.derived, **program.steps}, used).values())


def _sides(conditions: Sequence[Condition]) -> list[sp.Expr]:
    return [sp.S(side) for one in conditions for side in (one.left, one.right)]


class Search:
    """Compares the two methods along rays: at each point, all the rates grow by one factor.

    Attributes:
        free: The parameters that have an effect but no value. The points give them their extremes
            and values in between.
    """

    def __init__(self, case: Case, conditions: Sequence[Condition]) -> None:
        self.case = case
        symbols = [sp.Symbol(one.name) for one in case.interface.arguments]
        self.given = {one.name: float(case.values[one]) for one in symbols if one in case.values}
        self._scale = own_name("rate_scale", case.interface.catalog)
        own, exact = (METHODS[name].fault_tree(case) for name in ("simplified", "exact"))
        programs = [
            METHODS[name].derive_program(case, _scaled(tree, sp.Symbol(self._scale)))
            for name, tree in (("simplified", own), ("exact", exact))
        ]
        self.load, conditions = load_of(own), (*conditions, *exact.conditions)
        load = Program({**own.definitions, **exact.definitions}, self.load)
        checked = replace(load, conditions=conditions)
        used = set().union(*(_names_in_use(case, one) for one in (*programs, checked)))
        self.free = [one.name for one in symbols if one not in case.values and one in used]
        self._simplified, self._exact = (self._compiled(program, ()) for program in programs)
        self._load_at = self._compiled(load, conditions)

    def limit(self, tolerance: float, pinned: Mapping[str, float], as_factor: bool) -> float:
        """The load, or the factor on the rates, up to which every point is within the tolerance.

        It is rounded down to two digits, and confirmed there and below. It is 0 if there is no
        such load, and infinite if the load is 0 and both methods agree.
        """
        points = self._drawn(pinned)
        if not points:
            raise SymsilError("no values were found at which this formula's conditions hold")
        if not any(map(self._load, points)):
            return math.inf if self._errors(points, np.ones(len(points))).max() <= tolerance else 0
        points = [point for point in points if self._load(point)]
        edge = self._edge(points, tolerance)
        for _ in range(_REFINEMENTS if edge and len(points) > 1 else 0):
            worst = points[int(self._at_load(points)(edge).argmax())]
            points = [worst, *self._neighbours(worst, pinned), *points]
            edge = min(edge, self._edge(points, tolerance))
        unit = self._load(points[0]) if as_factor else 1
        limit = rounded_down(edge * (_MARGIN if len(points) > 1 else 1) / unit)
        errors = self._at_load(points)
        # The error of a ratio of two bounds need not grow steadily, so look below the edge too.
        while limit and not all(
            errors(limit * unit * share).max() <= tolerance for share in (1, 0.8, 0.6, 0.4, 0.2)
        ):
            limit = rounded_down(0.9 * limit) if limit * unit > _LOWEST_LOAD else 0
        return limit

    def _edge(self, points: list[Point], tolerance: float) -> float:
        """The load at which the worst point first passes the tolerance."""
        errors = self._at_load(points)
        if not errors(_LOWEST_LOAD).max() <= tolerance:
            return 0
        low, high = _LOWEST_LOAD, 1e-3
        while errors(high).max() <= tolerance:
            if high == _HIGHEST_LOAD:
                return high
            low, high = high, min(4 * high, _HIGHEST_LOAD)
        while high > 1.002 * low:
            middle = math.sqrt(low * high)
            low, high = (middle, high) if errors(middle).max() <= tolerance else (low, middle)
        return low

    def _at_load(self, points: list[Point]) -> Callable[[float], Any]:
        """The function that gives each point's error, with its rates scaled to a load."""
        loads = np.array([self._load(point) for point in points])
        return lambda wanted: self._errors(points, wanted / loads)

    def _errors(self, points: list[Point], scales: Any) -> Any:
        """The size of the relative error at each point, with its rates times its scale."""
        columns = {name: np.array([point[name] for point in points]) for name in self.free}
        values = self._arguments({**columns, self._scale: scales})
        with np.errstate(all="ignore"):
            found, exact = np.asarray(self._simplified(**values)), np.asarray(self._exact(**values))
            # A function that never fails has no mean down time, by either method.
            agree = (found == exact) | (np.isnan(found) & np.isnan(exact))
            return np.where(agree, 0, np.abs(found / exact - 1)) + np.zeros(len(points))

    def _load(self, point: Point) -> float:
        """The load at a point whose rates are not scaled."""
        return float(self._load_at(**self._arguments({**point, self._scale: 1.0})))

    def _arguments(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """These values and the given ones, as a calculator takes them."""
        merged: dict[str, Any] = {**self.given, **values}
        return as_floats(merged)

    def _is_legal(self, point: Point) -> bool:
        """Whether a point meets the formula's conditions."""
        try:
            self._load(point)
        except SymsilError:
            return False
        return True

    def _levels(self, name: str, anchor: float) -> Sequence[float]:
        """The values that a free parameter is given. Intervals are multiples of the anchor."""
        kind = self.case.interface.catalog[name].kind
        if kind == INTERVAL:
            return [anchor * ratio for ratio in _RATIOS]
        return _LEVELS.get(kind, _OTHER_LEVELS)

    def _anchors(self) -> list[float]:
        """The intervals of which the free ones are simple multiples, so that calendars repeat."""
        interface = self.case.interface
        known = self.given | {str(name): float(one) for name, one in interface.constants.items()}
        anchors = [one for name, one in known.items() if interface.catalog[name].kind == INTERVAL]
        # With no interval known, a very short one lets the repair time decide.
        return anchors or [HOURS_IN_YEAR, HOURS_IN_YEAR, 3 / 128]

    def _drawn(self, pinned: Mapping[str, float]) -> list[Point]:
        """Seeded points that meet the formula's conditions."""
        anchors, chance = self._anchors(), random.Random(0)
        tried: set[tuple[float, ...]] = set()
        points: list[Point] = []
        for _ in range(_DRAWS if self.free else 1):
            anchor = chance.choice(anchors)
            point = {name: chance.choice(self._levels(name, anchor)) for name in self.free}
            point |= pinned
            if tuple(point.values()) not in tried and self._is_legal(point):
                points.append(point)
            tried.add(tuple(point.values()))
            if len(points) == _POINTS:
                break
        return points

    def _neighbours(self, point: Point, pinned: Mapping[str, float]) -> list[Point]:
        """The legal points with a load that differ from this one in one free value."""
        catalog = self.case.interface.catalog
        intervals = [name for name in self.free if catalog[name].kind == INTERVAL]
        anchor = next(
            one
            for one in self._anchors()
            if all(point[name] in self._levels(name, one) for name in intervals)
        )
        moved = [
            {**point, name: level}
            for name in self.free
            if name not in pinned
            for level in dict.fromkeys(self._levels(name, anchor))
        ]
        return [one for one in moved if self._is_legal(one) and self._load(one)]

    def _compiled(self, program: Program, conditions: Sequence[Condition]) -> Callable[..., Any]:
        """A program as a function of all the parameters, and of the factor on the rates."""
        interface = self.case.interface
        factor = Parameter(self._scale, replace(NUMBER, highest=1e300), "factor on all rates")
        interface = replace(
            interface,
            arguments=tuple(map(Argument, (*self.given, *self.free, self._scale))),
            catalog={**interface.catalog, self._scale: factor},
            conditions=tuple(conditions),
        )
        return load(Function("value", self.case.measure.name, interface, program))


def rounded_down(value: float) -> float:
    """A value rounded down to two significant digits."""
    return float(Context(prec=2, rounding=ROUND_FLOOR).create_decimal(repr(value)))


def _scaled(fault_tree: FaultTree, factor: sp.Symbol) -> FaultTree:
    """The same fault tree with every rate times a factor."""

    def scaled(modes: Modes) -> Modes:
        detected = tuple(factor * rate for rate in modes.detected)
        return replace(modes, hidden=factor * modes.hidden, detected=detected)

    made: dict[Node, Node] = {}
    for node in nodes_under(fault_tree.top):
        if isinstance(node, Event):
            made[node] = replace(node, modes=scaled(node.modes), whole=scaled(node.whole))
        else:
            made[node] = replace(node, members=tuple(made[member] for member in node.members))
    return replace(fault_tree, top=made[fault_tree.top])
