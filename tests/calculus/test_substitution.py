"""Values put into a formula, users' own symbols, and SymPy's functions."""

import pickle

import pytest
import sympy as sp
from support import BARE, RATE, TAU, close

import symsil
from symsil import Chain, Component, Group, Structure, SymsilError, derive, lambdify, verify

L, T = sp.symbols("L T", positive=True)
BETA = sp.Symbol("beta")


def pair():
    return derive("1oo2", keep=[*BARE, "beta"])


@pytest.mark.parametrize(
    ("model", "settings", "slope"),
    [
        ("1oo2", {"lambda_du": L, "tau": T, "beta": 0, "keep": []}, 2 * L * T**2 / 3),
        (Structure(Group("g", "1oo1", Component("a", lambda_du=3 * L)), tau=T), {}, 3 * T / 2),
        (
            Chain([("up", "down", L), ("down", "up", 1 / T)], failed=["down"]),
            {},
            T / (1 + L * T) ** 2,
        ),
        (Chain.from_generator(sp.Matrix([[-L, L], [T, -T]]), failed=[1]), {}, T / (L + T) ** 2),
    ],
)
def test_own_symbols_stay_those_objects(model, settings, slope):
    formula = derive(model, **settings)
    assert formula.parameters["L"] is L
    assert formula.expanded().free_symbols == {L, T}
    assert sp.cancel(formula.expanded().diff(L) - slope) == 0
    again = pickle.loads(pickle.dumps(formula))
    assert sp.cancel(sp.diff(again, L).expanded() - slope) == 0
    assert again.subs({T: 2}).expanded().free_symbols == {L}
    assert verify(formula).verified


def test_plain_symbols_stay_plain():
    formula = derive("1oo1", lambda_du=sp.Symbol("L"), keep=["tau"])
    assert formula.expanded().subs({sp.Symbol("L"): 4, TAU: 3}) == 6


def test_two_symbols_of_one_name_are_refused():
    with pytest.raises(SymsilError, match="two different symbols are named L"):
        derive("1oo2", lambda_du=L, lambda_dd=9 * sp.Symbol("L"))
    with pytest.raises(SymsilError, match="two different symbols are named L"):
        derive("1oo2", lambda_du=L).subs(lambda_dd=sp.Symbol("L"))


@pytest.mark.parametrize("rate", [sp.Function("f")(sp.Symbol("t")), L * sp.Symbol("t"), "a*t"])
def test_a_rate_that_changes_with_time_is_refused(rate):
    with pytest.raises(SymsilError, match="time"):
        derive("1oo2", lambda_du=rate)
    with pytest.raises(SymsilError, match="time"):
        derive("koon", lambda_du=rate)
    with pytest.raises(SymsilError, match="time"):
        derive("svend-hipps", **{"valve.lambda_du": rate})
    with pytest.raises(SymsilError, match="time"):
        derive(Chain([("up", "down", rate), ("down", "up", 1)], failed=["down"]))


@pytest.mark.parametrize(
    "call",
    [
        lambda formula: sp.series(formula, RATE),
        lambda formula: sp.lambdify([RATE, TAU, BETA], formula),
        lambda formula: sp.integrate(formula, TAU),
        lambda formula: sp.limit(formula, TAU, 0),
        lambda formula: sp.solve(formula, TAU),
        lambda formula: sp.Derivative(formula, TAU),
        lambda formula: TAU * formula,
        lambda formula: 1 - formula,
        *(sp.simplify, sp.expand, sp.factor, sp.N, sp.exp, float),
    ],
)
def test_sympy_is_refused_where_it_would_need_an_expression(call):
    with pytest.raises(SymsilError, match=r"formula\.expanded\(\)"):
        call(pair())


def test_sympy_can_typeset_and_compare():
    formula = pair()
    assert sp.latex(formula) == symsil.latex(formula)
    assert formula != TAU


def test_subs_takes_numbers_quantities_and_expressions():
    formula = pair()
    for other in formula.subs({BETA: 0}), formula.subs("beta", 0), formula.subs([("β", 0)]):
        assert other.expanded() == (RATE * TAU) ** 2 / 3
    assert formula.subs(beta=0, lambda_du=2 * L).expanded() == 4 * (L * TAU) ** 2 / 3
    fixed = formula.subs(tau="1 year").subs(lambda_du="500 FIT", beta="10 %")
    assert not fixed.parameters
    assert lambdify(fixed)() == close((0.9 * 0.00438) ** 2 / 3 + 0.1 * 0.00438 / 2)
    assert verify(fixed).verified


def test_subs_of_a_default_leaves_an_items_own_value():
    members = [Component("a", lambda_du=1e-6, mrt=100), Component("b", lambda_du=2e-6)]
    formula = derive(Structure(Group("both", "series", members), tau=1000, mrt=10))
    changed = formula.subs(mrt=20)
    assert set(changed.parameters) == set(formula.parameters) - {"mrt"}
    assert lambdify(changed)() == close(1e-6 * 600 + 2e-6 * 520)
    assert lambdify(changed.subs(mrt=30))() == close(1e-6 * 600 + 2e-6 * 530)
    assert verify(changed).verified


def test_subs_comes_after_a_derivative_or_a_series():
    slope = pair().diff("beta").subs(beta=0)
    assert sp.expand(slope.expanded()) == RATE * TAU / 2 - 2 * (RATE * TAU) ** 2 / 3
    assert list(slope.parameters) == BARE
    assert verify(slope.subs(tau=100)).verified
    series = derive("1oo2", method="exact", keep=[*BARE, "beta"]).series(2)
    assert series.subs(beta=0).expanded() == (RATE * TAU) ** 2 / 3


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"beta": 2}, "beta"),
        ({"bta": 0}, "unknown parameter"),
        ({"beta": None}, "one value"),
        ({"tau": "2*T"}, "substitute first"),
        ({"lambda_du": "1/tau"}, "substitute first"),
    ],
)
def test_bad_values_are_refused(values, message):
    with pytest.raises(SymsilError, match=message):
        pair().diff("tau").subs(values)
