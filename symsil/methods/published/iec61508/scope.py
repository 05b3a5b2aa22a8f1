"""What the formulas of IEC 61508-6 do not cover."""

from math import perm

from symsil.algebra.boolean.modules import SharedModule, decompose, in_series
from symsil.errors import quote
from symsil.fault_tree.events import FaultTree, events_under
from symsil.fault_tree.voted_groups import BY_LOGIC, VotedGroup, obstacle, voted_groups
from symsil.methods.method import extras_of
from symsil.methods.published.iec61508.annex_d import MULTIPLIERS
from symsil.methods.published.iec61508.koon import are_alike
from symsil.quantities.parameters import input_of
from symsil.records.resolved import ResolvedGroup, nodes_of
from symsil.resolve.case import Case

_MAX_SEQUENCES = 720


def objection(case: Case, fault_tree: FaultTree) -> str | None:
    """The first thing in a case that the standard has no formula for."""
    return (
        _objection_to_extras(case)
        or _objection_to_tests(fault_tree)
        or _objection_to_policy(case)
        or _objection_to_structure(fault_tree)
    )


def _objection_to_extras(case: Case) -> str | None:
    """Check the settings for 1oo2D and Annex D, which go together only in some ways."""
    extras = extras_of(case)
    is_multiplied = "beta_multiplier" in extras
    if "1oo2D" in extras:
        channels = [component for component in case.parts if component.diagnostic_vote]
        is_imperfect = any(input_of(channel.inputs, "ptc") != 1 for channel in channels)
        if case.measure.name != "pfd" or is_imperfect or is_multiplied:
            return "1oo2D other than by pfd, with perfect tests and no multiplier"
        if found := _objection_to_place_of_1oo2d(case):
            return found
    if not is_multiplied:
        return "variant=printed without beta_multiplier" if "variant" in extras else None
    for vote in nodes_of(case.model):
        if not isinstance(vote, ResolvedGroup):
            continue
        if vote.k < vote.n and (vote.k, vote.n) not in MULTIPLIERS:
            return f"{vote.k}oo{vote.n}, for which Annex D has no multiplier"
    return None


def _objection_to_place_of_1oo2d(case: Case) -> str | None:
    """The standard's 1oo2D has one component in each channel, and is in series with the rest."""
    for group in nodes_of(case.model):
        if not isinstance(group, ResolvedGroup) or group.series:
            continue
        inner = [one for one in nodes_of(group)[:-1] if isinstance(one, ResolvedGroup)]
        if group.diagnostic and inner:
            return f"1oo2D of several components, as in {quote(group.name)}"
        if any(one.diagnostic for one in inner):
            return f"1oo2D within a vote, as in {quote(group.name)}"
    return None


def _objection_to_tests(fault_tree: FaultTree) -> str | None:
    """The standard knows neither staggering nor partial-stroke tests."""
    for event in events_under(fault_tree.top):
        for test in event.calendar.tests:
            if test.staggered:
                return f"staggered {'replacement' if test.overhaul else 'testing'}"
            if test.label == "P":
                return "partial-stroke tests"
    return None


def _objection_to_policy(case: Case) -> str | None:
    """The standard repairs a detected failure, and in its PFH stops the plant for it."""
    for component in case.parts:
        policy = component.options["on_detected"]
        if policy == "trip":
            return "on_detected=trip"
        has_detected = component.inputs.get("lambda_dd", 0) != 0
        if policy == "repair" and case.measure.name == "pfh" and has_detected:
            return "pfh with on_detected=repair, as the standard assumes shutdown"
    return None


def _objection_to_structure(fault_tree: FaultTree) -> str | None:
    """The standard's function is a series of voted groups, each tested all at once."""
    if found := obstacle(fault_tree.top, BY_LOGIC):
        # Name the subsystem in which items are shared, where there is one.
        modules = in_series(decompose(fault_tree.top))
        sharing = next((one for one in modules if isinstance(one, SharedModule)), None)
        return f"shared items, as in {quote(sharing.label)}" if sharing else found
    for group in voted_groups(fault_tree.top, BY_LOGIC):
        if group.order == 1:
            continue
        if not _is_tested_together(group):
            return f"staggered tests or offsets, as in {quote(group.label)}"
        if not are_alike(group.channels) and perm(group.n, group.order) > _MAX_SEQUENCES:
            return f"unlike channels past the limit of {_MAX_SEQUENCES} sequences of failures"
    return None


def _is_tested_together(group: VotedGroup) -> bool:
    """Whether each kind of test starts at the same time in all channels."""
    exposures = [one for channel in group.channels for event in channel for one in event.exposures]
    kinds = {exposure.label for exposure in exposures}
    starts = {(exposure.label, exposure.clock.series[0].first) for exposure in exposures}
    return len(starts) == len(kinds)
