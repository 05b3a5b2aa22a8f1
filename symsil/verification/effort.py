"""An estimate of the work that verifying a formula takes."""

import math

from symsil.records.formula import Formula, has_integral
from symsil.records.resolved import ResolvedChain
from symsil.verification.model_at_point import plant_at
from symsil.verification.oracle.plant import NumericGroup, Plant, common_period, components_in
from symsil.verification.points import general_points


def effort(formula: Formula) -> int:
    """The work of verifying: pieces of the calendar times components, or states cubed."""
    states = [value.rows for value in formula.definitions.values() if value.is_Matrix]
    if isinstance(formula.model, ResolvedChain) or states:
        return max(states, default=0) ** 3 // 5 + len(formula.definitions) // 2
    plants = [plant_at(formula, point) for point in general_points(formula)]
    most = max((_effort_for(plant, formula.is_voting) for plant in plants), default=0)
    return 5 * most if has_integral(formula) else most


def _effort_for(plant: Plant, is_voting: bool) -> int:
    """The work of averaging one plant. Staggering gives each channel pieces of its own."""
    components, size = components_in(plant), _count_components(plant)
    period = common_period([component.period for component in components])
    tests = {
        (interval, component.offset, component.mrt)
        for component in components
        for interval in (component.pst_interval, component.tau)
        if interval
    }
    pieces = max(1, sum(math.ceil(period / interval) for interval, _, _ in tests))
    if not any("staggered" in (one.testing, one.replacement) for one in components):
        return pieces * size
    return pieces * size**3 if is_voting and pieces > 1 else pieces * size**2


def _count_components(plant: Plant) -> int:
    """The number of components, with every copy."""
    if not isinstance(plant, NumericGroup):
        return 1
    count = sum(map(_count_components, plant.members))
    return plant.n * count if plant.copies else count
