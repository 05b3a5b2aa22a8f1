"""The checks of an approximate formula against the exact model: how far it errs, and which way."""

import math

from symsil.errors import Skipped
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
from symsil.verification.oracle.chains import first_failure
from symsil.verification.oracle.plant import mp, real
from symsil.verification.oracle.references import reference_of
from symsil.verification.points import PRACTICAL_RANGE, defaults, general_points, practical_points

_ROUNDING = 1e-18
"""A relative error up to this is no error on the unsafe side."""
_MAX_OPTIMISM = 2
"""The factor by which a chain's leading terms may be better than its exact value."""


def check_approximation(formula: Formula) -> str:
    """Report the error against the exact model at practical values, and its side.

    A method that is a bound must be on the safe side everywhere. One that converges must approach
    the exact value for rare failures. Any other promises nothing that could fail, so the check is
    skipped, and its reason gives the error.
    """
    is_bound, rare = _is_bound(formula), rare_failures(formula)
    if is_bound:
        _checked_errors(formula, general_points(formula))
    if rare:
        what = "it does not approach exact for rare failures"
        compare(value_at(formula, rare.point), rare.value, 1e-12, what, rare.point)
    points = practical_points(formula) or general_points(formula)
    errors = _checked_errors(formula, points)
    if not errors:
        raise Skipped("the exact model has no value to compare with")
    span = " to ".join(dict.fromkeys(_percent(e) for e in (min(errors), max(errors))))
    free = [formula.interface.catalog[name] for name in formula.parameters]
    varies = any(p.kind == RATE or p.role == "tau" for p in free) and points != [defaults(formula)]
    where = f"for rate times tau {PRACTICAL_RANGE}" if varies else "at the model's values"
    measured = f"{span} against exact {where}: errs {_side(formula, errors)}"
    if not (is_bound or rare):
        raise Skipped(f"the method sets no limit to its error, which is {measured}")
    return measured


def check_reciprocal(formula: Formula) -> str:
    """Report the error of 1/PFH against the exact MTTF, which it may pass by less than a period."""
    errors = []
    for point in (practical_points(formula) or general_points(formula))[::2]:
        plant, found = plant_at(formula, point), value_at(formula, point)
        exact = first_failure.time_to_failure(plant)
        period = real(first_failure.renewed_chain(plant).chain.period)
        if not found <= exact * (1 + _ROUNDING) + period:
            raise Failed(f"errs on the unsafe side, by {float(found / exact - 1):.2%}{at(point)}")
        errors.append(0.0 if found == exact else float(found / exact - 1))
    if not errors:
        raise Skipped("the exact model has no value to compare with")
    span = " to ".join(dict.fromkeys(_percent(e) for e in (min(errors), max(errors))))
    return f"{span} against exact at practical values: errs {_side(formula, errors)}"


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
    """Check the error of a chain's leading terms at its own values, or else at likely ones.

    They are no bound. But they must not be far on the unsafe side, and their error must vanish
    as failures become rare.
    """
    points, own = checked_points(formula), defaults(formula)
    # The first of the seeded points has rates far below any plant's.
    point = own if own and own in points else points[1]
    exact = expected_value(formula, point)
    if not 0 < exact < mp.inf:
        raise Skipped("the exact chain gives 0 or no finite value, so there is no relative error")
    ratio = value_at(formula, point) / exact
    higher_is_worse = MEASURES[formula.measure].higher_is_worse
    measured = f"{_percent(float(ratio - 1))} against exact{at(point)}"
    if not (ratio * _MAX_OPTIMISM >= 1 if higher_is_worse else ratio <= _MAX_OPTIMISM):
        raise Failed(
            f"{measured}: that is optimistic by more than a factor of {_MAX_OPTIMISM}, "
            "so use the method exact"
        )
    check_leading_terms(formula)
    side = "safe" if (ratio >= 1) == higher_is_worse else "unsafe"
    return f"{measured}: errs on the {side} side"


def _is_bound(formula: Formula) -> bool:
    """Whether the formula's method promises never to err on the unsafe side."""
    return formula.measure in reference_of(formula.method).bounds


def _checked_errors(formula: Formula, points: list[Point]) -> list[float]:
    """The relative errors against the exact model, where that has a value.

    A bound fails if one is on the unsafe side.
    """
    errors = []
    for point in points:
        found, error = value_at(formula, point), 0.0
        exact = time_means.exact_beside(found, plant_at(formula, point), formula.measure)
        if mp.isnan(exact):
            continue
        if found != exact:
            error = float(found / exact - 1) if exact else math.inf
        margin = error if MEASURES[formula.measure].higher_is_worse else -error
        if _is_bound(formula) and not margin >= -_ROUNDING:
            raise Failed(f"errs on the unsafe side, by {abs(error):.2%}{at(point)}")
        errors.append(error)
    return errors


def _percent(error: float) -> str:
    """A relative error to two digits, as in "+0.44 %" or "+120 %"."""
    return f"{float(f'{100 * error:.2g}'):+g} %"


def _side(formula: Formula, errors: list[float]) -> str:
    """Say on which side the errors lie."""
    higher_is_worse = MEASURES[formula.measure].higher_is_worse
    safe = [(error > 0) == higher_is_worse for error in errors if abs(error) > 1e-15]
    if all(safe):
        return "on the safe side"
    return "on either side" if any(safe) else "on the unsafe side"
