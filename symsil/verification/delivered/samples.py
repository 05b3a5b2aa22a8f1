"""The values that everything delivered must reproduce."""

from functools import lru_cache
from typing import NamedTuple

from symsil.errors import Skipped
from symsil.records.formula import Formula
from symsil.verification.closed_form import value_at
from symsil.verification.expected_values import checked_points
from symsil.verification.model_at_point import Point
from symsil.verification.oracle.plant import Real, mp
from symsil.verification.points import general_points


class Sample(NamedTuple):
    """A point, and the closed form's value there."""

    point: Point
    value: Real


@lru_cache(maxsize=2)
def samples(formula: Formula) -> list[Sample]:
    """The closed form at each point at which the check "numerics" holds it to the reference.

    Where a structure is past the reference's limits, what is delivered can still be compared with
    its closed form.
    """
    try:
        return [Sample(point, value_at(formula, point)) for point in checked_points(formula)]
    except Skipped:
        if formula.solves_chains:
            raise
    found = [Sample(point, value_at(formula, point)) for point in general_points(formula)]
    return [sample for sample in found if not mp.isnan(sample.value)]
