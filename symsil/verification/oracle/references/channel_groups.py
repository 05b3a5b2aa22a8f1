"""A plant as most published formulas see it: voted groups of channels, in series."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from math import comb, prod
from typing import Any

from symsil.verification.oracle.plant import (
    ZERO,
    NumericComponent,
    NumericGroup,
    Plant,
    Real,
    components_in,
    mp,
    real,
)
from symsil.verification.oracle.references.reference import NumericFormula

Channel = list[NumericComponent]
"""Components in series."""


def value_of(component: NumericComponent, name: str) -> Real:
    """A component's parameter by its name; 0 for an extra one that is not given."""
    if hasattr(component, name):
        return real(Fraction(getattr(component, name)))
    return real(Fraction(dict(component.extras).get(name, ZERO)))


class ChannelGroup:
    """A group in which k of n channels must work, so that m = n - k + 1 failures defeat it.

    `listed` is the plant's group if it lists its channels, and None if they are copies.
    """

    def __init__(self, k: int, channels: list[Channel], listed: NumericGroup | None = None) -> None:
        self.k, self.n = k, len(channels)
        self.m = self.n - k + 1
        self.channels, self.listed = channels, listed
        described = channels if listed else [channels[0]]
        self.components = [component for channel in described for component in channel]
        self.extras: dict[str, Any] = {
            name: value for component in self.components for name, value in component.extras
        }
        self.printed = self.extras["variant"] == "printed"
        """Whether to follow the source as it is printed, with its errata."""
        self.detected_trips = self.components[0].on_detected == "trip"

    def rate(self, *names: str) -> Real:
        """The sum of these rates over the components of one channel."""
        return sum(value_of(component, name) for component in self.channels[0] for name in names)

    def dangerous_detected_rate(self) -> Real:
        """A channel's λ_DD, or 0 if a detected failure votes to trip and so is no danger."""
        return mp.zero if self.detected_trips else self.rate("lambda_dd")

    def value(self, name: str) -> Real:
        """A parameter that the components have alike, but for those that have no use for it."""
        if name.startswith("beta") and self.n == 1:
            return 0
        return max(value_of(component, name) for component in self.components)

    def common_share(self, component: NumericComponent) -> Real:
        """The share β that is taken out of a component's own λ_DU: none for listed channels."""
        return value_of(component, "beta") if self.n > 1 and not self.listed else 0

    def common_cause(self, beta: str, rates: Sequence[str], time: str | None = None) -> Real:
        """The common-cause term β·λ or β·λ·time, from the names of these parameters.

        Listed channels take the geometric mean of their rates and the mean of their times.
        """
        if self.listed:
            totals = [
                sum(value_of(one, rate) for one in channel for rate in rates)
                for channel in self.channels
            ]
            common = real(getattr(self.listed, beta)) * mp.root(prod(totals), self.n)
            if time is None:
                return common
            times = [value_of(one, time) for one in self.components if one.tau or time == "mttr"]
            return common * sum(times) / max(1, len(times))
        if self.n == 1:
            return mp.zero
        return sum(
            value_of(one, beta) * value_of(one, rate) * (value_of(one, time) if time else 1)
            for one in self.components
            for rate in rates
        )


def mean_of_cut_sets(loads: list[Real], m: int) -> Real:
    """The mean probability that m channels have failed, from each one's λτ: Σ Π λτ/(m + 1)."""
    if len(set(loads)) == 1:
        return comb(len(loads), m) * loads[0] ** m / (m + 1)
    return sum(map(prod, combinations(loads, m))) / (m + 1)


def summed_over_groups(formula: Callable[[ChannelGroup, str], Real]) -> NumericFormula:
    """Extend the formula for one group to a series of groups. MTTFs is 1/STR."""

    def total(plant: Plant, measure: str) -> Real:
        if measure == "mttfs":
            rate = total(plant, "str")
            return 1 / rate if rate else mp.inf
        return mp.fsum(formula(group, measure) for group in _groups(plant))

    return total


def _groups(plant: Plant) -> Iterator[ChannelGroup]:
    """The voted groups in series. A component by itself is a 1oo1."""
    if isinstance(plant, NumericComponent):
        yield ChannelGroup(1, [[plant]])
    elif plant.series:
        for member in plant.members:
            yield from _groups(member)
    elif plant.copies:
        yield ChannelGroup(plant.k, [components_in(plant.members[0])] * plant.n)
    else:
        yield ChannelGroup(plant.k, [components_in(one) for one in plant.members], listed=plant)
