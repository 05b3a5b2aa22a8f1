"""Comparing an audited formula with the derived one, term by term in the failure rates."""

from math import prod

import sympy as sp

from symsil.quantities.kinds import RATE
from symsil.quantities.parameters import PARAMETERS
from symsil.typeset.text import as_text
from symsil.verification.checks import Check

_MAX_EXPANDED_TERMS = 20_000


def compare_terms(audited: sp.Expr, derived: sp.Expr, harmless: bool) -> Check:
    """Name the leading terms that differ. They fail the check unless they are `harmless`."""
    name = "leading terms"
    if audited.has(sp.zoo, sp.nan):
        return Check(name, False, "it divides by 0")
    if audited != derived:
        symbols = audited.free_symbols | derived.free_symbols
        rates = sorted((one for one in symbols if PARAMETERS[one.name].kind == RATE), key=str)
        if not rates or not all(_is_short_polynomial(one, rates) for one in (audited, derived)):
            detail = f"it is no short polynomial; the derived one is {as_text(derived)[:300]}"
            return Check(name, harmless, detail)
        if differences := _differences(audited, derived, rates):
            return Check(name, harmless, "; ".join(differences))
    return Check(name, True, f"they are the derived ones, {as_text(derived)}")


def _differences(audited: sp.Expr, derived: sp.Expr, rates: list[sp.Symbol]) -> list[str]:
    """A phrase for each product of rates whose coefficients differ, the lowest order first."""
    given = dict(sp.Poly(audited, *rates).terms())
    wanted = dict(sp.Poly(derived, *rates).terms())
    differences = []
    for powers in sorted(given.keys() | wanted.keys(), key=lambda powers: (sum(powers), powers)):
        has, should_have = given.get(powers, 0), wanted.get(powers, 0)
        if sp.expand(should_have - has) != 0:
            product = sp.Mul(*map(sp.Pow, rates, powers))
            differences.append(
                f"it has {as_text(product * has)} where the derived formula has "
                f"{as_text(product * should_have)}"
            )
    return differences


def _is_short_polynomial(expr: sp.Expr, rates: list[sp.Symbol]) -> bool:
    return bool(expr.is_polynomial(*rates)) and _most_terms(expr) <= _MAX_EXPANDED_TERMS


def _most_terms(expr: sp.Expr) -> int:
    """A bound on the number of terms, once the expression is multiplied out."""
    counts = [_most_terms(argument) for argument in expr.args]
    if expr.is_Pow:
        if not expr.exp.is_number:
            return 1
        return int(min(counts[0], 10**6) ** int(abs(expr.exp) + 0.5))
    return sum(counts) if expr.is_Add else prod(counts)
