"""A closed form's integral over time, with the integrand evaluated at all nodes at once."""

import math
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np
import sympy as sp

from symsil.records.formula import Formula
from symsil.verification.oracle import quadrature
from symsil.verification.oracle.expansion import Expansion
from symsil.verification.oracle.gates import leaves
from symsil.verification.oracle.instants.arithmetic import (
    DIGITS,
    PRECISE,
    Numbers,
    as_decimal,
    decimal_decay,
    digits,
)
from symsil.verification.oracle.plant import ZERO, Real

_PROBES = 6
_AGREEMENT = Decimal("1e-28")
_NODES_AT_ONCE = 1000


class Scalars(Protocol):
    """What evaluates the parts of a formula that do not depend on the time."""

    formula: Formula

    def value(self, expr: sp.Expr) -> Real: ...

    def applied(self, expr: sp.Expr, operands: list[Decimal]) -> Real: ...


class Span(NamedTuple):
    """A stretch of time within which the integrand is smooth."""

    start: Fraction
    length: Fraction


def spans(expansion: Expansion, start: Fraction, end: Fraction) -> list[Span]:
    """The time from start to end, cut at the plant's tests, where an integrand jumps."""
    calendars = quadrature.Calendars(leaves(expansion.tree), expansion.period)
    edges = [calendars.hours(piece.start) for piece in calendars.pieces()]
    # A calendar that no hidden mode waits for at this point may still lengthen the period.
    rounds = range(-1, math.ceil(end / expansion.period))
    jumps = [edge + expansion.period * i for i in rounds for edge in edges]
    cuts = [start, *(jump for jump in jumps if start < jump < end), end]
    return [Span(left, right - left) for left, right in pairwise(cuts)]


def integrate(
    expr: sp.Integral, scalars: Scalars, over: list[Span], expansion: Expansion, most_digits: int
) -> Decimal:
    """The value of an integral. `most_digits` are enough for any cancellation in the integrand."""
    tree, integrand = expansion.tree, _Integrand(expr, scalars)
    decay = quadrature.hidden_rate(leaves(tree)) if scalars.formula.method == "exact" else ZERO
    power = quadrature.degree(tree)
    with digits():
        lengths = {span.length for span in over}
        rules = {length: quadrature.rule(length, decay, power, PRECISE) for length in lengths}
        times = np.concatenate([rules[one.length].times + as_decimal(one.start) for one in over])
        weights = np.concatenate([rules[one.length].weights for one in over])
    with digits(integrand.digits_needed(times, most_digits)):
        batches = [slice(i, i + _NODES_AT_ONCE) for i in range(0, len(times), _NODES_AT_ONCE)]
        return Decimal(sum((integrand.at(times[one]) * weights[one]).sum() for one in batches))


class _Integrand:
    """Evaluates an integrand at an array of times, to the digits of the decimal context."""

    def __init__(self, integral: sp.Integral, scalars: Scalars) -> None:
        self.function, self.time = integral.function, integral.limits[0][0]
        self.scalars, self.definitions = scalars, scalars.formula.definitions
        self._constants: dict[sp.Expr, Decimal | None] = {}

    def digits_needed(self, times: Numbers, most: int) -> int:
        """The digits that, at a few of the times, give the same values as the most do."""
        probes = times[np.linspace(0, len(times) - 1, _PROBES).astype(int)]
        with digits(most):
            wanted = self.at(probes)
        count = DIGITS
        while count < most:
            with digits(count):
                if np.all(abs(self.at(probes) - wanted) <= abs(wanted) * _AGREEMENT):
                    return count
            count = count * 4 // 3
        return most

    def at(self, times: Numbers) -> Numbers:
        """The integrand's values. Each part of it is worked out once."""
        known = {self.time: times}

        def value(expr: sp.Expr) -> Numbers:
            if expr not in known:
                if (constant := self._constant(expr)) is not None:
                    known[expr] = +constant
                elif expr in self.definitions:
                    known[expr] = value(self.definitions[expr])
                else:
                    known[expr] = self._applied(expr, [value(operand) for operand in expr.args])
            return known[expr]

        result = value(self.function)
        known.clear()
        return result

    def _constant(self, expr: sp.Expr) -> Decimal | None:
        """The value of an expression that does not depend on the time; else None."""
        if expr not in self._constants:
            varies = expr.has(self.time)
            self._constants[expr] = None if varies else _as_decimal(self.scalars.value(expr))
        return self._constants[expr]

    def _applied(self, expr: sp.Expr, operands: list[Numbers]) -> Numbers:
        """Apply an expression's outermost operation to arrays."""
        if type(expr) in _FOLDED:
            return reduce(_FOLDED[type(expr)], operands)
        if isinstance(expr, sp.Pow) and expr.exp.is_Integer:
            power = operands[0] ** abs(int(expr.exp))
            return power if expr.exp > 0 else 1 / power
        if isinstance(expr, sp.exp):
            return _exponential(operands[0])
        if isinstance(expr, sp.Mod):
            # A Decimal's remainder has the sign of the dividend.
            left, right = operands
            return (left % right + right) % right
        rows = np.broadcast(*operands) if len(operands) > 1 else zip(*operands, strict=True)
        return np.array([_as_decimal(self.scalars.applied(expr, list(row))) for row in rows])


_FOLDED: dict[type, Callable[[Numbers, Numbers], Numbers]] = {
    sp.Add: operator.add,
    sp.Mul: operator.mul,
    sp.Min: np.minimum,
    sp.Max: np.maximum,
}


def _exponential(exponents: Numbers) -> Numbers:
    if exponents.max() > 0:
        return np.exp(exponents)
    return decimal_decay(-exponents).left


def _as_decimal(number: Real) -> Decimal:
    """An mpmath number as a Decimal with all its digits."""
    sign, mantissa, exponent, bits = number._mpf_
    if not mantissa:
        return Decimal(float(number))
    with digits(max(bits, number.context.prec) // 3 + 5):
        return Decimal((-1) ** sign * int(mantissa)) * Decimal(2) ** int(exponent)
