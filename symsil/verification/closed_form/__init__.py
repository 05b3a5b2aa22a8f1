"""A formula's closed form as a number, with as many digits as its cancellation needs."""

import math
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

import mpmath
import sympy as sp

from symsil.quantities.kinds import RATE, SHARE
from symsil.quantities.measures import MEASURES
from symsil.records.expressions import AtTime, CycleMean, Stirling, branches_of
from symsil.records.formula import Formula
from symsil.records.resolved import ResolvedChain, ResolvedComponent, ResolvedGroup, nodes_of
from symsil.verification.closed_form.integrals import integrate, spans
from symsil.verification.model_at_point import Point, fixed_values, plant_at
from symsil.verification.oracle.chains import chain_numerics
from symsil.verification.oracle.chains.chain_numerics import (
    NumericSchedule,
    ScheduledTest,
    numeric_chain,
)
from symsil.verification.oracle.plant import Real, common_period, mp
from symsil.verification.oracle.time_means import expanded

_context = mpmath.mp.clone()
_HAIR = 1e-55
"""A quotient this near to a whole number is that number."""
_LINEAR = ("pfd", "pfh", "str")
"""The measures that are means over time, and no ratios of such means."""


def value_at(formula: Formula, point: Point) -> Real:
    """`formula.expr` at a point. A name in the point overrides a definition of that name."""
    return _value_at(formula, tuple(point.items()))


@lru_cache(maxsize=32)
def _value_at(formula: Formula, items: tuple[tuple[str, Fraction], ...]) -> Real:
    """`value_at` for a point that can be hashed, as several checks ask for the same value."""
    point = dict(items)
    lost = digits_lost(formula, point)
    try:
        value = _real(Walk(formula, point, digits=60 + lost).value(formula.expr))
        if formula.operations:
            # Where a derivative is 0, only rounding is left, which more digits shrink.
            finer = _real(Walk(formula, point, digits=120 + lost).value(formula.expr))
            return mp.zero if abs(finer) <= 1e-40 * abs(value) else finer
        return value
    except ZeroDivisionError:
        return _limit_at(formula, point, lost)


def _real(number: Real) -> Real:
    """A result as a real number. Complex roots leave an imaginary part, but only by rounding."""
    if number.imag and abs(number.imag) > 1e-40 * abs(number.real):
        return mp.nan
    return mp.mpf(number.real)


def _limit_at(formula: Formula, point: Point, lost: int) -> Real:
    """The limit that a formula stands for at 0/0, from a point very near to it."""
    # Come closer than the digits that are kept.
    near = Fraction(1, 10 ** ((lost + 60) * _root(formula)))
    nudged = dict(point)
    # In a chain's closed form a mean time stands for a rate, so two equal ones are a 0/0 too.
    has_matrix = any(value.is_Matrix for value in formula.definitions.values())
    times_are_rates = formula.solves_chains and not has_matrix
    for place, (name, value) in enumerate(point.items(), 1):
        kind = formula.interface.catalog[name].kind
        is_mean_time = times_are_rates and kind.hours == 1
        if kind == RATE or is_mean_time or (kind == SHARE and value == 0):
            # Each by another amount, as two equal rates are a 0/0 too.
            nudged[name] = value + place**2 * near
        elif kind == SHARE and value == 1:
            nudged[name] = 1 - near
    try:
        result = _real(Walk(formula, nudged, digits_at_limit(formula, lost)).value(formula.expr))
    except ZeroDivisionError:
        return mp.inf if formula.measure in ("mttf", "mttfs") else mp.nan
    edge = mp.mpf(10) ** (lost + 30)
    if abs(result) < 1 / edge:
        return mp.zero
    return mp.inf if result > edge else result


def _root(formula: Formula) -> int:
    """The highest root that a formula takes of a rate, in a geometric mean."""
    return 1 if formula.is_voting else _degree(formula.model)


def digits_at_limit(formula: Formula, lost: int) -> int:
    """The digits for a point very near to a 0/0, if `lost` digits cancel at the point itself."""
    if formula.method == "exact" and formula.is_voting and formula.measure in _LINEAR:
        # Each term is a mean such as (1 - exp(-y))/y, and a result that is tiny counts as 0.
        return (lost + 60) * 3
    # A ratio needs the digits of two results that vanish with the n-th power of the distance.
    return (lost + 60) * (6 * _root(formula) + _degree(formula.model))


def _degree(model: ResolvedComponent | ResolvedGroup | ResolvedChain) -> int:
    """A bound on the number of members of a minimal cut set, on either side."""
    if isinstance(model, ResolvedChain):
        return min(len(model.states), 12)
    items = nodes_of(model)
    degrees = dict.fromkeys(items, 1)
    copies = dict.fromkeys(items, 1)
    groups = [item for item in items if isinstance(item, ResolvedGroup)]
    for group in groups:
        own = [degrees[member] for member in group.members] * (group.n if group.copies else 1)
        degrees[group] = max(own) if group.series else sum(own)
    for group in reversed(groups):
        copies |= dict.fromkeys(group.members, copies[group] * (group.n if group.copies else 1))
    # A shared item has been counted once for each use.
    components = sum(copies[item] for item in items if isinstance(item, ResolvedComponent))
    return min(degrees[model], components)


def digits_lost(formula: Formula, point: Point) -> int:
    """A bound on the digits that the closed form loses to cancellation at a point.

    Terms near 1 cancel down to the n-th power of the smallest rate times time.
    """
    values = {**fixed_values(formula), **point}
    # The leading zeros of the smallest rate, time and share.
    zeros = dict.fromkeys(("/h", "h", ""), 0.0)
    for name, value in values.items():
        kind = formula.interface.catalog[name].kind
        for number in (value, 1 - value) if kind == SHARE else (value,):
            if number > 0:
                digits = math.log10(number.denominator) - math.log10(number.numerator)
                zeros[kind.unit] = max(zeros[kind.unit], digits)
    degree = formula.general.counts_at(point)[1] if formula.general else _degree(formula.model)
    power = max(1, float(values.get("shape", 1))) * (degree + 3)
    return math.ceil(power * (1 + sum(zeros.values()) + zeros[""]))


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
        """The index of the sum in hand, and what depends on it."""

    def value(self, expr: sp.Expr) -> Real:
        """The value of an expression. Each part of it is worked out once."""
        if expr.is_Rational:
            return _context.mpf(expr.p) / expr.q
        if expr in self.known:
            return self.known[expr]
        if expr in self.varying:
            return self.varying[expr]
        if expr in self.definitions:
            value = self.value(self.definitions[expr])
            store = self.varying if self.varying and not expr.is_Symbol else self.known
            store[expr] = value
            return value
        if isinstance(expr, sp.Sum | sp.Product):
            return self.total(expr)
        if isinstance(expr, sp.Piecewise):
            return self.case(expr)
        if isinstance(expr, sp.Integral):
            return self.integral(expr)
        if expr.func in (CycleMean, AtTime):
            return _context.mpf(self.propagated(expr))
        if expr is sp.E:
            return _context.e
        if expr.is_Number:
            return _context.inf if expr is sp.oo else _context.mpf(float(expr))
        operands = [self.value(operand) for operand in expr.args]
        value = _applied(expr, operands)
        if expr.is_Add and self.formula.solves_chains and _is_rounding(value, operands):
            # Two equal rates of decay must give a 0/0, however each of them was worked out.
            value = _context.zero
        store = self.varying if self.varying else self.known
        store[expr] = value
        return value

    def exact(self, expr: sp.Expr) -> Fraction:
        """An expression's value as a fraction: a simple one if it is that, to 50 digits."""
        number = self.value(expr)
        simple = _fraction(number) if number > 0 else Fraction(0)
        distance = abs(number - simple.numerator / _context.mpf(simple.denominator))
        return simple if distance <= 1e-50 * abs(number) else Fraction(str(number))

    def propagated(self, expr: sp.Expr) -> Real:
        """The value of an AtTime or a CycleMean node, by solving its chain."""
        generator_name, column_name, when = expr.args
        entries = self.definitions[generator_name].todok()
        rates = {(i, j): self.exact(rate) for (i, j), rate in entries.items() if i != j}
        reward = tuple(map(self.exact, self.definitions[column_name]))
        if expr.func == AtTime:
            chain = numeric_chain(len(reward), rates)
            return chain_numerics.at_time(chain, reward, self.exact(when))
        tests = [
            ScheduledTest(
                NumericSchedule(self.exact(first), self.exact(every), self.exact(period)),
                [[(to, self.exact(chance)) for to, chance in branches_of(one)] for one in targets],
                list(map(self.exact, gains)),
            )
            for first, every, period, targets, gains in when
        ]
        return chain_numerics.mean(numeric_chain(len(reward), rates, tests), reward)

    def case(self, expr: sp.Piecewise) -> Real:
        """The value of the first case whose condition, on whole numbers, holds."""
        for value, condition in expr.args:
            if condition.func(*(_whole(self.value(side)) for side in condition.args)):
                return self.value(value)
        raise ArithmeticError("none of the formula's cases applies")

    def total(self, expr: sp.Sum | sp.Product) -> Real:
        """The value of a sum or a product over an index."""
        index, first, last = expr.limits[0]
        terms, outer = [], self.varying
        indices = {name: value for name, value in outer.items() if isinstance(name, sp.Symbol)}
        for step in range(_whole(self.value(first)), _whole(self.value(last)) + 1):
            self.varying = {**indices, index: _context.mpf(step)}
            terms.append(self.value(expr.function))
        self.varying = outer
        return _context.fsum(terms) if isinstance(expr, sp.Sum) else _context.fprod(terms)

    def integral(self, expr: sp.Integral) -> Real:
        """The value of an integral over time, by quadrature from one test to the next."""
        _, first, last = expr.limits[0]
        plant, spurious = (
            plant_at(self.formula, self.point),
            MEASURES[self.formula.measure].spurious,
        )
        expansion = expanded(plant, spurious, full_credit=True)
        over = spans(expansion, _fraction(self.value(first)), _fraction(self.value(last)))
        return _from_decimal(integrate(expr, self, over, expansion, _context.dps))

    def applied(self, expr: sp.Expr, operands: list[Decimal]) -> Real:
        """Apply an expression's outermost operation to Decimals."""
        return _applied(expr, list(map(_from_decimal, operands)))


def _is_rounding(total: Real, terms: list[Real]) -> bool:
    """Whether a sum is only what rounding has left of terms that cancel."""
    return bool(abs(total) < max(map(abs, terms)) * _context.mpf(10) ** (30 - _context.dps))


def _from_decimal(number: Decimal) -> Real:
    # Python refuses to read a whole number of several thousand digits.
    return _context.mpf(f"{number:.{min(_context.dps, 1000)}e}")


def _applied(expr: sp.Expr, operands: list[Real]) -> Real:
    """Apply an expression's outermost operation to the values of its operands."""
    match type(expr).__name__, operands:
        case "Add", _:
            return _context.fsum(operands)
        case "Mul", _:
            return _context.fprod(operands)
        case "Pow", [base, exponent]:
            return base**exponent
        case "exp", [exponent]:
            return _context.exp(exponent)
        case "binomial", [n, k]:
            return _context.mpf(math.comb(_whole(n), _whole(k)))
        case "factorial", [n]:
            return _context.mpf(math.factorial(_whole(n)))
        case "Stirling", [n, k]:
            return _context.mpf(int(Stirling(_whole(n), _whole(k))))
        case "cos", [angle]:
            return _context.cos(angle)
        case "sin", [angle]:
            return _context.sin(angle)
        case "Min", _:
            return min(operands)
        case "Max", _:
            return max(operands)
        case "Mod", [left, right]:
            return max(0, left - right * _context.floor(left / right + _HAIR))
        case "Heaviside", [x, at_zero]:
            if x == 0:
                return at_zero
            return _context.one if x > 0 else _context.zero
        case "lowergamma", [shape, x]:
            return _context.gammainc(shape, 0, x)
        case "uppergamma", [shape, x] if x < 200:
            # mpmath is slow there; the difference loses fewer than these digits.
            with _context.extradps(100):
                return _context.gamma(shape) - _context.gammainc(shape, 0, x)
        case "uppergamma", [shape, x]:
            return _context.gammainc(shape, x)
        case "ceiling", [x]:
            return _context.ceil(x - _HAIR)
        case "lcm", _:
            period = common_period([_fraction(operand) for operand in operands])
            return _context.mpf(period.numerator) / period.denominator
    raise ArithmeticError(f"{expr} has no value")


def _fraction(number: Real) -> Fraction:
    """The nearest fraction with a denominator of up to 18 digits."""
    mantissa, exponent = number.man_exp
    return Fraction(mantissa * Fraction(2) ** exponent).limit_denominator(10**18)


def _whole(number: Real) -> int:
    """A number as an int. Raises ArithmeticError if it is not whole."""
    whole = int(_context.nint(number))
    if abs(number - whole) > 1e-30:
        raise ArithmeticError("a count of steps is not a whole number")
    return whole
