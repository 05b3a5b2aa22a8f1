"""The check of a structure's formula against a Monte Carlo simulation."""

from fractions import Fraction

from symsil.errors import Skipped
from symsil.quantities.kinds import RATE
from symsil.records.formula import Formula
from symsil.verification.closed_form import value_at
from symsil.verification.evidence import Failed, at
from symsil.verification.expected_values import expected_value
from symsil.verification.model_at_point import Point, fixed_values, plant_at
from symsil.verification.oracle import time_means
from symsil.verification.oracle.plant import mp
from symsil.verification.oracle.simulation import simulate
from symsil.verification.points import defaults, variant

_STANDARD_ERRORS = 5
_ROUNDING = 1e-9
_ENOUGH_ENTRIES = 5000
_FEWEST_ENTRIES = 200
_LEAST_SHARE_DOWN = 1e-7
"""Each outage lasts at least one tick of the simulation's float clock, in all up to 4e-11 of it."""


def check_simulation(formula: Formula) -> str:
    """Check the formula's value against a simulation, at rates high enough to see failures.

    An approximation is far from the truth at such rates. So its value is first divided by the
    method's own error there, which the independent numerics give.
    """
    for power in range(-2, 9):
        point = variant(formula, {}, scale=Fraction(4) ** power)
        estimate = simulate(plant_at(formula, point), formula.measure)
        if estimate is None or estimate.entries >= _ENOUGH_ENTRIES or estimate.down > 0.5:
            break
    if estimate is None or estimate.entries < _FEWEST_ENTRIES:
        raise Skipped("the function fails too rarely to simulate")
    if formula.measure in ("pfd", "mdt") and estimate.down < _LEAST_SHARE_DOWN:
        raise Skipped("the function is down too briefly to simulate")
    value, correction = value_at(formula, point), ""
    if formula.method != "exact":
        exact = time_means.roughly_exact(plant_at(formula, point), formula.measure)
        by_method = expected_value(formula, point)
        if not (0 < exact < mp.inf and 0 < by_method < mp.inf):
            raise Skipped("the method has no value at rates that can be simulated")
        ratio = float(by_method / exact)
        value /= ratio
        correction = f", after dividing by the method's ratio to exact there ({ratio:.3g})"
    evidence = (
        f"{_rates(formula, point)}, {estimate.entries} simulated failures give "
        f"{estimate.value:.4g} ± {estimate.error:.2g}, and the formula {float(value):.4g}"
        f"{correction}"
    )
    allowed = _STANDARD_ERRORS * estimate.error + _ROUNDING * estimate.value
    # Written so that a value that is not a number fails too.
    if not abs(value - estimate.value) <= allowed:
        raise Failed(f"{evidence}{at(point)}")
    return evidence


def _rates(formula: Formula, point: Point) -> str:
    """Say how the simulated rates compare with the model's own."""
    own, catalog = {**fixed_values(formula), **defaults(formula)}, formula.interface.catalog
    rates = {name: value for name, value in point.items() if catalog[name].kind == RATE}
    factors = [float(value / own[name]) for name, value in rates.items() if own.get(name)]
    if not rates:
        return "with no rate to raise"
    if not factors:
        return f"with rates of up to {float(max(rates.values(), default=0)):.2g} per hour"
    lowest, highest = (f"{float(f'{one:.2g}'):,.10g}" for one in (min(factors), max(factors)))
    span = lowest if lowest == highest else f"between {lowest} and {highest}"
    return f"with the rates {'raised' if min(factors) > 1 else 'set'} to {span} times the model's"
