"""Completes the steps, so that each name in them is defined, and each rate has one name."""

from collections.abc import Iterable, Sequence

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.quantities.names import own_name
from symsil.quantities.parameters import BASE, CALENDAR
from symsil.records.expressions import Definitions, names_in, needed
from symsil.records.formula import Step
from symsil.resolve.case import Case

_SPLIT_RATES = {"lambda_ind": "lambda_I", "lambda_CCF": "lambda_C"}
"""The names of the total rates, each with that of its hidden part."""
_MAX_INTERVALS_SHOWN = 8


def completed_steps(case: Case, derivation: Derivation, printed: Definitions) -> tuple[Step, ...]:
    """A derivation's steps for the reader of a formula, under which `printed` stands."""
    interface = case.interface
    known = {**interface.constants, **interface.derived, **derivation.definitions}
    steps = _with_one_name_for_each_rate(derivation, printed)
    steps = _without_repeats(steps)
    return _with_base_interval(_with_definitions(steps, known, printed), case)


def _with_one_name_for_each_rate(derivation: Derivation, printed: Definitions) -> list[Step]:
    """Where all failures are hidden, give a total rate the name that the formula has for it."""
    equations = {pair for step in derivation.steps for pair in step.equations}
    names = {}
    for total, hidden in (map(derivation.symbol, pair) for pair in _SPLIT_RATES.items()):
        if total not in printed and (total, printed.get(hidden)) in equations:
            names[total] = hidden
    if not names:
        return derivation.steps
    return [
        Step(step, *((left.xreplace(names), sp.S(right).xreplace(names)) for left, right in pairs))
        for step, pairs in ((step, step.equations) for step in derivation.steps)
    ]


def _without_repeats(steps: list[Step]) -> list[Step]:
    """Give the result once, where an earlier step has come to the very same expression."""
    if len(steps) < 2 or len(steps[-1].equations) != 1:
        return steps
    *earlier, last = steps
    [(measure, result)] = last.equations
    earlier = [step for step in earlier if step.equations != last.equations or step is earlier[-1]]
    *opening, before = earlier
    if not before.equations or before.equations[-1][1] != result or sp.S(result).is_Atom:
        return [*earlier, last]
    *others, (mean, _) = before.equations
    if mean == measure:
        return earlier
    # The mean keeps its name, if it has one. Else the measure is its name.
    value = (mean if mean.is_Symbol else measure, result)
    text = f"{before[:-1]}. That gives the result:"
    return [*opening, Step(text, *others, (measure, mean), value)]


def _with_definitions(
    steps: Iterable[Step], known: Definitions, printed: Definitions
) -> list[Step]:
    """Add to each step the `known` definitions that it is the first to need.

    A formula keeps only the definitions that its result uses. A step may use others: a name that
    cancels later, or a value that drops out.
    """
    defined: set[sp.Expr] = set(printed)
    completed = []
    for step in steps:
        defined.update(left for left, _ in step.equations)
        used = needed(known, _sides(step))
        missing = [(name, value) for name, value in reversed(used.items()) if name not in defined]
        defined.update(used)
        completed.append(Step(step, *step.equations, *missing))
    return completed


def _with_base_interval(steps: Sequence[Step], case: Case) -> tuple[Step, ...]:
    """Say what a structure's base interval is, before the first step that uses it."""
    base, catalog = sp.Symbol(BASE.name), case.interface.catalog
    if BASE.name not in catalog or catalog[BASE.name].is_users_own:
        return tuple(steps)
    intervals = [
        (sp.Symbol(own_name(f"{name}__{part.key}", catalog)), value)
        for part in case.parts
        for name, value in part.inputs.items()
        if name in CALENDAR and (value / base).is_Rational and value != 0
    ]
    uses = (place for place, step in enumerate(steps) if base in names_in(*_sides(step)))
    place = next(uses, None)
    if place is None:
        return tuple(steps)
    text = f"The intervals are fixed multiples of one base interval, {BASE.name}"
    if base in case.values:
        text += f", which is {float(case.values[base]):g} h in the model"
    text += ". The first of them are:" if intervals[_MAX_INTERVALS_SHOWN:] else ":"
    return (*steps[:place], Step(text, *intervals[:_MAX_INTERVALS_SHOWN]), *steps[place:])


def _sides(step: Step) -> list[sp.Expr]:
    return [sp.S(side) for equation in step.equations for side in equation]
