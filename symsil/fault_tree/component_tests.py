"""From a component's intervals and coverages to the tests that its events wait for."""

from collections.abc import Mapping

import sympy as sp

from symsil.fault_tree.calendar import Calendar, Inspection, Phase, Struck
from symsil.fault_tree.events import Event, Exposure
from symsil.quantities.cause_factors import instants_among
from symsil.quantities.parameters import input_of
from symsil.records.resolved import ResolvedComponent
from symsil.records.schedule import Outage
from symsil.resolve.case import Case


def calendar_of(
    case: Case, component: ResolvedComponent, channels: int, options: Mapping[str, str]
) -> Calendar:
    """The tests of so many copies of a component. `options` say whether they take turns."""
    given = component.inputs
    by_partial_stroke, by_proof_test = input_of(given, "pst_coverage"), input_of(given, "ptc")
    instants = tuple(given[name] for name in instants_among(given))
    kinds = (
        ("P", "tau" if instants else "pst_interval", by_partial_stroke, "testing"),
        ("U", "tau", by_proof_test - by_partial_stroke, "testing"),
        ("R", "mission_time", 1 - by_proof_test, "replacement"),
    )
    tests = tuple(
        Inspection(
            label,
            given[interval],
            coverage,
            staggered=channels > 1 and options[choice] == "staggered",
            overhaul=choice == "replacement",
            hours=case.interface.constants.get(given[interval]),
            at=instants if instants and label == "P" else (sp.S.Zero,),
        )
        for label, interval, coverage, choice in kinds
        if interval in given
    )
    return Calendar(tests, channels)


def restoration_time(component: ResolvedComponent) -> sp.Expr:
    """How long a detected failure lasts: the mean wait for the diagnostic test, and `mttr`."""
    given = component.inputs
    if "diagnostic_interval" not in given:
        return input_of(given, "mttr")
    wait = given["diagnostic_interval"] / 2
    # A failure that votes to trip leaves the dangerous side as soon as it is found.
    return wait if component.options["on_detected"] == "trip" else wait + input_of(given, "mttr")


def give_tests(
    event: Event,
    component: ResolvedComponent,
    calendar: Calendar,
    channel: Struck,
    phase: Phase,
) -> None:
    """Give an event a component's tests and repair times. `channel` is what it fails."""
    given = component.inputs
    offset = given.get("offset", sp.S.Zero)
    event.mrt = given.get("mrt", sp.S.Zero)
    event.mttr = restoration_time(component)
    event.calendar = calendar
    duration = input_of(given, "test_duration")
    exposures = []
    for level, test in enumerate(calendar.tests):
        clock = calendar.clock(level, channel, phase, offset, phase.wait + duration + event.mrt)
        exposures.append(Exposure(test.label, test.coverage, test.interval, clock))
    event.exposures = tuple(exposures)
    if duration != 0 and not event.common:
        [proof_tests] = event.tests("U")
        event.outage = Outage(proof_tests, phase.wait, duration)
