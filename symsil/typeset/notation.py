"""How the field writes each symbol, and the order in which a textbook sets them."""

import re
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from symsil.quantities.cause_factors import FACTOR_NAME
from symsil.quantities.kinds import RATE, SHARE
from symsil.quantities.names import without_marks
from symsil.quantities.parameters import PARAMETERS, notation_of

GREEK = {
    **{"lambda": "λ", "beta": "β", "tau": "τ", "phi": "φ", "delta": "δ", "mu": "μ"},
    **{"gamma": "γ", "alpha": "α", "pi": "π", "rho": "ρ", "nu": "ν", "Gamma": "Γ"},
    **{"sigma": "σ", "Delta": "Δ", "theta": "θ", "kappa": "κ", "eta": "η"},
    "omega": "ω",
}

# Within a product: shares, correction factors, rates, dimensionless groups, then times.
_FACTOR_ORDER = ("share", "C", "Y", "Z", "lambda", "A", "x", "y", "Q", "other", "time")
_TIMES = ("pst_interval", "tau", "tau_base", "mission_time", "t", "mrt", "mttr")


class Spelling(NamedTuple):
    """How a name is written.

    `valve_lambda_du` is the parameter lambda_du, written λ with DU, of the item valve.
    """

    base: str
    head: str
    subscript: str
    item: str
    primes: int
    """They tell it from a user's symbol that is written alike."""

    @property
    def full_subscript(self) -> str:
        """The subscript with the item, as in DU,valve."""
        return ",".join(filter(None, (self.subscript, self.item)))


def name_of(symbol: sp.Expr) -> str:
    """The name of a symbol, or of a function such as t_0(m)."""
    return str(symbol.func.__name__ if isinstance(symbol, AppliedUndef) else symbol.name)


@lru_cache(maxsize=16384)
def spelling(name: str) -> Spelling:
    """Split a name into the pieces that are written: letter, subscript, item and primes."""
    name, primes = without_marks(name)
    base, _, item = name.partition("__")
    if not item:
        base = next((p for p in PARAMETERS if name.endswith(f"_{p}")), name)
        if factor := FACTOR_NAME.fullmatch(name):
            base = factor["factor"]
        item = name[: -len(base) - 1]
    head, _, subscript = notation_of(base).partition("_")
    if numbered := re.fullmatch(r"([A-Za-z]+)(\d+)", base):
        head, subscript = numbered.groups()
    if re.fullmatch(r"\d+(_\d+)+", subscript):
        subscript = subscript.replace("_", ",")
    return Spelling(base, head, subscript, item, primes)


def is_rate(symbol: sp.Expr) -> bool:
    """Whether a symbol is written as a failure rate, with λ."""
    return bool(symbol.is_Symbol) and spelling(symbol.name).head == "lambda"


def is_time(symbol: sp.Expr) -> bool:
    """Whether a symbol is a test interval, a repair time or the time t."""
    return bool(symbol.is_Symbol) and spelling(symbol.name).base in _TIMES


class Rank(NamedTuple):
    """Where a symbol stands among others."""

    family: int
    """Its family's place in `_FACTOR_ORDER`, where shares are 0."""
    place: int
    """Within the family."""
    natural_name: tuple[tuple[int, str], ...]
    """Its name in a form that sorts x2 before x10."""


def rank(symbol: sp.Expr) -> Rank:
    """A symbol's place in a textbook's order: one with a lower rank is written first."""
    return _rank(name_of(symbol))


@lru_cache(maxsize=16384)
def _rank(name: str) -> Rank:
    """The rank of a name: by its family, its place in the family, and then by the name itself."""
    written = spelling(name)
    base, head, subscript = written.base, written.head, written.subscript
    kind = PARAMETERS[base].kind if base in PARAMETERS else None
    family = head if head in _FACTOR_ORDER else "other"
    place = 0
    if kind in (SHARE, RATE):
        family = "share" if kind == SHARE else "lambda"
        place = list(PARAMETERS).index(base) + 2
    elif head == "kappa" and subscript.isdigit():
        family = "share"
    elif base in _TIMES or head == "t":
        family, place = "time", _TIMES.index(base if base in _TIMES else head)
    elif head in ("MRT", "MTTR"):
        family, place = "time", _TIMES.index(head.lower())
    elif head == "x" and subscript in ("P", "U", "R"):
        place = "PUR".index(subscript)
    elif subscript in ("C", "CCF"):
        # The common cause stands before the channels in a product, and after them in a sum.
        place = -1 if head in ("A", "p", "R") else 1
    parts = re.split(r"(\d+)", name.replace("t_GE", "t_G1E"))
    natural = tuple((int(part), "") if part.isdigit() else (-1, part) for part in parts)
    return Rank(_FACTOR_ORDER.index(family), place, natural)
