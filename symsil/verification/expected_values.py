"""What the oracle expects of a formula, and the points at which it expects anything."""

from fractions import Fraction
from functools import lru_cache

import sympy as sp

from symsil.records.formula import Formula
from symsil.records.origin import Origin
from symsil.verification.chain_points import chain_points
from symsil.verification.evidence import Failed
from symsil.verification.general import as_one_voting, counted_points, fixed_origin, without_counts
from symsil.verification.model_at_point import Point, evaluator, written_value
from symsil.verification.oracle.chains import described_chains
from symsil.verification.oracle.plant import Real, mp
from symsil.verification.oracle.reading.chains import ChainAtPoint
from symsil.verification.oracle.reading.plants import read_plant
from symsil.verification.oracle.references import reference_value
from symsil.verification.points import edge_points, general_points

_INSTANT = Fraction(1, 10**18)
"""The hours that stand for a repair time of 0 in a generated chain."""


def expected_value(formula: Formula, point: Point) -> Real:
    """The value of the method's reference formula or, for a user's chain, the exact value."""
    if formula.origin.is_chain:
        return chain_value(ChainAtPoint(formula.origin, point), formula.measure)
    if formula.general:
        plant = read_plant(fixed_origin(formula, point), without_counts(point))
        return reference_value(formula.method, plant, formula.measure)
    return reference_value(formula.method, read_plant(formula.origin, point), formula.measure)


def chain_value(reading: ChainAtPoint, measure: str) -> Real:
    """The exact value of a chain's measure."""
    chain, value = reading.chain(), reading.of_argument
    match measure:
        case "transient":
            return described_chains.transient(chain, value("t"))
        case "laplace":
            return described_chains.laplace(chain, value("s"))
        case "hazard_rate":
            return described_chains.hazard_rate(chain, value("demand_rate"))
        case "hazard_probability":
            return described_chains.hazard_probability(chain, value("demand_rate"))
        case "mttf":
            return described_chains.mean_time_to_failure(chain)
        case "frequency" | "pfh":
            return described_chains.frequency(chain)
        case "mdt":
            return described_chains.mean_down_time(chain)
    return described_chains.probability(chain)


@lru_cache(maxsize=2)  # Several checks ask in turn, and the oracle is the slowest part of each.
def expectations(formula: Formula) -> list[tuple[Point, Real]]:
    """Each point at which the measure is defined, with the value that the oracle expects there.

    The measure mdt is not defined for a function that never fails.
    """
    found = [(point, expected_value(formula, point)) for point in _points(formula)]
    return [(point, value) for point, value in found if not mp.isnan(value)]


def checked_points(formula: Formula) -> list[Point]:
    """The points at which the measure is defined."""
    return [point for point, _ in expectations(formula)]


def _points(formula: Formula) -> list[Point]:
    if formula.origin.is_chain:
        return chain_points(formula)
    if formula.general:
        return counted_points(formula)
    if formula.operations:
        # At an edge, a derivative is often a limit, and a series starts at another order.
        points = general_points(formula)
        exprs = formula.expr, *formula.definitions.values()
        if any(not power.exp.is_Integer for expr in exprs for power in expr.atoms(sp.Pow)):
            # A geometric mean has an infinite slope where one of its rates is 0.
            return [point for point in points if all(point.values())] or points
        return points
    return [*general_points(formula), *edge_points(formula)]


def check_defaults(formula: Formula) -> None:
    """Check that each argument that is left out takes the value that the user's words give it.

    No point shows a wrong default, as a point gives every argument.
    """
    if formula.general:
        formula = as_one_voting(formula)
    points = chain_points(formula) if formula.origin.is_chain else general_points(formula)
    for point in points[:1]:
        for argument in formula.interface.arguments:
            if argument.default is None:
                continue
            others = {name: value for name, value in point.items() if name != argument.name}
            found = evaluator(formula, point)(argument.default)
            wanted = written_value(formula.origin, argument.name, others)
            is_instant = isinstance(formula.origin.model, Origin) and found == _INSTANT
            if found != wanted and not (is_instant and wanted == 0):
                raise Failed(
                    f"{argument.name} is {float(found):.6g} if it is left out, but the model as "
                    f"written gives {float(wanted):.6g}"
                )
