"""Each printed equation follows from the ones before it: integrals are worked out in numbers."""

import json
import warnings
from itertools import product

import numpy as np
import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

import symsil
from symsil.quantities.measures import MEASURES
from symsil.typeset.json import formula_json
from symsil.typeset.markdown import formula_markdown
from symsil.typeset.text import formula_text
from tests.support import BRIDGE, close

VALUES = {
    **{"lambda_du": 2e-4, "lambda_dd": 3e-3, "lambda_s": 2e-3, "lambda_su": 1e-4, "tau": 720},
    **{"mttr": 20, "mrt": 30, "beta": 0.1, "beta_d": 0.05, "beta_s": 0.2, "ptc": 0.7},
    **{"mission_time": 2160, "pst_coverage": 0.3, "pst_interval": 240},
}
IMPERFECT = ["lambda_du", "tau", "ptc", "mission_time", "beta", "mrt"]
NODES, WEIGHTS = np.polynomial.legendre.leggauss(6)
PIECES = 432
"""Every test and every end of a repair in these models falls between two pieces."""


class Reader:
    """Reads the steps in order, as a referee would, at one point."""

    def __init__(self, formula):
        self.formula = formula
        arguments = {one.name: one.default for one in formula.interface.arguments}
        given = VALUES if formula.is_voting else arguments
        self.known = {symbol: sp.S(given[name]) for name, symbol in formula.parameters.items()}
        self.known |= {**formula.interface.constants, **formula.interface.derived}
        self.known |= formula.definitions
        self.integrals = 0
        """How many equations with an integral were held against another value."""

    def value(self, expr, local):
        expr = sp.S(expr)
        if expr in local:
            return local[expr]
        if expr.is_Number:
            return float(expr)
        if expr in self.known:
            return self.value(self.known[expr], local)
        if isinstance(expr, AppliedUndef):
            [name] = (one for one in self.known if one.func == expr.func)
            return self.value(name, {name.args[0]: self.value(expr.args[0], local)})
        if isinstance(expr, sp.Integral | sp.Sum):
            [(variable, *ends)] = expr.limits
            start, end = (self.value(one, local) for one in ends)
            if isinstance(expr, sp.Sum):
                points = np.arange(round(start), round(end) + 1.0)
                return np.sum(self.value(expr.function, {variable: points}) + 0 * points)
            width = (end - start) / PIECES
            points = start + width * (np.arange(PIECES)[:, None] + (NODES + 1) / 2)
            return np.sum(self.value(expr.function, {variable: points}) * WEIGHTS) * width / 2
        first, *others = (self.value(one, local) for one in expr.args)
        if expr.func in (sp.exp, sp.ceiling, sp.floor):
            return {sp.exp: np.exp, sp.ceiling: np.ceil, sp.floor: np.floor}[expr.func](first)
        join = {sp.Add: np.add, sp.Mul: np.multiply, sp.Pow: np.power, sp.Mod: np.mod}
        join |= {sp.Min: np.minimum, sp.Max: np.maximum}
        for other in others:
            first = join[expr.func](first, other)
        return first

    def read(self):
        """A new name is defined by its equation. Any other equation must hold."""
        for step in self.formula.steps:
            for left, right in step.equations:
                name = getattr(left.func, "__name__", "")
                if str(left) == "phi" or name in ("St", "Sy", "C") or "tend to" in step:
                    continue
                is_name = left.is_Symbol or isinstance(left, AppliedUndef)
                if is_name and (left not in self.known or not left.is_Symbol):
                    self.known[left] = right
                    continue
                assert self.value(left, {}) == close(self.value(right, {}), 1e-7), (left, right)
                sides = (left, right, *(self.known.get(name, name) for name in left.free_symbols))
                self.integrals += any(side.has(sp.Integral) for side in sides)
        return self


def derived(target, measure, method, **settings):
    with warnings.catch_warnings(action="ignore"):
        return symsil.derive(target, measure, method, **settings)


def assert_follows(formula):
    reader = Reader(formula).read()
    assert reader.integrals > 0
    if formula.measure != "pfs":
        result = sp.Symbol(MEASURES[formula.measure].notation)
        assert formula.steps[-1].equations == ((result, formula.expr),)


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
