"""PFD at a time, and its time in each SIL band, against formulas that are solved by hand."""

import json
from math import exp, expm1, log1p, sqrt

import pytest
from support import close

import symsil
from symsil import Chain


def one_channel(**settings):
    return symsil.analyse("1oo1", **{"lambda_du": 1e-6, "tau": "1 year", **settings})


def down(hours):
    return -expm1(-1e-6 * hours)


def test_pfd_at_a_time_repeats_and_takes_the_higher_side_of_a_test():
    times = [0, "6 months", "1 year", 8761, "30 years", "30.5 years"]
    assert one_channel().pfd_at(times) == close(list(map(down, [0, 4380, 8760, 1, 8760, 4380])))
    assert one_channel(tau=0.1 * 7).pfd_at(2.1) == close(down(0.7), rel=1e-9)


def test_pfd_drops_when_the_repair_ends():
    assert one_channel(mrt=8).pfd_at([8760, 8768, 8769]) == close([down(8760), down(8768), down(9)])


def test_what_no_test_finds_grows_until_the_overhaul():
    analysis = one_channel(ptc=0.9, mission_time="10 years")
    assert analysis.pfd_at(["3.5 years", "13.5 years"]) == close([down(0.9 * 4380 + 3066)] * 2)


def test_eval_at(run):
    command = ["eval", "1oo1", "lambda_du=1e-6", "tau=1y", "--at", "6months", "--at", "1y,2"]
    found = json.loads(run(*command, "--format", "json")[1])["at"]
    assert [one["value"] for one in found] == close([down(4380), down(8760), down(2)])
    assert found[1] == close({"time": 8760, "value": down(8760), "before": down(8760), "after": 0})
    assert ",pfd at 4380 h," in run(*command, "--format", "csv")[1]
    assert "add --measure pfd" in run(*command, "--measure", "pfh")[2]
    assert "negative" in run(*command, "--at", "-1")[2]


def shares(period, crossings):
    """From the times at which a rising curve passes 1e-4, 1e-3, 1e-2 and 1e-1."""
    times = [0, *(min(time, period) for time in crossings), period]
    return {4 - band: (times[band + 1] - times[band]) / period for band in range(5)}


LIMITS = (1e-4, 1e-3, 1e-2, 1e-1)


@pytest.mark.parametrize("rate", [1e-9, 1e-6, 1e-4, 1.0])
def test_the_time_in_each_band_comes_from_the_crossings(rate):
    found = symsil.analyse("1oo2", lambda_du=rate, tau=8760, beta=0).time_in_bands
    expected = shares(8760, [-log1p(-sqrt(limit)) / rate for limit in LIMITS])
    assert found == close(expected, rel=1e-9)


def test_the_time_in_each_band_covers_every_piece_of_the_cycle():
    found = one_channel(ptc=0.5, mission_time="2 years").time_in_bands
    first = shares(8760, [-log1p(-limit) / 1e-6 for limit in LIMITS])
    second = shares(8760, [max(0, -log1p(-limit) / 1e-6 - 4380) for limit in LIMITS])
    assert found == close({band: (first[band] + second[band]) / 2 for band in first}, rel=1e-9)


def test_a_chain_that_falls_between_its_tests():
    # Each test takes it down, and it comes back at the rate 0.01 /h.
    chain = Chain(
        [("down", "up", 0.01)], failed=["down"], test_interval=2000, test_moves={"up": "down"}
    )
    analysis = symsil.analyse(chain, "probability")
    step = log1p(9) / 0.01 / 2000
    expected = {4: 1 - 4 * step, 3: step, 2: step, 1: step, 0: step}
    assert analysis.time_in_bands == close(expected, rel=1e-9)
    assert analysis.pfd_at([100, 2000]) == close([exp(-1), 1])


def test_a_figure_with_no_meaning_has_no_time_in_bands():
    with pytest.raises(symsil.SymsilError, match="demand"):
        _ = one_channel(demand_rate="10/yr").time_in_bands


def test_a_test_that_takes_time_and_may_go_wrong():
    analysis = one_channel(test_duration=4, test_error=5e-4)
    assert analysis.pfd_at([2, 8760, 8764]) == close([1, 1, 1])
    assert analysis.pfd_at(4380) == close(1 - (1 - 5e-4) * (1 - down(4376)))
    # The channel is as good as new when the test ends.
    crossing = (log1p(-5e-4) - log1p(-1e-3)) / 1e-6
    expected = {4: 0, 3: crossing / 8760, 2: (8756 - crossing) / 8760, 1: 0, 0: 4 / 8760}
    assert analysis.time_in_bands == close(expected, rel=1e-9)
