"""Numbers, without waiting for a closed form, and the warnings that belong beside them."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from symsil.codegen.calculator import as_floats, load
from symsil.codegen.function import Function
from symsil.errors import SymsilError, raise_warnings
from symsil.evaluation.batches import batches
from symsil.evaluation.verdict import HIGH_DEMAND, MOST_TIME_FAILED, MOSTLY_FAILED, Figure
from symsil.fault_tree.events import FaultTree
from symsil.methods import methods_for
from symsil.model.any_model import Target
from symsil.quantities.measures import MEASURES, WITH_DEMANDS, Measure
from symsil.quantities.parameters import DEFAULT_OPTIONS
from symsil.quantities.units import Array
from symsil.records.expressions import names_in, needed
from symsil.records.resolved import ResolvedComponent, ResolvedGroup
from symsil.request import Request
from symsil.resolve.case import Case, NumericCase

# An approximation earns a warning past these errors against the exact value.
_FAR_ON_SAFE_SIDE = 0.10
_FAR_ON_UNSAFE_SIDE = 0.01
_SMALLEST = 1e-250
_MOSTLY_FAILED = (
    f"the function is failed more than {MOST_TIME_FAILED:.0%} of the time, and pfh counts only "
    "entries into that state, so in truth it falls as things get worse: judge by pfd"
)


@dataclass(frozen=True)
class Evaluation:
    """A value with all that a reader needs to trust it."""

    request: Request
    numeric_case: NumericCase
    figure: Figure
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    general_warnings: tuple[str, ...]
    """Those that are not about the size of the result."""

    @property
    def value(self) -> float | Array:
        value: float | Array = self.figure.value
        return value

    @property
    def exact(self) -> float | Array | None:
        """For an approximation, what `exact` gives."""
        exact: float | Array | None = self.figure.exact
        return exact

    def each_warning(self, count: int) -> Iterator[tuple[str, ...]]:
        """The other warnings, for each of a row of values."""
        exact = self.value if self.exact is None else self.exact
        obstacles = self.figure.obstacles()
        columns = (
            np.broadcast_to(one, count).tolist()
            for one in (self.value, exact, obstacles[MOSTLY_FAILED], obstacles[HIGH_DEMAND])
        )
        measure = self.request.measure
        for value, best, mostly_failed, high_demand in zip(*columns, strict=True):
            near = abs(value - best) <= _FAR_ON_UNSAFE_SIDE * best or value == best
            safe = measure.higher_is_worse and best <= value <= (1 + _FAR_ON_SAFE_SIDE) * best
            doubts = []
            if not (near or safe) or measure.sil_band(value) != measure.sil_band(best):
                doubts = _far_from_exact(
                    self.request, self.numeric_case.case, np.array(value), np.array(best)
                )
            yield (*doubts, *_meaning_doubts(measure, mostly_failed, high_demand, value == np.inf))


def _meaning_doubts(
    measure: Measure, mostly_failed: object, high_demand: object, infinite: object
) -> Iterator[str]:
    if mostly_failed:
        yield _MOSTLY_FAILED
    if high_demand:
        yield HIGH_DEMAND.reason
    if infinite and not measure.higher_is_worse:
        yield f"{measure.name} is infinite: with these values it may never happen"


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
    evaluation = assess(Request.read(target, measure, method), settings)
    raise_warnings(evaluation.warnings)
    return evaluation.value


def assess(request: Request, given: Mapping[str, object]) -> Evaluation:
    """Evaluate, and return the warnings instead of raising them."""
    numeric_case = request.for_numbers(given)
    figure, notes = _figure(request, given, numeric_case)
    general, doubts = tuple(dict.fromkeys((*numeric_case.warnings, *notes))), []
    if figure.exact is not None:
        doubts += _far_from_exact(
            request, numeric_case.case, np.asarray(figure.value), np.asarray(figure.exact)
        )
    obstacles = figure.obstacles()
    doubts += _meaning_doubts(
        request.measure,
        obstacles[MOSTLY_FAILED].any(),
        obstacles[HIGH_DEMAND].any(),
        np.any(np.isinf(figure.value)),
    )
    if request.measure.name in WITH_DEMANDS and not request.is_chain:
        general += tuple(_hazard_doubts(request, given, numeric_case))
    method = request.method
    assumptions = (
        *numeric_case.case.assumptions,
        *method.assumptions(numeric_case.case, method.fault_tree(numeric_case.case)),
    )
    return Evaluation(request, numeric_case, figure, assumptions, (*general, *doubts), general)


def _figure(
    request: Request, given: Mapping[str, object], numeric_case: NumericCase
) -> tuple[Figure, list[str]]:
    """The values with all that a verdict needs, and any warnings about how they were got."""
    parts = (
        batches(given, numeric_case, deciding_arguments(numeric_case, request))
        if numeric_case.shape
        else None
    )
    if parts is None:
        return Estimator(request, given, numeric_case).figure()
    size, notes = math.prod(numeric_case.shape), []
    merged = {
        name: np.zeros(size, dtype=bool if name == "absorbed" else float)
        for name in ("value", "exact", "time_failed", "absorbed")
    }
    compared = False
    for batch in parts:
        figure, own = _figure(request, batch.given, request.for_numbers(batch.given))
        compared |= figure.exact is not None
        notes += own
        for name, column in merged.items():
            found = getattr(figure, name)
            column[batch.points] = figure.value if found is None else found
    shaped: dict[str, Any] = {name: one.reshape(numeric_case.shape) for name, one in merged.items()}
    if not compared:
        del shaped["exact"]
    return Figure(request.measure, **shaped, demand_rate=numeric_case.demand_rate), notes


class Estimator:
    """Computes the figure of a case for which one formula holds, at its own values or at others."""

    def __init__(
        self, request: Request, given: Mapping[str, object], numeric_case: NumericCase
    ) -> None:
        self.request, self.given, self.numeric_case = request, given, numeric_case
        # The extra settings have no place in the exact model, but a choice of formula does no harm.
        self.plain = _without_choices(numeric_case)
        self.down_cases: dict[str, NumericCase] = {}

    def figure(
        self, changes: Mapping[str, Array] | None = None, with_exact: bool = True
    ) -> tuple[Figure, list[str]]:
        """The figure with these arguments changed, and any warnings about how it was got."""
        request, case = self.request, self.numeric_case.case

        def value_by(method: str, numeric_case: NumericCase) -> float | Array:
            changed = {n: v for n, v in (changes or {}).items() if n in numeric_case.values}
            return compute(replace(numeric_case, values={**numeric_case.values, **changed}), method)

        value, notes = value_by(request.method_name, self.numeric_case), list(case.traps)
        exact = None
        best = methods_for(case)[request.method.benchmark]
        try:
            if with_exact and best is not request.method and not best.objection_to(self.plain.case):
                exact = value_by(best.name, self.plain)
        except SymsilError as error:
            notes.append(f"the value could not be compared with exact, because {error}")
        time_failed = self._time_failed(value_by) if request.measure.name == "pfh" else 0.0
        absorbed, demand_rate = bool(case.traps), self.numeric_case.demand_rate
        return Figure(request.measure, value, exact, time_failed, absorbed, demand_rate), notes

    def _time_failed(self, value_by: Callable[[str, NumericCase], float | Array]) -> float | Array:
        """The pfd that goes with a pfh. If no method gives it, the function counts as failed."""
        for method in "exact", self.request.method_name, "simplified":
            with suppress(SymsilError):
                if method not in self.down_cases:
                    asked = self.request.but("pfd", method)
                    self.down_cases[method] = asked.for_numbers(self.given)
                return value_by(method, self.down_cases[method])
        return 1.0


def _hazard_doubts(
    request: Request, given: Mapping[str, object], numeric_case: NumericCase
) -> Iterator[str]:
    """No exact model has demands, so a hazard measure is judged by its chain's pfd."""
    pfd = request.but("pfd")
    figure, notes = _figure(pfd, given, pfd.for_numbers(given))
    yield from notes
    if figure.exact is None:
        return
    errors = _relative_errors(np.asarray(figure.value), np.asarray(figure.exact))
    if errors.size and errors.min() < -_FAR_ON_UNSAFE_SIDE:
        worst = np.argmin(errors)
        hazard_rate = np.ravel(figure.exact * numeric_case.demand_rate)[worst]
        yield (
            f"this chain's pfd is {describe_error(errors.flat[worst])} the exact one, so its "
            f"{request.measure.name} may be as far on the unsafe side: the demand rate times "
            f"the exact PFD is {hazard_rate:.3g} /h"
        )


def deciding_arguments(numeric_case: NumericCase, request: Request) -> set[str]:
    """The arguments whose values choose between formulas."""
    case = numeric_case.case
    if case.voting or request.is_chain:
        return set()
    conditions = [
        *_routine(case, request.method_name).conditions,
        *methods_for(case)["exact"].fault_tree(case).conditions,
    ]
    sides = [side for one in conditions if one.decides for side in (one.left, one.right)]
    return {name.name for name in names_in(*sides, *needed(case.interface.derived, sides).values())}


def _without_choices(numeric_case: NumericCase) -> NumericCase:
    choices = {name: DEFAULT_OPTIONS[name] for name in ("variant", "factors", "beta_multiplier")}
    case = numeric_case.case
    if (
        all(choices.items() <= part.options.items() for part in case.parts)
        and case.measure.name != "csu"
    ):
        return numeric_case

    @cache
    def plain(node: ResolvedComponent | ResolvedGroup) -> ResolvedComponent | ResolvedGroup:
        if isinstance(node, ResolvedComponent):
            return replace(node, options={**node.options, **choices})
        return replace(node, members=tuple(map(plain, node.members)))

    measure = MEASURES["pfd"] if case.measure.name == "csu" else case.measure
    return replace(numeric_case, case=replace(case, model=plain(case.model), measure=measure))


def compute(numeric_case: NumericCase, method: str) -> float | Array:
    given_shape = numeric_case.shape
    value: float | Array = compiled(numeric_case.case, method)(**as_floats(numeric_case.values))
    shape = np.broadcast_shapes(np.shape(value), given_shape)
    return value if np.shape(value) == shape else np.full(shape, value)


@lru_cache(maxsize=64)
def compiled(case: Case, method: str) -> Callable[..., Any]:
    return load(_routine(case, method))


@lru_cache(maxsize=8)
def _routine(case: Case, method: str) -> Function:
    return routine_for(case, methods_for(case)[method].fault_tree(case), method)


def routine_for(case: Case, fault_tree: FaultTree, method: str, lean: bool = False) -> Function:
    """`lean` leaves out the checks and arguments that this system's own value does not need."""
    conditions = () if lean else case.interface.conditions + fault_tree.conditions
    interface = replace(case.interface, conditions=conditions)
    routine = Function(
        "value", case.measure.name, interface, methods_for(case)[method].program(case, fault_tree)
    )
    if lean:
        routine.arguments = tuple(filter(routine.matters, routine.arguments))
    return routine


def _relative_errors(value: Array, exact: Array) -> Array:
    with np.errstate(all="ignore"):
        error = np.where(np.maximum(value, exact) < _SMALLEST, 0, value / exact - 1)
    return np.where(value == exact, 0, error)


def _far_from_exact(request: Request, case: Case, value: Array, exact: Array) -> list[str]:
    measure, method = request.measure, request.method_name
    error = _relative_errors(value, exact)
    optimism = -error if measure.higher_is_worse else error
    doubts = []
    sides = (optimism, _FAR_ON_UNSAFE_SIDE, "unsafe"), (-optimism, _FAR_ON_SAFE_SIDE, "safe")
    for excess, limit, side in sides:
        if np.any(excess > limit):
            advice = f"use the method {request.method.benchmark}"
            if side == "safe" and (difference := request.method.own_model(case)):
                advice = f"{difference}, so exact is no more accurate"
            worst = np.argmax(excess)
            where = f" (the worst of {np.sum(excess > limit)} such values)" if value.ndim else ""
            doubts.append(
                f"{method} is {describe_error(error.flat[worst])} the exact {measure.name} of "
                f"{exact.flat[worst]:.3g}{where}, on the {side} side: "
                f"{advice}"
            )
    if not value.ndim:
        doubts += _other_band(measure, method, float(value), float(exact))
    elif better := np.sum(measure.sil_bands(value) > measure.sil_bands(exact)):
        doubts.append(f"for {better} of the values, {method} lies in a higher SIL band than exact")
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
