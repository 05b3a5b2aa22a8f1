"""Names the quantities of a next term as its formula does."""

import sympy as sp

from symsil.algebra.derivation import Derivation, is_monomial
from symsil.quantities.names import OWN, own_name
from symsil.quantities.reduction import collected, size, tidy

MAX_REDUCED = 60


def shared_name(derivation: Derivation, head: str, value: sp.Expr, owner: str) -> sp.Expr:
    """Name a value as the formula does. Where the formula's name has another, add a prime."""
    value = derivation.gathered(sp.S(value))
    if not head.startswith(("M_", "P_", "W_")):
        value = _reduced(value)
    if value.is_Atom:
        return value
    name = own_name(f"{head}__{owner}" if owner else head, derivation.reserved)
    while (symbol := sp.Symbol(name)) in derivation.definitions:
        if sp.expand(derivation.definitions[symbol] - value) == 0:
            return symbol
        name = OWN + name
    if is_monomial(value) and len(value.free_symbols) <= 2:
        return value
    derivation.definitions[symbol] = value
    return symbol


def _reduced(value: sp.Expr) -> sp.Expr:
    """A short sum with the shares of each rate added up, as in (2 - β)·λ·τ."""
    if size(value) > MAX_REDUCED:
        return value
    return min(value, tidy(value), collected(value), key=size)
