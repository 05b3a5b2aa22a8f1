import math

import pytest
from support import close

import symsil


def test_pfd_over_time_and_its_peak():
    curve = symsil.analyse("1oo1", lambda_du=1e-5, tau=1000, mrt=10).curve
    assert (curve.peak, curve.peak_time) == (close(-math.expm1(-0.0101)), 1010)
    assert curve([5, 20, 3500]) == close([-math.expm1(-1e-5 * t) for t in (1005, 20, 500)])
    staggered = symsil.analyse("1oo2", lambda_du=1e-5, tau=1000, testing="staggered").curve
    assert staggered.peak == close(math.expm1(-0.01) * math.expm1(-0.005))
    assert symsil.analyse("1oo1", lambda_du=0, lambda_dd=1e-3, mttr=10).curve(7) == close(1 / 101)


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
