"""Components with a certificate's figures, and proof tests that go wrong."""

import pytest
import sympy as sp
from support import RATE, TAU, close

import symsil
from symsil import Component, Group, Structure, SymsilError, SymsilWarning

METHODS = ["exact", "simplified"]


def with_solver(**figures):
    valve = Component("valve", lambda_du=1e-6)
    top = Group("function", "series", [Component("PLC", **figures), valve])
    return Structure(top, tau=8760, lambda_dd=0)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("measure", ["pfd", "pfh"])
def test_a_lone_certificate_gives_its_own_figure(method, measure):
    figures = {"pfd": 3.1e-5, "pfh": 2e-9}
    assert symsil.evaluate("1oo1", measure, method, **figures) == close(figures[measure])


def test_no_interval_scales_a_certificate():
    for tau in 100, 8760:
        assert symsil.evaluate(with_solver(pfd=4e-4), tau=tau) == close(4e-4 + 1e-6 * tau / 2)


def test_solve_does_not_shrink_a_certificate():
    assert symsil.solve(with_solver(pfd=4e-4), sil=3).interval == close(1200, rel=1e-8)
    assert symsil.solve(with_solver(pfd=2e-3), sil=3).interval is None


def test_beta_splits_a_certificate_and_a_warning_calls_the_product_optimistic():
    with pytest.warns(SymsilWarning, match="product of averages is optimistic"):
        found = symsil.evaluate("1oo2", method="exact", pfd=0.01, beta=0.1)
    assert found == close(1 - (1 - 0.001) * (1 - 0.009**2))


def test_redundant_certificates_fail_while_the_other_is_down():
    found = symsil.evaluate("1oo2", "pfh", pfd=0.01, pfh=1e-7, beta=0.1)
    assert found == close(2 * 0.9e-7 * 0.009 + 1e-8)


def test_a_vote_of_a_certificate_and_a_rate_says_that_beta_does_not_join_them():
    members = [Component("PLC", pfd=1e-3), Component("relay", lambda_du=1e-6, tau=8760)]
    result = symsil.analyse(Structure(Group("logic", "1oo2", members, beta=0.1)))
    assert any("beta joins no such figure with a failure rate" in one for one in result.warnings)


def test_a_certificate_gets_no_safe_failure_fraction():
    [solver, _] = symsil.analyse(with_solver(pfd=1e-5, lambda_s=1e-6, type="B")).elements
    assert (solver.sff, solver.sil_limit) == (None, None)


def test_pfd_is_a_target_beside_a_rate_and_a_certificate_without_one():
    assert symsil.analyse("1oo1", pfd=1e-3, lambda_du=1e-6, tau=8760).meets_target is False
    assert symsil.analyse("1oo1", pfd=1e-3, mttf_du=1e6, tau=8760).meets_target is False
    assert symsil.analyse("1oo1", pfd=1e-3).value == close(1e-3)


@pytest.mark.parametrize(
    ("figures", "measure", "message"),
    [
        ({"pfd": 1e-4, "lambda_du": 1e-7}, "pfd", "'PLC': pfd and lambda_du cannot be combined"),
        ({"pfh": 1e-9, "lambda_dd": 1e-7}, "pfh", "pfh and lambda_dd cannot be combined"),
        ({"pfd": 1e-4}, "pfh", "'PLC': pfh is required"),
        ({"pfh": 1e-9}, "pfd", "'PLC': pfd is required"),
    ],
)
def test_a_certificate_that_cannot_serve_is_refused_by_name(figures, measure, message):
    with pytest.raises(SymsilError, match=message):
        symsil.evaluate(with_solver(**figures), measure)


def test_the_first_order_formulas_with_a_test_error():
    keep, error, x = ["lambda_du", "tau", "test_error"], sp.Symbol("test_error"), RATE * TAU
    assert sp.expand(symsil.derive("1oo1", keep=keep).expanded()) == x / 2 + error
    redundant = symsil.derive("1oo2", keep=keep, beta=0).expanded()
    assert sp.expand(redundant) == x**2 / 3 + error * x + error**2


def test_a_test_error_counts_as_a_dangerous_failure():
    found = symsil.evaluate("1oo1", "pfh", lambda_du=1e-7, tau=8760, test_error=0.001)
    assert found == close(1e-7 + 0.001 / 8760)


def test_beta_applies_to_a_test_error():
    values = {"lambda_du": 0, "tau": 8760, "test_error": 0.01, "beta": 0.1}
    assert symsil.evaluate("1oo2", **values) == close(0.009**2 + 0.001)


def test_a_formula_with_a_test_error_has_no_range_in_the_rates():
    with pytest.raises(SymsilError, match="terms in test_error do not shrink"):
        symsil.derive("1oo1", test_error=0.001).valid_range()


def test_the_series_of_an_exact_formula_keeps_a_tiny_test_error():
    formula = symsil.derive("1oo2", method="exact", keep=["lambda_du", "tau", "test_error"], beta=0)
    first = symsil.lambdify(formula.series(1))
    assert first(lambda_du=1e-6, tau=8760, test_error=1e-10) == close(1e-20)


def test_a_calculator_says_that_its_product_of_averages_is_optimistic():
    assert "which is optimistic" in symsil.code(symsil.derive("1oo2", pfd="p", beta=0), "c")
    assert "optimistic" not in symsil.code(symsil.derive("1oo1", pfd="p"), "c")


def test_a_bare_pfd_beside_rates_is_refused_or_said_to_be_a_target(run):
    status, _, errors = run("eval", "1oo1", "pfd=1e-3", "lambda_dd=1e-7")
    assert status == 2 and "pfd and lambda_dd cannot be combined" in errors
    command = ["eval", "1oo1", "lambda_du=1e-7", "tau=1y", "--no-checks"]
    assert "read as a target" in run(*command, "pfd=1e-3")[2]
    assert "read as a target" not in run(*command, "--pfd", "1e-3")[2]
