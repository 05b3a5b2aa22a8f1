"""A safety function as a user describes it: a tree of groups and components, with defaults."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import Unpack, overload

from symsil.errors import SymsilError, quote
from symsil.model.files.source import Source
from symsil.model.items import Component, Group, Item, below
from symsil.model.sil_target import SilTarget
from symsil.model.stated_values import (
    read_claims,
    read_description,
    read_document,
    read_entries,
    read_symbols,
    without_statements,
)
from symsil.quantities.entries import Entry, Misplaced
from symsil.quantities.names import check_name, identifiers
from symsil.quantities.parameters import BETAS, SETTINGS, Settings
from symsil.quantities.size_limits import MAX_COMPONENTS
from symsil.records.mistakes import Mistakes
from symsil.records.nesting import make_room_for
from symsil.records.origin import WrittenStructure, snapshot


class Structure:
    """A safety function made of components and groups, with the defaults for all of them.

    Args:
        top: The group or the component whose failure is the failure of the function.
        name: Its name in results. By default, that of the top item.
        values: The values of the symbols in its expressions, such as `{"T": "1 year"}`.
        description: What the function does, as text for the report.
        document: Free fields for the report's head, such as `{"revision": "B"}`.
        **defaults: Parameters and choices, such as `tau="1 year"`, for each item that does not
            set them itself. A bare time is in hours, and a bare rate is per hour.

    Raises:
        SymsilError: If a value is bad, two items have one name, an item is both copied and
            shared, or a `beta` stands where it can have no effect.

    Example:
        >>> valve = Component("valve", lambda_du="500 FIT")
        >>> Structure(Group("valves", "1oo2", valve, beta="5 %"), name="Shutdown", tau="1 year")
        <Structure 'Shutdown': 2 components>
    """

    @overload
    def __init__(
        self,
        top: Item,
        /,
        *,
        name: str | None = None,
        values: Mapping[str, object] | None = None,
        description: str | None = None,
        document: Mapping[str, object] | None = None,
        **defaults: Unpack[Settings],
    ) -> None: ...
    @overload
    def __init__(
        self,
        top: Item,
        /,
        *,
        name: str | None = None,
        values: Mapping[str, object] | None = None,
        description: str | None = None,
        document: Mapping[str, object] | None = None,
        **defaults: object,
    ) -> None: ...
    def __init__(
        self,
        top: Item,
        /,
        *,
        name: str | None = None,
        values: Mapping[str, object] | None = None,
        description: str | None = None,
        document: Mapping[str, object] | None = None,
        **defaults: object,
    ) -> None:
        if not isinstance(top, Component | Group):
            raise SymsilError(f"{quote(top)} cannot be the top: give a Component or a Group")
        self.top = top
        self.levels = top.depth if isinstance(top, Group) else 0
        """How deeply its groups nest."""
        make_room_for(self.levels)
        self.name = top.name if name is None else check_name(name)
        mistakes = Mistakes()
        with mistakes.noting():
            self.defaults = read_entries(("defaults",), defaults, SETTINGS)
        with mistakes.noting():
            self.values = read_symbols(values or {})
        with mistakes.noting():
            self.description = read_description(description)
        with mistakes.noting():
            self.document = read_document(document)
        mistakes.refuse()
        self.default_claims = read_claims(defaults)
        for symbol in sorted(self.values.keys() & self.defaults.keys()):
            fault = "the defaults give it too: keep one of the two"
            mistakes.add(Misplaced(("values", symbol), fault))
        self.written = WrittenStructure(
            top.written, snapshot(without_statements(defaults)), snapshot(values or {})
        )
        self.items = list(below(top))
        self.sil_target: SilTarget | None = None
        self.warnings: tuple[str, ...] = ()
        self.source: Source | None = None
        """The file that it was read from, if any."""
        self._check_names()
        self.keys = identifiers(item.name for item in self.items)
        """The identifier that stands for each item's name in formulas and code."""
        self.parents: dict[Item, list[Group]] = {item: [] for item in self.items}
        for group in self.groups:
            for member in group.members:
                self.parents[member].append(group)
        self.copier = self._nearest_copiers(mistakes)
        """For each item, the nearest group above it that holds copies, if there is one."""
        with mistakes.noting():
            self.size = self._count_components()
        for item in self.items:
            with mistakes.noting():
                self.check_betas(item, item.entries)
        mistakes.refuse()

    @property
    def groups(self) -> list[Group]:
        """Every group, once."""
        return [item for item in self.items if isinstance(item, Group)]

    @property
    def components(self) -> list[Component]:
        """Every component, once, however many copies there are of it."""
        return [item for item in self.items if isinstance(item, Component)]

    def _check_names(self) -> None:
        """Refuse two items of one name."""
        for shared, count in Counter(item.name for item in self.items).items():
            if count > 1:
                raise SymsilError(
                    f"two items are named {quote(shared)}: rename one, or to share an item, "
                    "use the same object twice"
                )

    def _nearest_copiers(self, mistakes: Mistakes) -> dict[Item, Group | None]:
        """Find the nearest group that copies each item.

        An item that is used both inside and outside a group of copies is refused, as nothing says
        which copy the outside use means.
        """
        copier: dict[Item, Group | None] = {}
        for item in reversed(self.items):
            parents = self.parents[item]
            found = {parent if parent.copies else copier[parent] for parent in parents} or {None}
            if len(found) > 1:
                group = min((group for group in found if group), key=self.items.index)
                users = " and ".join(quote(parent.name) for parent in parents)
                fault = (
                    f"it copies {quote(item.name)}, which is also used elsewhere (in {users}): "
                    "define a second item for the other use, or list the members"
                )
                mistakes.add(Misplaced((*group.place, "of"), fault))
                found = {group}
            copier[item] = found.pop()
        return copier

    def _count_components(self) -> int:
        """Count the components with all their copies, and refuse too many."""
        copies: dict[Item | None, int] = {None: 1}
        for item in reversed(self.items):
            own = item.n if isinstance(item, Group) and item.copies else 1
            copies[item] = copies[self.copier[item]] * own
        size = sum(copies[component] for component in self.components)
        if max(size, sum(copies[self.copier[group]] for group in self.groups)) > MAX_COMPONENTS:
            raise SymsilError(
                f"the structure is past the limit of {MAX_COMPONENTS} components or groups, "
                "counting copies: split it"
            )
        return size

    def check_betas(self, item: Item, entries: Mapping[str, Entry]) -> None:
        """Refuse a beta among an item's entries that could have no effect there."""
        if isinstance(item, Group):
            effective = item.takes_beta
            why = "it needs a vote between several members; move it to such a group"
        else:
            copier = self.copier[item]
            effective = copier is not None and copier.n > 1
            why = "no group copies this component; move it to the group that lists it"
        mistakes = Mistakes()
        for name in BETAS:
            entry = entries.get(name)
            zero = entry is None or (isinstance(entry.number, Fraction) and entry.number == 0)
            if not zero and not effective:
                fault = f"{name} can have no effect here: {why}"
                mistakes.add(Misplaced((*item.place, name), fault))
        mistakes.refuse()

    def check_owner_of_factors(self, owner: Item | None, name: str) -> None:
        """Refuse an override of `alpha` or `mgl` that is not meant for one group."""
        votes = [group for group in self.groups if not group.series]
        if isinstance(owner, Group) or (owner is None and len(votes) == 1):
            return
        example = next((group.name for group in votes if group.copies), "GROUP")
        raise SymsilError(
            f"{name} depends on the number of channels: give it to a group of copies, "
            f"as in {example}.{name}=..."
        )

    def __repr__(self) -> str:
        noun = "components" if self.size > 1 else "component"
        return f"<Structure {self.name!r}: {self.size} {noun}>"
