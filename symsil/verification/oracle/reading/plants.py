"""The plant that a voting or a structure describes at a point.

A parameter that plays no part in the measure is left at its default, as it may have no value.
"""

from fractions import Fraction
from functools import cache
from typing import Any

from symsil.records.origin import Origin, WrittenItem
from symsil.verification.oracle.plant import BETA_OF, NumericComponent, NumericGroup, Plant
from symsil.verification.oracle.reading.factors import shares_by_size
from symsil.verification.oracle.reading.layout import is_channel, vote_of
from symsil.verification.oracle.reading.settings import FOLLOWS, Settings
from symsil.verification.oracle.reading.statements import (
    BETAS,
    METHOD_CHOICES,
    METHOD_NUMBERS,
    STAGGERING,
    Address,
)
from symsil.verification.oracle.reading.values import Point

SAFE_SIDE = ("str", "mttfs", "pfs")
"""The measures that are about spurious trips."""


def read_plant(origin: Origin, point: Point) -> Plant:
    """Read a voting or a structure, with the values that a point gives to its arguments."""
    reader = _Reader(origin, point)

    # An item that is a member twice must stay one object.
    @cache
    def plant(item: WrittenItem) -> Plant:
        if not item.vote:
            return reader.component(item)
        return reader.group(item, tuple(map(plant, item.members)))

    return plant(reader.layout.top)


class _Reader:
    """Reads the items of one model at one point."""

    def __init__(self, origin: Origin, point: Point) -> None:
        self.measure, self.method = origin.measure, origin.method
        self.spurious = origin.measure in SAFE_SIDE
        self.settings = Settings(origin, point)
        self.stated = self.settings.stated
        self.layout = self.stated.layout

    def component(self, item: WrittenItem) -> NumericComponent:
        """A component, with the betas and the staggering of the nearest group that copies it."""
        settings, rates = self.settings, self._rates(item)
        names = [*rates, *self._tests(item)]
        if self._has_repairs(item):
            names.append("mttr")
        if self._waits_for_diagnostics(item):
            names.append("diagnostic_interval")
        if self.measure.startswith("hazard") or settings.source(item, "false_demands"):
            names.append("demand_rate")
        given: dict[str, Any] = {name: settings.number(item, name) for name in names}
        if "pst_coverage" in given:
            given["test_times"] = settings.test_times(item)
        if "test_error" in given:
            given["tau"] = settings.number(item, "tau")
            given["test_error_rate"] = given["test_error"] / given["tau"]
        copier = self.layout.copier[item]
        if copier and vote_of(copier).n > 1:
            given |= self._betas(item, copier, self._betas_acting(item))
        given |= {name: settings.word(item, name, "synchronous") for name in STAGGERING}
        return NumericComponent(
            name=item.name,
            on_detected=self._on_detected(item),
            crews=settings.word(item, "crews", "unlimited"),
            extras=self._extras(item),
            **given,
        )

    def _diagnostic_channels(self, item: WrittenItem) -> int:
        """1 for a component of a 1oo1D, 2 for one of a 1oo2D, and 0 for any other."""
        copier = self.layout.copier[item]
        return vote_of(copier).n if copier and vote_of(copier).diagnostic else 0

    def _may_not_trip(self, item: WrittenItem) -> bool:
        """Whether a detected failure in a diagnostic voting can do anything else than trip."""
        channels = self._diagnostic_channels(item)
        return channels == 2 or bool(
            channels and self.settings.source(item, "comparison_efficiency")
        )

    def _on_detected(self, item: WrittenItem) -> str:
        """What a detected failure does. Two published methods have a default of their own."""
        if self._diagnostic_channels(item):
            return "trip"
        default = "repair"
        if self.method == "iec61508" and not self.spurious:
            default = "shutdown"
        elif self.method == "isa" and self.spurious:
            default = "trip"
        return self.settings.word(item, "on_detected", default)

    def _rates(self, item: WrittenItem) -> list[str]:
        """A component's failure rates on the measure's side."""
        names = ["lambda_s", "lambda_su"] if self.spurious else ["lambda_du"]
        on_this_side = (self._on_detected(item) == "trip") == self.spurious
        if on_this_side or self._waits_for_diagnostics(item) or self._may_not_trip(item):
            names.append("lambda_dd")
        if not self.spurious:
            names += ["test_error", *self._figures(item)]
        if self._diagnostic_channels(item) == 2 and not self.spurious:
            names.append("lambda_s")
        return [name for name in names if self.settings.matters(item, name)]

    def _figures(self, item: WrittenItem) -> list[str]:
        """The figures of a certificate that count. A lone one's pfh is just as it is stated."""
        if self.measure not in ("pfh", "mdt", "mttf"):
            return ["pfd"]
        votes = map(vote_of, self.layout.groups_over(item))
        is_redundant = any(vote.failures_needed(spurious=False) > 1 for vote in votes)
        return ["pfd", "pfh"] if is_redundant or self.measure == "mdt" else ["pfh"]

    def _waits_for_diagnostics(self, item: WrittenItem) -> bool:
        """Whether its dangerous detected failures are found only after a while."""
        names = ("diagnostic_interval", "lambda_dd")
        return not self.spurious and all(self.settings.matters(item, name) for name in names)

    def _waits_for_tests(self, item: WrittenItem) -> bool:
        """Whether it has hidden failures. A safe one that trips the function does not hide."""
        if not self.spurious:
            return self.settings.matters(item, "lambda_du")
        votes = map(vote_of, self.layout.groups_over(item))
        outlasted = any(vote.failures_needed(spurious=True) > 1 for vote in votes)
        return outlasted and self.settings.matters(item, "lambda_su")

    def _tests(self, item: WrittenItem) -> list[str]:
        """The parameters of those of a component's tests that find something or take time."""
        matters = self.settings.matters
        names = (
            ["tau", "mission_time"] if self.stated.is_voting else ["tau", "mission_time", "offset"]
        )
        if self._takes_time(item):
            names.append("test_duration")
        if not self._waits_for_tests(item):
            if self._takes_time(item):
                return names
            return ["tau", "mission_time"] if not self.spurious and matters(item, "mttr_r") else []
        names.append("mrt")
        if not self.spurious:
            names.append("ptc")
            if matters(item, "pst_coverage"):
                names += ["pst_coverage", "pst_interval"]
        return names

    def _takes_time(self, item: WrittenItem) -> bool:
        """Whether a component's proof tests take it out."""
        return not (self.spurious or item.vote) and self.settings.matters(item, "test_duration")

    def _takes_turns(self, group: WrittenItem) -> bool:
        """Whether a vote's channels are tested one after another, as it or its components say."""
        vote, word = vote_of(group), self.settings.word
        timed = list(filter(self._takes_time, self.layout.under[group]))
        if vote.series or vote.n == 1 or not timed:
            return False
        of_channels = all(map(is_channel, group.members))
        says_itself = self.stated.own(group, "test_outage") == Address(group, "test_outage")
        deciding = timed if of_channels and not says_itself else [group]
        if any(word(one, "test_outage", "all") == "all" for one in deciding):
            return False
        if of_channels and not group.listed:
            return any(word(one, "testing", "synchronous") == "synchronous" for one in timed)
        for one in self.layout.under[group] if group.listed else ():
            if self.layout.uses[one] > 1 and not {one, *self.layout.under[one]}.isdisjoint(timed):
                return False
        return self._staggering(group, "testing") == "synchronous"

    def _has_repairs(self, item: WrittenItem) -> bool:
        """Whether `mttr` plays a part: for failures that are noticed, or as another's default."""
        rates, source = self._rates(item), self.settings.source
        always_trips = self._on_detected(item) == "trip" and not self._may_not_trip(item)
        is_repaired = "lambda_dd" in rates and not always_trips
        if self.spurious or is_repaired or "lambda_s" in rates:
            return True
        if not self._waits_for_tests(item):
            return False
        replaces = self.method == "t6a" and source(item, "mission_time")
        if self.measure == "csu" or (replaces and not source(item, "mttr_r")):
            return True
        return not source(item, "mrt")

    def _extras(self, item: WrittenItem) -> tuple[tuple[str, Any], ...]:
        """The settings of published methods: each choice, and the numbers that are given."""
        settings = self.settings
        names = [*METHOD_NUMBERS, "pfs_period"] if self.measure == "pfs" else [*METHOD_NUMBERS]
        if settings.always_acts(item):
            names.remove("comparison_efficiency")
        numbers = [(n, settings.number(item, n)) for n in names if settings.source(item, n)]
        words = [(n, settings.word(item, n, default)) for n, default in METHOD_CHOICES.items()]
        return (*numbers, *words)

    def _betas_acting(self, component: WrittenItem) -> set[str]:
        """The betas that have something to act on in a component."""
        names = {BETA_OF[rate] for rate in self._rates(component)}
        if not self.spurious:
            names.discard("beta_s")
        # The PDS method has one beta for all that is dangerous.
        if self.measure == "csu" and (names or self.settings.matters(component, "p_tif")):
            names.add("beta")
        return names

    def _betas(self, item: WrittenItem, group: WrittenItem, acting: set[str]) -> dict[str, Any]:
        """The betas of a group or of a component in it, and those that factors stand in for."""
        left_to_factors = []
        if self.stated.factor_list(group):
            followers = ("beta_d", "beta_s")
            left_to_factors = ["beta", *(n for n in followers if not self._states(item, group, n))]
        betas = {name: self._beta(item, group, name) for name in acting - set(left_to_factors)}
        return {**betas, "by_factors": tuple(left_to_factors)}

    def _beta(self, item: WrittenItem, group: WrittenItem, name: str) -> Fraction:
        """A beta of a group, or of a component that it copies."""
        if self._states(item, group, name):
            return self.settings.number(item, name)
        return self._beta(item, group, FOLLOWS[name]) if name in FOLLOWS else Fraction(0)

    def _states(self, item: WrittenItem, group: WrittenItem, name: str) -> bool:
        """Whether a beta is stated for a group, or for a component that it copies.

        A default passes by a noon of copies that hold votes of their own.
        """
        stated_here = self.stated.own(item, name) or self.stated.own(group, name)
        takes_defaults = (
            group.listed
            or is_channel(group.members[0])
            or vote_of(group).failures_needed(self.spurious) > 1
        )
        return bool(stated_here or (takes_defaults and self.settings.source(item, name)))

    def group(self, item: WrittenItem, members: tuple[Plant, ...]) -> NumericGroup:
        """A group, with the betas that no component of it carries."""
        vote = vote_of(item)
        given: dict[str, Any] = {name: self._staggering(item, name) for name in STAGGERING}
        given["takes_turns"] = self._takes_turns(item)
        if self._carries_betas(item):
            components = [one for one in self.layout.under[item] if not one.vote]
            acting = {name for one in components for name in self._betas_acting(one)}
            given |= self._betas(item, item, acting)
        given["diagnostic"] = vote.diagnostic
        if listed := self.stated.factor_list(item):
            given["set_shares"] = shares_by_size(listed.name, self.settings.factors(listed, vote.n))
        return NumericGroup(
            vote.k, vote.n, members, not item.listed, vote.series, item.name, **given
        )

    def _carries_betas(self, group: WrittenItem) -> bool:
        """Whether a group has listed members with a common cause, or copies of inner causes."""
        vote = vote_of(group)
        if vote.series or vote.n == 1:
            return False
        if not group.listed:
            inner = [one for one in self.layout.under[group] if one.vote]
            return any(not one.listed or self._carries_betas(one) for one in inner)
        redundant = vote.k < vote.n or vote.failures_needed(self.spurious) > 1
        return redundant or any(self.stated.own(group, name) for name in BETAS)

    def _staggering(self, group: WrittenItem, name: str) -> str:
        """A group's `testing` or `replacement`.

        Unless it says so itself, a list is staggered only if it is a redundant vote of channels
        that share nothing.
        """
        word, vote = self.settings.word(group, name, "synchronous"), vote_of(group)
        if not group.listed or self.stated.own(group, name) == Address(group, name):
            return word
        private = all(self.layout.uses[one] == 1 for one in self.layout.under[group])
        if private and vote.k < vote.n and all(map(is_channel, group.members)):
            return word
        return "synchronous"
