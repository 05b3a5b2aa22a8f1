"""A symbol may stand in its own new value, wherever the user wrote it."""

import pytest
import sympy as sp

import symsil
from symsil import Chain, Component, Group, Structure

pytestmark = pytest.mark.filterwarnings("ignore::symsil.SymsilWarning")

L, C = sp.symbols("L c", positive=True)
SHARED = Component("supply", lambda_du=L / 10)
LEGS = [Group(n, "series", [Component(f"{n}_valve", lambda_du=L), SHARED]) for n in "ab"]


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        ("2oo3", {"lambda_du": L, "beta": 0.1}),
        ("2oon", {"lambda_du": L}),
        (Structure(Group("top", "1oo2", LEGS), tau="T"), {}),
        (Chain([(0, 1, L), (1, 0, "mu"), (1, 2, 1e-7), (2, 0, 0.125)], failed=[1, 2]), {}),
        (Chain([(0, 1, L)], failed=[1], test_interval="T", test_moves={1: 0}), {}),
    ],
)
def test_the_result_is_what_sympy_gives(model, settings):
    formula = symsil.derive(model, **settings)
    scaled = formula.subs(L, C * L).subs(L, 2 * L)
    assert scaled.parameters["L"] is L
    assert scaled.parameters["c"] is C
    point = {one: sp.Rational(1, 3 + n) for n, one in enumerate(scaled.parameters.values())}
    point[sp.Symbol("n")] = sp.Integer(4)
    wanted = formula.expanded().subs(L, 2 * C * L)
    assert sp.simplify((scaled.expanded() - wanted).xreplace(point)) == 0


def test_a_setting_cannot_stand_in_its_own_value():
    with pytest.raises(symsil.SymsilError, match="another name"):
        symsil.derive("1oo2").subs(tau="2*tau")
