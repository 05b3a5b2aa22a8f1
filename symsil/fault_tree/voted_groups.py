"""Recognises a fault tree as handbooks see a function: voted groups of channels, in series.

The methods that work group by group differ in which gates they may read as a series. Each says
so with a Reading, and refuses a tree that is no series of voted groups under it.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from symsil.errors import quote
from symsil.fault_tree.events import Event, Gate, Node, events_under, nodes_under
from symsil.records.resolved import ResolvedComponent, ResolvedGroup


@dataclass(frozen=True)
class VotedGroup:
    """Channels of which `order` must fail, in series with their common causes.

    A lone component, or a series of components, is a group with one channel.
    """

    label: str
    key: str
    order: int
    """On the side of the model that the tree shows: dangerous failures, or safe ones."""
    channels: tuple[tuple[Event, ...], ...]
    """Each channel's events, which are in series."""
    causes: tuple[Event, ...] = ()
    vote: ResolvedGroup | None = None
    """The model's own vote; None for a lone channel."""

    @property
    def k(self) -> int:
        """How many channels must work."""
        return self.vote.k if self.vote else 1

    @property
    def n(self) -> int:
        """How many channels there are."""
        return len(self.channels)

    @property
    def channel_components(self) -> tuple[tuple[ResolvedComponent, ...], ...]:
        """The components of each channel. Copies of a channel have the same ones."""
        return tuple(
            tuple(event.component for event in channel if event.component)
            for channel in self.channels
        )

    @property
    def components(self) -> list[ResolvedComponent]:
        """Every component of the group, once."""
        return list(dict.fromkeys(one for channel in self.channel_components for one in channel))


@dataclass(frozen=True)
class Reading:
    """Which gates a method takes for a series."""

    within_channel: Callable[[Gate], bool]
    """Whether the gate's members may make up one channel."""
    between_groups: Callable[[Gate], bool]
    """Whether the results of the gate's members may be added up."""
    sees_causes: bool = True
    """Whether it takes the common causes from the tree, and not from the model's betas."""


def _is_written_as_series(gate: Gate) -> bool:
    """Whether the model itself calls this gate a series."""
    return gate.group is not None and gate.group.series


AS_WRITTEN = Reading(_is_written_as_series, _is_written_as_series, sees_causes=False)
"""Only what the model calls a series is one, so there is no vote within a vote."""

BY_LOGIC = Reading(lambda gate: gate.series, lambda gate: gate.order == 1)
"""A vote that any one member fails is a series too, within a channel or above the groups.

A common cause of several groups becomes a group of its own.
"""

WITH_OWN_CAUSES = Reading(
    lambda gate: gate.series, lambda gate: gate.order == 1 and not _causes_of(gate)
)
"""As BY_LOGIC, but each common cause must strike the channels of one group."""


def obstacle(top: Node, reading: Reading) -> str | None:
    """What keeps the tree from being a series of voted groups; None if it is one."""
    gates = (node for node in nodes_under(top) if isinstance(node, Gate))
    for node, uses in Counter(member for gate in gates for member in gate.members).items():
        if uses > 1 and (reading.sees_causes or not _is_cause(node)):
            return f"shared items, such as {quote(node.label)}"
    for node in _subsystems(top, reading):
        if _as_group(node, reading) is None:
            return f"a vote over redundant groups, as in {quote(node.label)}"
    return None


def voted_groups(top: Node, reading: Reading) -> list[VotedGroup]:
    """The groups in series that make up a tree in which `obstacle` finds nothing."""
    groups = []
    for node in _subsystems(top, reading):
        group = _as_group(node, reading)
        if group is None:
            raise AssertionError(f"{node.label!r} is no voted group, and was not refused")
        groups.append(group)
    return groups


def lone_channel(node: Node) -> VotedGroup:
    """An event, or a series of them, as a group with one channel."""
    return VotedGroup(node.label, node.key, 1, (tuple(events_under(node)),))


def _subsystems(node: Node, reading: Reading) -> Iterator[Node]:
    """Split a node along its series, as far as the voted groups or what stands in their place."""
    if isinstance(node, Gate) and reading.between_groups(node) and not _as_group(node, reading):
        for member in node.members:
            yield from _subsystems(member, reading)
    else:
        yield node


def _as_group(node: Node, reading: Reading) -> VotedGroup | None:
    """The node as one voted group, if it is a channel or a vote over channels."""
    if isinstance(node, Event) or _is_channel(node, reading):
        return lone_channel(node)
    causes = _causes_of(node)
    vote = node.members[0] if causes else node
    if isinstance(vote, Event) or not all(_is_channel(one, reading) for one in vote.members):
        return None
    channels = tuple(tuple(events_under(member)) for member in vote.members)
    return VotedGroup(node.label, node.key, vote.order, channels, causes, vote.group)


def _is_channel(node: Node, reading: Reading) -> bool:
    """Whether the node is an event, or events in series."""
    if isinstance(node, Event):
        return True
    return reading.within_channel(node) and all(_is_channel(one, reading) for one in node.members)


def _is_cause(node: Node) -> bool:
    """Whether the node is a common cause."""
    return isinstance(node, Event) and node.common


def _causes_of(gate: Gate) -> tuple[Event, ...]:
    """The common causes that a gate puts in series with its first member."""
    return tuple(one for one in gate.members if isinstance(one, Event) and one.common)
