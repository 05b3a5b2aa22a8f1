import pytest

import symsil


def test_an_optimistic_formula_fails(run):
    status, out, _ = run("check", "(lambda_du*tau)^2/4", "--as", "1oo2")
    assert status == 1
    assert "25 % optimistic at lambda_du=" in out


def test_a_sound_formula_passes_with_its_scope(run):
    status, out, _ = run("check", "(lambda_du*tau)^2/3", "--as", "1oo2")
    assert status == 0
    assert "only for β = 0, no detected failures" in out


@pytest.mark.parametrize(
    ("expression", "voting", "failed"),
    [
        ("lambda_du^2*tau/3", "1oo2", "units"),
        ("((1 - beta)*lambda_du*tau)^2", "2oo3", "underestimate"),
        ("lambda_du*tau/2 + lambda_dd*mttr/2", "1oo1", "underestimate"),
    ],
)
def test_each_fault_is_found(expression, voting, failed):
    assert failed in [one.name for one in symsil.check(expression, voting).checks if not one.passed]


def test_the_expression_is_never_run(run, tmp_path):
    status, _, err = run("check", f"open('{tmp_path}/x', 'w')", "--as", "1oo2")
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert "Traceback" not in err


@pytest.mark.parametrize("given", [{"lambda_dd": 1e-4}, {"mttr": 72}])
def test_a_given_value_takes_effect(given):
    assert not symsil.check("lambda_du*tau/2", "1oo1", lambda_du=1e-7, tau=730, **given)


RESIDUAL = "ptc*lambda_du*tau/2 + (1 - ptc)*lambda_du*{}"


def test_a_mission_that_is_written_in_fails_for_a_longer_one():
    assert not symsil.check(RESIDUAL.format("5*tau"), "1oo1")


@pytest.mark.parametrize(
    "held", [{}, {"mission_time": "5 y"}, {"tau": "1 y"}, {"mission_time": "1 month"}]
)
def test_a_sound_formula_passes_whichever_interval_is_held(held):
    assert symsil.check(RESIDUAL.format("mission_time/2"), "1oo1", **held)


@pytest.mark.parametrize(
    "held", [{"pst_interval": "1 y"}, {"pst_coverage": 0.9}, {"ptc": 0.3, "mission_time": "2 y"}]
)
def test_a_partial_test_stays_within_the_proof_test(held):
    stroked = "pst_coverage*pst_interval + (ptc - pst_coverage)*tau + (1 - ptc)*mission_time"
    assert symsil.check(f"lambda_du*({stroked})/2", "1oo1", **held)


def test_detected_failures_have_common_causes_too():
    without = "(lambda_du*tau + 2*lambda_dd*mttr)^2/3 + beta*lambda_du*tau/2"
    assert not symsil.check(without, "1oo2")
    assert symsil.check(without, "1oo2", beta_d=0)
    assert symsil.check(f"{without} + beta*lambda_dd*mttr", "1oo2")


def test_check_prints_the_ranges_that_it_searched(run):
    out = run("check", RESIDUAL.format("mission_time/2"), "--as", "1oo1", "mission_time=5y")[1]
    assert "lambda_du times tau from 1e-05 to 0.1" in out
    assert "tau from 730 to 43800 h" in out
    assert "ptc from 0.5 to 1" in out
