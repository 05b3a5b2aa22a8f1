"""The notebook in which a derivation writes its named intermediates, steps and conditions."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy as sp

from symsil.quantities.names import own_name
from symsil.records.formula import Step
from symsil.records.interface import Condition, Parameter
from symsil.records.program import TimeAverage


@dataclass
class Derivation:
    """Grows while a formula is derived; definitions that end up unused are dropped later."""

    reserved: Mapping[str, Parameter] = field(default_factory=dict)
    """The user's own symbols."""
    for_code: bool = False
    """Derive the subtraction-free form, at any ratio of the intervals, with the least work."""
    definitions: dict[sp.Expr, sp.Expr] = field(default_factory=dict)
    meanings: dict[sp.Expr, str] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)
    conditions: list[Condition] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    averages: list[TimeAverage] = field(default_factory=list)
    _names: dict[tuple[str, sp.Expr], sp.Expr] = field(default_factory=dict)
    _uses: Counter[str] = field(default_factory=Counter)

    def fresh(self, name: str, of: str = "") -> str:
        """A name that nothing else has. `of` is the item that it belongs to."""
        stem = f"{name}__{of}" if of else name
        while True:
            self._uses[stem] += 1
            count = self._uses[stem]
            unique = stem if count == 1 else f"{stem}{'_' if of else '__'}{count}"
            if count == 1 or not self._uses[unique]:
                self._uses[unique] = max(self._uses[unique], 1)
                return own_name(unique, self.reserved)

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
        """Give `value` a name, unless it is a number or has one already."""
        value = self.gathered(sp.S(value))
        if value.is_Atom or value in self.definitions:
            return value
        key = (f"{name}__{of}", value)
        if key not in self._names:
            # A name that hid the index of a sum would let SymPy take it out of that sum.
            indexed = index is not None and value.has(index)
            unique = self.fresh(name, of)
            symbol = self._names[key] = sp.Function(unique)(index) if indexed else sp.Symbol(unique)
            self.definitions[symbol] = value
            if meaning:
                self.meanings[symbol] = meaning
        return self._names[key]

    def constant(self, name: str, value: sp.Expr | int, meaning: str, of: str = "") -> sp.Expr:
        """A published number, which keeps its name."""
        key = (f"{name}__{of}", sp.S(value))
        if key not in self._names:
            symbol = self._names[key] = sp.Symbol(self.fresh(name, of))
            self.definitions[symbol], self.meanings[symbol] = key[1], meaning
        return self._names[key]

    def gathered(self, value: sp.Expr) -> sp.Expr:
        """β·λ1·τ + β·λ2·τ as β·(λ1 + λ2)·τ."""
        if self.for_code or not value.is_Add:
            return value
        groups: dict[tuple[sp.Expr, ...], list[sp.Expr]] = {}
        for term in value.args:
            factors = sp.Mul.make_args(term)
            known = (f for f in factors if f.is_Symbol and f.name in self.reserved)
            rate = next((f for f in known if self.reserved[f.name].kind.hours == -1), None)
            rest = () if rate is None else tuple(f for f in factors if f != rate)
            groups.setdefault(rest, []).append(term if rate is None else rate)
        return sp.Add(*(sp.Mul(*rest, sp.Add(*rates)) for rest, rates in groups.items()))

    def abbreviate(self, name: str, value: sp.Expr, meaning: str = "", of: str = "") -> sp.Expr:
        """Name `value` only if it is more than a product of symbols."""
        return value if is_monomial(value) else self.define(name, value, meaning, of=of)

    def note(self, text: str, *equations: tuple[sp.Expr, sp.Expr]) -> None:
        """Record a step of the derivation, once."""
        if text not in self.steps:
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

    def assume(self, text: str) -> None:
        if text not in self.assumptions:
            self.assumptions.append(text)


def is_monomial(value: sp.Expr) -> bool:
    factors = sp.Mul.make_args(value)
    return all(factor.as_base_exp()[0].is_Symbol or factor.is_Number for factor in factors)
