"""What every method provides, and the statements that several of them share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import sympy as sp

from symsil.algebra.ledger import Ledger
from symsil.algebra.structure import structure_function
from symsil.formula import Program
from symsil.model.case import Case
from symsil.model.group import Group

_MAX_CHANNELS_SHOWN = 4


@dataclass(frozen=True)
class Method:
    """One way from a case to a formula."""

    name: str
    source: str
    derive: Callable[[Case, Ledger], sp.Expr]
    program: Callable[[Case], Program]
    """The same result for code, at any ratio of the intervals, with the least symbolic work."""
    assumptions: Callable[[Case], list[str]]
    objection: Callable[[Case], str | None] = lambda case: None
    """What in the case the method does not cover."""
    options: Mapping[str, str] = field(default_factory=dict)
    """Defaults of its own."""
    safe_as_written: bool = False
    """Whether the closed form, where it holds no sum, can serve as code."""


def model_assumptions(group: Group) -> list[str]:
    """What the model takes for granted about this group."""
    lines = ["The channels are identical; failure modes are independent, with constant rates."]
    tests = group.calendar.tests
    if tests:
        lines.append("A test takes no time, and a repair leaves what it mends as good as new.")
    if len(tests) > 1:
        lines.append(
            "A longer test reveals all that a shorter one does, and the calendar starts anew "
            f"after {tests[-1].interval}."
        )
    if group.shared.hidden != 0:
        if any(test.staggered and not test.overhaul for test in tests):
            lines.append(
                "A fault found in one channel makes all channels be tested, so any channel's "
                "test reveals a common-cause failure."
            )
        if any(test.staggered and test.overhaul for test in tests):
            lines.append("Staggered replacement earns no credit against common-cause failures.")
    return lines


def explain_structure(case: Case, group: Group, ledger: Ledger) -> None:
    """The first steps of any derivation: the structure function and the common-cause split."""
    n, order = group.channels, group.order
    event = "trips when {} failed safely" if case.measure.spurious else "fails when {} failed"
    count = f"{order} of its {n} channels {'has' if order == 1 else 'have'}"
    text = f"{case.voting} {event.format(count if n > 1 else 'its channel has')}."
    if n <= _MAX_CHANNELS_SHOWN:
        text += " With X = 1 for a sound channel, its structure function is:"
        ledger.note(text, (sp.Symbol("phi"), structure_function(n, order)))
    else:
        ledger.note(text)
    if group.shared.total != 0:
        ledger.note(
            "The common-cause share of each rate becomes one event that fails the whole group. "
            "Each channel keeps the rest.",
            (sp.Symbol("lambda_CCF"), group.shared.total),
            (sp.Symbol("lambda_ind"), group.own.total),
        )


def channel_rate(case: Case, group: Group, ledger: Ledger) -> sp.Expr:
    """The rate at which a sound channel fails, as far as the measure counts it."""
    rate = group.own.counted
    if not rate.is_Add:
        return rate
    kind = "safe" if case.measure.spurious else "dangerous"
    return ledger.define("lambda_ind", rate, f"rate of a channel's own {kind} failures")
