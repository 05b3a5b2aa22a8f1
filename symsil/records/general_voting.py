"""A voting whose k or n is a symbol."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

K, N = sp.symbols("k n")


@dataclass(frozen=True)
class GeneralVoting:
    """A voting such as koon, 2oon or noon. Each count is a symbol or a whole number."""

    k: sp.Expr
    n: sp.Expr

    def __str__(self) -> str:
        return f"{self.k}oo{self.n}"

    @property
    def free(self) -> list[str]:
        """The names of the counts that are symbols."""
        return [symbol.name for symbol in (K, N) if symbol in (self.k, self.n)]

    def counts_at(self, values: Mapping[str, Fraction]) -> tuple[int, int]:
        """k and n, where the symbols have these values."""
        k, n = (int(values.get(str(count), count)) for count in (self.k, self.n))
        return k, n

    def order(self, spurious: bool) -> sp.Expr:
        """How many channels must fail to trip the function, or else to defeat it."""
        return self.k if spurious else self.n - self.k + 1
