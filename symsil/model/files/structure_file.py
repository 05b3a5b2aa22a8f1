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


def read_structure(document: Mapping[str, Any], default_name: str) -> Structure:
    document = folded(document, (), _KEYS)
    items: dict[str, Item] = {
        name: Component(name, **folded(table, ("components", name), SETTINGS))
        for name, table in as_table(document.get("components", {}), ("components",)).items()
    }
    tables = as_table(document.get("groups", {}), ("groups",))
    for name in tables.keys() & items.keys():
        raise Misplaced(("groups", name), "a component has this name too: rename one of them")
    names = dict.fromkeys([*items, *tables])
    if not items:
        raise SymsilError("there are no components: add one as [components.NAME]")

    def item(reference: object, place: tuple[str, ...], trail: tuple[str, ...]) -> Item:
        try:
            name = find_name("name", reference, names)
        except SymsilError as error:
            raise Misplaced(place, error) from None
        if name in trail:
            cycle = " → ".join(map(quote, [*trail[trail.index(name) :], name]))
            raise Misplaced(
                place, f"the groups form a cycle ({cycle}): remove one of these members"
            )
        if len(trail) > MAX_DEPTH:
            raise Misplaced(place, f"groups nest past the limit of {MAX_DEPTH}: flatten some")
        if name not in items:
            here = ("groups", name)
            table = folded(tables[name], here, ("vote", "of", *SETTINGS))
            vote, of = (
                required(table, "vote", here, '"2oo3"'),
                required(table, "of", here, '"name"'),
            )
            listed = of if isinstance(of, list) else [of]
            members = [item(member, (*here, "of"), (*trail, name)) for member in listed]
            items[name] = Group(
                name, vote, members if isinstance(of, list) else members[0], **table
            )
        return items[name]

    for name in tables:
        item(name, ("groups", name), ())
    top = item(
        required(document, "top", (), '"name of a group", above the first table'), ("top",), ()
    )
    structure = Structure(
        top,
        name=document.get("name", default_name[:100] or top.name),
        values=as_table(document.get("values", {}), ("values",)),
        **folded(document.get("defaults", {}), ("defaults",), SETTINGS),
    )
    order = {name: place for place, name in enumerate(names)}
    structure.items.sort(key=lambda member: order[member.name])
    structure.sil_target = read_target_table(document)
    structure.warnings = tuple(
        f"{quote(name)} is not under the top, so it is left out: add it to a group, or remove it"
        for name in names
        if name not in structure.keys
    )
    return structure
