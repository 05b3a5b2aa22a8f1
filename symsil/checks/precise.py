"""A formula's closed form as a number, with as many digits as its cancellation needs."""

import math
from collections.abc import Mapping
from fractions import Fraction

import mpmath
import sympy as sp

from symsil.checks.reference import Real, mp
from symsil.formula import Formula
from symsil.model.parameters import PARAMETERS, RATE, SHARE

Point = Mapping[str, Fraction]

_context = mpmath.mp.clone()


def value_at(formula: Formula, point: Point) -> Real:
    """`formula.expr` at a point. A name in the point overrides a definition of that name."""
    values = {name.name: Fraction(value) for name, value in formula.interface.constants.items()}
    values.update(point)
    lost = _digits_lost(formula, values)
    try:
        return mp.mpf(_Walk(formula, point, digits=60 + lost).value(formula.expr))
    except ZeroDivisionError:
        pass
    # At 0/0 the formula stands for its limit, so come closer than the digits that are kept.
    near = Fraction(1, 10 ** (lost + 60))
    nudged = dict(point)
    for name, value in point.items():
        if PARAMETERS[name].kind in (RATE, SHARE) and value == 0:
            nudged[name] = near
        elif PARAMETERS[name].kind is SHARE and value == 1:
            nudged[name] = 1 - near
    try:
        digits = (lost + 60) * (6 + int(formula.target.split("oo")[1]))
        result = mp.mpf(_Walk(formula, nudged, digits).value(formula.expr))
    except ZeroDivisionError:
        return mp.inf if formula.measure == "mttfs" else mp.nan
    edge = mp.mpf(10) ** (lost + 30)
    return mp.zero if abs(result) < 1 / edge else mp.inf if result > edge else result


def _digits_lost(formula: Formula, values: Point) -> int:
    """A bound: terms near 1 cancel down to the n-th power of the smallest rate times time."""
    smallest = dict.fromkeys(("/h", "h", ""), 0.0)
    for name, value in values.items():
        kind = PARAMETERS[name].kind
        for number in (value, 1 - value) if kind is SHARE else (value,):
            if number:
                digits = math.log10(number.denominator) - math.log10(number.numerator)
                smallest[kind.unit] = max(smallest[kind.unit], digits)
    channels = int(formula.target.split("oo")[1])
    return math.ceil((channels + 3) * (1 + sum(smallest.values()) + smallest[""]))


class _Walk:
    def __init__(self, formula: Formula, point: Point, digits: int) -> None:
        _context.dps = digits
        self.definitions = formula.definitions
        self.known: dict[object, Real] = {
            sp.Symbol(name): _context.mpf(value.numerator) / value.denominator
            for name, value in point.items()
        }
        self.index: tuple[sp.Symbol, int] | None = None

    def value(self, expr: sp.Expr) -> Real:
        if expr.is_Rational:
            return _context.mpf(expr.p) / expr.q
        if expr in self.known:
            return self.known[expr]
        if self.index and expr == self.index[0]:
            return _context.mpf(self.index[1])
        if expr in self.definitions:
            key = expr if expr.is_Symbol else (expr, self.index)
            if key not in self.known:
                self.known[key] = self.value(self.definitions[expr])
            return self.known[key]
        if isinstance(expr, sp.Sum):
            return self.total(expr)
        if expr.is_Number:
            return _context.inf if expr is sp.oo else _context.mpf(float(expr))
        operands = [self.value(operand) for operand in expr.args]
        match type(expr).__name__:
            case "Add":
                return _context.fsum(operands)
            case "Mul":
                return _context.fprod(operands)
            case "Pow":
                return operands[0] ** operands[1]
            case "exp":
                return _context.exp(operands[0])
            case "Min":
                return min(operands)
            case "Max":
                return max(operands)
            case "Mod":
                return _context.mpf(_whole(operands[0]) % _whole(operands[1]))
        raise ArithmeticError(f"{expr} has no value")

    def total(self, expr: sp.Sum) -> Real:
        index, first, last = expr.limits[0]
        terms = []
        for step in range(_whole(self.value(first)), _whole(self.value(last)) + 1):
            self.index = (index, step)
            terms.append(self.value(expr.function))
        self.index = None
        return _context.fsum(terms)


def _whole(number: Real) -> int:
    whole = int(_context.nint(number))
    if abs(number - whole) > 1e-30:
        raise ArithmeticError("a count of steps is not a whole number")
    return whole
