"""Proof tests that take time."""

import math
from itertools import combinations, pairwise

import mpmath
import pytest
import sympy as sp
from support import RATE, TAU, close

import symsil
from symsil import Component, Group, Structure, SymsilError, SymsilWarning

DURATION = sp.Symbol("test_duration")


def by_definition(k, rates, tau, windows, mrt):
    """The mean PFD of independent channels, each out within its own (start, end) of an interval."""

    def down(t):
        chances = []
        for rate, (start, end) in zip(rates, windows, strict=True):
            exposure = (t - end - mrt) % tau + mrt
            chances.append(1 if start <= t < end else -mpmath.expm1(-rate * exposure))
        n = len(chances)
        return sum(
            math.prod(chances[i] if i in failed else 1 - chances[i] for i in range(n))
            for count in range(n - k + 1, n + 1)
            for failed in combinations(range(n), count)
        )

    cuts = sorted({0, tau, *(t for start, end in windows for t in (start, end, end + mrt))})
    return float(
        sum(mpmath.quad(down, span, method="gauss-legendre") for span in pairwise(cuts)) / tau
    )


@pytest.mark.parametrize(
    ("voting", "choices", "expected"),
    [
        ("1oo1", {}, RATE * TAU / 2 + DURATION / TAU),
        ("1oo2", {}, (RATE * TAU) ** 2 / 3 + DURATION / TAU),
        ("2oo3", {}, (RATE * TAU) ** 2 + DURATION / TAU),
        ("1oo2", {"test_outage": "one"}, (RATE * TAU) ** 2 / 3 + RATE * DURATION),
    ],
)
def test_the_first_order_formulas(voting, choices, expected):
    formula = symsil.derive(voting, keep=["lambda_du", "tau", "test_duration"], beta=0, **choices)
    terms = sp.Add.make_args(sp.expand(formula.expanded()))
    assert sum(one for one in terms if sp.Poly(one, RATE, DURATION).total_degree() <= 2) == expected


@pytest.mark.parametrize(
    ("k", "choices", "windows"),
    [
        (2, {}, [(0, 30)] * 3),
        (2, {"test_outage": "one"}, [(0, 30), (30, 60), (60, 90)]),
        (1, {"test_outage": "one"}, [(0, 30), (30, 60)]),
        (2, {"test_outage": "one"}, [(0, 30), (30, 60)]),
        (1, {"testing": "staggered", "test_outage": "one"}, [(0, 30), (1500, 1530)]),
    ],
)
@pytest.mark.parametrize("mrt", [0, 8, 100])
def test_exact_is_the_mean_over_the_calendar(k, choices, windows, mrt):
    n = len(windows)
    values = {"lambda_du": 2e-5, "tau": 3000, "mrt": mrt, "test_duration": 30, "beta": 0, **choices}
    exact = symsil.evaluate(f"{k}oo{n}", method="exact", **values)
    assert exact == close(by_definition(k, [2e-5] * n, 3000, windows, mrt), rel=1e-10)
    assert exact < symsil.evaluate(f"{k}oo{n}", **values) < 1.15 * exact


def test_listed_members_take_turns_in_their_order_and_a_group_hands_its_duration_down():
    a, b = Component("a", lambda_du=1e-5), Component("b", lambda_du=4e-5, test_duration=10)
    pair = Group("pair", "1oo2", [a, b], beta=0, test_duration=30, test_outage="one")
    expected = by_definition(1, [1e-5, 4e-5], 3000, [(0, 30), (30, 40)], 8)
    assert symsil.evaluate(Structure(pair, tau=3000, mrt=8), method="exact") == close(
        expected, 1e-10
    )


@pytest.mark.parametrize("method", ["exact", "simplified"])
def test_tests_that_fall_together_count_once(method):
    parts = [Component(name, lambda_du=0) for name in "abc"]
    top = Group("top", "series", [parts[0], Group("pair", "1oo2", parts[1:], beta=0)])
    model = Structure(top, tau=1000, test_duration=4)
    assert symsil.evaluate(model, method=method) == close(4 / 1000)
    assert symsil.evaluate(model, method=method, a_offset=500) == close(8 / 1000)


def test_pfh_counts_a_failure_while_the_other_channel_is_under_test():
    values = {"lambda_du": 1e-9, "tau": 1000, "test_duration": 10, "beta": 0, "test_outage": "one"}
    with pytest.warns(SymsilWarning, match="not the test's own outage"):
        assert symsil.evaluate("1oo2", "pfh", **values) == close(2 * 1e-9 * 10 / 1000, rel=1e-4)


def test_the_curve_is_1_during_a_test_and_the_cut_sets_add_up():
    result = symsil.analyse("1oo1", lambda_du=1e-6, tau=1000, test_duration=4)
    assert list(result.curve([1, 504, 1002])) == close([1, -math.expm1(-5e-4), 1])
    shares = {one.members: one.value for one in result.cut_sets}
    assert shares == close({("channels under test",): 4e-3, ("channel",): 5e-4})


def test_solve_finds_the_longest_interval_and_names_the_best():
    """λτ/2 + d/τ is least at 2828 h. It is below 2.83e-3 only from 2736 h to 2924 h."""
    solution = symsil.solve("1oo1", lambda_du=1e-6, test_duration=4, pfd=2.83e-3)
    longer_root = (2.83e-3 + math.sqrt(2.83e-3**2 - 2 * 1e-6 * 4)) / 1e-6
    assert solution.interval == close(longer_root, rel=1e-8)
    assert solution.best_interval == close(math.sqrt(2 * 4 / 1e-6), rel=1e-4)
    assert "lowest at 2828 h" in solution.reason


def over_a_mission(tau, duration=8, rate=1e-6, mission=87600):
    """The first-order PFD of one channel: each whole or last interval begins with a test."""
    lengths = [min(tau, mission - start * tau) for start in range(math.ceil(mission / tau))]
    return sum(min(duration, one) + rate * one**2 / 2 for one in lengths) / mission


@pytest.mark.parametrize("target", [4.005e-3, 4.02e-3, 4.05e-3, 4.3e-3])
def test_solve_finds_the_last_tooth_of_a_sawtooth(target):
    values = {"lambda_du": 1e-6, "test_duration": 8, "mission_time": 87600}
    solution = symsil.solve("1oo1", pfd=target, **values)
    longest = max(tau for tau in range(3000, 7000) if over_a_mission(tau) <= target)
    assert math.floor(solution.interval) == longest
    assert solution.best_interval == close(87600 / 22)
    assert any("slightly shorter" in doubt for doubt in solution.warnings)


def test_solve_names_the_best_interval_where_none_will_do():
    solution = symsil.solve("1oo1", lambda_du=1e-6, test_duration=4, sil=3)
    assert solution.interval is None
    assert solution.reason.startswith("even at the best interval, 2828 h")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"test_duration": 1001}, "test_duration exceeds tau"),
        ({"test_duration": 400, "test_outage": "one"}, "one after another, last longer than tau"),
        ({"test_duration": 4, "measure": "mdt"}, "a test is down time but no failure"),
        ({"test_duration": 4, "method": "markov"}, "test_duration: use simplified or exact"),
    ],
)
def test_what_cannot_be_is_refused_by_name(settings, message):
    with pytest.raises(SymsilError, match=message):
        symsil.evaluate("2oo3", lambda_du=1e-6, tau=1000, beta=0, **settings)


def test_a_warning_says_where_turns_are_not_taken():
    a, b = Component("a", lambda_du=0, test_outage="all"), Component("b", lambda_du=0)
    unlike = Group("pair", "1oo2", [a, b], beta=0)
    supply = Component("supply", lambda_du=0)
    legs = [Group(name, "series", [Component(f"{name}1", lambda_du=0), supply]) for name in "xy"]
    shared = Group("pair", "1oo2", legs, beta=0)
    for top, reason in [(unlike, "differ in test_outage"), (shared, "has shared items")]:
        model = Structure(top, tau=1000, test_duration=4, test_outage="one")
        with pytest.warns(SymsilWarning, match=f"does not apply to 'pair'.*{reason}"):
            assert symsil.evaluate(model) == close(4 / 1000)
