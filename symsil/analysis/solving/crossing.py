"""A short cut to the end of a bisection, for a figure that crosses its limit smoothly."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

PRECISION = 1e-10
"""The relative width at which a bisection ends."""
_MOST_GUESSES = 8


class Trial(NamedTuple):
    """An interval that was tried, and whether it meets the SIL target."""

    hours: float
    met: bool
    excess: float = math.nan
    """The logarithm of the figure over its limit. It guides the search, and decides nothing."""


def end_of_bisection(
    attempt: Callable[[float], Trial], meets: Trial, misses: Trial, before: Trial
) -> Trial | None:
    """Find the trial on which a bisection between two others would end, in a few attempts.

    It guesses the crossing from the three latest trials, of which `before` is the oldest, and tries
    the two intervals between which a bisection would leave that guess. Returns None unless it finds
    two such neighbours of which the shorter meets the target and the longer does not.
    """
    shortest, longest = meets.hours, misses.hours
    trials = [before, meets, misses]
    for _ in range(_MOST_GUESSES):
        guess = _crossing(trials[-3:])
        if not shortest <= guess <= longest:
            return None
        # Rounding can leave the guess a hair outside what is known.
        guess = min(max(guess, meets.hours), math.nextafter(misses.hours, 0))
        below, above = _last_halves(shortest, longest, guess)
        hours = below if below > meets.hours else above
        trial = attempt(hours)
        if trial.hours != hours:
            return None
        trials.append(trial)
        if trial.met:
            meets = trial
        else:
            misses = trial
        if misses.hours <= meets.hours * (1 + PRECISION):
            return meets
    return None


def _crossing(trials: Sequence[Trial]) -> float:
    """Where the excess is 0, by inverse interpolation. It is NaN if the trials cannot tell."""
    if len({one.excess for one in trials}) < len(trials):
        return math.nan
    return sum(
        one.hours
        * math.prod(other.excess / (other.excess - one.excess) for other in trials if other != one)
        for one in trials
    )


def _last_halves(below: float, above: float, crossing: float) -> tuple[float, float]:
    """The two ends with which a bisection would stop, if this were the crossing."""
    while below * (1 + PRECISION) < above:
        middle = (below + above) / 2
        if middle <= crossing:
            below = middle
        else:
            above = middle
    return below, above
