"""Series in the failure rates."""

import pickle
from dataclasses import replace

import pytest
import sympy as sp
from support import BARE, RATE, TAU

from symsil import Component, Group, Structure, SymsilError, derive, latex, verify
from symsil.calculus.series import series_terms
from symsil.verification import checks


def numerics(formula):
    return next(one.status for one in checks.verify(formula, {}).checks if one.name == "numerics")


@pytest.mark.parametrize("n", [1, 2, 5])
def test_the_terms_of_1oon_are_the_means_of_those_of_its_unavailability(n):
    x = sp.Symbol("x")
    at_instant = sp.Poly(sum(-((-x) ** k) / sp.factorial(k) for k in range(1, 5)) ** n, x)
    wanted = {k: at_instant.nth(k) * (RATE * TAU) ** k / (k + 1) for k in range(n, n + 3)}
    assert series_terms(derive(f"1oo{n}", method="exact", keep=BARE, beta=0), 3) == wanted


def test_orders_that_are_absent_do_not_count_and_a_polynomial_ends():
    formula = derive("1oo3", keep=[*BARE, "beta"])
    assert list(series_terms(formula, 5)) == [1, 3]
    assert sp.expand(formula.series(2).expanded() - formula.expanded()) == 0


def unlike_pair():
    members = [Component("a", lambda_du=1e-6), Component("b", lambda_du=3e-6)]
    return Structure(Group("pair", "1oo2", members, beta=0.1), tau=8760)


@pytest.mark.parametrize(
    "formula",
    [
        lambda: derive("2oo3", "pfh", "exact", testing="staggered"),
        lambda: derive("1oo2", "mdt", "exact"),
        lambda: derive("2oo3", "mttfs", "exact"),
        lambda: derive("1oo2", "pfd", "exact", keep=[*BARE, "ptc", "mission_time"]),
        lambda: derive("1oo2", "pfd", "exact", lambda_du="1/M"),
        lambda: derive("1oo2", "pfd", "exact", dc=0.6),
        lambda: derive("1oo2", "pfd", "exact", keep=BARE).diff("lambda_du"),
        lambda: derive(unlike_pair(), "pfd", "exact"),
        lambda: derive("demand-1oo1"),
    ],
)
def test_series_verify(formula):
    verification = checks.verify(formula().series(2), {})
    assert verification.verified, verification


def test_verify_fails_a_wrong_or_missing_term():
    series = derive("1oo2", method="exact", keep=BARE, beta=0).series(3)
    first, _, last = sorted(series.expr.args, key=str)
    assert verify(series).verified
    assert numerics(replace(series, expr=series.expr + last / 1000)) == "failed"
    [truncation] = series.operations
    late = replace(series, expr=series.expr - first, operations=(replace(truncation, lowest=3),))
    assert numerics(late) == "failed"


def test_a_series_prints_as_an_approximation_and_can_be_worked_on():
    series = pickle.loads(pickle.dumps(derive("1oo1", method="exact", keep=BARE).series(2)))
    assert "to second order" in str(series)
    assert "PFD_avg ≈" in str(series)
    assert r"&\approx" in latex(series)
    assert series.diff("tau").expanded() == RATE / 2 - RATE**2 * TAU / 3


@pytest.mark.parametrize("terms", [0, -1, 2.5, True, 1000, "tau", TAU])
def test_a_bad_number_of_terms_is_refused(terms):
    with pytest.raises(SymsilError, match="no number of terms"):
        derive("1oo2").series(terms)


def test_a_formula_without_whole_powers_is_refused():
    with pytest.raises(SymsilError, match=r"cannot expand|no series"):
        derive("1oo2", method="weibull").series(2)


def test_a_sum_over_an_index_has_the_series_of_its_terms():
    j, m = sp.Symbol("j", integer=True), sp.Symbol("m")
    total = sp.Sum(sp.exp(-j * RATE * TAU), (j, 0, m - 1))
    formula = replace(derive("1oo1", keep=BARE), expr=total, definitions={})
    terms = series_terms(formula, 2)
    assert terms[0] == m
    assert sp.expand(terms[1] + RATE * TAU * m * (m - 1) / 2) == 0
