"""What has been done to a formula since it was derived: derivatives and series."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

_ORDINALS = ("zeroth", "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth")


@dataclass(frozen=True)
class Differentiation:
    """The partial derivative by one parameter."""

    name: str


@dataclass(frozen=True)
class Truncation:
    """The power series in the failure rates, from its lowest order to the highest that is kept."""

    rates: tuple[str, ...]
    """The names of the quantities that count as small."""
    lowest: int
    highest: int

    @property
    def extent(self) -> str:
        """How far it goes, as in "second order"."""
        return order_in_words(self.highest)


@dataclass(frozen=True)
class FirstTerms:
    """The same series where k or n is a symbol, so that its orders depend on them."""

    rates: tuple[str, ...]
    count: int
    lowest: sp.Expr
    highest: sp.Expr

    @property
    def extent(self) -> str:
        """How far it goes, as in "2 terms"."""
        return "1 term" if self.count == 1 else f"{self.count} terms"

    def at(self, values: Mapping[str, Fraction]) -> Truncation:
        """The series of the voting that these values of k and n make."""
        counts = {sp.Symbol(name): sp.Rational(value) for name, value in values.items()}
        lowest, highest = (int(order.xreplace(counts)) for order in (self.lowest, self.highest))
        return Truncation(self.rates, lowest, highest)


Operation = Differentiation | Truncation | FirstTerms


def order_in_words(order: int) -> str:
    """An order of a series, as in "second order"."""
    return (
        f"{_ORDINALS[order]} order"
        if 0 <= order < len(_ORDINALS)
        else f"order {order}".replace("-", "minus ")
    )
