"""Collects rates and reduces fractions. Each attempt is bounded by size, so none can hang."""

from collections.abc import Iterable
from functools import lru_cache
from math import comb, prod

import sympy as sp

from symsil.quantities.kinds import SHARE
from symsil.quantities.parameters import PARAMETERS

_MAX_OPERATIONS = 200
_MAX_EXPANDED_TERMS = 2000
_MAX_FACTORED_TERMS = 40
_MAX_SYMBOLS = 10
_SHARES = tuple(f"_{name}" for name, parameter in PARAMETERS.items() if parameter.kind == SHARE)


def size(expr: sp.Expr) -> int:
    """About how many operations an expression has. It is faster than `count_ops`."""
    operands = [one for one in expr.args if one is not sp.S.NegativeOne or not expr.is_Mul]
    return max(len(operands) - 1, 0) + sum(map(size, operands))


def stand_ins(exprs: Iterable[sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    """A symbol for each part that is no polynomial, such as 1/MTTR, as factoring needs them."""
    parts = {
        part
        for expr in exprs
        for part in expr.atoms(sp.Pow, sp.Function, sp.Max, sp.Min)
        if not (part.is_Pow and part.exp.is_Integer and part.exp > 0)
    }
    return {part: sp.Dummy() for part in sorted(parts, key=sp.default_sort_key)}


@lru_cache(maxsize=4096)
def collected(rate: sp.Expr) -> sp.Expr:
    """Add up the shares of each rate: β·λ + (1 - β)·λ is λ, and 2·λ - β·λ is (2 - β)·λ."""
    if not rate.is_Add or size(rate) > _MAX_OPERATIONS:
        return rate
    shares = {symbol for symbol in rate.free_symbols if f"_{symbol}".endswith(_SHARES)}
    for term in rate.args:
        for bracket in term.atoms(sp.Add):
            if bracket.as_coeff_Add()[0] == 1:
                shares |= bracket.free_symbols
    if not shares or _terms(rate) > _MAX_FACTORED_TERMS:
        return rate
    forms = [_by_shares(rate, shares), rate, _by_shares(sp.expand_mul(rate), shares)]
    return min(forms, key=size)


def _by_shares(rate: sp.Expr, shares: set[sp.Symbol]) -> sp.Expr:
    """Join the terms that differ in their shares alone."""
    sums: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(rate):
        number, product = term.as_coeff_Mul()
        rest, share = product.as_independent(*shares, as_Add=False)
        sums[rest] = sums.get(rest, 0) + number * share
    terms = []
    for rest, share in sums.items():
        is_sum = share.is_Add and share.is_polynomial()
        terms.append(sp.Mul(rest, *(_signed(sp.factor(share)) if is_sum else [share])))
    return sp.Add(*terms)


@lru_cache(maxsize=4096)
def reduced(fraction: sp.Expr) -> sp.Expr | None:
    """A quotient of polynomials in lowest terms and in factors; None if it is too large to try."""
    if fraction.is_Atom:
        return fraction
    if size(fraction) > _MAX_OPERATIONS or len(fraction.free_symbols) > _MAX_SYMBOLS:
        return None
    factors: list[sp.Expr] = []
    for factor in sp.Mul.make_args(sp.together(fraction)):
        base, power = factor.as_base_exp()
        parts = _factored(base) if base.is_Add else (base,)
        if parts is None:
            return None
        factors += [part**power for part in parts]
    return sp.Mul(*factors)


@lru_cache(maxsize=4096)
def _factored(polynomial: sp.Expr) -> tuple[sp.Expr, ...] | None:
    """The factors of a polynomial; None if it has too many terms."""
    if _terms(polynomial) > _MAX_EXPANDED_TERMS:
        return None
    symbols = sorted(polynomial.free_symbols, key=sp.default_sort_key)
    if not symbols or not polynomial.is_polynomial():
        return (polynomial,)
    element = sp.ring(symbols, sp.QQ)[0](polynomial)
    if len(element) > _MAX_FACTORED_TERMS:
        return None
    number, factors = element.factor_list()
    return (sp.QQ.to_sympy(number), *(one.as_expr() ** power for one, power in factors))


def tidy(product: sp.Expr) -> sp.Expr:
    """A product as a paper has it: 1 - β and not -(β - 1), with the rates in its sums collected."""
    factors = (factor.as_base_exp() for factor in _signed(product))
    return sp.Mul(*(collected(base) ** power for base, power in factors))


def _signed(product: sp.Expr) -> list[sp.Expr]:
    """The factors of a product, with each sum turned so that its plainest term is positive."""
    number, factors = sp.S.One, []
    for factor in sp.Mul.make_args(product):
        base, power = factor.as_base_exp()
        if factor.is_Number:
            number *= factor
        elif base.is_Add and power.is_Integer:
            content, base = base.primitive() if base.is_polynomial() else (sp.S.One, base)
            sign = -1 if _is_backwards(base) else 1
            number *= (sign * content) ** power
            factors.append((sign * base) ** power)
        else:
            factors.append(factor)
    return [number, *factors]


def _is_backwards(total: sp.Expr) -> bool:
    """Whether most of a sum's terms of the lowest degree are negative."""
    lowest = min(len(term.free_symbols) for term in total.args)
    plainest = [term for term in total.args if len(term.free_symbols) == lowest]
    excess = 2 * sum(bool(term.as_coeff_Mul()[0] < 0) for term in plainest) - len(plainest)
    return excess > 0 if excess else bool(total.could_extract_minus_sign())


def in_lowest_terms(result: sp.Expr) -> sp.Expr:
    """A small result as one reduced fraction, unless that is longer than it is."""
    if size(result) > _MAX_OPERATIONS or not result.is_rational_function() or result.is_number:
        return result
    fraction = reduced(result)
    return result if fraction is None else min(tidy(fraction), result, key=size)


def _terms(expr: sp.Expr) -> int:
    """A bound on the number of terms that an expression has when it is multiplied out."""
    if expr.is_Add:
        return sum(map(_terms, expr.args))
    if expr.is_Mul:
        return prod(map(_terms, expr.args))
    if expr.is_Pow and expr.exp.is_Integer:
        power = abs(int(expr.exp))
        return comb(_terms(expr.base) + power - 1, power)
    return 1
