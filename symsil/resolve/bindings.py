"""The symbol, number or definition that stands for each value of a structure."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np
import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.model.items import Component, Item
from symsil.model.open_psa.tree import ImportedTree
from symsil.quantities.cause_factors import (
    FACTOR_LISTS,
    TEST_TIMES,
    factor_parameter,
    instants_among,
)
from symsil.quantities.entries import exact_number, symbol_parameter
from symsil.quantities.kinds import DURATION, INTERVAL, NUMBER, SHARE
from symsil.quantities.parameters import BASE, BETAS, CALENDAR, NUMBER_ROWS, PARAMETERS
from symsil.quantities.size_limits import MAX_DEPTH
from symsil.quantities.units import Value, check_range
from symsil.records.expressions import expanded_definitions
from symsil.records.interface import Argument, Condition, Interface, Kind, Parameter
from symsil.resolve.case import is_structural
from symsil.resolve.overrides import Overridden, Slot


class Bindings:
    """Gives each value of a model a symbol, a number or a definition, and keeps the record.

    `keep` holds the slots that stay arguments, or is None for all. With `symbolic`, the case is for
    a closed form, and each kept value stays a symbol. Without it, values that remove terms, such as
    a rate of 0, enter as numbers.
    """

    def __init__(
        self,
        model: Overridden,
        keep: Collection[Slot] | None,
        symbolic: bool,
        tie_intervals: bool = True,
    ) -> None:
        self.model, self.keep, self.symbolic = model, keep, symbolic
        self.catalog: dict[str, Parameter] = {}
        """What each symbol stands for."""
        self.slots: dict[str, Slot] = {}
        """Where each symbol comes from."""
        self.values: dict[sp.Symbol, Value] = {}
        """The number of each symbol that has one."""
        self.fixed: set[sp.Symbol] = set()
        """The symbols that are not kept, and so are constants of the formula."""
        self.derived: dict[sp.Expr, sp.Expr] = {}
        """The definition of each symbol that was given as an expression."""
        self.conditions: list[Condition] = []
        """The legal ranges of the derived symbols."""
        self.base: sp.Symbol | None = None
        self.ratios: dict[Slot, sp.Rational] = {}
        """Each interval that is a number, as a multiple of the interval `base`."""
        self._bound: dict[Slot, sp.Expr] = {}
        self._pending: list[Slot] = []
        self._alike: dict[tuple[Kind, Fraction], sp.Expr] = {}
        if tie_intervals:
            self._tie_intervals()

    def _tie_intervals(self) -> None:
        """Write the intervals that are numbers as multiples of one base interval.

        A formula's coefficients depend on the ratios of the intervals, so those are fixed. The
        base is the shortest proof-test interval, or if there is none, the shortest of all.
        """
        hours = self._intervals_to_tie()
        if self.model.base is None and all(slot.name == "offset" for slot in hours):
            return  # An offset is no interval, so alone it keeps its own name.
        if not hours:
            raise SymsilError("tau_base scales the intervals that are numbers, but none is")
        proof_tests = [value for slot, value in hours.items() if slot.name == "tau"]
        base = min(proof_tests or hours.values())
        parameter = PARAMETERS["tau"] if self._base_is_tau(hours, base) else BASE
        self.base = self._declare(parameter, Slot(None, parameter.name + " (base)"))
        self.values[self.base] = base if self.model.base is None else self.model.base
        self.ratios = {slot: sp.Rational(value / base) for slot, value in hours.items()}
        if self.keep is not None:
            kept_for_all = {slot.name for slot in self.keep if slot.owner is None}
            if kept_for_all.isdisjoint((*CALENDAR, TEST_TIMES, BASE.name)):
                self.fixed.add(self.base)

    def _intervals_to_tie(self) -> dict[Slot, Fraction]:
        """Find the times in use that are numbers above 0, but for those kept for one item."""
        model = self.model
        slots = {slot for one in model.structure.components for _, slot in model.sources(one)}
        slots |= {Slot(None, name) for name in model.symbols() if name in model.defaults}
        slots -= {slot for slot in self.keep or () if slot.owner is not None}
        return {
            slot: entry.number
            for slot, entry in model.entries.items()
            if slot in slots
            and _in_calendar(slot.name)
            and isinstance(entry.number, Fraction)
            and entry.number != 0
        }

    def _base_is_tau(self, hours: Mapping[Slot, Fraction], base: Fraction) -> bool:
        """Whether the base can be named tau: it is the only interval, and the name is free."""
        model, tau = self.model, Slot(None, "tau")
        alike = all(slot.name == "tau" and value == base for slot, value in hours.items())
        free = tau in hours or (tau not in model.entries and "tau" not in model.symbols())
        return alike and free and model.base is None

    def _declare(self, parameter: Parameter, slot: Slot) -> sp.Symbol:
        """Make the symbol for a slot, and refuse a name that another slot has taken."""
        if self.slots.setdefault(parameter.name, slot) != slot:
            raise SymsilError(
                f"the symbol {parameter.name} has the name of another value: rename it"
            )
        self.catalog[parameter.name] = parameter
        return sp.Symbol(parameter.name)

    def _parameter(self, slot: Slot) -> Parameter:
        """Describe the symbol of a slot: its name, its kind and its meaning."""
        is_factor = self.model.is_factor(slot)
        if slot.owner is None:
            return factor_parameter(slot.name) if is_factor else symbol_parameter(slot.name)
        standard = factor_parameter(slot.name) if is_factor else PARAMETERS[slot.name]
        meaning = f"{standard.meaning} of {self.model.structure.keys[slot.owner.name]}"
        return replace(standard, name=self.model.identifier(slot), meaning=meaning)

    def _kept(self, slot: Slot) -> bool:
        """Whether a slot stays an argument, by itself or with all those of its name."""
        return self.keep is None or slot in self.keep or Slot(None, slot.name) in self.keep

    def value(self, item: Item, name: str, slot: Slot) -> sp.Expr:
        """Find what stands for an item's parameter: a number if it removes terms, else a symbol."""
        number = self.model.entries[slot].number
        if isinstance(number, Fraction) and is_structural(name, number):
            # As a symbol it would call for a value that the model has no need to give.
            needs = NUMBER_ROWS[name].needs if isinstance(item, Component) else None
            lacking = needs is not None and self.model.source(item, needs) is None
            no_offset = name == "offset" and slot not in (self.keep or ())
            if lacking or no_offset or self._is_idle_beta(name):
                return sp.Rational(number)
            if not (self.symbolic and self._kept(slot)):
                return sp.Rational(number)
        bound = self.bind(slot)
        if not self.symbolic or self.model.entries[slot].expr is None:
            return bound
        fixed = self.values.keys() if self._is_idle_beta(name) else self.fixed
        return self.removing_terms(name, bound, {one: self.values[one] for one in fixed})

    def _is_idle_beta(self, name: str) -> bool:
        """Whether this is a beta that removes its terms at 0, although all values are kept.

        In a symbolic calendar a common cause brings conditions, or an integral, of its own.
        """
        return (
            name in BETAS
            and self.keep is None
            and any(
                len(entry.expr.free_symbols) > (0 if slot.name == "offset" else 1)
                for slot, entry in self.model.entries.items()
                if slot.name in CALENDAR and entry.expr is not None
            )
        )

    def removing_terms(
        self, name: str, bound: sp.Expr, fixed: Mapping[sp.Symbol, Value]
    ) -> sp.Expr:
        """The number that an expression comes to, if that removes terms; else `bound`."""
        if instants_among([name]) or (name in PARAMETERS and not PARAMETERS[name].kind.may_be_zero):
            return bound
        numbers = {s: sp.Rational(v) for s, v in fixed.items() if isinstance(v, Fraction)}
        value = bound.xreplace(expanded_definitions(self.derived)).xreplace(numbers)
        return value if value.is_Rational and is_structural(name, Fraction(value)) else bound

    def bind(self, slot: Slot) -> sp.Expr:
        """Find the expression that stands for a slot, once. Values in a cycle are refused."""
        if slot not in self._bound:
            if slot in self._pending:
                cycle = " → ".join(map(self.model.label, [*self._pending, slot]))
                raise SymsilError(
                    f"values refer to each other ({cycle}): give one of them a number"
                )
            if len(self._pending) > MAX_DEPTH:
                raise SymsilError(
                    f"values refer to each other past the limit of {MAX_DEPTH}: shorten that"
                )
            self._pending.append(slot)
            self._bound[slot] = self._resolve(slot)
            self._pending.pop()
        return self._bound[slot]

    def _resolve(self, slot: Slot) -> sp.Expr:
        """Make what stands for a slot: a multiple of the base, an expression, or a symbol."""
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
        """Bind a value that is an expression: name it, and require it to be in its range.

        A lone symbol needs no name, and neither does an interval that is a multiple of one.
        """
        symbols = sorted(expr.free_symbols, key=str)
        expr = expr.xreplace({s: self.bind(self._slot_named(s.name, slot)) for s in symbols})
        factor, rest = expr.as_coeff_Mul()
        # A fault tree's numbers have no units: in a probability of 24·λ, the 24 is a time.
        has_hidden_unit = (
            isinstance(self.model.structure, ImportedTree)
            and factor != 1
            and not _in_calendar(slot.name)
        )
        if rest.is_Symbol and factor > 0 and parameter.kind != NUMBER and not has_hidden_unit:
            self._learn_kind(rest, parameter, same=factor == 1)
            if factor == 1 or _in_calendar(slot.name):
                return expr
        name = self.define(parameter, expr, slot)
        complaint = f"{quote(self.model.label(slot))} is out of range: check the values in {expr}"
        lowest = sp.S.Zero if parameter.kind.may_be_zero else sp.Rational(1, 10**12)
        self.conditions.append(Condition(lowest, "at most", name, complaint))
        self.conditions.append(
            Condition(name, "at most", sp.Integer(parameter.kind.highest), complaint)
        )
        return name

    def _slot_named(self, name: str, within: Slot) -> Slot:
        """Find what a name in an expression means: the same item's setting, or else the model's."""
        if within.owner is not None and name not in (within.name, *FACTOR_LISTS):
            return self.model.own(within.owner, name) or Slot(None, name)
        return Slot(None, name)

    def _learn_kind(self, symbol: sp.Symbol, use: Parameter, same: bool) -> None:
        """Give a user's symbol the kind of the parameter that it stands for, and check its value.

        `same` says that it stands for the parameter itself, and not for a multiple of it.
        """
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
        """Name an expression with the symbol of a slot."""
        symbol = self._declare(parameter, slot)
        self.derived[symbol] = expr
        return symbol

    def define_for(self, item: Item, name: str, expr: sp.Expr) -> sp.Expr:
        """Name an item's quantity that is derived from others, unless it is a single term."""
        slot = Slot(item, name)
        return expr if expr.is_Atom else self.define(self._parameter(slot), expr, slot)

    def interface(self, used: Collection[sp.Expr], conditions: Collection[Condition]) -> Interface:
        """Make the interface of the symbols in use: the model's own first, then item by item."""
        items = {item: place for place, item in enumerate(self.model.structure.items)}
        roles = {name: place for place, name in enumerate(PARAMETERS)}

        def place(name: str) -> tuple[int, int, str]:
            owner = self.slots[name].owner
            item = items[owner] if owner else -1
            return item, roles.get(self.catalog[name].role, len(roles)), name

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
        """The model's value for a symbol, if that is a single number."""
        value = self.values.get(symbol)
        return sp.Rational(value) if isinstance(value, Fraction) else None

    def number(self, expr: sp.Expr) -> Value:
        """Work out an expression whose symbols all have values; an array if any is an array."""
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
        """Pick one likely number for each symbol that has a value: of an array, the first."""
        return {
            symbol: value if isinstance(value, Fraction) else Fraction(float(np.ravel(value)[0]))
            for symbol, value in self.values.items()
            if isinstance(value, Fraction) or value.size
        }


def _in_calendar(name: str) -> bool:
    """Whether a setting, or one value of a list, says when tests take place."""
    return name in CALENDAR or bool(instants_among([name]))


def demand_rates(model: Overridden) -> list[Value]:
    """Every demand rate that the model states, whether its measure uses one or not."""
    slots = [slot for slot in model.entries if slot.name == "demand_rate"]
    if not slots:
        return []
    bindings = Bindings(model, None, symbolic=False)
    return [bindings.number(bindings.bind(slot)) for slot in slots]
