"""What must hold for any structure, with no reference value."""

import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import product
from math import prod

import numpy as np
import pytest
from random_models import Generator, Part, Vote, build, changed, hard_shapes, parts, votes
from support import close

import symsil
from symsil.errors import NotCovered
from symsil.verification import points
from symsil.verification.model_at_point import plant_at
from symsil.verification.oracle import time_means

SEEDS = range(60)
MODELS = [Generator(seed).model() for seed in SEEDS]
ROUNDING = 1 - 1e-11


def pfd(top, method="exact", **settings):
    return symsil.evaluate(build(top), method=method, **settings)


def test_the_generator_reaches_every_hard_shape():
    counts = Counter(shape for top in MODELS for shape in hard_shapes(top))
    assert len(counts) == 4
    assert min(counts.values()) >= 8, counts


@pytest.mark.parametrize("seed", SEEDS)
def test_reordering_and_renaming_change_nothing(seed):
    top, shuffle = MODELS[seed], random.Random(seed)
    questions = [("pfd", "exact"), ("pfh", "simplified")]
    if len(parts(top)) <= 3 and all(vote.size == 2 for vote in votes(top)):
        questions.append(("pfd", "markov"))
    for measure, method in questions:
        with suppress(NotCovered):
            expected = close(symsil.evaluate(build(top), measure, method), 1e-9)
            assert symsil.evaluate(build(top, shuffle), measure, method) == expected


@pytest.mark.parametrize("seed", range(20))
def test_a_noon_of_copies_is_the_series_of_them(seed):
    draw = Generator(seed)
    part, n, other = draw.part(), draw.random.randint(2, 3), draw.part()
    noon = Vote("inner", n, (part,), n, {"beta": 0.2})
    series = Vote("inner", None, tuple(replace(part, name=f"copy{i}") for i in range(n)))
    assert pfd(noon, "simplified") == close(pfd(series, "simplified"))
    assert pfd(replace(noon, settings={"beta": 0})) == close(pfd(series))
    outer = Vote("outer", 1, (noon,), 2, {"beta": 0.1})
    if seed % 2:
        outer = Vote("outer", 1, (noon, other), None, {"beta": 0.1})
    for method in "exact", "simplified", "markov":
        assert pfd(outer, method) == close(pfd(changed(outer, noon, series), method), 1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_higher_rate_never_lowers_pfd(seed):
    top, draw = MODELS[seed], random.Random(seed)
    part, rate = draw.choice(parts(top)), draw.choice(["lambda_du", "lambda_du", "lambda_dd"])
    values = pfd(top, **{f"{part.name}.{rate}": [0, 1e-10, 1e-8, 1e-6, 1e-5]})
    assert (values[1:] >= ROUNDING * values[:-1]).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_adding_beta_to_a_redundant_vote_never_lowers_pfd(seed):
    top = MODELS[seed]
    for vote in [one for one in votes(top) if one.redundant][:2]:
        values = pfd(top, **{f"{vote.name}.beta": [0, 0.02, 0.1]})
        assert (values[1:] >= ROUNDING * values[:-1]).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_removing_a_channel_never_lowers_pfd(seed):
    """A geometric mean of unlike rates can exceed the lowest, so those votes take no beta here."""
    top = MODELS[seed]
    while listed := [one for one in votes(top) if not one.n and one.settings.get("beta")]:
        top = changed(top, listed[0], replace(listed[0], settings={"beta": 0}))
    for vote in [one for one in votes(top) if one.redundant][:2]:
        fewer = replace(vote, n=vote.n - 1) if vote.n else replace(vote, members=vote.members[1:])
        if fewer.size == 1 and any(one.redundant for one in votes(vote)[1:]):
            continue  # The outer beta, which may exceed the inner one, goes with the last twin.
        if fewer.size == 1:
            fewer = replace(fewer, settings={})
        assert pfd(changed(top, vote, fewer)) >= ROUNDING * pfd(top)


@pytest.mark.parametrize("seed", range(30))
def test_a_vote_is_no_better_than_its_worst_cut_set(seed):
    draw = Generator(seed)
    members = tuple(draw.tree(0) for _ in range(3))
    whole = pfd(Vote("top", 2, members, None, {"beta": 0.1}), "simplified")
    for left_out in members:
        pair = tuple(member for member in members if member is not left_out)
        assert whole >= ROUNDING * pfd(Vote("top", 1, pair, None, {"beta": 0.1}), "simplified")


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_an_array_equals_its_single_values(seed):
    top, draw = MODELS[seed], random.Random(seed)
    first, second = draw.choice(parts(top)), draw.choice(parts(top))
    arrays = {f"{first.name}.lambda_du": [0, 1e-6, 0], f"{second.name}.tau": [4380, 17520, 8760]}
    singles = [pfd(top, **{name: one[i] for name, one in arrays.items()}) for i in range(3)]
    assert pfd(top, **arrays).tolist() == close(singles, 1e-10)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_second_implementation_agrees(seed):
    """The checks' own expansion of copies and common causes, at the model's values."""
    measure = "pfh" if seed % 4 else "pfd"
    top = Generator(seed, on_detected="shutdown", tau=8760, mttr=8).model()
    formula = symsil.derive(build(top), measure)
    plant = plant_at(formula, points.defaults(formula))
    assert symsil.lambdify(formula)() == close(float(time_means.simplified(plant, measure)), 1e-11)
    exact = symsil.evaluate(build(top), measure, "exact")
    assert exact == close(float(time_means.exact(plant, measure)), 1e-11)


def is_down(item, down):
    if isinstance(item, Part):
        return item in down
    needed = 1 if item.k is None else item.size - item.k + 1
    return sum(is_down(member, down) for member in item.members) >= needed


@pytest.mark.parametrize("seed", range(16))
def test_shutdown_agrees_with_enumeration(seed):
    draw = Generator(seed, tau=8760, offset=0, mttr=200, mrt=0, lambda_dd=1e-4)
    everyone = [draw.part() for _ in range(5)]
    for place, part in enumerate(everyone):
        part.settings["on_detected"] = "repair" if place == seed % 8 else "shutdown"
    # Odd seeds share members between the inner votes.
    first = draw.vote(everyone[:3])
    second = draw.vote(everyone[1:4] if seed % 2 else everyone[3:])
    top = draw.vote([first, second, everyone[4]] if seed % 2 else [first, second])
    for vote in votes(top):
        vote.settings["beta"] = 0

    nodes, weights = np.polynomial.legendre.leggauss(10)
    times, detected = 4380 * (nodes + 1), 0.02 / 1.02
    stops = {part for part in everyone if part.settings["on_detected"] == "shutdown"}
    expected = 0
    for states in product(["up", "hidden", "detected"], repeat=5):
        state = dict(zip(everyone, states, strict=True))
        down = {part for part in everyone if state[part] != "up"}
        if is_down(top, down):
            continue
        alone = {part for part in stops if state[part] == "detected"}
        chances = []
        for part in everyone:
            hidden = -np.expm1(-part.settings["lambda_du"] * times)
            running = {"up": 1 - hidden, "hidden": hidden}.get(state[part])
            chances.append(detected + 0 * times if running is None else (1 - detected) * running)
        for part in set(everyone) - down:
            if is_down(top, down | {part}):
                plant_stops = part in stops and is_down(top, alone | {part})
                rate = part.settings["lambda_du"] + (0 if plant_stops else 1e-4)
                expected += rate * weights @ prod(chances) / 2
    assert symsil.evaluate(build(top), "pfh", "exact") == close(expected, 1e-11)
    assert symsil.evaluate(build(top), "pfh", "simplified") >= expected
    if seed < 6:
        assert symsil.verify(symsil.derive(build(top), "pfh", "exact")).passed
