"""A unit that is also the name of a user's symbol is refused, and never guessed."""

import pytest
import sympy as sp
from support import close

import symsil
from symsil import Chain, Component, Structure, SymsilError

pytestmark = pytest.mark.filterwarnings("ignore::symsil.SymsilWarning")


def repaired(rate, **values):
    return Chain([("up", "down", 1e-4), ("down", "up", rate)], failed=["down"], values=values)


@pytest.mark.parametrize("name", ["d", "D", "h", "y", "yr", "a", "s", "w", "min", "day", "year"])
@pytest.mark.parametrize("text", ["1/{}", "2 / {}", "1/(2 {})", "0.1 + 1/2{}"])
def test_a_chain_refuses_a_unit_that_is_one_of_its_names(text, name):
    with pytest.raises(SymsilError, match=f"{name} is a unit and also one of your symbols"):
        repaired(text.format(name), **{name: 8})


VALVE = Component("valve", lambda_du=1e-6, tau="2 y")


@pytest.mark.parametrize(
    "call",
    [
        lambda: repaired("mu", mu="1/d", d=8),
        lambda: repaired("x/h", x=2, h=8),
        lambda: Chain([(0, 1, "d"), (1, 0, "1/d")], failed=[1]),
        lambda: Chain([(0, 1, "w")], failed=[1], test_interval="2 w", test_moves={1: 0}),
        lambda: symsil.evaluate(repaired("mu", mu="d", d=8), mu="1/d"),
        lambda: symsil.derive(Chain([(0, 1, "x"), (1, 0, "1/d")], failed=[1]), x="d/10"),
        lambda: symsil.evaluate(Structure(VALVE, values={"y": 100})),
        lambda: symsil.derive(VALVE, lambda_du="y"),
        lambda: symsil.evaluate("1oo1", lambda_du="1/d", tau=1000, d=1e6),
        lambda: symsil.derive("1oo1", lambda_du="1/d", tau="d/100"),
    ],
)
def test_so_does_every_other_place_for_a_value(call):
    with pytest.raises(SymsilError, match="is a unit and also one of your symbols"):
        call()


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
