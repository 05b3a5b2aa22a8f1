"""Generate and solve the chains of the methods markov and markov-steady, from a plant's modes."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from symsil.verification.oracle.chains.chain_numerics import (
    DatedTest,
    NumericChain,
    NumericSchedule,
    Transition,
    mean,
    only,
    require_solvable,
)
from symsil.verification.oracle.chains.described_chains import DescribedChain, DescribedTest
from symsil.verification.oracle.expansion import Expansion
from symsil.verification.oracle.gates import Mode, NumericEvent, NumericGate, Tree, leaves
from symsil.verification.oracle.plant import ZERO, Plant, Real, components_in, mp
from symsil.verification.oracle.reveal_dates import Dates, least_revealing

_INSTANT = Fraction(1, 10**18)
"""The hours that stand for a repair time of 0."""


class _Vote(NamedTuple):
    """A group that is down when `order` of its channels are, and its common causes."""

    order: int
    channels: list[list[NumericEvent]]
    causes: list[NumericEvent]


class _ChannelState(NamedTuple):
    """A channel that is sound, waits for a test to reveal its failure, or is in repair."""

    failed: bool = False
    reveals: tuple[Fraction, ...] = ()
    """The dates that it waits for; none in repair."""
    repair: Fraction = ZERO
    interval: Fraction = ZERO
    stops_plant: bool = False

    @property
    def in_repair(self) -> bool:
        return self.failed and not self.reveals


class GroupState(NamedTuple):
    """A state of the chain: that of each channel, or the hazard that follows a failed demand."""

    channels: tuple[_ChannelState, ...]
    is_hazard: bool = False

    def with_channel(self, place: int, channel: _ChannelState) -> "GroupState":
        return GroupState((*self.channels[:place], channel, *self.channels[place + 1 :]))


class _Move(NamedTuple):
    """A way out of a state. PFH leaves out one that stops the plant."""

    target: GroupState
    rate: Fraction
    stops_plant: bool = False


_SOUND = _ChannelState()
_HAZARD = GroupState((), is_hazard=True)


@dataclass(frozen=True)
class Rules:
    """How a voted group moves between its states."""

    order: int
    channels: list[tuple[Mode, ...]]
    causes: list[Mode]
    crews: int
    measure: str
    steady: bool
    """Whether a rate stands for the tests."""
    demand_rate: Fraction
    proof_tests: Dates
    """The dates that end a hazard."""

    @property
    def start(self) -> GroupState:
        return GroupState((_SOUND,) * len(self.channels))

    def is_down(self, state: GroupState) -> bool:
        return sum(channel.failed for channel in state.channels) >= self.order

    def test_dates(self) -> list[Fraction]:
        """The dates within the period on which any test takes place."""
        if self.steady:
            return []
        modes = [mode for modes in (*self.channels, self.causes) for mode in modes]
        return sorted(self.proof_tests.union(*(mode.reveals for mode in modes)))

    def failed_by(self, mode: Mode) -> _ChannelState:
        """The state of a channel that has just failed. It holds only what tells states apart."""
        interval = mode.interval if self.steady else ZERO
        stops_plant = mode.stops_plant and self.measure == "pfh"
        return _ChannelState(True, mode.reveals, mode.repair, interval, stops_plant)

    def moves(self, state: GroupState) -> Iterator[_Move]:
        """The ways out of a state between the tests."""
        if state.is_hazard:
            return
        yield from self._moves_of_one_channel(state)
        for mode in self.causes:
            failed = self.failed_by(mode)
            after = tuple(one if one.failed else failed for one in state.channels)
            yield _Move(GroupState(after), mode.rate, failed.stops_plant)
        if self.steady:
            for waiting in sorted({one for one in state.channels if one.reveals}):
                after = tuple(_SOUND if one == waiting else one for one in state.channels)
                yield _Move(GroupState(after), 1 / (waiting.interval / 2 + waiting.repair))
        if self.is_down(state) and self.measure.startswith("hazard"):
            yield _Move(self.start if self.measure == "hazard_rate" else _HAZARD, self.demand_rate)

    def _moves_of_one_channel(self, state: GroupState) -> Iterator[_Move]:
        """Independent failures, and repairs, among which the crews share their time."""
        busy = sum(channel.in_repair for channel in state.channels)
        for place, channel in enumerate(state.channels):
            if not channel.failed:
                for mode in self.channels[place]:
                    after = state.with_channel(place, self.failed_by(mode))
                    stopping = sum(one.stops_plant for one in after.channels)
                    yield _Move(after, mode.rate, stopping >= self.order)
            elif channel.in_repair:
                rate = Fraction(min(busy, self.crews), busy) / (channel.repair or _INSTANT)
                yield _Move(state.with_channel(place, _SOUND), rate)

    def after_test(self, state: GroupState, date: Fraction) -> GroupState:
        """The state once the failures that this date reveals have gone into repair."""
        if state.is_hazard:
            return self.start if date in self.proof_tests else state

        def tested(channel: _ChannelState) -> _ChannelState:
            if date not in channel.reveals:
                return channel
            return _ChannelState(failed=True, repair=channel.repair) if channel.repair else _SOUND

        return GroupState(tuple(map(tested, state.channels)))

    def entry_rate(self, state: GroupState, moves: list[_Move]) -> Fraction:
        """The rate of the events that the measure counts: failed demands, or going down."""
        if self.measure == "hazard_rate":
            return self.demand_rate if self.is_down(state) else ZERO
        if self.is_down(state):
            return ZERO
        return sum((m.rate for m in moves if self.is_down(m.target) and not m.stops_plant), ZERO)


class _GroupChain:
    """The chain of all the states that a group can reach."""

    def __init__(self, rules: Rules, period: Fraction) -> None:
        self.rules = rules
        self.alike = len(set(rules.channels)) == 1
        self.states = [rules.start]
        self.numbers = {rules.start: 0}
        self.entries: list[Fraction] = []
        transitions = []
        targets: dict[Fraction, list[int]] = {date: [] for date in rules.test_dates()}
        # The list of states grows as the loop finds them.
        for source, state in enumerate(self.states):
            moves = [move for move in rules.moves(state) if move.rate]
            self.entries.append(rules.entry_rate(state, moves))
            for move in moves:
                if (target := self._number(move.target)) != source:
                    transitions.append(Transition(source, target, move.rate))
            for date, column in targets.items():
                column.append(self._number(rules.after_test(state, date)))
        no_gains = (ZERO,) * len(self.states)
        tests = (
            DatedTest((date,), tuple(map(only, column)), no_gains)
            for date, column in targets.items()
        )
        self.chain = NumericChain(len(self.states), tuple(transitions), tuple(tests), period)

    def _number(self, state: GroupState) -> int:
        """The number of a state, which is added if it is new. Alike channels have no order."""
        if self.alike:
            state = GroupState(tuple(sorted(state.channels)), state.is_hazard)
        if state not in self.numbers:
            self.numbers[state] = len(self.states)
            self.states.append(state)
            require_solvable(len(self.states))
        return self.numbers[state]

    def probability(self) -> Real:
        """The mean probability of being down or, for hazard_probability, of the hazard."""
        if self.rules.measure == "hazard_probability":
            counted = [state.is_hazard for state in self.states]
        else:
            counted = [self.rules.is_down(state) for state in self.states]
        return mean(self.chain, tuple(map(Fraction, counted)))

    def frequency(self) -> Real:
        """The mean rate of the events that the measure counts."""
        return mean(self.chain, tuple(self.entries))


def generated(plant: Plant, measure: str, steady: bool) -> Real:
    """A measure of a plant, summed over the chains of its voted groups."""
    expansion = Expansion(plant, spurious=measure in ("str", "mttfs"), full_credit=True)
    demand_rate = components_in(plant)[0].demand_rate
    chains = []
    for vote in _votes(expansion.tree):
        proof_tests: Dates = frozenset()
        if measure == "hazard_probability":
            proof_tests = _proof_tests(vote, expansion)
            if not proof_tests:
                return mp.nan
        rules = _rules(vote, measure, steady, demand_rate, proof_tests)
        chains.append(_GroupChain(rules, expansion.period))
    if measure in ("pfd", "hazard_probability"):
        return sum(chain.probability() for chain in chains)
    rate = sum(chain.frequency() for chain in chains)
    if measure == "mdt":
        return sum(chain.probability() for chain in chains) / rate if rate else mp.nan
    if measure == "mttfs":
        return 1 / rate if rate else mp.inf
    return rate


def chain_of_group(plant: Plant, measure: str, steady: bool) -> DescribedChain:
    """The chain of a plant that is one voted group, for "pfd", "pfh" or "str"."""
    expansion = Expansion(plant, spurious=measure == "str", full_credit=True)
    [vote], period = _votes(expansion.tree), expansion.period
    rules = _rules(vote, measure, steady, demand_rate=ZERO, proof_tests=frozenset())
    group = _GroupChain(rules, period)
    rates: dict[tuple[int, int], Fraction] = {}
    for source, target, rate in group.chain.transitions:
        rates[source, target] = rates.get((source, target), ZERO) + rate
    failed = [rules.is_down(state) for state in group.states]
    proof_tests = [] if steady else sorted(_proof_tests(vote, expansion))
    return DescribedChain(
        rates=rates,
        weights=list(map(Fraction, failed)),
        failed=failed,
        entries=group.entries,
        tests=[
            DescribedTest(NumericSchedule(test.dates[0], period, period), test.targets)
            for test in group.chain.tests
        ],
        proof_tests=[NumericSchedule(date, period, period) for date in proof_tests],
    )


def rules_of_groups(expansion: Expansion, measure: str) -> list[Rules] | None:
    """The rules of each voted group; None if the plant is no series of independent groups."""
    events = list(leaves(expansion.tree))
    if len(set(events)) < len(events) or not _is_series_of_votes(expansion.tree):
        return None
    return [_rules(vote, measure, False, ZERO, frozenset()) for vote in _votes(expansion.tree)]


def _is_series_of_votes(tree: Tree) -> bool:
    """Whether a tree has only votes over plain channels, each with its own causes, in series."""
    if isinstance(tree, NumericEvent) or _is_channel(tree):
        return True
    has_causes = any(isinstance(one, NumericEvent) and one.common for one in tree.members)
    vote = tree.members[0] if has_causes else tree
    if isinstance(vote, NumericGate) and all(map(_is_channel, vote.members)):
        return True
    return not has_causes and tree.order == 1 and all(map(_is_series_of_votes, tree.members))


def _rules(
    vote: _Vote, measure: str, steady: bool, demand_rate: Fraction, proof_tests: Dates
) -> Rules:
    return Rules(
        order=vote.order,
        channels=[tuple(m for leaf in one for m in leaf.modes) for one in vote.channels],
        causes=[mode for leaf in vote.causes for mode in leaf.modes],
        crews=min(leaf.crews for channel in vote.channels for leaf in channel),
        measure=measure,
        steady=steady,
        demand_rate=demand_rate,
        proof_tests=proof_tests,
    )


def _is_channel(node: Tree) -> bool:
    """Whether a node holds nothing but events in series."""
    return isinstance(node, NumericEvent) or (node.series and all(map(_is_channel, node.members)))


def _votes(tree: Tree) -> Iterator[_Vote]:
    """The voted groups that are in series in a tree."""
    if isinstance(tree, NumericEvent) or _is_channel(tree):
        yield _Vote(1, [list(leaves(tree))], [])
        return
    causes = [one for one in tree.members if isinstance(one, NumericEvent) and one.common]
    vote = tree.members[0] if causes else tree
    if isinstance(vote, NumericGate) and all(map(_is_channel, vote.members)):
        yield _Vote(vote.order, [list(leaves(member)) for member in vote.members], causes)
    else:
        for member in tree.members:
            yield from _votes(member)


def _proof_tests(vote: _Vote, expansion: Expansion) -> Dates:
    """The dates that end a hazard: the proof tests of the channels that wait longest."""
    channels = [
        {expansion.tested[leaf].reveals.proof for leaf in channel if leaf in expansion.tested}
        for channel in vote.channels
    ]
    tested = [dates for dates in channels if dates]
    if not tested:
        return frozenset()
    return least_revealing(tested, min(vote.order, len(tested)), frozenset(), expansion.period)
