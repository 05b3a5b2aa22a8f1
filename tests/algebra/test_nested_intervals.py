"""Closed forms over three levels of intervals, held against the quadrature of `evaluate`."""

import pytest
import sympy as sp

import symsil
from symsil import Component, Group, Structure
from tests.support import close

pytestmark = pytest.mark.filterwarnings("ignore::symsil.SymsilWarning")

TESTED = {"lambda_du": "L", "pst_interval": "T", "tau": "m*T", "mission_time": "m*n*T"}
TESTED |= {"pst_coverage": 0.5, "ptc": 0.8}


def voted(vote, *members, **settings):
    components = [Component(name, **own) for name, own in zip("abc", members, strict=False)]
    return Structure(Group("g", vote, components, beta=0.01), **settings)


def closed_form_at(formula, **values):
    point = {one.name: one.default for one in formula.interface.arguments} | values
    return float(formula.expanded().xreplace({sp.Symbol(n): sp.S(v) for n, v in point.items()}))


@pytest.mark.parametrize("measure", ["pfd", "pfh"])
@pytest.mark.parametrize(
    "model",
    [
        voted(
            "1oo3", {"tau": "T", "offset": "s*T"}, {"tau": "m*T"}, {"tau": "m*n*T"}, lambda_du="L"
        ),
        voted("1oo2", {}, {"offset": "s*T"}, **TESTED),
    ],
)
def test_three_levels_have_a_closed_form(model, measure):
    formula = symsil.derive(model, measure)
    assert not formula.expanded().has(sp.Integral)
    for m, n, s in [(1, 1, 0.3), (1, 3, 0.9), (4, 1, 0.5), (3, 5, 0.2)]:
        values = {"L": 1e-5, "T": 700, "m": m, "n": n, "s": s}
        assert closed_form_at(formula, **values) == close(symsil.evaluate(model, measure, **values))
    with pytest.raises(symsil.SymsilError, match="whole"):
        symsil.lambdify(formula)(L=1e-5, T=700, m=3, n=2.5, s=0.2)


def test_the_common_cause_of_three_levels_needs_no_values():
    model = voted("2oo3", {}, {"offset": "s*T"}, {"offset": "r*T"}, **TESTED)
    formula = symsil.derive(model)
    calculator, accepted = symsil.lambdify(formula), 0
    for s, r in [(0.2, 0.55), (0.1, 0.8), (0.3, 0.65), (0.4, 0.5), (0.45, 0.95), (0.05, 0.2)]:
        values = {"L": 1e-5, "T": 700, "m": 3, "n": 2, "s": s, "r": r}
        try:
            found = calculator(**values)
        except symsil.SymsilError:
            continue  # Other tests reveal the common cause there.
        accepted += 1
        assert found == close(symsil.evaluate(model, **values))
        assert closed_form_at(formula, **values) == close(found)
    assert 0 < accepted < 6


def test_an_offset_beside_symbolic_intervals_keeps_its_name():
    formula = symsil.derive(voted("1oo2", {}, {"offset": "2 years"}, lambda_du="L", tau="T"))
    assert "b_offset" in formula.parameters
    assert "tau_base" not in formula.parameters
    assert "This holds where t_0[b] ≤ T." in str(formula)
