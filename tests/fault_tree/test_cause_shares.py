"""Common causes of some of the channels, by `alpha` and `mgl`."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product
from math import prod

import numpy as np
import pytest
import sympy as sp
from random_models import Generator, build, changed, votes
from support import close

import symsil
from symsil import Component, Group, Structure
from symsil.quantities.cause_factors import subset_shares
from symsil.records.formula import has_integral
from symsil.verification import points
from symsil.verification.model_at_point import plant_at
from symsil.verification.oracle import time_means
from symsil.verification.oracle.reading.factors import shares_by_size

CHANNEL = {"lambda_du": 2e-5, "lambda_dd": 1e-4, "lambda_s": 5e-5, "tau": 8760, "mttr": 24}
IMPERFECT = {"ptc": 0.8, "mission_time": 17520}


@pytest.mark.parametrize(
    ("kind", "factors", "sizes"),
    [("mgl", "0.2 0.1", "0.08 0.009 0.002"), ("alpha", "0.7 0.2 0.1", "1/20 1/70 3/140")],
)
def test_the_open_psa_figures(kind, factors, sizes):
    """For three channels and Q = 0.1."""
    factors = [Fraction(one) for one in factors.split()]
    expected = [10 * Fraction(one) for one in sizes.split()]
    assert list(subset_shares(kind, list(map(sp.Rational, factors))).values()) == expected
    assert list(shares_by_size(kind, factors)) == expected


def test_the_textbook_closed_forms():
    rate, tau, beta, gamma = sp.symbols("lambda_du tau beta gamma")
    one, two, three = (rate * tau * q for q in (1 - beta, beta * (1 - gamma) / 2, beta * gamma))
    expected = {
        "2oo3": one**2 + (3 * two + three) / 2,
        "1oo3": one**3 / 4 + one * two + two**2 + three / 2,
    }
    for voting, wanted in expected.items():
        formula = symsil.derive(voting, mgl=[beta, gamma], keep=["lambda_du", "tau"])
        assert sp.expand(formula.expanded() - wanted) == 0


@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.parametrize("testing", ["synchronous", "staggered"])
def test_exact_agrees_with_enumeration(k, testing):
    """Every state of the seven events, each revealed by the tests of the channels that it fails."""
    rate, tau, share = 5e-5, 8760, {1: 0.8, 2: 0.09, 3: 0.02}
    events = [one for size in share for one in combinations(range(3), size)]
    nodes, weights = np.polynomial.legendre.leggauss(10)
    times = np.concatenate([(third + (nodes + 1) / 2) * tau / 3 for third in range(3)])
    shift = tau / 3 if testing == "staggered" else 0
    ages = {one: np.min([(times - i * shift) % tau for i in one], axis=0) for one in events}
    up = {one: np.exp(-rate * share[len(one)] * ages[one]) for one in events}
    pfd = pfh = 0
    for states in product([False, True], repeat=len(events)):
        down = [one for one, state in zip(events, states, strict=True) if state]
        failed = set().union(*down)
        chance = prod(1 - up[one] if one in down else up[one] for one in events)
        mean = np.tile(weights, 3) @ chance / 6
        if len(failed) > 3 - k:
            pfd += mean
        else:
            deciding = [one for one in events if len(failed | set(one)) > 3 - k]
            pfh += mean * sum(rate * share[len(one)] for one in deciding)
    given = {"lambda_du": rate, "tau": tau, "mgl": [0.2, 0.1], "testing": testing}
    for measure, expected in ("pfd", pfd), ("pfh", pfh), ("mdt", pfd / pfh):
        assert symsil.evaluate(f"{k}oo3", measure, "exact", **given) == close(expected, 1e-11)


@pytest.mark.parametrize("measure", ["pfd", "pfh", "mdt", "str"])
@pytest.mark.parametrize("method", ["exact", "simplified"])
def test_mgl_of_beta_and_ones_is_beta(measure, method):
    others = [{}, {"testing": "staggered", "beta_d": 0.02, "beta_s": 0.3, **IMPERFECT}]
    for voting, more in zip(("3oo3", "2oo4"), others, strict=True):
        given = {**CHANNEL, **more}
        mgl = [0.1] + [1] * (int(voting[-1]) - 2)
        expected = symsil.evaluate(voting, measure, method, beta=0.1, **given)
        assert symsil.evaluate(voting, measure, method, mgl=mgl, **given) == close(expected, 1e-11)


@pytest.mark.parametrize("voting", ["1oo3", "2oo3"])
def test_factors_split_what_real_tests_add_as_beta_does(voting):
    as_built = {"test_error": 0.01, "test_duration": 4, "test_outage": "one"}
    parts = Component("a", **CHANNEL, **as_built), Component("b", pfd=1e-3, pfh=1e-7)

    def model(**causes):
        return Group("legs", voting, Group("leg", "series", parts), **causes)

    assert symsil.evaluate(model(mgl=[0.1, 1])) == close(symsil.evaluate(model(beta=0.1)))
    formula = symsil.derive(model(mgl=[0.2, 0.3]))
    plant = plant_at(formula, points.defaults(formula))
    assert symsil.lambdify(formula)() == close(float(time_means.simplified(plant, "pfd")), 1e-10)


def test_a_beta_of_its_own_takes_detected_failures_from_the_factors():
    given = {"lambda_du": 0, "lambda_dd": 1e-4, "mttr": 10, "mgl": [0.2, 0.1]}
    q = 1e-3
    assert symsil.evaluate("2oo3", **given) == close(3 * (0.8 * q) ** 2 + (3 * 0.09 + 0.02) * q)
    assert symsil.evaluate("2oo3", beta_d=0.05, **given) == close(3 * (0.95 * q) ** 2 + 0.05 * q)


def with_factors(seed):
    """A random structure in which each group of copies has factors, and that model with betas."""
    draw = random.Random(seed)
    common = {"tau": 8760, "mttr": 8, "lambda_s": 1e-5, **(IMPERFECT if seed % 3 == 0 else {})}
    generator = Generator(seed, on_detected=draw.choice(["repair", "shutdown"]), **common)
    top = generator.vote([generator.tree(seed % 2)], n=3)
    while plain := [one for one in votes(top) if one.n and "beta" in one.settings]:
        n = plain[0].n
        factors = draw.choice(
            [{"mgl": [0.2, 0.4][: n - 1]}, {"alpha": {2: [0.9, 0.1], 3: [0.8, 0.15, 0.05]}[n]}]
        )
        testing = draw.choice(["synchronous", "staggered"])
        replacement = draw.choice(["synchronous", testing])
        settings = {**factors, "testing": testing, "replacement": replacement}
        top = changed(top, plain[0], replace(plain[0], settings=settings))
    return top


# Seed 5, with three copies of a listed 1oo3, takes half a minute.
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 6, 7, 8, 9, 10, 11])
def test_the_second_implementation_agrees_and_simplified_is_a_bound(seed):
    measure, model = ("pfd", "pfh", "pfd", "str")[seed // 3], build(with_factors(seed))
    formula = symsil.derive(model, measure)
    plant = plant_at(formula, points.defaults(formula))
    exact, simplified = symsil.evaluate(model, measure, "exact"), symsil.lambdify(formula)()
    assert exact == close(float(time_means.roughly_exact(plant, measure)), 1e-8)
    assert simplified == close(float(time_means.simplified(plant, measure)), 1e-10)
    assert simplified >= exact * (1 - 1e-12)


@pytest.mark.parametrize("seed", range(10))
def test_mgl_of_beta_and_ones_is_beta_in_any_structure(seed):
    generator = Generator(seed)
    top = listed = generator.vote([generator.tree(1)], n=3)
    while plain := [one for one in votes(listed) if one.n and "beta" in one.settings]:
        mgl = [plain[0].settings["beta"]] + [1] * (plain[0].n - 2)
        listed = changed(listed, plain[0], replace(plain[0], settings={"mgl": mgl}))
    expected = symsil.evaluate(build(top), method="exact")
    assert symsil.evaluate(build(listed), method="exact") == close(expected, 1e-11)


@pytest.mark.parametrize(
    ("voting", "measure", "method", "given"),
    [
        ("1oo3", "pfd", "exact", {"keep": ["lambda_du", "tau", "alpha"], "testing": "staggered"}),
        ("2oo4", "str", "simplified", {"alpha": "1-a-b-c, a, b, c"}),
        ("1oo3", "pfh", "simplified", {"mgl": "beta, gamma", "tau": 8760, **IMPERFECT}),
    ],
)
def test_closed_forms_in_symbols_are_verified(voting, measure, method, given):
    formula = symsil.derive(voting, measure, method, **given)
    assert not has_integral(formula)
    assert symsil.verify(formula).verified


def sensors(**settings):
    group = Group("sensors", "2oo3", Component("sensor", **CHANNEL), **settings)
    return Structure(Group("sif", "series", [group, Component("valve", **CHANNEL)]), beta=0.5)


def test_one_factor_can_be_overridden_swept_and_substituted():
    model = sensors(mgl=[0.2, 0.1])
    expected = [symsil.evaluate(sensors(mgl=[0.2, gamma])) for gamma in (0, 0.5, 1)]
    assert symsil.evaluate(model, sensors_mgl_3=[0, 0.5, 1]).tolist() == close(expected)
    assert symsil.evaluate(model, **{"Sensors.mgl_3": 0.5}) == close(expected[1])
    formula = symsil.derive(model, keep=["sensors.mgl"])
    assert list(formula.parameters) == ["sensors_mgl_2", "sensors_mgl_3"]
    assert symsil.lambdify(formula.subs(sensors_mgl_3=0.5))() == close(expected[1])
    assert symsil.verify(formula).verified


def test_a_list_of_factors_outlasts_an_array_that_is_split_into_batches():
    given = {"tau": 8760, "alpha": [0.95, 0.04, 0.01]}
    expected = [0, symsil.evaluate("2oo3", lambda_du=1e-6, **given)]
    assert symsil.evaluate("2oo3", lambda_du=[0, 1e-6], **given).tolist() == close(expected)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ('voting,lambda_du,MGL\n2oo3,1.5e-6,"0.2, 0.1"\n', []),
        ('voting;lambda_du;mgl\n2oo3;1,5e-6;"0,2; 0,1"\n', []),
        ("voting,lambda_du\n2oo3,1.5e-6\n", ["mgl=0.2,0.1"]),
    ],
)
def test_a_register_takes_factors(text, values, run, tmp_path):
    (tmp_path / "plant.csv").write_text(text)
    status, out, _ = run("eval", "--input", str(tmp_path / "plant.csv"), "tau=1y", *values)
    load = 1.5e-6 * 8760
    assert status == 0
    assert f"{(0.8 * load) ** 2 + (3 * 0.09 + 0.02) * load / 2:.2e}".replace("-0", "-") in out


def test_a_beta_for_all_items_passes_factors_by_and_says_so():
    model = sensors(mgl=[0.2, 0.1])
    with pytest.warns(symsil.SymsilWarning, match="beta does not reach sensors"):
        assert symsil.evaluate(model, beta=0.3) == close(symsil.evaluate(model))


def test_a_symbol_may_still_be_called_alpha():
    given = {"tau": 8760, "beta": 0}
    expected = symsil.evaluate("1oo2", lambda_du=3e-6, **given)
    for name in "alpha", "alpha_1":
        assert symsil.evaluate("1oo2", lambda_du=f"{name}*1e-6", **{name: 3}, **given) == close(
            expected
        )


@pytest.mark.parametrize(
    ("voting", "given", "message"),
    [
        ("2oo3", {"mgl": [0.1]}, "mgl has 1 factor, but 3 channels need 2"),
        ("1oo2", {"alpha": "0.95,0.04,0.01"}, "alpha has 3 factors, but 2 channels need 2"),
        ("2oo3", {"alpha": [0.9, 0.04, 0.01]}, "alpha sum to 0.95"),
        ("1oo2", {"alpha": "a,b", "a": 0.9, "b": 0.2}, "alpha do not sum to 1"),
        ("1oo2", {"alpha": [0.9, 0.1], "mgl": 0.1}, "alpha and mgl"),
        ("1oo2", {"mgl": 0.1, "beta": 0.1}, "mgl takes the place of beta"),
        ("2oo7", {"mgl": [0.1] * 6}, "past the limit of 6"),
        ("2oo3", {"mgl": "mgl_1,mgl_2"}, "that name is taken"),
        ("2oo3", {"mgl": [0.1, 0.2], "mgl_4": 0.1}, "no factor 'mgl_4'"),
        ("1oo2", {"mgl": 0.1, "method": "markov"}, "not cover mgl: use simplified or exact"),
        ("1oo2", {"mgl": 0.1, "method": "iec61508"}, "not cover mgl: use simplified or exact"),
    ],
)
def test_what_a_voting_refuses(voting, given, message):
    with pytest.raises(symsil.SymsilError, match=message):
        symsil.evaluate(voting, **CHANNEL, **given)


def test_what_a_structure_refuses():
    a, b = Component("a", **CHANNEL), Component("b", beta=0.1, **CHANNEL)
    attempts = {
        "not for listed members": lambda: Group("g", "1oo2", [a, b], mgl=[0.1]),
        "groups.g.mgl: mgl takes the place of beta": lambda: Group("g", "1oo2", a, mgl=0.1, beta=0),
        "place of beta": lambda: symsil.evaluate(Group("g", "1oo2", b, mgl=[0.1])),
        "move it to a group of copies": lambda: Component("c", alpha=[0.9, 0.1]),
        "as in sensors.mgl=": lambda: symsil.evaluate(sensors(), valve_mgl=[0.1, 0.2]),
        "do not sum to 1": lambda: symsil.evaluate(sensors(alpha=[1, 0, 0]), sensors_alpha_2=0.1),
    }
    for message, attempt in attempts.items():
        with pytest.raises(symsil.SymsilError, match=message):
            attempt()
