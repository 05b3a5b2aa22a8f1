"""Where the derivative of a formula by one of its parameters is 0, in closed form."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import sympy as sp

from symsil.driver import formula_of
from symsil.errors import SymsilError
from symsil.quantities.kinds import DURATION
from symsil.quantities.parameters import CHOICES
from symsil.records.expressions import AtTime, CycleMean, expanded_definitions
from symsil.records.resolved import ResolvedChain
from symsil.request import Request
from symsil.resolve.case import Case

_MAX_OPERATIONS = 400
_MAX_OPERATIONS_OF_A_ROOT = 40


class Root(NamedTuple):
    """A root of the derivative, and its number at the model's values."""

    expr: sp.Expr
    number: float
    first_order: bool = False
    """Whether it is the root for the formula's first-order terms alone."""


class _Curve(NamedTuple):
    """A formula as a function of one symbol."""

    expr: sp.Expr
    symbol: sp.Symbol
    case: Case


def simple_root(
    request: Request, parameter: str, given: Mapping[str, object], near: str
) -> Iterator[Root]:
    """The simple roots of the derivative of the formula that holds near a value.

    A sum of exponentials has none of its own. For a structure, a root of `simplified` is offered
    if it makes that derivative vanish too. For a chain, the first-order terms give one.
    """
    curve = _curve(request, parameter, given, near)
    if curve is None:
        return
    if curve.expr.is_rational_function(curve.symbol):
        yield from _roots(curve)
    elif request.is_chain:
        if (leading := _first_order(curve)) is not None:
            yield from (one._replace(first_order=True) for one in _roots(leading))
    elif simpler := _curve(request.but(method="simplified"), parameter, given, near):
        slope = curve.expr.diff(curve.symbol)
        for root in _roots(simpler):
            if sp.expand(slope.subs(curve.symbol, root.expr)) == 0:
                yield root


def _curve(
    request: Request, parameter: str, given: Mapping[str, object], near: str
) -> _Curve | None:
    """The formula with the parameter as a symbol of its own; None if it is no short closed form."""
    symbols, keep = request.resolver.symbols(), None
    name, settings = parameter, {**given, parameter: near}
    try:
        if request.for_numbers(settings).case.voting:
            shown = request.for_numbers(settings).shown
            keep = [one for one, value in shown.items() if value != 0 and one not in CHOICES]
        elif not request.is_chain and parameter not in (*symbols, "tau_base"):
            # A number would be tied to the other intervals, so a new symbol stands for it.
            name = "best"
            while name in symbols:
                name += "_"
            settings = {**given, parameter: name, name: near}
        case = request.for_formula(settings, keep)
        formula = formula_of(case, request.method)
    except SymsilError:
        return None
    values = formula.definitions.values()
    if any(one.is_Matrix or one.has(sp.Integral, sp.Sum, CycleMean, AtTime) for one in values):
        return None
    if sum(map(sp.count_ops, values)) > _MAX_OPERATIONS:
        return None
    constants = formula.interface.constants
    named = {one: value for one, value in formula.definitions.items() if one not in constants}
    expr = formula.expr.xreplace(expanded_definitions(named))
    if expr.has(sp.Integral, sp.Sum, CycleMean, AtTime) or sp.count_ops(expr) > _MAX_OPERATIONS:
        return None
    return _Curve(expr, sp.Symbol(name), case)


def _roots(curve: _Curve) -> Iterator[Root]:
    """The real roots of the factors of the derivative that are linear, quadratic or binomial."""
    symbol = curve.symbol
    if not curve.expr.is_rational_function(symbol):
        return
    # Roots and maxima of the other symbols are constants here, and polynomials cannot hold them.
    opaque = curve.expr.atoms(sp.Max, sp.Min, sp.exp) | {
        one for one in curve.expr.atoms(sp.Pow) if not one.exp.is_Integer
    }
    hidden = {one: sp.Dummy() for one in opaque}
    shown = {dummy: one for one, dummy in hidden.items()}
    numerator = sp.numer(sp.together(curve.expr.xreplace(hidden).diff(symbol)))
    if not numerator.has(symbol):
        return
    for factor, _ in sp.factor_list(sp.expand(numerator))[1]:
        for root in _solved(sp.Poly(factor, symbol)):
            expr = root.xreplace(shown)
            if sp.count_ops(expr) <= _MAX_OPERATIONS_OF_A_ROOT:
                try:
                    yield Root(expr, float(curve.case.sample(expr)))
                except SymsilError:
                    continue  # It is not real at these values.


def _solved(polynomial: sp.Poly) -> list[sp.Expr]:
    """The roots that may be positive, of a polynomial with two terms or of the second degree."""
    degree, coefficients = polynomial.degree(), polynomial.all_coeffs()
    if degree < 1:
        return []
    if not any(coefficients[1:-1]):
        return [sp.root(sp.factor(-coefficients[-1] / coefficients[0]), degree)]
    if degree > 2:
        return []
    a, b, c = coefficients
    spread = sp.sqrt(sp.factor(b**2 - 4 * a * c))
    return [(-b + spread) / (2 * a), (-b - spread) / (2 * a)]


def _first_order(curve: _Curve) -> _Curve | None:
    """A chain's formula to first order in its failure rates and its short times together."""
    chain, catalog = curve.case.model, curve.case.interface.catalog
    assert isinstance(chain, ResolvedChain)
    size = sp.Dummy(positive=True)
    scales = {}
    for symbol in curve.expr.free_symbols - {curve.symbol}:
        kind = catalog[symbol.name].kind
        if symbol in chain.small or kind.hours == DURATION.hours:
            scales[symbol] = size * symbol
        elif kind.hours == -1:
            scales[symbol] = symbol / size

    def expanded(exponent: sp.Expr) -> sp.Expr:
        """An exponential of what is small, as a series; of what is large, as 0."""
        exponent = sp.cancel(exponent)
        if sp.denom(exponent).subs(size, 0) == 0:
            return sp.S.Zero
        if exponent.subs(size, 0) != 0:
            return sp.exp(exponent)
        return sp.Add(*(exponent**power / sp.factorial(power) for power in range(4)))

    expr = curve.expr.xreplace(scales).replace(sp.exp, expanded)
    if not expr.is_rational_function(size, curve.symbol):
        return None
    above, below = (sp.Poly(part, size) for part in sp.fraction(sp.together(expr)))
    if above.is_zero:
        return None
    # The lowest power of each gives the leading term of their ratio.
    return curve._replace(expr=sp.cancel(above.terms()[-1][1] / below.terms()[-1][1]))
