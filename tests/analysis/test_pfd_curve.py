"""PFD(t) on calendars whose dates take some arithmetic."""

import numpy as np
import pytest
from support import close

import symsil

VALUES = {"lambda_du": 1e-6, "beta": 0.05, "mttr": 8, "ptc": 0.9, "testing": "staggered"}


@pytest.mark.parametrize(("tau", "mission_time"), [(1000, 3000), (1000 / 3, 1000), (700, 2000)])
def test_the_curve_averages_to_the_exact_pfd(tau, mission_time):
    given = VALUES | {"tau": tau, "mission_time": mission_time}
    curve = symsil.analyse("2oo3", **given).curve
    assert curve.period == close(mission_time)
    middles = (np.arange(90_000) + 0.5) / 90_000 * curve.period
    exact = symsil.evaluate("2oo3", method="exact", **given)
    assert curve(middles).mean() == close(exact, rel=1e-4)


def test_a_ratio_of_floats_adds_no_test_at_the_end_of_the_period():
    given = VALUES | {"tau": 1000 / 3, "mission_time": 1000, "testing": "synchronous"}
    hours, _ = symsil.analyse("1oo2", **given).curve.points(2)
    assert hours.size == 2 * 3
