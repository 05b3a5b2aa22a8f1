"""The assumptions and first steps that several methods share."""

from symsil.algebra.boolean.cut_sets import (
    count_cut_sets,
    cut_sets,
    state_symbols,
    structure_function,
)
from symsil.algebra.boolean.modules import decompose, diagram_nodes
from symsil.algebra.derivation import Derivation
from symsil.errors import SymsilError
from symsil.fault_tree.events import FaultTree, Gate, Node, events_under
from symsil.fault_tree.identical_channels import identical_channels
from symsil.model.voting import Voting
from symsil.quantities.parameters import CERTIFICATE
from symsil.quantities.size_limits import MAX_FORMULA_NODES
from symsil.records.assumptions import RoutineAssumption
from symsil.records.resolved import ResolvedGroup, nodes_of
from symsil.resolve.case import Case
from symsil.resolve.turns import takes_turns

_MAX_EVENTS_SHOWN = 5
_MAX_SETS_SHOWN = 12


def model_assumptions(case: Case, fault_tree: FaultTree) -> list[str]:
    """What the model takes for granted about this function's failures, tests and repairs."""
    opening = "The channels are identical; failure" if case.voting else "Failure"
    lines: list[str] = [RoutineAssumption(f"{opening} modes are independent, with constant rates.")]
    hidden = [event for event in events_under(fault_tree.top) if event.modes.hidden != 0]
    if any(event.outage for event in events_under(fault_tree.top)):
        lines += _outage_assumptions(case)
    elif hidden:
        lines.append(
            RoutineAssumption(
                "A test takes no time, and a repair leaves what it mends as good as new."
            )
        )
    if any(len(event.exposures) > 1 for event in hidden):
        lines.append(
            RoutineAssumption(
                "A longer test reveals all that a shorter one does, and an item's calendar "
                "starts anew after its longest interval."
            )
        )
    causes = [event for event in hidden if event.common]
    staggered = [test for event in causes for test in event.calendar.tests if test.staggered]
    if any(not test.overhaul for test in staggered) or any(not e.calendar.tests for e in causes):
        lines.append(
            "When a test finds a fault in one channel, all channels are tested. So any channel's "
            "test reveals a common-cause failure."
        )
    if any(event.some_channels and event.calendar.staggered for event in causes):
        lines.append("A cause of some of the channels is revealed only by the tests of those.")
    if any(test.overhaul for test in staggered):
        lines.append("Staggered replacement earns no credit against common-cause failures.")
    if any(name in component.inputs for component in case.parts for name in CERTIFICATE):
        lines.append(
            "A certificate's figures are constant: they do not change with the test interval."
        )
    if any("test_error" in component.inputs for component in case.parts):
        lines.append(
            "A test error lasts for one interval, so its probability is constant. It comes about "
            "at the mean rate test_error/tau."
        )
    if any("diagnostic_interval" in component.inputs for component in case.parts):
        lines.append("A detected failure waits half of diagnostic_interval before it is found.")
    return lines + _switch_over_assumptions(case)


def _switch_over_assumptions(case: Case) -> list[str]:
    """What the model takes 1oo1D and 1oo2D to mean, where the case has them."""
    lines = []
    for component in case.parts:
        vote = component.diagnostic_vote
        if vote == "1oo1D":
            lines.append("In 1oo1D a detected failure trips the channel.")
        elif vote == "1oo2D":
            lines.append(
                "In 1oo2D a detected failure, safe or dangerous, switches its channel out. It "
                "trips when both are out, and for an undetected safe failure."
            )
        if "comparison_efficiency" in component.inputs:
            lines.append(
                "The diagnostics act with the probability comparison_efficiency. Where they do "
                "not, the failure reaches the output for mttr."
            )
        elif vote == "1oo2D":
            lines.append(
                "With form = older the switch-over always succeeds, but a detected dangerous "
                "common cause defeats the group for mttr."
            )
        elif vote:
            lines.append("comparison_efficiency = 1 (default): that trip always succeeds.")
    return list(dict.fromkeys(lines))


def _outage_assumptions(case: Case) -> list[str]:
    """What the model takes for granted where proof tests take time."""
    lines = [
        "A proof test takes its channel out for test_duration, with the plant running. A repair "
        "starts when the test ends, and leaves what it mends as good as new."
    ]
    groups = [item for item in nodes_of(case.model) if isinstance(item, ResolvedGroup)]
    if in_turn := [group.name for group in groups if takes_turns(group)]:
        lines.append(
            f"The channels of {', '.join(in_turn)} are tested one after another, in their order."
        )
    if len(in_turn) < sum(group.n > 1 for group in groups):
        lines.append("Channels that are due together are out together, unless test_outage = one.")
    return lines


def outage_objection(case: Case, fault_tree: FaultTree) -> str | None:
    """Object to a mean down time where tests take time: it would share them out over failures."""
    has_outages = any(event.outage for event in events_under(fault_tree.top))
    if case.measure.name == "mdt" and has_outages:
        return "mdt with a test_duration, as a test is down time but no failure"
    return None


def no_credit(case: Case) -> list[str]:
    """The assumption that beta has no effect, if some copies have no redundancy."""
    groups = (
        node for node in nodes_of(case.model) if isinstance(node, ResolvedGroup) and node.copies
    )
    if any(group.order(case.measure.spurious) == 1 < group.n for group in groups):
        return ["Where there is no redundancy, no credit is taken for beta, so it has no effect."]
    return []


def explain_structure(case: Case, fault_tree: FaultTree, derivation: Derivation) -> None:
    """Record the first steps of a derivation: the logic, and the common-cause split."""
    top, events = fault_tree.top, events_under(fault_tree.top)
    if (nodes := diagram_nodes(decompose(top))) > MAX_FORMULA_NODES:
        raise SymsilError(
            f"the formula would name each of the {nodes:,} nodes of a decision diagram, past the "
            f"limit of {MAX_FORMULA_NODES:,}: use eval for numbers, or derive a subsystem"
        )
    states = state_symbols(events)
    renamed = {x: derivation.symbol(x.name) for x in states.values()}
    if case.plain_voting is None:
        logic = _cut_sets_in_words(top, case.measure.spurious)
        # A prime marks a state whose plain name the user has taken.
        legend = ", ".join(
            f"{x.name}{'′' if renamed[x] != x else ''} for {event.label}"
            for event, x in states.items()
        )
    else:
        logic = _voting_in_words(case.plain_voting, case.measure.spurious)
        legend = "x for each channel"
        if isinstance(top, Gate) and events[-1].common:
            top = top.members[0]
    if len(events_under(top)) <= _MAX_EVENTS_SHOWN:
        derivation.note(
            f"{logic}. Its structure function, with {legend} (1 if sound), is:",
            (derivation.symbol("phi"), structure_function(top).xreplace(renamed)),
        )
    else:
        derivation.note(f"{logic}.")
    if any(event.common for event in events):
        _explain_common_cause(case, fault_tree, derivation)


def _cut_sets_in_words(top: Node, spurious: bool) -> str:
    """Say how many minimal cut sets there are, and list them if they are few."""
    count = count_cut_sets(top)
    verb, noun = "trips" if spurious else "fails", "sets" if count > 1 else "set"
    text = f"The function {verb} by any of {count} minimal cut {noun}"
    if count > _MAX_SETS_SHOWN:
        return text
    listed = ("{" + ", ".join(event.label for event in one) + "}" for one in cut_sets(top))
    return f"{text}: {', '.join(listed)}"


def _voting_in_words(voting: Voting, spurious: bool) -> str:
    """Say how many channels it takes to fail or trip a voting."""
    order = voting.order(spurious)
    if voting.n == 1:
        who = "its channel has"
    else:
        who = f"{order} of its {voting.n} channels {'has' if order == 1 else 'have'}"
    if spurious:
        return f"{voting} trips when {who} failed safely"
    return f"{voting} fails when {who} failed"


def _explain_common_cause(case: Case, fault_tree: FaultTree, derivation: Derivation) -> None:
    """Record how beta splits each rate."""
    text = "The common-cause share of each rate becomes one event that fails the whole group."
    if group := identical_channels(case, fault_tree, but_for_outages=True):
        derivation.note(
            f"{text} Each channel keeps the rest.",
            (derivation.symbol("lambda_CCF"), group.shared.total),
            (derivation.symbol("lambda_ind"), group.own.total),
        )
    elif any(event.some_channels for event in events_under(fault_tree.top)):
        shares = [pair for pair in fault_tree.definitions.items() if "kappa_" in pair[0].name]
        derivation.note(
            "Each set of channels has a common cause of its own, which takes a share of each "
            "rate. That share depends only on the size of the set.",
            *shares,
        )
    else:
        derivation.note(text)
