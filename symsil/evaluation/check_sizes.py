"""Estimates of what a spot check costs, from a model's size alone, so that output is repeatable.

The unit is a millisecond on a plain machine of today. The factors are fitted, and lean high.
"""

import math
from fractions import Fraction
from itertools import pairwise

from symsil.quantities.size_limits import MAX_REVEAL_CHOICES
from symsil.records.resolved import ResolvedChain, ResolvedComponent, ResolvedGroup, nodes_of
from symsil.verification.oracle import time_means
from symsil.verification.oracle.chains.described_chains import DescribedChain
from symsil.verification.oracle.chains.first_failure import renewed_chain
from symsil.verification.oracle.instants.arithmetic import PRECISE, ROUGH
from symsil.verification.oracle.plant import (
    NumericComponent,
    NumericGroup,
    Plant,
    common_period,
    components_in,
    everything_in,
)

BUDGET = 300
"""What a check may cost."""
_MOST = 10**9
"""Counts are cut off here, far past any that could be afforded."""


def cost_of_reading(model: ResolvedComponent | ResolvedGroup | ResolvedChain) -> float:
    """The cost of the oracle's reading a model, and following every path to a component."""
    paths: dict[ResolvedComponent | ResolvedGroup, int] = {}
    for item in nodes_of(model):
        members = item.members if isinstance(item, ResolvedGroup) else ()
        paths[item] = min(sum(paths[member] for member in members), _MOST) or 1
    return max(0.3 * len(paths), 0.1 * max(paths.values(), default=0))


def cost_of_instant(plant: Plant) -> float:
    """The cost of the exact probability at one instant, by the oracle and by the engine."""
    return 4 * _cost_of_calendars(plant) + _leaves(plant)


def cost_of_value(plant: Plant, spurious: bool, method: str) -> float:
    """The cost of a measure by a method's reference formula."""
    calendars = _cost_of_calendars(plant)
    groups = [item for item in everything_in(plant) if isinstance(item, NumericGroup)]
    if calendars > BUDGET:
        return calendars
    if method in ("exact", "simplified", "fta"):
        return calendars + _cost_of_averaging(plant, spurious, cut_sets=method != "exact")
    if method.startswith("markov"):
        pieces = 0 if method == "markov-steady" else _pieces(plant)
        return calendars + sum(_cost_of_states(n, pieces) for n in _states_of_groups(plant))
    if method.endswith("weibull"):
        return 150 + 30 * _leaves(plant)
    # For unlike channels, a published formula sums over the orders in which they can fail.
    orders = sum(math.perm(g.n, _order(g, spurious)) for g in groups if not g.copies)
    return calendars + 0.01 * _leaves(plant) ** 2 + 0.3 * min(orders, _MOST)


def _cost_of_averaging(plant: Plant, spurious: bool, cut_sets: bool) -> float:
    """The cost of the quadrature: in floats for the exact model, and else in decimals."""
    operations = sum(
        one.operations * sum(one.nodes_in[piece.length] for piece in one.pieces)
        for one in time_means.averagings(plant, spurious, cut_sets, PRECISE if cut_sets else ROUGH)
    )
    return operations * (3e-4 if cut_sets else 1e-5)


def cost_of_chain(chain: DescribedChain, measure: str) -> float:
    """The cost of solving a chain."""
    pieces = 1 if measure == "transient" else 0 if measure == "laplace" else len(chain.tests)
    return (2 if measure in ("mdt", "mttf") else 1) * _cost_of_states(chain.size, pieces)


def cost_of_first_failure(plant: Plant) -> float:
    """The cost of the exact mttf. It raises Skipped for a chain that is too large to verify."""
    calendars = _cost_of_calendars(plant)
    if calendars > BUDGET:
        return calendars
    chain = renewed_chain(plant).chain
    # Stretches of one length share their matrix exponential, which takes most of the products.
    dates = sorted({date for test in chain.tests for date in test.dates})
    lengths = {end - start for start, end in pairwise([*dates, chain.period])}
    return calendars + 2 * _cost_of_states(chain.size, len(lengths) + len(dates) // 30)


def _cost_of_states(states: int, pieces: int) -> float:
    """The cost of an elimination, and of a matrix exponential for each piece of the calendar."""
    return (states + 1) ** 3 * (0.002 + 0.025 * pieces)


def _states_of_groups(plant: Plant) -> list[int]:
    """A bound on the states of the chain of each voted group."""
    if isinstance(plant, NumericComponent):
        return [1 + _failed_states(plant)]
    if plant.series:
        return [states for member in plant.members for states in _states_of_groups(member)]
    each = 1 + _failed_states(plant.members[0])
    if not plant.copies:
        # A channel can also be down by the common cause, which waits for tests of its own.
        return [min(math.prod(2 + _failed_states(member) for member in plant.members), _MOST)]
    if _is_staggered(plant):
        return [min((2 * each) ** plant.n, _MOST)]
    return [min(math.comb(each + plant.n - 1, plant.n), _MOST)]


def _failed_states(channel: Plant) -> int:
    """The ways in which a channel can be down: waiting for each kind of test, or in repair."""
    components = components_in(channel)
    tests = {
        (interval, one.offset, one.mrt)
        for one in components
        for interval in (one.pst_interval, one.tau, one.mission_time)
        if interval
    }
    return len(tests) + len({time for one in components for time in (one.mrt, one.mttr)})


def _order(group: NumericGroup, spurious: bool) -> int:
    """How many members must fail to trip a group, or else to defeat it."""
    if group.series:
        return 1
    return group.k if spurious else group.n - group.k + 1


def _leaves(plant: Plant) -> int:
    """The number of components and common causes, with every copy and every use."""
    if isinstance(plant, NumericComponent):
        return 1
    inside = sum(map(_leaves, plant.members))
    if plant.set_shares:
        return plant.n * (1 << plant.n - 1) * inside
    return (plant.n + 1) * inside if plant.copies else inside + 1


def _is_staggered(plant: Plant) -> bool:
    return any("staggered" in (item.testing, item.replacement) for item in everything_in(plant))


def _pieces(plant: Plant) -> int:
    """A bound on the stretches between tests in the common period."""
    period = _period(plant)
    calendars = {(one.tau, one.offset, one.mrt): one for one in components_in(plant)}
    tests = sum(_dates(one, period) for one in calendars.values())
    return min(max(1, tests) * _shifts(plant), _MOST)


def _period(plant: Plant) -> Fraction:
    return common_period([one.period for one in components_in(plant)])


def _dates(plant: Plant, period: Fraction) -> int:
    """The number of tests in a period, counted for every copy and for its common causes."""
    if isinstance(plant, NumericComponent):
        intervals = (plant.pst_interval, plant.tau)
        return min(sum(math.ceil(period / hours) for hours in intervals if hours), _MOST)
    inside = sum(_dates(member, period) for member in plant.members)
    return 2 * plant.n * inside if plant.copies else inside


def _shifts(plant: Plant) -> int:
    """The most ways in which staggering shifts one calendar."""
    if isinstance(plant, NumericComponent):
        return 1
    staggers = any("staggered" in (one.testing, one.replacement) for one in (plant, *plant.members))
    return (plant.n if staggers and not plant.series else 1) * max(map(_shifts, plant.members))


def _cost_of_calendars(plant: Plant) -> float:
    """The cost of listing every leaf's reveal dates, and of choosing those of listed causes."""
    listed = [g for g in everything_in(plant) if isinstance(g, NumericGroup) and not g.copies]
    with_causes = [group for group in listed if group.beta or group.beta_d or group.beta_s]
    period = _period(plant)
    chosen = sum(_choices(group) * _dates(group, period) for group in with_causes)
    return 0.1 * _leaves(plant) + 0.004 * _dates(plant, period) + 0.002 * chosen


def _choices(group: NumericGroup) -> int:
    """A bound on the sets of calendars among which a listed vote's common cause chooses."""
    calendars = [
        {(one.pst_interval, one.tau, one.offset) for one in components_in(member)}
        for member in group.members
    ]
    return min(math.prod(1 + len(own) for own in calendars), MAX_REVEAL_CHOICES)
