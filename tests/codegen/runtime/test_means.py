"""The runtime's calendars, integrals and chains, against values that are known in closed form."""

import math

import mpmath as mp
import numpy as np
import pytest
from support import close

from symsil import SymsilError
from symsil.codegen.runtime import scalar
from symsil.codegen.runtime.markov import ChainTest, at_time, cycle_mean
from symsil.codegen.runtime.pieces import Clock, Pieces, Schedule
from symsil.codegen.runtime.quadrature import time_average, unit_mean


def every(interval, first=0.0):
    return Clock([Schedule(first, interval, interval)])


def mean_down(expected_failures):
    """Of one channel that is tested once in that many mean lives."""
    return 1 + np.expm1(-expected_failures) / expected_failures


def test_two_clocks_cut_their_common_period():
    pieces = Pieces([every(2.0), every(3.0, first=1.0)])
    assert pieces.starts.tolist() == [0, 1, 2, 4]
    assert pieces.widths.tolist() == [1, 1, 2, 2]
    assert pieces.ages.tolist() == [[0, 1, 0, 0], [2, 0, 1, 0]]


def test_the_scalar_runtime_cuts_the_same_pieces():
    calendar, ages = np.array([0.0, 0, 0, 2, 2, 1, 0, 1, 3, 3]), np.zeros(2)
    assert scalar.common_period(calendar, 2) == 6
    assert scalar.next_test(calendar, 2, 6.0, 2.0, ages) == 4
    assert ages.tolist() == [0, 1]


def test_calendars_that_never_repeat_together_are_refused():
    with pytest.raises(SymsilError, match="past the limit"):
        Pieces([every(1.0), every(math.pi)])


def test_a_mean_over_time_for_several_calendars_and_loads():
    rate, ratio = np.array([[1e-3], [1.0], [1e-2]]), np.array([1.0, 3.0, 1.0, 2.5])
    [found] = time_average(
        lambda _, age, rate: [-np.expm1(-rate * age)],
        values=[rate],
        unit=100.0,
        ratios=[ratio],
        clocks=lambda ratio: [every(1.0), every(ratio)],
        first_piece_only=False,
        decay=rate,
        degree=1,
        results=1,
        cells=16,
    )
    np.testing.assert_allclose(found, mean_down(rate * ratio * 100), rtol=1e-13)


def test_an_integrand_may_be_steep_at_0():
    assert unit_mean(lambda u, power: [u**power], [0.1]) == [close(1 / 1.1)]


def test_a_stiff_chain_at_a_time():
    failure, repair, hours = 1e-12, 10.0, np.array([0.01, 1e5])
    found = at_time({(0, 1): failure, (1, 0): repair}, [0.0, 1.0], hours)
    wanted = -failure / (failure + repair) * np.expm1(-(failure + repair) * hours)
    np.testing.assert_allclose(found, wanted, rtol=1e-12)


def test_a_chain_over_its_test_cycle():
    rate, tau = 1e-3, np.array([100.0, 5000.0])
    plain = ChainTest(Schedule(0.0, tau, tau), targets=[0, 0], gains={})
    found = cycle_mean({(0, 1): rate}, [0.0, 1.0], [plain])
    np.testing.assert_allclose(found, mean_down(rate * tau), rtol=1e-12)
    counting = ChainTest(Schedule(0.0, tau, tau), targets=[0, 0], gains={1: 1.0})
    found = cycle_mean({(0, 1): rate}, [0.0, 0.0], [counting])
    np.testing.assert_allclose(found, -np.expm1(-rate * tau) / tau, rtol=1e-12)


@pytest.mark.parametrize(
    ("quick", "exact"),
    [(scalar.quick_exp, mp.exp), (scalar.quick_expm1, mp.expm1), (scalar.quick_log1p, mp.log1p)],
)
def test_a_series_has_every_digit_up_to_where_the_library_takes_over(quick, exact):
    sizes = [0.0, 1e-300, 1 / 128, 1 / 8, *np.geomspace(1e-9, 0.9, 100)]
    for x in (*sizes, *(-size for size in sizes)):
        with mp.workdps(30):
            assert quick(x) == close(float(exact(x)), 3e-16)
