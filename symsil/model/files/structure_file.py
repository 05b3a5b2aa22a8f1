"""From the tables of a structure file to a Structure."""

from collections.abc import Mapping
from functools import partial
from itertools import product
from typing import Any

from symsil.errors import SymsilError, quote
from symsil.model.files.toml_tables import Tables
from symsil.model.items import GROUP_SETTINGS, Component, Group, Item, below, nested_too_deeply
from symsil.model.stated_values import CLAIMS, NOTES
from symsil.model.structure import Structure
from symsil.quantities.entries import MEAN_TIMES, Misplaced
from symsil.quantities.names import find_name, own_name
from symsil.quantities.parameters import BETAS, SETTINGS
from symsil.quantities.size_limits import MAX_LEVELS
from symsil.records.mistakes import Place, place_of
from symsil.records.nesting import make_room_for

_SETTING_KEYS = (*SETTINGS, *MEAN_TIMES, *CLAIMS, *NOTES)
_KEYS = (
    "name",
    "top",
    "defaults",
    "values",
    "components",
    "groups",
    "target",
    "description",
    "document",
)


class _Items:
    """The components and groups of a file. A group is built once its members have been."""

    def __init__(self, document: Mapping[str, Any], tables: Tables) -> None:
        self.tables = tables
        components = tables.as_table(document.get("components", {}), ("components",))
        self.group_tables = dict(tables.as_table(document.get("groups", {}), ("groups",)))
        self.names = dict.fromkeys([*components, *self.group_tables])
        """In the order of the file, components first."""
        self._stand_ins: set[str] = set()
        self.built: dict[str, Item] = {
            name: self._component(name, table) for name, table in components.items()
        }
        for name in sorted(self.group_tables.keys() & self.built.keys()):
            fault = "a component has this name too: rename one of them"
            tables.mistakes.add(Misplaced(("groups", name), fault))
            tables.stand_in_at(("components", name))
        if not self.built:
            raise SymsilError("there are no components: add one as [components.NAME]")
        for name in self.group_tables:
            self.find(name, ("groups", name))

    def _new_name(self) -> str:
        """Make a name for a stand-in that no item has."""
        name = own_name(f"stand-in {len(self._stand_ins)}", self.names)
        self._stand_ins.add(name)
        self.tables.stand_in_at(("components", name), ("groups", name))
        return name

    def _checked(self, place: Place) -> str:
        """The name of the item at a place, or a stand-in if it cannot be one."""
        return self.tables.name(place[-1], "", place) or self._new_name()

    def _component(self, name: str, table: object) -> Component:
        """Build a component from its table."""
        place = ("components", name)
        settings = self.tables.settings(self.tables.folded(table, place, _SETTING_KEYS), place)
        return Component(self._checked(place), **settings)

    def find(self, reference: object, place: Place, trail: tuple[str, ...] = ()) -> Item:
        """Find the item that is named at `place`. `trail` holds the groups that led there.

        If there is none to be had, the mistake is noted, and an empty component stands in.
        """
        try:
            name = find_name("name", reference, self.names)
        except SymsilError as error:
            self.tables.add_unless_caused([Misplaced(place, error)])
            return Component(self._new_name())
        if name in trail:
            cycle = " → ".join(map(quote, [*trail[trail.index(name) :], name]))
            fault = f"the groups form a cycle ({cycle}): remove one of these members"
            self.tables.mistakes.add(Misplaced(place, fault))
            return Component(self._new_name())
        if len(trail) > MAX_LEVELS:
            raise nested_too_deeply(place)
        make_room_for(len(trail))
        if name not in self.built:
            self.built[name] = self._group(name, (*trail, name))
        return self.built[name]

    def _group(self, name: str, trail: tuple[str, ...]) -> Group:
        """Build a group from its table. If its vote is bad, a series of its members stands in."""
        place, tables = ("groups", name), self.tables
        table = tables.folded(self.group_tables[name], place, ("vote", "of", *_SETTING_KEYS))
        vote = tables.required(table, "vote", place, '"2oo3"')
        of = tables.required(table, "of", place, '"name"')
        settings = tables.settings(table, place, GROUP_SETTINGS)
        listed = of if isinstance(of, list) else [of]
        members = [self.find(member, (*place, "of"), trail) for member in listed]
        is_lone_stranger = of is listed and len(of) == 1 and members[0].name in self._stand_ins
        # The vote's own error would name the stand-in.
        if of is None or is_lone_stranger:
            tables.stand_in_at((*place, "vote"))
        name = self._checked(place)
        voters = members if isinstance(of, list) else members[0]
        if group := tables.attempt(lambda: Group(name, vote, voters, **settings)):
            return group
        distinct = list(dict.fromkeys(members)) or [Component(self._new_name())]
        self.doubt_copies(distinct)
        return Group(name, "series", distinct)

    def doubt_copies(self, members: list[Item]) -> None:
        """Mark the settings under these items that are right only if some group copies them."""
        for item in (item for member in members for item in below(member)):
            if isinstance(item, Component):
                of_copies = (*BETAS, "testing", "replacement")
                self.tables.stand_in_at(*((*item.place, name) for name in of_copies))

    def under(self, top: Item) -> Item:
        """The top of the structure. Where a name was not found, every loose item may be meant."""
        if not self._stand_ins:
            return top
        groups = [item for item in self.built.values() if isinstance(item, Group)]
        used = {top, *(member for group in groups for member in group.members)}
        loose = [item for item in self.built.values() if item not in used]
        if any(self._may_copy_an_unknown(group) for group in groups):
            self.doubt_copies(loose)
        return Group(self._new_name(), "series", [top, *loose])

    def _may_copy_an_unknown(self, group: Group) -> bool:
        """Whether a group's only member is a stand-in, or it copies something that holds one."""
        if len(group.members) > 1:
            return False
        return any(item.name in self._stand_ins for item in below(group.members[0]))

    def drop_refused_betas(self) -> None:
        """Take the betas that have been refused out of their items."""
        refused = set(map(place_of, self.tables.mistakes.found))
        for item, name in product(self.built.values(), BETAS):
            if (*item.place, name) in refused or self.tables.is_guessed((*item.place, name)):
                item.entries.pop(name, None)


def read_structure(
    document: Mapping[str, Any], default_name: str, tables: Tables
) -> Structure | None:
    """Build the Structure that a file's tables describe, with a warning for each unused item.

    Mistakes are noted in `tables`. If they leave no structure to build, the result is None.
    """
    # Settings above the first table are mistakes, and stand for the defaults that were meant.
    strays = {name: raw for name, raw in document.items() if name in SETTINGS}
    tables.stand_in_at(*(("defaults", name) for name in strays))
    document = tables.folded(document, (), _KEYS)
    place = ("defaults",)
    written = tables.folded(document.get("defaults", {}), place, _SETTING_KEYS)
    defaults = tables.settings(strays | written, place)
    values = tables.values(document)
    sil_target = tables.sil_target(document)
    items = _Items(document, tables)
    top_name = tables.required(document, "top", (), '"name of a group", above the first table')
    top = items.under(items.find(top_name, ("top",)))
    name = tables.name(document.get("name", default_name[:100] or top.name), top.name)
    build = partial(Structure, top, name=name, values=values, **tables.head(document), **defaults)
    structure = tables.attempt(build)
    if structure is None:
        # Without them it may yet be built, and then be searched for missing values.
        items.drop_refused_betas()
        structure = tables.attempt(build)
    if structure is None or tables.mistakes:
        return structure
    order = {name: place for place, name in enumerate(items.names)}
    structure.items.sort(key=lambda member: order[member.name])
    structure.sil_target = sil_target
    structure.warnings = tuple(
        f"{quote(name)} is not under the top, so it is left out: add it to a group, or remove it"
        for name in items.names
        if name not in structure.keys
    )
    return structure
