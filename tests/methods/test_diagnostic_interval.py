"""A detected failure that waits for the diagnostic test."""

import pytest
from support import close

import symsil

VALUES = {"lambda_du": 1e-7, "lambda_dd": 2e-6, "tau": 8760, "beta": 0.05}


@pytest.mark.parametrize("method", ["exact", "simplified"])
@pytest.mark.parametrize("measure", ["pfd", "pfh", "mdt"])
def test_half_the_interval_is_added_to_mttr_and_not_to_mrt(method, measure):
    found = symsil.evaluate("2oo3", measure, method, mttr=8, diagnostic_interval=48, **VALUES)
    assert found == close(symsil.evaluate("2oo3", measure, method, mttr=32, mrt=8, **VALUES))


def test_a_failure_that_will_trip_is_dangerous_until_it_is_found():
    values = {"lambda_du": 0, "lambda_dd": 2e-6, "mttr": 8, "on_detected": "trip"}
    assert symsil.evaluate("1oo1", diagnostic_interval=48, **values) == close(2e-6 * 24)


def test_architecture_d_of_the_machinery_standard():
    """Siemens (A5E34871844AM, 11.3.1.1) prints 3.21e-8; its formula gives 3.21587e-8."""
    values = {"lambda_d": 2.77778e-7, "dc": 0.6, "beta": 0.1, "tau": 175200, "mttr": 0}
    found = symsil.evaluate("1oo2", "pfh", diagnostic_interval=24, **values)
    assert found == close(3.21587e-8, rel=2e-6)


def test_pfh_warns_that_it_leaves_out_a_stop_that_comes_late():
    with pytest.warns(symsil.SymsilWarning, match="too short for a demand to come first"):
        symsil.evaluate(
            "1oo1", "pfh", mttr=8, diagnostic_interval=48, on_detected="shutdown", **VALUES
        )


def test_a_method_without_it_names_those_that_have_it():
    message = "iec61508 does not cover diagnostic_interval: use simplified or exact"
    with pytest.raises(symsil.SymsilError, match=message):
        symsil.evaluate("1oo2", method="iec61508", mttr=8, diagnostic_interval=48, **VALUES)
