"""From the tables of a structure file to a Structure."""

from collections.abc import Mapping
from typing import Any

from symsil.errors import SymsilError, quote
from symsil.model.files.toml_tables import as_table, folded, read_target_table, required
from symsil.model.items import Component, Group, Item
from symsil.model.structure import Structure
from symsil.quantities.entries import Misplaced
from symsil.quantities.names import find_name
from symsil.quantities.parameters import SETTINGS
from symsil.quantities.size_limits import MAX_DEPTH

_KEYS = ("name", "top", "defaults", "values", "components", "groups", "target")


class _Items:
    """The components and groups of a file. A group is built once its members have been."""

    def __init__(self, document: Mapping[str, Any]) -> None:
        self.built: dict[str, Item] = {
            name: Component(name, **folded(table, ("components", name), SETTINGS))
            for name, table in as_table(document.get("components", {}), ("components",)).items()
        }
        self.group_tables = as_table(document.get("groups", {}), ("groups",))
        for name in self.group_tables.keys() & self.built.keys():
            raise Misplaced(("groups", name), "a component has this name too: rename one of them")
        if not self.built:
            raise SymsilError("there are no components: add one as [components.NAME]")
        self.names = dict.fromkeys([*self.built, *self.group_tables])
        """In the order of the file, components first."""
        for name in self.group_tables:
            self.find(name, ("groups", name))

    def find(self, reference: object, place: tuple[str, ...], trail: tuple[str, ...] = ()) -> Item:
        """Find the item that is named at `place`. `trail` holds the groups that led there."""
        try:
            name = find_name("name", reference, self.names)
        except SymsilError as error:
            raise Misplaced(place, error) from None
        if name in trail:
            cycle = " → ".join(map(quote, [*trail[trail.index(name) :], name]))
            raise Misplaced(
                place, f"the groups form a cycle ({cycle}): remove one of these members"
            )
        if len(trail) > MAX_DEPTH:
            raise Misplaced(place, f"groups nest past the limit of {MAX_DEPTH}: flatten some")
        if name not in self.built:
            self.built[name] = self._group(name, (*trail, name))
        return self.built[name]

    def _group(self, name: str, trail: tuple[str, ...]) -> Group:
        """Build a group from its table."""
        place = ("groups", name)
        table = folded(self.group_tables[name], place, ("vote", "of", *SETTINGS))
        vote = required(table, "vote", place, '"2oo3"')
        of = required(table, "of", place, '"name"')
        if isinstance(of, list):
            members = [self.find(member, (*place, "of"), trail) for member in of]
            return Group(name, vote, members, **table)
        return Group(name, vote, self.find(of, (*place, "of"), trail), **table)


def read_structure(document: Mapping[str, Any], default_name: str) -> Structure:
    """Build the Structure that a file's tables describe, with a warning for each unused item."""
    document = folded(document, (), _KEYS)
    items = _Items(document)
    top_name = required(document, "top", (), '"name of a group", above the first table')
    top = items.find(top_name, ("top",))
    structure = Structure(
        top,
        name=document.get("name", default_name[:100] or top.name),
        values=as_table(document.get("values", {}), ("values",)),
        **folded(document.get("defaults", {}), ("defaults",), SETTINGS),
    )
    order = {name: place for place, name in enumerate(items.names)}
    structure.items.sort(key=lambda member: order[member.name])
    structure.sil_target = read_target_table(document)
    structure.warnings = tuple(
        f"{quote(name)} is not under the top, so it is left out: add it to a group, or remove it"
        for name in items.names
        if name not in structure.keys
    )
    return structure
