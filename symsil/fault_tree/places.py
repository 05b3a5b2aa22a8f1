"""Where an item stands while a fault tree is built: in which copies, and at which phase."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import sympy as sp

from symsil.fault_tree.calendar import Phase
from symsil.fault_tree.events import Event, Node
from symsil.records.resolved import ResolvedComponent, ResolvedGroup
from symsil.resolve.turns import wait_before


@dataclass(frozen=True)
class Copy:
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
class Place:
    """Where an item stands."""

    suffix: str = ""
    """Its numbers among the copies, which follow its name in a label."""
    phase: Phase = field(default_factory=Phase)
    """The shift by the staggering of listed members."""
    copies: tuple[Copy, ...] = ()
    """The copies that it lies in, the outermost first."""
    made: dict[ResolvedComponent | ResolvedGroup, Node] = field(default_factory=dict)
    """Within one copy, an item that is named twice is one node."""

    def phase_with(self, copies: Sequence[Copy]) -> Phase:
        """The phase with the staggering of these copies added."""
        phase = self.phase
        for copy in copies:
            phase = shifted(phase, copy.group, copy.channel)
        return phase


def shifted(phase: Phase, group: ResolvedGroup, channel: int) -> Phase:
    """The phase of one channel of a group: later by its turn, where the group is staggered."""
    share = sp.Rational(channel, group.n)
    testing, replacement = phase.testing, phase.replacement
    if group.options["testing"] == "staggered":
        testing += share
    if group.options["replacement"] == "staggered":
        replacement += share
    return Phase(testing, replacement, phase.wait + wait_before(group, channel))
