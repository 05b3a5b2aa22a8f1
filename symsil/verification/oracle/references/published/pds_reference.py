"""`pds`: the PDS method. Jigar (2013), sections 4.4 and 8.3.2.

    PFD = C(n, m)·(λ_DU·τ)^m/(m + 1) + C_koon·β·λ_DU·τ/2
    CSU = PFD + DTU_R + DTU_T + TIF
    STR = n·λ_S for 1oon, and otherwise C_moon·β_S·λ_S

With imperfect tests, PFD is weighted by the coverage between τ and the mission time.
"""

from symsil.verification.oracle.plant import Real, mp, real
from symsil.verification.oracle.references.channel_groups import (
    Channel,
    ChannelGroup,
    mean_of_cut_sets,
    summed_over_groups,
    value_of,
)
from symsil.verification.oracle.references.reference import Reference

_C_MOON = {
    2: {1: "1"},
    3: {1: "0.5", 2: "2"},
    4: {1: "0.3", 2: "1.1", 3: "2.8"},
    5: {1: "0.2", 2: "0.8", 3: "1.6", 4: "3.6"},
    6: {1: "0.15", 2: "0.6", 3: "1.2", 4: "1.9", 5: "4.5"},
}
"""The voting's factor on β, by n and then by k."""


class _Unavailability:
    """The terms of one group's critical safety unavailability."""

    def __init__(self, group: ChannelGroup) -> None:
        self.group = group
        self.c_moon = mp.mpf(_C_MOON[group.n][group.k]) if group.m > 1 else 0
        self.h: Real = 0
        """As printed, H·β of each channel's rate is its part in the common causes."""
        if group.printed and group.m > 1:
            factors = _C_MOON[group.n]
            self.h = sum(map(mp.mpf, [*factors.values(), factors[group.n - 1]])) / group.n
        coverage = group.components[0].ptc
        self.shares = {"tau": real(coverage), "mission_time": real(1 - coverage)}
        """Of the undetected failures, by the interval that they wait for."""

    def load(self, channel: Channel, interval: str) -> Real:
        """A channel's λ_DU times an interval."""
        return sum(
            (1 - self.h * self.group.common_share(one))
            * value_of(one, "lambda_du")
            * value_of(one, interval)
            for one in channel
        )

    def independent(self, channels: list[Channel], m: int) -> Real:
        """The mean probability that m of these channels have failed independently."""
        if m == 0:
            return 1
        return sum(
            share * mean_of_cut_sets([self.load(channel, interval) for channel in channels], m)
            for interval, share in self.shares.items()
        )

    def while_one_is_out(self, outages: list[Real]) -> Real:
        """The PFD while the others carry on, from the share of time that each channel is out."""
        channels = self.group.channels
        return sum(
            outage * self.independent(channels[:i] + channels[i + 1 :], self.group.m - 1)
            for i, outage in enumerate(outages)
        )

    def pfd(self) -> Real:
        """Undetected failures, independent and common."""
        group = self.group
        common = sum(
            share * group.common_cause("beta", ["lambda_du"], interval)
            for interval, share in self.shares.items()
        )
        return self.independent(group.channels, group.m) + self.c_moon * common / 2

    def repaired_rates(self) -> list[str]:
        """The rates of the failures whose repair counts."""
        return ["lambda_dd"] if self.group.printed else ["lambda_dd", "lambda_du"]

    def own_repair(self) -> Real:
        """DTU_R for one channel in repair."""
        group, rates = self.group, self.repaired_rates()
        outages = [
            sum(value_of(one, rate) * value_of(one, "mttr") for one in channel for rate in rates)
            for channel in group.channels
        ]
        if not (group.printed and group.m > 1):
            return self.while_one_is_out(outages)
        # The printed tables count one further failure for 1oon, and none for other votings.
        return sum(outages) * self.load(group.channels[0], "tau") / 2 if group.k == 1 else 0

    def common_repair(self) -> Real:
        """DTU_R for the repair of a common cause."""
        return self.c_moon * self.group.common_cause("beta", self.repaired_rates(), "mttr")

    def testing(self) -> Real:
        """DTU_T, the down time for testing. Alike channels that are all taken out go together."""
        outages = [
            sum(value_of(one, "test_duration") / real(one.tau) for one in channel if one.tau)
            for channel in self.group.channels
        ]
        if self.group.extras["test_outage"] == "one":
            return self.while_one_is_out(outages)
        return outages[0] if len(set(outages)) == 1 else sum(outages)

    def test_independent(self) -> Real:
        """TIF, the failures that no test reveals."""
        if self.group.m > 1:
            return self.c_moon * self.group.common_cause("beta", ["p_tif"])
        return sum(value_of(one, "p_tif") for channel in self.group.channels for one in channel)


def _trip_rate(group: ChannelGroup) -> Real:
    rates = ["lambda_s", "lambda_su"]
    if group.detected_trips:
        rates.append("lambda_dd")
    if group.k == 1:
        return sum(
            value_of(one, rate) for channel in group.channels for one in channel for rate in rates
        )
    return mp.mpf(_C_MOON[group.n][group.m]) * group.common_cause("beta_s", rates)


def _formula(group: ChannelGroup, measure: str) -> Real:
    if measure == "str":
        return _trip_rate(group)
    terms = _Unavailability(group)
    if measure == "pfd":
        return terms.pfd()
    return (
        terms.pfd()
        + terms.own_repair()
        + terms.common_repair()
        + terms.testing()
        + terms.test_independent()
    )


REFERENCE = Reference(summed_over_groups(_formula))
