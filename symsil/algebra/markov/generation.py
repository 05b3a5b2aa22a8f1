"""Generates the Markov chain of a voted group, in which each channel is in one state at a time."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import sympy as sp

from symsil.errors import SymsilError
from symsil.fault_tree.events import Event
from symsil.fault_tree.voted_groups import VotedGroup
from symsil.model.chain_graph import SHORTEST_REPAIR
from symsil.quantities.size_limits import MAX_STATES
from symsil.records.resolved import ChainTest, ResolvedChain
from symsil.records.schedule import Clock, TestSchedule

_HIDDEN = {"P": "DU (partial stroke)", "U": "DU", "R": "DU (residual)"}

RepairRate = Callable[[sp.Expr], sp.Expr]
"""Gives the rate of a repair from its mean time."""


def repair_rate(time: sp.Expr) -> sp.Expr:
    """The reciprocal of a repair time. A time of 0 counts as a very short one."""
    return 1 / SHORTEST_REPAIR if time == 0 else 1 / time


def bounded_repair_rate(time: sp.Expr) -> sp.Expr:
    """The same rate for a program, whose caller may give a repair time of 0."""
    return repair_rate(time) if time == 0 else 1 / sp.Max(time, SHORTEST_REPAIR, evaluate=False)


class _Fault(NamedTuple):
    """The state of a failed channel."""

    clock: Clock | None
    """The tests that it waits for; None once it is in repair."""
    repair_time: sp.Expr
    stops_plant: bool = False


_Channels = tuple[_Fault | None, ...]
"""A state of the chain: each channel's fault, or None where it is sound."""


class _Failure(NamedTuple):
    """One way in which a sound channel fails."""

    fault: _Fault
    rate: sp.Expr
    counts: bool
    """Whether a frequency can count it."""


class _Transition(NamedTuple):
    """One way out of a state."""

    target: _Channels
    rate: sp.Expr
    counts: bool = True


class ChainGenerator:
    """Finds every state that a voted group can reach, and the rates and tests between them."""

    def __init__(
        self,
        group: VotedGroup,
        *,
        crews: int | None,
        steady: bool,
        lumped: bool,
        spurious: bool,
        rate_of_repair: RepairRate,
        until_failure: bool = False,
    ) -> None:
        """Prepare the failures of each channel.

        Args:
            group: The voted group.
            crews: How many channels can be in repair at once; None for all.
            steady: Take a test as a rate of 1/(interval/2 + MRT), and not as an instant.
            lumped: Take alike channels as interchangeable, so that only their numbers count.
            spurious: The failures are safe ones, which changes the names of the states.
            rate_of_repair: `repair_rate` or `bounded_repair_rate`.
            until_failure: Give the failed states no transitions, which leaves out most states.
        """
        self._group = group
        self._crews = crews
        self._steady = steady
        self._until_failure = until_failure
        self._spurious = spurious
        self._rate_of_repair = rate_of_repair
        self._labels: dict[_Fault, str] = {}
        self._intervals: dict[_Fault, sp.Expr] = {}
        self._own = [self._failures(channel) for channel in group.channels]
        self._shared = self._failures(group.causes)
        self._alike: dict[object, list[int]] = {}
        """The places of the channels that are interchangeable."""
        for place, failures in enumerate(self._own):
            self._alike.setdefault(tuple(failures) if lumped else place, []).append(place)
        self._all_alike = lumped and len(self._alike) == 1
        self._states: list[_Channels] = [(None,) * group.n]
        self._numbers = {self._states[0]: 0}

    def chain(self) -> ResolvedChain:
        """Explore the states, from the one in which all channels are sound."""
        clocks = [fault.clock for fault in self._intervals if fault.clock and not self._steady]
        tests: dict[TestSchedule, list[int]] = {
            schedule: [] for clock in clocks for schedule in clock.series
        }
        rates: dict[tuple[int, int], list[sp.Expr]] = {}
        entries = []
        # The list grows as `_number` meets new states.
        for source, state in enumerate(self._states):
            entering = []
            is_final = self._until_failure and self._is_down(state)
            for transition in () if is_final else self._transitions(state):
                target = self._number(transition.target)
                if target != source:
                    rates.setdefault((source, target), []).append(transition.rate)
                    if self._enters_failure(state, transition):
                        entering.append(transition.rate)
            entries.append(sp.Add(*entering))
            for schedule, targets in tests.items():
                tested = tuple(_after_test(one, schedule) for one in state)
                targets.append(source if is_final else self._number(tested))
        return ResolvedChain(
            states=tuple(map(self._name, self._states)),
            rates={pair: sp.Add(*terms) for pair, terms in rates.items()},
            weights=tuple(sp.S.One if self._is_down(one) else sp.S.Zero for one in self._states),
            entries=tuple(entries),
            tests=tuple(ChainTest.certain(schedule, to) for schedule, to in tests.items()),
        )

    def _failures(self, events: Sequence[Event]) -> list[_Failure]:
        """The ways in which these events strike a channel. Each fault is given its label."""
        found = []
        for event in events:
            for exposure in event.exposures:
                fault = _Fault(exposure.clock, event.mrt)
                rate = event.modes.hidden * exposure.coverage
                if rate != 0:
                    name = "SU" if self._spurious else _HIDDEN[exposure.label]
                    self._labels.setdefault(fault, f"common {name}" if event.common else name)
                    self._intervals[fault] = exposure.interval
                    found.append(_Failure(fault, rate, counts=True))
            stops_plant, redundant = event.modes.stops_plant, self._group.order > 1
            # Without redundancy a detected failure stops the plant whatever else has failed.
            always_stops = stops_plant and (event.common or not redundant)
            for rate in event.modes.detected:
                fault = _Fault(None, event.mttr, stops_plant and redundant)
                self._labels[fault] = "safe" if self._spurious else "DD"
                found.append(_Failure(fault, rate, counts=not always_stops))
        return found

    def _transitions(self, state: _Channels) -> Iterator[_Transition]:
        """The failures and repairs that lead out of a state."""

        def changed(place: int, fault: _Fault | None) -> _Channels:
            return (*state[:place], fault, *state[place + 1 :])

        in_repair = sum(fault is not None and fault.clock is None for fault in state)
        for place, fault in enumerate(state):
            if fault is None:
                for failure in self._own[place]:
                    yield _Transition(changed(place, failure.fault), failure.rate, failure.counts)
            elif fault.clock is None:
                # The crews share their time among the channels in repair.
                share = sp.Rational(min(self._crews or in_repair, in_repair), in_repair)
                rate = share * self._rate_of_repair(fault.repair_time)
                yield _Transition(changed(place, None), rate)
        for failure in self._shared:
            struck = tuple(fault or failure.fault for fault in state)
            yield _Transition(struck, failure.rate, failure.counts)
        if self._steady:
            for waiting in dict.fromkeys(fault for fault in state if fault and fault.clock):
                # One test mends every channel that waits for it (Glæsner 2017, 8-28).
                mended = tuple(None if fault == waiting else fault for fault in state)
                yield _Transition(mended, 1 / (self._intervals[waiting] / 2 + waiting.repair_time))

    def _is_down(self, state: _Channels) -> bool:
        """Whether enough channels have failed to fail the group."""
        return sum(fault is not None for fault in state) >= self._group.order

    def _enters_failure(self, state: _Channels, transition: _Transition) -> bool:
        """Whether a transition counts in the frequency: it fails the group, and the plant runs."""
        if not transition.counts or self._is_down(state) or not self._is_down(transition.target):
            return False
        stopping = sum(fault.stops_plant for fault in transition.target if fault)
        return stopping < self._group.order

    def _number(self, channels: _Channels) -> int:
        """The number of a state, which joins the list if it is new."""
        state = self._canonical(channels)
        if state not in self._numbers:
            if len(self._states) == MAX_STATES:
                raise SymsilError(
                    f"the chain of {self._group.label} is past the limit of {MAX_STATES} states: "
                    "use exact, or fewer channels or kinds of test"
                )
            self._numbers[state] = len(self._states)
            self._states.append(state)
        return self._numbers[state]

    def _canonical(self, channels: _Channels) -> _Channels:
        """The state with the faults of interchangeable channels sorted, and sound ones last."""
        for fault in filter(None, channels):
            self._labels.setdefault(fault, "in repair")
        ranks = {fault: rank for rank, fault in enumerate([*self._labels, None])}
        state = list(channels)
        for places in self._alike.values():
            ordered = sorted((channels[place] for place in places), key=ranks.__getitem__)
            for place, one in zip(places, ordered, strict=True):
                state[place] = one
        return tuple(state)

    def _name(self, state: _Channels) -> str:
        """A state in words: "DU, OK", or "1 DU, 2 OK" where the channels are lumped."""
        names = [self._labels[fault] if fault else "OK" for fault in state]
        if not self._all_alike or len(names) == 1:
            return ", ".join(names)
        return ", ".join(f"{count} {name}" for name, count in Counter(names).items())


def _after_test(fault: _Fault | None, schedule: TestSchedule) -> _Fault | None:
    """A channel's state after a test: a fault that it reveals goes into repair."""
    if fault is None or fault.clock is None or schedule not in fault.clock.series:
        return fault
    return None if fault.repair_time == 0 else _Fault(None, fault.repair_time)
