"""A 0 that comes by a user's own symbol, and an offset past its interval."""

import pytest
import sympy as sp

import symsil
from symsil import Component, Group, Structure
from symsil.verification import checks
from tests.support import BARE, close

B, L = sp.symbols("B L", positive=True)
POINT = {sp.Symbol("lambda_du"): sp.Rational(1, 10**4), sp.Symbol("tau"): 1000}


def pair(beta="beta", offset="s*T", tau="T"):
    a = Component("a", lambda_du="lambda_1", tau=tau)
    b = Component("b", lambda_du="lambda_2", tau=tau, offset=offset)
    return Structure(Group("pair", "1oo2", [a, b], beta=beta))


@pytest.mark.parametrize("beta", [B, B / 2])
@pytest.mark.parametrize("then", [lambda f: f, lambda f: f.diff("tau"), lambda f: f.series(2)])
def test_a_symbol_set_to_0_gives_the_formula_without_its_terms(beta, then):
    found = then(symsil.derive("2oo3", method="exact", beta=beta, keep=BARE)).subs(B, 0)
    if found.operations and "order" in str(found):
        wanted = symsil.derive("2oo3", beta=0, keep=BARE)  # The series keeps its second order.
    else:
        wanted = then(symsil.derive("2oo3", method="exact", beta=0, keep=BARE))
    assert float(found.expanded().subs(POINT)) == close(float(wanted.expanded().subs(POINT)))


def test_a_symbol_given_as_0_verifies():
    formula = symsil.derive("2oo3", method="exact", beta="b", b=0, keep=BARE)
    assert checks.verify(formula, dict.fromkeys(["text"])).verified


def test_a_rate_set_to_0_in_koon():
    found = symsil.derive("koon", lambda_du=L).subs(L, 0).expanded()
    assert found == symsil.derive("koon", lambda_du=0).expanded()


def test_a_beta_of_0_leaves_no_common_cause_in_a_symbolic_calendar():
    for formula in symsil.derive(pair()).subs(beta=0, s=0.5), symsil.derive(pair(beta=0)):
        assert "CCF" not in str(formula)
        value = formula.expanded().subs({"lambda_1": 1, "lambda_2": 1, "T": 1, "s": sp.S.Half})
        assert value == sp.Rational(5, 24)
    assert "CCF" in str(symsil.derive(pair(beta=0), keep=["pair.beta"]))


@pytest.mark.parametrize("offset", ["1.5*T", "2*T", "T + T/4"])
def test_an_offset_written_past_its_interval_is_refused(offset):
    with pytest.raises(symsil.SymsilError, match="offset of 'b' is past its interval"):
        symsil.derive(pair(), **{"b.offset": offset})


def test_a_model_with_an_offset_past_its_interval_still_derives():
    with pytest.warns(symsil.SymsilWarning, match="offset of 'b' is past its interval"):
        late = symsil.derive(pair(offset="1.5*T"))
    assert late.expanded() == symsil.derive(pair(offset="T/2")).expanded()


def test_a_number_past_its_interval_is_wrapped_with_a_warning():
    with pytest.warns(symsil.SymsilWarning, match="offset of 'b' is past its interval"):
        late = symsil.derive(pair(offset=1500, tau=1000))
    assert late.expanded() == symsil.derive(pair(offset=500, tau=1000)).expanded()
