"""The warnings about a result: that it is far from the exact one, or that it means little."""

from collections.abc import Iterator, Mapping

import numpy as np

from symsil.evaluation.estimator import estimate
from symsil.evaluation.verdict import HIGH_DEMAND, MOST_TIME_FAILED, MOSTLY_FAILED, Figure
from symsil.quantities.measures import Measure
from symsil.quantities.units import Array
from symsil.request import Request
from symsil.resolve.case import Case, NumericCase

# An approximation earns a warning past these errors against the exact value.
_FAR_ON_SAFE_SIDE = 0.10
_FAR_ON_UNSAFE_SIDE = 0.01
_SMALLEST = 1e-250
"""Values below this are too near underflow for their ratio to be trusted."""
_MOSTLY_FAILED = (
    f"the function is failed more than {MOST_TIME_FAILED:.0%} of the time, and pfh counts only "
    "entries into that state, so in truth it falls as things get worse: judge by pfd"
)


def figure_doubts(request: Request, case: Case, figure: Figure) -> list[str]:
    """The warnings about a figure as a whole. For an array, they name the worst of its values."""
    doubts = []
    if figure.exact is not None:
        doubts += _far_from_exact(request, case, np.asarray(figure.value), np.asarray(figure.exact))
    obstacles = figure.obstacles()
    doubts += _meaning_doubts(
        request.measure,
        mostly_failed=bool(obstacles[MOSTLY_FAILED].any()),
        high_demand=bool(obstacles[HIGH_DEMAND].any()),
        infinite=bool(np.any(np.isinf(figure.value))),
    )
    return doubts


def doubts_of_each_value(
    request: Request, case: Case, figure: Figure, count: int
) -> Iterator[tuple[str, ...]]:
    """The same warnings, but apart for each of a row of `count` values."""
    measure, obstacles = request.measure, figure.obstacles()
    best = figure.value if figure.exact is None else figure.exact
    columns = (
        np.broadcast_to(column, count).tolist()
        for column in (figure.value, best, obstacles[MOSTLY_FAILED], obstacles[HIGH_DEMAND])
    )
    for value, exact, mostly_failed, high_demand in zip(*columns, strict=True):
        doubts = []
        if not _is_close_enough(measure, value, exact):
            doubts = _far_from_exact(request, case, np.array(value), np.array(exact))
        yield (*doubts, *_meaning_doubts(measure, mostly_failed, high_demand, value == np.inf))


def hazard_doubts(
    request: Request, given: Mapping[str, object], numeric_case: NumericCase
) -> Iterator[str]:
    """Warn where a hazard measure may be optimistic.

    No exact model has demands, so the measure is judged by the pfd of its Markov chain.
    """
    pfd_request = request.but("pfd")
    pfd = estimate(pfd_request, given, pfd_request.for_numbers(given))
    yield from pfd.warnings
    if pfd.figure.exact is None:
        return
    errors = _relative_errors(np.asarray(pfd.figure.value), np.asarray(pfd.figure.exact))
    if errors.size and errors.min() < -_FAR_ON_UNSAFE_SIDE:
        worst = np.argmin(errors)
        hazard_rate = np.ravel(pfd.figure.exact * numeric_case.demand_rate)[worst]
        yield (
            f"this chain's pfd is {describe_error(errors.flat[worst])} the exact one, so its "
            f"{request.measure.name} may be as far on the unsafe side: the demand rate times "
            f"the exact PFD is {hazard_rate:.3g} /h"
        )


def describe_error(error: float) -> str:
    """A relative error in words: `12 % above`, or `40 times` where a percentage is hard to read."""
    if error > 1e6:
        return "far above"
    if error > 9:
        return f"{error + 1:.3g} times"
    return f"{abs(error) * 100:.3g} % {'above' if error >= 0 else 'below'}"


def _meaning_doubts(
    measure: Measure, mostly_failed: bool, high_demand: bool, infinite: bool
) -> Iterator[str]:
    """Warn of a value that is computed rightly, but says little about safety."""
    if mostly_failed:
        yield _MOSTLY_FAILED
    if high_demand:
        yield HIGH_DEMAND.reason
    if infinite and not measure.higher_is_worse:
        yield f"{measure.name} is infinite: with these values it may never happen"


def _is_close_enough(measure: Measure, value: float, exact: float) -> bool:
    """Whether one value surely needs no warning. It spares most rows of a register the arrays."""
    near = abs(value - exact) <= _FAR_ON_UNSAFE_SIDE * exact or value == exact
    cautious = measure.higher_is_worse and exact <= value <= (1 + _FAR_ON_SAFE_SIDE) * exact
    return (near or cautious) and measure.sil_band(value) == measure.sil_band(exact)


def _far_from_exact(request: Request, case: Case, value: Array, exact: Array) -> list[str]:
    """Warn where an approximation is far from the exact value, or lies in another SIL band."""
    measure, method = request.measure, request.method_name
    error = _relative_errors(value, exact)
    optimism = -error if measure.higher_is_worse else error

    def warning(side: str, excess: Array, limit: float, advice: str) -> str:
        worst = np.argmax(excess)
        where = f" (the worst of {np.sum(excess > limit)} such values)" if value.ndim else ""
        return (
            f"{method} is {describe_error(error.flat[worst])} the exact {measure.name} of "
            f"{exact.flat[worst]:.3g}{where}, on the {side} side: {advice}"
        )

    doubts = []
    advice = f"use the method {request.method.benchmark}"
    if np.any(optimism > _FAR_ON_UNSAFE_SIDE):
        doubts.append(warning("unsafe", optimism, _FAR_ON_UNSAFE_SIDE, advice))
    if np.any(-optimism > _FAR_ON_SAFE_SIDE):
        if difference := request.method.own_model(case):
            advice = f"{difference}, so exact is no more accurate"
        doubts.append(warning("safe", -optimism, _FAR_ON_SAFE_SIDE, advice))
    return doubts + _other_band(measure, method, value, exact)


def _other_band(measure: Measure, method: str, value: Array, exact: Array) -> list[str]:
    """Warn of a SIL band that is not the exact value's; in an array, only of a higher one."""
    if value.ndim:
        if higher := np.sum(measure.sil_bands(value) > measure.sil_bands(exact)):
            return [f"for {higher} of the values, {method} lies in a higher SIL band than exact"]
        return []
    band, exact_band = measure.sil_band(float(value)), measure.sil_band(float(exact))
    if band == exact_band:
        return []
    return [f"{method} lies in SIL band {band}, but the exact value lies in band {exact_band}"]


def _relative_errors(value: Array, exact: Array) -> Array:
    """value/exact − 1, and 0 where the two are equal or both next to nothing."""
    with np.errstate(all="ignore"):
        error = np.where(np.maximum(value, exact) < _SMALLEST, 0, value / exact - 1)
    return np.where(value == exact, 0, error)
