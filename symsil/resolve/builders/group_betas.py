"""Which common-cause shares a group of a structure has."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import sympy as sp

from symsil.model.items import Component, Group, Item, below
from symsil.quantities.parameters import BETAS, FOLLOWS
from symsil.records.resolved import ResolvedComponent, ResolvedGroup
from symsil.resolve.builders.item_settings import ItemSettings, Notes
from symsil.resolve.builders.rule_notes import (
    default_line,
)
from symsil.resolve.overrides import Overridden
from symsil.resolve.rules import Rules, value_of

_COPIES_OF_LISTED = (
    "This group's beta fails all copies of one component at once. Unlike components of an "
    "inner vote fail together only through that vote's own beta"
)
_GEOMETRIC_MEAN = (
    "Listed members keep their whole failure rates, and share one further common-cause "
    "failure. Its rate is beta times the geometric mean of their rates, and it takes their "
    "longest repair time and lowest test coverage"
)
_HIGHEST_RATES = (
    "If m failures fail or trip a vote, its common cause rests on the m highest rates among "
    "the members; a published method takes the rates of all"
)


@dataclass(frozen=True)
class GroupBetas:
    """Finds the betas of each group, once the items under it have been resolved."""

    model: Overridden
    spurious: bool
    rules: Mapping[Item, Rules]
    """The rules of the components so far."""
    resolved: Mapping[Item, ResolvedComponent | ResolvedGroup]
    """The items so far."""
    notes: Notes

    def of(self, group: Group, settings: ItemSettings) -> dict[str, sp.Expr]:
        """Find the betas that a group carries itself."""
        if not group.takes_beta:
            return {}
        if group.copies:
            return self._of_copies(group, settings)
        return self._of_listed(group, settings)

    def reach(self, item: Item, name: str) -> bool:
        """Whether an item takes a beta. A default passes by a noon of copies of inner votes."""
        group = item if isinstance(item, Group) else self.model.structure.copier[item]
        if group is None or self.model.own(item, name) or self.model.own(group, name):
            return True
        return not group.copies or group.has_channels or group.order(self.spurious) > 1

    def _of_copies(self, group: Group, settings: ItemSettings) -> dict[str, sp.Expr]:
        """Find the betas for what lies in inner votes. The other components carry their own."""
        components = [item for item in below(group) if isinstance(item, Component)]
        inner = [item for item in below(group) if isinstance(item, Group) and item is not group]
        if any(not one.copies and one.order(self.spurious) > 1 for one in inner):
            self.notes.assumptions[_COPIES_OF_LISTED].append(group.name)
        copied_again = [one for one in components if self.model.structure.copier[one] is not group]
        if copied_again:
            return self._acting_on(copied_again, group, settings)
        has_inner_causes = any(self.resolved[one].inputs for one in inner)
        if has_inner_causes and not settings.given.keys().isdisjoint(BETAS):
            return self._acting_on(components, group, settings)
        return {}

    def _of_listed(self, group: Group, settings: ItemSettings) -> dict[str, sp.Expr]:
        """Find the betas of listed members. A default reaches only a redundant vote."""
        order = group.order(self.spurious)
        redundant = group.k < group.n or order > 1
        if not redundant and not any(self.model.own(group, name) for name in BETAS):
            return {}
        components = [item for item in below(group) if isinstance(item, Component)]
        betas = self._acting_on(components, group, settings)
        if all(value == 0 for value in betas.values()):
            return betas
        self.notes.assumptions[_GEOMETRIC_MEAN].append(group.name)
        if all(self._members_with(group, name) < order for name in betas):
            self.notes.doubts.append(
                f"too few members of {group.name} fail in the same way, hidden or detected, "
                "so it has no common cause, which may be optimistic: add one as a component "
                f"in series, and give {group.name}.beta=0"
            )
        elif len({self._has_certificate(member) for member in group.members}) > 1:
            self.notes.doubts.append(
                f"only some members of {group.name} have a certificate's figure, and beta joins "
                "no such figure with a failure rate, which may be optimistic: add their common "
                "cause as a component in series"
            )
        if order < group.n:
            self.notes.assumptions[_HIGHEST_RATES].append(group.name)
        return betas

    def _has_certificate(self, member: Item) -> bool:
        """Whether a certificate's figure is part of a member, on this side of the model."""
        rules = (self.rules[item] for item in below(member) if item in self.rules)
        return not self.spurious and any(one.is_certified for one in rules)

    def _members_with(self, group: Group, beta: str) -> int:
        """Count the members that have a rate on which this beta acts."""
        return sum(
            any(beta in self.rules[item].betas for item in below(member) if item in self.rules)
            for member in group.members
        )

    def _acting_on(
        self, components: Collection[Component], group: Group, settings: ItemSettings
    ) -> dict[str, sp.Expr]:
        """Take those of a group's betas that act on a rate of these components, and note them."""
        given, notes = settings.given, self.notes
        acting = {name for component in components for name in self.rules[component].betas}
        if self.model.factor_list(group):
            acting &= given.keys()
        betas = {name: value_of(name, given) for name in BETAS if name in acting}
        followed = {FOLLOWS[name] for name in acting if name in FOLLOWS and name not in given}
        consulted = acting | followed
        for name in BETAS:
            if name in consulted and name not in given:
                notes.assumptions[default_line(name)].append(group.name)
        if "beta" in consulted and "beta" not in given and group.order(self.spurious) > 1:
            notes.without_beta[group.name] = None
        notes.used_slots |= {slot for name, slot in settings.sources.items() if name in consulted}
        notes.used += betas.values()
        return betas
