"""How long each check of a formula would take, so that a long one can be skipped.

An effort is in seconds on the machine of docs/performance.md, and is right to a factor of about
three. It is worked out from sizes and never from a clock, so every machine skips the same checks.
"""

import math
from functools import cached_property

import sympy as sp

from symsil.errors import Skipped
from symsil.quantities.measures import MEASURES
from symsil.records.formula import Formula
from symsil.records.resolved import ResolvedChain
from symsil.verification.chain_points import chain_points
from symsil.verification.closed_form import Walk, digits_at_limit, digits_lost
from symsil.verification.model_at_point import Point, chain_at, plant_at
from symsil.verification.oracle import time_means
from symsil.verification.oracle.chains.chain_numerics import require_solvable
from symsil.verification.oracle.chains.first_failure import renewed_chain
from symsil.verification.oracle.instants.arithmetic import PRECISE, ROUGH, Arithmetic
from symsil.verification.oracle.plant import NumericGroup, Plant, common_period, components_in
from symsil.verification.points import edge_points, general_points, middle_point

_PRODUCT = 1.5e-7
"""The seconds for one operation on Decimals, within an array."""
_ROUGH_PRODUCT = 2e-9
"""The same on floats."""
_TERM = 6e-6
"""For one part of a closed form, at a modest number of digits."""
_EMITTED_TERM = 2e-4
"""For writing one part of a closed form as code or text, and reading it back."""
_DATE = 4e-6
"""For one date of a test of one component, in laying out the calendar."""
_MATRIX_PRODUCT = 1e-7
"""For one product of entries, in multiplying a chain's matrices."""
_SQUARINGS = 40
"""About how many products of matrices make an exponential."""
_MOST_DATES = 10_000
"""Past this many dates, even to count the pieces of the calendar would take long."""


class Effort:
    """The efforts of one formula's checks. Each counts what it needs, even if another shares it."""

    def __init__(self, formula: Formula) -> None:
        self.formula = formula
        self.is_chain = isinstance(formula.model, ResolvedChain)
        self.parts = _parts_of(formula)

    def of(self, check: str) -> float:
        """The effort of the check with this name."""
        try:
            return self._of(check)
        except (Skipped, ArithmeticError):
            # The check meets the same obstacle at once, and reports it.
            return 0.0

    def _of(self, check: str) -> float:
        if check == "units":
            return 0.0
        if check == "limits":
            # Limiting cases have tiny rates or none, so an integral needs few nodes.
            points = 0.5 if self._integrals else 3
            return points * (self._closed_form + self._reference) + self._limit
        if check == "simulation":
            return self._closed_form + self._reference + self._exact(ROUGH) + self._channels / 200
        if check == "approximation" and not self.is_chain and self.formula.measure == "mttf":
            return 5 * (self._closed_form + self._first_failure)
        if check == "approximation" and not self.is_chain:
            points = 7 if not self.formula.is_voting else 14
            return points * (self._closed_form + self._exact(ROUGH)) + self._exact(PRECISE) / 2
        numerics = self._count * (self._closed_form + self._reference) + self._limit
        if check in ("numerics", "approximation"):
            return numerics
        # Code and print are compared with the closed form at the points of the numerics.
        return max(numerics, len(self.parts) * _EMITTED_TERM)

    @cached_property
    def _point(self) -> Point:
        """A point that stands for all."""
        if not self.is_chain:
            return middle_point(self.formula)
        points = chain_points(self.formula)
        if not points:
            raise ArithmeticError("there is no point to check")
        return points[0]

    @cached_property
    def _count(self) -> int:
        """The number of points."""
        if self.is_chain:
            return len(chain_points(self.formula))
        return len(general_points(self.formula)) + len(edge_points(self.formula))

    @cached_property
    def _plant(self) -> Plant:
        return plant_at(self.formula, self._point)

    @cached_property
    def _channels(self) -> int:
        return _count_components(self._plant)

    @cached_property
    def _dates(self) -> int:
        """The number of tests in the calendar's period, counting each unlike calendar."""
        if self.is_chain:
            schedules = [test.schedule for test in chain_at(self.formula, self._point).tests]
            period = common_period([schedule.period for schedule in schedules])
            return sum(math.ceil(period / schedule.every) for schedule in schedules)
        components = components_in(self._plant)
        period = common_period([component.period for component in components])
        return sum(
            math.ceil(period / interval) * (self._channels if staggered else 1)
            for interval, _, _, staggered in {
                (interval, one.offset, one.mrt, "staggered" in (one.testing, one.replacement))
                for one in components
                for interval in (one.pst_interval, one.tau)
                if interval
            }
        )

    def _averaging(self, cut_sets: bool, arithmetic: Arithmetic) -> float:
        """The effort of averaging the plant over its calendar, at one point."""
        layout = self._dates * _DATE * min(self._channels, 10)
        if self._dates > _MOST_DATES:
            return layout + self._dates * self._channels * 100 * _PRODUCT
        spurious = MEASURES[self.formula.measure].spurious
        operations = sum(
            one.operations * sum(one.nodes_in[piece.length] for piece in one.pieces)
            for one in time_means.averagings(self._plant, spurious, cut_sets, arithmetic)
        )
        return layout + operations * (_PRODUCT if arithmetic is PRECISE else _ROUGH_PRODUCT)

    def _exact(self, arithmetic: Arithmetic) -> float:
        """The effort of the exact model at one point."""
        return self._averaging(cut_sets=False, arithmetic=arithmetic)

    @cached_property
    def _reference(self) -> float:
        """The effort of the method's reference value at one point."""
        if self.is_chain:
            assert isinstance(self.formula.model, ResolvedChain)
            require_solvable(len(self.formula.model.states))
            is_timed = self._dates or self.formula.measure == "transient"
            return self._solving(len(self.formula.model.states), bool(is_timed))
        if self.formula.measure == "mttf" and self.formula.method != "simplified":
            return self._first_failure
        if self.formula.method in ("exact", "simplified"):
            return self._averaging(self.formula.method == "simplified", PRECISE)
        return self._chains + self._dates * _DATE * min(self._channels, 10)

    @cached_property
    def _first_failure(self) -> float:
        """The effort of a plant's exact mttf at one point, which is a ratio of two means."""
        return 2 * self._solving(renewed_chain(self._plant).chain.size, is_timed=True)

    def _solving(self, states: int, is_timed: bool) -> float:
        """The effort of solving a chain at one point: through time, or only for the long run."""
        products = _SQUARINGS + self._dates if is_timed else 1
        return states**3 * products * _MATRIX_PRODUCT

    @cached_property
    def _chains(self) -> float:
        """The effort of solving the chains in the closed form, at one point."""
        matrices = [value for value in self.formula.definitions.values() if value.is_Matrix]
        return sum(self._solving(one.rows, is_timed=True) for one in matrices if one.cols > 1)

    @cached_property
    def _closed_form(self) -> float:
        """The effort of evaluating the closed form at one point."""
        digits = 60 + digits_lost(self.formula, self._point)
        return self._walk(digits) + self._chains + self._integrals

    @cached_property
    def _repeats(self) -> dict[sp.Basic, int]:
        """How often each part is evaluated: once, or once for each term of the sum over it."""
        repeats = dict.fromkeys(self.parts, 1)
        walk = Walk(self.formula, self._point, digits=60)
        for total in (part for part in self.parts if isinstance(part, sp.Sum)):
            index, first, last = total.limits[0]
            terms = round(walk.value(last - first)) + 1
            for part in self.parts:
                if part.has(index):
                    repeats[part] = max(repeats[part], terms)
        return repeats

    def _walk(self, digits: int) -> float:
        """The effort of the closed form's own operations, to this many digits."""
        exponentials = sum(n for part, n in self._repeats.items() if isinstance(part, sp.exp))
        size = math.pow(digits / 1000, 1.7)
        return _TERM * (sum(self._repeats.values()) * (1 + 3 * size) + 150 * exponentials * size)

    @cached_property
    def _limit(self) -> float:
        """The effort of the points at which an exact closed form is 0/0."""
        if self.is_chain or self.formula.method != "exact" or self._integrals:
            return 0.0
        return 3 * self._walk(digits_at_limit(self.formula, digits_lost(self.formula, self._point)))

    @cached_property
    def _integrals(self) -> float:
        """The effort of the closed form's integrals over time, at one point."""
        integrals = [part for part in self.parts if isinstance(part, sp.Integral)]
        if not integrals:
            return 0.0
        time = integrals[0].limits[0][0]
        varying = [part for part in self.parts if part.has(time)]
        operations = sum(40 if isinstance(part, sp.exp) else len(part.args) for part in varying)
        nodes = 10 if self.formula.method == "exact" else 4
        return (self._dates + 1) * nodes * operations * _PRODUCT


def _parts_of(formula: Formula) -> set[sp.Basic]:
    """The distinct subexpressions of a closed form."""
    found: set[sp.Basic] = set()
    pending = [formula.expr, *(one for one in formula.definitions.values() if not one.is_Matrix)]
    while pending:
        if (part := pending.pop()) not in found:
            found.add(part)
            pending += part.args
    return found


def _count_components(plant: Plant) -> int:
    """The number of components, with every copy."""
    if not isinstance(plant, NumericGroup):
        return 1
    count = sum(map(_count_components, plant.members))
    return plant.n * count if plant.copies else count
