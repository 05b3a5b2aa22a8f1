import warnings

import numpy as np
import pytest
from support import close

import symsil


@pytest.mark.parametrize("method", ["simplified", "exact"])
def test_arrays_broadcast_over_unlike_calendars(method):
    rates, intervals = np.array([[0], [1e-9], [1e-3]]), np.array([730, 8760, 26280, 5000.5])
    fixed = {"ptc": 0.9, "mission_time": 87600, "beta": 0.1, "testing": "staggered"}
    values = symsil.evaluate("2oo3", method=method, lambda_du=rates, tau=intervals, **fixed)
    one_by_one = [
        [symsil.evaluate("2oo3", method=method, lambda_du=r, tau=t, **fixed) for t in intervals]
        for r in rates[:, 0]
    ]
    assert values == close(np.array(one_by_one))


def test_shapes_survive_values_that_remove_terms():
    assert symsil.evaluate("1oo2", lambda_du=np.zeros(3), tau=8760).tolist() == [0, 0, 0]
    assert symsil.evaluate("1oo2", method="exact", lambda_du=[], tau=8760).shape == (0,)


def doubts(*request, **values):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        symsil.evaluate(*request, **values)
    return " ".join(str(warning.message) for warning in caught)


def test_an_approximation_far_from_exact_warns():
    assert not doubts("2oo3", lambda_du=1e-6, tau=8760, beta=0.05)
    assert "on the safe side" in doubts("2oo3", lambda_du=[1e-6, 1e-4], tau=8760, beta=0.05)
    unsafe = {"lambda_du": 1e-7, "lambda_dd": 1e-4, "beta": 0, "beta_d": 1, "mttr": 0, "tau": 8760}
    assert "on the unsafe side" in doubts("1oo2", "pfd", "iec61508", **unsafe)


def test_a_change_of_sil_band_warns():
    assert "SIL band 1, but the exact value lies in band 2" in doubts(
        "1oo1", lambda_du=2e-6, tau=1e4
    )


def test_pfh_of_a_mostly_failed_function_warns():
    assert "falls" in doubts("2oo3", "pfh", "exact", lambda_du=1e-3, tau=8760, beta=0)


@pytest.mark.parametrize(
    ("call", "voting", "settings"),
    [
        (symsil.evaluate, "1oo2", {"tau": "1h", "mission_time": "10y", "ptc": 0.9}),
        (symsil.derive, "1oo11", {"mission_time": "10y", "ptc": 0.9, "testing": "staggered"}),
        (symsil.derive, "1oo31", {"method": "exact", "testing": "staggered"}),
        (symsil.derive, "1oo2", {"tau": 8761, "mission_time": 87600, "ptc": 0.9}),
    ],
)
def test_size_limits(call, voting, settings):
    with pytest.raises(symsil.SymsilError, match="limit"):
        call(voting, lambda_du=1e-6, **settings)
