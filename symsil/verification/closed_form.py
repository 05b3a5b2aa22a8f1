"""A formula's closed form as a number, with as many digits as its cancellation needs."""

import math
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

import mpmath
import sympy as sp

from symsil.quantities.kinds import RATE, SHARE
from symsil.quantities.measures import MEASURES
from symsil.records.expressions import AtTime, CycleMean
from symsil.records.formula import Formula
from symsil.records.resolved import ResolvedChain, ResolvedComponent, ResolvedGroup
from symsil.verification.oracle import chain_numerics, time_means
from symsil.verification.oracle.expansion import Expansion
from symsil.verification.oracle.plant import Real, common_period, leaves, mp, real
from symsil.verification.points import Point, fixed_values, plant_at

_context = mpmath.mp.clone()
_HAIR = 1e-55
"""A quotient this near to a whole number is that number."""


def value_at(formula: Formula, point: Point) -> Real:
    """`formula.expr` at a point. A name in the point overrides a definition of that name."""
    return _value_at(formula, tuple(point.items()))


@lru_cache(maxsize=32)
def _value_at(formula: Formula, items: tuple[tuple[str, Fraction], ...]) -> Real:
    point = dict(items)
    lost = digits_lost(formula, point)
    try:
        return mp.mpf(Walk(formula, point, digits=60 + lost).value(formula.expr))
    except ZeroDivisionError:
        pass
    # At 0/0 the formula stands for its limit, so come closer than the digits that are kept.
    # A geometric mean takes a root of that distance.
    root = 1 if formula.is_voting else _degree(formula.model)
    near = Fraction(1, 10 ** ((lost + 60) * root))
    nudged = dict(point)
    for place, (name, value) in enumerate(point.items(), 1):
        kind = formula.interface.catalog[name].kind
        if kind == RATE or (kind == SHARE and value == 0):
            # Each by another amount, as two equal rates are a 0/0 too.
            nudged[name] = value + place**2 * near
        elif kind == SHARE and value == 1:
            nudged[name] = 1 - near
    try:
        digits = (lost + 60) * (6 * root + _degree(formula.model))
        result = mp.mpf(Walk(formula, nudged, digits).value(formula.expr))
    except ZeroDivisionError:
        return mp.inf if formula.measure == "mttfs" else mp.nan
    edge = mp.mpf(10) ** (lost + 30)
    return mp.zero if abs(result) < 1 / edge else mp.inf if result > edge else result


def _degree(node: ResolvedComponent | ResolvedGroup | ResolvedChain) -> int:
    """No minimal cut set has more members, on either side."""
    if isinstance(node, ResolvedChain):
        return min(len(node.states), 12)
    if isinstance(node, ResolvedComponent):
        return 1
    degrees = [_degree(member) for member in node.members] * (node.n if node.copies else 1)
    return max(degrees) if node.series else sum(degrees)


def digits_lost(formula: Formula, point: Point) -> int:
    """A bound: terms near 1 cancel down to the n-th power of the smallest rate times time."""
    smallest = dict.fromkeys(("/h", "h", ""), 0.0)
    for name, value in {**fixed_values(formula), **point}.items():
        kind = formula.interface.catalog[name].kind
        for number in (value, 1 - value) if kind == SHARE else (value,):
            if number > 0:
                digits = math.log10(number.denominator) - math.log10(number.numerator)
                smallest[kind.unit] = max(smallest[kind.unit], digits)
    shape = float({**fixed_values(formula), **point}.get("shape", 1))
    return math.ceil(
        max(1, shape) * (_degree(formula.model) + 3) * (1 + sum(smallest.values()) + smallest[""])
    )


class Walk:
    """Evaluates a formula's expressions at one point."""

    def __init__(self, formula: Formula, point: Point, digits: int) -> None:
        _context.dps = digits
        self.formula, self.point, self.definitions = formula, point, formula.definitions
        self.known: dict[object, Real] = {
            sp.Symbol(name): _context.mpf(value.numerator) / value.denominator
            for name, value in point.items()
        }
        self.varying: dict[object, Real] = {}
        """The index of the sum or integral in hand, and what depends on it."""

    def value(self, expr: sp.Expr) -> Real:
        if expr.is_Rational:
            return _context.mpf(expr.p) / expr.q
        if expr in self.known:
            return self.known[expr]
        if expr in self.varying:
            return self.varying[expr]
        if expr in self.definitions:
            value = self.value(self.definitions[expr])
            (self.known if expr.is_Symbol else self.varying)[expr] = value
            return value
        if isinstance(expr, sp.Sum):
            return self.total(expr)
        if isinstance(expr, sp.Integral):
            return self.integral(expr)
        if expr.func in (CycleMean, AtTime):
            return _context.mpf(self.propagated(expr))
        if expr is sp.E:
            return _context.e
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
                left, right = operands
                return max(0, left - right * _context.floor(left / right + _HAIR))
            case "Heaviside":
                return operands[1] if operands[0] == 0 else _context.mpf(operands[0] > 0)
            case "lowergamma":
                return _context.gammainc(operands[0], 0, operands[1])
            case "uppergamma":
                if operands[1] < 200:
                    # mpmath is slow there; the difference loses fewer than these digits.
                    with _context.extradps(100):
                        return _context.gamma(operands[0]) - _context.gammainc(
                            operands[0], 0, operands[1]
                        )
                return _context.gammainc(operands[0], operands[1])
            case "ceiling":
                return _context.ceil(operands[0] - _HAIR)
            case "lcm":
                period = common_period([_fraction(operand) for operand in operands])
                return _context.mpf(period.numerator) / period.denominator
        raise ArithmeticError(f"{expr} has no value")

    def propagated(self, expr: sp.Expr) -> Real:
        def exact(value: sp.Expr) -> Fraction:
            number = self.value(value)
            near = _fraction(number) if number > 0 else Fraction(0)
            return (
                near
                if abs(number - near.numerator / _context.mpf(near.denominator))
                <= 1e-50 * abs(number)
                else Fraction(str(number))
            )

        generator, column = (self.definitions[name] for name in expr.args[:2])
        rates = {(i, j): exact(rate) for (i, j), rate in generator.todok().items() if i != j}
        reward = tuple(map(exact, column))
        if expr.func == AtTime:
            return chain_numerics.at_time(
                chain_numerics.scheduled(len(reward), rates, []), reward, exact(expr.args[2])
            )
        tests = [
            (
                exact(first),
                exact(every),
                exact(own),
                list(map(int, targets)),
                list(map(exact, gains)),
            )
            for first, every, own, targets, gains in expr.args[2]
        ]
        return chain_numerics.mean(chain_numerics.scheduled(len(reward), rates, tests), reward)

    def total(self, expr: sp.Sum) -> Real:
        index, first, last = expr.limits[0]
        terms = []
        for step in range(_whole(self.value(first)), _whole(self.value(last)) + 1):
            self.varying = {index: _context.mpf(step)}
            terms.append(self.value(expr.function))
        return _context.fsum(terms)

    def integral(self, expr: sp.Integral) -> Real:
        """The integrand jumps at the plant's tests, so the quadrature goes from one to the next."""
        time, first, last = expr.limits[0]
        start, end = _fraction(self.value(first)), _fraction(self.value(last))
        plant = plant_at(self.formula, self.point)
        expansion = Expansion(plant, MEASURES[self.formula.measure].spurious, full_credit=True)
        tree, period = expansion.tree, expansion.period
        # A calendar that no hidden mode waits for at this point may still lengthen the period.
        rounds = range(-1, math.ceil(end / period))
        jumps = {edge + period * i for edge in time_means.edges(tree, period) for i in rounds}
        cuts = sorted({start, end, *(jump for jump in jumps if start < jump < end)})
        decay = time_means.hidden_rate(leaves(tree)) * (self.formula.method == "exact")
        terms = []
        for left, right in pairwise(cuts):
            origin = _context.mpf(left.numerator) / left.denominator
            for offset, weight in time_means.nodes(
                real(right - left), decay, 2 * time_means.degree(tree)
            ):
                self.varying = {time: origin + _context.mpf(offset)}
                terms.append(self.value(expr.function) * _context.mpf(weight))
        return _context.fsum(terms)


def _fraction(number: Real) -> Fraction:
    mantissa, exponent = number.man_exp
    return Fraction(mantissa * Fraction(2) ** exponent).limit_denominator(10**18)


def _whole(number: Real) -> int:
    whole = int(_context.nint(number))
    if abs(number - whole) > 1e-30:
        raise ArithmeticError("a count of steps is not a whole number")
    return whole
