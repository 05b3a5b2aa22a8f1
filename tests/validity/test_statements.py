"""The next term is held against a published coefficient and against exact; so is each range."""

import pickle
import random
import warnings
from math import comb

import pytest
import sympy as sp

import symsil
from symsil.typeset.text import formula_text
from tests.support import BARE, BRIDGE, RATE, TAU, close

pytestmark = pytest.mark.filterwarnings("ignore::symsil.SymsilWarning")

FULL = {"lambda_du": 2e-8, "lambda_dd": 3e-7, "tau": 720, "mttr": 40, "mrt": 90}
FULL |= {"beta": 1e-5, "beta_d": 2e-5}
SAFE = {"lambda_s": 1e-6, "lambda_su": 1e-8, "tau": 720, "mttr": 20, "beta_s": 1e-5}


def error(target, measure="pfd", **values):
    both = (symsil.evaluate(target, measure, name, **values) for name in ("simplified", "exact"))
    simplified, exact = both
    return abs(simplified / exact - 1)


@pytest.mark.parametrize(("k", "n"), [(k, n) for n in range(1, 7) for k in range(1, n + 1)])
def test_the_next_term_of_a_koon_is_the_textbook_one(k, n):
    m, x = n - k + 1, RATE * TAU
    c = sp.Rational(m * (n + k), 2 * (m + 2))
    term = symsil.derive(f"{k}oo{n}", keep=BARE, beta=0).next_term()
    assert sp.expand(term + c * x * comb(n, m) * x**m / (m + 1)) == 0


@pytest.mark.parametrize(
    ("voting", "measure", "values"),
    [
        ("1oo1", "pfd", FULL),
        ("2oo3", "pfd", FULL),
        ("2oo3", "pfh", FULL),
        ("1oo2", "mdt", FULL),
        ("1oo3", "pfd", {**FULL, "testing": "staggered", "beta": 1e-10, "beta_d": 1e-10}),
        ("2oo3", "pfh", {**FULL, "on_detected": "shutdown"}),
        ("1oo3", "pfh", {**FULL, "on_detected": "shutdown", "beta": 0, "beta_d": 0}),
        ("1oo2", "pfd", {**FULL, "ptc": 0.7, "mission_time": 2160}),
        ("1oo2", "pfd", {**FULL, "beta": 0.1}),
        ("2oo2", "pfd", FULL),
        ("2oo3", "str", SAFE),
        ("2oo3", "mttfs", SAFE),
        ("2oo2", "pfs", SAFE),
        ("1oo2", "mttfs", SAFE),
    ],
)
def test_the_next_term_is_what_exact_adds_for_rare_failures(voting, measure, values):
    formula = symsil.derive(voting, measure, keep=[], **values)
    exact, simplified = (
        symsil.evaluate(voting, measure, method, **values) for method in ("exact", "simplified")
    )
    assert float(formula.next_term().evalf(40)) == close(exact - simplified, 5e-4)


@pytest.mark.parametrize("measure", ["pfd", "pfh"])
@pytest.mark.parametrize("target", ["svend-hipps", "subsea-psd", BRIDGE])
def test_the_next_term_and_the_range_of_a_structure(target, measure):
    formula = symsil.derive(target, measure)
    own = {one.name: one.default for one in formula.interface.arguments}

    def scaled(factor):
        return {n: float(v) * (factor if "lambda" in n else 1) for n, v in own.items()}

    rare = scaled(1e-3)
    exact, simplified = (
        symsil.evaluate(target, measure, m, **rare) for m in ("exact", "simplified")
    )
    term = formula.next_term().xreplace({formula.parameters[n]: sp.S(v) for n, v in rare.items()})
    assert float(term) == close(exact - simplified, 1e-3)

    found = formula.valid_range()
    assert found.load is None
    assert error(target, measure, **scaled(found.limit)) <= 0.05
    assert error(target, measure, **scaled(1.12 * found.limit)) > 0.05


@pytest.mark.parametrize("tolerance", [0.01, 0.05])
def test_the_range_of_1oo2_ends_where_the_textbook_formulas_part(tolerance):
    found = symsil.derive("1oo2", keep=BARE, beta=0).valid_range(tolerance)
    x = sp.Symbol("x")
    exact = 1 - 2 * (1 - sp.exp(-x)) / x + (1 - sp.exp(-2 * x)) / (2 * x)
    edge = sp.nsolve(x**2 / 3 / exact - 1 - tolerance, x, 4 * tolerance / 3, prec=40)
    assert found.load == RATE * TAU
    assert 0.95 * edge < found.limit <= edge


@pytest.mark.parametrize(
    ("voting", "measure", "choices"),
    [
        ("2oo3", "pfd", {}),
        ("1oo3", "pfd", {"testing": "staggered"}),
        ("1oo2", "pfh", {"on_detected": "shutdown"}),
        ("2oo4", "mdt", {}),
        ("1oo2", "pfd", {"keep": [*FULL, "ptc", "mission_time"]}),
    ],
)
def test_a_range_holds_at_points_that_the_search_has_not_seen(voting, measure, choices):
    formula = symsil.derive(voting, measure, **choices)
    found, chance, errors = formula.valid_range(), random.Random(7), []
    options = {name: value for name, value in choices.items() if name != "keep"}
    for _ in range(40):
        point = {name: 10 ** chance.uniform(-9, -4) for name in ("lambda_du", "lambda_dd")}
        point |= {name: 10 ** chance.uniform(0, 3) for name in ("mttr", "mrt")}
        point |= {name: 10 ** chance.uniform(-5, 0) for name in ("beta", "beta_d")}
        point |= {"tau": chance.uniform(100, 9000), "ptc": chance.random()}
        point["mission_time"] = point["tau"] * chance.randint(1, 9)
        point = {name: point[name] for name in formula.parameters}
        factor = found.limit / float(found.load.subs(point))
        point |= {name: point[name] * factor for name in ("lambda_du", "lambda_dd")}
        errors.append(error(voting, measure, **point, **options))
    assert 0.025 < max(errors) <= 0.05


def test_a_vote_with_no_redundancy_has_a_range_only_without_beta():
    assert "with beta = beta_d = 0" in str(symsil.derive("2oo2").valid_range())
    found = symsil.derive("2oo2", keep=BARE, beta=0.2).valid_range()
    assert found.limit == 0
    assert "no credit for beta" in found.text


def test_the_steps_show_both_and_survive_pickling():
    formula = pickle.loads(pickle.dumps(symsil.derive("1oo2", keep=BARE, beta=0)))
    text = formula_text(formula, steps=True)
    assert "Δ = −(λ_DU·τ)³/4" in text
    assert "within 5 % of exact for lambda_du·tau up to 0.064" in text


def test_bad_requests_are_refused():
    with warnings.catch_warnings(action="ignore"):
        exact, simplified = symsil.derive("1oo2", method="exact"), symsil.derive("1oo2")
    for ask in (exact.next_term, exact.valid_range):
        with pytest.raises(symsil.SymsilError, match="by the method simplified"):
            ask()
    for tolerance in (0, 5, -1, "a", None, True, float("nan")):
        with pytest.raises(symsil.SymsilError, match=r"give 0\.05 for 5 %"):
            simplified.valid_range(tolerance)


def test_a_formula_with_two_free_intervals_has_a_range():
    keep = ["lambda_du", "tau", "beta", "pst_coverage", "pst_interval"]
    # A partial test of no coverage is among the values, and then the range is that of 1oo2.
    assert 0.01 < symsil.derive("1oo2", keep=keep).valid_range().limit <= 0.064


def test_next_terms_are_reduced_and_hold_no_integral():
    assert "Δ   = −β·λ_DU·τ/2 − x_U²/6" in formula_text(
        symsil.derive("2oo2", keep=[*BARE, "beta"]), steps=True
    )
    values = {"ptc": 0.7, "mission_time": 4320, "pst_coverage": 0.4, "pst_interval": 240}
    values |= {"lambda_du": 2e-8, "tau": 720}
    formula = symsil.derive("1oo2", keep=list(values), beta=0)
    term = formula.next_term()
    assert not term.has(sp.Integral, sp.Mod)
    exact, rough = (
        symsil.evaluate("1oo2", method=name, beta=0, **values) for name in ("exact", "simplified")
    )
    assert float(term.subs(values)) == close(exact - rough, 5e-4)


def test_a_range_names_no_parameter_that_has_no_effect():
    found = symsil.derive("1oo2", lambda_dd=0).valid_range()
    assert found.text.endswith("found for lambda_du, tau, mrt, beta.")
