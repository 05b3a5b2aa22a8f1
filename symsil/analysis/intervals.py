"""The longest test interval that meets a target."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import sympy as sp

from symsil.analysis.findings import Analysis, split_goal
from symsil.driver import raise_warnings
from symsil.emit.calculator import as_floats
from symsil.errors import SymsilError, quote
from symsil.evaluation import compiled
from symsil.model.case import Case
from symsil.model.parameters import INTERVAL
from symsil.model.quantities import HOURS_IN_YEAR
from symsil.model.targets import Target
from symsil.question import Question

_SHORTEST, _LONGEST = 1.0, 100.0 * HOURS_IN_YEAR
_ROUNDINGS = (0, 1, 24, 730)
"""Steps in hours, for calendars that must repeat together."""


@dataclass(frozen=True)
class Solution:
    """`interval` is in hours, and None where no interval meets the target."""

    parameter: str
    interval: float | None
    value: float
    """The measure at that interval, or at the shortest one that was tried."""
    reason: str
    analysis: Analysis
    warnings: tuple[str, ...]

    def __bool__(self) -> bool:
        return self.interval is not None


def solve(
    target: Target,
    parameter: str = "tau",
    *,
    measure: str | None = None,
    method: str | None = None,
    **settings: object,
) -> Solution:
    """Find the longest value of an interval that meets a target; see `analyse` for targets.

    >>> round(solve("1oo1", "tau", lambda_du=1e-6, sil=2).interval)
    20000
    """
    solution = longest_interval(Question.read(target, measure, method), parameter, settings)
    raise_warnings(solution.warnings)
    return solution


def longest_interval(
    question: Question, parameter: str, settings: Mapping[str, object]
) -> Solution:
    goal, given = split_goal(question, settings)
    if goal is None:
        raise SymsilError(
            f"there is no target for {question.measure.name}: give "
            "a SIL, a pfd, a pfh, or the two frequencies"
        )
    if not isinstance(parameter, str) or given.get(parameter) is not None:
        raise SymsilError(
            f"{quote(parameter)} is what is solved for: name it, and give it no value"
        )
    doubts = []
    if question.measure.name == "pfh" and question.method_name == "exact":
        question = question.but(method="simplified")
        doubts.append(
            "the exact pfh falls again at long intervals, so this is solved on simplified"
        )
    # As an array it stays a symbol of its own, apart from the other intervals.
    posed = question.for_numbers({**given, parameter: np.array([float(HOURS_IN_YEAR)])})
    swept = [name for name, value in posed.values.items() if isinstance(value, np.ndarray)]
    if len(swept) > 1:
        raise SymsilError("an interval is solved for one set of values: give no arrays")
    if not swept or posed.case.interface.catalog[swept[0]].kind != INTERVAL:
        raise SymsilError(
            f"{quote(parameter)} is no test interval of this model: solve for one, such as tau"
        )
    run, rounded = compiled(posed.case, question.method_name), set()

    def attempt(hours: float) -> tuple[float, bool]:
        """The nearest interval at or below this that can be computed, and whether it will do."""
        for step in _ROUNDINGS:
            candidate = max(step, hours // step * step) if step else hours
            try:
                value = run(**as_floats({**posed.values, swept[0]: np.asarray(candidate)}))
            except SymsilError:
                if step == _ROUNDINGS[-1]:
                    raise
                continue
            rounded.add(step)
            return candidate, goal.is_met(question.measure, value)
        raise AssertionError

    known = {sp.Symbol(name): v for name, v in posed.values.items() if isinstance(v, Fraction)}
    shortest, longest = _bounds(replace(posed.case, values=known), sp.Symbol(swept[0]))
    hours, met = _search(attempt, shortest, longest)
    if met and rounded != {0}:
        doubts.append(
            "this interval must repeat together with others, so only round values were tried; "
            "the result is not smooth in it, so check the value that you choose"
        )
    analysis = Analysis(question, {**settings, parameter: f"{hours!r} h"})
    if met and analysis.shortfall is None:
        reason = f"a longer interval misses {goal.description}"
        if hours >= longest:
            reason = f"even {hours:g} h, the longest that the model or this search allows, meets it"
    elif met:
        reason = f"{analysis.shortfall}"
        reason += (
            ", whatever the interval" if analysis.architecture_shortfall() else ": solve by exact"
        )
    elif analysis.is_chain:
        reason = f"even at {hours:g} h, {analysis.shortfall}"
    else:
        worst = max(analysis.subsystems, key=lambda subsystem: subsystem.value)
        reason = f"even at {hours:g} h, {analysis.shortfall}"
        reason += f"; {worst.share:.0%} of it is from {worst.name}" * (len(analysis.subsystems) > 1)
    interval = hours if analysis.meets_target else None
    return Solution(
        parameter, interval, analysis.value, reason, analysis, (*doubts, *analysis.warnings)
    )


def _bounds(case: Case, symbol: sp.Symbol) -> tuple[float, float]:
    """A proof test lies between the partial-stroke test and the overhaul."""
    shortest, longest = _SHORTEST, _LONGEST
    for condition in case.interface.conditions:
        ratio = condition.left / condition.right
        if ratio.has(symbol) and not (ratio / symbol).has(symbol):
            longest = min(longest, float(case.sample(symbol / ratio)))
        elif ratio.has(symbol) and not (ratio * symbol).has(symbol):
            shortest = max(shortest, float(case.sample(ratio * symbol)))
    return shortest, longest


def _search(
    attempt: Callable[[float], tuple[float, bool]], shortest: float, longest: float
) -> tuple[float, bool]:
    """Halve the interval until it meets the target, and then bisect."""
    too_long, (hours, met) = math.inf, attempt(longest)
    while not met and hours > shortest:
        too_long, (hours, met) = hours, attempt(max(shortest, hours / 2))
        if hours >= too_long:
            break
    while met and hours * (1 + 1e-10) < too_long < math.inf:
        middle = (hours + too_long) / 2
        candidate, also_met = attempt(middle)
        if candidate <= hours:
            # Rounding fell back to what is known, so only the upper half is left to try.
            candidate, also_met = attempt(too_long * (1 - 1e-9))
            if not hours < candidate < too_long:
                break
        hours, too_long = (candidate, too_long) if also_met else (hours, candidate)
    return float(hours), met
