"""From a case to events and gates: copies are made, and common causes split off."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache

import sympy as sp

from symsil.formula import Clock, Condition, Part, Process, Vote
from symsil.model.calendar import Calendar, Inspection, Phase
from symsil.model.case import Case, nodes_of
from symsil.model.events import Event, Exposure, Gate, Modes, Node, System, single_points

_BETA_OF = {"lambda_du": "beta", "lambda_dd": "beta_d", "lambda_s": "beta_s", "lambda_su": "beta_s"}
_MAX_UNDER_ONE_ROOT = 8
"""A product of more rates could underflow before its root is taken."""


@lru_cache(maxsize=8)
def build_system(case: Case, credit_without_redundancy: bool) -> System:
    """The side of the model that the case's measure looks at."""
    if isinstance(case.model, Process):
        return System(Gate("", "", 1, ()), {}, {}, (), case.sample)
    builder = _Builder(case, credit_without_redundancy)
    top = builder.node(case.model, _Place())
    alone = single_points(top) if case.measure.spurious else set()
    for event, fill in builder.fillers:
        # A safe failure that trips the function by itself does not stay hidden.
        fill(event not in alone)

    def sample(expr: sp.Expr) -> Fraction:
        return case.sample(sp.S(expr).xreplace(builder.definitions))

    return System(top, builder.definitions, builder.meanings, tuple(builder.conditions), sample)


@dataclass(frozen=True)
class _Place:
    """Where a copy stands."""

    suffix: str = ""
    phase: Phase = field(default_factory=Phase)
    copier: Vote | None = None
    channel: int = 0
    made: dict[Part | Vote, Node] = field(default_factory=dict)
    """Within one copy, an item that is named twice is one node."""
    causes: dict[Part, Event] = field(default_factory=dict)
    """Shared by all copies."""
    outer_suffix: str = ""

    def shifted(self, group: Vote, channel: int) -> "_Place":
        share = sp.Rational(channel, group.n)
        shifts = [share * int(group.options[name] == "staggered") for name in Phase._fields]
        return replace(self, phase=Phase(*map(sp.Add, self.phase, shifts)))


class _Builder:
    def __init__(self, case: Case, credit_without_redundancy: bool) -> None:
        self.case, self.spurious = case, case.measure.spurious
        self.credit = credit_without_redundancy
        self.fillers: list[tuple[Event, Callable[[bool], None]]] = []
        self.definitions: dict[sp.Expr, sp.Expr] = {}
        self.meanings: dict[sp.Expr, str] = {}
        self.conditions: list[Condition] = []

    def node(self, item: Part | Vote, place: _Place) -> Node:
        if item not in place.made:
            if isinstance(item, Part):
                place.made[item] = self.component(item, place)
            else:
                place.made[item] = (self.copied if item.copies else self.listed)(item, place)
        return place.made[item]

    def gate(self, group: Vote, place: _Place, members: list[Node], causes: list[Event]) -> Node:
        label = group.name + place.suffix
        vote = Gate(label, group.key, group.order(self.spurious), tuple(members), group.series)
        return Gate(label, group.key, 1, (vote, *causes)) if causes else vote

    def copied(self, group: Vote, place: _Place) -> Node:
        outer = place.shifted(place.copier, place.channel) if place.copier else place
        causes: dict[Part, Event] = {}
        members = [
            self.node(
                group.members[0],
                _Place(
                    f"{place.suffix} {i + 1}" * (group.n > 1) or place.suffix,
                    outer.phase,
                    group,
                    i,
                    causes=causes,
                    outer_suffix=place.suffix,
                ),
            )
            for i in range(group.n)
        ]
        return self.gate(
            group, place, members, list(causes.values()) * is_channel(group.members[0])
        )

    def rates(self, part: Part) -> dict[str, sp.Expr]:
        """The part's rates on this side of the model."""
        names = ["lambda_s", "lambda_su"] if self.spurious else ["lambda_du"]
        if (part.options["on_detected"] == "trip") == self.spurious:
            names.insert(1, "lambda_dd")
        return {name: part.inputs.get(name, sp.S.Zero) for name in names}

    def modes(self, rates: Mapping[str, sp.Expr], hides: bool, stops_plant: bool) -> Modes:
        waiting = "lambda_su" if hides and self.spurious else "lambda_du"
        hidden = rates.get(waiting, sp.S.Zero)
        detected = tuple(rate for name, rate in rates.items() if name != waiting and rate != 0)
        stops_plant = stops_plant and self.case.measure.name == "pfh"
        return Modes(hidden, detected, sp.Add(hidden, *detected * (not stops_plant)))

    def component(self, part: Part, place: _Place) -> Node:
        copier, rates = place.copier, self.rates(part)
        splits = copier is not None and copier.n > 1
        if copier and splits and copier.order(self.spurious) == 1 and not self.credit:
            splits = not is_channel(copier.members[0])
        betas = {n: part.inputs.get(_BETA_OF[n], sp.S.Zero) if splits else sp.S.Zero for n in rates}
        event = Event(part.name + place.suffix, part.key, part.name)
        self.furnish(event, part, place, {n: (1 - betas[n]) * rate for n, rate in rates.items()})
        shared = {name: betas[name] * rate for name, rate in rates.items()}
        if copier is None or all(rate == 0 for rate in shared.values()):
            return event
        if part not in place.causes:
            label = f"CCF of {part.name}{place.outer_suffix}" if part.key else "CCF"
            place.causes[part] = Event(label, part.key, part.name, common=True)
            self.furnish(place.causes[part], part, place, shared)
        if is_channel(copier.members[0]):
            return event
        # The cause fails this component in every copy, which need not fail the group.
        return Gate(event.label, part.key, 1, (event, place.causes[part]))

    def furnish(
        self, event: Event, part: Part, place: _Place, rates: Mapping[str, sp.Expr]
    ) -> None:
        given = part.inputs
        event.mrt, event.mttr = given.get("mrt", sp.S.Zero), given.get("mttr", sp.S.Zero)
        event.calendar = self.calendar(part, place.copier.n if place.copier else 1)
        channel, offset = None if event.common else place.channel, given.get("offset", sp.S.Zero)
        event.exposures = tuple(
            Exposure(
                test.label,
                test.coverage,
                test.interval,
                event.calendar.clock(level, channel, place.phase, offset, event.mrt),
            )
            for level, test in enumerate(event.calendar.tests)
        )

        def fill(hides: bool) -> None:
            stops_plant = part.options["on_detected"] == "shutdown"
            event.modes = self.modes(rates, hides, stops_plant)
            event.whole = self.modes(self.rates(part), hides, stops_plant)

        self.fillers.append((event, fill))

    def calendar(self, part: Part, channels: int) -> Calendar:
        given = part.inputs
        partial, proof = given.get("pst_coverage", sp.S.Zero), given.get("ptc", sp.S.One)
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
                staggered=channels > 1 and part.options[option] == "staggered",
                overhaul=option == "replacement",
                hours=self.case.interface.constants.get(given[interval]),
            )
            for label, interval, coverage, option in kinds
            if interval in given
        )
        return Calendar(tests, channels)

    def listed(self, group: Vote, place: _Place) -> Node:
        members = [self.node(m, place.shifted(group, i)) for i, m in enumerate(group.members)]
        if all(beta == 0 for beta in group.inputs.values()):
            return self.gate(group, place, members, [])
        channels = [
            [n for n in nodes_of(member) if isinstance(n, Part)] for member in group.members
        ]
        parts = [part for channel in channels for part in channel]
        rates = {}
        for name, beta in _BETA_OF.items():
            totals = [
                sp.Add(*(self.rates(p).get(name, 0) for p in channel)) for channel in channels
            ]
            if group.inputs.get(beta, 0) != 0 and sp.S.Zero not in totals:
                mean = self.define(
                    f"lambda_G{name[7:].upper()}",
                    group,
                    geometric_mean(totals),
                    "geometric mean rate",
                )
                rates[name] = group.inputs[beta] * mean
        if not rates:
            return self.gate(group, place, members, [])
        event = Event(f"CCF of {group.name}{place.suffix}", group.key, group.name, common=True)
        for name in "mrt", "mttr":
            times = [part.inputs[name] for part in parts if name in part.inputs] or [sp.S.Zero]
            longest = self.define(
                f"{name.upper()}_C", group, _extreme(sp.Max, times), "the longest"
            )
            setattr(event, name, longest)
        tested = [[part for part in channel if "tau" in part.inputs] for channel in channels]
        if all(tested):
            event.exposures = self.shared_exposures(group, tested, place, event.mrt)

        def fill(hides: bool) -> None:
            stops_plant = all(part.options["on_detected"] == "shutdown" for part in parts)
            event.modes = event.whole = self.modes(rates, hides and all(tested), stops_plant)

        self.fillers.append((event, fill))
        return self.gate(group, place, members, [event])

    def shared_exposures(
        self, group: Vote, channels: Sequence[Sequence[Part]], place: _Place, mrt: sp.Expr
    ) -> tuple[Exposure, ...]:
        """Any channel's test reveals the cause; a channel is tested when its slowest part is."""
        parts = [part for channel in channels for part in channel]
        tests: dict[str, list[tuple[sp.Expr, Clock]]] = {"P": [], "U": [], "R": []}
        for channel in channels:
            for label, name in ("P", "pst_interval"), ("U", "tau"):
                if all(name in part.inputs for part in channel):
                    node = place.made[self.slowest(channel, name)]
                    event = node if isinstance(node, Event) else node.members[0]
                    assert isinstance(event, Event)
                    own = next(e for e in event.exposures if e.label == label)
                    tests[label].append((own.interval, Clock(own.clock.series[:1], mrt)))
        if renewed := [part for part in parts if "mission_time" in part.inputs]:
            mission = self.slowest(renewed, "mission_time").inputs["mission_time"]
            overhaul = Calendar((Inspection("R", mission, sp.S.One, overhaul=True),), 1)
            tests["R"].append((mission, overhaul.clock(0, None, place.phase, sp.S.Zero, mrt)))
        partial, proof = (
            self.define(
                label,
                group,
                _extreme(sp.Min, [p.inputs.get(name, usual) for p in parts]),
                "the lowest",
            )
            for label, name, usual in (
                ("PSTC_C", "pst_coverage", sp.S.Zero),
                ("PTC_C", "ptc", sp.S.One),
            )
        )
        exposures: list[Exposure] = []
        series = []
        for label, coverage in ("R", 1 - proof), ("U", proof - partial), ("P", partial):
            series += [one for _, clock in tests[label] for one in clock.series]
            if tests[label] and coverage != 0:
                # For methods that know one interval only: Glæsner (2017), equation 4-10.
                interval = sp.Add(*(interval for interval, _ in tests[label])) / len(tests[label])
                clock = Clock(tuple(dict.fromkeys(reversed(series))), mrt)
                exposures.insert(0, Exposure(label, coverage, interval, clock))
        return tuple(exposures)

    def slowest(self, parts: Sequence[Part], name: str) -> Part:
        chosen = max(parts, key=lambda part: self.case.sample(part.inputs[name]))
        for part in parts:
            low, high = part.inputs[name], chosen.inputs[name]
            if not (low / high).is_Number:
                complaint = f"this formula takes {low} to be at most {high}: derive it again"
                self.conditions.append(Condition(low, "at most", high, complaint))
        return chosen

    def define(self, name: str, group: Vote, value: sp.Expr, meaning: str) -> sp.Expr:
        if value.is_Atom:
            return value
        symbol = sp.Symbol(f"{name}__{group.key}")
        self.definitions[symbol], self.meanings[symbol] = value, f"{meaning} among the members"
        return symbol


def is_channel(item: Part | Vote) -> bool:
    return isinstance(item, Part) or (item.series and all(map(is_channel, item.members)))


def geometric_mean(rates: Sequence[sp.Expr]) -> sp.Expr:
    root = sp.Rational(1, len(rates))
    if len(set(rates)) == 1:
        return rates[0]
    if len(rates) > _MAX_UNDER_ONE_ROOT:
        return sp.Mul(*(rate**root for rate in rates))
    return sp.Mul(*rates) ** root


def _extreme(function: type, values: Sequence[sp.Expr]) -> sp.Expr:
    """Min or Max of values that are never negative, and for Min never above 1."""
    if function is sp.Min and sp.S.Zero in values:
        return sp.S.Zero
    neutral = sp.S.One if function is sp.Min else sp.S.Zero
    distinct = [value for value in dict.fromkeys(values) if value != neutral] or [neutral]
    return distinct[0] if len(distinct) == 1 else function(*distinct, evaluate=False)
