"""A structure's values after a user's overrides."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.model.items import Component, Group, Item, below
from symsil.model.open_psa.tree import ImportedTree
from symsil.model.structure import Structure
from symsil.quantities.cause_factors import (
    FACTOR_LISTS,
    FACTOR_NAME,
    TEST_TIMES,
    factor_parameter,
    is_factor,
)
from symsil.quantities.entries import (
    MEAN_TIMES,
    RIVALS,
    Entry,
    Misplaced,
    names_read_as_units,
    read_entry,
    read_setting,
    refuse_kept_time,
    symbol_parameter,
    with_rates,
)
from symsil.quantities.names import find_name, unknown_key
from symsil.quantities.parameters import (
    BASE,
    BETAS,
    SAFE_RATES,
    SETTINGS,
)
from symsil.quantities.units import Value, read_value
from symsil.records.interface import Parameter
from symsil.resolve.overrides.sources import Slot, Sources

__all__ = ["Overridden", "Slot"]

_SYNONYM = {name: rival for name in SAFE_RATES for rival in RIVALS[name]}
"""The two names of one safe rate, each with the other."""


class Overridden(Sources):
    """A structure's values once the user's overrides have been applied.

    `name=value` holds for all items, and `item.name=value` for one item and all under it. The
    narrower override wins. The structure itself is left as it is.
    """

    def __init__(self, structure: Structure, given: Mapping[str, object]) -> None:
        super().__init__(structure)
        self.base: Value | None = None
        """The override of tau_base, which scales all intervals."""
        self.only_symbols: set[str] = set()
        """The names that are symbols in expressions and no settings, however they are spelt."""
        stated = {name: raw for name, raw in given.items() if raw is not None}
        if isinstance(structure, ImportedTree):
            structure.refuse_late(stated)
        self._apply(with_rates(stated, self.symbols))

    def _apply(self, given: dict[str, object]) -> None:
        """Apply the overrides: the settings from the widest to the narrowest, and then symbols."""
        if BASE.name in given and BASE.name not in self.symbols():
            self.base = read_value(BASE, given.pop(BASE.name)).value
        slots = {name: self._slot(name) for name in given if self._is_setting(name)}
        lists = {name: slots.pop(name) for name in FACTOR_LISTS if name in slots}
        settings = [(slot, read_setting(slot.name, given[n], n)) for n, slot in slots.items()]
        # Where an expression names alpha, that is a symbol of the user's, and no list of factors.
        in_use = set(self.symbols()).union(*(entry.names for _, entry in settings))
        for name in sorted(lists.keys() - in_use):
            slots[name] = lists.pop(name)
            settings.append((slots[name], read_setting(name, given[name])))
        self._refuse_two_safe_rates(slots.values())
        self.only_symbols = {*self.symbols(), *lists} - self.defaults
        for slot, entry in settings:
            # In lambda_du=(1-dc)*lambda_d, the two names on the right are no rival settings.
            self.only_symbols |= entry.names.intersection(RIVALS.get(slot.name, ())) - self.defaults
        for slot, entry in sorted(settings, key=lambda setting: self._reach(setting[0])):
            self._override(slot, entry)
        for group in self.structure.groups:
            self._spread_factors(group)
        lists_of_times = (self.source(one, TEST_TIMES) for one in self.structure.components)
        for listed in dict.fromkeys(filter(None, lists_of_times)):
            self._spread(listed)
        # The symbols come last, as a new expression may bring the one that is set.
        for name in given:
            if name not in slots:
                slot = self.address(name)
                if self.is_factor(slot):
                    self._set_factor(slot, given[name], name)
                else:
                    self._override(slot, read_entry(symbol_parameter(slot.name), given[name]))

    def _spread_factors(self, group: Group) -> None:
        """Check a group's factors, and give each a slot of its own."""
        lists = [slot for kind in FACTOR_LISTS if (slot := self.source(group, kind))]
        if not lists or (group.series and lists[0].owner is None):
            return
        copied = [one for one in self.structure.components if self.structure.copier[one] is group]
        with_beta = self._has_own_beta(group) or any(map(self._has_own_beta, copied))
        if lists[0].owner is None:
            with_beta = with_beta or self.beta_is_overridden()
        try:
            group.check_factors({slot.name: self.entries[slot] for slot in lists}, with_beta)
        except SymsilError as error:
            if lists[0].owner is None:
                raise
            raise Misplaced((*group.place, lists[0].name), error) from None
        self._spread(lists[0])

    def _spread(self, listed: Slot) -> None:
        """Give each value of a list a slot of its own."""
        factors = self.entries[listed].factors or {}
        self.factor_slots[listed] = [Slot(listed.owner, name) for name in factors]
        for slot in self.factor_slots[listed]:
            # A factor that names itself keeps the value that the model has for that symbol.
            if slot not in self.entries or factors[slot.name].names != {slot.name}:
                self.entries[slot] = factors[slot.name]
        if listed in self.overridden:
            self.overridden += self.factor_slots[listed]

    def beta_is_overridden(self) -> bool:
        """Whether the user has given a beta for all items, which is no mere symbol."""
        return Slot(None, "beta") in self.overridden and "beta" in self.defaults

    def _has_own_beta(self, item: Item) -> bool:
        """Whether the model states a beta for this very item, or an override does."""
        return "beta" in item.entries or Slot(item, "beta") in self.overridden

    def _set_factor(self, slot: Slot, raw: object, label: str) -> None:
        """Override one factor of a list."""
        self.entries[slot] = read_entry(replace(factor_parameter(slot.name), name=label), raw)
        if slot not in self.overridden:
            self.overridden.append(slot)

    def _factor_named(self, name: str) -> Slot | None:
        """Find the factor that a name such as mgl_2, sensors.mgl_2 or sensors_mgl_2 stands for."""
        match = FACTOR_NAME.fullmatch(name)
        if match is None or name in self.symbols():
            return None
        slots = [slot for factors in self.factor_slots.values() for slot in factors]
        spelling, wanted = self.identifier, name
        if "." in name:
            item = find_name("item", match["item"], [item.name for item in self.structure.items])
            spelling, wanted = self.label, f"{item}.{match['factor']}"
        if found := [slot for slot in slots if spelling(slot) == wanted]:
            return found[0]
        known = ", ".join(map(self.label, slots))
        fix = f"its factors are {known}" if known else "give the whole list, as in mgl=0.1,0.3"
        raise SymsilError(f"the model has no factor {quote(name)}: {fix}")

    @staticmethod
    def _refuse_two_safe_rates(slots: Collection[Slot]) -> None:
        """Refuse lambda_s with lambda_sd for one item, as each would replace the other."""
        for slot in slots:
            if slot.name == "lambda_s" and Slot(slot.owner, "lambda_sd") in slots:
                raise SymsilError(
                    "lambda_s and lambda_sd name the same rate: give only one of them"
                )

    def shown(self) -> dict[str, Value]:
        """Collect the numbers among the overrides, under the user's names."""
        numbers = {self.label(slot): self.entries[slot].number for slot in self.overridden}
        numbers[BASE.name] = numbers.get(BASE.name, self.base)
        return {label: number for label, number in numbers.items() if number is not None}

    def choices(self) -> dict[str, str]:
        """Collect the choices that are made for the whole model."""
        return {
            slot.name: entry.choice
            for slot, entry in self.entries.items()
            if slot.owner is None and entry.choice
        }

    def slips(self) -> list[str]:
        """List a warning for each value that was more likely meant in another unit."""
        doubts = names_read_as_units((slot.name, entry) for slot, entry in self.entries.items())
        for slot, entry in self.entries.items():
            if not entry.doubt:
                continue
            # The doubt about an override names its item already.
            if slot.owner and slot not in self.overridden:
                doubts.append(f"{slot.owner.name}.{entry.doubt}")
            else:
                doubts.append(entry.doubt)
        return doubts

    def _is_setting(self, name: str) -> bool:
        """Whether a name addresses a setting, such as tau or valve.tau, and not a symbol."""
        if is_factor(name):
            return False
        if name in SETTINGS or "." in name:
            return True
        # A symbol of the model goes before an item's value that is spelt alike.
        return self._by_identifier(name) is not None and name not in self.symbols()

    def _by_identifier(self, name: str) -> Slot | None:
        """Find the item's slot that a name such as valve_tau stands for, if there is one."""
        for setting in SETTINGS:
            if name.endswith(f"_{setting}"):
                key = name.removesuffix(f"_{setting}")
                for item in self.structure.items:
                    if self.structure.keys[item.name] == key:
                        return Slot(item, setting)
        return None

    def _slot(self, name: str) -> Slot:
        """Find the slot of a setting that is written as tau, valve_tau or valve.tau."""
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
        """Find the slot that a user's name stands for, be it a setting or a symbol."""
        if not isinstance(name, str):
            raise SymsilError(f"{quote(name)} is not a name: give names such as 'valve.tau'")
        if self._is_setting(name):
            return self._slot(name)
        if factor := self._factor_named(name):
            return factor
        if name not in self.symbols():
            refuse_kept_time(name)
            if isinstance(self.structure, ImportedTree):
                self.structure.refuse_late([name])
            raise unknown_key("parameter", name, [*self.symbols(), *SETTINGS, *MEAN_TIMES])
        return Slot(None, name)

    def _reach(self, slot: Slot) -> int:
        """The key that sorts wider overrides first, so that narrower ones win."""
        if slot.owner is None:
            return -(10**6)
        return -slot.owner.depth if isinstance(slot.owner, Group) else 0

    def _override(self, slot: Slot, entry: Entry) -> None:
        """Put one override in its slot, and let the items under it take their value from there."""
        owner, name = slot.owner, slot.name
        if slot in self.overridden:
            raise SymsilError(f"{quote(self.label(slot))} is given twice: give it once")
        self.overridden.append(slot)
        if owner is not None and name in BETAS:
            self.structure.check_betas(owner, {name: entry})
        if name in FACTOR_LISTS and entry.factors:
            self.structure.check_owner_of_factors(owner, name)
        # An expression's own symbol of this name is no default for the other items.
        if owner is None and name in SETTINGS and name not in self.only_symbols:
            self.defaults.add(name)
        for item in self._items_reached(slot):
            had_own = self.entries.pop(Slot(item, name), None) is not None
            if name in _SYNONYM:
                self.entries.pop(Slot(item, _SYNONYM[name]), None)
            if owner is not None or had_own:
                self.redirected[Slot(item, name)] = slot
        if owner is None and name in _SYNONYM:
            self.defaults.discard(_SYNONYM[name])
        self.entries[slot] = entry

    def _items_reached(self, slot: Slot) -> list[Item]:
        """List the items whose own value an override of this slot replaces."""
        owner, name = slot.owner, slot.name
        if owner is None:
            if name not in self.defaults:
                return []
            return [item for item in self.structure.items if not self._builds_on(item, name)]
        if name in FACTOR_LISTS:
            return [owner]
        if name in BETAS:
            # A group's beta holds for the components that it copies, but for no inner group.
            return [
                item
                for item in below(owner)
                if item is owner
                or (isinstance(item, Component) and self.structure.copier[item] is owner)
            ]
        return list(below(owner))

    def _builds_on(self, item: Item, name: str) -> bool:
        """Whether an item's setting is written in terms of the model's, as in tau = 2*tau."""
        own = self.entries.get(Slot(item, name))
        return own is not None and own.expr is not None and own.expr.has(sp.Symbol(name))

    def recheck(self, slot: Slot, parameter: Parameter) -> None:
        """Read a symbol's value again, now that its use has told its unit."""
        entry = self.entries.get(slot)
        if entry is not None and entry.raw is not None:
            self.entries[slot] = read_entry(parameter, entry.raw)
