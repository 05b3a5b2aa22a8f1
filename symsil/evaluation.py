"""Numbers, without waiting for a closed form, and the warnings that belong beside them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from symsil.driver import raise_warnings
from symsil.emit.calculator import as_floats, load
from symsil.emit.routine import Routine
from symsil.errors import SymsilError
from symsil.formula import Part, Vote
from symsil.methods import methods_for
from symsil.model.case import Case
from symsil.model.events import System
from symsil.model.measures import MEASURES, Measure
from symsil.model.parameters import OPTIONS
from symsil.model.quantities import Array
from symsil.model.targets import Target
from symsil.question import Posed, Question

# An approximation earns a warning past these errors against the exact value.
_FAR_ON_SAFE_SIDE = 0.10
_FAR_ON_UNSAFE_SIDE = 0.01
_OFTEN_FAILED = 0.1
_SMALLEST = 1e-250
MOSTLY_FAILED = (
    f"the function is failed more than {_OFTEN_FAILED:.0%} of the time, and the exact pfh counts "
    "only entries into that state, so it falls as things get worse: judge by pfd or by the "
    "simplified pfh"
)


@dataclass(frozen=True)
class Evaluation:
    """A value with all that a reader needs to trust it."""

    question: Question
    posed: Posed
    value: float | Array
    exact: float | Array | None
    """For an approximation, what `exact` gives."""
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    general_warnings: tuple[str, ...]
    """Those that are not about the size of the result."""
    mostly_failed: Any
    """Whether pfd is so high that pfh misleads, for each value."""

    def each_warning(self, count: int) -> Iterator[tuple[str, ...]]:
        """The other warnings, for each of a row of values."""
        exact = self.value if self.exact is None else self.exact
        columns = (
            np.broadcast_to(one, count).tolist() for one in (self.value, exact, self.mostly_failed)
        )
        measure = self.question.measure
        for value, best, failed in zip(*columns, strict=True):
            near = abs(value - best) <= _FAR_ON_UNSAFE_SIDE * best or value == best
            safe = measure.higher_is_worse and best <= value <= (1 + _FAR_ON_SAFE_SIDE) * best
            doubts = []
            if not (near or safe) or measure.sil_band(value) != measure.sil_band(best):
                doubts = _far_from_exact(self.question, np.array(value), np.array(best))
            yield (*doubts, *[MOSTLY_FAILED] * failed, *_never(measure, value == np.inf))


def _never(measure: Measure, infinite: object) -> list[str]:
    text = f"{measure.name} is infinite: with these values it may never happen"
    return [text] * bool(infinite and not measure.higher_is_worse)


def evaluate(
    target: Target, measure: str | None = None, method: str | None = None, **settings: object
) -> float | Array:
    """The value of a measure for any target: a float, or an array by NumPy's broadcasting.

    It takes any ratio of the test intervals. An approximation is compared with `exact`, and
    warns where it is far off.

    >>> value = evaluate("1oo1", method="exact", lambda_du="614 FIT", tau="1 year")
    >>> f"{value:.4e}"
    '2.6845e-03'
    """
    evaluation = assess(Question.read(target, measure, method), settings)
    raise_warnings(evaluation.warnings)
    return evaluation.value


def assess(question: Question, given: Mapping[str, object]) -> Evaluation:
    """Evaluate, and return the warnings instead of raising them."""
    posed = question.for_numbers(given)
    value = compute(posed, question.method_name)
    general, doubts, failed = list(posed.warnings), [], np.array(False)
    exact = None
    try:
        best = methods_for(posed.case)[question.method.benchmark]
        # The extra settings have no place in the exact model, but a choice of formula does no harm.
        plain = _without_choices(posed)
        if best.name != question.method_name and not best.objection_to(plain.case):
            exact = compute(plain, best.name)
            doubts += _far_from_exact(question, np.asarray(value), np.asarray(exact))
        if question.measure.name == "pfh":
            judge = "exact" if exact is not None else question.method_name
            down = compute(question.but("pfd", judge).for_numbers(given), judge)
            failed = np.asarray(down > _OFTEN_FAILED)
            doubts += [MOSTLY_FAILED] * bool(failed.any())
    except SymsilError as error:
        general.append(f"the value could not be compared with exact, because {error}")
    doubts += _never(question.measure, np.any(np.isinf(value)))
    method = question.method
    assumptions = (
        *posed.case.assumptions,
        *method.assumptions(posed.case, method.system(posed.case)),
    )
    return Evaluation(
        question, posed, value, exact, assumptions, (*general, *doubts), tuple(general), failed
    )


def _without_choices(posed: Posed) -> Posed:
    choices = {name: OPTIONS[name][0] for name in ("variant", "factors", "beta_multiplier")}
    case = posed.case
    if (
        all(choices.items() <= part.options.items() for part in case.parts)
        and case.measure.name != "csu"
    ):
        return posed

    @cache
    def plain(node: Part | Vote) -> Part | Vote:
        if isinstance(node, Part):
            return replace(node, options={**node.options, **choices})
        return replace(node, members=tuple(map(plain, node.members)))

    measure = MEASURES["pfd"] if case.measure.name == "csu" else case.measure
    return replace(posed, case=replace(case, model=plain(case.model), measure=measure))


def compute(posed: Posed, method: str) -> float | Array:
    shapes = {array.shape for array in as_floats(posed.shown).values()}
    value: float | Array = compiled(posed.case, method)(**as_floats(posed.values))
    shape = np.broadcast_shapes(np.shape(value), *shapes)
    return value if np.shape(value) == shape else np.full(shape, value)


@lru_cache(maxsize=64)
def compiled(case: Case, method: str) -> Callable[..., Any]:
    return load(routine_for(case, methods_for(case)[method].system(case), method))


def routine_for(case: Case, system: System, method: str, lean: bool = False) -> Routine:
    """`lean` leaves out the checks and arguments that this system's own value does not need."""
    conditions = () if lean else case.interface.conditions + system.conditions
    interface = replace(case.interface, conditions=conditions)
    routine = Routine(
        "value", case.measure.name, interface, methods_for(case)[method].program(case, system)
    )
    if lean:
        routine.arguments = tuple(filter(routine.matters, routine.arguments))
    return routine


def _far_from_exact(question: Question, value: Array, exact: Array) -> list[str]:
    measure, method = question.measure, question.method_name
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
                f"{exact.flat[worst]:.3g}{where}, on the {side} side: "
                f"use the method {question.method.benchmark}"
            )
    if not value.ndim:
        doubts += _other_band(measure, method, float(value), float(exact))
    return doubts


def describe_error(error: float) -> str:
    """`12 % above`, or `40 times` where a percentage would be hard to read."""
    if error > 1e6:
        return "far above"
    if error > 9:
        return f"{error + 1:.3g} times"
    return f"{abs(error) * 100:.3g} % {'above' if error >= 0 else 'below'}"


def _other_band(measure: Measure, method: str, value: float, exact: float) -> list[str]:
    band, exact_band = measure.sil_band(value), measure.sil_band(exact)
    if band == exact_band:
        return []
    return [f"{method} lies in SIL band {band}, but the exact value lies in band {exact_band}"]
