"""A model in which every quantity is an expression: a tree of components and groups, or a chain."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from symsil.records.schedule import TestSchedule


@dataclass(frozen=True, eq=False)
class ResolvedComponent:
    """A component, with an expression for each of its quantities.

    Its betas, `testing` and `replacement` are those that hold in the nearest group that copies
    it. An interval that plays no part is absent.
    """

    name: str
    key: str
    """The name as an identifier."""
    inputs: Mapping[str, sp.Expr]
    options: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class ResolvedGroup:
    """k of n members must work. An item that is a member twice is one physical item."""

    name: str
    key: str
    k: int
    n: int
    members: "tuple[ResolvedComponent | ResolvedGroup, ...]"
    copies: bool
    """The group holds n copies of its one member."""
    series: bool
    """A chain of parts, and no vote: any one of them trips it."""
    inputs: Mapping[str, sp.Expr]
    """Its betas. The components that it is the nearest to copy carry their own."""
    options: Mapping[str, str]

    def order(self, spurious: bool) -> int:
        """How many members must fail to trip the group, or else to defeat it."""
        return 1 if self.series else self.k if spurious else self.n - self.k + 1


@dataclass(frozen=True, eq=False)
class ResolvedChain:
    """A Markov chain, which starts in its first state."""

    states: tuple[str, ...]
    rates: Mapping[tuple[int, int], sp.Expr]
    weights: tuple[sp.Expr, ...]
    """How far each state counts as failed."""
    entries: tuple[sp.Expr, ...]
    """The rate at which each state enters failure, as far as a frequency counts it."""
    tests: tuple[tuple[TestSchedule, tuple[int, ...]], ...] = ()
    """When each takes place, and where it moves each state."""
    small: frozenset[sp.Symbol] = frozenset()
    """The failure rates."""
    proof_tests: tuple[TestSchedule, ...] | None = None
    """Those that end a hazard, if not every test does."""


def nodes_of(
    model: ResolvedComponent | ResolvedGroup | ResolvedChain,
) -> list[ResolvedComponent | ResolvedGroup]:
    """Every item once, members before their group."""
    found: dict[ResolvedComponent | ResolvedGroup, None] = {}

    def visit(node: ResolvedComponent | ResolvedGroup) -> None:
        if node not in found:
            for member in node.members if isinstance(node, ResolvedGroup) else ():
                visit(member)
            found[node] = None

    if not isinstance(model, ResolvedChain):
        visit(model)
    return list(found)
