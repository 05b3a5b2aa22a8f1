"""The checks of an approximate formula against the exact model: how far it errs, and which way."""

import math

from symsil.quantities.kinds import RATE
from symsil.quantities.measures import MEASURES
from symsil.records.formula import Formula
from symsil.verification.chain_points import rare_points
from symsil.verification.closed_form import value_at
from symsil.verification.evidence import Failed, at, compare, within
from symsil.verification.expected_values import check_defaults, checked_points, expected_value
from symsil.verification.limiting_cases import rare_failures
from symsil.verification.model_at_point import Point, plant_at
from symsil.verification.oracle import time_means
from symsil.verification.oracle.plant import mp
from symsil.verification.points import PRACTICAL_RANGE, defaults, general_points, practical_points

_ROUNDING = 1e-18
"""A relative error up to this is no error on the unsafe side."""


def check_approximation(formula: Formula) -> str:
    """Report the error against the exact model at practical values, and its side.

    A formula must be on the safe side everywhere, unless its assumptions admit otherwise. It must
    then approach the exact value for rare failures, if its method converges.
    """
    if not _admits_optimism(formula):
        for point in general_points(formula):
            _checked_error(formula, point)
    elif rare := rare_failures(formula):
        what = "it does not approach exact for rare failures"
        compare(value_at(formula, rare.point), rare.value, 1e-12, what, rare.point)
    points = practical_points(formula) or general_points(formula)
    errors = [_checked_error(formula, point) for point in points]
    span = " to ".join(dict.fromkeys(f"{100 * e:+.2g} %" for e in (min(errors), max(errors))))
    free = [formula.interface.catalog[name] for name in formula.parameters]
    varies = any(p.kind == RATE or p.role == "tau" for p in free) and points != [defaults(formula)]
    where = f"for rate times tau {PRACTICAL_RANGE}" if varies else "at the model's values"
    return f"{span} against exact {where}: errs {_side(formula, errors)}"


def check_leading_terms(formula: Formula) -> str:
    """Check that a chain's leading terms approach its exact value for rare failures."""
    check_defaults(formula)
    what = "with rare failures and short repairs it differs from the exact chain"
    errors = []
    for point in rare_points(formula):
        exact = expected_value(formula, point)
        if exact and mp.isfinite(exact):
            errors.append(compare(value_at(formula, point), exact, 1e-5, what, point))
    return f"approaches independent numerics of the chain for rare failures, {within(errors)}"


def check_chain_approximation(formula: Formula) -> str:
    """Report the error of a chain's leading terms at its own values, or else at likely ones."""
    points, own = checked_points(formula), defaults(formula)
    # The first of the seeded points has rates far below any plant's.
    point = own if own and own in points else points[1]
    exact = expected_value(formula, point)
    error = float(value_at(formula, point) / exact - 1) if 0 < exact < mp.inf else 0.0
    safe = (error >= 0) == MEASURES[formula.measure].higher_is_worse
    if not safe and not _admits_optimism(formula):
        raise Failed(f"errs on the unsafe side, by {abs(error):.2%}{at(point)}")
    side = "safe" if safe else "unsafe"
    return f"{100 * error:+.2g} % against exact{at(point)}: errs on the {side} side"


def _admits_optimism(formula: Formula) -> bool:
    """Whether the formula's assumptions tell the reader that it may err on the unsafe side."""
    return any("optimistic" in line or "either side" in line for line in formula.assumptions)


def _checked_error(formula: Formula, point: Point) -> float:
    """The relative error against the exact model. One on the unsafe side must be admitted."""
    found = value_at(formula, point)
    exact = time_means.exact_beside(found, plant_at(formula, point), formula.measure)
    if found == exact or mp.isnan(exact):
        return 0.0
    error = float(found / exact - 1) if exact else math.inf
    margin = error if MEASURES[formula.measure].higher_is_worse else -error
    if margin < -_ROUNDING and not _admits_optimism(formula):
        raise Failed(f"errs on the unsafe side, by {abs(error):.2%}{at(point)}")
    return error


def _side(formula: Formula, errors: list[float]) -> str:
    """Say on which side the errors lie."""
    higher_is_worse = MEASURES[formula.measure].higher_is_worse
    safe = [(error > 0) == higher_is_worse for error in errors if abs(error) > 1e-15]
    if all(safe):
        return "on the safe side"
    return "on either side" if any(safe) else "on the unsafe side"
