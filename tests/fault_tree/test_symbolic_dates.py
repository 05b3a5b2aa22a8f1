"""The conditions on symbolic calendars under which certain tests reveal a common cause."""

import random

import pytest
import sympy as sp
from support import close

import symsil
from symsil import Component, Group, Structure, SymsilError
from symsil.quantities.implied import without_implied

RATES = {"l1": 1e-6, "l2": 2e-6, "l3": 5e-6, "T": 8760}


def trio(second, third):
    members = [
        Component(f"c{number}", **{"lambda_du": f"l{number}", "tau": "T", **own})
        for number, own in enumerate(({}, second, third), 1)
    ]
    return Structure(Group("g", "2oo3", members, beta=0.1))


LONG = trio({"offset": "u"}, {"offset": "w", "tau": "m*T"})


@pytest.mark.parametrize(
    ("model", "method", "given"),
    [
        (LONG, "simplified", {}),
        (LONG, "exact", {}),
        (LONG, "simplified", {"u": 4000, "w": 1000, "m": 3}),
        (LONG, "simplified", {"u": 2000, "w": 12000, "m": 3}),
        (trio({"offset": "u"}, {"tau": "m*T"}), "simplified", {}),
        (trio({"offset": "u"}, {"offset": "w", "tau": "2*T"}), "simplified", {}),
        (trio({"offset": "u", "tau": "m*T"}, {"offset": "w", "tau": "m*T"}), "simplified", {}),
    ],
)
def test_a_calculator_is_right_wherever_it_does_not_refuse(model, method, given):
    formula = symsil.derive(model, method=method, **given)
    calculator, draw, accepted = symsil.lambdify(formula), random.Random(1), 0
    for _ in range(100):
        values = {"u": draw.uniform(0, 9000), "w": draw.uniform(0, 14000), "m": draw.randint(1, 4)}
        values = RATES | {name: values[name] for name in formula.parameters if name in values}
        try:
            found = calculator(**values)
        except SymsilError:
            continue
        assert found == close(symsil.evaluate(model, method=method, **values), rel=1e-9)
        accepted += 1
        if accepted == 5:
            break
    assert accepted == 5


def test_the_rival_tests_are_refused_where_they_reveal_less():
    calculator = symsil.lambdify(symsil.derive(LONG))
    assert calculator(**RATES, u=1000, w=3000, m=2) > 0
    with pytest.raises(SymsilError, match="decides the tests"):
        calculator(**RATES, u=3000, w=7000, m=2)


def test_no_formula_is_held_to_values_that_were_never_given():
    model = trio({"offset": "u", "tau": "n*T"}, {"offset": "w", "tau": "m*T"})
    with pytest.raises(SymsilError, match="give values for T, m, n, u, w"):
        symsil.derive(model)
    values = RATES | {"u": 1000, "w": 3000, "m": 2, "n": 3}
    found = symsil.lambdify(symsil.derive(model, **values))()
    assert found == close(symsil.evaluate(model, **values))


def test_conditions_that_follow_from_the_others_are_not_printed():
    formula = symsil.derive(trio({"offset": "u"}, {"offset": "w"}))
    assert "This holds where u + w ≤ T, 2·u ≤ w." in str(formula)
    assert "w ≤ m·T" not in str(symsil.derive(LONG))


def test_the_conditions_that_are_kept_allow_no_more_than_all_of_them():
    interface, draw = symsil.derive(LONG).interface, random.Random(2)
    every = [one for one in interface.conditions if one.decides or one.of_calendar]
    every = [one for one in every if one.relation != "multiple of"]
    kept = without_implied(every, interface)
    assert len(kept) < len(every)

    def hold(conditions, point):
        margins = [(one, (one.right - one.left).xreplace(point)) for one in conditions]
        return all(gap > 0 if one.relation == "below" else gap >= 0 for one, gap in margins)

    for _ in range(300):
        numbers = {
            "T": 6,
            "u": draw.randint(0, 7),
            "w": draw.randint(0, 8),
            "m": draw.randint(1, 3),
        }
        point = {sp.Symbol(name): sp.Integer(value) for name, value in numbers.items()}
        assert hold(kept, point) == hold(every, point)
