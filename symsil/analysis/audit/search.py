"""The search for the values at which a formula is most optimistic against the exact model."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from symsil.analysis.audit.search_space import SearchSpace
from symsil.evaluation.computing import compute
from symsil.records.formula import Formula
from symsil.request import Request
from symsil.verification.closed_form import Walk

_FIRST_SAMPLES = 600
_CLOSER_SAMPLES = 100
_CLOSER_ROUNDS = 4
_DIGITS = 80
"""A formula that cancels in a float is not wrong for that, so it is evaluated in many digits."""


@dataclass(frozen=True)
class WorstCase:
    """The point at which a formula is most optimistic, and both values there."""

    optimism: float
    """As a share of the exact value; infinite where the formula has no value."""
    point: dict[str, float]
    value: float
    exact: float


def worst_case(
    formula: Formula, request: Request, space: SearchSpace, fixed: Mapping[str, object]
) -> WorstCase:
    """Try seeded points over the whole space, and then ever closer around the worst so far."""
    random = np.random.default_rng(0)
    worst = WorstCase(-np.inf, {}, 0.0, 0.0)
    # The first round reaches past the cube and is clipped, so many points lie on its edges.
    centre, width = np.full(len(space.free), 0.5), 0.8
    for count in _FIRST_SAMPLES, *[_CLOSER_SAMPLES] * _CLOSER_ROUNDS:
        unit = np.clip(centre + random.uniform(-width, width, (count, len(space.free))), 0, 1)
        values = space.values(unit)
        exact_values = compute(request.for_numbers({**fixed, **values}), "exact")
        for row, exact in enumerate(np.broadcast_to(exact_values, count).tolist()):
            point = {name: float(column[row]) for name, column in values.items()}
            try:
                value = _value_at(formula, point)
            except (ArithmeticError, TypeError):
                # A formula may divide by a parameter, which is 0 only on the edge of its range.
                if 0 in point.values():
                    continue
                return WorstCase(np.inf, point, np.nan, exact)
            error = _relative_error(value, exact)
            optimism = -error if request.measure.higher_is_worse else error
            if optimism > worst.optimism:
                worst = WorstCase(optimism, point, value, exact)
                centre = unit[row]
        width /= 2
    return worst


def _value_at(formula: Formula, point: Mapping[str, float]) -> float:
    fractions = {name: Fraction(value) for name, value in point.items()}
    return float(Walk(formula, fractions, _DIGITS).value(formula.expr))


def _relative_error(value: float, exact: float) -> float:
    if value == exact:
        return 0.0
    return value / exact - 1 if exact else np.inf
