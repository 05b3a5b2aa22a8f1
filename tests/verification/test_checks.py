from dataclasses import replace

import pytest
import sympy as sp
from support import BARE, RATE, TAU

import symsil

FULL = [*BARE, "lambda_dd", "mttr", "mrt", "beta", "ptc", "mission_time"]
STAGGERED = {"testing": "staggered", "replacement": "staggered"}


def failed(formula):
    verification = symsil.verify(formula)
    names = {check.name for check in verification.checks if not check.passed}
    assert verification.passed == bool(verification) == (not names)
    return names


@pytest.mark.parametrize("method", ["simplified", "exact"])
@pytest.mark.parametrize(
    ("voting", "measure", "settings"),
    [
        ("2oo3", "pfd", {"keep": FULL, "testing": "staggered"}),
        ("2oo3", "pfh", {"keep": FULL, "on_detected": "shutdown", **STAGGERED}),
        ("2oo2", "mdt", {"keep": FULL, "replacement": "staggered"}),
        ("1oo3", "pfd", {"keep": [*FULL, "pst_coverage", "pst_interval"]}),
        ("1oo2", "pfd", {"keep": [*FULL, "pst_coverage", "pst_interval"], **STAGGERED}),
        ("1oo6", "pfd", {"keep": FULL}),
        ("1oo2", "pfd", {"tau": "3y", "mission_time": "10y", "ptc": 0.9, **STAGGERED}),
        ("1oo2", "pfd", {"tau": "1y", "pst_interval": "5 months", "pst_coverage": 1}),
        ("2oo3", "pfd", {"dc": 0.6, "beta": 1}),
        ("2oo3", "pfd", {"keep": [], "lambda_du": 1e-6, "tau": 8760}),
        ("2oo3", "str", {"keep": ["lambda_sd", "lambda_su", "tau", "mttr", "beta"], **STAGGERED}),
        ("3oo4", "mttfs", {"on_detected": "trip"}),
        ("10oo20", "pfd", {}),
    ],
)
def test_sound_formulas_pass(voting, measure, method, settings):
    assert not failed(symsil.derive(voting, measure, method, **settings))


def with_one_wrong_coefficient(formula):
    """Every formula that differs by 0.1 % in one term of one equation."""
    for name, value in [(None, formula.expr), *formula.definitions.items()]:
        for term in sp.Add.make_args(value):
            wrong = value + term / 1000
            if name is None:
                yield replace(formula, expr=wrong)
            else:
                yield replace(formula, definitions={**formula.definitions, name: wrong})


@pytest.mark.parametrize(
    ("voting", "measure", "method", "settings"),
    [
        ("1oo3", "pfd", "simplified", {"keep": [*BARE, "mrt", "mission_time"], "ptc": 0.9}),
        ("2oo3", "pfd", "exact", {"testing": "staggered"}),
        ("1oo3", "pfh", "iec61508", {}),
        ("2oo3", "str", "simplified", {}),
    ],
)
def test_one_wrong_coefficient_is_rejected(voting, measure, method, settings):
    wrong = list(with_one_wrong_coefficient(symsil.derive(voting, measure, method, **settings)))
    assert len(wrong) >= 5
    assert all("numerics" in failed(formula) for formula in wrong)


def test_averaging_before_the_logic_is_caught_as_optimistic():
    formula = replace(symsil.derive("1oo2", keep=BARE), expr=(RATE * TAU) ** 2 / 4)
    assert failed(formula) == {"limits", "numerics", "approximation"}
    assert "unsafe side, by 25.00%" in str(symsil.verify(formula))


@pytest.mark.parametrize(
    "expr", [RATE**2 * TAU / 3, RATE * TAU + TAU, sp.exp(-TAU), sp.Symbol("stray")]
)
def test_wrong_units_are_caught(expr):
    assert "units" in failed(replace(symsil.derive("1oo2", keep=BARE), expr=expr))


def test_wrong_code_is_caught():
    formula = symsil.derive("1oo3", method="exact", keep=BARE)
    scaled = replace(formula.numeric, expr=formula.numeric.expr * sp.Rational(10**9 + 1, 10**9))
    assert failed(replace(formula, numeric=scaled)) == {"code"}
    # The closed form itself is right, but as code it cancels.
    assert failed(replace(formula, numeric=None)) == {"code"}


def test_an_approximation_reports_its_side():
    def detail(**settings):
        return symsil.verify(symsil.derive("1oo2", **settings)).checks[-1].detail

    assert "on the safe side" in detail()
    assert "on the safe side" in detail(measure="mttfs")
    # The standard weights its down times by the whole rates, which fails where the betas differ.
    assert "unsafe side" in detail(
        method="iec61508",
        keep=[],
        lambda_du=1e-7,
        lambda_dd=1e-4,
        beta=0,
        beta_d=1,
        tau=8760,
        mttr=0,
    )
