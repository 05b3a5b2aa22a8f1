"""Partial tests at times of their own."""

import pytest
import sympy as sp
from support import close

import symsil
from symsil import Component, Group, Structure, SymsilError, SymsilWarning

BRISSAUD = {"lambda_du": 6.1e-5, "pst_coverage": 0.42, "tau": "1 year", "beta": 0}


@pytest.mark.parametrize(
    ("months", "expected"), [((3, 6, 9), 2.058230126e-3), ((4.8, 7.8, 10.1), 1.866908994e-3)]
)
def test_the_case_of_brissaud_barros_and_berenguer(months, expected):
    times = [f"{one} months" for one in months]
    exact = symsil.evaluate("2oo6", method="exact", test_times=times, **BRISSAUD)
    assert exact == close(expected, rel=1e-9)
    assert symsil.evaluate("2oo6", test_times=",".join(times), **BRISSAUD) > exact


@pytest.mark.parametrize("method", ["exact", "simplified"])
def test_even_times_are_a_pst_interval(method):
    values = {**BRISSAUD, "beta": 0.1, "ptc": 0.9, "mission_time": "3 years"}
    listed = symsil.evaluate("1oo2", method=method, test_times="tau/3, 2*tau/3", **values)
    assert listed == close(symsil.evaluate("1oo2", method=method, pst_interval=2920, **values))


def test_the_times_stay_symbols():
    keep = ["lambda_du", "tau", "pst_coverage"]
    formula = symsil.derive("1oo1", keep=keep, test_times="t1,t2")
    rate, tau, share, t1, t2 = sp.symbols("lambda_du tau pst_coverage t1 t2")
    gaps = t1**2 + (t2 - t1) ** 2 + (tau - t2) ** 2
    assert sp.expand(formula.expanded() - rate * (share * gaps / tau + (1 - share) * tau) / 2) == 0
    assert symsil.verify(formula).verified


def test_a_component_s_times_hide_the_default_interval_and_can_be_overridden():
    valve = Component("valve", lambda_du=1e-6, test_times=[250])
    model = Structure(Group("top", "series", [valve]), tau=1000, pst_coverage=1, pst_interval=100)
    assert symsil.evaluate(model) == close(1e-6 * (250**2 + 750**2) / 2000)
    assert symsil.evaluate(model, **{"valve.test_times": [500]}) == close(1e-6 * 250)
    assert list(symsil.evaluate(model, valve_test_times_1=[500, 1000])) == close([2.5e-4, 5e-4])
    assert symsil.verify(symsil.derive(model, method="exact")).verified


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"test_times": ["13 months"]}, "test_times_1 exceeds tau"),
        ({"test_times": ["3 months"], "pst_interval": 730}, "takes the place of pst_interval"),
        ({"test_times": []}, "test_times has 0 times"),
        ({"test_times": ["3 months"], "method": "markov"}, "test_times: use simplified or exact"),
    ],
)
def test_times_that_cannot_be_are_refused_by_name(settings, message):
    with pytest.raises(SymsilError, match=message):
        symsil.evaluate("1oo2", **BRISSAUD, **settings)


def test_bare_months_get_a_warning():
    with pytest.warns(SymsilWarning, match="month"):
        symsil.evaluate("1oo2", test_times=[3, 6, 9], **BRISSAUD)
