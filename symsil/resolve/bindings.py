"""The symbol, number or definition that stands for each value of a structure."""

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

import numpy as np
import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.model.items import Component, Item
from symsil.quantities.entries import exact_number, symbol_parameter
from symsil.quantities.kinds import DURATION, INTERVAL, NUMBER, SHARE
from symsil.quantities.parameters import BASE, CALENDAR, NUMBER_ROWS, PARAMETERS
from symsil.quantities.units import Value, check_range
from symsil.records.interface import Argument, Condition, Interface, Kind, Parameter
from symsil.resolve.case import is_structural
from symsil.resolve.overrides import Overridden, Slot


class Bindings:
    """`symbolic` keeps every value a symbol; otherwise values that remove terms are numbers."""

    def __init__(
        self,
        model: Overridden,
        keep: Collection[Slot] | None,
        symbolic: bool,
        tie_intervals: bool = True,
    ) -> None:
        self.model, self.keep, self.symbolic = model, keep, symbolic
        self.catalog: dict[str, Parameter] = {}
        self.values: dict[sp.Symbol, Value] = {}
        self.fixed: set[sp.Symbol] = set()
        self.derived: dict[sp.Expr, sp.Expr] = {}
        self.conditions: list[Condition] = []
        self.slots: dict[str, Slot] = {}
        self._bound: dict[Slot, sp.Expr] = {}
        self._pending: list[Slot] = []
        self._alike: dict[tuple[Kind, Fraction], sp.Expr] = {}
        self.base: sp.Symbol | None = None
        self.ratios: dict[Slot, sp.Rational] = {}
        if tie_intervals:
            self._tie_intervals()

    def _tie_intervals(self) -> None:
        """Coefficients depend on the ratios of the intervals, so those ratios are fixed."""
        model = self.model
        slots = {slot for part in model.structure.components for _, slot in model.sources(part)}
        slots |= {Slot(None, name) for name in model.symbols() if name in model.defaults}
        hours = {
            slot: entry.number
            for slot, entry in model.entries.items()
            if slot in slots and slot.name in CALENDAR and isinstance(entry.number, Fraction)
        }
        apart = {slot for slot in self.keep or () if slot.owner is not None}
        hours = {slot: value for slot, value in hours.items() if value and slot not in apart}
        if not hours:
            if model.base is not None:
                raise SymsilError("tau_base scales the intervals that are numbers, but none is")
            return
        base = min([v for slot, v in hours.items() if slot.name == "tau"] or hours.values())
        alike = all(slot.name == "tau" and value == base for slot, value in hours.items())
        free = Slot(None, "tau") in hours or (
            Slot(None, "tau") not in model.entries and "tau" not in model.symbols()
        )
        parameter = PARAMETERS["tau"] if alike and free and model.base is None else BASE
        self.base = self._declare(parameter, Slot(None, parameter.name + " (base)"))
        self.values[self.base] = base if model.base is None else model.base
        self.ratios = {slot: sp.Rational(value / base) for slot, value in hours.items()}
        if self.keep is not None and not any(
            s.name in (*CALENDAR, BASE.name) for s in set(self.keep) - apart
        ):
            self.fixed.add(self.base)

    def _declare(self, parameter: Parameter, slot: Slot) -> sp.Symbol:
        if self.slots.setdefault(parameter.name, slot) != slot:
            raise SymsilError(
                f"the symbol {parameter.name} has the name of another value: rename it"
            )
        self.catalog[parameter.name] = parameter
        return sp.Symbol(parameter.name)

    def _parameter(self, slot: Slot) -> Parameter:
        if slot.owner is None:
            return symbol_parameter(slot.name)
        standard = PARAMETERS[slot.name]
        meaning = f"{standard.meaning} of {self.model.structure.keys[slot.owner.name]}"
        return replace(standard, name=self.model.identifier(slot), meaning=meaning)

    def _kept(self, slot: Slot) -> bool:
        return self.keep is None or slot in self.keep or Slot(None, slot.name) in self.keep

    def value(self, item: Item, name: str, slot: Slot) -> sp.Expr:
        """What stands for one of an item's parameters."""
        number = self.model.entries[slot].number
        if isinstance(number, Fraction) and is_structural(name, number):
            # As a symbol it would call for a value that the model has no need to give.
            needs = NUMBER_ROWS[name].needs if isinstance(item, Component) else None
            lacking = needs is not None and self.model.source(item, needs) is None
            if lacking or name == "offset" or not (self.symbolic and self._kept(slot)):
                return sp.Rational(number)
        return self.bind(slot)

    def bind(self, slot: Slot) -> sp.Expr:
        if slot not in self._bound:
            if slot in self._pending:
                cycle = " → ".join(map(self.model.label, [*self._pending, slot]))
                raise SymsilError(
                    f"values refer to each other ({cycle}): give one of them a number"
                )
            if len(self._pending) > 40:
                raise SymsilError("values refer to each other past the limit of 40: shorten that")
            self._pending.append(slot)
            self._bound[slot] = self._resolve(slot)
            self._pending.pop()
        return self._bound[slot]

    def _resolve(self, slot: Slot) -> sp.Expr:
        if slot in self.ratios:
            return self.ratios[slot] * self.base
        entry, parameter = self.model.entries.get(slot), self._parameter(slot)
        if entry is not None and entry.choice is not None:
            raise SymsilError(f"{slot.name} is a choice, so no expression can use it: rename that")
        itself = slot.owner is None and entry is not None and entry.expr == sp.Symbol(slot.name)
        if entry is not None and entry.expr is not None and not itself:
            return self._expression(slot, parameter, entry.expr)
        symbol = self._declare(parameter, slot)
        if entry is None or entry.number is None:
            return symbol
        mergeable = not self.symbolic and parameter.kind in (DURATION, SHARE)
        if mergeable and isinstance(entry.number, Fraction):
            # Equal values share a symbol: equal repair times then shift no calendar against
            # another, and the lowest of equal coverages needs no comparison.
            symbol = self._alike.setdefault((parameter.kind, entry.number), symbol)
        self.values[symbol] = entry.number
        if not self._kept(slot):
            self.fixed.add(symbol)
        return symbol

    def _expression(self, slot: Slot, parameter: Parameter, expr: sp.Expr) -> sp.Expr:
        meanings = {}
        for symbol in sorted(expr.free_symbols, key=str):
            own = slot.owner is not None and symbol.name != slot.name
            source = self.model.own(slot.owner, symbol.name) if slot.owner and own else None
            meanings[symbol] = self.bind(source or Slot(None, symbol.name))
        expr = expr.xreplace(meanings)
        factor, rest = expr.as_coeff_Mul()
        if rest.is_Symbol and factor > 0 and parameter.kind != NUMBER:
            self._learn_kind(rest, parameter, same=factor == 1)
            if factor == 1 or slot.name in CALENDAR:
                return expr
        name = self.define(parameter, expr, slot)
        complaint = f"{quote(self.model.label(slot))} is out of range: check the values in {expr}"
        lowest = sp.S.Zero if parameter.kind.may_be_zero else sp.Rational(1, 10**12)
        self.conditions.append(Condition(lowest, "at most", name, complaint))
        self.conditions.append(
            Condition(name, "at most", sp.Integer(parameter.kind.highest), complaint)
        )
        return name

    def _learn_kind(self, symbol: sp.Symbol, use: Parameter, same: bool) -> None:
        """A user's symbol that stands for a rate or a time, but for a factor, is one."""
        known = self.catalog[symbol.name]
        if known.kind.hours not in (None, use.kind.hours):
            raise SymsilError(
                f"{symbol} is {known.kind.noun}, but {use.name} "
                f"is {use.kind.noun}: use another symbol"
            )
        if known.kind == NUMBER and (same or use.kind.hours):
            self.catalog[symbol.name] = replace(known, kind=use.kind, role=use.role)
            self.model.recheck(Slot(None, symbol.name), self.catalog[symbol.name])
        elif same and known.kind == DURATION and use.kind == INTERVAL:
            self.catalog[symbol.name] = replace(known, kind=INTERVAL, role=use.role)
        if symbol in self.values:
            check_range(self.catalog[symbol.name], self.values[symbol], bare=True)

    def define(self, parameter: Parameter, expr: sp.Expr, slot: Slot) -> sp.Expr:
        symbol = self._declare(parameter, slot)
        self.derived[symbol] = expr
        return symbol

    def define_for(self, item: Item, name: str, expr: sp.Expr) -> sp.Expr:
        slot = Slot(item, name)
        return expr if expr.is_Atom else self.define(self._parameter(slot), expr, slot)

    def interface(self, used: Collection[sp.Expr], conditions: Collection[Condition]) -> Interface:
        """For the symbols in use: the model's own values first, then item by item."""
        items = {item: place for place, item in enumerate(self.model.structure.items)}
        roles = {name: place for place, name in enumerate(PARAMETERS)}

        def place(name: str) -> tuple[int, int, str]:
            owner = self.slots[name].owner
            return items[owner] if owner else -1, roles.get(self.catalog[name].role, 99), name

        symbols = [sp.Symbol(name) for name in sorted(self.catalog, key=place)]
        free = [symbol for symbol in symbols if symbol in used and symbol not in self.derived]
        return Interface(
            arguments=tuple(
                Argument(s.name, self._default(s)) for s in free if s not in self.fixed
            ),
            constants={s: sp.Rational(self.values[s]) for s in free if s in self.fixed},
            derived={name: value for name, value in self.derived.items() if name in used},
            conditions=(
                *(c for c in self.conditions if {c.left, c.right} & set(used)),
                *conditions,
            ),
            catalog=self.catalog,
        )

    def _default(self, symbol: sp.Symbol) -> sp.Expr | None:
        value = self.values.get(symbol)
        return sp.Rational(value) if isinstance(value, Fraction) else None

    def number(self, expr: sp.Expr) -> Value:
        """The value of an expression whose symbols all have one; an array if any is an array."""
        known = {}
        for symbol in expr.free_symbols:
            if symbol in self.derived:
                known[symbol] = self.number(self.derived[symbol])
            elif symbol in self.values:
                known[symbol] = self.values[symbol]
            else:
                raise SymsilError(f"the symbol {symbol} has no value: give {symbol}=VALUE")
        if all(isinstance(value, Fraction) for value in known.values()):
            return exact_number(expr.xreplace({s: sp.Rational(v) for s, v in known.items()}))
        function = sp.lambdify(list(known), expr, dummify=True)
        return np.asarray(function(*(np.asarray(v, dtype=float) for v in known.values())))

    def samples(self) -> dict[sp.Symbol, Fraction]:
        return {
            symbol: value if isinstance(value, Fraction) else Fraction(float(np.ravel(value)[0]))
            for symbol, value in self.values.items()
            if isinstance(value, Fraction) or value.size
        }


def demand_rates(model: Overridden) -> list[Value]:
    """Every demand rate that the model states, whether its measure uses one or not."""
    slots = [slot for slot in model.entries if slot.name == "demand_rate"]
    if not slots:
        return []
    bindings = Bindings(model, None, symbolic=False)
    return [bindings.number(bindings.bind(slot)) for slot in slots]
