"""The exact model and the sum over cut sets in mpmath, by quadrature between the tests."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

from mpmath.calculus.quadrature import GaussLegendre

from symsil.verification.oracle.expansion import Expansion
from symsil.verification.oracle.instants import (
    State,
    by_cut_sets,
    minimal_sets,
    shares_leaves,
    stopping_rate,
    voted,
)
from symsil.verification.oracle.plant import (
    ZERO,
    Mode,
    NumericEvent,
    NumericGate,
    Plant,
    Real,
    Tree,
    leaves,
    mp,
    real,
    units_in,
)


def exact(plant: Plant, measure: str) -> Real:
    return _measure(plant, measure, cut_sets=False)


def simplified(plant: Plant, measure: str) -> Real:
    return _measure(plant, measure, cut_sets=True)


def common_cause(plant: Plant) -> Real:
    """The mean probability that a dangerous common-cause failure is present."""
    expansion = Expansion(plant, spurious=False, full_credit=True)
    causes: list[Tree] = [leaf for leaf in leaves(expansion.tree) if leaf.common]
    return _means(NumericGate(1, causes), expansion.period, False, False)[0] if causes else mp.zero


def _measure(plant: Plant, measure: str, cut_sets: bool) -> Real:
    stopping = measure == "pfh" and any(unit.on_detected == "shutdown" for unit in units_in(plant))
    down, rate = _averages(plant, measure in ("str", "mttfs"), cut_sets, stopping)
    if measure == "mdt":
        return down / rate if rate else mp.nan
    if measure == "mttfs":
        return 1 / rate if rate else mp.inf
    return down if measure == "pfd" else rate


@lru_cache(maxsize=4096)
def _averages(plant: Plant, spurious: bool, cut_sets: bool, stopping: bool) -> tuple[Real, Real]:
    expansion = Expansion(plant, spurious, full_credit=not cut_sets)
    return _means(expansion.tree, expansion.period, cut_sets, stopping)


def edges(tree: Tree, period: Fraction) -> list[Fraction]:
    """One period's instants at which an exposure drops: where the repair after a reveal ends."""
    kinds = {(mode.reveals, mode.repair) for leaf in leaves(tree) for mode in leaf.modes}
    found = sorted(
        {(date + repair) % period for dates, repair in kinds for date in dates} or {ZERO}
    )
    return [*found, found[0] + period]


def _exposure(mode: Mode, time: Fraction, period: Fraction) -> Fraction:
    periods, phase = divmod(time - mode.repair, period)
    place = bisect_right(mode.reveals, phase) - 1
    return time - (mode.reveals[place] + period * (periods - (place < 0)))


@cache
def _rule(degree: int) -> list[tuple[Real, Real]]:
    """3·2^(degree-1) Gauss-Legendre nodes and weights on [0, 1]."""
    return [((x + 1) / 2, w / 2) for x, w in GaussLegendre(mp).calc_nodes(degree, mp.prec)]


def nodes(length: Real, decay: Real, power: int) -> Iterator[tuple[Real, Real]]:
    """Enough nodes for 20 digits of t^power·exp(-decay·t), and of anything slower."""
    folds = decay * length
    wanted = power // 2 + (1 if not folds else 4 if folds < 1e-3 else 9 if folds < 1 else 20)
    rule = _rule(next(degree for degree in range(1, 12) if 3 * 2 ** (degree - 1) >= wanted))
    start, end = mp.zero, length if folds <= 12 else 12 / decay
    while start < length:
        yield from ((start + (end - start) * x, (end - start) * w) for x, w in rule)
        start, end = end, min(length, 2 * end)


def degree(tree: Tree) -> int:
    """No minimal cut set has more members."""
    if isinstance(tree, NumericEvent):
        return 1
    return sum(sorted(map(degree, tree.members), reverse=True)[: tree.order])


def hidden_rate(all_leaves: Iterable[NumericEvent]) -> Real:
    return real(sum((m.rate for leaf in set(all_leaves) for m in leaf.modes if m.reveals), ZERO))


def state_function(
    tree: Tree, cut_sets: bool
) -> tuple[list[NumericEvent], Callable[[Sequence[State]], State]]:
    """The leaves, and the tree's state as a function of theirs."""
    numbers = {leaf: number for number, leaf in enumerate(dict.fromkeys(leaves(tree)))}
    if shares_leaves(tree):
        return list(numbers), by_cut_sets(minimal_sets(tree, numbers), cut_sets)

    def state(states: Sequence[State], node: Tree = tree) -> State:
        if isinstance(node, NumericEvent):
            return states[numbers[node]]
        members = Counter(state(states, member) for member in node.members)
        return voted(list(members.items()), node.order, cut_sets)

    return list(numbers), state


def _means(tree: Tree, period: Fraction, cut_sets: bool, stopping: bool) -> tuple[Real, Real]:
    """The mean probability of being down, and the mean frequency of going down."""
    parts, state = state_function(tree, cut_sets)
    decay = mp.zero if cut_sets else hidden_rate(parts)
    power = degree(tree) if cut_sets else min(len(parts), 2 * degree(tree))
    symmetric = not shares_leaves(tree)
    stopped = None
    if stopping:
        stopped = stopping_rate(tree, {leaf: i for i, leaf in enumerate(parts)}, cut_sets)

    def start(leaf: NumericEvent, time: Fraction) -> tuple[Any, ...]:
        """Its hazard at this time, that hazard's slope, its rate, and its detected modes.

        Those that stop the plant follow once more, as their rate and their rate times repair time.
        """
        hidden = [mode for mode in leaf.modes if mode.reveals]
        stops = [mode for mode in leaf.modes if mode.stops_plant]
        return (
            sum((mode.rate * _exposure(mode, time, period) for mode in hidden), ZERO),
            sum((mode.rate for mode in hidden), ZERO),
            sum((mode.rate for mode in leaf.modes), ZERO),
            tuple(mode.rate * mode.repair for mode in leaf.modes if not mode.reveals),
            sum((mode.rate for mode in stops), ZERO),
            sum((mode.rate * mode.repair for mode in stops), ZERO),
        )

    def shape(node: Tree, starts: dict[NumericEvent, tuple[Any, ...]]) -> Any:
        """Equal for two pieces that differ only in the order of a group's members."""
        if isinstance(node, NumericEvent):
            return starts[node]
        return node.order, frozenset(
            Counter(shape(member, starts) for member in node.members).items()
        )

    def leaf_state(hazard: Real, rate: Real) -> State:
        if cut_sets:
            return mp.one, hazard, rate
        up = mp.exp(-hazard)
        return up, 1 - up if hazard > 0.01 else -mp.expm1(-hazard), rate * up

    def over_piece(starts: list[tuple[Any, ...]], length: Real) -> tuple[Real, Real]:
        kinds = {kind: place for place, kind in enumerate(dict.fromkeys(starts))}
        places = [kinds[kind] for kind in starts]
        lines = [
            (
                real(at) + sum(real(r) if cut_sets else mp.log1p(real(r)) for r in repairs),
                real(slope),
                real(rate),
            )
            for at, slope, rate, repairs, _, _ in kinds
        ]
        stops = [(real(load if cut_sets else load / (1 + load)), real(r)) for *_, r, load in kinds]
        down = frequency = mp.zero
        for time, weight in nodes(length, decay, power):
            states = [leaf_state(at + slope * time, rate) for at, slope, rate in lines]
            _, probability, rate = state([states[place] for place in places])
            if stopped:
                detected = [
                    (up, share, up * stop_rate)
                    for (up, _, _), (share, stop_rate) in zip(states, stops, strict=True)
                ]
                left = rate - stopped([detected[place] for place in places])
                # Where every entry stops the plant, only rounding is left.
                rate = left if left > 1e-35 * rate else mp.zero
            down, frequency = down + weight * probability, frequency + weight * rate
        return down, frequency

    known: dict[Any, tuple[Real, Real]] = {}
    results = []
    for time, end in pairwise(edges(tree, period)):
        starts = {leaf: start(leaf, time) for leaf in parts}
        key = end - time, shape(tree, starts) if symmetric else time
        if key not in known:
            known[key] = over_piece(list(starts.values()), real(end - time))
        results.append(known[key])
    down, frequency = (mp.fsum(column) / real(period) for column in zip(*results, strict=True))
    return down, frequency
