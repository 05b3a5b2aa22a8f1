"""How much each subsystem and each minimal cut set contributes."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import sympy as sp

from symsil.algebra.averages.cut_set_sums import CutSetMean, CutSetSums
from symsil.algebra.boolean.cut_sets import count_cut_sets, cut_sets
from symsil.algebra.boolean.largest_sets import Weights, largest_cut_sets
from symsil.algebra.derivation import Derivation
from symsil.algebra.polynomial import TooLong
from symsil.codegen.calculator import as_floats, load
from symsil.errors import SymsilError
from symsil.evaluation.computing import compute, function_for
from symsil.fault_tree.events import Event, Exposure, Gate, Modes, Node, Standing, events_under
from symsil.methods import METHODS
from symsil.quantities.parameters import CERTIFICATE, DANGEROUS_RATES, SAFE_RATES
from symsil.quantities.size_limits import MAX_WEIGHED_SETS
from symsil.records.expressions import names_in
from symsil.records.resolved import ResolvedGroup, nodes_of
from symsil.records.schedule import Clock, TestSchedule
from symsil.resolve.case import Case, NumericCase

UNDER_TEST = "channels under test"
_LARGEST = 20
_CANDIDATES = 2 * _LARGEST
"""More are weighed than are listed, as their correction factors may change their order."""
_RATES = (*DANGEROUS_RATES, *SAFE_RATES, *CERTIFICATE)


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


@dataclass(frozen=True)
class WeighedSets:
    """The minimal cut sets, or the largest of them, and how many there are in all."""

    listed: list[CutSet]
    count: int


def subsystem_shares(numeric_case: NumericCase, method: str) -> list[Subsystem]:
    """Evaluate each member of the top series on its own. Any other top is one subsystem."""
    case = numeric_case.case
    fault_tree = METHODS[method].fault_tree(case)
    top = fault_tree.top
    is_series = isinstance(case.model, ResolvedGroup) and case.model.series
    members = top.members if is_series and isinstance(top, Gate) else (top,)
    # The published methods read the model, and the others its fault tree.
    items = {item.name: item for item in nodes_of(case.model)}
    values: dict[Node, float] = {}
    for alike in _alike(members, case):
        first = alike[0]
        alone = replace(case, model=items[first.label]) if len(members) > 1 else case
        function = function_for(alone, replace(fault_tree, top=first), method, lean=True)
        given = {a.name: numeric_case.values[a.name] for a in function.arguments}
        if len(alike) > 1:
            # One function serves them all, with an array for each of the first one's rates.
            for rates in zip(*(_own_rates(one, case).values() for one in alike), strict=True):
                if rates[0] in given:
                    given[rates[0]] = np.array([float(numeric_case.values[one]) for one in rates])
        found = np.broadcast_to(load(function)(**as_floats(given)), len(alike))
        values |= zip(alike, found.tolist(), strict=True)
    total = sum(values[member] for member in members) or 1
    return [Subsystem(one.label, values[one], values[one] / total) for one in members]


def _alike(members: Sequence[Node], case: Case) -> list[list[Node]]:
    """Sort subsystems into lists of single components that differ only in their own rates."""
    found: dict[Hashable, list[Node]] = {}
    for member in members:
        key: Hashable = member
        if isinstance(member, Event) and member.component and (own := _own_rates(member, case)):
            inputs, options = member.component.inputs, member.component.options
            shared = [(name, None if name in own else value) for name, value in inputs.items()]
            key = (tuple(shared), tuple(options.items()), member.exposures, member.outage)
        found.setdefault(key, []).append(member)
    return list(found.values())


def _own_rates(member: Node, case: Case) -> dict[str, str]:
    """For each of a component's rates that is an argument, and is used just once, its name."""
    assert isinstance(member, Event) and member.component
    inputs = member.component.inputs
    uses = Counter(name for value in inputs.values() for name in names_in(value))
    if not case.interface.derived.keys().isdisjoint(uses):
        return {}
    return {
        name: value.name for name, value in inputs.items() if name in _RATES and uses[value] == 1
    }


def cut_set_shares(numeric_case: NumericCase, averaged_first: bool) -> WeighedSets:
    """Evaluate the minimal cut sets as `simplified` does, and list the largest first.

    With `averaged_first`, each member is averaged before the product is taken, as `fta` does.
    Where there are too many, only some are evaluated: the largest by that product.
    """
    case = numeric_case.case
    fault_tree = METHODS["simplified"].fault_tree(case)
    top, count = fault_tree.top, count_cut_sets(fault_tree.top)

    @cache
    def number(expr: sp.Expr) -> sp.Rational:
        return sp.Rational(fault_tree.sample(expr))

    numeric = {event: _in_numbers(event, number) for event in events_under(top)}
    sums = CutSetSums(Derivation(), fault_tree.sample, averaged_first)
    rates = case.measure.name != "pfd"

    def mean_of(events: tuple[Event, ...], of_frequency: bool) -> CutSetMean:
        try:
            return sums.listed(events, of_frequency)
        except TooLong:
            raise SymsilError(
                "the calendars of a cut set repeat together past the size limit: round the "
                "intervals to multiples of a common step"
            ) from None

    def weighed(events: tuple[Event, ...]) -> CutSet:
        mean, apart = mean_of(tuple(map(numeric.__getitem__, events)), rates)
        return CutSet(tuple(event.label for event in events), mean, 0, mean / apart if apart else 1)

    def weights(event: Event) -> Weights:
        modes = event.modes
        others = replace(event, modes=replace(modes, detected=())) if modes.stops_plant else event
        stopping = float(modes.stopping * event.mttr), float(modes.stopping)
        return Weights(mean_of((others,), False).mean, float(modes.counted), *stopping)

    if count > MAX_WEIGHED_SETS:
        of_events = {event: weights(one) for event, one in numeric.items()}
        found = list(map(weighed, largest_cut_sets(top, of_events, rates, _CANDIDATES)))
        total = float(compute(numeric_case, "fta" if averaged_first else "simplified"))
        return WeighedSets(_with_shares(found, total)[:_LARGEST], count)
    found = list(map(weighed, cut_sets(top)))
    if any(event.outage for event in numeric) and not averaged_first:
        # A test is no failure, so what it adds to all the cut sets is listed apart.
        rest = float(compute(numeric_case, "simplified")) - sum(one.value for one in found)
        found.append(CutSet((UNDER_TEST,), max(rest, 0), 0, 1))
    return WeighedSets(_with_shares(found, sum(one.value for one in found)), len(found))


def _with_shares(found: list[CutSet], total: float) -> list[CutSet]:
    """The cut sets with their shares of a total, the largest first."""
    shared = (replace(one, share=one.value / (total or 1)) for one in found)
    return sorted(shared, key=lambda one: -one.value)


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
