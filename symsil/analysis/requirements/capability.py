"""Systematic capability: what is claimed for each item, and the SIL that the claims allow."""

from collections import Counter
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from symsil.errors import SymsilError
from symsil.evaluation.verdict import Ceiling
from symsil.model.items import Component, Group, Item
from symsil.model.stated_values import read_level
from symsil.model.structure import Structure
from symsil.quantities.names import find_name

Claims = dict[Item, dict[str, int]]
"""For each item, its `sc` and its `certified_sil`, where it has them."""


class _Credit(NamedTuple):
    """The capability with which a component counts within some group; None if it has none."""

    component: str
    level: int | None
    alone: int | None
    """The same without credit for redundancy."""


def claims_of(structure: Structure, overrides: Mapping[str, object]) -> Claims:
    """Each item's claims, after overrides: `sc` is for all components, and `valve.sc` for one."""
    claims = {item: dict(item.claims) for item in structure.items}
    items = {item.name: item for item in structure.items}
    by_key = {key: name for name, key in structure.keys.items()}
    # The overrides for all components come first, so that those for one item win.
    for name in sorted(overrides, key=lambda name: name not in ("sc", "certified_sil")):
        claim = "sc" if name.endswith("sc") else "certified_sil"
        reached: list[Item] = list(structure.components)
        if owner := name.removesuffix(claim)[:-1]:
            if name.endswith(f"_{claim}"):
                owner = by_key.get(owner, owner)
            reached = [items[find_name("item", owner, items)]]
        if claim == "certified_sil" and isinstance(reached[0], Group):
            raise SymsilError(
                f"{name} is of a group: give certified_sil to a component, or give sc"
            )
        for item in reached:
            claims[item][claim] = read_level(name, overrides[name])
    for component in structure.components:
        claims[component] = claims[component] or dict(structure.default_claims)
    return claims


def capability_of(structure: Structure, claims: Claims) -> Ceiling | None:
    """The lowest capability among the components; None if nothing is claimed.

    A group's `sc` caps its members, and stands for those that state none. A redundant group's may
    exceed a member's by one level, once. Without such a claim, redundancy earns nothing.
    """
    synthesised: dict[str, None] = {}

    @cache
    def credits(item: Item) -> tuple[_Credit, ...]:
        sc = claims[item].get("sc")
        if isinstance(item, Component):
            level = sc or claims[item].get("certified_sil")
            return (_Credit(item.name, level, level),)
        inner = tuple(dict.fromkeys(one for member in item.members for one in credits(member)))
        if sc is None:
            return inner
        uses = Counter(
            name for member in item.members for name in {one.component for one in credits(member)}
        )
        found = []
        for component, level, alone in inner:
            # A component that is shared by enough members defeats the vote by itself.
            if level and alone and uses[component] < item.order(spurious=False):
                if min(sc, alone + 1) > level:
                    synthesised[item.name] = None
                level = alone + 1
            found.append(_Credit(component, min(sc, level or sc), min(sc, alone or sc)))
        return tuple(found)

    found = credits(structure.top)
    lowest = min((one.level for one in found if one.level), default=None)
    if lowest is None:
        return None
    return Ceiling(
        sil=lowest,
        weakest=tuple(dict.fromkeys(one.component for one in found if one.level == lowest)),
        unchecked=tuple(dict.fromkeys(one.component for one in found if one.level is None)),
        lack="no sc",
        conditions=tuple(
            f"The sc of {name} exceeds that of a member. This needs channels with no systematic "
            "fault in common, which symsil cannot check and identical copies seldom are."
            for name in synthesised
        ),
    )
