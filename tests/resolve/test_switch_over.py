"""1oo1D and 1oo2D, as votings and as groups of a structure."""

import random
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from random_models import Generator, build
from support import close

import symsil
from symsil import Component, Group, Structure
from symsil.verification import points
from symsil.verification.model_at_point import plant_at
from symsil.verification.oracle import time_means

WORKED_EXAMPLE = Path(__file__).parents[1] / "data" / "cases" / "iec-worked-example.toml"
CHANNEL = {"lambda_du": 1e-6, "lambda_dd": 2e-5, "lambda_sd": 1e-5, "tau": 8760, "mttr": 24}
SWITCHED = {**CHANNEL, "comparison_efficiency": 0.98}


def test_the_worked_example_of_the_standard():
    """IEC 61508-6, B.3.2.4."""
    analysis = symsil.analyse(WORKED_EXAMPLE, method="iec61508")
    assert f"{analysis.value:.1e}" == "1.3e-02"
    shown = [f"{one.value:.1e}" for one in analysis.subsystems]
    assert shown == ["2.3e-04", "4.8e-06", "4.4e-03", "8.8e-03"]
    assert symsil.verify(symsil.derive(WORKED_EXAMPLE, method="iec61508")).verified


@pytest.mark.parametrize("method", ["simplified", "exact"])
def test_the_worked_example_by_the_exact_model(method):
    analysis = symsil.analyse(WORKED_EXAMPLE, method=method, type="B")
    assert analysis.subsystems[1].name == "pes"
    # The standard's 4.8e-6 has the channels' down times in a mean, which loses a little.
    assert 4.8e-6 < analysis.subsystems[1].value < 4.9e-6
    assert {one.name: one.hft for one in analysis.elements}["logic"] == 1


def test_the_standard_takes_a_mission_time_where_tests_are_perfect():
    given = {**SWITCHED, "beta": 0.02}
    expected = close(symsil.evaluate("1oo2D", **given))
    assert symsil.evaluate("1oo2D", ptc=1, mission_time="15 years", **given) == expected
    with pytest.raises(symsil.SymsilError, match="with perfect tests"):
        symsil.evaluate("1oo2D", ptc=0.9, mission_time="15 years", **given)


def test_a_failed_switch_over_takes_no_fault_tolerance_away():
    for voting, hft in ("1oo1D", 0), ("1oo2D", 1):
        [element] = symsil.analyse(voting, beta=0, type="B", **SWITCHED).elements
        assert element.hft == hft


def test_the_first_order_forms():
    du, dd, sd, su, tau, mttr, k = sp.symbols(
        "lambda_du lambda_dd lambda_sd lambda_su tau mttr comparison_efficiency"
    )
    out = k * (dd + sd)
    expected = {
        ("1oo1D", "pfd"): du * tau / 2 + (1 - k) * dd * mttr,
        ("1oo1D", "str"): sd + su + k * dd,
        ("1oo2D", "pfd"): (du * tau) ** 2 / 3 + du * tau * out * mttr + 2 * (1 - k) * dd * mttr,
        ("1oo2D", "pfh"): du**2 * tau + du * out * (tau + 2 * mttr) + 2 * (1 - k) * dd,
        ("1oo2D", "str"): 2 * out**2 * mttr + 2 * su + 2 * (1 - k) * sd,
    }
    keep = [one.name for one in (du, dd, sd, su, tau, mttr, k)]
    for (voting, measure), wanted in expected.items():
        formula = symsil.derive(voting, measure, "simplified", keep=keep, beta=0, mrt=0)
        assert sp.expand(formula.expanded() - wanted) == 0, (voting, measure)


@pytest.mark.parametrize("measure", ["pfd", "pfh", "str"])
def test_1oo1d_lies_between_repair_and_trip(measure):
    def value(voting, **more):
        return symsil.evaluate(voting, measure, "exact", **CHANNEL, **more)

    assert value("1oo1D") == close(value("1oo1", on_detected="trip"))
    assert value("1oo1D", comparison_efficiency=1) == close(value("1oo1", on_detected="trip"))
    assert value("1oo1D", comparison_efficiency=0) == close(value("1oo1"))


def by_markov_chain(n, v, staggered):
    """PFD, PFH and STR of 1oonD, from a chain in which a channel is in one state at a time.

    A trip stops the plant, which starts again at once with the detected failures repaired.
    """
    states = list(product(["ok", "hidden", "out", "stuck"], repeat=n))
    k, beta, beta_d = v["comparison_efficiency"], v["beta"] * (n - 1), v["beta_d"] * (n - 1)
    modes = [
        ("hidden", v["lambda_du"], beta),
        ("out", k * v["lambda_dd"], beta_d),
        ("stuck", (1 - k) * v["lambda_dd"], beta_d),
        ("out", k * v["lambda_sd"], beta),
        ("trip", (1 - k) * v["lambda_sd"] + v["lambda_su"], beta),
    ]

    def failed(state):
        return "stuck" in state or ("hidden" in state and "ok" not in state)

    def put(state, channels, old, new):
        return tuple(new if i in channels and one == old else one for i, one in enumerate(state))

    size = len(states)
    generator, entries, trips = np.zeros((size, size)), np.zeros(size), np.zeros(size)
    for place, state in enumerate(states):
        moves = [
            (put(state, [i], old, "ok"), 1 / v["mttr"])
            for i in range(n)
            for old in ("out", "stuck")
        ]
        for new, rate, share in modes:
            moves += [(put(state, [i], "ok", new), (1 - share) * rate) for i in range(n)]
            moves.append((put(state, range(n), "ok", new), share * rate))
        for after, rate in moves:
            if after == state:
                continue
            if "trip" in after or set(after) == {"out"}:
                trips[place] += rate
                after = tuple(one if one == "hidden" else "ok" for one in after)
            entries[place] += rate if failed(after) and not failed(state) else 0
            generator[place, states.index(after)] += rate
            generator[place, place] -= rate

    def test_of(channels):
        """Where a test of these channels moves each state."""
        moved = np.zeros((size, size))
        for place, state in enumerate(states):
            moved[place, states.index(put(state, channels, "hidden", "ok"))] = 1
        return moved

    tests = [test_of([i]) for i in range(n)] if staggered else [test_of(range(n))]
    # The exponential of this block matrix holds that of the generator, and its integral.
    block = np.block([[generator, np.eye(size)], [np.zeros((size, 2 * size))]])
    step = block * v["tau"] / len(tests) / 2**22
    exponential = np.linalg.matrix_power(np.eye(2 * size) + step + step @ step / 2, 2**22)
    chances = np.eye(size)[0]
    for _ in range(3):
        mean = 0
        for test in tests:
            mean = mean + chances @ exponential[:size, size:] / v["tau"]
            chances = chances @ exponential[:size, :size] @ test
    return {"pfd": mean @ list(map(failed, states)), "pfh": mean @ entries, "str": mean @ trips}


@pytest.mark.parametrize("seed", range(16))
def test_exact_is_not_optimistic_against_a_markov_chain(seed):
    choice, n, staggered = random.Random(seed).choice, 1 + (seed % 4 > 0), seed % 4 == 3
    given = {
        "lambda_du": choice([1e-7, 1e-6, 5e-6]),
        "lambda_dd": choice([1e-6, 1e-5, 5e-5]),
        "lambda_sd": choice([0, 1e-5, 5e-5]),
        "lambda_su": choice([0, 1e-7]),
        "comparison_efficiency": choice([0.9, 0.999, 1]),
        # In this chain a test finds only its own channel's fault, so a staggered one has no beta.
        "beta": 0 if staggered else choice([0, 0.05]),
        "beta_d": choice([0, 0.02]),
        "tau": 4380,
        "mttr": choice([8, 72]),
    }
    more = {"mrt": 0, "testing": "staggered" if staggered else "synchronous"}
    for measure, expected in by_markov_chain(n, given, staggered).items():
        exact = symsil.evaluate(f"1oo{n}D", measure, "exact", **given, **more)
        # The chain of 1oo1D starts again at once, where a channel that tripped is out for mttr.
        slack = 0.01 if (n, measure) == (1, "str") else 1e-5
        assert expected * (1 - slack) <= exact <= 1.05 * expected, measure
        assert symsil.evaluate(f"1oo{n}D", measure, "simplified", **given, **more) >= exact


AS_BUILT = [
    {},
    {"ptc": 0.8, "mission_time": 17520},
    {"diagnostic_interval": 24, "lambda_du": 0, "test_error": 0.01},
    {"test_duration": 4, "test_outage": "one"},
]


def random_function(seed):
    """A diagnostic voting of a component or a leg, within a series, a listed vote or copies."""
    draw = random.Random(seed)
    common = {"lambda_dd": 2e-5, "lambda_sd": 1e-5, "lambda_su": 1e-6, "tau": 8760, "mttr": 24}
    generator = Generator(seed, **common, **AS_BUILT[seed % 4])
    channel, other = build(generator.tree(0)), build(generator.part())
    causes = draw.choice([{"beta": 0.1, "beta_d": 0.05}, {"alpha": [0.9, 0.1]}])
    testing = draw.choice(["synchronous", "staggered"])
    group = Group("logic", "1oo2D", channel, testing=testing, **causes)
    defaults = draw.choice([{"comparison_efficiency": 0.9}, {"form": "older"}])
    if seed % 5 == 0:
        group, defaults = Group("logic", "1oo1D", channel), {"comparison_efficiency": 0.9}
    top = [
        Group("top", "series", [group, other]),
        Group("top", draw.choice(["1oo2", "2oo2"]), [group, other], beta=0.1),
        Group("top", draw.choice(["1oo2", "2oo2"]), group, beta=0.05),
    ][seed % 3]
    return Structure(top, on_detected=draw.choice(["repair", "shutdown"]), **defaults)


@pytest.mark.parametrize("seed", range(18))
def test_the_second_implementation_agrees_and_simplified_is_a_bound(seed):
    measure, model = ("pfd", "pfh", "str")[seed // 6], random_function(seed)
    formula = symsil.derive(model, measure)
    plant = plant_at(formula, points.defaults(formula))
    exact, simplified = symsil.evaluate(model, measure, "exact"), symsil.lambdify(formula)()
    assert exact == close(float(time_means.roughly_exact(plant, measure)), 1e-8)
    assert simplified == close(float(time_means.simplified(plant, measure)), 1e-10)
    assert simplified >= exact * (1 - 1e-12)


@pytest.mark.parametrize(
    ("voting", "measure", "method"),
    [("1oo2D", "pfd", "exact"), ("1oo2D", "str", None), ("1oo1D", "pfh", None)],
)
def test_formulas_are_verified(voting, measure, method):
    assert symsil.verify(symsil.derive(voting, measure, method)).verified


def test_a_detected_failure_is_dangerous_until_the_diagnostics_find_it():
    given = {**SWITCHED, "lambda_du": 0, "diagnostic_interval": 100}
    waiting, stuck = 2e-5 * 50, 0.02 * 2e-5 * 24
    assert symsil.evaluate("1oo1D", **given) == close(waiting + stuck)
    own, out = 0.9 * waiting, 0.98 * 3e-5 * 24
    expected = own**2 + 2 * own * out + 0.1 * waiting + 2 * stuck
    assert symsil.evaluate("1oo2D", "pfd", "simplified", beta=0.1, **given) == close(expected)


def logic(vote="1oo2D", **settings):
    return Group("logic", vote, Component("cpu", **SWITCHED), **settings)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: symsil.evaluate("1oo2D", method="exact", **CHANNEL), "either comparison_eff"),
        (lambda: symsil.evaluate("1oo2D", "str", on_detected="trip", **SWITCHED), "would trip"),
        (lambda: symsil.evaluate("1oo1D", form="older", **CHANNEL), "form=older is for 1oo2D"),
        (lambda: symsil.evaluate("1oo2", method="exact", **SWITCHED), "efficiency without 1oo2D"),
        (lambda: symsil.evaluate("2oo3D", **CHANNEL), "those with diagnostics are 1oo1D and 1oo2D"),
        (lambda: Group("g", "1oo2D", [Component("a"), Component("b")]), "copies of one channel"),
        (lambda: Group("g", "1oo2D", logic()), "copies of one channel"),
    ],
)
def test_what_is_refused(attempt, message):
    with pytest.raises(symsil.SymsilError, match=message):
        attempt()


@pytest.mark.parametrize(
    ("model", "measure", "method"),
    [
        (logic(beta=0), "pfh", "iec61508"),
        (logic(beta=0), "pfd", "markov"),
        (logic("1oo1D"), "pfd", "iec61508"),
        (logic(beta=0, testing="staggered"), "pfd", "iec61508"),
        (Group("both", "1oo2", logic(beta=0), beta=0), "pfd", "iec61508"),
    ],
)
def test_a_method_that_cannot_names_those_that_can(model, measure, method):
    with pytest.raises(symsil.SymsilError, match=r"does not cover .*: use simplified.* exact"):
        symsil.evaluate(model, measure, method)
