"""What the published methods share: each gives a formula for one voted group, and groups add up."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

import sympy as sp

from symsil.algebra.assembly import Parts
from symsil.algebra.boolean.votes import State, vote
from symsil.algebra.derivation import Derivation
from symsil.algebra.identical.correction_factors import synchronous
from symsil.fault_tree.events import FaultTree
from symsil.fault_tree.voted_groups import HandbookGroup, handbook_groups, value
from symsil.methods.method import Method
from symsil.resolve.case import Case

GroupFormula = Callable[[HandbookGroup, str, Derivation], Parts]
"""For a group and one of pfd, pfh, csu and str."""

_NO_BOUND = "This published approximation is not a bound: it may err on either side."


def mean_product(loads: Sequence[sp.Expr], order: int, derivation: Derivation, key: str) -> sp.Expr:
    """The sum over cut sets for channels that are tested together, from each one's λτ."""
    named = [
        derivation.define("x", load, "expected failures in a test interval", of=key)
        if derivation.for_code or load.has(sp.Add)
        else load
        for load in loads
    ]

    def name(hint: str, term: sp.Expr) -> sp.Expr:
        return derivation.abbreviate("s", sp.S(term), of=key) if len(loads) > 5 else term

    return (
        synchronous(order)
        / 2**order
        * vote([State(1, load) for load in named], order, True, name).down
    )


def published(
    name: str,
    source: str,
    formula: GroupFormula,
    leaves_out: str,
    knows: Collection[str] = (),
    objection: Callable[[HandbookGroup, str], str | None] = lambda group, measure: None,
    notes: Callable[[Case], list[str]] = lambda case: [],
    **traits: Any,
) -> Method:
    """`knows` may hold "staggered", "imperfect" and "unlike": what the source covers."""

    def derive(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
        groups = handbook_groups(case)
        assert not isinstance(groups, str)
        measure = "str" if case.measure.spurious else case.measure.name
        label, terms = measure.upper(), []
        derivation.note(f"This is a published formula: {source}")
        for group in groups:
            own, shared = map(sp.S, formula(group, measure, derivation))
            if sp.S.Zero not in (own, shared):
                own = derivation.define(f"{label}_ind", own, "independent failures", of=group.key)
                shared = derivation.define(
                    f"{label}_CCF", shared, "common-cause failures", of=group.key
                )
            terms.append(
                derivation.define(label, own + shared, of=group.key)
                if len(groups) > 1
                else own + shared
            )
        result = sp.Add(*terms)
        if case.measure.name == "mttfs":
            return (
                sp.oo
                if result == 0
                else 1 / derivation.abbreviate("STR", result, "spurious trip rate")
            )
        return result

    def objects(case: Case, fault_tree: FaultTree) -> str | None:
        groups = handbook_groups(case)
        if isinstance(groups, str):
            return groups
        spurious = case.measure.spurious
        for group in groups:
            tested = [part for part in group.parts if "tau" in part.inputs and not spurious]
            shifted = any(
                p.options[o] == "staggered"
                for p in tested
                for o, i in (("testing", "tau"), ("replacement", "mission_time"))
                if i in p.inputs
            )
            if (
                group.n > 1
                and tested
                and (group.staggered or (shifted and "staggered" not in knows))
            ):
                return "staggered tests or offsets"
            if any("pst_interval" in part.inputs for part in tested):
                return "partial-stroke tests"
            if "imperfect" not in knows and any(value(part, "ptc") != 1 for part in tested):
                return "imperfect proof tests"
            if "unlike" not in knows and group.merged() is None:
                return "unlike channels, or a channel of parts with unlike tests or betas"
            if found := objection(group, "str" if spurious else case.measure.name):
                return found
        return None

    def assumptions(case: Case, fault_tree: FaultTree) -> list[str]:
        return [*notes(case), f"The method leaves out {leaves_out}.", _NO_BOUND]

    return Method(
        name,
        source,
        derive,
        assumptions,
        objects,
        leaves_out=leaves_out,
        causes_as_published=True,
        **traits,
    )


def inputs_of(group: HandbookGroup) -> dict[str, sp.Expr]:
    merged = group.merged()
    assert merged is not None
    return merged


def option(group: HandbookGroup, name: str) -> str:
    return group.parts[0].options[name]
