"""What must hold for any structure with certificates, and with tests that are not ideal."""

import random
from collections import Counter
from dataclasses import replace

import pytest
from random_models import Generator, build, changed, parts, votes
from support import close

import symsil
from symsil.request import Request
from symsil.verification.oracle import time_means
from symsil.verification.oracle.reading.plants import read_plant

ADDITIONS = {
    "test_duration": [2, 8, 8, 100],
    "test_error": [1e-3, 0.02],
    "diagnostic_interval": [1, 200],
}
IMPERFECT = {"ptc": 0.8, "mission_time": 26280, "pst_coverage": 0.3, "pst_interval": 1460}


def as_built(seed):
    """A random structure, with each addition on some of its components."""
    top, draw = Generator(seed).model(), random.Random(seed)
    chosen = draw.sample(list(ADDITIONS), draw.choice([1, 1, 3]))
    for part in parts(top):
        settings = part.settings | {"on_detected": draw.choice(["repair", "shutdown", "trip"])}
        settings |= {name: draw.choice(ADDITIONS[name]) for name in chosen if draw.random() < 0.8}
        if seed % 3 == 0:
            settings |= IMPERFECT
        if seed % 4 == 2 or seed % 6 == 3:
            settings.pop("pst_interval", None)
            settings |= {"pst_coverage": 0.3, "test_times": [730, 3000][: 1 + len(part.name) % 2]}
        if draw.random() < 0.2:
            settings = {k: v for k, v in settings.items() if not k.startswith("lambda")}
            settings |= {"pfd": draw.choice([1e-4, 1e-2]), "pfh": 1e-7}
        top = changed(top, part, replace(part, settings=settings))
    for name in [vote.name for vote in votes(top)]:
        [vote] = (one for one in votes(top) if one.name == name)
        own = [one for member in vote.members for one in parts(member)]
        if vote.k and len(own) == len(set(own)):
            choices = {"test_outage": draw.choice(["all", "one", "one"])}
            choices["testing"] = draw.choice(["synchronous", "synchronous", "staggered"])
            settings = vote.settings | choices
            if vote.n == 3 and seed % 2:
                settings = choices | {"mgl": [0.1, 0.4]}
            top = changed(top, vote, replace(vote, settings=settings))
    return top


SEEDS = [*range(30), 67, 109]
"""In the last two, tests take out all of those members of a vote that share items."""
MODELS = {seed: as_built(seed) for seed in SEEDS}


def test_each_addition_comes_with_staggering_imperfect_tests_and_common_cause():
    counts = Counter()
    for top in MODELS.values():
        for vote in filter(lambda one: one.redundant, votes(top)):
            given = {name for part in parts(vote) for name in part.settings}
            companions = {
                "staggering": vote.settings.get("testing") == "staggered",
                "turns": vote.settings.get("test_outage") == "one",
                "imperfect tests": "ptc" in given,
                "common cause": vote.settings.get("beta") != 0,
            }
            for addition in given & {*ADDITIONS, "pfd", "test_times"}:
                counts.update((addition, name) for name, holds in companions.items() if holds)
    assert len(counts) == 4 * (len(ADDITIONS) + 2)
    assert min(counts.values()) >= 2, counts


@pytest.mark.parametrize("seed", SEEDS)
def test_both_methods_match_the_independent_numerics_and_simplified_is_a_bound(seed):
    model, measure = build(MODELS[seed]), ("pfd", "pfh")[seed % 4 == 1]
    plant = read_plant(Request.read(model, measure, "exact").origin({}), {})
    exact, simplified = (symsil.evaluate(model, measure, one) for one in ("exact", "simplified"))
    assert exact == close(float(time_means.roughly_exact(plant, measure)), rel=1e-9)
    assert simplified == close(float(time_means.simplified(plant, measure)), rel=1e-9)
    assert simplified >= exact * (1 - 1e-12)
