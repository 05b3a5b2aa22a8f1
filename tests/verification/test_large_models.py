"""The shortcuts that make large models quick to verify let no fault through."""

from dataclasses import replace
from functools import cache

import pytest
import sympy as sp

import symsil
from symsil.verification.closed_form import value_at
from symsil.verification.points import defaults
from tests.support import CASES, close

SUBSYSTEMS = ["sensors", "logic", "finals"]
MODEL = """
format = 1
top = "sif"
[defaults]
mttr = "8 h"
beta = 0.05
[components]
pt = { lambda_du = 1e-7, lambda_dd = 3e-7, tau = "1 year" }
logic = { lambda_du = 1e-8, tau = "3 years", ptc = 0.9, mission_time = "6 years" }
valve = { lambda_du = 8e-7, tau = "6 months", mttr = "48 h" }
[groups]
sensors = { vote = "2oo3", of = "pt" }
finals = { vote = "1oo2", of = "valve" }
sif = { vote = "series", of = ["sensors", "logic", "finals"] }
"""
SLIGHTLY = 1 + sp.Rational(1, 10**14)


@pytest.fixture(scope="module")
def derived(tmp_path_factory):
    path = tmp_path_factory.mktemp("models") / "series.toml"
    path.write_text(MODEL)
    return cache(lambda method: symsil.derive(path, method=method))


def numerics(formula):
    return next(one.status for one in symsil.verify(formula).checks if one.name == "numerics")


def redefined(formula, name, change):
    [symbol] = [one for one in formula.definitions if str(one) == name]
    definitions = {**formula.definitions, symbol: change(formula.definitions[symbol])}
    return replace(formula, definitions=definitions)


@pytest.mark.parametrize("method", ["simplified", "exact"])
def test_the_sound_series_passes(derived, method):
    assert numerics(derived(method)) == "passed"


@pytest.mark.parametrize("subsystem", SUBSYSTEMS)
def test_a_slightly_wrong_term_in_any_subsystem_fails(derived, subsystem):
    wrong = redefined(
        derived("simplified"),
        f"PFD__{subsystem}",
        lambda value: value + (SLIGHTLY - 1) * sp.Add.make_args(value)[0],
    )
    assert numerics(wrong) == "failed"


@pytest.mark.parametrize("component", ["pt", "logic", "valve"])
def test_a_slightly_wrong_term_under_the_exact_integral_fails(derived, component):
    formula = derived("exact")
    name = next(str(one) for one in formula.definitions if str(one) == f"F__{component}(t)")
    assert numerics(redefined(formula, name, lambda value: value * SLIGHTLY)) == "failed"


@pytest.mark.parametrize(
    "combined",
    [
        lambda a, b, c: a + b,
        lambda a, b, c: a + b + 2 * c,
        lambda a, b, c: 1 - (1 - a) * (1 - b) * (1 - c),
    ],
)
def test_subsystems_that_are_wrongly_combined_fail(derived, combined):
    formula = derived("simplified")
    expr = combined(*(sp.Symbol(f"PFD__{name}") for name in SUBSYSTEMS))
    assert numerics(replace(formula, expr=expr)) == "failed"


def test_an_exact_series_that_ignores_the_overlap_of_subsystems_fails(derived):
    def without_overlap(value):
        return value.xreplace({one: 1 for one in value.atoms(sp.Function) if one.name[0] == "R"})

    assert numerics(redefined(derived("exact"), "PFD(t)", without_overlap)) == "failed"


@pytest.mark.parametrize("method", ["simplified", "exact"])
def test_trains_with_a_shared_supply_are_verified(method):
    formula = symsil.derive(CASES / "four-trains.toml", method=method)
    assert numerics(formula) == "passed"
    if method == "exact":
        assert float(value_at(formula, defaults(formula))) == close(4.371503e-3, 1e-6)
