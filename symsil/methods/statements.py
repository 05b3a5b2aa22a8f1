"""The assumptions and first steps that several methods share."""

import sympy as sp

from symsil.algebra.boolean.cut_sets import (
    count_cut_sets,
    cut_sets,
    state_symbols,
    structure_function,
)
from symsil.algebra.derivation import Derivation
from symsil.fault_tree.events import FaultTree, Gate, events_under
from symsil.fault_tree.identical_channels import identical_channels
from symsil.records.resolved import ResolvedGroup, nodes_of
from symsil.resolve.case import Case

_MAX_EVENTS_SHOWN = 5
_MAX_SETS_SHOWN = 12


def model_assumptions(case: Case, fault_tree: FaultTree) -> list[str]:
    """What the model takes for granted about this system."""
    opening = "The channels are identical; failure" if case.voting else "Failure"
    lines = [f"{opening} modes are independent, with constant rates."]
    hidden = [event for event in events_under(fault_tree.top) if event.modes.hidden != 0]
    if hidden:
        lines.append("A test takes no time, and a repair leaves what it mends as good as new.")
    if any(len(event.exposures) > 1 for event in hidden):
        lines.append(
            "A longer test reveals all that a shorter one does, and an item's calendar starts "
            "anew after its longest interval."
        )
    causes = [event for event in hidden if event.common]
    staggered = [test for event in causes for test in event.calendar.tests if test.staggered]
    if any(not test.overhaul for test in staggered) or any(not e.calendar.tests for e in causes):
        lines.append(
            "A fault found in one channel makes all channels be tested, so any channel's "
            "test reveals a common-cause failure."
        )
    if any(test.overhaul for test in staggered):
        lines.append("Staggered replacement earns no credit against common-cause failures.")
    return lines


def no_credit(case: Case) -> list[str]:
    groups = (
        node for node in nodes_of(case.model) if isinstance(node, ResolvedGroup) and node.copies
    )
    if any(group.order(case.measure.spurious) == 1 < group.n for group in groups):
        return ["Where there is no redundancy, no credit is taken for beta, so it has no effect."]
    return []


def explain_structure(case: Case, fault_tree: FaultTree, derivation: Derivation) -> None:
    """The first steps of any derivation: the logic, and the common-cause split."""
    if derivation.for_code:
        return
    top, events = fault_tree.top, events_under(fault_tree.top)
    states = state_symbols(events)
    own = {x: derivation.symbol(x.name) for x in states.values()}
    verb = "trips" if case.measure.spurious else "fails"
    if case.voting is None:
        count = count_cut_sets(top)
        text = f"The function {verb} by any of {count} minimal cut set{'s' * (count > 1)}"
        if count <= _MAX_SETS_SHOWN:
            sets = ("{" + ", ".join(event.label for event in one) + "}" for one in cut_sets(top))
            text += f": {', '.join(sets)}"
        legend = ", ".join(
            f"{x.name}{'′' if own[x] != x else ''} for {event.label}" for event, x in states.items()
        )
    else:
        n, order = case.voting.n, case.voting.order(case.measure.spurious)
        who = (
            f"{order} of its {n} channels {'has' if order == 1 else 'have'}"
            if n > 1
            else "its channel has"
        )
        text = f"{case.voting} {verb} when {who} failed{' safely' * case.measure.spurious}"
        top = top.members[0] if isinstance(top, Gate) and events[-1].common else top
        legend = "x for each channel"
    if len(events_under(top)) <= _MAX_EVENTS_SHOWN:
        text += f". Its structure function, with {legend} (1 if sound), is:"
        derivation.note(text, (derivation.symbol("phi"), structure_function(top).xreplace(own)))
    else:
        derivation.note(f"{text}.")
    if any(event.common for event in events):
        text = "The common-cause share of each rate becomes one event that fails the whole group."
        if case.voting is None:
            derivation.note(text)
        else:
            group = identical_channels(fault_tree, case.voting, case.measure.spurious)
            derivation.note(
                f"{text} Each channel keeps the rest.",
                (sp.Symbol("lambda_CCF"), group.shared.total),
                (sp.Symbol("lambda_ind"), group.own.total),
            )
