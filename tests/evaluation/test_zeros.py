"""A zero in an array, a sweep or a calculator gives what a single evaluation gives."""

import json
import random
import subprocess
from collections import Counter

import numpy as np
import pytest
from support import CASES, close, program

import symsil
from symsil import Chain, Component, Group

ZERO_REPAIR, ZERO_TRIP = CASES / "zero-repair.toml", CASES / "zero-trip.toml"


def test_a_sweep_through_a_repair_rate_of_0():
    rows = symsil.table(ZERO_REPAIR, "pfd", over={"mu": "0,0.1"}).rows
    assert [row[1] for row in rows] == [1, 0]


def test_a_sweep_through_a_trip_rate_of_0():
    rows = symsil.table(ZERO_TRIP, "mttf", over={"lambda_s": "0,1e-6"}).rows
    assert [row[1] for row in rows] == [close(1e6), np.inf]


@pytest.mark.parametrize("rate", ["2*x", "x + y - z"])
def test_a_rate_that_comes_to_0_counts_as_0(rate):
    chain = Chain([("ok", "bad", 1e-6), ("bad", "off", "mu")], failed=["bad"], values={"mu": rate})
    given = {"x": 0} if rate == "2*x" else {"x": 1, "y": 2, "z": 3}
    assert symsil.evaluate(chain, **given) == 1


def test_a_formula_fixes_a_given_zero_that_changes_the_structure():
    formula = symsil.derive(ZERO_REPAIR, mu=0)
    assert formula.expr == 1
    with pytest.warns(symsil.SymsilWarning, match="does not hold at mu = 0"):
        symsil.derive(ZERO_REPAIR, mu=0, keep=["mu"])


@pytest.mark.parametrize("backend", ["numpy", "numba"])
def test_a_python_calculator_refuses_the_point(backend):
    calculator = symsil.lambdify(symsil.derive(ZERO_REPAIR), backend)
    assert calculator(mu=0.1) == 0
    for mu in 0.0, [0.1, 0], np.linspace(0, 1, 20_000):
        with pytest.raises(symsil.SymsilError, match="changes the chain's structure"):
            calculator(mu=mu)


def test_the_other_languages_refuse_the_point(tmp_path):
    formula = symsil.derive(ZERO_TRIP, "mttf")
    main = '#include <stdio.h>\nint main(void) { printf("%g %g", mttf(1e-6, 0), mttf(1e-6, 1)); }'
    (tmp_path / "main.c").write_text(symsil.code(formula, "c") + main)
    subprocess.run([program("gcc"), "main.c", "-lm"], cwd=tmp_path, check=True)
    assert subprocess.check_output(tmp_path / "a.out", text=True) == "nan inf"
    call = "try { mttf({lambda_s: 0}); } catch (error) { console.log(JSON.stringify(error.name)); }"
    (tmp_path / "main.mjs").write_text(symsil.code(formula, "javascript") + call)
    printed = subprocess.check_output([program("node"), tmp_path / "main.mjs"])
    assert json.loads(printed) == "RangeError"
    assert "lambda_s>0)" in symsil.code(formula, "excel")


def single(target, *arguments, **values):
    """The value, or None where it is refused."""
    try:
        return symsil.evaluate(target, *arguments, **values)
    except symsil.SymsilError:
        return None


def random_chain(draw):
    """Four states in a row, with further transitions that may lead back, a weight, and a test."""
    pairs = {(0, 1), (1, 2), (draw.randrange(3), 3)}
    pairs |= {tuple(draw.sample(range(4), 2)) for _ in range(draw.randint(0, 3))}
    names = {
        pair: f"{'lambda' if pair[0] < pair[1] else 'mu'}_{pair[0]}{pair[1]}" for pair in pairs
    }
    test = {"test_interval": 8760, "test_moves": {2: 0}} if draw.random() < 0.3 else {}
    transitions = [(*pair, name) for pair, name in sorted(names.items())]
    values = {name: 1e-4 if "lambda" in name else 0.1 for name in sorted(names.values())}
    return Chain(transitions, failed={1: "weight", 2: 1}, **test), values | {"weight": 0.5}


def test_chains_with_zeros_equal_their_single_values():
    draw, seen = random.Random(1), Counter()
    for _ in range(60):
        chain, usual = random_chain(draw)
        measure = draw.choice(["probability", "frequency", "mttf", "mdt"])
        method = draw.choice(["exact", "exact", "simplified"])
        if single(chain, measure, method, **usual) is None:
            continue
        calculator = symsil.lambdify(symsil.derive(chain, measure, method))
        points = [
            {n: 0.0 if draw.random() < 0.3 else v for n, v in usual.items()} for _ in range(6)
        ]
        singles = [single(chain, measure, method, **point) for point in points]
        for point, value in zip(points, singles, strict=True):
            try:
                found = calculator(**point)
            except symsil.SymsilError:
                seen["refused"] += 1
            else:
                seen["computed"] += 1
                assert value is None or found == close(value, 1e-8), (chain.generator, point)
        sound = [(p, v) for p, v in zip(points, singles, strict=True) if v is not None]
        arrays = {name: [point[name] for point, _ in sound] for name in usual}
        if sound:
            together = symsil.evaluate(chain, measure, method, **arrays)
            assert together.tolist() == close([value for _, value in sound], 1e-8)
    assert min(seen["refused"], seen["computed"]) > 60, seen


@pytest.mark.parametrize("method", ["exact", "simplified", "markov", "iec61508", "pds"])
def test_a_structure_with_zeros_equals_its_single_values(method):
    slow = Component("slow", lambda_du=1e-7, tau=17520, mttr=100)
    leg = Group("leg", "series", [Component("a", lambda_du=1e-6), slow])
    top = Group("top", "1oo2", [leg, Component("b", lambda_du=2e-6)], beta=0.1)
    model = symsil.Structure(top, tau=8760, mttr=8)
    rates, betas = np.array([0, 1e-7, 1e-6]), np.array([0, 0.1, 1])
    grid = symsil.evaluate(model, method=method, slow_lambda_du=rates[:, None], top_beta=betas)
    for (i, j), found in np.ndenumerate(grid):
        value = symsil.evaluate(model, method=method, slow_lambda_du=rates[i], top_beta=betas[j])
        assert found == close(value, 1e-9)


@pytest.mark.parametrize("others", [{}, {"valve2.tau": "9 months"}])
def test_intervals_in_a_leg_may_pass_each_other(others):
    model, intervals = CASES / "unlike-legs.toml", [4380, 8760, 13140, 17520]
    rows = symsil.table(model, over={"valve1.tau": intervals}, **others).rows
    singles = [symsil.evaluate(model, valve1_tau=tau, **others) for tau in intervals]
    assert [row[1] for row in rows] == close(singles)


def test_solving_for_an_interval_in_a_leg():
    model = CASES / "unlike-legs.toml"
    longest = symsil.solve(model, "solenoid1.tau", pfd=6e-4).interval
    assert symsil.evaluate(model, solenoid1_tau=longest) <= 6e-4
    assert symsil.evaluate(model, solenoid1_tau=longest + 8760) > 6e-4
    assert symsil.solve(model, "solenoid1.tau", sil=3).interval > longest
