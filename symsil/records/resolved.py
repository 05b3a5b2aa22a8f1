"""A model in which every quantity is an expression: a tree of components and groups, or a chain."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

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
    """A group in which k of n members must work.

    An item that is a member of two groups is one physical item.
    """

    name: str
    key: str
    k: int
    n: int
    members: "tuple[ResolvedComponent | ResolvedGroup, ...]"
    copies: bool
    """Whether the group holds n copies of its one member."""
    series: bool
    """Whether the members are in series, with no vote: any one of them trips the group."""
    inputs: Mapping[str, sp.Expr]
    """Its betas. A component that it copies directly has the betas among its own inputs."""
    options: Mapping[str, str]

    def order(self, spurious: bool) -> int:
        """How many members must fail to trip the group, or else to defeat it."""
        if self.series:
            return 1
        return self.k if spurious else self.n - self.k + 1


class ChainTest(NamedTuple):
    """A periodic test of a chain: when it takes place, and where it moves each state."""

    schedule: TestSchedule
    moves: tuple[int, ...]
    """For each state, the number of the state in which the test leaves it."""


@dataclass(frozen=True, eq=False)
class ResolvedChain:
    """A Markov chain, with an expression for each rate. It starts in its first state."""

    states: tuple[str, ...]
    rates: Mapping[tuple[int, int], sp.Expr]
    """The rate of each transition, by the numbers of the states that it leaves and enters."""
    weights: tuple[sp.Expr, ...]
    """How far each state counts as failed."""
    entries: tuple[sp.Expr, ...]
    """The rate at which each state enters failure, as far as a frequency counts it."""
    tests: tuple[ChainTest, ...] = ()
    small: frozenset[sp.Symbol] = frozenset()
    """The failure rates, in whose powers `simplified` expands."""
    proof_tests: tuple[TestSchedule, ...] | None = None
    """The tests that end a hazard, if not every test does."""


def nodes_of(
    model: ResolvedComponent | ResolvedGroup | ResolvedChain,
) -> list[ResolvedComponent | ResolvedGroup]:
    """List each component and group of a model once, members first. A chain has none."""
    found: dict[ResolvedComponent | ResolvedGroup, None] = {}

    def visit(node: ResolvedComponent | ResolvedGroup) -> None:
        if node not in found:
            if isinstance(node, ResolvedGroup):
                for member in node.members:
                    visit(member)
            found[node] = None

    if not isinstance(model, ResolvedChain):
        visit(model)
    return list(found)
