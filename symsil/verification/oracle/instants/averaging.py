"""The mean of a tree's state over its calendar, from its states at the nodes of every piece."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from symsil.verification.oracle import quadrature
from symsil.verification.oracle.gates import NumericEvent, Tree, leaves
from symsil.verification.oracle.instants import Logic, State
from symsil.verification.oracle.instants.arithmetic import Arithmetic, Numbers, digits
from symsil.verification.oracle.plant import ZERO, Real, mp
from symsil.verification.oracle.quadrature import Piece

_WIDE_VOTE = 4
"""From this many unlike members, a vote repays the search for pieces that are alike."""


class Means(NamedTuple):
    """The mean probability of being down, and the mean frequency of going down."""

    down: Real
    rate: Real
    stopping: Real
    """The part of that frequency at which detected failures stop the plant, if it was asked for."""


class _Nodes(NamedTuple):
    """The nodes of some pieces. Pieces of one length share their times."""

    times: Numbers
    """The distinct times since the start of a piece."""
    time: Numbers
    """For each node, the place of its time."""
    piece: Numbers
    """For each node, the place of its piece."""
    weights: Numbers


class Averaging:
    """Averages one tree: exactly, or as the rare-event sum over its minimal cut sets."""

    def __init__(
        self, tree: Tree, period: Fraction, cut_sets: bool, arithmetic: Arithmetic
    ) -> None:
        self.logic, self.cut_sets, self.arithmetic = Logic(tree), cut_sets, arithmetic
        self.calendars = quadrature.Calendars(self.logic.events, period)
        self.decay = ZERO if cut_sets else quadrature.hidden_rate(leaves(tree))
        self.power = quadrature.degree(tree)
        self.pieces = self._distinct(self.calendars.pieces())
        """One piece of each kind, and how often that kind occurs in the period."""
        self.nodes_in = {
            length: quadrature.count_nodes(
                self.calendars.hours(length), self.decay, self.power, arithmetic
            )
            for length in {piece.length for piece in self.pieces}
        }
        self.operations = self.logic.operations + 6 * len(self.logic.events)
        """About how many products the state at one node takes."""

    def _distinct(self, pieces: Sequence[Piece]) -> Counter[Piece]:
        """Count the pieces that are alike, or that differ only in the order of a vote's members."""
        repeated = Counter(piece._replace(start=0) for piece in pieces)
        if self.logic.widest_vote < _WIDE_VOTE or self.calendars.outages:
            return repeated
        shapes: dict[Hashable, int] = {}
        kinds, places = [], []
        for leaf in self.logic.events:
            modes = tuple((m.rate, m.load, m.stops_plant, bool(m.reveals)) for m in leaf.modes)
            kinds.append(shapes.setdefault(("modes", modes), len(shapes)))
            places.append([self.calendars.place[mode] for mode in leaf.modes if mode.reveals])
        first: dict[Hashable, Piece] = {}
        distinct: Counter[Piece] = Counter()
        for piece, times in repeated.items():
            exposures = [tuple(piece.exposures[place] for place in own) for own in places]
            shape = self.logic.shape(list(zip(kinds, exposures, strict=True)), shapes)
            distinct[first.setdefault((piece.length, shape), piece)] += times
        return distinct

    def means(self, stopping: bool) -> Means:
        """The means over the period. Without `stopping`, that part is left at 0."""
        alike: dict[tuple[bool, ...], list[Piece]] = {}
        for piece in sorted(self.pieces):
            alike.setdefault(piece.under_way, []).append(piece)
        values = max(self.nodes_in.values()) * self.operations
        batch = max(1, self.arithmetic.at_once // values)
        with digits(), np.errstate(all="ignore"):
            totals = [
                self._integrals(pieces[start : start + batch], stopping)
                for pieces in alike.values()
                for start in range(0, len(pieces), batch)
            ]
            period = self.arithmetic.number(self.calendars.hours(self.calendars.period))
            return Means(*(mp.mpf(str(sum(part) / period)) for part in zip(*totals, strict=True)))

    def _integrals(self, pieces: Sequence[Piece], stopping: bool) -> list[Numbers]:
        """The integrals of what `Means` holds, over some pieces that have the same outages."""
        nodes, hour = self._nodes(pieces), self.arithmetic.number(self.calendars.per_hour)
        columns = zip(*(piece.exposures for piece in pieces), strict=True)
        exposures = [self.arithmetic.array(column) / hour for column in columns]
        states = [self._state(leaf, exposures, nodes) for leaf in self.logic.events]
        under_way = dict(zip(self.calendars.outages, pieces[0].under_way, strict=True))
        is_out = [leaf.outage is not None and under_way[leaf.outage] for leaf in self.logic.events]
        if self.cut_sets and any(is_out):
            values = self._summed_during_tests(states, is_out, stopping)
        else:
            states = [
                State(0, 1, 0) if out else one for one, out in zip(states, is_out, strict=True)
            ]
            values = self._of_tree(states, stopping)
        return [(nodes.weights * value).sum() for value in values]

    def _of_tree(self, states: Sequence[State], stopping: bool) -> Means:
        """What `Means` holds, at each node."""
        top, stops = self.logic.state(states, self.cut_sets), 0
        if stopping:
            stopped = list(map(self._stopping_state, self.logic.events, states))
            stops = self.logic.stopping_rate(states, stopped, self.cut_sets)
        return Means(top.down, top.rate, stops)

    def _summed_during_tests(
        self, states: Sequence[State], is_out: Sequence[bool], stopping: bool
    ) -> Means:
        """The same for the sum over cut sets, while some leaves are under test.

        If that defeats the function, it adds 1 to the usual sum. Otherwise, whatever is out is
        down for certain, and cannot fail.
        """
        out = self.logic.taken_out(is_out)
        if out[-1]:
            usual = self._of_tree(states, stopping)
            return usual._replace(down=usual.down + 1)
        top, stops = self.logic.summed_with(states, out, State(1, 1, 0)), 0
        if stopping:
            stopped = list(map(self._stopping_state, self.logic.events, states))
            stops = self.logic.summed_with(stopped, out, State(1, 0, 0)).rate
        return Means(top.down, top.rate, stops)

    def _nodes(self, pieces: Sequence[Piece]) -> _Nodes:
        times: list[Numbers] = []
        weights: list[Numbers] = []
        places = {}
        for length in dict.fromkeys(piece.length for piece in pieces):
            hours = self.calendars.hours(length)
            rule = quadrature.rule(hours, self.decay, self.power, self.arithmetic)
            places[length] = len(times) + np.arange(len(rule.times))
            times += list(rule.times)
            weights += list(rule.weights)
        time = np.concatenate([places[piece.length] for piece in pieces])
        owner = np.repeat(np.arange(len(pieces)), [len(places[piece.length]) for piece in pieces])
        repeats = self.arithmetic.array(self.pieces[piece] for piece in pieces)
        return _Nodes(np.array(times), time, owner, np.array(weights)[time] * repeats[owner])

    def _state(self, leaf: NumericEvent, exposures: Sequence[Numbers], nodes: _Nodes) -> State:
        """A leaf's state at every node, from each calendar's exposure as each piece starts."""
        number = self.arithmetic.number
        hidden = [mode for mode in leaf.modes if mode.reveals]
        others = [mode for mode in leaf.modes if not mode.reveals]
        rate = number(sum((mode.rate for mode in leaf.modes), ZERO))
        # The expected number of hidden failures as a piece starts, and what it grows by since.
        at_start = self.arithmetic.array([0]).repeat(nodes.piece[-1] + 1)
        for mode in hidden:
            at_start = at_start + exposures[self.calendars.place[mode]] * number(mode.rate)
        since = nodes.times * number(sum((mode.rate for mode in hidden), ZERO))
        if self.cut_sets:
            at_start = at_start + number(sum((mode.load for mode in others), ZERO))
            return State(1, at_start[nodes.piece] + since[nodes.time], rate)
        sound = math.prod((mode.sound for mode in others), start=Fraction(1))
        before, after = self.arithmetic.decay(at_start), self.arithmetic.decay(since)
        was_up = (before.left * number(sound))[nodes.piece]
        was_down = (before.gone * number(sound) + number(1 - sound))[nodes.piece]
        up = was_up * after.left[nodes.time]
        return State(up, was_down + was_up * after.gone[nodes.time], up * rate)

    def _stopping_state(self, leaf: NumericEvent, state: State) -> State:
        """A leaf's state, counting only the modes that stop the plant."""
        stops, number = [mode for mode in leaf.modes if mode.stops_plant], self.arithmetic.number
        load = sum((mode.rate * mode.repair for mode in stops), ZERO)
        stopped = number(load if self.cut_sets else load / (1 + load))
        return State(state.up, stopped, state.up * number(sum((m.rate for m in stops), ZERO)))
