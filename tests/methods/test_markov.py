import numpy as np
import pytest
from support import BARE, SMALL, close

import symsil
from symsil import Component, Group

SVEND = {
    "lambda_du": 39e-9,
    "lambda_dd": 331e-9,
    "beta": 0.02,
    "beta_d": 0.01,
    "tau": 8760,
    "mttr": 8,
}


@pytest.mark.parametrize("voting", [*SMALL, "5oo10"])
@pytest.mark.parametrize("measure", ["pfd", "pfh", "mdt"])
def test_with_undetected_failures_alone_it_is_exact(voting, measure):
    given = {"lambda_du": np.geomspace(1e-11, 1e-3, 9), "tau": 8760, "beta": [[0], [0.1]]}
    exact = symsil.evaluate(voting, measure, "exact", **given)
    assert symsil.evaluate(voting, measure, "markov", **given) == close(exact, rel=1e-10)


def test_staggered_and_unlike_channels():
    given = {"lambda_du": 1e-5, "tau": 8760, "beta": 0, "testing": "staggered"}
    assert symsil.evaluate("2oo3", method="markov", **given) == close(
        symsil.evaluate("2oo3", method="exact", **given)
    )
    parts = [
        Component("a", lambda_du=1e-5, tau=4380),
        Component("b", lambda_du=3e-5, tau=6570, offset=100),
    ]
    pair = Group("pair", "1oo2", parts, beta=0)
    assert symsil.evaluate(pair, method="markov") == close(symsil.evaluate(pair, method="exact"))


def test_imperfect_tests_are_near_exact():
    given = {"lambda_du": 1e-9, "tau": "3y", "beta": 0, "ptc": 0.9, "mission_time": "10y"}
    exact = symsil.evaluate("1oo2", method="exact", **given)
    assert symsil.evaluate("1oo2", method="markov", **given) == close(exact, rel=1e-4)


@pytest.mark.parametrize("method", ["markov", "markov-steady"])
def test_27_states_and_their_lumping_agree(method):
    full, lumped = (
        symsil.markov_chain("2oo3", None, method, keep=list(SVEND), lumped=flag, **SVEND)
        for flag in (False, True)
    )
    assert (len(full.states), len(lumped.states)) == (27, 10)
    assert symsil.evaluate(full) == close(symsil.evaluate(lumped))
    assert symsil.evaluate(full) == close(symsil.evaluate("2oo3", method=method, **SVEND))


def test_one_channel_is_the_published_chain():
    given = {"lambda_du": 2e-6, "lambda_dd": 3e-6, "mttr": 8, "mrt": 0, "tau": 8760}
    assert symsil.evaluate("1oo1", method="markov", **given) == close(8.732647515167e-3)
    assert symsil.evaluate("1oo1", "pfh", "markov", **given) == close(4.956336762424e-6)
    steady = symsil.evaluate("1oo1", method="markov-steady", lambda_du=6.14e-7, tau=8760, mttr=8)
    assert f"{steady:.3e}" == "2.687e-03"  # Glæsner (2017), 8-43.


def test_repair_crews():
    given, x = {"lambda_du": 0, "lambda_dd": 1e-3, "mttr": 100, "beta": 0}, 0.1
    assert symsil.evaluate("1oo2", method="markov", **given) == close(x**2 / (1 + x) ** 2)
    assert symsil.evaluate("1oo2", method="markov", crews=1, **given) == close(
        2 * x**2 / (1 + 2 * x + 2 * x**2)
    )
    with pytest.raises(symsil.SymsilError, match="crews: use markov"):
        symsil.evaluate("1oo2", crews=1, **given)


def test_spurious_trips():
    given = {"lambda_s": 5e-6, "mttr": 8, "beta": 0}
    assert symsil.evaluate("2oo3", "str", "markov", **given) == close(
        symsil.evaluate("2oo3", "str", "exact", **given)
    )


def test_a_calculator_takes_a_repair_time_of_zero():
    value = symsil.lambdify(symsil.derive("1oo1", method="markov"))(lambda_du=6.14e-7, tau=8760)
    assert value == close(2.6845048484406e-03, rel=1e-10)


def test_the_hazard_rate_goes_from_low_to_high_demand():
    given = {"lambda_du": 1e-7, "tau": 8760}
    low, high = symsil.evaluate("1oo1", "hazard_rate", demand_rate=[1e-10, 1e3], **given)
    assert low == close(1e-10 * symsil.evaluate("1oo1", method="exact", **given), rel=1e-6)
    assert high == close(1e-7, rel=1e-6)


def test_jigars_type_2():
    rate, demands, tau = 1e-5, 3e-4, 8760

    def mean(r):
        return -np.expm1(-r * tau) / (r * tau)

    # A failure and then a demand: the sum of two exponential times.
    expected = 1 - (demands * mean(rate) - rate * mean(demands)) / (demands - rate)
    found = symsil.evaluate(
        "1oo1", "hazard_probability", lambda_du=rate, tau=tau, demand_rate=demands
    )
    assert found == close(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("target", "measure", "method", "settings"),
    [
        ("1oo2", "pfh", "markov", {"crews": 1, "on_detected": "shutdown"}),
        ("2oo3", "mdt", "markov", {"keep": [*BARE, "beta"]}),
        ("1oo2", "pfd", "markov", {"keep": [*BARE, "beta"], "testing": "staggered"}),
        ("1oo2", "pfd", "markov", {"keep": [*BARE, "ptc", "mission_time"]}),
        ("1oo2", "hazard_probability", "markov", {}),
        ("2oo3", "mttfs", "markov", {"lambda_su": 1e-6}),
        ("2oo3", "hazard_rate", "markov-steady", {}),
        ("svend-hipps", "pfd", "markov", {}),
    ],
)
def test_verification(target, measure, method, settings):
    verification = symsil.verify(symsil.derive(target, measure, method, **settings))
    assert verification.passed, str(verification)


def test_too_many_states_are_refused():
    with pytest.raises(symsil.SymsilError, match="limit of 700 states"):
        symsil.evaluate("50oo100", method="markov", **SVEND)


def test_a_hazard_rate_warns_where_its_chain_is_below_the_exact_pfd():
    given = {"lambda_du": 1e-9, "lambda_dd": 1e-5, "mttr": 72, "beta": 0.1, "tau": 8760}
    with pytest.warns(symsil.SymsilWarning, match="times the exact PFD is 8.27e-10"):
        symsil.evaluate("1oo3", "hazard_rate", demand_rate="0.1/yr", **given)


HAZARD = {"lambda_du": 1e-6, "tau": 8760, "demand_rate": "0.1/yr"}


@pytest.mark.parametrize(
    "target",
    [
        symsil.Component("a", pst_coverage="0.1 %", pst_interval="1 month"),
        symsil.Group(
            "leg",
            "series",
            [symsil.Component("a"), symsil.Component("b", lambda_du=1e-12, tau=730)],
        ),
    ],
)
def test_a_test_that_reveals_next_to_nothing_does_not_end_a_hazard(target):
    model = symsil.Structure(target, **HAZARD)
    formula = symsil.derive(model, "hazard_probability")
    assert symsil.lambdify(formula)() == close(1.42e-4, 3e-3)
    assert symsil.verify(formula).passed


def test_a_generated_chain_keeps_its_proof_test():
    given = {"pst_coverage": "0.1 %", "pst_interval": "1 month", "mttr": 0}
    chain = symsil.markov_chain("1oo1", lambda_du=1e-6, lambda_dd=0, tau=8760, **given)
    formula = symsil.derive(chain, "hazard_probability", demand_rate="0.1/yr")
    assert symsil.lambdify(formula)() == close(1.42e-4, 3e-3)
    assert symsil.verify(formula).passed


@pytest.mark.parametrize("repair", [{}, {"mttr": 8}, {"mttr": 8, "lambda_dd": 1e-6}])
def test_a_generated_chain_keeps_its_defaults(repair):
    given = {"lambda_du": 1e-6, "tau": 8760, **repair}
    expected = close(symsil.evaluate("1oo2", method="markov", beta=0, **given), 1e-9)
    assert symsil.evaluate(symsil.markov_chain("1oo2", beta=0, **given)) == expected
    assert symsil.evaluate(symsil.markov_chain("1oo2", beta=0), **given) == expected
