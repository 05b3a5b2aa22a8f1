import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import BARE, SMALL, at, close, rows

import symsil
from symsil.verification.oracle import plant
from symsil.verification.oracle.references import reference_value

ROWS = rows("exact.csv")
OPTIONS = ("testing", "replacement", "on_detected")


def split(row):
    row = dict(row)
    return row.pop("voting"), row.pop("measure"), float(row.pop("expected")), row


@pytest.mark.parametrize("row", ROWS)
def test_reference_values(row):
    voting, measure, expected, given = split(row)
    assert symsil.evaluate(voting, measure, "exact", **given) == close(expected)


@pytest.mark.parametrize("row", ROWS)
def test_reference_values_from_the_closed_form(row):
    voting, measure, expected, given = split(row)
    free = {name: value for name, value in given.items() if name not in OPTIONS}
    if given.get("tau") == "26280":  # No whole number of tests, so the intervals must be fixed.
        del free["tau"], free["mission_time"]
    free = {name: value for name, value in free.items() if float(value)}
    fixed = {name: value for name, value in given.items() if name not in free}
    formula = symsil.derive(voting, measure, "exact", keep=free, **fixed)
    assert not formula.expanded().has(sp.Integral)
    assert at(formula, **free) == close(expected)
    assert symsil.lambdify(formula)(**free) == close(expected)


@pytest.mark.parametrize("voting", [*SMALL, "5oo10"])
@pytest.mark.parametrize("measure", ["pfd", "pfh", "mdt"])
def test_float64_holds_over_the_whole_range(voting, measure):
    """Against the textbook's alternating sum, at enough digits to outlast its cancellation."""
    k, n = map(int, voting.split("oo"))
    loads = np.geomspace(1e-12, 50, 30)
    values = symsil.evaluate(voting, measure, "exact", lambda_du=loads / 8192, tau=8192, beta=0)
    signs = {
        j: (-1) ** (j - k) * sp.binomial(j - 1, k - 1) * sp.binomial(n, j) for j in range(k, n + 1)
    }
    with mpmath.workdps(200):
        for x, value in zip(map(mpmath.mpf, loads), values, strict=True):
            pfd = 1 + sum(int(c) * mpmath.expm1(-j * x) / (j * x) for j, c in signs.items())
            pfh = (1 - sum(int(c) * mpmath.exp(-j * x) for j, c in signs.items())) / 8192
            assert value == close(float({"pfd": pfd, "pfh": pfh, "mdt": pfd / pfh}[measure]))


@pytest.mark.parametrize("measure", ["pfd", "pfh", "mdt", "str"])
@pytest.mark.parametrize("load", ["1e-12", "1e-5", "0.7", "9", "50"])
def test_float64_holds_on_an_odd_calendar(measure, load):
    rate = Fraction(load) / 8760
    values = {
        **dict.fromkeys(("lambda_du", "lambda_dd", "lambda_su"), rate),
        **dict.fromkeys(("beta", "beta_d", "beta_s"), Fraction(1, 50)),
        **{"tau": 8760, "pst_interval": 5000, "mission_time": 20000, "mrt": 24, "mttr": 8},
        **{"ptc": Fraction(9, 10), "pst_coverage": Fraction(1, 2)},
    }
    options = {"testing": "staggered", "replacement": "staggered"}
    group = plant.voting("2oo3", {**options, **{k: Fraction(v) for k, v in values.items()}})
    for method in "exact", "simplified":
        expected = float(reference_value(method, group, measure))
        assert symsil.evaluate("2oo3", measure, method, **values, **options) == close(expected)


@pytest.mark.parametrize("testing", ["synchronous", "staggered"])
def test_singular_points(testing):
    calculator = symsil.lambdify(symsil.derive("2oo3", method="exact", testing=testing))
    usual = {"lambda_du": 1e-5, "lambda_dd": 1e-4, "tau": 8760, "mttr": 0, "beta": 1}
    assert calculator(**{**usual, "lambda_du": 0}) == 0
    x = 1e-5 * 8760 / (3 if testing == "staggered" else 1)
    assert calculator(**usual) == close(1 + np.expm1(-x) / x)
    down = 8e-4 / (1 + 8e-4)
    only_detected = {**usual, "lambda_du": 0, "mttr": 8, "beta": 0}
    assert calculator(**only_detected) == close(3 * down**2 - 2 * down**3)


def test_hidden_safe_failures():
    rate, tau = 1e-5, 8760
    # The second failure trips a 2oo2, at most once in a test interval.
    tripped = np.expm1(-rate * tau) ** 2 / tau
    given = {"lambda_su": rate, "tau": tau, "mttr": 0, "beta": 0}
    assert symsil.evaluate("2oo2", "str", "exact", **given) == close(tripped)
    assert symsil.evaluate("2oo2", "mttfs", "exact", **given) == close(1 / tripped)
    # Alone it trips a 1oo2, so it does not stay hidden.
    assert symsil.evaluate("1oo2", "str", "exact", lambda_su=rate, mttr=8, beta=0) == close(
        2 * rate / (1 + 8 * rate) ** 2
    )


def test_mdt_counts_every_mode_under_shutdown():
    given = {"lambda_du": 2e-6, "lambda_dd": 3e-6, "beta": 0.1, "beta_d": 0.05, "tau": 8760}
    value = symsil.evaluate("1oo2", "mdt", "exact", **given, mrt=24, mttr=8, on_detected="shutdown")
    assert value == close(9.6430657199554e-04 / 4.2235248717827e-07)


def test_a_function_that_never_fails():
    with pytest.raises(symsil.SymsilError, match="never fails"):
        symsil.evaluate("1oo2", "mdt", "exact", lambda_du=[0, 1e-6], tau=8760)
    assert symsil.evaluate("2oo3", "mttfs", "exact", lambda_s=[0, 1e-6], mttr=8)[0] == np.inf


def test_a_whole_number_of_tests_is_stated_and_enforced():
    formula = symsil.derive("1oo2", method="exact", keep=[*BARE, "mission_time"], ptc=0.9, beta=0)
    assert any("whole number" in line for line in formula.assumptions)
    with pytest.raises(symsil.SymsilError, match="whole multiple"):
        symsil.lambdify(formula)(lambda_du=1e-6, tau=26280, mission_time=87600)


def test_large_votings():
    for voting, testing in ("10oo20", "staggered"), ("50oo100", "synchronous"):
        formula = symsil.derive(voting, method="exact", keep=BARE, beta=0, testing=testing)
        value = symsil.evaluate(voting, method="exact", lambda_du=1e-4, tau=8760, testing=testing)
        assert value == close(at(formula, lambda_du=1e-4, tau=8760))


def test_rounding_adds_no_test_at_the_end_of_a_mission():
    """Channel 1's third proof test would fall on the mission's end, where its calendar restarts."""
    given = {"lambda_du": 1e-6, "tau": "2y", "mission_time": "5y", "ptc": 0.9, "beta": 0}
    given |= {"pst_interval": "9mo", "pst_coverage": 0.6}
    given |= {"testing": "staggered", "replacement": "staggered"}
    assert symsil.evaluate("1oo2", method="exact", **given) == close(3.81458e-5, rel=2e-6)


def test_calendars_in_whole_months():
    draw = random.Random(0)
    for _ in range(25):
        n, months = draw.randint(2, 4), sorted(draw.sample(range(3, 40), 3))
        values = dict(zip(("pst_interval", "tau", "mission_time"), months, strict=True))
        values = {name: Fraction(730 * count) for name, count in values.items()}
        values |= {"ptc": Fraction(9, 10), "pst_coverage": Fraction(1, 2), "beta": Fraction(0)}
        values |= {
            "lambda_du": Fraction(1, 10**6),
            "testing": "staggered",
            "replacement": "staggered",
        }
        expected = reference_value("simplified", plant.voting(f"1oo{n}", values), "pfd")
        assert symsil.evaluate(f"1oo{n}", **values) == close(float(expected))
