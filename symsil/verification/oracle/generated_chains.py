"""The methods markov and markov-steady once more, from the plant's own list of modes."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from symsil.verification.oracle.chain_numerics import Numbers, mean
from symsil.verification.oracle.expansion import Expansion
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
    units_in,
)

_OK: tuple[Any, ...] = ()
_HAZARD = ("hazard",)


def _groups(tree: Tree) -> Iterator[tuple[int, list[list[NumericEvent]], list[NumericEvent]]]:
    def is_channel(node: Tree) -> bool:
        return isinstance(node, NumericEvent) or (
            node.series and all(map(is_channel, node.members))
        )

    if isinstance(tree, NumericEvent) or is_channel(tree):
        yield 1, [list(leaves(tree))], []
        return
    causes = [
        member for member in tree.members if isinstance(member, NumericEvent) and member.common
    ]
    vote = tree.members[0] if causes else tree
    if isinstance(vote, NumericGate) and all(map(is_channel, vote.members)):
        yield vote.order, [list(leaves(member)) for member in vote.members], causes
    else:
        for member in tree.members:
            yield from _groups(member)


def _solve(
    order: int,
    channels: Sequence[Sequence[Mode]],
    causes: Sequence[Mode],
    period: Fraction,
    measure: str,
    steady: bool,
    crews: int,
    demands: Fraction,
    proof_tests: frozenset[Fraction],
) -> tuple[Real, Real]:
    """A channel is (), or (reveal dates, repair time, interval, whether it can stop the plant).

    In repair it has no dates.
    """
    alike = len(set(map(tuple, channels))) == 1
    reveals = {date for modes in (*channels, causes) for mode in modes for date in mode.reveals}
    dates = sorted(reveals | proof_tests)
    if measure == "hazard_probability" and not proof_tests:
        return mp.nan, mp.nan

    def fault(mode: Mode) -> tuple[Any, ...]:
        stops = mode.stops_plant and measure == "pfh"
        return mode.reveals, mode.repair, mode.interval if steady else ZERO, stops

    def failed(state: Sequence[Any]) -> bool:
        return state != _HAZARD and sum(map(bool, state)) >= order

    def moves(state: tuple[Any, ...]) -> Iterator[tuple[Any, Fraction, bool]]:
        if state == _HAZARD:
            return
        busy = sum(1 for one in state if one and not one[0])
        for i, one in enumerate(state):
            for mode in channels[i] if not one else ():
                after = (*state[:i], fault(mode), *state[i + 1 :])
                yield after, mode.rate, sum(other[3] for other in after if other) >= order
            if one and not one[0]:
                rate = Fraction(min(busy, crews), busy) / (one[1] or Fraction(1, 10**18))
                yield (*state[:i], _OK, *state[i + 1 :]), rate, False
        for mode in causes:
            yield tuple(one or fault(mode) for one in state), mode.rate, mode.stops_plant
        for waiting in sorted({one for one in state if steady and one and one[0]}):
            yield (
                tuple(_OK if one == waiting else one for one in state),
                1 / (waiting[2] / 2 + waiting[1]),
                False,
            )
        if failed(state) and measure.startswith("hazard"):
            yield states[0] if measure == "hazard_rate" else _HAZARD, demands, False

    def tested(state: tuple[Any, ...], date: Fraction) -> tuple[Any, ...]:
        if state == _HAZARD:
            return states[0] if date in proof_tests else state
        return tuple(
            (((), one[1], ZERO, False) if one[1] else _OK) if one and date in one[0] else one
            for one in state
        )

    states: list[tuple[Any, ...]] = [(_OK,) * len(channels)]
    numbers = {states[0]: 0}

    def number(state: tuple[Any, ...]) -> int:
        state = tuple(sorted(state)) if alike else state
        if state not in numbers:
            numbers[state] = len(states)
            states.append(state)
            Numbers(len(states), ())
        return numbers[state]

    rates, entries = [], []
    targets: dict[Fraction, list[int]] = {date: [] for date in dates if not steady}
    for source, state in enumerate(states):
        entries.append(demands * failed(state) if measure == "hazard_rate" else ZERO)
        for target, rate, stops in moves(state):
            if rate and number(target) != source:
                rates.append((source, number(target), rate))
                counts = measure != "hazard_rate" and not (stops and measure == "pfh")
                entries[-1] += rate * (counts and failed(target) and not failed(state))
        for date, column in targets.items():
            column.append(number(tested(state, date)))
    tests = tuple(
        ((date,), tuple(column), (ZERO,) * len(states)) for date, column in targets.items()
    )
    chain = Numbers(len(states), tuple(rates), tests, period)
    down = tuple(
        Fraction(state == _HAZARD if measure == "hazard_probability" else failed(state))
        for state in states
    )
    probability = mean(chain, down) if measure in ("pfd", "mdt", "hazard_probability") else mp.zero
    return probability, mean(chain, tuple(entries)) if measure not in (
        "pfd",
        "hazard_probability",
    ) else mp.zero


def generated(plant: Plant, measure: str, steady: bool) -> Real:
    expansion, units = (
        Expansion(plant, measure in ("str", "mttfs"), full_credit=True),
        units_in(plant),
    )
    down = rate = mp.zero
    for order, channels, causes in _groups(expansion.tree):
        crews = min(leaf.crews for channel in channels for leaf in channel)
        modes = [[mode for leaf in channel for mode in leaf.modes] for channel in channels]
        shared = [mode for leaf in causes for mode in leaf.modes]
        ends = frozenset[Fraction]()
        tested = [
            {expansion.tested[leaf][1].proof for leaf in channel if leaf in expansion.tested}
            for channel in channels
        ]
        if measure == "hazard_probability" and (tested := [one for one in tested if one]):
            ends = expansion.least_revealing(tested, min(order, len(tested)), frozenset())
        one = _solve(
            order,
            modes,
            shared,
            expansion.period,
            measure,
            steady,
            crews,
            units[0].demand_rate,
            ends,
        )
        down, rate = down + one[0], rate + one[1]
    if measure == "mdt":
        return down / rate if rate else mp.nan
    if measure == "mttfs":
        return 1 / rate if rate else mp.inf
    return down if measure in ("pfd", "hazard_probability") else rate
