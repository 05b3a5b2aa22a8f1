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


def test_many_calendars_at_once_give_each_its_own_mean():
    """A mission of m with tests every 1 has floor(m) whole intervals and a rest."""
    missions = np.random.default_rng(0).uniform(1, 300, 2000)
    missions[::20], missions[1:6] = 7.25, 3.0
    rates = np.geomspace(1e-2, 50, missions.size)
    age, survival = time_average(
        lambda age, rate: [age, np.exp(-rate * age)],
        values=[rates],
        unit=1.0,
        ratios=[missions],
        clocks=lambda mission: [Clock([Schedule(0.0, 1.0, mission)], delay=0.3)],
        first_piece_only=False,
        decay=rates,
        degree=1,
        results=2,
        cells=1000,
    )
    whole, rest = np.divmod(missions, 1)
    np.testing.assert_allclose(age, (whole + rest**2) / 2 / missions, 1e-12)
    failed = -(whole * np.expm1(-rates) + np.expm1(-rates * rest))
    np.testing.assert_allclose(survival, failed / rates / missions, 1e-12)


def test_each_of_several_calendars_has_its_own_common_period():
    longer = np.array([4.0, 3.0, 2.5])
    pieces = Pieces([every(2.0), Clock([Schedule(1.0, longer, longer)])], count=3)
    assert pieces.totals.tolist() == [4, 6, 10]
    assert pieces.starts[pieces.owners == 1].tolist() == [0, 1, 2, 4]
    assert pieces.ages[:, pieces.owners == 1].tolist() == [[0, 1, 0, 0], [2, 0, 1, 0]]


@pytest.mark.parametrize("rate", [1e-9, 1e-2, 30.0])
def test_a_large_chain_with_rare_widths_agrees_with_its_closed_form(rate):
    """Any of 70 causes fails a channel, and two tests of unlike intervals each renew it."""
    causes, renewed = range(1, 71), [0] * 71
    tests = [ChainTest(Schedule(0.0, step, 10.0), renewed, {}) for step in (1.0, 0.7321)]
    found = cycle_mean({(0, cause): rate / 70 for cause in causes}, [0] + [1] * 70, tests)
    times = sorted({*range(11), *(0.7321 * number for number in range(14))})
    with mp.workdps(50):
        folds = [mp.mpf(rate) * float(width) for width in np.diff(times)]
        expected = float(sum(one + mp.expm1(-one) for one in folds) / rate / 10)
    assert found == close(expected, 1e-12)
