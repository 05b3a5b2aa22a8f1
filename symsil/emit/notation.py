"""How the field writes each symbol, and the order in which a textbook sets them."""

import re

import sympy as sp
from sympy.core.function import AppliedUndef

from symsil.model.parameters import PARAMETERS, RATE, SHARE

GREEK = {"lambda": "λ", "beta": "β", "tau": "τ", "phi": "φ"}

# Within a product: shares, correction factors, rates, dimensionless groups, then times.
_FACTOR_ORDER = ("share", "C", "Y", "Z", "lambda", "A", "x", "y", "Q", "other", "time")
_TIMES = ("pst_interval", "tau", "mission_time", "t", "mrt", "mttr")


def name_of(symbol: sp.Expr) -> str:
    return str(symbol.func.__name__ if isinstance(symbol, AppliedUndef) else symbol.name)


def head_and_subscript(name: str) -> tuple[str, str]:
    """`lambda_du` gives ("lambda", "DU"), and `mission_time` gives ("MT", "")."""
    head, _, subscript = (PARAMETERS[name].notation if name in PARAMETERS else name).partition("_")
    return head, subscript


def is_rate(symbol: sp.Expr) -> bool:
    return symbol.is_Symbol and symbol.name.startswith("lambda")  # type: ignore[no-any-return]


def is_time(symbol: sp.Expr) -> bool:
    return bool(symbol.is_Symbol) and symbol.name in _TIMES


def rank(symbol: sp.Expr) -> tuple[int, int, tuple[tuple[int, str], ...]]:
    """Symbols with a lower rank are written first."""
    name = name_of(symbol)
    head, subscript = head_and_subscript(name)
    kind = PARAMETERS[name].kind if name in PARAMETERS else None
    family, place = head if head in _FACTOR_ORDER else "other", 0
    if kind is SHARE or kind is RATE:
        family = "share" if kind is SHARE else "lambda"
        place = list(PARAMETERS).index(name) + 2
    elif name in _TIMES or head == "t":
        family, place = "time", _TIMES.index(name if name in _TIMES else head)
    elif head in ("x", "t") and subscript in ("P", "U", "R"):
        place = "PUR".index(subscript)
    elif subscript in ("C", "CCF"):
        # The common cause stands before the channels in a product, and after them in a sum.
        place = -1 if head in ("A", "p", "R") else 1
    natural = tuple(
        (int(part), "") if part.isdigit() else (-1, part) for part in re.split(r"(\d+)", name)
    )
    if name == "t_GE":
        natural = ((-1, "t_G"), (1, ""))
    return _FACTOR_ORDER.index(family), place, natural
