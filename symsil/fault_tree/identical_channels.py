"""A voting of identical channels, seen through its symmetry: one channel stands for all."""

from dataclasses import dataclass

import sympy as sp

from symsil.fault_tree.calendar import Calendar
from symsil.fault_tree.events import FaultTree, Modes, events_under
from symsil.resolve.case import Case


@dataclass(frozen=True)
class IdenticalChannels:
    """Channels of which `order` must fail, in series with the common-cause event."""

    channels: int
    order: int
    own: Modes
    shared: Modes
    calendar: Calendar
    mrt: sp.Expr
    mttr: sp.Expr


def identical_channels(
    case: Case, fault_tree: FaultTree, but_for_outages: bool = False
) -> IdenticalChannels | None:
    """The case as identical channels; None unless its model is a plain voting.

    Tests that take time make it none, unless the caller accounts for those outages by itself.
    """
    voting = case.plain_voting
    if voting is None:
        return None
    events = events_under(fault_tree.top)
    waits = {event.outage.wait for event in events if event.outage}
    if len(waits) > 1 or (waits and not but_for_outages):
        return None
    channel, last = events[0], events[-1]
    return IdenticalChannels(
        channels=voting.n,
        order=voting.order(case.measure.spurious),
        own=channel.modes,
        shared=last.modes if last.common else Modes(),
        calendar=channel.calendar,
        mrt=channel.mrt,
        mttr=channel.mttr,
    )
