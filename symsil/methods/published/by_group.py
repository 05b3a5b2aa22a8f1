"""What the published methods share: each gives a formula for one voted group, and groups add up."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Literal

import sympy as sp

from symsil.algebra.assembly import Contributions, mean_time_to_trip
from symsil.algebra.boolean.votes import State, vote
from symsil.algebra.derivation import Derivation
from symsil.algebra.identical.correction_factors import synchronous
from symsil.fault_tree.events import FaultTree
from symsil.fault_tree.voted_groups import (
    AS_WRITTEN,
    VotedGroup,
    lone_channel,
    obstacle,
    voted_groups,
)
from symsil.methods.method import Method
from symsil.methods.published.group_inputs import merged_inputs, value
from symsil.resolve.case import Case

GroupFormula = Callable[[VotedGroup, str, Derivation], Contributions]
"""Gives a group's value of one of the measures pfd, pfh, csu and str."""

GroupObjection = Callable[[VotedGroup, str], str | None]
"""Names what a source does not cover in a group, for one of those measures."""

Feature = Literal["staggered", "imperfect", "unlike"]
"""What a source may cover: staggered tests, imperfect proof tests, or unlike channels."""

NO_BOUND = "This published approximation is not a bound: it may err on either side."

MAX_UNGROUPED_ORDER = 8
"""In a product over more channels, λ^m could underflow and τ^m overflow where (λτ)^m does not."""

_MAX_UNNAMED_CHANNELS = 5


def published(
    name: str,
    source: str,
    formula: GroupFormula,
    leaves_out: str,
    *,
    program: GroupFormula | None = None,
    knows: tuple[Feature, ...] = (),
    objection: GroupObjection = lambda group, measure: None,
    notes: Callable[[Case], list[str]] = lambda case: [],
    **fields: Any,
) -> Method:
    """Make a Method from a source's formula for one voted group.

    Args:
        name: What users call it.
        source: The citation.
        formula: The closed form for one group.
        leaves_out: What the source neglects, as a phrase.
        program: The same value for code, if the closed form is not safe in floating point.
        knows: What the source covers beyond identical channels with perfect, synchronous tests.
        objection: What else it does not cover.
        notes: Its assumptions.
        **fields: Any other fields of Method.
    """

    def assumptions(case: Case, fault_tree: FaultTree) -> list[str]:
        return [*notes(case), f"The method leaves out {leaves_out}.", NO_BOUND]

    return Method(
        name=name,
        source=source,
        closed_form=partial(_sum_over_groups, formula, source),
        program=partial(_sum_over_groups, program, source) if program else None,
        assumptions=assumptions,
        objection=partial(_objection, knows, objection),
        leaves_out=leaves_out,
        causes_as_published=True,
        **fields,
    )


def groups_of(fault_tree: FaultTree) -> list[VotedGroup]:
    """The voted groups in series, with each component outside a vote as a 1oo1 of its own."""
    groups = []
    for group in voted_groups(fault_tree.top, AS_WRITTEN):
        if group.vote:
            groups.append(group)
        else:
            groups += map(lone_channel, group.channels[0])
    return groups


def mean_product(loads: Sequence[sp.Expr], order: int, derivation: Derivation, key: str) -> sp.Expr:
    """The sum over the cut sets of channels that are tested together, from each one's load λτ.

    For n alike channels and cut sets of m, it is (n choose m)·(λτ)^m/(m + 1).
    """

    def named(load: sp.Expr) -> sp.Expr:
        if order <= MAX_UNGROUPED_ORDER and not load.has(sp.Add):
            return load
        return derivation.define("x", load, "expected failures in a test interval", of=key)

    def name_step(hint: str, term: sp.Expr) -> sp.Expr:
        if len(loads) <= _MAX_UNNAMED_CHANNELS:
            return term
        return derivation.abbreviate("s", sp.S(term), of=key)

    products = vote([State(1, named(load)) for load in loads], order, True, name_step).down
    return synchronous(order) / 2**order * products


def _source_measure(case: Case) -> str:
    """The measure that a source is asked for. The other spurious ones follow from str."""
    return "str" if case.measure.spurious else case.measure.name


def _sum_over_groups(
    formula: GroupFormula, source: str, case: Case, fault_tree: FaultTree, derivation: Derivation
) -> sp.Expr:
    """Apply a source's formula to each voted group, and add up the results."""
    groups, measure = groups_of(fault_tree), _source_measure(case)
    derivation.note(f"This is a published formula: {source}")
    terms = []
    for group in groups:
        contributions = Contributions(*map(sp.S, formula(group, measure, derivation)))
        term = contributions.named_total(measure.upper(), derivation, of=group.key)
        if len(groups) > 1:
            term = derivation.define(measure.upper(), term, of=group.key)
        terms.append(term)
    result = sp.Add(*terms)
    return mean_time_to_trip(result, derivation) if case.measure.name == "mttfs" else result


def _objection(
    knows: tuple[Feature, ...], own_objection: GroupObjection, case: Case, fault_tree: FaultTree
) -> str | None:
    """The first thing in the structure, or in one of its groups, that a source does not cover."""
    if found := obstacle(fault_tree.top, AS_WRITTEN):
        return found
    for group in groups_of(fault_tree):
        # The published trip rates do not depend on the tests.
        if not case.measure.spurious and (found := _unknown_tests(group, knows)):
            return found
        if "unlike" not in knows and merged_inputs(group) is None:
            return "unlike channels, or a channel of parts with unlike tests or betas"
        if found := own_objection(group, _source_measure(case)):
            return found
    return None


def _unknown_tests(group: VotedGroup, knows: tuple[Feature, ...]) -> str | None:
    """What a source does not cover in the way that a group is tested."""
    tested = [component for component in group.components if "tau" in component.inputs]
    if not tested:
        return None
    vote = group.vote
    has_offsets = len({value(component, "offset") for component in tested}) > 1
    members_take_turns = vote and not vote.copies and "staggered" in vote.options.values()
    copies_take_turns = any(
        interval in component.inputs and component.options[choice] == "staggered"
        for component in tested
        for choice, interval in (("testing", "tau"), ("replacement", "mission_time"))
    )
    is_unknown = copies_take_turns and "staggered" not in knows
    if group.n > 1 and (has_offsets or members_take_turns or is_unknown):
        return "staggered tests or offsets"
    if any("pst_interval" in component.inputs for component in tested):
        return "partial-stroke tests"
    if "imperfect" not in knows and any(value(component, "ptc") != 1 for component in tested):
        return "imperfect proof tests"
    return None
