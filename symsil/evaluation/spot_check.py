"""One cheap check of a value, against the oracle's own reading of what the user wrote."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from symsil.errors import Skipped, SymsilError, Unverified
from symsil.evaluation.check_sizes import (
    BUDGET,
    cost_of_chain,
    cost_of_first_failure,
    cost_of_instant,
    cost_of_reading,
    cost_of_value,
)
from symsil.evaluation.computing import largest_diagram
from symsil.evaluation.values import Evaluation
from symsil.quantities.measures import BASIC
from symsil.quantities.size_limits import MAX_QUICK_NODES
from symsil.records.origin import Origin
from symsil.verification.checks import Check
from symsil.verification.expected_values import chain_value
from symsil.verification.oracle import time_means
from symsil.verification.oracle.one_instant import late_instant
from symsil.verification.oracle.plant import Plant, Real
from symsil.verification.oracle.reading.chains import ChainAtPoint
from symsil.verification.oracle.reading.plants import SAFE_SIDE, read_plant
from symsil.verification.oracle.references import reference_value

EngineAtInstant = Callable[[str, float], float]
"""The engine's exact probability of being down at a time, on the side of "pfd" or of "str"."""

_TOLERANCE = 1e-7
"""Far above the rounding of any calculator, and far below the digits that are printed."""
_FLOAT_RANGE = (1e-250, 1e250)
_TOO_LONG = "it would take long at this size; symsil verify checks the formula"
_TOO_LARGE = "the independent numerics would take long for a model of this size"

NOT_ASKED = Check("numerics", True, "no check was asked for", "skipped")


def spot_check(
    evaluation: Evaluation, given: Mapping[str, object], at_instant: EngineAtInstant
) -> Check:
    """Compute the value a second time or, if that would take long, the state at one instant.

    Raises Unverified if the two disagree.
    """
    origin = evaluation.request.origin(given)
    try:
        if origin.is_chain:
            checked = _check_chain(evaluation, origin)
        else:
            checked = _check_plant(evaluation, origin, at_instant)
    except Skipped as reason:
        return Check("numerics", True, str(reason), "skipped")
    except ArithmeticError as error:
        raise _failure(str(error)) from None
    return Check("numerics", True, f"independent numerics agree on {checked}")


def _check_chain(evaluation: Evaluation, origin: Origin) -> str:
    """Solve a chain again. Leading terms have no reference, so the exact value is compared."""
    is_exact = evaluation.request.method_name == "exact"
    found = evaluation.value if is_exact else evaluation.exact
    if found is None:
        raise Skipped("there is no exact value to compare")
    reading = ChainAtPoint(origin, {})
    # A generated chain would have to be generated again before its size were known.
    if isinstance(origin.model, Origin):
        spurious = origin.model.measure in SAFE_SIDE
        if cost_of_value(reading.plant(), spurious, origin.model.method) > BUDGET:
            raise Skipped(_TOO_LONG)
    if cost_of_chain(reading.chain(), origin.measure) > BUDGET:
        raise Skipped(_TOO_LONG)
    what = "the value" if is_exact else "the exact value"
    _compare(what, float(found), chain_value(reading, origin.measure))
    return what


def _check_plant(evaluation: Evaluation, origin: Origin, at_instant: EngineAtInstant) -> str:
    """Check the value, and the exact one if that is cheap too; or else one instant."""
    method, spurious = evaluation.request.method_name, evaluation.request.measure.spurious
    case = evaluation.numeric_case.case
    if cost_of_reading(case.model) > BUDGET or largest_diagram(case) > MAX_QUICK_NODES:
        raise Skipped(_TOO_LARGE)
    plant = read_plant(origin, {})
    if origin.measure == "mttf" and method != "simplified":
        if cost_of_first_failure(plant) > BUDGET:
            raise Skipped(_TOO_LONG)
        _compare("the value", float(evaluation.value), _reference(method, plant, "mttf"))
        return "the value"
    cost = cost_of_value(plant, spurious, method)
    if cost > BUDGET:
        return _check_instant(replace(origin, measure="str" if spurious else "pfd"), at_instant)
    _compare("the value", float(evaluation.value), _reference(method, plant, origin.measure))
    if evaluation.exact is None or origin.measure not in BASIC:
        return "the value"
    benchmark = evaluation.request.method.benchmark
    if cost + cost_of_value(plant, spurious, benchmark) > BUDGET:
        return "the value"
    wanted = _reference(benchmark, plant, origin.measure)
    _compare("the exact value", float(evaluation.exact), wanted)
    return "the value and the exact value"


def _reference(method: str, plant: Plant, measure: str) -> Real:
    """A method's reference value. For the exact model, ten digits are enough and come sooner."""
    if method == "exact" and measure in BASIC:
        return time_means.roughly_exact(plant, measure)
    return reference_value(method, plant, measure)


def _check_instant(origin: Origin, at_instant: EngineAtInstant) -> str:
    """Check the exact probability of being failed, or tripped, at one instant."""
    plant, spurious = read_plant(origin, {}), origin.measure == "str"
    if cost_of_instant(plant) > BUDGET:
        raise Skipped(_TOO_LONG)
    instant = late_instant(plant, spurious)
    try:
        found = at_instant(origin.measure, float(instant.time))
    except SymsilError:
        # The exact model does not cover a published method's extra settings.
        raise Skipped(_TOO_LONG) from None
    quantity = "chance of being tripped" if spurious else "PFD(t)"
    what = f"the exact {quantity} at t = {float(instant.time):.10g} h"
    _compare(what, found, instant.down)
    return what


def _compare(what: str, found: float, wanted: Real) -> None:
    """Refuse two numbers that differ, unless both are past the same end of a float's range."""
    least, most = _FLOAT_RANGE
    if (abs(found) < least and abs(wanted) < least) or (found > most and wanted > most):
        return
    # Written so that a value that is not a number fails too.
    if not abs(found - wanted) <= _TOLERANCE * min(abs(found), abs(wanted)):
        size = "does not agree with"
        if 0 < found < most and 0 < wanted < most:
            size = f"is {float(found / wanted):.8g} times that of"
        raise _failure(f"{what} {size} the independent numerics")


def _failure(evidence: str) -> Unverified:
    return Unverified(
        f"the check failed, so there is no result: {evidence}. This is a fault in symsil: "
        "please report it with the model"
    )
