"""Proof tests that take time: how long a group's tests last, and when each channel's starts."""

import sympy as sp

from symsil.errors import quote
from symsil.quantities.parameters import input_of
from symsil.records.expressions import largest
from symsil.records.interface import Condition
from symsil.records.resolved import ResolvedComponent, ResolvedGroup, nodes_of

Item = ResolvedComponent | ResolvedGroup


def timed_components(item: Item) -> list[ResolvedComponent]:
    """The components in an item whose proof tests take time."""
    components = (one for one in nodes_of(item) if isinstance(one, ResolvedComponent))
    return [one for one in components if "test_duration" in one.inputs]


def takes_turns(group: ResolvedGroup) -> bool:
    """Whether a vote's channels are due together, and are then taken out one after another."""
    if group.options["test_outage"] != "one" or group.series or group.n == 1:
        return False
    timed = timed_components(group)
    inner = (one for one in nodes_of(group.members[0]) if isinstance(one, ResolvedGroup))
    if group.copies and all(one.series for one in inner):
        # The components that it copies directly say for themselves whether they are staggered.
        return any(one.options["testing"] != "staggered" for one in timed)
    return bool(timed) and group.options["testing"] != "staggered"


def time_under_test(item: Item) -> sp.Expr:
    """The time from the start of an item's proof tests to the end of the last."""
    if isinstance(item, ResolvedComponent):
        return input_of(item.inputs, "test_duration")
    if takes_turns(item):
        return wait_before(item, item.n)
    return largest([time_under_test(member) for member in item.members])


def wait_before(group: ResolvedGroup, channel: int) -> sp.Expr:
    """How long a channel's test waits for those of the channels before it, counted from 0."""
    if not takes_turns(group):
        return sp.S.Zero
    if group.copies:
        return channel * time_under_test(group.members[0])
    return sp.Add(*map(time_under_test, group.members[:channel]))


def turn_conditions(model: Item) -> list[Condition]:
    """Require that the tests of channels which take turns all fit into one interval."""
    conditions = []
    for group in nodes_of(model):
        if isinstance(group, ResolvedGroup) and takes_turns(group):
            complaint = (
                f"the tests of {quote(group.name)}, one after another, last longer than tau: "
                "shorten test_duration, or check its unit"
            )
            intervals = dict.fromkeys(one.inputs["tau"] for one in timed_components(group))
            total = time_under_test(group)
            conditions += [Condition(total, "at most", tau, complaint) for tau in intervals]
    return conditions
