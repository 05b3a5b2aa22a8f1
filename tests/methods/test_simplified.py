import math

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from support import BARE, RATE, TAU, at, close

import symsil

X = RATE * TAU
VATN = {
    **{"1oo1": X / 2, "1oo2": X**2 / 3, "1oo3": X**3 / 4, "1oo4": X**4 / 5},
    **{"2oo2": X, "2oo3": X**2, "2oo4": X**3, "3oo3": 3 * X / 2, "3oo4": 2 * X**2, "4oo4": 2 * X},
}


@pytest.mark.parametrize("voting", VATN)
def test_vatns_koon_table(voting):
    formula = symsil.derive(voting, keep=BARE)
    assert formula.expr == VATN[voting]
    assert not formula.definitions


def test_staggered_1oo2_with_common_cause_is_t6as():
    formula = symsil.derive("1oo2", keep=[*BARE, "beta"], testing="staggered")
    beta = formula.parameters["beta"]
    published = sp.Rational(5, 6) * ((1 - beta) * X / 2) ** 2 + beta * X / 4
    assert sp.expand(formula.expanded() - published) == 0


def test_no_credit_for_beta_without_redundancy():
    assert symsil.derive("3oo3", keep=[*BARE, "beta"]).expanded() == 3 * X / 2
    assert symsil.derive("1oo3", "str").expanded() == 3 * sp.Symbol("lambda_s")


def test_rates():
    safe, mttr = sp.symbols("lambda_s mttr")
    assert symsil.derive("2oo3", "pfh", keep=BARE).expr == 3 * RATE**2 * TAU
    assert symsil.derive("2oo3", "str", beta_s=0).expr == 6 * safe**2 * mttr
    assert symsil.derive("2oo3", "mttfs", beta_s=0).expr == 1 / (6 * safe**2 * mttr)


def test_on_detected_policies():
    values = {"lambda_du": 1e-6, "lambda_dd": 4e-6, "lambda_s": 2e-6, "tau": 1000, "mttr": 0}
    expected = {"repair": (5e-6, 2e-6), "shutdown": (1e-6, 2e-6), "trip": (1e-6, 6e-6)}
    for policy, rates in expected.items():
        found = [symsil.evaluate("1oo1", m, on_detected=policy, **values) for m in ("pfh", "str")]
        assert found == close(list(rates))


def test_imperfect_tests_carry_the_replacement_factor_by_name():
    formula = symsil.derive("1oo2", keep=[*BARE, "ptc", "mission_time"], beta=0)
    assert formula.definitions[sp.Symbol("C_11")] == 1 + 1 / (3 * sp.Symbol("Z"))


def test_partial_stroke_coverage_is_part_of_ptc():
    values = {"ptc": 0.9, "mission_time": 87600, "pst_coverage": 0.6, "pst_interval": 730}
    expected = 1e-6 * (0.6 * 730 + 0.3 * 8760 + 0.1 * 87600) / 2
    assert symsil.evaluate("1oo1", lambda_du=1e-6, tau=8760, **values) == close(expected)


@pytest.mark.parametrize("measure", ["pfd", "pfh"])
@pytest.mark.parametrize("method", ["simplified", "iec61508"])
def test_a_large_voting_neither_underflows_nor_overflows(method, measure):
    x = sp.Rational(876, 10**4)
    ways = math.comb(100, 81) * x**81
    expected = float(ways / 82 if measure == "pfd" else ways / 8760)
    formula = symsil.derive("20oo100", measure, method, keep=BARE)
    assert at(formula, lambda_du=1e-5, tau=8760) == close(expected)
    assert symsil.lambdify(formula)(lambda_du=1e-5, tau=8760) == close(expected)


@st.composite
def plants(draw):
    def scale(low, high):
        return 10 ** draw(st.floats(low, high))

    def share():
        return draw(st.sampled_from([0, 1]) | st.floats(1e-6, 1))

    n = draw(st.integers(1, 5))
    values = {name: scale(-10, -2) for name in ("lambda_du", "lambda_dd", "lambda_sd", "lambda_su")}
    values |= {name: share() for name in ("beta", "beta_d", "beta_s", "ptc")}
    values |= {"tau": scale(2, 5), "mttr": scale(-1, 3), "mrt": scale(-1, 3)}
    values["mission_time"] = values["tau"] * scale(0, 1.2)
    values["pst_interval"] = values["tau"] / scale(0, 0.8)
    values["pst_coverage"] = values["ptc"] * share()
    for option in "testing", "replacement":
        values[option] = draw(st.sampled_from(["synchronous", "staggered"]))
    values["on_detected"] = draw(st.sampled_from(["repair", "shutdown", "trip"]))
    return f"{draw(st.integers(1, n))}oo{n}", values


@pytest.mark.parametrize("measure", ["pfd", "pfh", "str"])
@given(plants())
def test_never_below_exact(measure, plant):
    voting, values = plant
    exact = symsil.evaluate(voting, measure, "exact", **values)
    assert symsil.evaluate(voting, measure, "simplified", **values) >= exact * (1 - 1e-13)
