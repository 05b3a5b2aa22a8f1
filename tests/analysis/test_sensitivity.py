import pytest
from support import close

import symsil


@pytest.mark.parametrize("method", ["simplified", "exact", "iec61508"])
def test_sensitivities_agree_with_differences(method):
    analysis = symsil.analyse("subsea-psd", method=method, mttr=100, lambda_dd=1e-5)
    assert analysis.sensitivity_method == method
    for one in (one for one in analysis.sensitivity if one.value):
        given = {
            "mttr": 100,
            "lambda_dd": 1e-5,
            one.parameter: [one.value * 0.999, one.value * 1.001],
        }
        low, high = symsil.evaluate("subsea-psd", method=method, **given)
        assert one.derivative == close((high - low) / (0.002 * one.value), rel=1e-5)
        assert one.elasticity == close(one.derivative * one.value / analysis.value)


def partly_tested_valve():
    valve = symsil.Component("valve", lambda_du=1e-7, ptc=0.7, tau="1 y", mission_time="12 y")
    return symsil.Structure(valve)


def test_each_interval_has_a_sensitivity_of_its_own():
    found = {one.parameter: one for one in symsil.analyse(partly_tested_valve()).sensitivity}
    assert "tau_base" not in found
    # PFD = λ·ptc·τ/2 + λ·(1 − ptc)·MT/2, so halving τ leaves the second term as it is.
    assert found["valve_tau"].derivative == close(1e-7 * 0.7 / 2)
    assert found["valve_mission_time"].derivative == close(1e-7 * 0.3 / 2)
    assert found["valve_tau"].halved == close(1e-7 * (0.7 * 4380 + 0.3 * 105120) / 2)


def test_an_interval_that_decides_a_common_cause_is_halved_as_eval_would():
    members = [
        symsil.Component(name, lambda_du=1e-6, tau=tau) for name, tau in (("a", 2920), ("b", 8760))
    ]
    pair = symsil.Group("pair", "1oo2", members, beta=0.1)
    found = {one.parameter: one.halved for one in symsil.analyse(pair).sensitivity}
    assert found["a_tau"] == close(symsil.evaluate(pair, a_tau=1460))
    assert found["b_tau"] == close(symsil.evaluate(pair, b_tau=4380))


def test_the_details_show_the_result_of_testing_twice_as_often(run):
    arguments = "eval 1oo1 lambda_du=1e-7 ptc=0.7 tau=1y mission_time=12y --details"
    rows = [line.split() for line in run(*arguments.split())[1].splitlines()]
    assert ["tau", "8760", "3.50e-8", "+0.163", "%", "1.73e-3"] in rows
