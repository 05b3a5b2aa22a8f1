"""How much each subsystem and each minimal cut set contributes."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import sympy as sp

from symsil.algebra.averages.cut_set_sums import CutSetSums
from symsil.algebra.boolean.cut_sets import count_cut_sets, cut_sets
from symsil.algebra.derivation import Derivation
from symsil.algebra.polynomial import TooLong
from symsil.codegen.calculator import as_floats, load
from symsil.errors import SymsilError
from symsil.evaluation.computing import compute, function_for
from symsil.fault_tree.events import Event, Exposure, Gate, Modes, Standing, events_under
from symsil.methods import METHODS
from symsil.quantities.size_limits import MAX_WEIGHED_SETS
from symsil.records.resolved import ResolvedGroup, nodes_of
from symsil.records.schedule import Clock, TestSchedule
from symsil.resolve.case import NumericCase

UNDER_TEST = "channels under test"


@dataclass(frozen=True)
class Subsystem:
    """What one member of the top series, such as the sensors, contributes to the result.

    Attributes:
        name: The group's or the component's name.
        value: Its own pfd, or its own pfh or str per hour.
        share: Its value over the sum for all subsystems, from 0 to 1.
    """

    name: str
    value: float
    share: float


@dataclass(frozen=True)
class CutSet:
    """What one minimal cut set contributes to the result, as a term of `simplified`.

    Attributes:
        members: The names of the failures that together fail the function.
        value: Its mean probability, or for pfh and str its rate per hour.
        share: Its value over the sum for all cut sets, from 0 to 1.
        correction_factor: Its value over what averaging each member first would give.
    """

    members: tuple[str, ...]
    value: float
    share: float
    correction_factor: float


def subsystem_shares(numeric_case: NumericCase, method: str) -> list[Subsystem]:
    """Evaluate each member of the top series on its own. Any other top is one subsystem."""
    case = numeric_case.case
    fault_tree = METHODS[method].fault_tree(case)
    top = fault_tree.top
    is_series = isinstance(case.model, ResolvedGroup) and case.model.series
    members = top.members if is_series and isinstance(top, Gate) else (top,)
    # The published methods read the model, and the others its fault tree.
    items = {item.name: item for item in nodes_of(case.model)}
    values = []
    for member in members:
        alone = replace(case, model=items[member.label]) if len(members) > 1 else case
        function = function_for(alone, replace(fault_tree, top=member), method, lean=True)
        given = {a.name: numeric_case.values[a.name] for a in function.arguments}
        values.append(float(load(function)(**as_floats(given))))
    total = sum(values) or 1
    return [
        Subsystem(member.label, value, value / total)
        for member, value in zip(members, values, strict=True)
    ]


def cut_set_shares(numeric_case: NumericCase, averaged_first: bool) -> list[CutSet]:
    """Evaluate each minimal cut set as `simplified` does, and list the largest first.

    With `averaged_first`, each member is averaged before the product is taken, as `fta` does.
    """
    case = numeric_case.case
    fault_tree = METHODS["simplified"].fault_tree(case)
    if (count := count_cut_sets(fault_tree.top)) > MAX_WEIGHED_SETS:
        raise SymsilError(
            f"there are {float(count):.3g} minimal cut sets, past the limit of "
            f"{MAX_WEIGHED_SETS:,} for their shares: ask for those of a subsystem"
        )

    def number(expr: sp.Expr) -> sp.Rational:
        return sp.Rational(fault_tree.sample(expr))

    numeric = {event: _in_numbers(event, number) for event in events_under(fault_tree.top)}
    sums = CutSetSums(Derivation(), fault_tree.sample, averaged_first)
    rates = case.measure.name != "pfd"
    found = []
    for events in cut_sets(fault_tree.top):
        try:
            mean, apart = map(float, sums.listed(tuple(map(numeric.__getitem__, events)), rates))
        except TooLong:
            raise SymsilError(
                "the calendars of a cut set repeat together past the size limit: round the "
                "intervals to multiples of a common step"
            ) from None
        members = tuple(event.label for event in events)
        found.append(CutSet(members, mean, 0, mean / apart if apart else 1))
    if any(event.outage for event in numeric) and not averaged_first:
        # A test is no failure, so what it adds to all the cut sets is listed apart.
        rest = float(compute(numeric_case, "simplified")) - sum(one.value for one in found)
        found.append(CutSet((UNDER_TEST,), max(rest, 0), 0, 1))
    total = sum(one.value for one in found) or 1
    return sorted(
        (replace(one, share=one.value / total) for one in found), key=lambda one: -one.value
    )


def _in_numbers(event: Event, number: Callable[[sp.Expr], sp.Rational]) -> Event:
    """The event with a number for each of its rates and times."""

    def clock(of: Clock) -> Clock:
        return Clock(
            tuple(TestSchedule(*map(number, schedule)) for schedule in of.series), number(of.delay)
        )

    modes = event.modes
    standing = tuple(Standing(*map(number, one)) for one in modes.standing)
    return replace(
        event,
        modes=Modes(
            number(modes.hidden), tuple(map(number, modes.detected)), modes.stops_plant, standing
        ),
        exposures=tuple(
            Exposure(e.label, number(e.coverage), number(e.interval), clock(e.clock))
            for e in event.exposures
        ),
        mrt=number(event.mrt),
        mttr=number(event.mttr),
    )
