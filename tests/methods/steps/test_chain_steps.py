"""Each equation in the steps of a chain holds, for probabilities from its printed generator."""

import re

import numpy as np
import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

from symsil import Chain, Component, Group
from tests.methods.steps.referee import Reader, derived
from tests.support import BARE, close

BETA = [*BARE, "beta"]
RATES = {"a": 2e-3, "b": 5e-3, "c": 3e-3, "tau": 720}
RING = [(0, 1, "a"), (1, 2, "b"), (2, 0, "c")]


def exponential(generator, times):
    """exp(Q·t) for each of the times, by scaling, a series and squaring."""
    small = generator * np.asarray(times)[..., None, None] / 2**8
    total = term = np.eye(len(generator))
    for power in range(1, 14):
        term = term @ small / power
        total = total + term
    return np.linalg.matrix_power(total, 2**8)


class ChainReader(Reader):
    """Takes P from the generator or the balance equations, and holds all the rest against it."""

    pieces = 8

    def value(self, expr, local):
        if isinstance(expr, sp.Derivative):
            state = int(expr.expr.func.__name__.removeprefix("P_"))
            return (self.at(expr.expr.args[0], local) @ self.generator)[0, state]
        if isinstance(expr, AppliedUndef) and re.fullmatch(r"P(_\d+)+", expr.func.__name__):
            *_, start, state = 0, *map(int, expr.func.__name__.split("_")[1:])
            return self.at(expr.args[0], local)[..., start, state]
        return super().value(expr, local)

    def at(self, time, local):
        return exponential(self.generator, self.value(time, local))

    def read_chain(self, steps):
        """Check the steps of one chain, and count the equations that were not just definitions."""
        equations = [(sp.S(a), sp.S(b)) for step in steps for a, b in step.equations]
        outer, self.known = self.known, {sp.Symbol("t"): sp.Integer(100), **self.known}
        checks = []
        # A name has the value of its last equation, and the earlier ones must agree with that.
        for left, right in reversed(equations):
            is_function = isinstance(left, AppliedUndef) and not str(left).startswith("P_")
            if right.is_Matrix:
                cells = [self.value(cell, {}) for cell in right]
                self.generator = np.reshape(cells, right.shape)
            elif (left.is_Symbol or is_function) and left not in self.known:
                self.known[left] = right
            else:
                checks.append((left, right))
        self.solve_balances(checks)
        for left, right in checks:
            assert self.value(left, {}) == close(self.value(right, {}), 1e-7), (left, right)
        self.found, self.known = self.known, outer
        return len(checks)

    def solve_balances(self, equations):
        """Find the long-run probabilities, which no equation defines by itself."""
        names = {name for pair in equations for side in pair for name in side.free_symbols}
        unknown = [one for one in names - self.known.keys() if re.fullmatch(r"P_\d+", one.name)]
        rows = [left - right for left, right in equations if not left.is_Symbol]
        if unknown:
            matrix, column = sp.linear_eq_to_matrix(rows, unknown)
            numbers = np.reshape([self.value(cell, {}) for cell in matrix], matrix.shape)
            shares = np.linalg.lstsq(numbers, np.array(column, float)[:, 0], rcond=None)[0]
            self.known |= dict(zip(unknown, map(sp.Float, shares), strict=True))


def ring(**settings):
    return Chain(RING, values=RATES if "test_moves" in settings else None, **settings)


BRANCHES = {1: {0: 0.7, 2: 0.3}, 2: {0: 0.9, 1: 0.1}}
TESTED = {"test_interval": "tau"}
CASES = [
    ("1oo2", "pfd", "markov", {"keep": BETA}),
    ("1oo2", "pfd", "markov", {"keep": BETA, "testing": "staggered"}),
    ("1oo2", "mdt", "markov", {"keep": [*BETA, "mrt"]}),
    ("1oo2", "pfh", "markov", {"keep": BARE, "beta": 0, "testing": "staggered"}),
    ("1oo1", "pfd", "markov", {}),
    ("1oo1", "pfd", "markov", {"keep": [*BARE, "ptc"], "mission_time": "3*tau"}),
    ("1oo2", "mdt", "markov-steady", {}),
    ("2oo3", "pfd", "markov-steady", {"keep": BETA}),
    ("tested-channel", "mdt", "exact", {}),
    (ring(failed=[2], test_moves={2: 0}, **TESTED), "probability", "exact", {}),
    (ring(failed={1: 0.25, 2: 1}, test_moves={1: 2, 0: 2}, **TESTED), "frequency", "exact", {}),
    (Chain(RING[:2], failed=[2], values=RATES, test_moves=BRANCHES, **TESTED), "mdt", "exact", {}),
]


@pytest.mark.parametrize(("target", "measure", "method", "settings"), CASES)
def test_the_steps_of_a_chain_follow(target, measure, method, settings):
    formula = derived(target, measure, method, **settings)
    reader = ChainReader(formula, mttr=100, mrt=150, tau=720)
    assert reader.read_chain(formula.steps) >= 5
    means = {name: reader.found.get(sp.Symbol(name)) for name in "Ff"}
    result = {"pfd": means["F"], "probability": means["F"]}.get(measure, means["f"])
    if measure == "mdt":
        result = means["F"] / means["f"]
    reader.known = reader.found
    assert reader.value(result, {}) == close(reader.value(formula.expr, {}), 1e-7)
    assert formula.steps[-1].equations[-1][1] == formula.expr


def test_the_steps_of_each_group_follow_at_unequal_intervals():
    rates = {"lambda_du": 2e-4, "tau": 720}
    pair = Group("pair", "1oo2", [Component("a", **rates), Component("b", **rates, offset=240)])
    model = Group("all", "series", [pair, Component("c", **rates, mrt=20)])
    formula = derived(model, "pfd", "markov", beta=0, keep=["lambda_du"])
    reader = ChainReader(formula)
    assert "with the length of its interval" in " ".join(formula.steps)
    for key in ("pair", "c"):
        assert reader.read_chain([one for one in formula.steps if f"For {key}:" in one]) >= 8


def test_the_steps_of_a_transient_follow():
    formula = derived(ring(failed=[2]), "transient", "exact")
    assert ChainReader(formula, **RATES, t=300).read_chain(formula.steps) >= 5


def test_chances_that_add_up_to_1_are_no_divisor():
    formula = derived("1oo2", "pfd", "markov", keep=BETA, testing="staggered")
    assert sp.denom(sp.together(formula.expr)) == 1
