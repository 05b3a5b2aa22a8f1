import pickle

import pytest
import sympy as sp
from support import BARE, RATE, TAU

import symsil
from symsil.typeset import latex, markdown
from symsil.typeset.text import TextPrinter, as_text


def test_textbook_forms():
    assert str(symsil.derive("2oo3", keep=BARE)).endswith("PFD_avg = (λ_DU·τ)²")
    staggered = symsil.derive("2oo3", keep=BARE, testing="staggered")
    assert str(staggered).endswith("PFD_avg = 2·(λ_DU·τ)²/3")
    assert r"\frac{2\,(\lambda_{\mathrm{DU}}\,\tau)^{2}}{3}" in symsil.latex(staggered)


def test_independent_and_common_cause_terms_stand_apart():
    text = str(symsil.derive("2oo3"))
    assert "PFD_avg = PFD_ind + PFD_CCF" in text
    assert "PFD_ind = x_U² + 3·x_U·Q_rep + 3·Q_rep²" in text
    assert "PFD_CCF = β·λ_DU·(τ/2 + MRT) + β_D·λ_DD·MTTR" in text


def test_a_fixed_value_keeps_its_name():
    formula = symsil.derive("1oo2", keep=BARE, beta="5%")
    assert r"\beta &= 0.05" in symsil.latex(formula)
    assert formula.expanded().free_symbols == {RATE, TAU}


def test_steps_and_assumptions_on_request():
    formula = symsil.derive("2oo3", testing="staggered")
    assert "Derivation" not in symsil.latex(formula)
    assert r"\mathrm{St}(3, 2) &= \frac{8}{9}" in symsil.latex(formula, steps=True)
    assert "Assumptions" in symsil.latex(formula, steps=True)


def test_jupyter_shows_latex():
    formula = symsil.derive("2oo3")
    assert formula._repr_latex_() == f"$\\displaystyle {symsil.latex(formula)}$"


def test_a_formula_survives_pickling():
    formula = symsil.derive("1oo2", method="exact", ptc=0.9, mission_time="9y", testing="staggered")
    copy = pickle.loads(pickle.dumps(formula))
    assert copy.steps[0].equations == formula.steps[0].equations
    assert symsil.verify(copy).passed


@pytest.mark.parametrize("method", ["simplified", "exact", "iec61508"])
@pytest.mark.parametrize("measure", ["pfd", "pfh"])
def test_printed_text_means_the_expression(method, measure):
    """Read back by Python's own grammar, so a lost bracket or sign shows."""

    class Plain(TextPrinter):
        times, minus = "*", "-"

        def symbol(self, name):
            return name

        def power(self, base, exponent):
            return f"{base}**({exponent})"

        def call(self, function, arguments):
            return f"{function}({self(arguments[0])})"

    keep = [*BARE, "lambda_dd", "mttr", "beta", "ptc", "mission_time"]
    formula = symsil.derive("2oo4", measure, method, keep=keep)
    for expr in formula.expr, *formula.definitions.values():
        names = {symbol.name: symbol for symbol in expr.free_symbols}
        difference = sp.parse_expr(Plain()(expr), names) - expr
        point = {
            symbol: sp.Rational(i + 2, 17)
            for i, symbol in enumerate(sorted(names.values(), key=str))
        }
        assert abs(difference.subs(point).evalf(30)) < 1e-25


def test_a_node_that_the_target_lacks_is_refused():
    with pytest.raises(symsil.SymsilError, match="text cannot express gamma"):
        as_text(sp.gamma(TAU))


def test_text_stays_text():
    assert latex.escape(r"\input{x} 5%_") == r"\textbackslash{}input\{x\} 5\%\_"
    assert markdown.escape("<b> a|b _x_ lambda_du") == r"\<b\> a\|b \_x\_ lambda_du"
