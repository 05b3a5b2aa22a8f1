"""Each printed equation follows from the ones before it: integrals are worked out in numbers."""

import json
from itertools import product

import pytest
import sympy as sp

import symsil
from symsil.quantities.measures import MEASURES
from symsil.typeset.json import formula_json
from symsil.typeset.markdown import formula_markdown
from symsil.typeset.text import formula_text
from tests.methods.steps.referee import Reader, derived
from tests.support import BRIDGE, close

IMPERFECT = ["lambda_du", "tau", "ptc", "mission_time", "beta", "mrt"]


def assert_follows(formula):
    reader = Reader(formula).read()
    assert reader.integrals > 0
    if formula.measure != "pfs":
        result = sp.Symbol(MEASURES[formula.measure].notation)
        assert formula.steps[-1].equations[-1:] == ((result, formula.expr),)


@pytest.mark.parametrize("method", ["exact", "simplified"])
@pytest.mark.parametrize("measure", ["pfd", "pfh", "mdt"])
@pytest.mark.parametrize(
    ("voting", "settings"),
    [
        ("2oo3", {}),
        ("1oo3", {"testing": "staggered"}),
        ("2oo4", {"on_detected": "shutdown"}),
        ("1oo2", {"keep": IMPERFECT}),
        ("1oo2", {"keep": IMPERFECT, "testing": "staggered", "replacement": "staggered"}),
        ("2oo3", {"keep": [*IMPERFECT, "pst_coverage", "pst_interval"], "testing": "staggered"}),
        ("1oo2", {"keep": ["lambda_du", "ptc"], "tau": 720, "mission_time": 1080, "beta": 0.1}),
    ],
)
def test_the_steps_of_a_voting_follow(voting, settings, measure, method):
    assert_follows(derived(voting, measure, method, **settings))


@pytest.mark.parametrize("method", ["exact", "simplified"])
@pytest.mark.parametrize("measure", ["str", "mttfs", "pfs"])
def test_the_steps_of_a_spurious_measure_follow(measure, method):
    keep = ["lambda_s", "lambda_su", "tau", "mttr", "beta_s"]
    assert_follows(derived("2oo3", measure, method, keep=keep))


def mixed():
    """Staggered copies with imperfect tests, and unlike members with unlike repair times."""
    rates = {"lambda_du": 2e-4, "lambda_dd": 1e-3, "tau": 720, "mttr": 10}
    sensor = symsil.Component("sensor", **rates, ptc=0.8, mission_time=2160)
    one = symsil.Component("one", **rates)
    other = symsil.Component("other", lambda_du=1e-4, tau=1440, mttr=20)
    sensors = symsil.Group("sensors", "2oo3", sensor, beta=0.1, testing="staggered")
    valves = symsil.Group("valves", "1oo2", [one, other], beta=0.05)
    return symsil.Group("function", "series", [sensors, valves])


@pytest.mark.parametrize("target", ["svend-hipps", "subsea-psd", BRIDGE, mixed])
@pytest.mark.parametrize(
    ("measure", "method"), [*product(["pfd", "pfh"], ["exact", "simplified"]), ("pfd", "fta")]
)
def test_the_steps_of_a_structure_follow(target, measure, method):
    assert_follows(derived(target() if callable(target) else target, measure, method))


def test_the_steps_of_fta_follow():
    assert_follows(derived("2oo3", "pfd", "fta", keep=IMPERFECT))


@pytest.mark.parametrize(("measure", "mean"), [("pfd", "PFD_cuts"), ("pfh", "w_cuts")])
def test_the_standard_agrees_with_the_integral_where_its_steps_say_so(measure, mean):
    formula = derived("2oo4", measure, "iec61508", keep=["lambda_du", "tau", "beta"])
    reader = Reader(formula).read()
    assert reader.integrals >= 2
    assert reader.value(sp.Symbol(mean), {}) == close(reader.value(formula.expr, {}), 1e-9)


def test_a_large_model_says_what_is_left_out():
    parts = [symsil.Component(f"part{i}", lambda_du=1e-6, tau=8760) for i in range(15)]
    votes = [symsil.Group(f"pair{i}", "1oo2", part, beta=0.1) for i, part in enumerate(parts)]
    for method in ("exact", "simplified", "fta"):
        steps = derived(symsil.Group("all", "series", votes), "pfd", method).steps
        assert any("15 subsystems in series" in step and "left out" in step for step in steps)
        assert sum(len(step.equations) for step in steps) < 60


def test_every_format_shows_the_integral():
    formula = derived("1oo2", "pfd", "exact")
    assert "∫[0 … τ](PFD(t) dt)" in formula_text(formula, steps=True)
    integral = r"\frac{1}{\tau}\int_{0}^{\tau} \mathrm{PFD}(t)\,\mathrm{d}t"
    assert integral in symsil.latex(formula, steps=True)
    assert integral in formula_markdown(formula, steps=True)
    steps = json.loads(formula_json(formula))["steps"]
    assert ["PFD_avg = Integral(PFD(t), (t, 0, tau))/tau"] in [step["equations"] for step in steps]


@pytest.mark.parametrize("method", ["simplified", "exact"])
@pytest.mark.parametrize(
    ("voting", "part"),
    [("2oo2", "the series of all the channels"), ("1oo2", "a channel"), ("1oo1", "a channel")],
)
def test_the_steps_say_whose_probability_they_give(voting, part, method):
    formula = symsil.derive(voting, method=method, keep=["lambda_du", "tau"])
    assert f"So {part} is " in " ".join(formula.steps)


def test_the_steps_of_a_chain_state_its_test():
    steps = " ".join(symsil.derive("tested-channel").steps)
    assert "At the test, the probability moves 2→0." in steps
    assert "The last state holds the rest" in steps
