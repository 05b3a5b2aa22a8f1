"""What a formula was derived from, just as the user wrote it. Verification starts from here.

Nothing in these records has been interpreted: a vote is its text, and a value is as it was given.
"""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any

import sympy as sp

Written = Mapping[str, object]
"""Values by name, both as the user spelt them."""


def snapshot(given: Mapping[Any, object]) -> dict[str, object]:
    """Copy the values that are given, so that a later change to the user's own does no harm."""
    return {
        str(name): raw if isinstance(raw, sp.Basic) else copy(raw)
        for name, raw in given.items()
        if raw is not None
    }


@dataclass(frozen=True, eq=False)
class WrittenItem:
    """A component, or a group if it has a vote."""

    name: str
    settings: Written
    vote: str = ""
    members: "tuple[WrittenItem, ...]" = ()
    listed: bool = False
    """Whether its members were given as a list, and not as one item to be copied."""


@dataclass(frozen=True, eq=False)
class WrittenStructure:
    """A structure: its top item, its defaults, and the values of its own symbols."""

    top: WrittenItem
    defaults: Written
    values: Written


@dataclass(frozen=True, eq=False)
class WrittenTest:
    """A chain's periodic test."""

    interval: object
    moves: Written
    """For each state that it moves, the target, or the probability of each target."""


@dataclass(frozen=True, eq=False)
class WrittenChain:
    """A user's chain, as the arguments of Chain."""

    transitions: tuple[tuple[object, ...], ...]
    """Each is (from, to, rate)."""
    failed: Written
    """The weight of each failed state."""
    initial: object
    """A state, the probability of each of several, or None for the first that is named."""
    values: Written
    tests: tuple[WrittenTest, ...]
    mission_time: object


@dataclass(frozen=True, eq=False)
class Origin:
    """A request: a model with its settings, and what was asked of it."""

    model: "str | WrittenStructure | WrittenChain | Origin"
    """A voting is its text. A generated chain is the request that generated it."""
    settings: Written
    keep: tuple[str, ...] | None
    measure: str
    method: str
    """The method whose defaults hold."""

    @property
    def is_chain(self) -> bool:
        """Whether the model is a chain, be it the user's own or a generated one."""
        return isinstance(self.model, WrittenChain | Origin)
