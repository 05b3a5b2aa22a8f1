"""The oracle's numerics, against enumeration of every state and against mpmath."""

import decimal
import random
from decimal import Decimal
from fractions import Fraction
from itertools import product
from math import prod

import numpy as np
import pytest

from symsil.verification.oracle import quadrature, time_means
from symsil.verification.oracle.gates import Mode, NumericEvent, NumericGate, is_down, leaves
from symsil.verification.oracle.instants import Logic, State
from symsil.verification.oracle.instants.arithmetic import PRECISE, decimal_decay, digits
from symsil.verification.oracle.plant import NumericComponent, NumericGroup, mp, real, voting


def random_tree(draw):
    """Gates over five leaves, some of them alike, and over each other, with much sharing."""
    nodes = [
        NumericEvent(modes=[Mode(Fraction(draw.randint(1, 4), 10), Fraction(0), Fraction(0))])
        for _ in range(5)
    ]
    for _ in range(draw.randint(1, 5)):
        members = draw.sample(nodes, draw.randint(2, 4))
        nodes.append(NumericGate(draw.choice([1, draw.randint(1, len(members))]), members))
    return nodes[-1]


def chances(leaf):
    """Of being up, down by a mode that does not stop the plant, and down by one that does."""
    size = leaf.modes[0].rate
    return {"up": 1 - size - size**2, "down": size, "stopped": size**2}


def state_of(leaf):
    up = chances(leaf)["up"]
    return State(up, 1 - up, 7 * leaf.modes[0].rate * up)


def stopping_state_of(leaf):
    own = chances(leaf)
    return State(own["up"], own["stopped"], 3 * leaf.modes[0].rate * own["up"])


@pytest.mark.parametrize("seed", range(60))
def test_the_logic_agrees_with_enumeration(seed):
    tree = random_tree(random.Random(seed))
    events = list(dict.fromkeys(leaves(tree)))

    def fails(failed):
        return is_down(tree, failed.__contains__)

    down = rate = stopping = 0
    cut_sets = set()
    for states in product(["up", "down", "stopped"], repeat=len(events)):
        chosen = dict(zip(events, states, strict=True))
        weight = prod(chances(leaf)[state] for leaf, state in chosen.items())
        failed = frozenset(leaf for leaf in events if chosen[leaf] != "up")
        stopped = {leaf for leaf in events if chosen[leaf] == "stopped"}
        if fails(failed):
            down += weight
            if not any(fails(failed - {leaf}) for leaf in failed):
                cut_sets.add(failed)
            continue
        for leaf in set(events) - failed:
            rate += weight * 7 * leaf.modes[0].rate if fails(failed | {leaf}) else 0
            stopping += weight * 3 * leaf.modes[0].rate if fails(stopped | {leaf}) else 0

    logic = Logic(tree)
    states, stops = list(map(state_of, logic.events)), list(map(stopping_state_of, logic.events))
    assert logic.state(states, cut_sets=False) == (1 - down, down, rate)
    assert logic.stopping_rate(states, stops, cut_sets=False) == stopping
    summed = logic.state([one._replace(up=1) for one in states], cut_sets=True)
    assert summed.down == sum(prod(state_of(leaf).down for leaf in one) for one in cut_sets)
    assert summed.rate == sum(
        state_of(last).rate * prod(state_of(leaf).down for leaf in one - {last})
        for one in cut_sets
        for last in one
    )


@pytest.mark.parametrize("largest", ["0", "1e-400", "1e-12", "0.01", "3", "900", "1e6"])
def test_the_decay_keeps_its_digits_over_a_wide_array(largest):
    with digits():
        x = np.array([Decimal(largest) / 7**power for power in (0, 1, 30)])
        found = decimal_decay(x)
    for one, left, gone in zip(x, *found, strict=True):
        assert mp.almosteq(mp.mpf(str(left)), mp.exp(-mp.mpf(str(one))), 1e-33, 0)
        assert mp.almosteq(mp.mpf(str(gone)), -mp.expm1(-mp.mpf(str(one))), 1e-33, 0)


@pytest.mark.parametrize("power", [0, 1, 4, 51])
@pytest.mark.parametrize("decay", ["1e-30", "1e-12", "1e-4", "0.5", "12", "5000"])
def test_a_rule_has_enough_nodes(decay, power):
    with digits():
        times, weights = quadrature.rule(Fraction(1), Fraction(decay), power, PRECISE)
        found = (weights * times**power * np.exp(-times * Decimal(decay))).sum()
    wanted = mp.gammainc(power + 1, 0, mp.mpf(decay)) / mp.mpf(decay) ** (power + 1)
    assert mp.almosteq(mp.mpf(str(found)), wanted, 1e-20, 0)


@pytest.mark.parametrize("rate", ["1e-40", "1e-20", "1e-6", "1e-2"])
def test_the_exact_mean_of_a_series_is_that_of_one_component_with_both_rates(rate):
    rate, tau = Fraction(rate), Fraction(1000)
    members = tuple(
        NumericComponent(name, lambda_du=share * rate, tau=tau)
        for name, share in [("a", 1), ("b", 2)]
    )
    plant = NumericGroup(2, 2, members, copies=False, series=True)
    with mp.workdps(120):
        load = real(3 * rate * tau)
        wanted = 1 + mp.expm1(-load) / load
    assert mp.almosteq(time_means.exact(plant, "pfd"), wanted, 1e-22, 0)
    assert mp.almosteq(time_means.roughly_exact(plant, "pfd"), wanted, 1e-11, 0)


def test_floats_are_not_trusted_with_a_tiny_value_or_a_tiny_distance():
    plant = voting("1oo30", {"lambda_du": Fraction(1, 10**15), "tau": Fraction(1)})
    assert mp.almosteq(time_means.roughly_exact(plant, "pfd"), mp.mpf("1e-450") / 31, 1e-12, 0)
    plant = voting("1oo1", {"lambda_du": Fraction(1, 10**17), "tau": Fraction(1)})
    first_order = mp.mpf("1e-17") / 2
    distance = first_order - time_means.exact_beside(first_order, plant, "pfd")
    assert mp.almosteq(distance, mp.mpf("1e-34") / 6, 1e-6, 0)


def test_a_callers_decimal_context_changes_nothing():
    plant = voting("1oo2", {"lambda_du": Fraction(1, 7001), "tau": Fraction(1)})
    with decimal.localcontext(prec=3, traps=[decimal.Inexact]):
        found = time_means.simplified(plant, "pfd")
    assert mp.almosteq(found, mp.one / 7001**2 / 3, 1e-30, 0)
