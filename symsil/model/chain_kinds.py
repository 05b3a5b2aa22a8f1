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

_KIND_OF_POWER = {-1: RATE, 0: replace(NUMBER, hours=0), 1: DURATION}


def kind_by_name(name: str) -> Kind:
    """The kind that a symbol's name suggests, or NUMBER if it suggests none."""
    kind = symbol_parameter(name).kind
    if kind == NUMBER and name.lower().startswith("lambda"):
        return RATE
    if kind == NUMBER and name.lower().startswith("beta"):
        return SHARE
    return kind


def kinds_by_use(chain: ResolvedChain, values: Mapping[str, Entry]) -> dict[str, Kind]:
    """Find the kinds of the symbols whose use, or whose value's unit, contradicts their name."""
    used = {share.name: SHARE for share in (*chain.weights, *chain.chances) if share.is_Symbol}
    for test in chain.tests:
        if test.schedule.every.is_Symbol:
            used[test.schedule.every.name] = DURATION
    for rate in chain.rates.values():
        for term in sp.Add.make_args(rate):
            used |= _kind_in_rate(term)
    for name, entry in values.items():
        written, hint = _written_kind(entry), kind_by_name(name)
        if written and (hint.hours == 0 or sp.Symbol(name) in chain.rates.values()):
            used.setdefault(name, written)
    return {
        name: kind
        for name, kind in used.items()
        if kind_by_name(name) != NUMBER and kind_by_name(name).hours != kind.hours
    }


def _kind_in_rate(term: sp.Expr) -> dict[str, Kind]:
    """Tell the kind of the one symbol that gives a term of a rate its unit, if there is one."""
    factors = [
        factor
        for factor in sp.Mul.make_args(term)
        if not (factor.is_Integer or _is_one_plus(factor))
    ]
    if len(factors) != 1:
        return {}
    base, power = factors[0].as_base_exp()
    if base.is_Symbol and power == -1:
        return {base.name: DURATION}
    # A time such as mttr in the place of a rate is more likely a slip for 1/mttr.
    if base.is_Symbol and power == 1 and kind_by_name(base.name).hours != 1:
        return {base.name: RATE}
    return {}


def _is_one_plus(factor: sp.Expr) -> bool:
    """Whether a factor is a bracket such as (1 - c), which can have no unit."""
    return bool(factor.is_Add and factor.as_coeff_Add()[0] == 1)


def _written_kind(entry: Entry) -> Kind | None:
    """Tell from the unit that a value was written with whether it is a rate or a time."""
    if not isinstance(entry.raw, str):
        return None
    for kind in RATE, DURATION:
        with suppress(SymsilError):
            if not read_value(Parameter("", kind, ""), entry.raw).bare:
                return kind
    return None


class Kinds:
    """Works out the kinds of a chain's symbols by dimensional analysis, from those known."""

    def __init__(self, known: Mapping[sp.Symbol, Kind]) -> None:
        self.kinds = {symbol: kind for symbol, kind in known.items() if kind != NUMBER}

    def hours(self, expr: sp.Expr) -> Fraction | None:
        """Find the power of time in an expression's unit: -1 for a rate, and 1 for a time.

        It is None where a number or an unknown symbol leaves the unit open.
        """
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
        """Given the power of time in an expression, settle the kinds that follow from it."""
        if expr.is_Symbol and hours in (-1, 0, 1):
            self.kinds.setdefault(expr, _KIND_OF_POWER[int(hours)])
        elif expr.is_Add:
            for term in expr.args:
                self.learn(term, hours)
        elif expr.is_Pow:
            self.learn(expr.base, hours / Fraction(expr.exp))
        elif expr.is_Mul:
            factors = [factor for factor in expr.args if not factor.is_Number]
            for factor in factors:
                if _is_one_plus(factor):
                    self.learn(factor, 0)
            units = {factor: self.hours(factor) for factor in factors}
            open_ones = [factor for factor in factors if units[factor] is None]
            if len(open_ones) == 1:
                self.learn(open_ones[0], hours - sum(unit or 0 for unit in units.values()))
