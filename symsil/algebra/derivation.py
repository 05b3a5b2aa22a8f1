"""The notebook in which a derivation writes its named intermediates, steps and conditions."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field, fields

import sympy as sp

from symsil.quantities.names import own_name, with_primes
from symsil.records.formula import Step
from symsil.records.interface import Condition, Parameter


@dataclass
class Derivation:
    """Collects what a formula needs besides its result: definitions, steps and conditions.

    It grows while the formula is derived. Definitions that end up unused are dropped later.
    """

    reserved: Mapping[str, Parameter] = field(default_factory=dict)
    """The user's own symbols."""
    definitions: dict[sp.Expr, sp.Expr] = field(default_factory=dict)
    meanings: dict[sp.Expr, str] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)
    conditions: list[Condition] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    of_voting: bool = False
    """A voting's closed form may take its longer interval as a whole multiple of the shorter."""
    _names: dict[tuple[str, sp.Expr], sp.Expr] = field(default_factory=dict)
    _uses: Counter[str] = field(default_factory=Counter)

    def continued(self) -> "Derivation":
        """A copy in which more can be derived under the same names."""
        return Derivation(**{one.name: copy(getattr(self, one.name)) for one in fields(Derivation)})

    def fresh(self, name: str, of: str = "") -> str:
        """Make a name that nothing else has. `of` is the item that it belongs to."""
        stem = f"{name}__{of}" if of else name
        separator = "_" if of else "__"
        while True:
            self._uses[stem] += 1
            count = self._uses[stem]
            if count == 1:
                return own_name(stem, self.reserved)
            numbered = f"{stem}{separator}{count}"
            if of and len(name) == 1:
                # A bare letter has room for the number, which then looks like no part of the item.
                numbered = f"{name}_{count}__{of}"
            if not self._uses[numbered]:
                self._uses[numbered] = 1
                return own_name(numbered, self.reserved)

    def placeholder(self, name: str, meaning: str, of: str = "") -> sp.Symbol:
        """Make a new symbol with a meaning, whose value comes from elsewhere."""
        symbol = sp.Symbol(self.fresh(name, of))
        self.meanings[symbol] = meaning
        return symbol

    def symbol(self, name: str) -> sp.Symbol:
        """A symbol for a step of the derivation, which is none of the user's."""
        return sp.Symbol(own_name(name, self.reserved))

    @property
    def time(self) -> sp.Symbol:
        """The variable of an integral over time."""
        return sp.Symbol(own_name("t", self.reserved), nonnegative=True)

    def define(
        self,
        name: str,
        value: sp.Expr,
        meaning: str = "",
        index: sp.Symbol | None = None,
        of: str = "",
    ) -> sp.Expr:
        """Give `value` a name, unless it is a number or has one already.

        Where it depends on `index`, a time or the index of a sum, the name is a function of that.
        `of` is the item that it belongs to.
        """
        value = self.gathered(sp.S(value))
        if value.is_Atom or value in self.definitions:
            return value
        key = (f"{name}__{of}", value)
        if key not in self._names:
            # A name that hid the index of a sum would let SymPy take it out of that sum.
            indexed = index is not None and value.has(index)
            unique = self.fresh(name, of)
            symbol = sp.Function(unique)(index) if indexed else sp.Symbol(unique)
            self._names[key] = symbol
            self.definitions[symbol] = value
            if meaning:
                self.meanings[symbol] = with_primes(meaning)
        return self._names[key]

    def constant(self, name: str, value: sp.Expr | int, meaning: str, of: str = "") -> sp.Expr:
        """Name a published number, so that the formula shows the name and not the number."""
        key = (f"{name}__{of}", sp.S(value))
        if key not in self._names:
            symbol = self.placeholder(name, meaning, of)
            self._names[key] = symbol
            self.definitions[symbol] = sp.S(value)
        return self._names[key]

    def gathered(self, value: sp.Expr) -> sp.Expr:
        """Gather the terms that differ in a rate alone: β·λ1·τ + β·λ2·τ becomes β·(λ1 + λ2)·τ."""
        if not value.is_Add:
            return value
        by_cofactors: dict[tuple[sp.Expr, ...], list[sp.Expr]] = {}
        for term in value.args:
            factors = sp.Mul.make_args(term)
            rate = next(filter(self._is_rate, factors), None)
            if rate is None:
                by_cofactors.setdefault((), []).append(term)
            else:
                cofactors = tuple(factor for factor in factors if factor != rate)
                by_cofactors.setdefault(cofactors, []).append(rate)
        return sp.Add(*(sp.Mul(*rest, sp.Add(*rates)) for rest, rates in by_cofactors.items()))

    def _is_rate(self, factor: sp.Expr) -> bool:
        """Whether a factor is one of the user's symbols, and is per hour."""
        parameter = self.reserved.get(factor.name) if factor.is_Symbol else None
        return parameter is not None and parameter.kind.hours == -1

    def abbreviate(self, name: str, value: sp.Expr, meaning: str = "", of: str = "") -> sp.Expr:
        """Name `value` only if it is more than a product of symbols."""
        return value if is_monomial(value) else self.define(name, value, meaning, of=of)

    def note(self, text: str, *equations: tuple[sp.Expr, sp.Expr]) -> None:
        """Record a step of the derivation, once."""
        if (text := with_primes(text)) not in self.steps:
            self.steps.append(Step(text, *equations))

    def require_positive(self, value: sp.Expr) -> None:
        """Make a chain's calculator refuse the points at which this rate or weight vanishes."""
        complaint = (
            "a rate or a weight of 0 changes the chain's structure here, so this formula does not "
            "hold: use evaluate, or derive it again with that value fixed"
        )
        condition = Condition(sp.S.Zero, "below", value, complaint)
        if not value.is_number and condition not in self.conditions:
            self.conditions.append(condition)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Take back the conditions, assumptions and steps of a try that ends in an exception."""
        before = list(self.conditions), list(self.assumptions), list(self.steps)
        try:
            yield
        except Exception:
            self.conditions[:], self.assumptions[:], self.steps[:] = before
            raise

    def remark(self, text: str) -> None:
        """Record a sentence that is printed with the formula, such as a key to its states, once."""
        if (text := with_primes(text)) not in self.remarks:
            self.remarks.append(text)

    def assume(self, text: str) -> None:
        """Record an assumption that is particular to this formula, once."""
        if (text := with_primes(text)) not in self.assumptions:
            self.assumptions.append(text)


def is_monomial(value: sp.Expr) -> bool:
    """Whether a value is only a product of numbers and powers of symbols."""
    factors = sp.Mul.make_args(value)
    return all(factor.as_base_exp()[0].is_Symbol or factor.is_Number for factor in factors)
