"""The dates on which tests reveal hidden failures, listed one by one over the plant's period."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, pairwise, product
from typing import NamedTuple

from symsil.quantities.size_limits import MAX_REVEAL_CHOICES
from symsil.verification.oracle.plant import ZERO, NumericComponent, Plant, hours_of_testing

Dates = frozenset[Fraction]


class Shift(NamedTuple):
    """How far staggering moves the tests and the overhaul, as shares of their intervals."""

    tests: Fraction = ZERO
    overhaul: Fraction = ZERO
    hours: Fraction = ZERO
    """How long the tests wait for their turn, where they take time."""

    def moved(self, by: Plant, channel: int, n: int) -> "Shift":
        """The shift for one of n channels, if the group or component `by` staggers them."""
        share = Fraction(channel, n)
        return Shift(
            self.tests + (share if by.testing == "staggered" else 0),
            self.overhaul + (share if by.replacement == "staggered" else 0),
            self.hours + hours_to_wait(by, channel),
        )


def hours_to_wait(by: Plant, channel: int) -> Fraction:
    """The time that the tests of a group's earlier channels take, if they take turns."""
    if isinstance(by, NumericComponent) or not by.takes_turns:
        return ZERO
    earlier = by.members * channel if by.copies else by.members[:channel]
    return sum(map(hours_of_testing, earlier), ZERO)


class Reveals(NamedTuple):
    """The dates that reveal a failure, by the shortest kind of test that can."""

    stroke: Dates
    proof: Dates
    overhaul: Dates

    def later(self, hours: Fraction, period: Fraction) -> "Reveals":
        """The same dates so many hours later, as a test reveals only when it ends."""
        if not hours:
            return self
        return Reveals(*(frozenset((date + hours) % period for date in dates) for dates in self))


def dates_of(component: NumericComponent, name: str, share: Fraction, period: Fraction) -> Dates:
    """The dates of the test with the named interval, shifted by a share of that interval."""
    interval = getattr(component, name)
    if not interval:
        return frozenset()
    offset = 0 if name == "mission_time" else component.offset
    return _dates((share * interval + offset) % interval, interval, component.period, period)


@lru_cache(maxsize=512)
def _dates(first: Fraction, interval: Fraction, own_period: Fraction, period: Fraction) -> Dates:
    """The dates of a test that starts afresh in each of its own periods."""
    within = [first + interval * i for i in range(math.ceil((own_period - first) / interval))]
    return frozenset(own_period * i + date for i in range(period // own_period) for date in within)


@lru_cache(maxsize=512)
def in_order(dates: Dates) -> tuple[Fraction, ...]:
    """The dates, the earliest first. Most modes of a plant share theirs, so they are kept."""
    return tuple(sorted(dates))


def reveals_of(
    component: NumericComponent, shares: set[Fraction], overhaul: Dates, period: Fraction
) -> Reveals:
    """What reveals a component's failures, with its tests shifted by each of these shares."""
    proof = overhaul.union(*(dates_of(component, "tau", share, period) for share in shares))
    stroke = proof.union(*(dates_of(component, "pst_interval", share, period) for share in shares))
    for share, time in product(shares, component.test_times):
        stroke |= dates_of(component, "tau", share + time / component.tau, period)
    return Reveals(stroke, proof, overhaul)


def least_revealing(
    channels: Sequence[set[Dates]], count: int, also: Dates, period: Fraction
) -> Dates:
    """The joint dates of `count` channels, one component of each, with the longest mean wait.

    The dates `also` count in any case. Where there are too many choices, one channel stands for
    all, which can only lengthen the wait.
    """
    ways = [1] + [0] * count
    for channel in channels:
        ways = [1, *(more + fewer * len(channel) for fewer, more in pairwise(ways))]
    if ways[count] > MAX_REVEAL_CHOICES:
        count = 1
    choices = {
        also.union(*chosen) for some in combinations(channels, count) for chosen in product(*some)
    }

    def longest_wait_first(dates: Dates) -> tuple[Fraction, list[Fraction]]:
        """The mean wait goes with the sum of the squared gaps; the dates break a tie."""
        cycle = [*in_order(dates), in_order(dates)[0] + period]
        return -sum(((b - a) ** 2 for a, b in pairwise(cycle)), ZERO), cycle

    return choices.pop() if len(choices) == 1 else min(choices, key=longest_wait_first)
