"""A system of identical channels, seen through its symmetry: one channel stands for all."""

from dataclasses import dataclass

import sympy as sp

from symsil.fault_tree.calendar import Calendar
from symsil.fault_tree.events import FaultTree, Modes, events_under
from symsil.model.voting import Voting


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


def identical_channels(fault_tree: FaultTree, voting: Voting, spurious: bool) -> IdenticalChannels:
    first, *_, last = events_under(fault_tree.top) * 2
    shared = last.modes if last.common else Modes()
    order = voting.order(spurious)
    return IdenticalChannels(
        voting.n, order, first.modes, shared, first.calendar, first.mrt, first.mttr
    )
