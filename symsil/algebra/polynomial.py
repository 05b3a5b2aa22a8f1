"""Sparse polynomials in numbered variables, with coefficients of any kind and a size guard."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

Monomial = tuple[int, ...]
"""Its variables in order, each as often as its power."""


class TooLong(Exception):
    """Raised by a size guard, deep in a computation whose result would be too long to use."""


@dataclass(frozen=True)
class Polynomial:
    """A coefficient for each monomial. Arithmetic raises TooLong past `limit` terms."""

    terms: Mapping[Monomial, Any]
    limit: int

    def __post_init__(self) -> None:
        if len(self.terms) > self.limit:
            raise TooLong

    @classmethod
    def variable(cls, number: int, limit: int) -> "Polynomial":
        """The polynomial that is just the variable with this number."""
        return cls({(number,): 1}, limit)

    def _new(self, terms: dict[Monomial, Any]) -> "Polynomial":
        """A polynomial with the same limit, and those of the terms that are not 0."""
        return Polynomial({key: value for key, value in terms.items() if value != 0}, self.limit)

    def without_zeros(self) -> "Polynomial":
        """The same polynomial, less any terms whose coefficient is 0."""
        return self._new(dict(self.terms))

    def __add__(self, other: Any) -> "Polynomial":
        terms = dict(self.terms)
        for key, value in terms_of(other).items():
            terms[key] = terms[key] + value if key in terms else value
        return self._new(terms)

    def __mul__(self, other: Any) -> "Polynomial":
        terms: dict[Monomial, Any] = {}
        for right, factor in terms_of(other).items():
            for left, value in self.terms.items():
                key = tuple(sorted(left + right))
                terms[key] = terms[key] + value * factor if key in terms else value * factor
            if len(terms) > self.limit:
                raise TooLong
        return self._new(terms)

    __radd__, __rmul__ = __add__, __mul__

    def __rsub__(self, other: Any) -> "Polynomial":
        return (self * -1).__add__(other)

    def __pow__(self, power: int) -> "Polynomial":
        result = self
        for _ in range(power - 1):
            result *= self
        return result

    def map(self, change: Callable[[Monomial, Any], Any]) -> "Polynomial":
        """Replace each coefficient by `change(monomial, coefficient)`."""
        return self._new({key: change(key, value) for key, value in self.terms.items()})


def terms_of(value: Any) -> Mapping[Monomial, Any]:
    """The terms of a polynomial, or of a constant."""
    if isinstance(value, Polynomial):
        return value.terms
    return {(): value} if value != 0 else {}
