"""The rules of common cause, each on the smallest model that shows it."""

import warnings

import pytest
from support import close

import symsil
from symsil import Component, Group, Structure

YEAR = 8760
RARE = 1e-12
"""At this rate, independent failures of two channels are too rare to show."""


def lasting_rate(model, method="simplified", **settings):
    """The rate of a single hidden failure, tested yearly, that would give the same PFD."""
    return symsil.evaluate(model, method=method, **settings) / (YEAR / 2) / RARE


def part(name, times=1, **settings):
    return Component(name, **{"lambda_du": times * RARE, "tau": YEAR, **settings})


def nested(outer=None, inner=None):
    return Group("outer", "1oo2", Group("inner", "2oo3", part("a"), beta=inner), beta=outer)


@pytest.mark.parametrize("method", ["exact", "simplified"])
def test_the_outer_share_fails_all_copies(method):
    assert lasting_rate(nested(0.1, 0.3), method) == close(0.1, 1e-6)


def test_an_inner_beta_does_not_stand_in_for_an_outer_one():
    with pytest.warns(symsil.SymsilWarning, match="beta is not given for outer, so"):
        symsil.evaluate(nested(inner=0.3))
    with pytest.warns(symsil.SymsilWarning, match="beta is not given for inner, so"):
        symsil.evaluate(nested(outer=0.3))


def test_confirming_the_outer_beta_keeps_the_inner_one():
    with warnings.catch_warnings(action="error"):
        confirmed = symsil.evaluate(nested(inner=0.3), **{"outer.beta": 0})
    assert confirmed == close((0.3 * RARE * YEAR) ** 2 / 3, 1e-6)


def test_copies_of_a_listed_vote_share_its_common_cause():
    inner = Group("inner", "1oo2", [part("a"), part("b", 4)], beta=0.2)
    assert lasting_rate(Group("outer", "1oo2", inner, beta=0.1)) == close(0.1 * 0.2 * 2, 1e-6)


def test_listed_votes_share_a_cause_at_the_rate_of_one_copy():
    pressure = Group("pressure", "2oo3", part("pt"), beta=0.05)
    valves = Group("valves", "2oo2", part("valve", 2), beta=0.05)
    model = Group("top", "1oo2", [pressure, valves], beta=0.1)
    assert lasting_rate(model) == close(0.1 * (1 * 4) ** 0.5, 1e-6)


def test_one_well_tested_member_does_not_reveal_a_cause_of_the_others():
    members = [part("a"), part("b"), part("c", tau=730)]
    for method in "exact", "simplified", "markov":
        assert lasting_rate(Group("top", "2oo3", members, beta=0.1), method) == close(0.1, 1e-6)


def test_a_longer_interval_in_one_leg_does_not_lower_the_common_cause():
    leg = Group("leg", "series", [part("a", 0.5, tau=1.5 * YEAR), part("b", 0.5)])
    assert lasting_rate(Group("top", "1oo2", [leg, part("c")], beta=0.1)) == close(0.1, 1e-6)


def test_a_member_that_never_fails_does_not_remove_the_cause():
    model = Group("top", "2oo3", [part("a"), part("b"), part("c", 0)], beta=0.1)
    assert lasting_rate(model) == close(0.1, 1e-6)


def test_the_highest_rates_of_many_members():
    members = [part(f"p{number}", 2**number) for number in (3, 0, 6, 1, 5, 2, 4)]
    formula = symsil.derive(Group("top", "5oo7", members, beta=0.1))
    assert symsil.lambdify(formula)() == close(0.1 * 32 * RARE * YEAR / 2, 1e-6)
    assert symsil.verify(formula).passed


@pytest.mark.parametrize("method", ["iec61508", "rausand"])
def test_a_published_method_keeps_the_mean_of_all_members(method):
    model = Group("top", "2oo3", [part("a", 1), part("b", 8), part("c", 64)], beta=0.1)
    assert lasting_rate(model, method) == close(0.1 * 8, 1e-5)
    assert symsil.verify(symsil.derive(model, method=method)).passed


def test_a_listed_noon_is_redundant_on_the_safe_side():
    pair = Group("top", "2oo2", [Component(name, lambda_s=1e-6) for name in "ab"])
    with pytest.warns(symsil.SymsilWarning, match="beta is not given for top"):
        symsil.evaluate(pair, "str", mttr=8)
    model = Structure(pair, mttr=8, beta=0.1)
    assert symsil.evaluate(model, "str") == close(0.1 * 1e-6 + 2 * 1e-12 * 8)


def test_a_calculator_refuses_intervals_that_call_for_other_tests():
    leg = Group("leg", "series", [part("a", tau="A"), part("b", tau="B")])
    model = Group("top", "1oo2", [leg, part("c", tau="C")], beta=0.1)
    calculator = symsil.lambdify(symsil.derive(model, A=2 * YEAR, B=YEAR, C=YEAR))
    values = {"A": 4 * YEAR, "B": 2 * YEAR, "C": 2 * YEAR}
    assert calculator(**values) == close(symsil.evaluate(model, **values))
    with pytest.raises(symsil.SymsilError, match="derive it again"):
        calculator(A=1.5 * YEAR, B=2.5 * YEAR, C=YEAR)


def test_members_with_no_mode_in_common_get_a_warning():
    members = [part("a"), part("b", 0, lambda_dd=1e-6, mttr=8)]
    with pytest.warns(symsil.SymsilWarning, match="so it has no common cause"):
        symsil.evaluate(Group("top", "1oo2", members, beta=0.1))


def test_copies_of_a_listed_vote_say_what_their_beta_joins():
    inner = Group("inner", "1oo2", [part("a"), part("b")], beta=0)
    assumptions = symsil.analyse(Group("outer", "1oo2", inner, beta=0.1)).assumptions
    assert any("only through that vote's own beta [outer]" in line for line in assumptions)
