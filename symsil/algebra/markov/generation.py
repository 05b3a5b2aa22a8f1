"""The Markov chain of a voted group, in which each channel is in one state at a time."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.fault_tree.events import Event, Gate, Node, events_under, nodes_under
from symsil.model.chain_graph import SHORTEST_REPAIR
from symsil.quantities.size_limits import MAX_STATES
from symsil.records.resolved import ChainTest, ResolvedChain
from symsil.records.schedule import Clock, TestSchedule

_HIDDEN = {"P": "DU (partial stroke)", "U": "DU", "R": "DU (residual)"}


class Fault(NamedTuple):
    """A channel's state: waiting for a test (`clock`), or else for a repair that takes `time`."""

    clock: Clock | None
    time: sp.Expr
    stops_plant: bool = False


Channels = tuple[Fault | None, ...]
Failure = tuple[Fault, sp.Expr, bool]
"""Where it leads, its rate, and whether a frequency can count it."""


@dataclass(frozen=True)
class VotedGroup:
    label: str
    key: str
    order: int
    channels: tuple[tuple[Event, ...], ...]
    causes: tuple[Event, ...] = ()


def voted_groups(top: Node) -> list[VotedGroup] | str:
    """The groups in series that make up a system; or else what stands in the way of that."""
    uses = Counter(m for node in nodes_under(top) if isinstance(node, Gate) for m in node.members)
    if shared := [node for node, count in uses.items() if count > 1]:
        return f"shared items, such as {quote(shared[0].label)}"

    def is_channel(node: Node) -> bool:
        return isinstance(node, Event) or (node.series and all(map(is_channel, node.members)))

    def groups(node: Node) -> Iterator[VotedGroup | str]:
        if isinstance(node, Event) or is_channel(node):
            yield VotedGroup(node.label, node.key, 1, (tuple(events_under(node)),))
            return
        causes = tuple(m for m in node.members if isinstance(m, Event) and m.common)
        vote = node.members[0] if causes else node
        if isinstance(vote, Gate) and all(map(is_channel, vote.members)):
            channels = tuple(tuple(events_under(member)) for member in vote.members)
            yield VotedGroup(node.label, node.key, vote.order, channels, causes)
        elif node.order == 1 and not causes:
            for member in node.members:
                yield from groups(member)
        else:
            yield f"a vote over redundant groups, as in {quote(node.label)}"

    found = list(groups(top))
    return next((one for one in found if isinstance(one, str)), None) or [
        g for g in found if isinstance(g, VotedGroup)
    ]


class Generator:
    """With `steady`, a test is a rate of 1/(interval/2 + MRT) and not an instant."""

    def __init__(
        self,
        group: VotedGroup,
        crews: int | None,
        steady: bool,
        lumped: bool,
        for_code: bool,
        spurious: bool,
    ) -> None:
        self.group, self.crews, self.steady, self.for_code = group, crews, steady, for_code
        self.spurious = spurious
        self.labels: dict[Fault, str] = {}
        self.intervals: dict[Fault, sp.Expr] = {}
        self.own = [self._failures(channel) for channel in group.channels]
        self.shared = self._failures(group.causes)
        self.classes: dict[object, list[int]] = {}
        """Alike channels are interchangeable, so only their numbers in each state count."""
        for place, failures in enumerate(self.own):
            self.classes.setdefault(tuple(failures) if lumped else place, []).append(place)
        self.lumped = lumped and len(self.classes) == 1

    def _failures(self, events: Sequence[Event]) -> list[Failure]:
        found: list[Failure] = []
        for event in events:
            for exposure in event.exposures:
                fault = Fault(exposure.clock, event.mrt)
                if (rate := event.modes.hidden * exposure.coverage) != 0:
                    name = "SU" if self.spurious else _HIDDEN[exposure.label]
                    self.labels.setdefault(fault, f"common {name}" if event.common else name)
                    self.intervals[fault] = exposure.interval
                    found.append((fault, rate, True))
            for rate in event.modes.detected:
                # Without redundancy a detected failure stops the plant whatever else has failed.
                alone = event.common or self.group.order == 1
                fault = Fault(None, event.mttr, event.modes.stops_plant and self.group.order > 1)
                self.labels[fault] = "safe" if self.spurious else "DD"
                found.append((fault, rate, not (event.modes.stops_plant and alone)))
        return found

    def _canonical(self, channels: Sequence[Fault | None]) -> Channels:
        state = list(channels)
        for fault in filter(None, state):
            self.labels.setdefault(fault, "in repair")
        ranks = {fault: place for place, fault in enumerate(self.labels)}
        for places in self.classes.values():
            ordered = sorted(
                (state[place] for place in places), key=lambda f: ranks[f] if f else len(ranks)
            )
            for place, one in zip(places, ordered, strict=True):
                state[place] = one
        return tuple(state)

    def _per_hour(self, time: sp.Expr) -> sp.Expr:
        if time == 0:
            return 1 / SHORTEST_REPAIR
        return 1 / (sp.Max(time, SHORTEST_REPAIR, evaluate=False) if self.for_code else time)

    def _transitions(self, state: Channels) -> Iterator[tuple[list[Fault | None], sp.Expr, bool]]:
        def changed(place: int, fault: Fault | None) -> list[Fault | None]:
            return [*state[:place], fault, *state[place + 1 :]]

        repairs = sum(fault is not None and fault.clock is None for fault in state)
        for place, fault in enumerate(state):
            if fault is None:
                yield from (
                    (changed(place, to), rate, counts) for to, rate, counts in self.own[place]
                )
            elif fault.clock is None:
                share = sp.Rational(min(self.crews or repairs, repairs), repairs)
                yield changed(place, None), share * self._per_hour(fault.time), True
        for to, rate, counts in self.shared:
            yield [fault or to for fault in state], rate, counts
        for waiting in dict.fromkeys(f for f in state if self.steady and f and f.clock):
            # One test mends every channel that waits for it (Glæsner 2017, 8-28).
            mended = [None if fault == waiting else fault for fault in state]
            yield mended, 1 / (self.intervals[waiting] / 2 + waiting.time), True

    @staticmethod
    def _tested(state: Channels, series: TestSchedule) -> list[Fault | None]:
        return [
            (Fault(None, f.time) if f.time != 0 else None)
            if f and f.clock and series in f.clock.series
            else f
            for f in state
        ]

    def _name(self, state: Channels) -> str:
        names = [self.labels[fault] if fault else "OK" for fault in state]
        if not self.lumped or len(names) == 1:
            return ", ".join(names)
        return ", ".join(f"{count} {name}" for name, count in Counter(names).items())

    def resolved(self) -> ResolvedChain:
        clocks = [fault.clock for fault in self.intervals if fault.clock and not self.steady]
        tests: dict[TestSchedule, list[int]] = {
            series: [] for clock in clocks for series in clock.series
        }
        states: list[Channels] = [(None,) * len(self.own)]
        numbers = {states[0]: 0}

        def number(channels: Sequence[Fault | None]) -> int:
            state = self._canonical(channels)
            if state not in numbers:
                if len(states) == MAX_STATES:
                    raise SymsilError(
                        f"the chain of {self.group.label} is past "
                        f"the limit of {MAX_STATES} states: "
                        "use exact, or fewer channels or kinds of test"
                    )
                numbers[state] = len(states)
                states.append(state)
            return numbers[state]

        def down(channels: Sequence[Fault | None]) -> bool:
            return sum(fault is not None for fault in channels) >= self.group.order

        def stopped(channels: Sequence[Fault | None]) -> bool:
            return sum(fault.stops_plant for fault in channels if fault) >= self.group.order

        rates: dict[tuple[int, int], list[sp.Expr]] = {}
        entries = []
        for source, state in enumerate(states):
            entering = []
            for channels, rate, counts in self._transitions(state):
                if (target := number(channels)) != source:
                    rates.setdefault((source, target), []).append(rate)
                    if counts and down(channels) and not down(state) and not stopped(channels):
                        entering.append(rate)
            entries.append(sp.Add(*entering))
            for series, targets in tests.items():
                targets.append(number(self._tested(state, series)))
        return ResolvedChain(
            states=tuple(map(self._name, states)),
            rates={pair: sp.Add(*terms) for pair, terms in rates.items()},
            weights=tuple(sp.Integer(int(down(state))) for state in states),
            entries=tuple(entries),
            tests=tuple(ChainTest(series, tuple(targets)) for series, targets in tests.items()),
        )
