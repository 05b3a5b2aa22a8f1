"""The mean time to the first dangerous failure of a voting or a structure."""

import math
import random

import mpmath
import numpy as np
import pytest
from support import close

import symsil
from symsil import Component, Group, Structure, SymsilError

pytestmark = pytest.mark.filterwarnings("ignore::symsil.SymsilWarning")


def test_a_repairable_2oo3_has_the_textbook_time():
    values = {"lambda_du": 0, "lambda_dd": 1e-4, "mttr": 10, "beta": 0}
    assert symsil.evaluate("2oo3", "mttf", **values) == close(1_675_000)
    assert symsil.evaluate("2oo3", "mttf", "markov", **values) == close(1_675_000)
    assert symsil.evaluate("2oo3", "mttf", "simplified", **values) == close(0.1 / 6e-8)
    formula = symsil.derive("2oo3", "mttf", keep=["lambda_dd", "mttr"], lambda_du=0, beta=0)
    assert formula.expr.subs({"lambda_dd": 1e-4, "mttr": 10}) == close(1_675_000)
    assert symsil.verify(formula).verified


@pytest.mark.parametrize("method", ["exact", "simplified"])
@pytest.mark.parametrize(
    ("on_detected", "rate"), [("repair", 5e-6), ("shutdown", 1e-6), ("trip", 1e-6)]
)
def test_one_channel_fails_at_the_rate_that_counts(method, on_detected, rate):
    values = {"lambda_du": 1e-6, "lambda_dd": 4e-6, "tau": 8760, "mttr": 8}
    found = symsil.evaluate("1oo1", "mttf", method, on_detected=on_detected, **values)
    assert found == close(1 / rate)


def test_a_function_that_never_fails_has_an_infinite_time():
    values = {"lambda_du": [0, 1e-6], "tau": 8760, "beta": 0}
    for method in "exact", "simplified":
        assert symsil.evaluate("1oo2", "mttf", method, **values)[0] == math.inf


def pairs_in_series(*pairs):
    groups = [
        Group(f"pair{i}", "1oo2", Component(f"part{i}", lambda_du=rate, tau=tau), beta=0)
        for i, (rate, tau) in enumerate(pairs)
    ]
    return Structure(Group("function", "series", groups))


def test_a_series_has_the_product_of_its_survivals():
    def survival(rate, tau, t):
        tests, age = divmod(t, tau)
        in_one = [1 - (1 - math.exp(-rate * hours)) ** 2 for hours in (tau, age)]
        return in_one[0] ** tests * in_one[1]

    def wanted(first_tau):
        def both(t):
            return survival(4e-4, first_tau, float(t)) * survival(2e-4, 3000, float(t))

        return float(mpmath.fp.quad(both, range(0, 6001, 500))) / (1 - both(6000))

    model = pairs_in_series((4e-4, 2000), (2e-4, 3000))
    found = symsil.evaluate(model, "mttf", part0_tau=[1500, 2000, 6000])
    assert found == close([wanted(1500), wanted(2000), wanted(6000)], 1e-9)
    assert symsil.analyse(model, "mttf").check.status == "passed"
    assert symsil.verify(symsil.derive(model, "mttf")).verified


def test_the_generated_chain_of_unlike_calendars_has_the_same_time():
    members = [Component(f"part{tau}", lambda_du=2e-4, tau=tau) for tau in (2000, 3000)]
    model = Group("pair", "1oo2", members, beta=0)
    chain = symsil.markov_chain(model)
    assert symsil.evaluate(chain, "mttf") == close(symsil.evaluate(model, "mttf"))


def simulated_life(draw, k, n, values):
    """Hours from new to the first failure of a voting with staggered and imperfect tests."""
    tau, mission, beta = values["tau"], values["mission_time"], values["beta"]
    rate = values["lambda_du"] + values["lambda_dd"]
    now, down_until, in_repair_until = 0.0, [0.0] * n, [0.0] * n
    while True:
        now += draw.expovariate(rate * (beta + n * (1 - beta)))
        is_common = draw.random() < beta / (beta + n * (1 - beta))
        is_detected = draw.random() < values["lambda_dd"] / rate
        stops = is_detected and values["on_detected"] == "shutdown"
        if is_common and not stops:
            return now
        channel = draw.randrange(n)
        if is_common or down_until[channel] > now:
            continue
        if stops and sum(end > now for end in in_repair_until) == n - k:
            continue
        if sum(end > now for end in down_until) == n - k:
            return now
        overhaul = mission * math.ceil(now / mission)
        shift = channel * tau / n
        test = min(shift + tau * math.ceil((now - shift) / tau), overhaul)
        found = now if is_detected else test if draw.random() < values["ptc"] else overhaul
        down_until[channel] = found + draw.expovariate(1 / values["mttr"])
        in_repair_until[channel] = down_until[channel] if is_detected else 0.0


@pytest.mark.parametrize(
    ("k", "n", "on_detected"), [(1, 2, "shutdown"), (2, 3, "repair"), (1, 3, "repair")]
)
def test_a_simulation_agrees(k, n, on_detected):
    values = {"lambda_du": 2e-4, "lambda_dd": 4e-4, "tau": 1200, "mttr": 200, "beta": 0.05}
    values |= {"ptc": 0.8, "mission_time": 4800, "on_detected": on_detected}
    draw = random.Random(n)
    lives = np.array([simulated_life(draw, k, n, values) for _ in range(12_000)])
    found = symsil.evaluate(f"{k}oo{n}", "mttf", testing="staggered", **values)
    assert abs(found - lives.mean()) < 4 * lives.std() / math.sqrt(lives.size)


@pytest.mark.parametrize("seed", range(12))
def test_the_reciprocal_of_pfh_errs_as_it_says(seed):
    draw = random.Random(seed)
    n, rate = draw.randint(2, 3), 10 ** draw.uniform(-8, -4)
    values = {
        "lambda_du": rate,
        "lambda_dd": draw.choice([0, 10 * rate]),
        "tau": 8760,
        "mttr": draw.choice([8, 200]),
        "beta": draw.choice([0, 0.1]),
        "ptc": draw.choice([1, 0.7]),
        "mission_time": 3 * 8760,
        "on_detected": draw.choice(["repair", "shutdown"]),
        "testing": draw.choice(["synchronous", "staggered"]),
    }
    found = symsil.analyse(f"{draw.randint(1, n)}oo{n}", "mttf", "simplified", **values)
    exact = found.evaluation.exact
    assert found.check.status == "passed"
    allowance = 0 if values["testing"] == "synchronous" else values["mission_time"]
    assert found.value <= exact * (1 + 1e-12) + allowance
    if rate < 1e-7 and found.evaluation.numeric_case.case.voting.k < n:
        assert found.value == close(exact, 0.03)


def test_a_structure_with_no_chain_gets_the_reciprocal_of_pfh():
    pair = Group("pair", "1oo2", Component("valve", lambda_du=1e-6, tau=8760), beta=0.1)
    model = Structure(Group("lines", "1oo2", pair, beta=0.05))
    analysis = symsil.analyse(model, "mttf")
    assert analysis.value == close(1 / symsil.evaluate(model, "pfh"))
    assert any("Approximation: 1/PFH" in line for line in analysis.assumptions)
    formula = symsil.derive(model, "mttf")
    assert formula.method == "simplified"
    assert symsil.verify(formula).verified
    with pytest.raises(SymsilError, match=r"vote over redundant groups.*: use simplified"):
        symsil.evaluate(model, "mttf", "exact")


@pytest.mark.parametrize("extra", [{"test_error": 0.01}, {"test_duration": 8}, {"mgl": [0.1]}])
def test_settings_that_no_chain_has_get_the_reciprocal_of_pfh(extra):
    values = {"lambda_du": 1e-6, "tau": 8760, **extra}
    analysis = symsil.analyse("1oo2", "mttf", **values)
    assert analysis.value == close(1 / symsil.evaluate("1oo2", "pfh", **values))
    assert analysis.check.status == "passed"


def test_a_chain_that_is_too_large_and_other_methods_name_what_works():
    model = pairs_in_series(*[(1e-6, 8760)] * 9)
    with pytest.raises(SymsilError, match="limit of 300 states: use simplified"):
        symsil.evaluate(model, "mttf", "exact")
    assert symsil.evaluate(model, "mttf") == close(1 / (9 * 1e-12 * 8760))
    with pytest.raises(SymsilError, match="measure mttf: use simplified, exact or markov"):
        symsil.evaluate("1oo1", "mttf", "iec61508", lambda_du=1e-6, tau=8760)
