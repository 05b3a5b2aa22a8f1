"""From a case to events and gates: copies are made, and common causes split off."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, lru_cache

import sympy as sp

from symsil.fault_tree.cause_shares import CauseShares, Rates, sets_with
from symsil.fault_tree.component_tests import calendar_of, give_tests, restoration_time
from symsil.fault_tree.events import (
    Event,
    FaultTree,
    Gate,
    Modes,
    Node,
    Standing,
    events_under,
    single_points,
)
from symsil.fault_tree.listed_causes import ListedCauses
from symsil.fault_tree.places import Copy, Place, shifted
from symsil.quantities.names import own_name
from symsil.quantities.parameters import CERTIFICATE, input_of
from symsil.records.expressions import largest
from symsil.records.resolved import ResolvedChain, ResolvedComponent, ResolvedGroup, nodes_of
from symsil.resolve.case import Case
from symsil.resolve.switch_over import with_plain_votes
from symsil.resolve.turns import wait_before


@lru_cache(maxsize=8)
def build_fault_tree(
    case: Case, credit_without_redundancy: bool, as_published: bool = False
) -> FaultTree:
    """Build the fault tree of the side that the case's measure looks at: dangerous, or safe.

    With `credit_without_redundancy`, beta splits the rates of copies even where one failure is
    enough. With `as_published`, listed members share a cause as the published methods' sources have
    it, and a diagnostic voting is left as a plain one, for the method to give its own formula.
    """
    if isinstance(case.model, ResolvedChain):
        return FaultTree(Gate("", "", 1, ()), {}, {}, (), case.sample)
    if not as_published:
        case = replace(case, model=with_plain_votes(case.model, case.measure.spurious))
    assert not isinstance(case.model, ResolvedChain)
    builder = _Builder(case, credit_without_redundancy, as_published)
    top = builder.node(case.model, Place())
    alone = single_points(top) if case.measure.spurious else set()
    for event, failures in builder.failures.items():
        # A safe failure that trips the function by itself does not stay hidden.
        hides = event not in alone and bool(event.exposures)
        event.modes = builder.modes(failures.own, hides, failures.stops_plant)
        event.whole = builder.modes(failures.whole, hides, failures.stops_plant)
    listed, shares = builder.listed_causes, builder.shares
    definitions = {**shares.definitions, **listed.definitions}

    def sample(expr: sp.Expr) -> Fraction:
        names = sp.S(expr).free_symbols & definitions.keys()
        return case.sample(sp.S(expr).xreplace({name: defined(name) for name in names}))

    @cache
    def defined(name: sp.Symbol) -> sp.Expr:
        return sp.Rational(sample(definitions[name]))

    conditions = tuple(dict.fromkeys(listed.conditions))
    return FaultTree(top, definitions, shares.meanings | listed.meanings, conditions, sample)


@dataclass(frozen=True)
class _Failures:
    """An event's rates, which become its modes once the whole tree is known."""

    own: Rates
    whole: Rates
    stops_plant: bool


def _mark_as_partial(cause: Event, struck: tuple[int, ...]) -> None:
    """Name a common cause for the channels that it fails. Those of one size share a key."""
    cause.some_channels = struck
    cause.label += f" ({'+'.join(str(channel + 1) for channel in struck)})"
    cause.key = "_".join(filter(None, (cause.key, f"set{len(struck)}")))
    cause.item += f", {len(struck)} at once"


def _stops_plant(component: ResolvedComponent) -> bool:
    """Whether the component's detected failures stop the plant, where they defeat the function."""
    choice = component.options["on_detected"]
    return choice == "shutdown" or (choice == "trip" and "diagnostic_interval" in component.inputs)


class _Builder:
    """Walks the model from the top, and makes the events and gates of each item."""

    def __init__(self, case: Case, credit_without_redundancy: bool, as_published: bool) -> None:
        self.case, self.spurious = case, case.measure.spurious
        self.credit = credit_without_redundancy
        self.failures: dict[Event, _Failures] = {}
        self.listed_causes = ListedCauses(
            self.spurious,
            as_published,
            self.rates,
            case.sample,
            self.own_symbol,
            case.interface.in_full,
        )
        self.shares = CauseShares(self.own_symbol)
        self.under_redundancy: set[ResolvedComponent | ResolvedGroup] = set()
        for item in reversed(nodes_of(case.model)):
            if isinstance(item, ResolvedGroup) and (
                self.is_redundant(item) or item in self.under_redundancy
            ):
                self.under_redundancy.update(item.members)

    def own_symbol(self, name: str) -> sp.Symbol:
        """A symbol for one of symsil's own quantities, which is none of the user's."""
        return sp.Symbol(own_name(name, self.case.interface.catalog))

    def is_redundant(self, group: ResolvedGroup) -> bool:
        """Whether it takes more than one member to fail the group, on this side of the model."""
        return group.order(self.spurious) > 1

    def node(self, item: ResolvedComponent | ResolvedGroup, place: Place) -> Node:
        """The node of an item at this place, which is made only once."""
        if item not in place.made:
            if isinstance(item, ResolvedComponent):
                place.made[item] = self.component(item, place)
            elif item.copies:
                place.made[item] = self.copied(item, place)
            else:
                place.made[item] = self.listed(item, place)
        return place.made[item]

    def gate(
        self, group: ResolvedGroup, place: Place, members: list[Node], causes: Sequence[Node]
    ) -> Node:
        """The gate of a group's vote, in series with its common causes if it has any."""
        label = group.name + place.suffix
        # Within a redundant vote, a vote that any one member fails is a series like any other.
        inner_series = group in self.under_redundancy and not self.is_redundant(group)
        order, series = group.order(self.spurious), group.series or inner_series
        vote = Gate(label, group.key, order, tuple(members), series, group)
        if group.switched_out:
            # One channel has failed, and the other has too or is switched out.
            first, second = (
                self.node(group.switched_out, Place(f"{place.suffix} {number}"))
                for number in (1, 2)
            )
            pairs = (members[0], members[1]), (members[0], second), (first, members[1])
            vote = Gate(label, group.key, 1, tuple(Gate(label, group.key, 2, one) for one in pairs))
        return Gate(label, group.key, 1, (vote, *causes), inner_series, group) if causes else vote

    def copied(self, group: ResolvedGroup, place: Place) -> Node:
        """The node of a group of copies."""
        causes: dict[tuple[object, ...], Event] = {}
        decisive: list[Event] = []
        members = []
        for channel in range(group.n):
            copy = Copy(group, channel, place.suffix, causes, decisive)
            suffix = f"{place.suffix} {channel + 1}" if group.n > 1 else place.suffix
            inner = Place(suffix, place.phase, (*place.copies, copy))
            members.append(self.node(group.members[0], inner))
        decisive.sort(key=lambda cause: len(cause.some_channels) or group.n)
        return self.gate(group, place, members, decisive)

    def rates(self, component: ResolvedComponent) -> dict[str, sp.Expr]:
        """The component's rates on this side of the model."""
        names = ["lambda_s", "lambda_su"] if self.spurious else ["lambda_du"]
        on_this_side = (component.options["on_detected"] == "trip") == self.spurious
        if on_this_side or "diagnostic_interval" in component.inputs:
            names.insert(1, "lambda_dd")
        given = component.inputs
        rates = {name: given.get(name, sp.S.Zero) for name in names}
        rates |= {name: given[name] for name in CERTIFICATE if name in given}
        if "test_error" in given:
            rates["test_error"] = given["test_error"]
            rates["test_error_rate"] = given["test_error"] / given["tau"]
        return rates

    def modes(self, rates: Rates, hides: bool, stops_plant: bool) -> Modes:
        """Sort an event's rates into a hidden mode and detected ones.

        `hides` says whether an undetected safe failure waits for a test.
        """
        waiting = "lambda_su" if hides and self.spurious else "lambda_du"
        hidden = rates.get(waiting, sp.S.Zero)
        noticed = [name for name in rates if name.startswith("lambda_") and name != waiting]
        detected = tuple(rates[name] for name in noticed if rates[name] != 0)
        standing = [
            Standing(rates.get(probability, sp.S.Zero), rates.get(rate, sp.S.Zero))
            for probability, rate in (CERTIFICATE, ("test_error", "test_error_rate"))
        ]
        # Only pfh and mttf leave out the entries that stop the plant.
        stops_plant = stops_plant and bool(detected) and self.case.measure.name in ("pfh", "mttf")
        return Modes(hidden, detected, stops_plant, tuple(one for one in standing if one != (0, 0)))

    def component(self, component: ResolvedComponent, place: Place) -> Node:
        """The event of a component, with any common causes that do not fail a whole group."""
        event = Event(
            component.name + place.suffix, component.key, component.name, component=component
        )
        nearest = place.copies[-1] if place.copies else None
        calendar = calendar_of(
            self.case, component, nearest.group.n if nearest else 1, component.options
        )
        phase = place.phase_with(place.copies[:-1])
        if nearest:
            phase = phase._replace(wait=place.phase_with(place.copies).wait)
        give_tests(event, component, calendar, nearest.channel if nearest else 0, phase)
        rates = self.rates(component)
        failures = _Failures(rates, rates, _stops_plant(component))
        return self.with_shared_causes(event, component, place, failures)

    def with_shared_causes(
        self,
        event: Event,
        source: ResolvedComponent | ResolvedGroup,
        place: Place,
        failures: _Failures,
    ) -> Node:
        """Let each group that copies an event take its share of the rates, the outermost first.

        `source` is the event's component, or the listed vote whose common cause it is.
        """
        left, causes = failures.own, []
        for level, copy in enumerate(place.copies):
            if not self.splits(copy.group):
                continue
            nearest = isinstance(source, ResolvedComponent) and copy is place.copies[-1]
            betas = source.inputs if nearest else copy.group.inputs
            by_size = self.shares.split(copy.group, betas, left)
            left = by_size.pop(1)
            # The copies of an inner noon are in series, so each has a cause of its own.
            apart = [one for one in place.copies[level + 1 :] if not self.is_redundant(one.group)]
            for size, shared in by_size.items():
                if all(rate == 0 for rate in shared.values()):
                    continue
                is_enough = size >= copy.group.order(self.spurious)
                decisive = is_enough and self.fails_with(copy.group.members[0], source)
                for struck in sets_with(copy.channel, size, copy.group.n):
                    identity = (source, struck, *(one.channel for one in apart))
                    if identity not in copy.causes:
                        cause = self.shared_cause(event, source, place, level, apart, struck)
                        copy.causes[identity] = cause
                        self.failures[cause] = replace(failures, own=shared)
                        if decisive:
                            copy.decisive.append(cause)
                    if not decisive:
                        # The cause fails this item in those copies, which need not fail the group.
                        causes.append(copy.causes[identity])
        self.failures[event] = replace(failures, own=left)
        return Gate(event.label, event.key, 1, (event, *causes)) if causes else event

    def splits(self, group: ResolvedGroup) -> bool:
        """Whether a group of copies has common causes on this side of the model."""
        if group.n == 1:
            return False
        inside = (item for item in nodes_of(group) if isinstance(item, ResolvedGroup))
        if any(map(self.is_redundant, inside)):
            return True
        # With no redundancy at all, a common cause only lowers the result.
        return self.credit and group not in self.under_redundancy

    def fails_with(
        self, item: ResolvedComponent | ResolvedGroup, source: ResolvedComponent | ResolvedGroup
    ) -> bool:
        """Whether an item fails when all its copies of the source do."""
        failed: set[ResolvedComponent | ResolvedGroup] = {source}
        for group in nodes_of(item):
            if isinstance(group, ResolvedGroup):
                needed = 1 if group.copies else group.order(self.spurious)
                if sum(member in failed for member in group.members) >= needed:
                    failed.add(group)
        return item in failed

    def shared_cause(
        self,
        event: Event,
        source: ResolvedComponent | ResolvedGroup,
        place: Place,
        level: int,
        apart: Sequence[Copy],
        struck: tuple[int, ...],
    ) -> Event:
        """The cause that fails the source in the `struck` copies of the group at this level."""
        copy = place.copies[level]
        group = copy.group
        position = "".join(f" {one.channel + 1}" for one in apart if one.group.n > 1)
        if isinstance(source, ResolvedComponent) and copy is place.copies[-1]:
            label = f"CCF of {source.name}{copy.suffix}" if source.key else "CCF"
            cause, options = Event(label, source.key, source.name, common=True), source.options
        else:
            item = f"{source.name} across {group.name}"
            label = f"CCF of {source.name}{position} across {group.name}{copy.suffix}"
            cause, options = Event(label, f"{source.key}_{group.key}", item, True), group.options
        if len(struck) < group.n:
            _mark_as_partial(cause, struck)
        if isinstance(source, ResolvedComponent):
            phase = place.phase_with([*place.copies[:level], *apart])
            phase = phase._replace(wait=phase.wait + wait_before(group, struck[0]))
            calendar = calendar_of(self.case, source, group.n, options)
            give_tests(cause, source, calendar, cause.some_channels or None, phase)
        else:
            cause.mrt, cause.mttr, cause.exposures = event.mrt, event.mttr, event.exposures
        return cause

    def listed(self, group: ResolvedGroup, place: Place) -> Node:
        """The node of a group of listed members, with the common cause that they share."""
        members = [
            self.node(member, replace(place, phase=shifted(place.phase, group, channel)))
            for channel, member in enumerate(group.members)
        ]
        causes = self.listed_causes
        rates = causes.rates(group)
        if not rates:
            return self.gate(group, place, members, [])
        components = [item for item in nodes_of(group) if isinstance(item, ResolvedComponent)]
        event = Event(f"CCF of {group.name}{place.suffix}", group.key, group.name, common=True)
        repairs = [input_of(component.inputs, "mrt") for component in components]
        event.mrt = causes.longest("MRT", group, repairs)
        event.mttr = causes.longest("MTTR", group, list(map(restoration_time, components)))
        channels = [[one for one in events_under(member) if not one.common] for member in members]
        overhaul_phase = place.phase_with(place.copies[:-1]).replacement
        # Its repair starts when the longest of the members' tests would have ended.
        duration = largest([input_of(one.inputs, "test_duration") for one in components])
        delay = place.phase_with(place.copies[:-1]).wait + duration + event.mrt
        event.exposures = causes.exposures(group, channels, components, overhaul_phase, delay)
        stops_plant = all(map(_stops_plant, components))
        cause = self.with_shared_causes(event, group, place, _Failures(rates, rates, stops_plant))
        return self.gate(group, place, members, [cause])
