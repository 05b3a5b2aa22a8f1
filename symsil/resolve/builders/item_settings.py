"""What passes between the steps that resolve the items of a structure."""

from collections import defaultdict
from dataclasses import dataclass, field

import sympy as sp

from symsil.errors import quote
from symsil.records.interface import Condition
from symsil.resolve.overrides import Slot


@dataclass(frozen=True)
class ItemSettings:
    """The settings that reach one item, from itself, from a group or from the defaults."""

    sources: dict[str, Slot]
    """Where each comes from."""
    given: dict[str, sp.Expr]
    """The symbol or the number for each parameter."""
    chosen: dict[str, str]
    """The word for each choice."""


@dataclass
class Notes:
    """What resolving the items has shown so far, and will go into the case."""

    assumptions: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """Each assumption, with the names of the items for which it is made."""
    doubts: list[str] = field(default_factory=list)
    component_doubts: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """Each warning about a component's settings, with the names of those that it applies to."""
    without_beta: dict[str, None] = field(default_factory=dict)
    """The names of the redundant groups that have no beta, in order."""
    conditions: list[Condition] = field(default_factory=list)
    used: list[sp.Expr] = field(default_factory=list)
    """The quantities that shape the result."""
    used_slots: set[Slot] = field(default_factory=set)
    """The slots that those come from."""

    def warnings(self) -> list[str]:
        """Each warning once. One that applies to several components starts with all their names."""
        named = [
            f"{', '.join(map(quote, names))}: {doubt}"
            for doubt, names in self.component_doubts.items()
        ]
        return list(dict.fromkeys([*named, *self.doubts]))
