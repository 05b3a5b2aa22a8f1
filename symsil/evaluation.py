"""Numbers, without waiting for a closed form, and the warnings that belong beside them."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from symsil.driver import program_for
from symsil.emit.calculator import as_floats, load
from symsil.emit.python import Function, python_module
from symsil.errors import SymsilError, SymsilWarning
from symsil.model.case import Case, is_structural
from symsil.model.measures import MEASURES, Measure
from symsil.model.quantities import Array, read_settings
from symsil.question import Question

# An approximation earns a warning past these errors against the exact value.
_FAR_ON_SAFE_SIDE = 0.10
_FAR_ON_UNSAFE_SIDE = 0.01
_OFTEN_FAILED = 0.1
_SMALLEST = 1e-250


@dataclass(frozen=True)
class Evaluation:
    """A value with all that a reader needs to trust it."""

    question: Question
    value: float | Array
    exact: float | Array | None
    """For an approximation, what `exact` gives."""
    inputs: Mapping[str, Array]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


def evaluate(
    target: str, measure: str = "pfd", method: str | None = None, **settings: object
) -> float | Array:
    """The value of a measure for a voting: a float, or an array by NumPy's broadcasting.

    It takes any ratio of the test intervals. An approximation is compared with `exact`, and
    warns where it is far off.

    >>> value = evaluate("1oo1", method="exact", lambda_du="614 FIT", tau="1 year")
    >>> f"{value:.4e}"
    '2.6845e-03'
    """
    evaluation = assess(target, measure, method, settings)
    for doubt in evaluation.warnings:
        warnings.warn(doubt, SymsilWarning, stacklevel=2)
    return evaluation.value


def assess(
    target: str, measure: str, method: str | None, given: Mapping[str, object]
) -> Evaluation:
    """Evaluate, and return the warnings instead of raising them."""
    question = Question.read(target, measure, method)
    settings = read_settings(given)
    arrays = as_floats(settings.values)
    case, value = _compute(question, settings.options, arrays)
    doubts = [*settings.warnings, *case.warnings]

    def exactly(measure: str) -> float | Array:
        other = replace(question, measure=measure, method_name="exact")
        return _compute(other, case.options, arrays)[1]

    exact = None
    try:
        if question.method_name != "exact":
            exact = exactly(question.measure)
            doubts += _far_from_exact(question, np.asarray(value), np.asarray(exact))
        if question.measure == "pfh" and np.any(exactly("pfd") > _OFTEN_FAILED):
            doubts.append(
                f"the function is failed more than {_OFTEN_FAILED:.0%} of the time, and the exact "
                "pfh counts only entries into that state, so it falls as things get worse: "
                "judge by pfd or by the simplified pfh"
            )
    except SymsilError as error:
        doubts.append(f"the value could not be compared with exact, because {error}")
    if question.measure == "mttfs" and np.any(np.isinf(value)):
        doubts.append("mttfs is infinite: with these values the function never trips spuriously")
    assumptions = (*case.assumptions, *question.method.assumptions(case))
    return Evaluation(question, value, exact, arrays, assumptions, tuple(doubts))


def _compute(
    question: Question, options: Mapping[str, str], arrays: Mapping[str, Array]
) -> tuple[Case, float | Array]:
    # Values that remove terms are fixed; all others stay symbols, so the code can be reused.
    fixed = {
        name: Fraction(array.flat[0])
        for name, array in arrays.items()
        if array.size and is_structural(name, array.flat[0]) and np.all(array == array.flat[0])
    }
    kept = {name: array for name, array in arrays.items() if name not in fixed}
    case, run = _compiled(
        question, frozenset(options.items()), frozenset(fixed.items()), frozenset(kept)
    )
    value = run(**kept)
    shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    return case, value if np.shape(value) == shape else np.full(shape, value)


@lru_cache(maxsize=256)
def _compiled(
    question: Question,
    options: frozenset[tuple[str, str]],
    fixed: frozenset[tuple[str, Fraction]],
    kept: frozenset[str],
) -> tuple[Case, Callable[..., Any]]:
    case = question.case(dict(options), dict(fixed), kept, symbolic=False)
    program = program_for(case, question.method)
    function = Function("value", question.measure, case.interface, program)
    return case, load(python_module([function], ""), function.name)


def _far_from_exact(question: Question, value: Array, exact: Array) -> list[str]:
    measure, method = MEASURES[question.measure], question.method_name
    with np.errstate(all="ignore"):
        error = np.where(np.maximum(value, exact) < _SMALLEST, 0, value / exact - 1)
    error = np.where(value == exact, 0, error)
    optimism = -error if measure.higher_is_worse else error
    doubts = []
    sides = (optimism, _FAR_ON_UNSAFE_SIDE, "unsafe"), (-optimism, _FAR_ON_SAFE_SIDE, "safe")
    for excess, limit, side in sides:
        if np.any(excess > limit):
            worst = np.argmax(excess)
            where = f" (the worst of {np.sum(excess > limit)} such values)" if value.ndim else ""
            doubts.append(
                f"{method} is {describe_error(error.flat[worst])} the exact {measure.name} of "
                f"{exact.flat[worst]:.3g}{where}, on the {side} side: use the method exact"
            )
    if not value.ndim:
        doubts += _other_band(measure, method, float(value), float(exact))
    return doubts


def describe_error(error: float) -> str:
    """`12 % above`, or `40 times` where a percentage would be hard to read."""
    if error > 9:
        return f"{error + 1:.3g} times"
    return f"{abs(error) * 100:.3g} % {'above' if error >= 0 else 'below'}"


def _other_band(measure: Measure, method: str, value: float, exact: float) -> list[str]:
    band, exact_band = measure.sil_band(value), measure.sil_band(exact)
    if band == exact_band:
        return []
    return [f"{method} lies in SIL band {band}, but the exact value lies in band {exact_band}"]
