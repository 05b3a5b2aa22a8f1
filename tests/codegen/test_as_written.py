"""A calculator's source has the names and the shape of the printed formula."""

import re
import subprocess
import warnings
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
import sympy as sp
from support import BARE, close, program

import symsil
from symsil.records.program import Program

LAMBDA, TAU = sp.symbols("lambda_du tau")


def loaded(formula):
    namespace = {}
    exec(symsil.code(formula, name="f"), namespace)
    return namespace["f"]


def written_as(expr):
    """A formula of lambda_du and tau whose calculators compute this."""
    return replace(symsil.derive("1oo1", keep=BARE), written=Program({}, expr))


def steps_of(formula, folder):
    symsil.workbook(formula, folder / "f.xlsx")
    rows = openpyxl.load_workbook(folder / "f.xlsx")["Steps"].iter_rows(min_row=2, values_only=True)
    return {name: (text, meaning) for name, text, meaning in rows}


@pytest.mark.parametrize(
    ("language", "independent"),
    [
        ("python", "PFD_ind = x_U**2 + 3.0*x_U*Q_rep + 3.0*Q_rep**2  # independent failures"),
        ("javascript", "PFD_ind = x_U**2 + 3.0*x_U*Q_rep + 3.0*Q_rep**2;  /* independent"),
        ("c", "PFD_ind = pow(x_U, 2) + 3.0*x_U*Q_rep + 3.0*pow(Q_rep, 2);"),
    ],
)
def test_each_definition_is_one_statement_in_the_printed_order(language, independent):
    source = symsil.code(symsil.derive("2oo3"), language)
    assert independent in source
    assert source.count("PFD_CCF = beta*lambda_du*(tau/2.0 + mrt) + beta_d*lambda_dd*mttr") == 1
    assert "probability that a channel awaits repair" in source
    assert not re.search(r"\b_\d", source)


def test_the_standards_formula_can_be_held_against_the_standard():
    source = symsil.code(symsil.derive("2oo3", method="iec61508"))
    assert "t_CE = (lambda_du*(tau/2.0 + mrt) + lambda_dd*mttr)/_nonzero(lambda_D)" in source
    assert "PFD_ind = 6.0*lambda_ind**2*t_CE*t_GE  # independent failures" in source


def test_a_workbook_has_the_same_steps(tmp_path):
    formula = symsil.derive("2oo3")
    steps = steps_of(formula, tmp_path)
    assert list(steps) == [name.name for name in formula.definitions]
    assert steps["PFD_ind"] == ("=x_U^2+3*x_U*Q_rep+3*Q_rep^2", "independent failures")


def test_a_minus_sign_stays_outside_a_power_in_excel(tmp_path):
    symsil.workbook(written_as(sp.exp(-((LAMBDA * TAU) ** 2))), tmp_path / "f.xlsx")
    result = openpyxl.load_workbook(tmp_path / "f.xlsx")["Calculator"]["B4"].value
    assert "EXP(-((lambda_du*tau)^2))" in result


def test_a_fixed_value_keeps_its_name():
    source = symsil.code(symsil.derive("1oo1", keep=["lambda_du"], tau=8760))
    assert "tau = 8760.0  # proof-test interval [h], fixed" in source


def test_fixed_values_lose_no_digits_to_cancellation():
    formula = symsil.derive("1oo2", keep=BARE, beta="0.999999999")
    independent = replace(formula, expr=sp.Symbol("PFD_ind"))
    assert loaded(independent)(lambda_du=1e-4, tau=1e4) == close(1e-18 / 3)


def test_a_rate_and_a_time_are_raised_to_a_power_together():
    assert loaded(written_as(LAMBDA**60 * TAU**61))(lambda_du=1e-9, tau=1e9) == close(1e9)


def test_a_long_sum_is_cut_into_parts(tmp_path):
    count = 1500
    formula = written_as(sp.Add(*(LAMBDA / (TAU + n) for n in range(count))))
    wanted = sum(1 / (1 + n) for n in range(count))
    assert loaded(formula)(lambda_du=1, tau=1) == close(wanted)
    call = "console.log(pfd({lambda_du: 1, tau: 1}));"
    (tmp_path / "f.mjs").write_text(symsil.code(formula, "javascript") + call)
    assert float(subprocess.check_output([program("node"), tmp_path / "f.mjs"])) == close(wanted)
    assert "step_part1_of_result" in steps_of(formula, tmp_path)


@pytest.mark.parametrize("tau", [2.0, np.array([2.0])])
def test_the_root_of_a_negative_number_is_refused(tau):
    with pytest.raises(ValueError, match="undefined"):
        loaded(written_as(LAMBDA * sp.cbrt(1 - TAU)))(lambda_du=1.0, tau=tau)


def test_a_warning_points_at_the_caller():
    calculator = loaded(symsil.derive("1oo2"))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        calculator(lambda_du=1e-6, tau=8760)
    assert [one.filename for one in caught] == [__file__]


def test_verify_checks_the_written_form_too():
    verification = symsil.verify(written_as(LAMBDA * TAU / 3))
    assert [check.name for check in verification.checks if not check.passed] == ["code"]
