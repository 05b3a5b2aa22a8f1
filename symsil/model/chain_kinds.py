"""The unit of each symbol in a chain. Its use decides, and its name is only a hint."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import sympy as sp

from symsil.errors import SymsilError
from symsil.quantities.entries import Entry, symbol_parameter
from symsil.quantities.kinds import DURATION, NUMBER, RATE, SHARE
from symsil.quantities.units import read_value
from symsil.records.interface import Kind, Parameter
from symsil.records.resolved import ResolvedChain


def kind_by_name(name: str) -> Kind:
    """What a name suggests; NUMBER if nothing."""
    kind = symbol_parameter(name).kind
    if kind == NUMBER and name.lower().startswith("lambda"):
        return RATE
    if kind == NUMBER and name.lower().startswith("beta"):
        return SHARE
    return kind


def kinds_by_use(chain: ResolvedChain, values: Mapping[str, Entry]) -> dict[str, Kind]:
    """The kinds of the symbols whose use, or whose value's unit, contradicts their name."""
    used = {weight.name: SHARE for weight in chain.weights if weight.is_Symbol}
    used |= {when.every.name: DURATION for when, _ in chain.tests if when.every.is_Symbol}
    for term in (term for rate in chain.rates.values() for term in sp.Add.make_args(rate)):
        # A whole number carries no unit, and neither does a bracket such as (1 - c).
        factors = [
            factor
            for factor in sp.Mul.make_args(term)
            if not (factor.is_Integer or (factor.is_Add and factor.as_coeff_Add()[0] == 1))
        ]
        if len(factors) != 1:
            continue
        base, power = factors[0].as_base_exp()
        if base.is_Symbol and power == -1:
            used[base.name] = DURATION
        # A time such as mttr in the place of a rate is more likely a slip for 1/mttr.
        elif base.is_Symbol and power == 1 and kind_by_name(base.name).hours != 1:
            used[base.name] = RATE
    for name, entry in values.items():
        written, hint = _written_kind(entry), kind_by_name(name)
        if written and (hint.hours == 0 or sp.Symbol(name) in chain.rates.values()):
            used.setdefault(name, written)
    return {
        name: kind
        for name, kind in used.items()
        if kind_by_name(name) != NUMBER and kind_by_name(name).hours != kind.hours
    }


def _written_kind(entry: Entry) -> Kind | None:
    """The kind that a value's unit shows."""
    for kind in RATE, DURATION:
        with suppress(SymsilError):
            if isinstance(entry.raw, str) and not read_value(Parameter("", kind, ""), entry.raw)[1]:
                return kind
    return None


class Kinds:
    """What each symbol is, from its name and its use."""

    def __init__(self, known: Mapping[sp.Symbol, Kind]) -> None:
        self.kinds = {symbol: kind for symbol, kind in known.items() if kind != NUMBER}

    def hours(self, expr: sp.Expr) -> Fraction | None:
        """None where a number or an unknown symbol leaves the unit open."""
        if expr.is_Symbol:
            kind = self.kinds.get(expr)
            return None if kind is None or kind.hours is None else Fraction(kind.hours)
        parts = [Fraction(0) if part.is_Number else self.hours(part) for part in expr.args]
        if expr.is_number or None in parts:
            return None
        known = [part for part in parts if part is not None]
        if expr.is_Mul:
            return sum(known, Fraction(0))
        if expr.is_Pow:
            return known[0] * Fraction(expr.exp)
        return known[0] if len(set(known)) == 1 else None

    def learn(self, expr: sp.Expr, hours: Fraction | int) -> None:
        if expr.is_Symbol and hours in (-1, 0, 1):
            self.kinds.setdefault(
                expr, {-1: RATE, 0: replace(NUMBER, hours=0), 1: DURATION}[int(hours)]
            )
        elif expr.is_Add:
            for term in expr.args:
                self.learn(term, hours)
        elif expr.is_Pow:
            self.learn(expr.base, hours / Fraction(expr.exp))
        elif expr.is_Mul:
            factors = [factor for factor in expr.args if not factor.is_Number]
            for factor in factors:
                if factor.is_Add and factor.as_coeff_Add()[0] == 1:
                    self.learn(factor, 0)
            units = {factor: self.hours(factor) for factor in factors}
            if len(open_ones := [factor for factor in factors if units[factor] is None]) == 1:
                self.learn(open_ones[0], hours - sum(unit or 0 for unit in units.values()))
