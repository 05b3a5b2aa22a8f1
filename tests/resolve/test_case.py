import warnings

import pytest
from support import BARE, close

import symsil

USUAL = {"lambda_du": 1e-6, "tau": 8760, "beta": 0.1}


def test_default_keep_is_in_the_order_of_the_parameter_table():
    names = ["lambda_du", "lambda_dd", "tau", "mttr", "mrt", "beta_d"]
    assert list(symsil.derive("2oo3", beta=0.05).parameters) == names
    assert list(symsil.derive("2oo3", "str").parameters) == ["lambda_s", "mttr", "beta_s"]


def test_defaults_follow_overrides():
    given = {"lambda_du": 2e-6, "lambda_dd": 3e-6, "tau": 8760, "mttr": 100, "beta": 0.1}
    spelled_out = symsil.evaluate("1oo2", **given, mrt=100, beta_d=0.1)
    assert symsil.evaluate("1oo2", **given) == spelled_out
    assert symsil.lambdify(symsil.derive("1oo2"))(**given) == close(spelled_out)
    assert symsil.lambdify(symsil.derive("1oo2", keep=list(given)))(**given) == close(spelled_out)
    assert symsil.lambdify(symsil.derive("1oo2", **given))() == close(spelled_out)
    assert symsil.evaluate("1oo2", **given, mrt=0) < spelled_out


def test_defaults_that_shaped_the_result_are_listed():
    text = " ".join(symsil.derive("2oo3", keep=BARE).assumptions)
    for default in (
        "lambda_dd = 0",
        "beta = 0",
        "mrt = mttr",
        "mttr = 0",
        "ptc = 1",
        "synchronous",
    ):
        assert default in text
    assert "lambda_s" not in text


def test_idle_values_are_named():
    assumptions = symsil.derive("1oo1", lambda_s=1e-6, replacement="staggered").assumptions
    assert "Without effect on pfd: lambda_s, beta, beta_d, replacement." in assumptions


@pytest.mark.parametrize(
    ("voting", "measure", "warns"),
    [("1oo2", "pfd", True), ("2oo2", "pfd", False), ("2oo2", "str", True), ("1oo2", "str", False)],
)
def test_a_missing_beta_is_a_warning_on_a_redundant_group(voting, measure, warns):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        symsil.evaluate(voting, measure, lambda_du=1e-7, lambda_s=1e-7, tau=8760, mttr=8)
    assert ["common-cause" in str(warning.message) for warning in caught] == [True] * warns


@pytest.mark.parametrize(
    ("measure", "given", "cause"),
    [
        ("pfd", {"tau": 8760}, "lambda_du is required"),
        ("pfd", {"lambda_du": 1e-6}, "tau is required"),
        ("pfd", {**USUAL, "lambda_dd": 1e-6}, "mttr is required"),
        ("pfd", {**USUAL, "ptc": 0.9}, "mission_time is required"),
        ("pfd", {**USUAL, "pst_coverage": 0.5}, "pst_interval is required"),
        ("pfd", {**USUAL, "dc": 0.9}, "cannot be combined"),
        ("pfd", {"lambda_d": 1e-6, "tau": 8760}, "dc is required"),
        ("pfd", {**USUAL, "ptc": 0.9, "mission_time": 100}, "tau exceeds mission_time"),
        ("pfd", {**USUAL, "pst_coverage": 0.5, "pst_interval": 9000}, "pst_interval exceeds"),
        (
            "pfd",
            {**USUAL, "ptc": 0.5, "mission_time": 87600, "pst_coverage": 0.6, "pst_interval": 730},
            "pst_coverage exceeds ptc",
        ),
        ("str", {"mttr": 8}, "lambda_s is required"),
        ("str", {"lambda_s": 1e-6}, "mttr is required"),
        ("str", {"lambda_su": 1e-6, "mttr": 8}, "tau is required"),
        ("str", {"lambda_s": 1e-6, "lambda_sd": 1e-6, "mttr": 8}, "same rate"),
    ],
)
def test_missing_and_contradictory_values(measure, given, cause):
    with pytest.raises(symsil.SymsilError, match=cause):
        symsil.evaluate("2oo3", measure, **given)
    with pytest.raises(symsil.SymsilError, match=cause):
        symsil.derive("2oo3", measure, keep=[], **given)


def test_tau_is_not_needed_without_a_hidden_rate():
    assert symsil.evaluate("1oo1", lambda_du=0, lambda_dd=1e-6, mttr=8) == close(8e-6)


def test_a_kept_parameter_takes_its_value_as_default():
    calculator = symsil.lambdify(symsil.derive("1oo1", keep=BARE, tau="1 year"))
    assert calculator(lambda_du=1e-6) == close(4.38e-3)
    assert calculator(lambda_du=1e-6, tau=4380) == close(2.19e-3)


def test_names_may_be_in_capitals():
    given = {"lambda_du": 1e-6, "tau": 8760, "mission_time": 87600}
    expected = 1e-6 * (0.9 * 8760 + 0.1 * 87600) / 2
    assert symsil.evaluate("1oo1", PTC="90 %", **given) == close(expected)
    assert symsil.evaluate(symsil.Component("a", **given), PTC="90 %") == close(expected)
    with pytest.raises(symsil.SymsilError, match="given twice"):
        symsil.evaluate("1oo1", PTC=0.9, ptc=0.8, **given)


@pytest.mark.parametrize("rates", [{"lambda_dd": 1e-6, "mttr": 8}, {"lambda_s": 1e-6}])
def test_a_component_with_other_rates_is_told_to_write_a_zero(rates):
    with pytest.raises(symsil.SymsilError, match="write lambda_du = 0"):
        symsil.evaluate(symsil.Component("a", **rates))


def test_1oo2d_has_an_architectural_limit():
    given = {"lambda_d": 5e-6, "dc": 0.99, "lambda_sd": 4.95e-6, "beta": 0.02, "beta_d": 0.01}
    analysis = symsil.analyse("1oo2D", form="older", tau=8760, mttr=8, type="B", sil=3, **given)
    assert (analysis.architectural_sil, analysis.meets_target) == (4, True)


def test_a_value_that_is_the_default_of_a_symbol_is_not_called_idle():
    given = {"lambda_du": 1e-6, "lambda_dd": 0, "tau": 8760, "mttr": 8, "beta": 0}
    formula = symsil.derive("1oo1", **given)
    assert "mttr enters only as the default of mrt." in formula.assumptions
    assert not any("Without effect" in line and "mttr" in line for line in formula.assumptions)
    assert symsil.lambdify(formula)() == pytest.approx(1e-6 * (4380 + 8), rel=1e-12, abs=0)
    fixed = symsil.derive("1oo1", **given, mrt=4).assumptions
    assert any("Without effect" in line and "mttr" in line for line in fixed)
