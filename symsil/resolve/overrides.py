"""A structure's values after a user's overrides, and where each item takes its values from."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symsil.errors import SymsilError, quote, unknown
from symsil.model.items import GROUP_SETTINGS, Component, Group, Item, below
from symsil.model.structure import Structure
from symsil.quantities.entries import Entry, read_entry, read_setting, symbol_parameter
from symsil.quantities.names import find_name, own_name
from symsil.quantities.parameters import BASE, BETAS, NUMBER_ROWS, SETTINGS
from symsil.quantities.units import Value, read_value
from symsil.records.interface import Parameter

_RIVALS = {name: row.rivals for name, row in NUMBER_ROWS.items()}


@dataclass(frozen=True)
class Slot:
    """A place that holds a value: an item's own, or the whole model's."""

    owner: Item | None
    name: str


class Overridden:
    """`name=value` holds for all items, and `item.name=value` for one item and all under it."""

    def __init__(self, structure: Structure, given: Mapping[str, object]) -> None:
        self.structure = structure
        self.entries = {Slot(None, name): entry for name, entry in structure.values.items()}
        self.entries |= {Slot(None, name): entry for name, entry in structure.defaults.items()}
        self.defaults = set(structure.defaults)
        for item in structure.items:
            self.entries |= {Slot(item, name): entry for name, entry in item.entries.items()}
        self.redirected: dict[Slot, Slot] = {}
        self.overridden: list[Slot] = []
        self.base: Value | None = None
        pairs = {name: raw for name, raw in given.items() if raw is not None}
        if BASE.name in pairs and BASE.name not in self.symbols():
            self.base = read_value(BASE, pairs.pop(BASE.name))[0]
        slots = {name: self._slot(name) for name in pairs if self._is_setting(name)}
        settings = [(slot, read_setting(slot.name, pairs[n], n)) for n, slot in slots.items()]
        self._refuse_two_safe_rates(slots.values())
        self._only_symbols = set(self.symbols()) - self.defaults
        for slot, entry in settings:
            # In lambda_du=(1-dc)*lambda_d, the two names on the right are no rival settings.
            named = {symbol.name for symbol in entry.expr.free_symbols} if entry.expr else set()
            self._only_symbols |= named.intersection(_RIVALS.get(slot.name, ())) - self.defaults
        for slot, entry in sorted(settings, key=lambda setting: self._reach(setting[0])):
            self._override(slot, entry)
        # The symbols come last, as a new expression may bring the one that is set.
        for name in pairs:
            if name not in slots:
                slot = self.address(name)
                self._override(slot, read_entry(symbol_parameter(slot.name), pairs[name]))

    @staticmethod
    def _refuse_two_safe_rates(slots: Collection[Slot]) -> None:
        """Each would replace the other, and one would be lost."""
        for slot in slots:
            if slot.name == "lambda_s" and Slot(slot.owner, "lambda_sd") in slots:
                raise SymsilError(
                    "lambda_s and lambda_sd name the same rate: give only one of them"
                )

    def shown(self) -> dict[str, Value]:
        """The numbers among the overrides, under the user's names."""
        numbers = {self.label(slot): self.entries[slot].number for slot in self.overridden}
        numbers[BASE.name] = numbers.get(BASE.name, self.base)
        return {label: number for label, number in numbers.items() if number is not None}

    def slips(self) -> list[str]:
        """A warning for each value that was more likely meant in another unit."""
        return [
            f"{slot.owner.name}.{entry.doubt}"
            if slot.owner and slot not in self.overridden
            else entry.doubt
            for slot, entry in self.entries.items()
            if entry.doubt
        ]

    def symbols(self) -> list[str]:
        """The model's own symbols."""
        exprs = [entry.expr for entry in self.entries.values() if entry.expr is not None]
        names = {symbol.name for expr in exprs for symbol in expr.free_symbols}
        return sorted(names | self.structure.values.keys())

    def _is_setting(self, name: str) -> bool:
        if name in SETTINGS or "." in name:
            return True
        # A symbol of the model goes before an item's value that is spelt alike.
        return self._by_identifier(name) is not None and name not in self.symbols()

    def _by_identifier(self, name: str) -> Slot | None:
        for setting in SETTINGS:
            if name.endswith(f"_{setting}"):
                key = name.removesuffix(f"_{setting}")
                for item in self.structure.items:
                    if self.structure.keys[item.name] == key:
                        return Slot(item, setting)
        return None

    def _slot(self, name: str) -> Slot:
        if name in SETTINGS:
            return Slot(None, name)
        if "." not in name and (slot := self._by_identifier(name)):
            return slot
        owner, _, setting = name.rpartition(".")
        items = {item.name: item for item in self.structure.items}
        return Slot(
            items[find_name("item", owner, items)], find_name("parameter", setting, SETTINGS)
        )

    def address(self, name: str) -> Slot:
        """The slot that a user's name stands for."""
        if not isinstance(name, str):
            raise SymsilError(f"{quote(name)} is not a name: give names such as 'valve.tau'")
        if self._is_setting(name):
            return self._slot(name)
        if name not in self.symbols():
            raise unknown("parameter", name, [*self.symbols(), *SETTINGS])
        return Slot(None, name)

    def _reach(self, slot: Slot) -> int:
        """Wider overrides come first, so that narrower ones win."""
        if slot.owner is None:
            return -(10**6)
        return -slot.owner.depth if isinstance(slot.owner, Group) else 0

    def _override(self, slot: Slot, entry: Entry) -> None:
        owner, name = slot.owner, slot.name
        if slot in self.overridden:
            raise SymsilError(f"{quote(self.label(slot))} is given twice: give it once")
        self.overridden.append(slot)
        if owner is not None and name in BETAS:
            self.structure.check_betas(owner, {name: entry})
        # An expression's own symbol of this name is no default for the other items.
        if owner is None and name in SETTINGS and name not in self._only_symbols:
            self.defaults.add(name)
        for item in self.structure.items if owner is None else below(owner):
            own = self.entries.get(Slot(item, name))
            if owner is None and name not in self.defaults:
                break
            if owner is None and own and own.expr is not None and own.expr.has(sp.Symbol(name)):
                continue
            # A group's beta holds for the components that it copies, but for no inner group.
            copied = isinstance(item, Component) and self.structure.copier[item] is owner
            if name in BETAS and owner not in (None, item) and not copied:
                continue
            self.entries.pop(Slot(item, name), None)
            if name in ("lambda_s", "lambda_sd"):
                self.entries.pop(Slot(item, _RIVALS[name][0]), None)
            if owner is not None or own is not None:
                self.redirected[Slot(item, name)] = slot
        if owner is None and name in ("lambda_s", "lambda_sd"):
            self.defaults.discard(_RIVALS[name][0])
        self.entries[slot] = entry

    def own(self, item: Item, name: str) -> Slot | None:
        slot = self.redirected.get(Slot(item, name), Slot(item, name))
        return slot if slot in self.entries else None

    def source(self, item: Item, name: str) -> Slot | None:
        """Where an item takes a setting from: itself, the group that copies it, or the defaults."""
        if slot := self.own(item, name):
            return slot
        copier = self.structure.copier[item]
        if isinstance(item, Component) and name in GROUP_SETTINGS:
            if copier is None or (name in BETAS and not copier.takes_beta):
                return None
            return self.source(copier, name)
        if name not in self.defaults:
            return None
        # An item's own way of giving a rate hides a default that gives it the other way.
        hidden = any(self.own(item, rival) for rival in _RIVALS.get(name, ()))
        return None if hidden and Slot(None, name) not in self.overridden else Slot(None, name)

    def sources(self, item: Item) -> Iterator[tuple[str, Slot]]:
        for name in SETTINGS if isinstance(item, Component) else GROUP_SETTINGS:
            if slot := self.source(item, name):
                yield name, slot

    def recheck(self, slot: Slot, parameter: Parameter) -> None:
        """Read a symbol's value again, now that its use has told its unit."""
        entry = self.entries.get(slot)
        if entry is not None and entry.raw is not None:
            self.entries[slot] = read_entry(parameter, entry.raw)

    def label(self, slot: Slot) -> str:
        """As users write it."""
        return slot.name if slot.owner is None else f"{slot.owner.name}.{slot.name}"

    def identifier(self, slot: Slot) -> str:
        """As a calculator's argument."""
        if slot.owner is None:
            return slot.name
        return own_name(f"{self.structure.keys[slot.owner.name]}_{slot.name}", self._final_symbols)

    @cached_property
    def _final_symbols(self) -> set[str]:
        """The model's own symbols, once all overrides are in."""
        return set(self.symbols())
