"""From a case to events and gates: copies are made, and common causes split off."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, lru_cache

import sympy as sp

from symsil.fault_tree.calendar import Calendar, Inspection, Phase
from symsil.fault_tree.events import (
    Event,
    Exposure,
    FaultTree,
    Gate,
    Modes,
    Node,
    events_under,
    single_points,
)
from symsil.fault_tree.listed_causes import ListedCauses
from symsil.quantities.names import own_name
from symsil.quantities.parameters import BETA_OF, input_of
from symsil.records.resolved import ResolvedChain, ResolvedComponent, ResolvedGroup, nodes_of
from symsil.resolve.case import Case

Rates = Mapping[str, sp.Expr]


@lru_cache(maxsize=8)
def build_fault_tree(
    case: Case, credit_without_redundancy: bool, as_published: bool = False
) -> FaultTree:
    """The side of the model that the case's measure looks at.

    With `as_published`, listed members share a cause as the published methods' sources have it.
    """
    if isinstance(case.model, ResolvedChain):
        return FaultTree(Gate("", "", 1, ()), {}, {}, (), case.sample)
    builder = _Builder(case, credit_without_redundancy, as_published)
    top = builder.node(case.model, _Place())
    alone = single_points(top) if case.measure.spurious else set()
    for event, failures in builder.failures.items():
        # A safe failure that trips the function by itself does not stay hidden.
        hides = event not in alone and bool(event.exposures)
        event.modes = builder.modes(failures.own, hides, failures.stops_plant)
        event.whole = builder.modes(failures.whole, hides, failures.stops_plant)
    listed = builder.listed_causes

    def sample(expr: sp.Expr) -> Fraction:
        names = sp.S(expr).free_symbols & listed.definitions.keys()
        return case.sample(sp.S(expr).xreplace({name: defined(name) for name in names}))

    @cache
    def defined(name: sp.Symbol) -> sp.Expr:
        return sp.Rational(sample(listed.definitions[name]))

    conditions = tuple(dict.fromkeys(listed.conditions))
    return FaultTree(top, listed.definitions, listed.meanings, conditions, sample)


@dataclass(frozen=True)
class _Failures:
    """An event's rates, which become its modes once the whole tree is known."""

    own: Rates
    whole: Rates
    stops_plant: bool


@dataclass(frozen=True)
class _Copy:
    """One copy within a group of copies."""

    group: ResolvedGroup
    channel: int
    suffix: str
    """Tells the group itself from its twins, where an outer group copies it."""
    causes: dict[tuple[object, ...], Event]
    """The group's common causes, which all its copies share."""
    decisive: list[Event]
    """Those of them that fail the whole group."""


@dataclass(frozen=True)
class _Place:
    """Where an item stands."""

    suffix: str = ""
    phase: Phase = field(default_factory=Phase)
    """The shift by the staggering of listed members."""
    copies: tuple[_Copy, ...] = ()
    """The copies that it lies in, the outermost first."""
    made: dict[ResolvedComponent | ResolvedGroup, Node] = field(default_factory=dict)
    """Within one copy, an item that is named twice is one node."""

    def phase_with(self, copies: Sequence[_Copy]) -> Phase:
        """The phase with the staggering of these copies added."""
        phase = self.phase
        for copy in copies:
            phase = _shifted(phase, copy.group, copy.channel)
        return phase


def _shifted(phase: Phase, group: ResolvedGroup, channel: int) -> Phase:
    share = sp.Rational(channel, group.n)
    testing, replacement = phase
    if group.options["testing"] == "staggered":
        testing += share
    if group.options["replacement"] == "staggered":
        replacement += share
    return Phase(testing, replacement)


class _Builder:
    def __init__(self, case: Case, credit_without_redundancy: bool, as_published: bool) -> None:
        self.case, self.spurious = case, case.measure.spurious
        self.credit = credit_without_redundancy
        self.failures: dict[Event, _Failures] = {}
        self.listed_causes = ListedCauses(
            self.spurious, as_published, self.rates, case.sample, self.own_symbol
        )
        self.under_redundancy: set[ResolvedComponent | ResolvedGroup] = set()
        for item in reversed(nodes_of(case.model)):
            if isinstance(item, ResolvedGroup) and (
                self.is_redundant(item) or item in self.under_redundancy
            ):
                self.under_redundancy.update(item.members)

    def own_symbol(self, name: str) -> sp.Symbol:
        return sp.Symbol(own_name(name, self.case.interface.catalog))

    def is_redundant(self, group: ResolvedGroup) -> bool:
        return group.order(self.spurious) > 1

    def node(self, item: ResolvedComponent | ResolvedGroup, place: _Place) -> Node:
        if item not in place.made:
            if isinstance(item, ResolvedComponent):
                place.made[item] = self.component(item, place)
            else:
                place.made[item] = (self.copied if item.copies else self.listed)(item, place)
        return place.made[item]

    def gate(
        self, group: ResolvedGroup, place: _Place, members: list[Node], causes: Sequence[Node]
    ) -> Node:
        label = group.name + place.suffix
        # Within a redundant vote, a vote that any one member fails is a series like any other.
        inner_series = group in self.under_redundancy and not self.is_redundant(group)
        order, series = group.order(self.spurious), group.series or inner_series
        vote = Gate(label, group.key, order, tuple(members), series)
        return Gate(label, group.key, 1, (vote, *causes), inner_series) if causes else vote

    def copied(self, group: ResolvedGroup, place: _Place) -> Node:
        causes: dict[tuple[object, ...], Event] = {}
        decisive: list[Event] = []
        members = []
        for channel in range(group.n):
            copy = _Copy(group, channel, place.suffix, causes, decisive)
            suffix = f"{place.suffix} {channel + 1}" if group.n > 1 else place.suffix
            inner = _Place(suffix, place.phase, (*place.copies, copy))
            members.append(self.node(group.members[0], inner))
        return self.gate(group, place, members, decisive)

    def rates(self, part: ResolvedComponent) -> dict[str, sp.Expr]:
        """The part's rates on this side of the model."""
        names = ["lambda_s", "lambda_su"] if self.spurious else ["lambda_du"]
        if (part.options["on_detected"] == "trip") == self.spurious:
            names.insert(1, "lambda_dd")
        return {name: part.inputs.get(name, sp.S.Zero) for name in names}

    def modes(self, rates: Rates, hides: bool, stops_plant: bool) -> Modes:
        waiting = "lambda_su" if hides and self.spurious else "lambda_du"
        hidden = rates.get(waiting, sp.S.Zero)
        detected = tuple(rate for name, rate in rates.items() if name != waiting and rate != 0)
        # Only pfh leaves out the entries that stop the plant.
        stops_plant = stops_plant and bool(detected) and self.case.measure.name == "pfh"
        return Modes(hidden, detected, stops_plant)

    def component(self, part: ResolvedComponent, place: _Place) -> Node:
        event = Event(part.name + place.suffix, part.key, part.name)
        nearest = place.copies[-1] if place.copies else None
        calendar = self.calendar(part, nearest.group.n if nearest else 1, part.options)
        phase = place.phase_with(place.copies[:-1])
        _furnish(event, part, calendar, nearest.channel if nearest else 0, phase)
        rates = self.rates(part)
        failures = _Failures(rates, rates, part.options["on_detected"] == "shutdown")
        return self.with_shared_causes(event, part, place, failures)

    def with_shared_causes(
        self,
        event: Event,
        source: ResolvedComponent | ResolvedGroup,
        place: _Place,
        failures: _Failures,
    ) -> Node:
        """Let each group that copies an event take its share of the rates, the outermost first.

        `source` is the event's component, or the listed vote whose common cause it is.
        """
        left, causes = dict(failures.own), []
        for level, copy in enumerate(place.copies):
            if not self.splits(copy.group):
                continue
            nearest = isinstance(source, ResolvedComponent) and copy is place.copies[-1]
            betas = source.inputs if nearest else copy.group.inputs
            shared = {name: betas.get(BETA_OF[name], 0) * rate for name, rate in left.items()}
            left = {name: (1 - betas.get(BETA_OF[name], 0)) * rate for name, rate in left.items()}
            if all(rate == 0 for rate in shared.values()):
                continue
            # The copies of an inner noon are parts of a series, so each has a cause of its own.
            apart = [one for one in place.copies[level + 1 :] if not self.is_redundant(one.group)]
            identity = (source, *(one.channel for one in apart))
            decisive = self.fails_with(copy.group.members[0], source)
            if identity not in copy.causes:
                cause = copy.causes[identity] = self.shared_cause(
                    event, source, place, level, apart
                )
                self.failures[cause] = replace(failures, own=shared)
                if decisive:
                    copy.decisive.append(cause)
            if not decisive:
                # The cause fails this item in every copy, which need not fail the group.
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
        place: _Place,
        level: int,
        apart: Sequence[_Copy],
    ) -> Event:
        """The cause that fails the source in every copy of the group at this level."""
        copy = place.copies[level]
        group, position = (
            copy.group,
            "".join(f" {one.channel + 1}" for one in apart if one.group.n > 1),
        )
        if isinstance(source, ResolvedComponent) and copy is place.copies[-1]:
            label = f"CCF of {source.name}{copy.suffix}" if source.key else "CCF"
            cause, options = Event(label, source.key, source.name, common=True), source.options
        else:
            item = f"{source.name} across {group.name}"
            label = f"CCF of {source.name}{position} across {group.name}{copy.suffix}"
            cause, options = Event(label, f"{source.key}_{group.key}", item, True), group.options
        if isinstance(source, ResolvedComponent):
            phase = place.phase_with([*place.copies[:level], *apart])
            _furnish(cause, source, self.calendar(source, group.n, options), None, phase)
        else:
            cause.mrt, cause.mttr, cause.exposures = event.mrt, event.mttr, event.exposures
        return cause

    def calendar(
        self, part: ResolvedComponent, channels: int, options: Mapping[str, str]
    ) -> Calendar:
        given = part.inputs
        partial, proof = input_of(given, "pst_coverage"), input_of(given, "ptc")
        kinds = (
            ("P", "pst_interval", partial, "testing"),
            ("U", "tau", proof - partial, "testing"),
            ("R", "mission_time", 1 - proof, "replacement"),
        )
        tests = tuple(
            Inspection(
                label,
                given[interval],
                coverage,
                staggered=channels > 1 and options[option] == "staggered",
                overhaul=option == "replacement",
                hours=self.case.interface.constants.get(given[interval]),
            )
            for label, interval, coverage, option in kinds
            if interval in given
        )
        return Calendar(tests, channels)

    def listed(self, group: ResolvedGroup, place: _Place) -> Node:
        members = [
            self.node(member, replace(place, phase=_shifted(place.phase, group, channel)))
            for channel, member in enumerate(group.members)
        ]
        causes = self.listed_causes
        rates = causes.rates(group)
        if not rates:
            return self.gate(group, place, members, [])
        parts = [item for item in nodes_of(group) if isinstance(item, ResolvedComponent)]
        event = Event(f"CCF of {group.name}{place.suffix}", group.key, group.name, common=True)
        event.mrt = causes.repair_time("mrt", group, parts)
        event.mttr = causes.repair_time("mttr", group, parts)
        channels = [[one for one in events_under(member) if not one.common] for member in members]
        overhaul_phase = place.phase_with(place.copies[:-1]).replacement
        event.exposures = causes.exposures(group, channels, parts, overhaul_phase, event.mrt)
        stops_plant = all(part.options["on_detected"] == "shutdown" for part in parts)
        cause = self.with_shared_causes(event, group, place, _Failures(rates, rates, stops_plant))
        return self.gate(group, place, members, [cause])


def _furnish(
    event: Event, part: ResolvedComponent, calendar: Calendar, channel: int | None, phase: Phase
) -> None:
    """Give an event the repair times and tests of a part. `channel` None is a common cause."""
    given = part.inputs
    event.mrt, event.mttr = given.get("mrt", sp.S.Zero), given.get("mttr", sp.S.Zero)
    event.calendar = calendar
    event.exposures = tuple(
        Exposure(
            test.label,
            test.coverage,
            test.interval,
            calendar.clock(level, channel, phase, given.get("offset", sp.S.Zero), event.mrt),
        )
        for level, test in enumerate(calendar.tests)
    )
