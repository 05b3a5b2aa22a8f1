"""A unit that is also the name of a user's symbol stays a unit, with a warning."""

import pytest
import sympy as sp
from support import close

import symsil
from symsil import Chain, Component, Structure, SymsilError, SymsilWarning

pytestmark = pytest.mark.filterwarnings("ignore::symsil.SymsilWarning")


def repaired(rate, **values):
    return Chain([("up", "down", 1e-4), ("down", "up", rate)], failed=["down"], values=values)


@pytest.mark.parametrize("name", ["d", "D", "h", "y", "yr", "a", "s", "w", "min", "day", "year"])
@pytest.mark.parametrize("text", ["1/{}", "2 / {}", "1/(2 {})", "0.1 + 1/2{}"])
def test_a_chain_warns_of_a_unit_that_is_one_of_its_names(text, name):
    with pytest.warns(SymsilWarning, match=f"{name} is read as a unit, but it is also one of"):
        symsil.evaluate(repaired(text.format(name), **{name: 8}))


VALVE = Component("valve", lambda_du=1e-6, tau="2 y")


@pytest.mark.parametrize(
    "call",
    [
        lambda: symsil.derive(repaired("mu", mu="1/d", d=8)),
        lambda: symsil.derive(repaired("x/h", x=2, h=8)),
        lambda: symsil.derive(Chain([(0, 1, "d"), (1, 0, "1/d")], failed=[1])),
        lambda: symsil.derive(
            Chain([(0, 1, "w")], failed=[1], test_interval="2 w", test_moves={1: 0})
        ),
        lambda: symsil.evaluate(repaired("mu", mu="d", d=8), mu="1/d"),
        lambda: symsil.derive(Chain([(0, 1, "x"), (1, 0, "1/d")], failed=[1]), x="d/10"),
        lambda: symsil.evaluate(Structure(VALVE, values={"y": 100})),
        lambda: symsil.derive(VALVE, lambda_du="y"),
        lambda: symsil.derive("1oo1", lambda_du="1/d", tau="d/100"),
    ],
)
def test_so_does_every_other_place_for_a_value(call):
    with pytest.warns(SymsilWarning, match="is read as a unit, but it is also one of your symbols"):
        call()


def test_a_voting_refuses_a_value_for_a_name_that_is_only_a_unit():
    with pytest.raises(SymsilError, match="d is read as a unit"):
        symsil.evaluate("1oo1", lambda_du="1/d", tau=1000, d=1e6)


@pytest.mark.parametrize(
    ("chain", "hours"),
    [
        (repaired("1/d"), 24),
        (repaired("1/d", D=8), 24),
        (repaired("1/day", d=8), 24),
        (repaired("1 per d", d=8), 24),
        (repaired("1/(d)", d=8), 8),
        (repaired("1/(2*d)", d="2 d"), 96),
        (repaired("x/d", x=2, d=8), 4),
        (repaired(1 / sp.Symbol("d"), d=8), 8),
        (repaired(1 / sp.Symbol("h"), h=8), 8),
    ],
)
def test_what_has_one_reading_keeps_it(chain, hours):
    assert symsil.evaluate(chain) == close(1e-4 / (1e-4 + 1 / hours))
