"""Offsets and whole multiples of an interval that stay symbols in a closed form."""

import random
from fractions import Fraction

import pytest
import sympy as sp
from support import close

import symsil
from symsil import Component, Group, Structure, SymsilError

L1, L2, BETA, T, A, M = sp.symbols("lambda_1 lambda_2 beta T a m")
RATES = {"lambda_1": 2e-6, "lambda_2": 5e-6, "T": 4000, "beta": 0.1}


def vote(voting, *calendars, beta="beta"):
    """A vote over unlike channels, each with its own settings."""
    members = [
        Component(f"c{number}", **{"lambda_du": f"lambda_{number}", "tau": "T", **own})
        for number, own in enumerate(calendars, 1)
    ]
    return Structure(Group("vote", voting, members, beta=beta))


SHIFTED = vote("1oo2", {}, {"offset": "a*T"})
MULTIPLE = vote("1oo2", {}, {"tau": "m*T"})
TRIO = vote("1oo3", {}, {"offset": "a*T"}, {"offset": "b*T"})


def is_closed(formula):
    return not any(word in str(formula) for word in ("mod(", "lcm(", "∫"))


def closed_form_at(formula, values):
    exact = {sp.Symbol(one.name): one.default for one in formula.interface.arguments}
    exact |= {sp.Symbol(name): sp.Rational(Fraction(value)) for name, value in values.items()}
    return float(formula.expanded().xreplace(exact).evalf(40))


def test_a_second_test_that_is_later_by_a_share_of_the_interval():
    formula = symsil.derive(SHIFTED)
    common = BETA * sp.sqrt(L1 * L2) * T * (A**2 + (1 - A) ** 2) / 2
    expected = L1 * L2 * T**2 * (2 - 3 * A + 3 * A**2) / 6 + common
    assert sp.expand(formula.expanded() - expected) == 0
    assert "This holds where a ≤ 1." in str(formula)
    assert r"{a} \le {1}" in symsil.latex(formula)
    assert symsil.verify(formula).verified


def test_one_interval_that_is_a_multiple_of_the_other():
    formula = symsil.derive(MULTIPLE, beta=0, keep=["lambda_1", "lambda_2", "T", "m"])
    assert sp.expand(formula.expanded() - L1 * L2 * T**2 * (3 * M + 1) / 12) == 0
    assert any("m is a whole number" in line for line in formula.assumptions)
    assert symsil.verify(formula).verified


@pytest.mark.parametrize(("model", "symbol"), [(SHIFTED, {"a": 0.3}), (MULTIPLE, {"m": 3})])
def test_exact_keeps_the_symbol_too(model, symbol):
    formula, values = symsil.derive(model, method="exact"), RATES | symbol
    assert is_closed(formula)
    expected = symsil.evaluate(model, method="exact", **values)
    assert closed_form_at(formula, values) == close(expected, rel=1e-10)


def test_a_kept_offset_stays_a_symbol_even_at_0():
    formula = symsil.derive(SHIFTED, keep=["c2.offset"], **RATES, **{"c2.offset": 0})
    assert list(formula.parameters) == ["c2_offset"]
    expected = symsil.evaluate(SHIFTED, **RATES, a=0.25)
    assert symsil.lambdify(formula)(c2_offset=1000) == close(expected)


def test_an_offset_that_the_model_leaves_out_can_be_kept():
    formula = symsil.derive(vote("1oo2", {}, {}), keep=["c2.offset"], **RATES)
    expected = symsil.evaluate(SHIFTED, **RATES, a=0.25)
    assert symsil.lambdify(formula)(c2_offset=1000) == close(expected)
    assert symsil.verify(formula).verified


@pytest.mark.parametrize("method", ["simplified", "exact"])
def test_calculators_refuse_what_breaks_a_condition(method):
    with pytest.raises(SymsilError, match="past its interval"):
        symsil.lambdify(symsil.derive(SHIFTED, method=method))(**RATES, a=1.2)
    with pytest.raises(SymsilError, match="m is a whole number"):
        symsil.lambdify(symsil.derive(MULTIPLE, method=method))(**RATES, m=2.5)


def test_deriving_refuses_an_offset_past_its_interval():
    with pytest.raises(SymsilError, match="offset of 'c2' is past its interval"):
        symsil.derive(SHIFTED, a=1.5)
    with pytest.raises(SymsilError, match=r"c2.offset = 17520 h must be at most c2.tau = 8760 h"):
        symsil.derive(SHIFTED, T="1y", **{"c2.offset": "2y"})


def test_names_come_from_the_model():
    assert "λ_C[vote]" in str(symsil.derive(SHIFTED, method="exact"))
    model = vote("2oo3", {}, {"offset": "a*T"}, {"offset": "b*T"})
    assert r"\_" not in symsil.latex(symsil.derive(model))


def test_the_order_comes_from_the_values_and_code_takes_any():
    natural, swapped = symsil.derive(TRIO), symsil.derive(TRIO, a=0.7, b=0.2)
    assert any("a is at most b" in line for line in natural.assumptions)
    assert any("b is at most a" in line for line in swapped.assumptions)
    values = RATES | {"lambda_3": 1e-6, "a": 0.9, "b": 0.4}
    assert symsil.lambdify(natural)(**values) == close(closed_form_at(swapped, values))
    assert "NA()" in symsil.code(natural, "excel")


def test_the_common_cause_of_a_2oo3_leaves_the_offsets_free():
    model = vote("2oo3", {}, {"offset": "a*T"}, {"offset": "b*T"})
    calculator = symsil.lambdify(symsil.derive(model, a=0.1, b=0.5))
    values = RATES | {"lambda_3": 1e-6}
    fixed = {"c2.offset": 800, "c3.offset": 2400}
    assert calculator(**values, a=0.2, b=0.6) == close(symsil.evaluate(model, **values, **fixed))
    with pytest.raises(SymsilError, match="decides the tests"):
        calculator(**values, a=0.45, b=0.5)


def test_evenly_spread_offsets_tie_and_are_not_refused():
    model = vote("2oo3", {}, {"offset": "a*T"}, {"offset": "b*T"})
    values = RATES | {"lambda_3": 1e-6}
    staggered = symsil.evaluate(model, **values, **{"c2.offset": "T/3", "c3.offset": "2*T/3"})
    assert symsil.evaluate(model, **values, a=1 / 3, b=2 / 3) == close(staggered)


@pytest.mark.parametrize(("interval", "values"), [("T2", {"T2": 6000}), ("m*T", {"m": 1.5})])
def test_other_ratios_stay_an_integral(interval, values):
    model = vote("1oo2", {}, {"tau": interval})
    formula = symsil.derive(model, **values)
    assert not is_closed(formula)
    expected = symsil.evaluate(model, **RATES, **{"c2.tau": 6000})
    assert symsil.lambdify(formula)(**RATES) == close(expected)


CALENDARS = [
    {},
    {"offset": "a*T"},
    {"offset": "t0", "mrt": "r"},
    {"tau": "m*T"},
    {"tau": "2*T", "offset": "b*T"},
    {"tau": "m*T", "offset": "t0"},
    {"tau": "2*m*T", "mrt": "r"},
    {"tau": "m*T", "pst_interval": "T", "pst_coverage": 0.5, "offset": "a*T"},
    {"ptc": 0.75, "mission_time": "m*T", "offset": "b*T"},
]


@pytest.mark.parametrize("seed", range(8))
def test_closed_forms_agree_with_the_numbers(seed):
    draw = random.Random(seed)
    model = vote("1oo2", *draw.sample(CALENDARS, 2))
    values = RATES | {"m": draw.randint(1, 4), "t0": draw.randint(0, 4000), "r": 24}
    values |= {"a": draw.randint(0, 8) / 8, "b": draw.randint(0, 8) / 8}
    values = {name: values[name] for name in symsil.derive(model).parameters if name in values}
    formula = symsil.derive(model, **values)
    assert is_closed(formula)
    assert closed_form_at(formula, values) == close(symsil.evaluate(model, **values), rel=1e-10)


def test_a_rate_that_depends_on_time_is_refused():
    ageing = symsil.Chain([("ok", "failed", "k*t")], failed=["failed"])
    constant = symsil.Chain([("ok", "failed", "lam")], failed=["failed"])
    with pytest.raises(SymsilError, match="depends on the time t"):
        symsil.derive(ageing, "transient")
    with pytest.raises(SymsilError, match="depends on the time t"):
        symsil.derive(constant, "transient", lam="t/1000")
    with pytest.raises(SymsilError, match="rates must be constant"):
        symsil.derive(SHIFTED, lambda_1=sp.Function("h")(sp.Symbol("t")))


def test_formulas_that_follow_keep_the_conditions():
    slope = symsil.lambdify(symsil.derive(SHIFTED).diff("a"))
    assert slope(**RATES, a=1) == close(1e-11 * 4000**2 / 2 + 0.1 * 1e-11**0.5 * 4000)
    with pytest.raises(SymsilError, match="past its interval"):
        slope(**RATES, a=1.2)
    with pytest.raises(SymsilError, match="a is at most b"):
        symsil.lambdify(symsil.derive(TRIO).diff("a"))(**RATES, lambda_3=1e-6, a=0.9, b=0.4)
