"""A system of identical channels, seen through its symmetry: one channel stands for all."""

from dataclasses import dataclass

import sympy as sp

from symsil.fault_tree.calendar import Calendar
from symsil.fault_tree.events import Modes, System, events_under
from symsil.model.voting import Voting


@dataclass(frozen=True)
class Symmetric:
    """Channels of which `order` must fail, in series with the common-cause event."""

    channels: int
    order: int
    own: Modes
    shared: Modes
    calendar: Calendar
    mrt: sp.Expr
    mttr: sp.Expr


def symmetric_view(system: System, voting: Voting, spurious: bool) -> Symmetric:
    first, *_, last = events_under(system.top) * 2
    shared = last.modes if last.common else Modes()
    order = voting.order(spurious)
    return Symmetric(voting.n, order, first.modes, shared, first.calendar, first.mrt, first.mttr)
