"""`iec61508`: the formulas of IEC 61508-6:2010, Annex B, built from the mean down times.

For a 2oo3 group, for example:

    PFD = 6·lambda_ind²·t_CE·t_GE + β·λ_DU·(τ/2 + MRT) + β_D·λ_DD·MTTR

koon.py has the equations for any voting, diagnostic.py those for 1oo2D, and annex_d.py the
multiplier of beta. scope.py says what the standard does not cover.
"""

from collections.abc import Callable

import sympy as sp

from symsil.algebra.boolean.modules import decompose
from symsil.algebra.derivation import Derivation
from symsil.algebra.program_builder import ProgramBuilder
from symsil.fault_tree.events import FaultTree, events_under, single_points
from symsil.methods.explanations import explain_structure, no_credit
from symsil.methods.method import Method, extras_of
from symsil.methods.published.by_group import NO_BOUND
from symsil.methods.published.iec61508.diagnostic import (
    diagnostic_groups,
    other_groups,
    pfd_of_1oo2d,
)
from symsil.methods.published.iec61508.koon import (
    Channel,
    FastChannel,
    WrittenChannel,
    explain_sequences,
    explain_terms,
    sum_over_groups,
)
from symsil.methods.published.iec61508.scope import objection
from symsil.methods.steps.integrals import Chain, result_step
from symsil.records.assumptions import RoutineAssumption
from symsil.records.expressions import NonZero
from symsil.resolve.case import Case

_OPTIMISTIC_PFH = (
    "This PFH is optimistic: it leaves out a detected failure that joins a hidden one, though "
    "that looks like a single fault and does not stop the plant."
)


def _closed_form(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    """The standard's formula, with the steps that lead to it."""
    rest = other_groups(fault_tree)
    if rest is None:
        return _sum(case, fault_tree, derivation, Channel, as_divisor=lambda rate: rate)
    if diagnostic := diagnostic_groups(fault_tree.top):
        names = ", ".join(group.name for group in diagnostic)
        derivation.note(
            f"The standard has a formula of its own for 1oo2D, which is added for {names}. "
            "The next steps are for the rest of the function."
        )
    explain_structure(case, rest, derivation)
    derivation.steps += Chain(case, derivation).cut_sets(decompose(rest.top), closed=None)
    explain_sequences(case, rest, derivation)
    if _loses_entries(case, fault_tree):
        derivation.assume(_OPTIMISTIC_PFH)
    expr = _sum(case, fault_tree, derivation, Channel, as_divisor=lambda rate: rate)
    explain_terms(expr, derivation)
    derivation.steps.append(result_step(case.measure, expr, derivation))
    return expr


def _written_program(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    """The same definitions, which hold where all rates are 0 and for many channels too."""
    return _sum(case, fault_tree, derivation, WrittenChannel, as_divisor=NonZero)


def _program(case: Case, fault_tree: FaultTree, builder: ProgramBuilder) -> sp.Expr:
    """The same value, in the fewest operations."""
    return _sum(case, fault_tree, builder, FastChannel, as_divisor=NonZero)


def _sum(
    case: Case,
    fault_tree: FaultTree,
    derivation: Derivation,
    channel_type: type[Channel],
    as_divisor: Callable[[sp.Expr], sp.Expr],
) -> sp.Expr:
    """Add up the koon groups and the 1oo2D groups, each by its own formula."""
    rest, groups = other_groups(fault_tree), diagnostic_groups(fault_tree.top)
    terms = [sum_over_groups(case, rest, derivation, channel_type)] if rest else []
    for group in groups:
        term = pfd_of_1oo2d(group, derivation, as_divisor)
        is_alone = rest is None and len(groups) == 1
        terms.append(term if is_alone else derivation.define("PFD", term, of=group.key))
    return sp.Add(*terms)


def _loses_entries(case: Case, fault_tree: FaultTree) -> bool:
    """Whether this is a PFH in which a detected failure can join a hidden one."""
    if case.measure.name != "pfh":
        return False
    alone = single_points(fault_tree.top)
    return any(event.modes.detected for event in events_under(fault_tree.top) if event not in alone)


def _assumptions(case: Case, fault_tree: FaultTree) -> list[str]:
    """What the standard's formulas take for granted in this case."""
    lines = [
        RoutineAssumption("The failure rates are constant, and a test takes no time."),
        RoutineAssumption(
            "The rate times the test interval is small, and repair is short beside it."
        ),
        NO_BOUND,
    ]
    if case.measure.name == "pfh":
        lines.append(
            "The standard's PFH assumes on_detected = shutdown; without it, it is too low."
        )
    if _loses_entries(case, fault_tree):
        lines.append(_OPTIMISTIC_PFH)
    if "beta_multiplier" in extras_of(case):
        which = "undetected" if "variant" in extras_of(case) else "detected and undetected"
        lines.append(f"The multiplier of Annex D scales the {which} common causes.")
    if any("mission_time" in component.inputs for component in case.parts):
        lines.append("mission_time counts only for the failures that a proof test misses.")
    return lines + no_credit(case)


def _own_model(case: Case) -> str | None:
    """How the standard's model differs from the exact one, if it does."""
    if "beta_multiplier" in extras_of(case):
        return "its common-cause model differs, as it scales beta by the multiplier of Annex D"
    if "1oo2D" in extras_of(case) and "comparison_efficiency" in extras_of(case):
        return "its 1oo2D differs, as a failed switch-over lasts for t_CE and not for mttr"
    return None


METHOD = Method(
    name="iec61508",
    source="IEC 61508-6:2010, Annex B, for any koon and unlike channels as in Jigar (2013), "
    "sections 4.3 and 9.3, with proof-test coverage as in Glæsner (2017), equation 9-2.",
    closed_form=_closed_form,
    program=_program,
    written_program=_written_program,
    assumptions=_assumptions,
    objection=objection,
    why_no_trips="the standard has no formula for spurious trips",
    measures=("pfd", "pfh"),
    takes=("1oo2D", "form", "comparison_efficiency", "beta_multiplier", "variant"),
    leaves_out="terms of higher order; in pfh, a detected failure that joins a hidden one",
    options={"on_detected": "shutdown"},
    causes_as_published=True,
    own_model=_own_model,
)
