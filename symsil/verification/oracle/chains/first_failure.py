"""The mean time from new to a plant's first dangerous failure, by one chain of all its groups."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from symsil.errors import Skipped
from symsil.verification.oracle.chains.chain_numerics import (
    DatedTest,
    NumericChain,
    Transition,
    mean,
    only,
    require_solvable,
)
from symsil.verification.oracle.chains.generated_chains import GroupState, Rules, rules_of_groups
from symsil.verification.oracle.expansion import Expansion
from symsil.verification.oracle.plant import ZERO, Plant, Real, mp

_FAILED = 1
"""The state in which the plant waits, after its failure, for the calendar to start anew."""

_PlantState = tuple[GroupState, ...]


class Renewed(NamedTuple):
    """A plant's chain, which starts anew with its calendar after each failure."""

    chain: NumericChain
    entries: tuple[Fraction, ...]
    """The rate of failing in each state."""


def time_to_failure(plant: Plant) -> Real:
    """The MTTF, as the time for which the renewed plant works, for each of its failures."""
    chain, entries = renewed_chain(plant)
    rate = mean(chain, entries)
    working = tuple(Fraction(state != _FAILED) for state in range(chain.size))
    return mean(chain, working) / rate if rate else mp.inf


@lru_cache(maxsize=32)
def renewed_chain(plant: Plant) -> Renewed:
    """Explore the states in which every group works. It is skipped if there is no such chain."""
    expansion = Expansion(plant, spurious=False, full_credit=True)
    groups = rules_of_groups(expansion, "pfh")
    if groups is None:
        raise Skipped("only a series of voted groups has a chain, and so an exact mttf")
    start = tuple(rules.start for rules in groups)
    states: list[_PlantState] = [start, ()]
    numbers = {start: 0}

    def number(state: _PlantState) -> int:
        state = tuple(map(_lumped, groups, state))
        if state not in numbers:
            numbers[state] = len(states)
            states.append(state)
            require_solvable(len(states))
        return numbers[state]

    dates = sorted({date for rules in groups for date in rules.test_dates()})
    targets: dict[Fraction, list[int]] = {date: [] for date in dates}
    transitions, entries = [], []
    # The list of states grows as the loop finds them.
    for source, state in enumerate(states):
        entries.append(ZERO)
        for place, (rules, own) in enumerate(zip(groups, state, strict=False)):
            for move in rules.moves(own):
                if move.rate and not rules.is_down(move.target):
                    after = (*state[:place], move.target, *state[place + 1 :])
                    transitions.append(Transition(source, number(after), move.rate))
                elif not move.stops_plant:
                    entries[source] += move.rate
        if entries[source]:
            transitions.append(Transition(source, _FAILED, entries[source]))
        for date, column in targets.items():
            tested = tuple(
                rules.after_test(own, date) for rules, own in zip(groups, state, strict=False)
            )
            column.append(_FAILED if source == _FAILED else number(tested))
    renewal = [0 if state == _FAILED else state for state in range(len(states))]
    tests = tuple(
        DatedTest((date,), tuple(map(only, column)), (ZERO,) * len(states))
        for date, column in (*targets.items(), (ZERO, renewal))
    )
    chain = NumericChain(len(states), tuple(transitions), tests, expansion.period)
    return Renewed(chain, tuple(entries))


def _lumped(rules: Rules, state: GroupState) -> GroupState:
    """A group's state, in which alike channels have no order."""
    return GroupState(tuple(sorted(state.channels))) if len(set(rules.channels)) == 1 else state
