"""Fussell-Vesely importance and the risk worths, against a sum over all states of the events."""

import json
from itertools import product

import numpy as np
import pytest
from support import close

import symsil
from symsil import Component, Group, Structure

NODES, WEIGHTS = np.polynomial.legendre.leggauss(12)
STEP = 1000
"""Every test falls on a multiple of this many hours, and all repeat after four of them."""
TIMES = np.concatenate([STEP * (piece + (NODES + 1) / 2) for piece in range(4)])


def hidden(rate, tau, offset=0):
    return -np.expm1(-rate * ((TIMES - offset) % tau))


def enumerated(events, is_failed, **fixed):
    """The mean probability of failure, with some events' probabilities held."""
    chances = {**events, **fixed}
    total = np.zeros(TIMES.size)
    for states in product((False, True), repeat=len(chances)):
        if is_failed(**dict(zip(chances, states, strict=True))):
            chance = np.ones(TIMES.size)
            for probability, down in zip(chances.values(), states, strict=True):
                chance *= probability if down else 1 - probability
            total += chance
    return total @ np.tile(WEIGHTS, 4) / 8


def assert_as_enumerated(analysis, events, is_failed, copies):
    pfd = enumerated(events, is_failed)
    assert {one.name for one in analysis.risk_importance} == set(copies)
    for one in analysis.risk_importance:
        never, always = (
            np.mean([enumerated(events, is_failed, **{name: held}) for name in copies[one.name]])
            for held in (0, 1)
        )
        assert one.fussell_vesely == close(1 - never / pfd, rel=1e-8)
        assert one.achievement_worth == close(always / pfd, rel=1e-9)
        assert one.reduction_worth == close(pfd / never, rel=1e-9)


def test_staggered_copies_with_a_common_cause_and_a_detected_mode():
    sensor = Component("sensor", lambda_du=4e-5, tau=4000)
    pair = Group("pair", "1oo2", sensor, beta=0.1, testing="staggered")
    valve = Component("valve", lambda_du=2e-6, lambda_dd=1e-4, tau=1000, mttr=10, mrt=0)
    events = {
        "a": hidden(3.6e-5, 4000),
        "b": hidden(3.6e-5, 4000, offset=2000),
        "both": hidden(4e-6, 2000),
        "valve": 1 - (1 - hidden(2e-6, 1000)) / (1 + 1e-4 * 10),
    }
    assert_as_enumerated(
        symsil.analyse(Group("top", "series", [pair, valve])),
        events,
        lambda a, b, both, valve: (a and b) or both or valve,
        {"sensor": ["a", "b"], "CCF of sensor": ["both"], "valve": ["valve"]},
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_bridge_with_shared_parts(seed):
    random = np.random.default_rng(seed)
    given = {
        name: (10 ** random.uniform(-5.5, -4), int(random.choice([1000, 2000, 4000])))
        for name in "abcde"
    }
    parts = {name: Component(name, lambda_du=rate, tau=tau) for name, (rate, tau) in given.items()}
    paths = [
        Group(path, "series", [parts[one] for one in path]) for path in ("ab", "cd", "aed", "ceb")
    ]
    assert_as_enumerated(
        symsil.analyse(Structure(Group("top", "parallel", paths), beta=0), method="exact"),
        {name: hidden(*values) for name, values in given.items()},
        lambda a, b, c, d, e: (a or b) and (c or d) and (a or e or d) and (c or e or b),
        {name: [name] for name in given},
    )


def test_the_worth_of_a_dominant_part_keeps_its_digits():
    parts = [Component("weak", lambda_du=1e-6), Component("strong", lambda_du=1e-20)]
    analysis = symsil.analyse(Structure(Group("top", "series", parts), tau=1000), method="exact")
    weak, strong = analysis.risk_importance
    assert weak.reduction_worth == close(analysis.value / 5e-18, rel=1e-9)
    assert strong.fussell_vesely == close(1e-14, rel=1e-3)


def test_a_part_in_every_cut_set_has_infinite_worth(run):
    command = ["eval", "1oo2", "tau=1y", "beta=0", "--details", "--format", "json"]
    [channel] = json.loads(run(*command, "lambda_du=1e-6")[1])["risk_importance"]
    assert (channel["fussell_vesely"], channel["reduction_worth"]) == (1, None)
    assert "never fails" in " ".join(json.loads(run(*command, "lambda_du=0")[1])["omitted"])


def test_a_certificate_and_causes_of_some_of_the_channels():
    sensors = Group("trio", "2oo3", Component("s", lambda_du=1e-4, tau=2000), mgl=[0.2, 0.1])
    top = Group("top", "series", [sensors, Component("solver", pfd=1e-3)])
    events = dict.fromkeys("abc", hidden(8e-5, 2000)) | {"solver": 1e-3, "abc": hidden(2e-6, 2000)}
    events |= dict.fromkeys(["ab", "ac", "bc"], hidden(9e-6, 2000))
    assert_as_enumerated(
        symsil.analyse(top, method="exact"),
        events,
        lambda a, b, c, **others: a + b + c > 1 or any(others.values()),
        {
            "s": ["a", "b", "c"],
            "CCF of s, 2 at once": ["ab", "ac", "bc"],
            "CCF of s": ["abc"],
            "solver": ["solver"],
        },
    )


def test_a_channel_that_is_out_for_its_test():
    out = (TIMES < STEP).astype(float)
    tested = Component("a", lambda_du=1e-5, tau=4000, test_duration=STEP)
    top = Group("top", "1oo2", [tested, Component("b", lambda_du=2e-5, tau=2000)], beta=0)
    assert_as_enumerated(
        symsil.analyse(Group("all", "series", [top, Component("c", pfd=1e-3)]), method="exact"),
        {"a": np.maximum(out, hidden(1e-5, 4000, offset=STEP)), "b": hidden(2e-5, 2000), "c": 1e-3},
        lambda a, b, c: (a and b) or c,
        {name: [name] for name in "abc"},
    )
