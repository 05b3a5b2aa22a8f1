"""Derivatives: their values, their calculators, their print, and what is refused."""

import pickle
from dataclasses import replace
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from support import BARE, RATE, TAU, at, close, program

import symsil
from symsil import Component, Group, Structure, SymsilError, derive, lambdify, verify
from symsil.codegen.languages import LANGUAGES
from symsil.records.formula import has_integral
from symsil.verification import checks
from symsil.verification.closed_form import value_at


def exact(voting, measure="pfd", **settings):
    return derive(voting, measure, "exact", **settings)


def statuses(formula):
    return {check.name: check.status for check in checks.verify(formula, {}).checks}


@pytest.mark.parametrize("load", [1e-9, 1e-3, 1, 40])
def test_the_slope_of_1oo3_keeps_its_digits(load):
    # The mean of F over (0, τ) has the slope (F(τ) - mean)/τ, and depends on λτ alone.
    with mpmath.workdps(60):
        mean = mpmath.quad(lambda u: (-mpmath.expm1(-load * u) / load) ** 3, [0, 0.1, 1]) * load**3
        stretch = float((-mpmath.expm1(-load)) ** 3 - mean)
    formula, point = exact("1oo3", keep=BARE, beta=0), {"lambda_du": load / 8760, "tau": 8760}
    for name, value in point.items():
        assert lambdify(formula.diff(name))(**point) == close(stretch / value)


@pytest.mark.parametrize("language", ["c", "javascript"])
def test_the_slope_keeps_its_digits_in_other_languages(language):
    program("gcc" if language == "c" else "node")
    source = symsil.code(exact("1oo3", keep=BARE, beta=0).diff("tau"), language)
    [results] = LANGUAGES[language].runner.run(
        source, "dpfd_dtau", [{"lambda_du": 1e-12, "tau": 1e3}]
    )
    assert list(results) == [close((3e-27 / 4 - 6e-36 / 5) / 1e3)] * max(1, len(results))


@pytest.mark.parametrize("listed", [False, True])
def test_a_tiny_slope_survives_beside_a_large_subsystem(listed):
    good = [Component(name, lambda_du="L") for name in "abc"]
    vote = Group("vote", "1oo3", good if listed else good[0], beta=0)
    members = [vote, Component("poor", lambda_du=1e-5), Component("other", lambda_du=1e-5)]
    formula = exact(Structure(Group("all", "series", members), tau=8760), keep=["L"])
    wanted = formula.expanded().diff("L").subs("L", sp.Rational(1, 10**13)).evalf(30, maxn=2000)
    assert lambdify(formula.diff("L"))(L=1e-13) == close(float(wanted))


@pytest.mark.parametrize(
    ("formula", "by"),
    [
        (lambda: exact("2oo3", testing="staggered"), ["beta"]),
        (lambda: exact("2oo3", "pfh"), ["tau", "lambda_du"]),
        (lambda: exact("1oo2", keep=BARE), ["tau", 2]),
        (lambda: exact("1oo2", "mdt"), ["mrt"]),
        (lambda: exact("1oo2", keep=[*BARE, "ptc"], mission_time="4*tau"), ["tau"]),
        (lambda: exact("1oo2", keep=[*BARE, "ptc", "mission_time"]), ["ptc"]),
        (lambda: exact("1oo2", tau=8760), ["tau"]),
        (lambda: derive("1oo2", method="iec61508"), ["lambda_dd"]),
        (lambda: derive("svend-hipps"), ["valve.lambda_du"]),
        (lambda: derive("demand-1oo1"), ["lambda_du"]),
        (lambda: derive("tested-channel", method="simplified"), ["tau"]),
    ],
)
def test_derivatives_verify(formula, by):
    assert set(statuses(formula().diff(*by)).values()) == {"passed"}


def test_verify_fails_a_wrong_derivative_and_a_wrong_program():
    formula = exact("1oo2")
    slope = formula.diff("tau")
    assert verify(slope).verified
    slightly_off = replace(slope, expr=slope.expr * sp.Rational(10**7 + 1, 10**7))
    assert statuses(slightly_off)["numerics"] == "failed"
    assert statuses(replace(slope, expr=formula.expr.diff(TAU)))["numerics"] == "failed"
    assert statuses(replace(slope, expr=slope.expr * TAU))["units"] == "failed"
    assert statuses(replace(slope, numeric=formula.diff("mrt").numeric))["code"] == "failed"


def test_a_derivative_says_what_it_is():
    formula = derive("1oo2", keep=BARE, beta=0)
    slope = pickle.loads(pickle.dumps(formula.diff(TAU)))
    assert "∂PFD_avg/∂τ = 2·λ_DU²·τ/3" in str(slope)
    assert r"\frac{\partial \mathrm{PFD}_{\mathrm{avg}}}{\partial \tau} &=" in symsil.latex(slope)
    assert "differentiated by tau [/h]." in symsil.code(slope, "c")
    assert "∂²PFD_avg/∂τ∂λ_DU =" in str(slope.diff(RATE))
    assert at(slope.diff("tau"), lambda_du=3) == 6


@pytest.mark.parametrize(
    ("settings", "by", "message"),
    [
        ({}, ["tua"], "unknown parameter"),
        ({}, ["ptc"], "no parameter of this formula"),
        ({}, [], "takes 1 to"),
        ({}, [2], "no parameter"),
        ({"keep": [*BARE, "ptc", "mission_time"]}, ["tau"], "whole multiple"),
        ({"beta": 0}, ["beta"], "0/0"),
    ],
)
def test_what_has_no_derivative_is_refused(settings, by, message):
    with pytest.raises(SymsilError, match=message):
        exact("1oo2", **settings).diff(*by)


def test_a_chain_that_is_solved_in_numbers_gives_no_wrong_derivative():
    ring = [(state, (state + 1) % 6, f"{state + 1}*a") for state in range(6)]
    with pytest.raises(SymsilError, match="solved in numbers"):
        derive(symsil.Chain(ring, failed=[5]), "transient").diff("a")


def test_an_integral_over_the_calendar_stretches_with_the_intervals():
    members = [Component(f"c{hours}", lambda_du=1e-5, tau=hours) for hours in (1700, 1900)]
    pair = Structure(Group("pair", "1oo2", members, beta=0), mrt=80)
    slope = exact(pair, keep=["tau_base"]).diff("tau_base")
    assert has_integral(slope)
    at_ends = [symsil.evaluate(pair, method="exact", tau_base=1700 + h) for h in (-0.01, 0.01)]
    wanted = (at_ends[1] - at_ends[0]) / 0.02
    assert float(value_at(slope, {"tau_base": Fraction(1700)})) == close(wanted, rel=1e-8)
    assert lambdify(slope)() == close(wanted, rel=1e-8)


def test_a_geometric_mean_can_be_differentiated_beside_a_rate_of_0():
    members = [Component(name, lambda_du=1e-6, lambda_dd=0) for name in "ab"]
    formula = derive(Structure(Group("pair", "1oo2", members, beta=0.1), tau=8760, mttr=8))
    slope = formula.diff("a_lambda_dd")
    assert checks.verify(slope, {}).verified
    assert lambdify(slope)(a_lambda_dd=1e-6) == close(8 * 1e-6 * (4380 + 8))


def test_an_order_may_stand_in_a_pair_as_in_sympy():
    formula = derive("1oo2", keep=["lambda_du", "tau"], beta=0)
    assert sp.diff(formula, (TAU, 2)).expanded() == 2 * RATE**2 / 3


def test_a_derivative_with_no_calculator_says_so_at_once():
    with pytest.warns(symsil.SymsilWarning, match="its chain is solved in numbers"):
        symsil.derive("tested-channel").diff("tau")


def test_a_generated_chain_has_a_slope_by_its_repair_time():
    slope = symsil.lambdify(symsil.derive("1oo1", method="markov-steady", lambda_du=0).diff("mttr"))
    # One repairable channel is down with λ·MTTR/(1 + λ·MTTR).
    for mttr in (0, 8, 5000):
        assert slope(lambda_dd=1e-4, tau=8760, mttr=mttr) == close(1e-4 / (1 + 1e-4 * mttr) ** 2)
