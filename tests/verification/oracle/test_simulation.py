from dataclasses import replace
from fractions import Fraction

import pytest
import sympy as sp
from support import BRIDGE, rows

import symsil
from symsil import Component, Group, Structure
from symsil.verification.oracle import plant
from symsil.verification.oracle.simulation import simulate


@pytest.mark.parametrize(
    "row", [r for r in rows("exact.csv") if r["voting"] == "2oo3" and "beta_d" in r]
)
def test_the_simulation_meets_the_reference_values(row):
    words = ("testing", "replacement", "on_detected", "voting", "measure")
    settings = {name: value if name in words else Fraction(value) for name, value in row.items()}
    estimate = simulate(plant.voting(row["voting"], settings), row["measure"])
    assert abs(estimate.value - float(row["expected"])) < 4 * estimate.error < 0.1 * estimate.value


def test_the_simulation_rejects_a_wrong_formula():
    formula = symsil.derive(BRIDGE, method="exact")
    checks = symsil.verify(replace(formula, expr=formula.expr * sp.Rational(8, 10))).checks
    assert not next(check for check in checks if check.name == "simulation").passed


@pytest.mark.parametrize("method", ["simplified", "exact"])
@pytest.mark.parametrize("measure", ["pfd", "pfh", "mdt", "str", "mttfs"])
def test_a_structure_with_everything_passes(measure, method):
    sensor = Component("sensor", lambda_d=2e-6, dc=0.6, lambda_su=1e-6, ptc=0.9, mission_time="2y")
    left = Component("left", lambda_du="2*rate", lambda_s=1e-6, mttr=24, offset="tau/2")
    right = Component("right", lambda_du="rate", lambda_s=2e-6)
    sensors = Group("sensors", "2oo3", sensor, beta=0.1, testing="staggered")
    top = Group("top", "series", [sensors, Group("valves", "1oo2", [left, right], beta=0.05)])
    model = Structure(top, tau="1y", mttr=8, values={"rate": "1000 FIT"})
    verification = symsil.verify(symsil.derive(model, measure, method))
    assert verification.passed, str(verification)
