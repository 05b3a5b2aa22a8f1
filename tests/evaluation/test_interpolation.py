"""Interpolated values are held against closed forms, and against the same values in full."""

import numpy as np
import pytest
from support import close

import symsil
from symsil.evaluation.computing import compute, interpolate
from symsil.evaluation.interpolation import interpolated
from symsil.request import Request

ARGUMENTS = np.exp(np.random.default_rng(0).uniform(-12, 6, 20_000))
MISSION = {"beta": 0.05, "ptc": 0.9, "mission_time": 87600}
SHAPES = {
    "saturating": lambda x: np.expm1(-x) ** 2,
    "kinked": lambda x: np.maximum(x, 0.37) + 1,
    "slightly kinked": lambda x: 1 + 1e-9 * np.abs(np.log(x) - 0.3),
    "stepped": lambda x: 1.0 + (x > 0.01),
    "zero in part": lambda x: np.maximum(x - 1, 0),
    "infinite in part": lambda x: np.where(x > 3, np.inf, x),
}


def numeric_case(target, method="exact", **given):
    return Request.read(target, "pfd", method).for_numbers(given)


@pytest.mark.parametrize("shape", SHAPES)
def test_every_value_is_right_and_most_are_not_computed(shape):
    asked = []

    def counted(some):
        asked.extend(some)
        return SHAPES[shape](some)

    np.testing.assert_allclose(interpolated(counted, ARGUMENTS), SHAPES[shape](ARGUMENTS), 1e-12)
    assert len(asked) < ARGUMENTS.size / 4
    assert ARGUMENTS.min() <= min(asked) <= max(asked) <= ARGUMENTS.max()


def test_equal_arguments_are_computed_in_full():
    assert set(interpolated(np.sqrt, np.full(1000, 4.0))) == {2}


def test_one_channel_agrees_with_its_closed_form():
    folds = ARGUMENTS[ARGUMENTS > 0.01]
    found = interpolate(numeric_case("1oo1", lambda_du=folds / 1000, tau=1000), "exact")
    np.testing.assert_allclose(found, 1 + np.expm1(-folds) / folds, 1e-12)


@pytest.mark.parametrize("method", ["exact", "markov"])
def test_a_voting_agrees_with_its_values_in_full(method):
    case = numeric_case("2oo3", method, lambda_du=1e-6 * ARGUMENTS[:4000], tau=8760, **MISSION)
    np.testing.assert_allclose(interpolate(case, method), compute(case, method), 1e-12)


@pytest.mark.parametrize("method", ["exact", "markov"])
def test_what_moves_the_tests_is_not_interpolated(method):
    intervals = np.linspace(4000, 9000, 4000)
    for given in (
        {"lambda_du": 1e-6, "tau": intervals},
        {"lambda_du": 0.01 / intervals, "tau": "0.01/lambda_du"},
    ):
        assert interpolate(numeric_case("1oo2", method, **given, **MISSION), method) is None


def test_an_uncertainty_study_says_when_it_interpolates():
    given = {"lambda_du": "lognormal(1e-6, 3)", "tau": 8760, "beta": 0.05}
    many, few = (
        symsil.uncertainty("1oo2", "pfd", "exact", samples=n, **given) for n in (5000, 500)
    )
    assert any("interpolated" in sentence for sentence in many.assumptions)
    assert not any("interpolated" in sentence for sentence in few.assumptions)
    assert many.values[:500] == close(few.values, 1e-12)


@pytest.mark.parametrize(
    ("rate", "is_interpolated"),
    [("(1 + exp(-((q - 2)*300)^2))*1e-6", False), ("(1 + q^2/(1 + q))*1e-6", True)],
)
def test_an_expression_that_could_hide_a_narrow_peak_is_computed_in_full(rate, is_interpolated):
    pair = symsil.Group("pair", "1oo2", symsil.Component("a", lambda_du=rate, tau=8760), beta=0)
    chain = symsil.Chain([(0, 1, rate)], failed=[1], test_interval=8760, test_moves={1: 0})
    for target in (pair, chain):
        found = interpolate(numeric_case(target, q=np.linspace(0.1, 3, 5000)), "exact")
        assert (found is not None) == is_interpolated
