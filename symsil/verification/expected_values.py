"""What the oracle expects of a formula, and the points at which it expects anything."""

import sympy as sp

from symsil.records.formula import Formula
from symsil.records.resolved import ResolvedChain
from symsil.verification.chain_points import chain_points
from symsil.verification.model_at_point import Point, chain_at, evaluator, plant_at
from symsil.verification.oracle.chains import described_chains
from symsil.verification.oracle.plant import Real, mp
from symsil.verification.oracle.references import reference_value
from symsil.verification.points import edge_points, general_points


def expected_value(formula: Formula, point: Point) -> Real:
    """The value of the method's reference formula or, for a user's chain, the exact value."""
    if not isinstance(formula.model, ResolvedChain):
        return reference_value(formula.method, plant_at(formula, point), formula.measure)
    chain, value = chain_at(formula, point), evaluator(formula, point)
    match formula.measure:
        case "transient":
            return described_chains.transient(chain, value(sp.Symbol("t")))
        case "laplace":
            return described_chains.laplace(chain, value(sp.Symbol("s")))
        case "hazard_rate":
            return described_chains.hazard_rate(chain, value(sp.Symbol("demand_rate")))
        case "hazard_probability":
            return described_chains.hazard_probability(chain, value(sp.Symbol("demand_rate")))
        case "mttf":
            return described_chains.mean_time_to_failure(chain)
        case "frequency" | "pfh":
            return described_chains.frequency(chain)
        case "mdt":
            return described_chains.mean_down_time(chain)
    return described_chains.probability(chain)


def checked_points(formula: Formula) -> list[Point]:
    """The points at which the measure is defined: mdt is not, for a function that never fails."""
    if isinstance(formula.model, ResolvedChain):
        points = chain_points(formula)
    else:
        points = [*general_points(formula), *edge_points(formula)]
    return [point for point in points if not mp.isnan(expected_value(formula, point))]
