"""A calculator for a published method has the formula's own terms, and is still right."""

import pytest
import sympy as sp
from support import at, close

import symsil
from symsil.records.expressions import NonZero, needed

VALUES = {"lambda_du": 2e-6, "lambda_dd": 3e-6, "tau": 8760, "mttr": 8, "mrt": 8}
BETAS = {"beta": 0.05, "beta_d": 0.02}


def calculator(formula):
    namespace = {}
    exec(symsil.code(formula), namespace)
    return namespace[formula.measure]


@pytest.mark.parametrize(
    ("target", "measure", "settings"),
    [
        ("2oo3", "pfd", {}),
        ("1oo3", "pfh", {}),
        ("1oo2D", "pfd", {"form": "older"}),
        ("1oo2D", "pfd", {"comparison_efficiency": 0.98}),
        ("svend-hipps", "pfd", {}),
    ],
)
def test_iec61508_is_written_as_its_closed_form(target, measure, settings):
    formula = symsil.derive(target, measure, "iec61508", **settings)
    steps = needed(formula.written.steps, [formula.written.expr])
    assert formula.written.expr == formula.expr
    assert steps.keys() == formula.definitions.keys() - formula.interface.constants.keys()
    for name, value in steps.items():
        unguarded = value.replace(NonZero, lambda divisor: divisor)
        assert sp.expand(unguarded - formula.definitions[name]) == 0


@pytest.mark.parametrize(("voting", "settings"), [("2oo3", {}), ("1oo2D", {"form": "older"})])
def test_iec61508_gives_0_where_nothing_fails(voting, settings):
    formula = symsil.derive(voting, "pfd", "iec61508", **settings)
    given = VALUES | BETAS | {"lambda_du": 0, "lambda_dd": 0, "lambda_s": 0, "lambda_sd": 0}
    assert calculator(formula)(**{name: given[name] for name in formula.parameters}) == 0


@pytest.mark.parametrize("voting", ["1oo8", "1oo9", "50oo100", "1oo100"])
@pytest.mark.parametrize(
    ("method", "measure"),
    [
        ("iec61508", "pfd"),
        ("iec61508", "pfh"),
        ("rausand", "pfd"),
        ("jigar", "pfd"),
        ("isa", "pfd"),
        ("t6a", "pfd"),
    ],
)
def test_many_channels_neither_underflow_nor_overflow(voting, method, measure):
    formula = symsil.derive(voting, measure, method, beta=0, beta_d=0)
    given = {name: VALUES[name] for name in formula.parameters}
    expected = at(formula, **given)
    assert expected > 1e-250
    assert calculator(formula)(**given) == close(expected)
    assert symsil.lambdify(formula)(**given) == close(expected)
