"""Expand a plant into a tree of independent leaves, with every copy and every reveal date."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

from symsil.verification.oracle.failure_side import Side
from symsil.verification.oracle.gates import (
    Mode,
    NumericEvent,
    NumericGate,
    Outage,
    Tree,
    is_down,
    leaves,
)
from symsil.verification.oracle.plant import (
    BETA_OF,
    ZERO,
    NumericComponent,
    NumericGroup,
    Plant,
    common_period,
    components_in,
    everything_in,
)
from symsil.verification.oracle.reveal_dates import (
    Dates,
    Reveals,
    Shift,
    dates_of,
    hours_to_wait,
    in_order,
    least_revealing,
    reveals_of,
)
from symsil.verification.oracle.switch_over import by_outcome

_BETAS = ("beta", "beta_d", "beta_s")


class Tested(NamedTuple):
    """A component with hidden failures, and its own tests without its overhaul."""

    component: NumericComponent
    reveals: Reveals


class _Failures(NamedTuple):
    """The leaf of a component or of a listed cause, and that leaf with the causes it shares."""

    own: NumericEvent
    with_causes: Tree


@dataclass
class _Copy:
    """One channel of a group of copies. All its channels share `causes` and `decisive`."""

    group: NumericGroup
    channel: int
    causes: dict[tuple[object, ...], NumericEvent]
    """The common causes so far, by the name of what fails and its channels in series."""
    decisive: list[NumericEvent]
    """Those of them that defeat the group by themselves."""


@dataclass
class _Place:
    """Where in the plant an item lies."""

    shift: Shift = field(default_factory=Shift)
    """How far the staggering of listed members has moved its tests."""
    copies: tuple[_Copy, ...] = ()
    """The copied channels that it lies in, the outermost first."""
    made: dict[str, Tree] = field(default_factory=dict)
    """The trees made within this copy: an item that is listed twice is one physical item."""

    def shift_with(self, copies: Sequence[_Copy]) -> Shift:
        """Its shift with the staggering of these copies added."""
        shift = self.shift
        for copy in copies:
            shift = shift.moved(copy.group, copy.channel, copy.group.n)
        return shift


class Expansion:
    """A plant as a tree of independent leaves, for its dangerous or its safe side.

    `full_credit` lets beta lower the result where there is no redundancy. With `all_members`,
    a cause of listed members takes the mean over all of them, as the published methods do.
    """

    def __init__(
        self, plant: Plant, spurious: bool, full_credit: bool, all_members: bool = False
    ) -> None:
        self.side, self.full_credit = Side(spurious, all_members), full_credit
        if any(isinstance(item, NumericGroup) and item.diagnostic for item in everything_in(plant)):
            plant = by_outcome(plant, spurious)
        self.period = common_period([component.period for component in components_in(plant)])
        self.inner = {
            item.name
            for group in everything_in(plant)
            if self.side.is_redundant(group)
            for item in everything_in(group)[1:]
        }
        """The names of all that lies within a redundant vote."""
        self.tested: dict[NumericEvent, Tested] = {}
        self.tree = self._grow(plant, _Place())
        # A hidden safe failure stays hidden unless it trips the function by itself.
        for leaf in dict.fromkeys(leaves(self.tree)):
            if leaf.hidden_safe and not is_down(self.tree, partial(operator.is_, leaf)):
                leaf.modes = leaf.hidden_safe

    def _grow(self, item: Plant, place: _Place) -> Tree:
        """The tree of a component or group at a place."""
        key = f"{type(item).__name__} {item.name}"
        if key not in place.made:
            if isinstance(item, NumericComponent):
                place.made[key] = self._component(item, place)
            else:
                place.made[key] = self._group(item, place)
        return place.made[key]

    def _group(self, group: NumericGroup, place: _Place) -> Tree:
        """The vote over a group's members, in series with the causes that defeat it."""
        causes: Sequence[Tree]
        if group.copies:
            first = _Copy(group, 0, {}, [])
            copies = (replace(first, channel=channel) for channel in range(group.n))
            members = [
                self._grow(group.members[0], _Place(place.shift, (*place.copies, copy)))
                for copy in copies
            ]
            causes = first.decisive
        else:
            members = [
                self._grow(member, replace(place, shift=place.shift.moved(group, i, group.n)))
                for i, member in enumerate(group.members)
            ]
            causes = self._listed_cause(group, members, place)
        inner_series = group.name in self.inner and self.side.order(group) == 1
        vote = NumericGate(self.side.order(group), members, group.series or inner_series)
        if group.switched_out:
            # Each channel has failed or is out, and at least one of them has failed.
            lost = [
                NumericGate(1, [one, self._grow(group.switched_out, _Place())]) for one in members
            ]
            vote = NumericGate(3, [*lost, NumericGate(1, members)])
        return NumericGate(1, [vote, *causes], inner_series) if causes else vote

    def _leaf(
        self,
        component: NumericComponent,
        shares: Mapping[str, Fraction],
        reveals: Reveals,
        common: bool,
    ) -> NumericEvent:
        """A leaf with a component's modes. It takes the `shares` of their rates, by beta's name."""

        def mode(
            rate: Fraction, beta: str, dates: Dates = frozenset(), interval: Fraction = ZERO
        ) -> list[Mode]:
            """The mode with this rate, or none if the rate is 0."""
            if not rate:
                return []
            stops = beta == "beta_d" and component.stops_plant
            repair = component.mrt if dates else component.time_detected
            return [Mode(rate * shares[beta], rate, repair, in_order(dates), interval, stops)]

        detected = mode(self.side.rate_of(component, "lambda_dd"), "beta_d")
        if self.side.spurious:
            detected += mode(component.lambda_s, "beta_s")
            hidden = mode(component.lambda_su, "beta_s", reveals.proof, component.tau)
            at_once = mode(component.lambda_su, "beta_s")
            return NumericEvent(common, detected + at_once, detected + hidden if hidden else [])
        rate, share = component.lambda_du, shares["beta"]
        figures = (component.pfd, component.pfh), (component.test_error, component.test_error_rate)
        constant = [
            Mode(frequency * share, frequency, ZERO, chance=chance * share)
            for chance, frequency in figures
            if chance or frequency
        ]
        return NumericEvent(
            common,
            detected
            + constant
            + mode(rate * component.pst_coverage, "beta", reveals.stroke, component.pst_interval)
            + mode(
                rate * (component.ptc - component.pst_coverage),
                "beta",
                reveals.proof,
                component.tau,
            )
            + mode(rate * (1 - component.ptc), "beta", reveals.overhaul, component.mission_time),
        )

    def _component(self, component: NumericComponent, place: _Place) -> Tree:
        """The tree of a component, whose own staggering holds in the nearest group of copies."""
        shift = place.shift_with(place.copies[:-1])
        if place.copies:
            shift = shift.moved(component, place.copies[-1].channel, place.copies[-1].group.n)
        overhaul = dates_of(component, "mission_time", shift.overhaul, self.period)
        reveals = reveals_of(component, {shift.tests}, overhaul, self.period)
        wait, duration = place.shift_with(place.copies).hours, component.test_duration
        reveals = reveals.later(wait + duration, self.period)
        leaf, tree = self._with_outer_causes(component, component, reveals, place)
        if duration:
            due = dates_of(component, "tau", shift.tests, self.period)
            starts = frozenset((date + wait) % self.period for date in due)
            leaf.outage = Outage(in_order(starts), duration)
        if component.crews != "unlimited":
            leaf.crews = int(component.crews)
        if component.tau:
            own_tests = reveals_of(component, {shift.tests}, frozenset(), self.period)
            self.tested[leaf] = Tested(component, own_tests)
        return tree

    def _with_outer_causes(
        self, source: Plant, component: NumericComponent, reveals: Reveals, place: _Place
    ) -> _Failures:
        """Split a component's rates between its own leaf and the causes of the groups around it.

        Each group, from the outermost, takes its betas' share of what is left. The `source` is
        the component itself, or the group of listed members whose cause the component stands for.
        """
        left, shared = dict.fromkeys(_BETAS, Fraction(1)), list[Tree]()
        for level, copy in enumerate(place.copies):
            group = copy.group
            is_nearest = source is component and level == len(place.copies) - 1
            holder = source if is_nearest else group
            if not self._shares_causes(group):
                continue
            sets = _sets_struck(copy, holder, left)
            left = {name: left[name] - sum(one[name] for one in sets.values()) for name in _BETAS}
            inner = place.copies[level + 1 :]
            in_series = [one for one in inner if self.side.order(one.group) == 1]
            for struck, taken in sets.items():
                key = (source.name, struck, *(one.channel for one in in_series))
                is_enough = len(struck) >= self.side.order(group)
                decisive = is_enough and self.side.follows(group.members[0], source)
                if key not in copy.causes:
                    dates = reveals
                    if source is component:
                        shift = place.shift_with([*place.copies[:level], *in_series])
                        turns = [shift.moved(holder, i, group.n) for i in struck]
                        dates = self._reveals_of_any(component, turns)
                        wait = shift.hours + hours_to_wait(group, struck[0])
                        dates = dates.later(wait + component.test_duration, self.period)
                    copy.causes[key] = self._leaf(component, taken, dates, common=True)
                    if decisive:
                        copy.decisive.append(copy.causes[key])
                if not decisive:
                    shared.append(copy.causes[key])
        leaf = self._leaf(component, left, reveals, common=source is not component)
        return _Failures(leaf, NumericGate(1, [leaf, *shared]) if shared else leaf)

    def _reveals_of_any(self, component: NumericComponent, turns: Sequence[Shift]) -> Reveals:
        """What reveals a cause: a test of any of its channels, or the first one's overhaul."""
        overhaul = dates_of(component, "mission_time", turns[0].overhaul, self.period)
        return reveals_of(component, {turn.tests for turn in turns}, overhaul, self.period)

    def _shares_causes(self, group: NumericGroup) -> bool:
        """Whether a group's betas apply: always with redundancy, or else only for full credit."""
        if group.n == 1:
            return False
        if any(map(self.side.is_redundant, everything_in(group))):
            return True
        return self.full_credit and group.name not in self.inner

    def _listed_cause(
        self, group: NumericGroup, members: Sequence[Tree], place: _Place
    ) -> list[Tree]:
        """The common cause of listed members, if any, as a component that stands for them all."""
        if not any(getattr(group, name) for name in _BETAS):
            return []
        components = components_in(group)
        values: dict[str, Any] = {
            rate: getattr(group, beta) * self.side.mean_rate(group, rate)
            for rate, beta in BETA_OF.items()
        }
        values["mrt"] = max(one.mrt for one in components)
        values["mttr"] = max(one.time_detected for one in components)
        if self.side.spurious:
            values["on_detected"] = "trip"
        elif all(one.stops_plant for one in components):
            values["on_detected"] = "shutdown"
        channels = [[self.tested[one] for one in leaves(m) if one in self.tested] for m in members]
        channels = [channel for channel in channels if channel]
        count = self.side.deciding(group)
        reveals = Reveals(frozenset(), frozenset(), frozenset())
        if len(channels) >= count:
            values |= _tests_of_cause(components, channels, count)
            reveals = self._reveals_of_cause(channels, count, values["mission_time"], place)
            wait = place.shift_with(place.copies[:-1]).hours
            reveals = reveals.later(
                wait + max(one.test_duration for one in components), self.period
            )
        cause = NumericComponent(**values)
        return [self._with_outer_causes(group, cause, reveals, place).with_causes]

    def _reveals_of_cause(
        self, channels: Sequence[list[Tested]], count: int, mission_time: Fraction, place: _Place
    ) -> Reveals:
        """What reveals a cause of listed members: the tests of the `count` that wait longest."""
        share = place.shift_with(place.copies[:-1]).overhaul
        overhauled = NumericComponent(mission_time=mission_time)
        overhaul = dates_of(overhauled, "mission_time", share, self.period)
        strokes = [{one.reveals.stroke for one in channel} for channel in channels]
        proofs = [{one.reveals.proof for one in channel} for channel in channels]
        return Reveals(
            least_revealing(strokes, count, overhaul, self.period),
            least_revealing(proofs, count, overhaul, self.period),
            overhaul,
        )


def _sets_struck(
    copy: _Copy, holder: Plant, left: Mapping[str, Fraction]
) -> dict[tuple[int, ...], dict[str, Fraction]]:
    """The sets of channels that fail together with one, each with what it takes of `left`."""
    group, sets = copy.group, {}
    for size in range(2, group.n + 1) if group.set_shares else [group.n]:
        taken = {}
        for name in _BETAS:
            if name in holder.by_factors:
                taken[name] = left[name] * group.set_shares[size - 1]
            else:
                taken[name] = left[name] * getattr(holder, name) if size == group.n else ZERO
        for struck in combinations(range(group.n), size):
            if copy.channel in struck and any(taken.values()):
                sets[struck] = taken
    return sets


def _tests_of_cause(
    components: Sequence[NumericComponent], channels: Sequence[list[Tested]], count: int
) -> dict[str, Fraction]:
    """The worst coverages and mission time, and the mean of the `count` longest intervals."""
    tested = [component for component in components if component.tau]
    values = {"mission_time": max(component.mission_time for component in tested)}
    for name in "ptc", "pst_coverage":
        values[name] = min(getattr(component, name) for component in tested)
    for name in "tau", "pst_interval":
        slowest = sorted(max(getattr(one.component, name) for one in each) for each in channels)
        values[name] = sum(slowest[-count:]) / Fraction(count)
    return values
