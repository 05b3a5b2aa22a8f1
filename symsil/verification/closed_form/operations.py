"""The check of a derivative or a series, against values of the oracle at points nearby.

Both are weighted sums of such values. The weights are exact, and come from the polynomial through
the points, so nothing here differentiates or expands an expression.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from symsil.errors import Skipped
from symsil.quantities.kinds import SHARE
from symsil.records.calculus import Differentiation, FirstTerms, Operation, Truncation
from symsil.records.formula import Formula
from symsil.records.resolved import ResolvedChain
from symsil.verification.approximation import check_leading_terms
from symsil.verification.closed_form import value_at
from symsil.verification.evidence import compare, within
from symsil.verification.expected_values import check_defaults, checked_points, expected_value
from symsil.verification.model_at_point import Point, evaluator, fixed_values
from symsil.verification.oracle.plant import Real, mp, real

_TOLERANCE = 1e-9
_ORACLE_ERROR = 1e-30
"""The relative error of one value of the oracle."""
_DIGITS = 13
"""The digits to which the polynomial through the points must follow the oracle."""


class _Estimate(NamedTuple):
    """A value, and how far the oracle's rounding may have moved it."""

    value: Real
    noise: Real


def check_operations(formula: Formula) -> str:
    """Compare a derivative with differences of the oracle, and a series with its expansion."""
    if leading_terms := _leading_terms(formula):
        check_leading_terms(leading_terms)
    check_defaults(formula)
    what = "the closed form differs from the independent numerics"
    errors = []
    for point in checked_points(formula):
        wanted, noise = _estimate(formula, formula.operations, point)
        found = value_at(formula, point)
        if noise <= _TOLERANCE * abs(wanted):
            errors.append(compare(found, wanted, 2 * _TOLERANCE, what, point))
        elif not abs(found - wanted) <= 2 * noise:
            compare(found, wanted, 0, what, point)
        elif formula.expr == 0:
            errors.append(0.0)
    if not errors:
        raise Skipped("the independent numerics have too few digits to judge it at any point")
    kinds = {
        Differentiation: "differences",
        Truncation: "the expansion",
        FirstTerms: "the expansion",
    }
    routes = " and ".join(dict.fromkeys(kinds[type(one)] for one in formula.operations))
    return f"agrees with {routes} of independent numerics {within(errors)}"


def _leading_terms(formula: Formula) -> Formula | None:
    """A chain's leading terms, which have no reference formula. Once checked, they serve as one."""
    is_approximate = isinstance(formula.model, ResolvedChain) and formula.method != "exact"
    return formula.operand if is_approximate else None


def _estimate(formula: Formula, operations: Sequence[Operation], point: Point) -> _Estimate:
    """What the operations make of the oracle's measure, at a point."""
    if not operations:
        if leading_terms := _leading_terms(formula):
            value = value_at(leading_terms, {**fixed_values(formula), **point})
        else:
            value = expected_value(formula, point)
        return _Estimate(value, abs(value) * _ORACLE_ERROR)
    *earlier, last = operations
    if isinstance(last, Differentiation):
        stencil = _difference(formula, last.name, point)
    else:
        stencil = _expansion(
            formula, last.at(point) if isinstance(last, FirstTerms) else last, point
        )
    parts = [(real(weight), _estimate(formula, earlier, nearby)) for weight, nearby in stencil]
    return _Estimate(
        mp.fsum(weight * part.value for weight, part in parts),
        mp.fsum(abs(weight) * part.noise for weight, part in parts),
    )


def _difference(formula: Formula, name: str, point: Point) -> list[tuple[Fraction, Point]]:
    """The weights and the points of a finite difference. At the end of a range it is one-sided."""
    value = evaluator(formula, point)(sp.Symbol(name))
    kind = formula.interface.catalog[name].kind
    places = [-2, -1, 1, 2]
    if value == 0:
        places = [0, 1, 2, 3, 4]
    elif value == 1 and kind == SHARE:
        places = [0, -1, -2, -3, -4]
    size_near_zero = Fraction(1, 10**8) if kind.hours == -1 else Fraction(1, 100)
    step = (value or size_near_zero) / 10**5
    return [
        (coefficients[1] / step, {**point, name: value + place * step})
        for place, coefficients in zip(places, _lagrange(places), strict=True)
    ]


def _expansion(formula: Formula, series: Truncation, point: Point) -> list[tuple[Fraction, Point]]:
    """The weights and the points that give the first terms of the oracle for small rates.

    With all rates scaled by s, the oracle over s^lowest is close to a polynomial in s. A term of
    a lower order than the formula has would make it far from one.
    """
    catalog, value = formula.interface.catalog, evaluator(formula, point)
    rates = {name: value(sp.Symbol(name)) for name in series.rates}
    others = {**fixed_values(formula), **point}
    times = [
        number**hours
        for name, number in others.items()
        if number and name not in rates and (hours := catalog[name].kind.hours)
    ]
    load = max(rates.values()) * max(times, default=1) or 1
    terms = series.highest - series.lowest + 1
    # The smaller the rates, the fewer points are needed, and the more digits each term costs.
    zeros = max(3, 9 // terms)
    places = list(range(1, terms + math.ceil(_DIGITS / (zeros - 1.5)) + 1))
    scale = Fraction(10) ** -(zeros + math.ceil(math.log10(load)))
    return [
        (
            sum(coefficients[n] / scale**n for n in range(terms))
            / (place * scale) ** series.lowest,
            {**point, **{name: rate * place * scale for name, rate in rates.items()}},
        )
        for place, coefficients in zip(places, _lagrange(places), strict=True)
    ]


def _lagrange(places: Sequence[int]) -> list[list[Fraction]]:
    """For each place, the rising coefficients of the polynomial that is 1 there, and else 0."""
    polynomials = []
    for place in places:
        rising = [Fraction(1)]
        for other in set(places) - {place}:
            pairs = zip([Fraction(0), *rising], [*rising, Fraction(0)], strict=True)
            rising = [(shifted - other * same) / (place - other) for shifted, same in pairs]
        polynomials.append(rising)
    return polynomials
