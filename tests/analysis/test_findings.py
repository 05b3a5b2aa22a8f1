import math

import pytest
import sympy as sp
from support import BRIDGE, close

import symsil
from symsil import Component, Group


def test_structure_function_of_2oo3():
    x1, x2, x3 = sp.symbols("x1:4")
    assert symsil.logic("2oo3").structure_function == x1 * x2 + x1 * x3 + x2 * x3 - 2 * x1 * x2 * x3


def test_too_many_sets_are_counted_and_not_listed():
    with pytest.raises(symsil.SymsilError, match=r"9.89e\+28 minimal cut sets"):
        _ = symsil.logic("50oo100").cut_sets


def test_subsystems_are_glaesners_table_6_2():
    subsystems = symsil.analyse("svend-hipps", method="iec61508").subsystems
    found = {one.name: f"{one.value:.2e}" for one in subsystems}
    assert found == {"sensors": "3.57e-06", "logic": "6.48e-08", "final_element": "2.69e-03"}
    assert sum(one.share for one in subsystems) == close(1)


@pytest.mark.parametrize(
    ("method", "published"),
    [
        (
            "simplified",
            [7.01e-4, 2.63e-4, 9.81e-5, 3.32e-5, 1.57e-5, 1.57e-5, 7.39e-6, 1.33e-6, 6.65e-7],
        ),
        ("fta", [7.01e-4, 2.63e-4, 9.81e-5, 2.49e-5, 1.18e-5, 1.18e-5, 5.54e-6, 9.98e-7, 4.99e-7]),
    ],
)
def test_cut_sets_are_jigars_table_9_1(method, published):
    cut_sets = symsil.analyse("subsea-psd", method=method).cut_sets
    assert [float(f"{one.value:.2e}") for one in cut_sets] == published


def test_correction_factors_of_cut_sets():
    factors = {one.members: one.correction_factor for one in symsil.analyse(BRIDGE).cut_sets}
    assert factors["a", "b"] == close(5 / 6)


def test_birnbaum_importance():
    a, b = Component("a", lambda_du=1e-5), Component("b", lambda_du=3e-5)
    importance = symsil.analyse(Group("pair", "1oo2", [a, b]), tau=8760).importance
    # In parallel a part decides when the other is down.
    assert importance == close(
        {"a": 1 + math.expm1(-0.2628) / 0.2628, "b": 1 + math.expm1(-0.0876) / 0.0876}
    )
    one_of_two = symsil.analyse("1oo2", lambda_du=1e-5, tau=8760).importance
    assert one_of_two == close({"channel": importance["b"]})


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


def test_pfd_over_time_and_its_peak():
    curve = symsil.analyse("1oo1", lambda_du=1e-5, tau=1000, mrt=10).curve
    assert (curve.peak, curve.peak_time) == (close(-math.expm1(-0.0101)), 1010)
    assert curve([5, 20, 3500]) == close([-math.expm1(-1e-5 * t) for t in (1005, 20, 500)])
    staggered = symsil.analyse("1oo2", lambda_du=1e-5, tau=1000, testing="staggered").curve
    assert staggered.peak == close(math.expm1(-0.01) * math.expm1(-0.005))
    assert symsil.analyse("1oo1", lambda_du=0, lambda_dd=1e-3, mttr=10).curve(7) == close(1 / 101)


@pytest.mark.parametrize(
    ("kind", "dc", "limits"),
    [
        ("A", 0.59, [1, 2, 3]),
        ("A", 0.6, [2, 3, 4]),
        ("A", 0.9, [3, 4, 4]),
        ("A", 0.99, [3, 4, 4]),
        ("B", 0.59, [0, 1, 2]),
        ("B", 0.6, [1, 2, 3]),
        ("B", 0.9, [2, 3, 4]),
        ("B", 0.99, [3, 4, 4]),
    ],
)
def test_architectural_limits_are_jigars_table_2_3(kind, dc, limits):
    given = {"lambda_d": 1e-6, "dc": dc, "type": kind, "tau": 8760, "mttr": 8, "beta": 0.1}
    assert [
        symsil.analyse(v, **given).architectural_sil for v in ("2oo2", "2oo3", "1oo3")
    ] == limits


def test_sff_and_hft():
    elements = {e.name: e for e in symsil.analyse("svend-hipps").elements}
    assert (elements["transmitter"].sff, elements["transmitter"].hft) == (close(385 / 424), 1)
    assert [e.hft for e in symsil.analyse(BRIDGE).elements] == [1, 1, 1, 1, 2]


def test_targets():
    def met(**target):
        return symsil.analyse("svend-hipps", **target).meets_target

    assert (met(), met(sil=2), met(sil=3), met(pfd=3e-3), met(pfd=2e-3)) == (
        None,
        True,
        False,
        True,
        False,
    )
    assert met(tolerable_frequency="1e-4/yr", demand_frequency="0.03/yr")
    assert not met(tolerable_frequency="1e-4/yr", demand_frequency="0.04/yr")
    assert not met(sil=2, type="A")  # The solenoid's SFF is 0.
    for target in {"sil": 5}, {"sil": 2, "pfd": 0.1}, {"pfh": 1e-7}, {"demand_frequency": 1}:
        with pytest.raises(symsil.SymsilError):
            met(**target)


def test_an_optimistic_method_cannot_meet_a_target_that_exact_misses():
    analysis = symsil.analyse("1oo2", method="fta", lambda_du=1e-6, tau=1000, pfd=3e-7)
    assert "the exact pfd" in analysis.shortfall
