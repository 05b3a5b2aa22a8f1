"""The exact model and the sum over cut sets in mpmath, by quadrature between the tests."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from symsil.verification.oracle import quadrature
from symsil.verification.oracle.expansion import Expansion
from symsil.verification.oracle.gates import Mode, NumericEvent, NumericGate, Tree, leaves
from symsil.verification.oracle.instants import State, shares_leaves, state_function, stopping_rate
from symsil.verification.oracle.plant import ZERO, Plant, Real, components_in, mp, real


class _Totals(NamedTuple):
    """The probability of being down and the frequency of going down: integrated, or averaged."""

    down: Real
    rate: Real


class _LeafAtStart(NamedTuple):
    """A leaf as a piece between two tests starts."""

    hazard: Fraction
    """The sum of rate times exposure over its hidden modes."""
    hidden_rate: Fraction
    rate: Fraction
    repair_loads: tuple[Fraction, ...]
    """Rate times repair time, for each detected mode."""
    stopping_rate: Fraction
    stopping_load: Fraction
    """The same two, summed over the modes that stop the plant."""


class _LeafInPiece:
    """A leaf's state as a function of the time since a piece started."""

    def __init__(self, start: _LeafAtStart, cut_sets: bool) -> None:
        self.cut_sets = cut_sets
        loads = [real(load) for load in start.repair_loads]
        # A detected mode is up with the probability 1/(1 + load).
        self.hazard = real(start.hazard) + sum(loads if cut_sets else map(mp.log1p, loads))
        self.hidden_rate, self.rate = real(start.hidden_rate), real(start.rate)
        load = start.stopping_load
        self.stopped = real(load if cut_sets else load / (1 + load))
        self.stopping_rate = real(start.stopping_rate)

    def state(self, time: Real) -> State:
        hazard = self.hazard + self.hidden_rate * time
        if self.cut_sets:
            return State(mp.one, hazard, self.rate)
        up = mp.exp(-hazard)
        return State(up, 1 - up if hazard > 0.01 else -mp.expm1(-hazard), self.rate * up)

    def stopping_state(self, state: State) -> State:
        """The same state, counting only the modes that stop the plant."""
        return State(state.up, self.stopped, state.up * self.stopping_rate)


def exact(plant: Plant, measure: str) -> Real:
    """A measure of a plant by the exact model."""
    return _measure(plant, measure, cut_sets=False)


def simplified(plant: Plant, measure: str) -> Real:
    """A measure of a plant by the rare-event sum over its minimal cut sets."""
    return _measure(plant, measure, cut_sets=True)


def common_cause(plant: Plant) -> Real:
    """The mean probability that a dangerous common-cause failure is present."""
    expansion = Expansion(plant, spurious=False, full_credit=True)
    causes: list[Tree] = [leaf for leaf in leaves(expansion.tree) if leaf.common]
    if not causes:
        return mp.zero
    return _means(NumericGate(1, causes), expansion.period, cut_sets=False, stopping=False).down


def _measure(plant: Plant, measure: str, cut_sets: bool) -> Real:
    """A measure, from the mean probability and frequency of failure on its side."""
    shuts_down = any(component.on_detected == "shutdown" for component in components_in(plant))
    stopping = measure == "pfh" and shuts_down
    down, rate = _averages(plant, measure in ("str", "mttfs"), cut_sets, stopping)
    if measure == "mdt":
        return down / rate if rate else mp.nan
    if measure == "mttfs":
        return 1 / rate if rate else mp.inf
    return down if measure == "pfd" else rate


@lru_cache(maxsize=4096)
def _averages(plant: Plant, spurious: bool, cut_sets: bool, stopping: bool) -> _Totals:
    """The means of a plant, which several measures and checks share."""
    expansion = Expansion(plant, spurious, full_credit=not cut_sets)
    return _means(expansion.tree, expansion.period, cut_sets, stopping)


def _exposure(mode: Mode, time: Fraction, period: Fraction) -> Fraction:
    """How long a hidden mode has been able to fail: since the last reveal whose repair ended."""
    periods, phase = divmod(time - mode.repair, period)
    place = bisect_right(mode.reveals, phase) - 1
    if place < 0:
        # The last reveal was the last one of the period before.
        periods -= 1
    return time - (mode.reveals[place] + period * periods)


def _leaf_at(leaf: NumericEvent, time: Fraction, period: Fraction) -> _LeafAtStart:
    hidden = [mode for mode in leaf.modes if mode.reveals]
    stops = [mode for mode in leaf.modes if mode.stops_plant]
    return _LeafAtStart(
        hazard=sum((mode.rate * _exposure(mode, time, period) for mode in hidden), ZERO),
        hidden_rate=sum((mode.rate for mode in hidden), ZERO),
        rate=sum((mode.rate for mode in leaf.modes), ZERO),
        repair_loads=tuple(mode.rate * mode.repair for mode in leaf.modes if not mode.reveals),
        stopping_rate=sum((mode.rate for mode in stops), ZERO),
        stopping_load=sum((mode.rate * mode.repair for mode in stops), ZERO),
    )


def _shape(node: Tree, starts: Mapping[NumericEvent, _LeafAtStart]) -> Hashable:
    """A key that is equal for two pieces that differ only in the order of a group's members."""
    if isinstance(node, NumericEvent):
        return starts[node]
    members = Counter(_shape(member, starts) for member in node.members)
    return node.order, frozenset(members.items())


def _means(tree: Tree, period: Fraction, cut_sets: bool, stopping: bool) -> _Totals:
    """The mean probability of being down, and the mean frequency of going down.

    With `stopping`, the frequency leaves out the entries at which detected failures stop the plant.
    """
    events, state_of = state_function(tree, cut_sets)
    decay = mp.zero if cut_sets else quadrature.hidden_rate(events)
    degree = quadrature.degree(tree)
    power = degree if cut_sets else min(len(events), 2 * degree)
    numbers = {leaf: number for number, leaf in enumerate(events)}
    stopping_rate_of = stopping_rate(tree, numbers, cut_sets) if stopping else None

    def integrate(starts: Sequence[_LeafAtStart], length: Real) -> _Totals:
        """Integrate over one piece. Leaves that start alike are worked out once."""
        kinds = {start: place for place, start in enumerate(dict.fromkeys(starts))}
        places = [kinds[start] for start in starts]
        distinct = [_LeafInPiece(start, cut_sets) for start in kinds]
        down, frequency = mp.zero, mp.zero
        for time, weight in quadrature.nodes(length, decay, power):
            states = [leaf.state(time) for leaf in distinct]
            state = state_of([states[place] for place in places])
            rate = state.rate
            if stopping_rate_of:
                stops = list(map(_LeafInPiece.stopping_state, distinct, states))
                left = rate - stopping_rate_of([stops[place] for place in places])
                # Where every entry stops the plant, only rounding is left.
                rate = left if left > 1e-35 * rate else mp.zero
            down += weight * state.down
            frequency += weight * rate
        return _Totals(down, frequency)

    symmetric = not shares_leaves(tree)
    known: dict[Hashable, _Totals] = {}
    pieces = []
    for time, end in pairwise(quadrature.edges(tree, period)):
        starts = {leaf: _leaf_at(leaf, time, period) for leaf in events}
        key = (end - time, _shape(tree, starts) if symmetric else time)
        if key not in known:
            known[key] = integrate(list(starts.values()), real(end - time))
        pieces.append(known[key])
    return _Totals(
        mp.fsum(piece.down for piece in pieces) / real(period),
        mp.fsum(piece.rate for piece in pieces) / real(period),
    )
