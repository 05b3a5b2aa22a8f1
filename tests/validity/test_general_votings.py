"""The next term, the range and the series in k and n, held against the fixed votings."""

import random

import pytest
import sympy as sp

import symsil
from symsil.verification import checks
from tests.support import BARE, close

pytestmark = pytest.mark.filterwarnings("ignore::symsil.SymsilWarning")

VOTINGS = [(1, 1), (1, 2), (2, 2), (2, 3), (1, 3), (3, 5)]
USUAL = {"lambda_du": 2e-6, "lambda_dd": 3e-5, "tau": 720, "mttr": 40, "mrt": 90}
USUAL |= {"beta": 0.03, "beta_d": 0.07, "lambda_s": 1e-5, "beta_s": 0.04}
STAGGERED, SHUTDOWN = {"testing": "staggered"}, {"on_detected": "shutdown"}
TRIP = {"on_detected": "trip"}


def number(expr, **values):
    return float(expr.xreplace({sp.Symbol(n): sp.S(v) for n, v in values.items()}).doit())


@pytest.mark.parametrize(
    ("measure", "choices"),
    [
        ("pfd", {}),
        ("str", {}),
        ("pfd", STAGGERED),
        ("pfd", {**STAGGERED, "keep": [*BARE, "beta"]}),
        ("pfh", {**STAGGERED, **SHUTDOWN}),
        ("pfh", SHUTDOWN),
        ("str", TRIP),
        ("str", {**TRIP, **STAGGERED}),
    ],
)
def test_the_next_term_is_that_of_each_fixed_voting(measure, choices):
    term = symsil.derive("koon", measure, **choices).next_term()
    for k, n in VOTINGS:
        fixed = symsil.derive(f"{k}oo{n}", measure, **choices).next_term()
        assert number(term, k=k, n=n, **USUAL) == close(number(fixed, **USUAL)), (k, n)


@pytest.mark.parametrize("voting", ["1oon", "noon", "2oon", "koo3"])
@pytest.mark.parametrize("measure", ["pfd", "str"])
def test_the_next_term_with_one_symbol(voting, measure):
    formula = symsil.derive(voting, measure)
    [name] = {"k", "n"} & formula.parameters.keys()
    for count in (2, 3) if voting == "2oon" else (1, 3):
        fixed = formula.subs({name: count}).next_term()
        assert number(formula.next_term(), **{name: count}, **USUAL) == close(
            number(fixed, **USUAL)
        )


@pytest.mark.parametrize(
    ("measure", "choices"),
    [
        ("pfd", {}),
        ("pfd", {"keep": [*BARE, "beta"]}),
        ("pfd", {"keep": [*BARE, "beta", "mrt"], **STAGGERED}),
        ("pfh", {"keep": [*BARE, "beta"]}),
        ("pfh", SHUTDOWN),
        ("str", {}),
    ],
)
def test_the_range_holds_for_fixed_votings_and_is_nearly_reached(measure, choices):
    formula = symsil.derive("koon", measure, **choices)
    found, chance, errors = formula.valid_range(), random.Random(3), []
    options = {name: value for name, value in choices.items() if name != "keep"}
    for k, n in [(1, 2), (2, 2), (3, 4), (2, 7)] * 6:
        point = {name: 10 ** chance.uniform(-9, -3) for name in USUAL if "lambda" in name}
        point |= {name: 10 ** chance.uniform(0, 5) for name in ("tau", "mttr", "mrt")}
        highest = -1.5 if k == (1 if measure == "str" else n) else 0
        point |= {name: 10 ** chance.uniform(-7, highest) for name in USUAL if "beta" in name}
        point = {name: value for name, value in point.items() if name in formula.parameters}
        rates = {name: value for name, value in point.items() if "lambda" in name}
        floor = number(found.load, k=k, n=n, **point | dict.fromkeys(rates, 0))
        factor = (found.limit - floor) / (number(found.load, k=k, n=n, **point) - floor)
        point |= {name: rate * factor for name, rate in rates.items()}
        rough, exact = (
            symsil.evaluate(f"{k}oo{n}", measure, method, **point, **options)
            for method in ("simplified", "exact")
        )
        errors.append(rough / exact - 1)
    assert 0.04 < max(errors) <= 0.05


@pytest.mark.parametrize(
    ("measure", "method", "terms", "choices"),
    [
        ("pfd", "exact", 2, {"keep": BARE, "beta": 0}),
        ("pfd", "exact", 2, {}),
        ("pfh", "exact", 2, {"keep": [*BARE, "beta"]}),
        ("str", "exact", 1, {}),
        ("pfd", "simplified", 1, {}),
        ("pfd", "iec61508", 2, {}),
    ],
)
def test_a_series_is_that_of_each_fixed_voting(measure, method, terms, choices):
    series = symsil.derive("koon", measure, method, **choices).series(terms)
    calculator = symsil.lambdify(series)
    values = {name: value for name, value in USUAL.items() if name in series.parameters}
    for k, n in VOTINGS[:5]:
        fixed = symsil.derive(f"{k}oo{n}", measure, method, **choices).series(terms)
        assert calculator(k=k, n=n, **values) == close(number(fixed.expanded(), **values))


def test_a_series_can_be_verified_differentiated_and_fixed():
    series = symsil.derive("koo4", method="exact", keep=[*BARE, "beta"]).series(2)
    assert checks.verify(series, dict.fromkeys(["text", "latex"])).verified
    values = {name: USUAL[name] for name in (*BARE, "beta")}
    fixed = series.subs(k=3).diff("tau")
    assert symsil.lambdify(series.diff("tau"))(k=3, **values) == close(
        symsil.lambdify(fixed)(**values)
    )


def test_two_detected_modes_are_not_merged_in_the_next_term():
    """The value is exact minus simplified for 2oo3, at 50 digits."""
    values = {"lambda_s": 1e-9, "lambda_dd": 1e-9, "mttr": 10, "beta_s": 0, "beta_d": 0}
    term = symsil.derive("koon", "str", **TRIP).next_term()
    assert number(term, k=2, n=3, **values) == close(-1.32e-23)


@pytest.mark.parametrize(
    ("voting", "measure", "settings"),
    [
        ("noon", "pfd", {"beta": 0.1, "keep": BARE}),
        ("noon", "pfh", {"beta": "b/2", "b": 0.2}),
        ("1oon", "str", {"beta_s": 0.1}),
        ("1oon", "str", {"beta_s": 0, "beta_d": 0.1, **TRIP}),
    ],
)
def test_a_beta_past_the_limit_leaves_no_range(voting, measure, settings):
    found = symsil.derive(voting, measure, **settings).valid_range()
    assert found.limit == 0
    assert found.text.startswith("No range")


def test_a_range_says_for_which_votings_and_betas_it_is_empty():
    assert "For k = n there is no range" in symsil.derive("koon", beta=0.1).valid_range().text
    assert "0.047 or more leaves no range" in symsil.derive("noon").valid_range().text
