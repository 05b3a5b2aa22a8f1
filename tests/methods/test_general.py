"""Formulas in symbolic k and n: their forms, their print, their calculators and their refusals."""

import pickle
from dataclasses import replace
from itertools import combinations_with_replacement
from xml.etree import ElementTree

import numpy as np
import pytest
import sympy as sp
from support import BARE, RATE, TAU, at, close

import symsil
from symsil import SymsilError, factors
from symsil.typeset.latex import as_latex
from symsil.typeset.mathml import mathml
from symsil.verification import checks

K, N = sp.symbols("k n")
C = sp.binomial
PAIRS = [(k, n) for n in range(2, 6) for k in range(1, n)]
USUAL = {"lambda_du": 2e-5, "lambda_dd": 3e-4, "tau": 8760, "mttr": 24, "mrt": 72}
USUAL |= {"beta": 0.1, "beta_d": 0.05}


def statuses(formula, delivered=None):
    return {check.name: check.status for check in checks.verify(formula, delivered).checks}


def test_the_independent_terms_are_those_of_the_literature():
    hidden, detected, tau = 0.9 * 2e-5, 0.95 * 3e-4, 8760
    x, rate, q = hidden * tau, hidden + detected, hidden * 72 + detected * 24
    ccf = 0.1 * 2e-5 * (tau / 2 + 72) + 0.05 * 3e-4 * 24
    pfd, pfh = symsil.derive("koon"), symsil.derive("koon", "pfh")
    iec, trips = symsil.derive("koon", method="iec61508"), symsil.derive("koon", "str")
    for k, n in PAIRS:
        m = n - k + 1
        wanted = C(n, m) * ((x + q) ** (m + 1) - q ** (m + 1)) / ((m + 1) * x)
        assert at(pfd, k=k, n=n, **USUAL) == close(float(wanted) + ccf)
        wanted = C(n, m) * rate * ((x + q) ** m - q**m) / x
        assert at(pfh, k=k, n=n, **USUAL) == close(float(wanted) + 0.1 * 2e-5 + 0.05 * 3e-4)
        times = [(2e-5 * (tau / (i + 1) + 72) + 3e-4 * 24) / 3.2e-4 for i in range(1, m + 1)]
        wanted = sp.factorial(n) / sp.factorial(k - 1) * rate**m * np.prod(times)
        assert at(iec, k=k, n=n, **USUAL) == close(float(wanted) + ccf)
        wanted = k * C(n, k) * 1e-4**k * 24 ** (k - 1)
        assert at(trips, k=k, n=n, lambda_s=1e-4, mttr=24, beta_s=0) == close(float(wanted))


def test_the_textbook_formula_and_the_exact_sum():
    textbook = symsil.derive("koon", keep=BARE, beta=0).expanded()
    exact = symsil.derive("koon", method="exact", keep=BARE, beta=0)
    for k, n in [*PAIRS, (1, 1), (3, 3)]:
        m, x = n - k + 1, sp.Rational(1, 2)
        assert textbook.subs({K: k, N: n}) == C(n, m) * (RATE * TAU) ** m / (m + 1)
        wanted = 1 - sum(
            (-1) ** (j - k) * C(j - 1, k - 1) * C(n, j) * (1 - sp.exp(-j * x)) / (j * x)
            for j in range(k, n + 1)
        )
        assert at(exact, k=k, n=n, lambda_du=5e-4, tau=1000) == close(float(wanted.n(30)))


def test_the_next_term_bounds_the_exact_value_from_below():
    m = N - K + 1
    formula = symsil.derive("koon", keep=BARE, beta=0)
    factor = formula.valid_range().load / (RATE * TAU)
    textbook = sp.binomial(N, m) * (RATE * TAU) ** m / (m + 1)
    assert sp.simplify(formula.next_term() / textbook + factor * RATE * TAU) == 0
    assert sp.cancel(factor - m * (N + K) / (2 * (m + 2))) == 0
    rough, exact = (
        symsil.lambdify(symsil.derive("koon", method=method, keep=BARE, beta=0))
        for method in ("simplified", "exact")
    )
    x = np.geomspace(1e-6, 10, 15)
    for k, n in combinations_with_replacement(range(1, 9), 2):
        high, value = (one(k=k, n=n, lambda_du=x / 1e5, tau=1e5) for one in (rough, exact))
        low = high * (1 - float(factor.subs({K: k, N: n})) * x)
        assert np.all(low <= value) and np.all(value <= high)


def test_without_redundancy_only_exact_takes_credit_for_beta():
    for method in ("simplified", "iec61508"):
        formula = symsil.derive("koon", method=method)
        assert "if k = n" in str(formula)
        assert at(formula, k=3, n=3, **USUAL) == close(3 * (2e-5 * 4452 + 3e-4 * 24))
    trips = symsil.derive("koon", "str")
    assert at(trips, k=1, n=3, lambda_s=1e-4, mttr=24, beta_s=0.5) == close(3e-4)


def test_the_correction_factors():
    assert factors.synchronous(K) == 2**K / (K + 1)
    staggered = symsil.derive("koon", keep=BARE, beta=0, testing="staggered")
    assert "St(n, m)" in str(staggered)
    # St(4, 4) = 251/480, from The 61508 Association (2024).
    assert at(staggered, k=1, n=4, lambda_du=2e-4, tau=1000) == close(251 / 480 * 0.1**4)


@pytest.mark.parametrize(
    ("voting", "measure", "method", "settings"),
    [
        ("koon", "pfd", "simplified", {}),
        ("koon", "pfd", "exact", {}),
        ("koon", "pfd", "iec61508", {}),
        ("1oon", "pfh", "exact", {"on_detected": "shutdown"}),
        ("2oon", "pfh", "simplified", {"on_detected": "shutdown", "testing": "staggered"}),
        ("2oon", "pfd", "simplified", {"testing": "staggered", "keep": BARE, "beta": 0}),
        ("koo4", "str", "exact", {"on_detected": "trip"}),
        ("noon", "pfd", "exact", {"dc": "60%", "beta_d": "beta/2"}),
        ("1oon", "pfh", "iec61508", {"lambda_du": 0}),
    ],
)
def test_every_check_that_applies_passes(voting, measure, method, settings):
    printed = dict.fromkeys(["text", "latex", "markdown"])
    found = statuses(symsil.derive(voting, measure, method, **settings), printed)
    passed = [name for name, status in found.items() if status == "passed"]
    assert passed == ["units", "votings", "numerics", "code", "text", "LaTeX", "Markdown"]


def test_the_checks_find_a_wrong_case_and_a_misprint():
    formula = symsil.derive("koon")
    usual, special = formula.expr.args
    wrong = replace(formula, expr=sp.Piecewise(usual, (special.expr / 2, special.cond)))
    found = statuses(wrong, {})
    assert found["votings"] == found["numerics"] == "failed"
    for right, misprint in [("C(n, m)", "C(n, k)"), ("if k < n", "if k > n"), ("= n·(", "= (")]:
        page = str(formula).replace(right, misprint)
        assert statuses(formula, {"text": page})["text"] == "failed"


def test_it_prints_as_a_paper_would():
    exact = symsil.derive("koon", method="exact", keep=BARE, beta=0)
    assert "Σ[j = k … n]((−1)^(j − k)·C(j − 1, k − 1)·C(n, j)·G(j))" in str(exact)
    iec = symsil.derive("koon", method="iec61508")
    assert "n!/(k − 1)!·Π[i = 1 … m](λ_ind·t(i))" in str(iec)
    assert r"\frac{n!}{(k - 1)!}\prod_{i=1}^{m}" in symsil.latex(iec)
    page = ElementTree.fromstring(mathml(as_latex(iec.expr) + as_latex(C(N, K))))
    assert len(page.findall(".//mtr")) == 2
    assert [one.text for one in page.find(".//mfrac[@linethickness='0']").iter("mi")] == ["n", "k"]
    assert "<munderover><mo>∏</mo>" in mathml(as_latex(iec.definitions[sp.Symbol("PFD_ind")]))


@pytest.mark.filterwarnings("ignore::symsil.SymsilWarning")
@pytest.mark.parametrize("method", ["simplified", "exact", "iec61508"])
def test_a_calculator_takes_arrays_of_counts_and_keeps_its_digits(method):
    calculator = pickle.loads(pickle.dumps(symsil.lambdify(symsil.derive("koon", method=method))))
    k, n = np.array([1, 2, 3, 5, 90]), np.array([1, 3, 3, 20, 100])
    values = {"lambda_du": np.geomspace(1e-16, 1e-3, 5), "tau": 1e4, "beta": 0}
    found = calculator(k=k[:, None], n=n[:, None], **values)
    for row, voting in zip(found, map("{}oo{}".format, k, n), strict=True):
        assert row == close(symsil.evaluate(voting, method=method, **values))


def test_a_long_product_does_not_underflow():
    calculator = symsil.lambdify(symsil.derive("1oon", method="iec61508", keep=BARE, beta=0))
    # n!·x^n/(n + 1)!, where the product alone is below the smallest float.
    assert calculator(n=100, lambda_du=1e-6, tau=1e4) == close(1e-200 / 101)


def test_the_written_python_stands_alone():
    module = {}
    exec(symsil.code(symsil.derive("koon", keep=BARE, beta=0)), module)
    assert module["pfd"](k=2, n=3, lambda_du=1e-6, tau=1000) == close(1e-6)
    with pytest.raises(ValueError, match="give k from 1 to n"):
        module["pfd"](k=4, n=3, lambda_du=1e-6, tau=1000)


@pytest.mark.parametrize(
    ("k", "n", "message"),
    [(4, 3, "k from 1 to n"), (1.5, 3, "whole number"), (0, 3, "1 to 100"), (1, 101, "1 to 100")],
)
def test_bad_counts_are_refused(k, n, message):
    calculator = symsil.lambdify(symsil.derive("koon", keep=BARE, beta=0))
    with pytest.raises(SymsilError, match=message):
        calculator(k=[1, k], n=n, lambda_du=1e-6, tau=8760)
    with pytest.raises(SymsilError, match=message):
        symsil.derive("koon", k=k, n=n)


@pytest.mark.parametrize(
    "request_",
    [
        {"ptc": 0.9, "mission_time": "10y"},
        {"pst_coverage": 0.6, "pst_interval": 730},
        {"mission_time": "10y"},
        {"method": "markov"},
        {"method": "exact", "testing": "staggered"},
        {"measure": "mdt"},
        {"measure": "str", "lambda_su": 1e-6},
    ],
)
def test_what_the_general_form_does_not_cover_is_refused(request_):
    with pytest.raises(SymsilError, match="give k and n"):
        symsil.derive("koon", **request_)


def test_other_languages_refuse(tmp_path):
    formula = symsil.derive("koon")
    with pytest.raises(SymsilError, match="cannot take k and n"):
        symsil.workbook(formula, tmp_path / "koon.xlsx")
    for language in ("c", "javascript", "excel"):
        with pytest.raises(SymsilError, match="cannot take k and n"):
            symsil.code(formula, language)
    with pytest.raises(SymsilError, match="cannot take k and n"):
        symsil.lambdify(formula, "numba")


def test_settings_fix_the_counts(run):
    assert symsil.derive("koon", k=2, n=3).expr == symsil.derive("2oo3").expr
    assert symsil.derive("koon", k=2).target == "2oon"
    assert symsil.derive("noon").subs(n=3).target == "3oo3"
    assert symsil.evaluate("koon", k=2, n=3, lambda_du=1e-6, tau=1000, beta=0) == close(1e-6)
    with pytest.raises(SymsilError, match="give k and n"):
        symsil.evaluate("koon", lambda_du=1e-6, tau=1000)
    values = ["lambda_du=1e-6", "tau=1000", "beta=0"]
    for command in ("eval", "compare"):
        assert run(command, "koon", "k=2", "n=3", *values) == run(command, "2oo3", *values)


def test_a_sweep_runs_over_the_counts():
    values = {"lambda_du": 1e-6, "beta": 0}
    grid = symsil.table("koon", over={"k": [1, 3], "n": [2, 3]}, tau=1000, **values)
    assert [list(row[1:]) for row in grid.rows] == [
        [close(1e-6 / 3), close(1e-9 / 4)],
        ["", close(1.5e-3)],
    ]
    mixed = symsil.table("2oon", over={"tau": [1000, 2000, 3000], "n": [2, 3]}, **values)
    assert list(mixed.rows[1][1:]) == [close(2e-3), close(4e-6)]


@pytest.mark.parametrize(
    ("measure", "method", "name"),
    [("pfd", "simplified", "lambda_du"), ("pfd", "iec61508", "tau"), ("pfh", "exact", "tau")],
)
def test_a_derivative_is_that_of_each_fixed_voting(measure, method, name):
    derivative = symsil.derive("2oon", measure, method).diff(name)
    assert checks.verify(derivative, dict.fromkeys(["text", "latex"])).verified
    for n in (2, 4):
        fixed = symsil.derive(f"2oo{n}", measure, method).diff(name)
        assert at(derivative, n=n, **USUAL) == close(at(fixed, **USUAL))


def test_a_derivative_has_a_value_without_repair_times():
    slope = symsil.lambdify(symsil.derive("koon").diff("lambda_du"))
    assert slope(k=2, n=3, lambda_du=1e-6, tau=1000, beta=0) == close(2)


def test_calculus_in_the_counts_is_refused():
    formula = symsil.derive("koon")
    with pytest.raises(SymsilError, match="whole number"):
        formula.diff("n")
    with pytest.raises(SymsilError, match="more than 2 terms: give k and n"):
        symsil.derive("koon", method="exact").series(3)
    with pytest.raises(SymsilError, match="shutdown: give k and n"):
        symsil.derive("koon", "pfh", "exact", on_detected="shutdown").series(2)
    with pytest.raises(SymsilError, match="before any diff"):
        formula.diff("tau").series(2)


def test_the_standard_has_no_spurious_trip_rate():
    reason = "as the standard has no formula for spurious trips: use simplified"
    with pytest.raises(SymsilError, match=f"{reason} or exact$"):
        symsil.derive("koon", "str", "iec61508")
    with pytest.raises(SymsilError, match=f"{reason}, exact, markov"):
        symsil.derive("2oo3", "str", "iec61508")


def test_the_counts_may_be_the_users_symbols():
    k, n = sp.symbols("k n", integer=True, positive=True)
    formula = symsil.derive("koon", k=k, n=n, keep=BARE, beta=0)
    assert formula.expanded().free_symbols == {k, n, RATE, TAU}
    assert formula.subs({k: 2, n: 3}).expr == (RATE * TAU) ** 2
    assert symsil.derive("koon", k=n).target == "noon"
    with pytest.raises(SymsilError, match="name the symbol k"):
        symsil.derive("koon", k=sp.Symbol("M"))
