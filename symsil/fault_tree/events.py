"""The independent events whose combinations fail a function, and the gates that combine them."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from symsil.fault_tree.calendar import Calendar
from symsil.records.expressions import Definitions
from symsil.records.interface import Condition
from symsil.records.nesting import members_first
from symsil.records.resolved import ResolvedComponent, ResolvedGroup
from symsil.records.schedule import Clock, Outage, TestSchedule

Sampler = Callable[[sp.Expr], Fraction]
"""Gives the likely value of any of a model's quantities."""

STANDING = "probability of being down that does not grow with age"
"""What Q_rep stands for where it holds a standing mode."""


class Standing(NamedTuple):
    """A way to be down whose probability is the same at all times.

    A certificate's figures are one, and the errors of a proof test are another.
    """

    probability: sp.Expr
    rate: sp.Expr
    """At which it fails a sound channel."""


@dataclass(frozen=True)
class Modes:
    """The failure rates of one component, or of a common cause."""

    hidden: sp.Expr = sp.S.Zero
    """Down until a test reveals it; the tests split it by coverage."""
    detected: tuple[sp.Expr, ...] = ()
    """Each is down for MTTR."""
    stops_plant: bool = False
    """Whether the detected modes stop the plant where they defeat the function by themselves."""
    standing: tuple[Standing, ...] = ()

    @property
    def probabilities(self) -> list[sp.Expr]:
        """The probability of each standing mode that has one."""
        return [one.probability for one in self.standing if one.probability != 0]

    @property
    def unseen(self) -> sp.Expr:
        """The rate of the modes that no diagnostics detect."""
        return sp.Add(self.hidden, *(one.rate for one in self.standing))

    @property
    def total(self) -> sp.Expr:
        """The rate of all the modes."""
        return sp.Add(self.unseen, *self.detected)

    @property
    def stopping(self) -> sp.Expr:
        """The rate of the modes that can stop the plant."""
        return sp.Add(*self.detected) if self.stops_plant else sp.S.Zero

    @property
    def counted(self) -> sp.Expr:
        """The rate of the other modes, which always count in the frequency of failure."""
        return self.unseen if self.stops_plant else self.total


@dataclass(frozen=True)
class Exposure:
    """The share of a hidden rate that waits for one kind of test."""

    label: str
    coverage: sp.Expr
    interval: sp.Expr
    clock: Clock


@dataclass(eq=False)
class Event:
    """A physical component, or a common cause."""

    label: str
    key: str
    """An identifier that its copies share."""
    item: str
    """The name of the component or group that it comes from."""
    common: bool = False
    modes: Modes = field(default_factory=Modes)
    whole: Modes = field(default_factory=Modes)
    """The modes before the common-cause share is taken out."""
    exposures: tuple[Exposure, ...] = ()
    calendar: Calendar = field(default_factory=lambda: Calendar((), 1))
    mrt: sp.Expr = sp.S.Zero
    mttr: sp.Expr = sp.S.Zero
    outage: Outage | None = None
    component: ResolvedComponent | None = None
    """The component that it is, or is a copy of; None for a common cause."""
    some_channels: tuple[int, ...] = ()
    """The channels that a common cause fails, unless it fails all."""

    def tests(self, label: str) -> tuple[TestSchedule, ...]:
        """The tests that reveal a component's exposure with this label, less its overhaul."""
        [exposure] = (one for one in self.exposures if one.label == label)
        schedules = exposure.clock.series
        return schedules[:-1] if self.calendar.tests[-1].overhaul else schedules

    @property
    def repair(self) -> sp.Expr:
        """The probability of being down that does not grow with age: in repair, or standing."""
        detected = (rate * self.mttr for rate in self.modes.detected)
        return sp.Add(self.modes.hidden * self.mrt, *detected, *self.modes.probabilities)


@dataclass(frozen=True, eq=False)
class Gate:
    """A gate that has failed when at least `order` of its members have.

    A node that is a member of two gates is one and the same.
    """

    label: str
    key: str
    order: int
    members: "tuple[Node, ...]"
    series: bool = False
    """Whether it joins components in series, as opposed to voting between channels."""
    group: ResolvedGroup | None = None
    """The model's group that it stands for, if there is one."""


Node = Event | Gate


@dataclass(frozen=True)
class FaultTree:
    """One side of a model: its dangerous failures, or its safe ones."""

    top: Node
    definitions: Definitions
    meanings: dict[sp.Expr, str]
    conditions: tuple[Condition, ...]
    sample: Sampler


def nodes_under(top: Node) -> list[Node]:
    """Every node once, members before their gate."""
    return members_first(top, members_of)


def members_of(node: Node) -> tuple[Node, ...]:
    """A gate's members. An event has none."""
    return node.members if isinstance(node, Gate) else ()


def events_under(top: Node) -> list[Event]:
    """Every event under a node, once."""
    return [node for node in nodes_under(top) if isinstance(node, Event)]


def closed_nodes(nodes: Sequence[Node]) -> set[Node]:
    """The nodes that every way to their events passes through. `nodes` come from `nodes_under`.

    That holds where each gate that uses something under the node is the node, or is under it too.
    Sets of nodes are the bits of an integer.
    """
    bit = {node: 1 << place for place, node in enumerate(nodes)}
    users = dict.fromkeys(nodes, 0)
    for node in nodes:
        for member in members_of(node):
            users[member] |= bit[node]
    inside, users_of_inside = dict(bit), dict.fromkeys(nodes, 0)
    for node in nodes:
        for member in members_of(node):
            inside[node] |= inside[member]
            users_of_inside[node] |= users[member] | users_of_inside[member]
    return {node for node in nodes if not users_of_inside[node] & ~inside[node]}


def single_points(top: Node) -> set[Event]:
    """The events that fail the top on their own."""
    alone: dict[Node, set[Event]] = {}
    for node in nodes_under(top):
        if isinstance(node, Event):
            alone[node] = {node}
        else:
            failed = Counter(event for member in node.members for event in alone[member])
            alone[node] = {event for event, members in failed.items() if members >= node.order}
    return alone[top]
