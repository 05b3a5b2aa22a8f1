"""Where each item of a structure takes its values from."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from symsil.model.items import GROUP_SETTINGS, Component, Group, Item
from symsil.model.structure import Structure
from symsil.quantities.cause_factors import (
    FACTOR_LISTS,
    TEST_TIMES,
)
from symsil.quantities.entries import (
    OTHER_WAYS,
    Misplaced,
)
from symsil.quantities.names import own_name
from symsil.quantities.parameters import (
    BETAS,
    OUTAGE,
    SETTINGS,
)


class Slot(NamedTuple):
    """A place that holds a value: an item's own, or the whole model's."""

    owner: Item | None
    name: str


class Sources:
    """The slots of a structure, and which of them holds for each item. Overrides change them."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.entries = {Slot(None, name): entry for name, entry in structure.values.items()}
        self.entries |= {Slot(None, name): entry for name, entry in structure.defaults.items()}
        """What each slot holds."""
        for item in structure.items:
            self.entries |= {Slot(item, name): entry for name, entry in item.entries.items()}
        self.defaults = set(structure.defaults)
        """The names of the model-wide slots that are settings for every item."""
        self.redirected: dict[Slot, Slot] = {}
        """For an item's slot that a wider override has replaced, the slot of that override."""
        self.overridden: list[Slot] = []
        """The slots that the user's overrides filled."""
        self.factor_slots: dict[Slot, list[Slot]] = {}
        """For each list that holds for an item, such as `alpha`, the slots of its single values."""

    def factor_list(self, group: Group | None) -> Slot | None:
        """The slot of a group's `alpha` or `mgl`, if it has one."""
        if group is None:
            return None
        found = (self.source(group, kind) for kind in FACTOR_LISTS)
        return next((slot for slot in found if slot in self.factor_slots), None)

    def is_factor(self, slot: Slot) -> bool:
        """Whether a slot holds one factor of a list."""
        return any(slot in factors for factors in self.factor_slots.values())

    def symbols(self) -> list[str]:
        """List the names that the model's expressions use, and those in its [values]."""
        names = {name for entry in self.entries.values() for name in entry.names}
        return sorted(names | self.structure.values.keys())

    def own(self, item: Item, name: str) -> Slot | None:
        """Find the slot of a setting that is the item's own or overrides it; not a default."""
        slot = self.redirected.get(Slot(item, name), Slot(item, name))
        return slot if slot in self.entries else None

    def source(self, item: Item, name: str) -> Slot | None:
        """Where an item takes a setting from: itself, the group that copies it, or the defaults."""
        if name in FACTOR_LISTS:
            wide = Slot(None, name) if name in self.defaults else None
            return (self.own(item, name) or wide) if isinstance(item, Group) else None
        if name == "beta" and self.factor_slots and self.factor_list(self._group_of(item)):
            return None
        if slot := self.own(item, name):
            return slot
        copier = self.structure.copier[item]
        if name in OUTAGE:
            if slot := self._handed_down(item, name):
                return slot
        elif isinstance(item, Component) and name in GROUP_SETTINGS:
            if copier is None or (name in BETAS and not copier.takes_beta):
                return None
            return self.source(copier, name)
        if name not in self.defaults:
            return None
        # An item's own way of giving a rate hides a default that gives it the other way.
        hidden = any(self.own(item, rival) for rival in OTHER_WAYS.get(name, ()))
        return None if hidden and Slot(None, name) not in self.overridden else Slot(None, name)

    def _group_of(self, item: Item) -> Group | None:
        """The group whose common causes an item's betas describe."""
        return item if isinstance(item, Group) else self.structure.copier[item]

    def _handed_down(self, item: Item, name: str) -> Slot | None:
        """The slot of the nearest group around an item that states this setting."""
        found: set[Slot] = set()
        groups = set(self.structure.parents[item])
        while groups:
            own = {group: self.own(group, name) for group in groups}
            found.update(filter(None, own.values()))
            groups = {outer for g in groups if not own[g] for outer in self.structure.parents[g]}
        if len(found) > 1:
            raise Misplaced(item.place, f"two of its groups give {name}: give it its own")
        return found.pop() if found else None

    def sources(self, item: Item) -> Iterator[tuple[str, Slot]]:
        """Yield each of an item's settings but its factors, with the slot that it comes from.

        A list of test times comes as its single values.
        """
        for name in SETTINGS if isinstance(item, Component) else GROUP_SETTINGS:
            if name not in self._final_names or name in FACTOR_LISTS:
                continue
            if not (slot := self.source(item, name)):
                continue
            if name == TEST_TIMES:
                yield from ((one.name, one) for one in self.factor_slots[slot])
            else:
                yield name, slot

    def label(self, slot: Slot) -> str:
        """Name a slot as users write it: valve.tau."""
        return slot.name if slot.owner is None else f"{slot.owner.name}.{slot.name}"

    def identifier(self, slot: Slot) -> str:
        """Name a slot as a calculator's argument: valve_tau."""
        if slot.owner is None:
            return slot.name
        return own_name(f"{self.structure.keys[slot.owner.name]}_{slot.name}", self._final_symbols)

    @cached_property
    def _final_symbols(self) -> set[str]:
        """The model's own symbols, once all overrides are in."""
        return set(self.symbols())

    @cached_property
    def _final_names(self) -> set[str]:
        """The names that any slot has, once all overrides are in."""
        return {slot.name for slot in self.entries}
