"""The reference starts from what the user wrote, so it sees faults in reading and resolving it."""

import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from random_models import Generator, build
from support import ROOT, close

from symsil import Chain, Component, Group, Structure, derive, evaluate, markov_chain, verify
from symsil.model import any_model, chain_reading, items
from symsil.model.voting import Voting
from symsil.quantities import parameters
from symsil.quantities.setting_rows import Default
from symsil.request import Request
from symsil.resolve.builders.group_betas import GroupBetas
from symsil.resolve.overrides import Overridden, Slot
from symsil.resolve.rules import Rules
from symsil.resolve.voting_resolver import _as_structure
from symsil.verification.expected_values import expected_value
from symsil.verification.oracle.reading.plants import read_plant
from symsil.verification.oracle.references import reference_value

pytestmark = pytest.mark.filterwarnings("ignore::symsil.SymsilWarning")


def pair(**defaults):
    members = [Component("a", lambda_du=1e-6), Component("b", lambda_du=3e-6)]
    return Structure(Group("pair", "1oo2", members, beta=0.1), tau=8760, **defaults)


def repairable():
    return Chain([("up", "down", "lambda_du"), ("down", "up", "mu")], failed=["down"])


def halve_the_undetected_rate(patch):
    sound = Rules._with_defaults

    def halved(rules):
        values = sound(rules)
        return values | {"lambda_du": values["lambda_du"] / 2}

    patch.setattr(Rules, "_with_defaults", halved)


def drop_a_listed_beta(patch):
    patch.setattr(GroupBetas, "_of_listed", lambda *_: {})


def lower_k(patch):
    sound = items.read_voting
    for module in any_model, items:
        patch.setattr(module, "read_voting", lambda t: Voting(max(1, sound(t).k - 1), sound(t).n))


def halve_the_entry_rates(patch):
    sound = chain_reading.entry_rates
    patch.setattr(chain_reading, "entry_rates", lambda *a: tuple(e / 2 for e in sound(*a)))


def change_a_default(patch):
    patch.setitem(parameters.DEFAULTS, "beta", Default(1, ""))


def change_a_follower(patch):
    patch.setitem(parameters.FOLLOWS, "beta_d", "ptc")


def override_the_wrong_item(patch):
    sound = Overridden._slot

    def slot(model, name):
        found = sound(model, name)
        return Slot(model.structure.components[1], found.name) if found.owner else found

    patch.setattr(Overridden, "_slot", slot)


FAULTS = [
    (halve_the_undetected_rate, lambda: derive("1oo2", dc=0.9, beta=0)),
    (halve_the_undetected_rate, lambda: derive(markov_chain("1oo1", "pfd", "markov-steady"))),
    (drop_a_listed_beta, lambda: derive(pair())),
    (lower_k, lambda: derive("2oo4", keep=["lambda_du", "tau"])),
    (lower_k, lambda: derive(Group("g", "2oo3", Component("c", lambda_du=1e-6, tau=8760)))),
    (halve_the_entry_rates, lambda: derive(repairable(), "frequency")),
    (change_a_default, lambda: derive("1oo2", keep=["lambda_du", "tau"])),
    (change_a_default, lambda: derive("1oo2", keep=["lambda_du", "tau", "beta"])),
    (change_a_follower, lambda: derive("1oo2", keep=["lambda_du", "lambda_dd", "tau"], mttr=8)),
    (override_the_wrong_item, lambda: derive(pair(), a_lambda_du=2e-6)),
    (override_the_wrong_item, lambda: derive(pair(), keep=["tau"], a_lambda_du=2e-6)),
]


@pytest.mark.parametrize(("fault", "formula"), FAULTS, ids=[fault.__name__ for fault, _ in FAULTS])
def test_a_fault_before_the_derivation_is_rejected(fault, formula, monkeypatch, forget_cases):
    assert verify(formula()).verified
    fault(monkeypatch)
    statuses = {check.name: check.status for check in verify(formula()).checks}
    assert statuses["numerics"] == "failed"


@pytest.fixture
def forget_cases():
    """Keep what was read under a fault from reaching later tests."""
    yield
    _as_structure.cache_clear()


@pytest.mark.parametrize(
    "formula",
    [
        lambda: derive("2oo3", lambda_du="(1-dc)*L"),
        lambda: derive("1-out-of-2", lambda_du="(1-dc)*lambda_d", BETA=0, beta_d="β/2"),
        lambda: derive("1oo2", mrt="2*MTTR", tau="T", mission_time="3*T", ptc=0.9, beta=0),
        lambda: derive(pair(), keep=["b.tau", "tau_base"], tau_base=2190, **{"B.TAU": 4380}),
        lambda: derive(pair(testing="staggered"), **{"pair.lambda_du": "2*x", "a_lambda_du": 1e-7}),
        lambda: derive("tested-channel", "pfh", keep=["x"], TAU="6 months", lambda_du="2*x"),
        lambda: derive(ROOT / "tests/data/cases/absorbing-trip.toml", "mttf"),
        lambda: derive(markov_chain("1oo1", dc=0.9, lambda_d=1e-6, mttr=8), "mttf", tau="2*T"),
        lambda: derive(
            Chain.from_generator([[-1e-3, 1e-3], [0.1, -0.1]], failed=1), keep=["q_0_1"]
        ),
    ],
)
def test_sound_formulas_pass(formula):
    verification = verify(formula())
    assert verification.verified, verification


def test_the_reference_uses_nothing_that_was_derived():
    formula = replace(derive("1oo2", beta=0, tau=1000), model=None, interface=None, expr=None)
    # (λτ)²/3
    assert float(expected_value(formula, {"lambda_du": Fraction(1, 10**6)})) == close(1e-6 / 3)
    chain = replace(derive(repairable()), model=None, interface=None, expr=None)
    assert expected_value(chain, {"lambda_du": Fraction(1), "mu": Fraction(3)}) == close(0.25)


def test_the_origin_is_a_snapshot_and_pickles():
    rows, values = [["up", "down", "x"], ["down", "up", np.array(0.1)]], {"x": 1e-4}
    beta, keep = np.array(0.1), ["lambda_du"]
    formulas = [
        derive(Chain(iter(rows), failed=iter(["down"]), values=values), keep=[]),
        derive("1oo2", keep=keep, beta=beta, tau=sp.Symbol("T", positive=True)),
    ]
    rows[1][2] += 1
    rows[0][2], values["x"], beta[()] = "y", 1, 0.5
    keep.append("nothing")
    for formula in formulas:
        assert verify(pickle.loads(pickle.dumps(formula))).verified


@pytest.mark.parametrize("seed", range(12))
def test_both_readings_agree_on_random_structures_with_overrides(seed):
    generator = Generator(seed)
    model = Structure(build(generator.model()), testing="staggered" if seed % 3 else None)
    group, part = generator.random.choice(model.groups), generator.random.choice(model.components)
    given = {f"{group.name}.mttr": 24, f"{part.name}_lambda_du": "3*x", "x": 1e-6, "tau_base": 730}
    plant = read_plant(Request.read(model, "pfd", "simplified").origin(given), {})
    assert evaluate(model, **given) == close(float(reference_value("simplified", plant, "pfd")))
