"""A model in which every quantity is an expression: a tree of components and groups, or a chain."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from symsil.records.nesting import members_first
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
    diagnostic_vote: str = ""
    """1oo1D or 1oo2D, if it lies in a channel of such a group."""


class Factors(NamedTuple):
    """The factors of the common causes that fail some of a group's channels."""

    kind: str
    """The name of their list, such as "alpha"."""
    values: tuple[sp.Expr, ...]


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
    factors: Factors | None = None
    """They split each rate whose beta is absent from the inputs."""
    diagnostic: bool = False
    """Whether it is 1oo1D or 1oo2D, which a fault tree takes in terms of plain votes."""
    switched_out: "ResolvedComponent | ResolvedGroup | None" = None
    """In those terms, the failures that take a channel out of the vote, but cannot defeat it."""

    def order(self, spurious: bool) -> int:
        """How many members must fail to trip the group, or else to defeat it."""
        if self.series:
            return 1
        return self.k if spurious else self.n - self.k + 1


class Branch(NamedTuple):
    """A state of a chain, and the probability of coming to it."""

    state: int
    chance: sp.Expr


Branches = tuple[Branch, ...]
"""A distribution over states: the chances add up to 1."""


def surely(state: int) -> Branches:
    """The distribution that has only this state."""
    return (Branch(state, sp.S.One),)


_FIRST_STATE = surely(0)


class Move(NamedTuple):
    """One way in which a test changes a state."""

    source: int
    target: int
    chance: sp.Expr


class ChainTest(NamedTuple):
    """A periodic test of a chain: when it takes place, and where it moves each state."""

    schedule: TestSchedule
    moves: tuple[Branches, ...]
    """For each state, the states in which the test can leave it."""

    @classmethod
    def certain(cls, schedule: TestSchedule, targets: Iterable[int]) -> "ChainTest":
        """A test that moves each state to one target."""
        return cls(schedule, tuple(map(surely, targets)))

    @property
    def changes(self) -> list[Move]:
        """The moves that lead to another state."""
        return [
            Move(source, target, chance)
            for source, branches in enumerate(self.moves)
            for target, chance in branches
            if target != source
        ]

    def in_words(self, arrow: str) -> str:
        """The changes as text, such as "1→0, 2→0 (chance ptc)"."""
        return ", ".join(
            f"{source}{arrow}{target}" + ("" if chance == 1 else f" (chance {chance})")
            for source, target, chance in self.changes
        )


@dataclass(frozen=True, eq=False)
class ResolvedChain:
    """A Markov chain, with an expression for each rate."""

    states: tuple[str, ...]
    rates: Mapping[tuple[int, int], sp.Expr]
    """The rate of each transition, by the numbers of the states that it leaves and enters."""
    weights: tuple[sp.Expr, ...]
    """How far each state counts as failed."""
    entries: tuple[sp.Expr, ...]
    """The rate at which each state enters failure, as far as a frequency counts it."""
    tests: tuple[ChainTest, ...] = ()
    """Tests that fall together act in this order."""
    small: frozenset[sp.Symbol] = frozenset()
    """The failure rates, in whose powers `simplified` expands."""
    proof_tests: tuple[TestSchedule, ...] | None = None
    """The tests that end a hazard, if not every test does."""
    start: Branches = _FIRST_STATE
    """The initial distribution. Its first state is state 0."""
    mission_time: sp.Expr | None = None
    """The interval of a renewal to the initial distribution, which is the last of the tests."""
    common_period: sp.Expr | None = None
    """When the tests start anew together, if that is needed and their own periods differ."""

    @property
    def distributions(self) -> list[Branches]:
        """The initial distribution, and that which each test makes of each state."""
        return [self.start, *(branches for test in self.tests for branches in test.moves)]

    @property
    def chances(self) -> list[sp.Expr]:
        """The probabilities in those distributions that are not 1, each once."""
        found = (chance for branches in self.distributions for _, chance in branches)
        return [chance for chance in dict.fromkeys(found) if chance != 1]


def nodes_of(
    model: ResolvedComponent | ResolvedGroup | ResolvedChain,
) -> list[ResolvedComponent | ResolvedGroup]:
    """List each component and group of a model once, members first. A chain has none."""
    if isinstance(model, ResolvedChain):
        return []
    return members_first(model, _members_of)


def _members_of(
    item: ResolvedComponent | ResolvedGroup,
) -> tuple[ResolvedComponent | ResolvedGroup, ...]:
    return item.members if isinstance(item, ResolvedGroup) else ()
