"""The mean of a product of ages, where each interval is a whole multiple of the one before.

Time runs in rounds of the shortest tests. The number of a round has one digit for each longer
interval, as a date has its day and its month. An age is linear in those digits, so Faulhaber's
formula sums it over any number of levels, such as T, m·T and m·n·T.
"""

from collections.abc import Collection, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import sympy as sp
from sympy.polys.appellseqs import bernoulli_poly

from symsil.algebra.averages.calendar_conditions import keep_order, require_whole
from symsil.algebra.averages.dates import common_multiple, in_full
from symsil.algebra.averages.timeline import build_timeline
from symsil.algebra.boolean.votes import Element
from symsil.algebra.derivation import Derivation
from symsil.algebra.polynomial import TooLong
from symsil.fault_tree.events import Sampler
from symsil.records.interface import power_of_time
from symsil.records.schedule import Clock, TestSchedule

_MAX_LEVELS = 4
_MAX_DATES = 12
_MAX_DEGREE = 6


class _Drop(NamedTuple):
    """Where an age drops to 0, in the first round of each interval of one level."""

    date: sp.Expr
    """As a share of the round."""
    level: int


class MeanInSteps(NamedTuple):
    """The mean of a product of ages, each of which counts in steps of this length."""

    step: sp.Expr
    mean: sp.Expr


def mean_in_steps(
    clocks: Sequence[Clock],
    powers: Sequence[int],
    sample: Sampler,
    derivation: Derivation,
    limit: int,
    whole: Collection[sp.Expr] = (),
) -> MeanInSteps:
    """The mean over time of the product of the clocks' ages, each to its power.

    It comes from a timeline of up to `limit` pieces if there is one, and else from the digits.
    `whole` has the ratios of intervals that are known to be whole. Any other multiple becomes a
    condition of the formula, and so does the order of the tests.

    Raises:
        TooLong: If the intervals are not nested, or a long test is past the first round.
    """
    try:
        timeline = build_timeline(clocks, sample, derivation, limit)
    except TooLong:
        return _by_digits(clocks, powers, sample, derivation, whole)
    return MeanInSteps(timeline.step, timeline.mean_product(powers))


def _by_digits(
    clocks: Sequence[Clock],
    powers: Sequence[int],
    sample: Sampler,
    derivation: Derivation,
    whole: Collection[sp.Expr],
) -> MeanInSteps:
    """The same mean in rounds of the shortest tests."""
    earliest = min((clock.delay for clock in clocks), key=sample)
    series = [
        [
            TestSchedule(*(in_full(sp.S(time), derivation) for time in one))._replace(
                first=in_full(one.first + clock.delay - earliest, derivation)
            )
            for one in clock.series
        ]
        for clock in clocks
    ]
    levels = _Levels([one for own in series for one in own], whole, sample, derivation)
    drops = [[drop for one in own for drop in levels.drops(one)] for own in series]
    inner = {drop.date for own in drops for drop in own} - {sp.S.Zero}
    dates = [sp.S.Zero, *sorted(inner, key=lambda date: (sample(date), str(date))), sp.S.One]
    is_in_round = all(0 <= sample(date) <= 1 for date in inner)
    if not is_in_round or len(inner) > _MAX_DATES or sum(powers) > _MAX_DEGREE:
        raise TooLong
    mean = _Rounds(drops, powers, dates, levels.multiples).mean()
    for multiple in levels.multiples:
        if not _is_product_of(multiple, whole):
            require_whole(multiple, 1, derivation)
    for start, end in pairwise(dates):
        if not (end - start).is_Rational:
            keep_order(sp.expand((end - start) * levels.round), derivation, of_tests=True)
    return MeanInSteps(levels.round, mean)


def _is_product_of(ratio: sp.Expr, whole: Collection[sp.Expr]) -> bool:
    """Whether a ratio is a whole number times some of those that are known to be whole."""
    choices = (
        some for count in range(min(len(whole), 3) + 1) for some in combinations(whole, count)
    )
    return any((ratio / sp.Mul(*some)).is_Integer for some in choices)


class _Levels:
    """The intervals of some schedules, from the shortest up.

    Attributes:
        round: The time after which the shortest tests repeat together.
        multiples: How many times each later level holds the one before.
    """

    def __init__(
        self,
        schedules: Sequence[TestSchedule],
        whole: Collection[sp.Expr],
        sample: Sampler,
        derivation: Derivation,
    ) -> None:
        def is_whole(ratio: sp.Expr) -> bool:
            above, below = sp.fraction(ratio)
            kinds = {power_of_time(one, derivation.reserved) for one in above.free_symbols}
            is_factor = kinds == {0} and below.is_Integer and sample(ratio).denominator == 1
            return is_factor or _is_product_of(ratio, whole)

        spans = list(dict.fromkeys(time for one in schedules for time in (one.every, one.period)))
        spans = sorted(spans, key=lambda span: sum(is_whole(span / other) for other in spans))
        shares = [span / spans[0] for span in spans if (span / spans[0]).is_Rational]
        self.round = common_multiple(shares) * spans[0]
        self._longer = [span for span in spans if not (span / spans[0]).is_Rational]
        self.multiples = [long / short for short, long in pairwise([self.round, *self._longer])]
        # A schedule that starts anew within one of its intervals has an odd gap.
        ratios = [*self.multiples, *(one.period / one.every for one in schedules)]
        if len(self._longer) >= _MAX_LEVELS or not all(map(is_whole, ratios)):
            raise TooLong
        for one in schedules:
            if one.every not in self._longer and self.round / one.every > _MAX_DATES:
                raise TooLong

    def drops(self, schedule: TestSchedule) -> list[_Drop]:
        """The drops that follow one schedule's tests."""
        first = sp.expand(schedule.first / self.round)
        if schedule.every in self._longer:
            if first == 1:
                raise TooLong
            return [_Drop(first, self._longer.index(schedule.every) + 1)]
        gap = schedule.every / self.round
        fixed, symbolic = first.as_coeff_Add()
        return [_Drop(fixed % gap + symbolic + turn * gap, 0) for turn in range(1 / gap)]


class _Rounds:
    """Integrates a product of ages over each kind of round, and sums over the rounds."""

    def __init__(
        self,
        drops: Sequence[Sequence[_Drop]],
        powers: Sequence[int],
        dates: Sequence[sp.Expr],
        multiples: Sequence[sp.Expr],
    ) -> None:
        self._drops, self._powers, self._dates = drops, powers, dates
        self._multiples = multiples
        self._symbolic = [date for date in dates if not date.is_Rational]
        count = len(multiples)
        names = [sp.Dummy() for _ in range(1 + 2 * count + len(self._symbolic))]
        self._ring, self._time, *others = sp.ring(names, sp.QQ)
        self._digits, self._counts = others[:count], others[count : 2 * count]
        self._at = {date: self._ring(date) for date in dates if date.is_Rational}
        self._at |= dict(zip(self._symbolic, others[2 * count :], strict=True))

    def mean(self) -> sp.Expr:
        """The mean over all the rounds, with the ages in rounds."""
        total = self._ring.zero
        for due in range(len(self._digits) + 1):
            # The levels up to `due` are tested in this round: their digits are 0, the next is not.
            part = sum((self._piece(place, due) for place in range(len(self._dates) - 1)), 0)
            for level in range(due, len(self._digits)):
                part = self._summed(part, level, first=1 if level == due else 0)
            total += part
        unused = [0] * (1 + len(self._digits))
        return total.as_expr(*unused, *self._multiples, *self._symbolic) / sp.Mul(*self._multiples)

    def _piece(self, place: int, due: int) -> Element:
        """The integral of the product from one date to the next."""
        product = self._ring.one
        for drops, power in zip(self._drops, self._powers, strict=True):
            product *= (self._time - self._latest(drops, place, due)) ** power
        start, end = (self._at[date] for date in self._dates[place : place + 2])
        total, start_power, end_power = self._ring.zero, start, end
        for power in range(sum(self._powers) + 1):
            total += product.coeff_wrt(self._time, power) * (end_power - start_power) / (power + 1)
            start_power, end_power = start_power * start, end_power * end
        return total

    def _latest(self, drops: Sequence[_Drop], place: int, due: int) -> Element:
        """The time of a clock's latest drop before a piece, from the start of the round."""
        position = self._dates.index
        passed = [one.date for one in drops if one.level <= due and position(one.date) <= place]
        if passed:
            return self._at[max(passed, key=position)]
        level = min(one.level for one in drops)
        last = max((one.date for one in drops if one.level == level), key=position)
        if any(position(one.date) > position(last) for one in drops):
            raise TooLong  # The round after a longer test would be of a kind of its own.
        rounds_ago, length = self._ring.zero, self._ring.one
        for lower in range(level):
            if lower >= due:
                rounds_ago += self._digits[lower] * length
            length *= self._counts[lower]
        return self._at[last] - (length if level <= due else rounds_ago)

    def _summed(self, value: Element, level: int, first: int) -> Element:
        """The sum of a polynomial over one digit, from `first` up, by Faulhaber's formula."""
        digit, total = self._digits[level], self._ring.zero
        for power in range(max(value.degree(digit), 0) + 1):
            sums = self._ring.zero
            for number in bernoulli_poly(power + 1, polys=True).all_coeffs():
                sums = sums * digit + self._ring(number)
            ends = sums.compose(digit, self._counts[level]) - sums.subs(digit, first)
            total += value.coeff_wrt(digit, power) * ends / (power + 1)
        return total
