"""The notebook in which a derivation writes its named intermediates, steps and conditions."""

from dataclasses import dataclass, field

import sympy as sp

from symsil.formula import Condition, Step


@dataclass
class Ledger:
    """Grows while a formula is derived; definitions that end up unused are dropped later."""

    definitions: dict[sp.Expr, sp.Expr] = field(default_factory=dict)
    meanings: dict[sp.Expr, str] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)
    conditions: list[Condition] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def define(
        self, name: str, value: sp.Expr, meaning: str = "", index: sp.Symbol | None = None
    ) -> sp.Expr:
        """Give `value` a name, unless it is a number or has one already."""
        value = sp.S(value)
        if value.is_Atom or value in self.definitions:
            return value
        # A name that hid the index of a sum would let SymPy take it out of that sum.
        indexed = index is not None and value.has(index)
        symbol = sp.Function(name)(index) if indexed else sp.Symbol(name)
        if self.definitions.setdefault(symbol, value) != value:
            raise AssertionError(f"{name} is defined twice")
        if meaning:
            self.meanings[symbol] = meaning
        return symbol

    def abbreviate(self, name: str, value: sp.Expr, meaning: str = "") -> sp.Expr:
        """Name `value` only if it is more than a product of symbols."""
        return value if is_monomial(value) else self.define(name, value, meaning)

    def note(self, text: str, *equations: tuple[sp.Expr, sp.Expr]) -> None:
        """Record a step of the derivation, once."""
        if text not in self.steps:
            self.steps.append(Step(text, *equations))


def is_monomial(value: sp.Expr) -> bool:
    return all(
        factor.as_base_exp()[0].is_Symbol or factor.is_Number
        for factor in value.as_ordered_factors()
    )
