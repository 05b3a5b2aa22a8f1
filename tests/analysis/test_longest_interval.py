import math

import pytest
from support import BRIDGE, close

import symsil


def test_the_longest_interval_of_a_voting():
    solution = symsil.solve("1oo2", lambda_du=1e-6, beta=0, sil=3)
    assert solution.interval == close(math.sqrt(3e-3) / 1e-6, rel=1e-9)
    assert solution.value < 1e-3


def test_one_items_interval():
    rest = 3.57e-6 + 6.48e-8  # Glæsner (2017), Table 6-2.
    solution = symsil.solve("svend-hipps", "final_element.tau", method="iec61508", sil=3)
    assert solution.interval == close(2 * ((1e-3 - rest) / 614e-9 - 8), rel=1e-5)


def test_pfh_is_solved_on_simplified():
    solution = symsil.solve("1oo2", measure="pfh", method="exact", lambda_du=1e-4, beta=0, sil=1)
    assert solution.interval == close(1000, rel=1e-9)
    assert "simplified" in solution.warnings[0]


def test_an_interval_among_unlike_ones_is_a_round_value():
    solution = symsil.solve(BRIDGE, "a.tau", method="exact", pfd=2e-4)
    assert solution.interval % 1 == 0
    assert 1.99e-4 < symsil.evaluate(BRIDGE, method="exact", **{"a.tau": solution.interval}) <= 2e-4


def test_the_mission_bounds_the_interval():
    solution = symsil.solve("1oo2", lambda_du=1e-7, beta=0, ptc=0.9, mission_time="10y", sil=2)
    assert solution.interval == 87600


@pytest.mark.parametrize(
    ("parameter", "settings", "reason"),
    [
        ("sensors.tau", {"sil": 3}, "final_element"),
        ("tau", {"sil": 3, "type": "A"}, "architecture"),
    ],
)
def test_the_reason_that_no_interval_will_do(parameter, settings, reason):
    solution = symsil.solve("svend-hipps", parameter, **settings)
    assert not solution
    assert solution.interval is None
    assert reason in solution.reason


@pytest.mark.parametrize(
    ("parameter", "settings", "cause"),
    [
        ("tau", {}, "no target"),
        ("mttr", {"sil": 2}, "no test interval"),
        ("tau", {"sil": 2, "tau": 1}, "no value"),
    ],
)
def test_bad_questions(parameter, settings, cause):
    with pytest.raises(symsil.SymsilError, match=cause):
        symsil.solve("svend-hipps", parameter, **settings)
