"""A calendar cut into equal steps, so that every test falls between two steps."""

from dataclasses import dataclass
from itertools import accumulate, pairwise
from math import lcm
from operator import mul
from typing import NamedTuple

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.errors import SymsilError
from symsil.fault_tree.calendar import Calendar, Inspection, Rounds
from symsil.quantities.size_limits import MAX_CHANNELS_STAGGERED_SUM, MAX_GRID_STEPS
from symsil.records.interface import Condition

INDEX = sp.Symbol("m", integer=True)

_RATIOS = {
    "U": ("Y", "partial-stroke tests in a proof-test interval"),
    "R": ("Z", "proof tests in a mission"),
}


class Steps(NamedTuple):
    """Tests at the steps first, first + every, and so on."""

    first: sp.Expr
    every: sp.Expr

    def lie_within(self, other: "Steps") -> bool:
        """Whether each of these tests falls on one of the other's."""
        shift = self.first - other.first
        return _is_whole(self.every / other.every) and _is_whole(shift / other.every)


@dataclass(frozen=True)
class Grid:
    """One period of a calendar, as the steps m = 0 ... count - 1."""

    calendar: Calendar
    lengths: tuple[sp.Expr, ...]
    """Each test's interval, in steps."""

    @property
    def step(self) -> sp.Expr:
        """The length of a step, in hours."""
        return self.calendar.tests[0].interval / self.lengths[0]

    @property
    def count(self) -> sp.Expr:
        """The number of steps in a period."""
        return self.lengths[-1]

    @property
    def nested(self) -> bool:
        """Whether all channels are tested together, and each test falls on a shorter one."""
        whole = all(_is_whole(long / short) for short, long in pairwise(self.lengths))
        return whole and not self.calendar.staggered

    def times(self, level: int, channel: int | None) -> list[Steps]:
        """The schedules that reveal a mode, less those whose tests all fall on another's."""
        kept: list[Steps] = []
        for steps in map(self._in_steps, self.calendar.reveals(level, channel)):
            if not any(steps.lie_within(other) for other in kept):
                kept.append(steps)
        return kept

    def _in_steps(self, rounds: Rounds) -> Steps:
        """The same reveal times, counted in steps."""
        unit = self.lengths[rounds.test] / self.calendar.resolution
        return Steps(rounds.first * unit, rounds.every * unit)

    def age(self, level: int, channel: int | None) -> sp.Expr:
        """Steps since a mode was last revealed, at the start of step m."""
        ages = [self._since(first, every) for first, every in self.times(level, channel)]
        if sp.S.Zero in ages:
            return sp.S.Zero
        return ages[0] if len(ages) == 1 else sp.Min(*ages, evaluate=False)

    def _since(self, first: sp.Expr, every: sp.Expr) -> sp.Expr:
        """Steps since the latest test of one schedule, at the start of step m."""
        if every == 1:
            return sp.S.Zero
        if first == 0 and every == self.count:
            return INDEX
        if first == 0 or _is_whole(self.count / every):
            return sp.Mod(INDEX - first, every, evaluate=False)
        # The schedule starts anew with each period, so the gap across the period's end is odd.
        since_first = sp.Mod(INDEX - first, self.count, evaluate=False)
        last = (self.count - 1 - first) // every * every
        return sp.Max(
            sp.Mod(since_first, every, evaluate=False), since_first - last, evaluate=False
        )

    def exposure(self, channel: int | None, derivation: Derivation) -> sp.Expr:
        """The time since the hidden modes were revealed, weighted by their shares of the rate."""
        steps = sp.Add(
            *(
                test.coverage * self.age(level, channel)
                for level, test in enumerate(self.calendar.tests)
            )
        )
        if channel is None:
            name, owner = "t_C", "the common cause"
        else:
            name = f"t_{channel}"
            owner = f"channel {channel}" if self.calendar.staggered else "a channel"
        meaning = f"untested time of {owner} as step m starts"
        return derivation.define(name, self.step * steps, meaning, INDEX)

    def mean(self, term: sp.Expr) -> sp.Expr:
        """The mean of a term over the steps, as a finite sum."""
        if not term.has(INDEX):
            return term
        return sp.Sum(term, (INDEX, 0, self.count - 1)) / self.count

    def explain_sum(self, derivation: Derivation) -> None:
        """Say what a sum runs over, or refuse one that is too long to write."""
        if self.calendar.resolution > MAX_CHANNELS_STAGGERED_SUM:
            raise SymsilError(
                "a closed form over several staggered intervals is limited to "
                f"{MAX_CHANNELS_STAGGERED_SUM} channels: use fewer, or evaluate it for a number"
            )
        derivation.note(
            "Cut the calendar into N steps of length h with no test inside any. "
            "Integrate over each step m, and sum.",
            (derivation.symbol("h"), self.step),
            (derivation.symbol("N"), self.count),
        )


def _is_whole(value: sp.Expr) -> bool:
    """Whether this is an integer whenever the symbols in it are."""
    terms = sp.expand(value).as_coefficients_dict().items()
    return all(number.is_Integer and term.is_polynomial() for term, number in terms)


def build_grid(calendar: Calendar, derivation: Derivation) -> Grid:
    """Find the longest step that fits all the calendar's intervals.

    Fixed intervals keep their true ratios. A ratio that stays symbolic is taken as whole.
    """
    ratios = [_ratio(short, long, derivation) for short, long in pairwise(calendar.tests)]
    multiples = list(accumulate(ratios, mul, initial=sp.S.One))
    is_numeric = multiples[-1].is_Rational
    shortest, longest = calendar.tests[0].hours, calendar.tests[-1].hours
    # No whole ratios in between can join two fixed ends whose own ratio is not whole.
    ends_clash = shortest and longest and not (longest / shortest).is_Integer and not is_numeric
    if all(ratio.is_Symbol or ratio.is_Integer for ratio in ratios) and not ends_clash:
        return Grid(calendar, tuple(calendar.resolution * multiple for multiple in multiples))
    if not is_numeric:
        raise SymsilError(
            "the given intervals are not whole multiples of each other, so none can stay a "
            "symbol: give every interval a value, or make them multiples"
        )
    scale = calendar.resolution * lcm(*(multiple.q for multiple in multiples))
    if scale * multiples[-1] > MAX_GRID_STEPS:
        raise SymsilError(
            f"these intervals need more than the limit of {MAX_GRID_STEPS} equal steps in a closed "
            "form: round them to multiples of each other, or evaluate for a number"
        )
    return Grid(calendar, tuple(scale * multiple for multiple in multiples))


def _ratio(short: Inspection, long: Inspection, derivation: Derivation) -> sp.Expr:
    """The ratio of two intervals: a number, or a name on the condition that it is whole."""
    if short.hours and long.hours:
        return long.hours / short.hours
    ratio = long.interval / short.interval
    if ratio.is_Rational:
        return ratio
    name, meaning = _RATIOS[long.label]
    claim = f"{long.interval} is a whole multiple of {short.interval}"
    complaint = f"this formula holds only where {claim}: use symsil.evaluate for any ratio"
    derivation.conditions.append(Condition(long.interval, "multiple of", short.interval, complaint))
    derivation.assumptions.append(
        f"There is a whole number of {meaning}: {claim}. (Evaluating takes any ratio.)"
    )
    return derivation.define(name, ratio, f"whole number of {meaning}")
