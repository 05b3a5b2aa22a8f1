"""The probability that a plant is down at a single instant, which needs no integration."""

from bisect import bisect_right
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from symsil.verification.oracle.expansion import Expansion
from symsil.verification.oracle.gates import NumericEvent, leaves
from symsil.verification.oracle.instants import State, state_function
from symsil.verification.oracle.plant import Plant, Real, mp, real


class Instant(NamedTuple):
    """A time in hours, and the probability of being down then."""

    time: Fraction
    down: Real


def late_instant(plant: Plant, spurious: bool) -> Instant:
    """The exact model's state in the middle of the last long stretch between two tests.

    Late in the period, failures that only an overhaul reveals have had time to build up.
    """
    expansion = Expansion(plant, spurious, full_credit=True)
    tree, period = expansion.tree, expansion.period
    kinds = {(mode.reveals, mode.repair) for leaf in leaves(tree) for mode in leaf.modes}
    for outage in {leaf.outage for leaf in leaves(tree) if leaf.outage}:
        kinds |= {(outage.starts, Fraction(0)), (outage.starts, outage.duration)}
    renewals = {(date + repair) % period for dates, repair in kinds for date in dates}
    stretches = list(pairwise(sorted({Fraction(0), *renewals, period})))
    longest = max(end - start for start, end in stretches)
    time = max((start + end) / 2 for start, end in stretches if 2 * (end - start) > longest)
    events, state_of = state_function(tree, cut_sets=False)
    return Instant(time, state_of([_state(leaf, time, period) for leaf in events]).down)


def _state(leaf: NumericEvent, time: Fraction, period: Fraction) -> State:
    """A leaf's state: a hidden mode is up with exp(-λ·e(t)), and another with 1/(1 + λ·MTTR)."""
    if leaf.outage and leaf.outage.covers(time, period):
        return State(mp.zero, mp.one, mp.zero)
    hazard = mp.zero
    for mode in leaf.modes:
        if mode.reveals:
            # Before the first reveal of a period, the place -1 is the last of the one before.
            phase = (time - mode.repair) % period
            latest = mode.reveals[bisect_right(mode.reveals, phase) - 1]
            exposure = mode.repair + (phase - latest) % period
            hazard += real(mode.rate * exposure)
        else:
            hazard -= mp.log1p(real(mode.sound - 1))
    return State(mp.exp(-hazard), -mp.expm1(-hazard), mp.zero)
