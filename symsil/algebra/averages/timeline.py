"""Unlike test calendars on one time axis, cut into the pieces between their tests."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import NamedTuple

import sympy as sp

from symsil.algebra.boolean.votes import Element
from symsil.algebra.derivation import Derivation
from symsil.algebra.polynomial import TooLong
from symsil.fault_tree.events import Sampler
from symsil.records.interface import Condition
from symsil.records.schedule import Clock


def common_period(clocks: Sequence[Clock]) -> sp.Expr:
    """The time after which all the clocks' calendars repeat together."""
    periods = list(dict.fromkeys(one.period for clock in clocks for one in clock.series))
    ratios = [period / periods[0] for period in periods]
    if not all(ratio.is_Rational for ratio in ratios):
        return sp.Function("lcm")(*periods)
    multiple = sp.Rational(lcm(*(r.p for r in ratios)), sp.igcd(0, *(r.q for r in ratios)))
    return periods[0] * multiple


def has_fixed_ratios(clocks: Sequence[Clock]) -> bool:
    """Whether all the dates and intervals of the tests are known multiples of each other."""
    return all((time / clocks[0].series[0].period).is_Rational for time in _times_of(clocks))


def _times_of(clocks: Sequence[Clock]) -> set[sp.Expr]:
    """The first dates, intervals and periods of the clocks' test schedules."""
    return {time for clock in clocks for schedule in clock.series for time in schedule}


class Piece(NamedTuple):
    """The time from one drop of an age to the next."""

    width: Element
    ages: list[Element]
    """Each clock's age as it starts."""


@dataclass(frozen=True)
class Timeline:
    """One common period of several clocks, in pieces within which every age rises evenly.

    Widths and ages count in steps, and may be polynomials in `lags`.
    """

    step: sp.Expr
    period: int
    pieces: list[Piece]
    lags: tuple[sp.Expr, ...]
    """In steps, how much later than the shortest each other kind of repair ends."""

    def as_expr(self, value: Element) -> sp.Expr:
        """A width or an age as a SymPy expression, with the lags put in."""
        return value.as_expr(*self.lags) if hasattr(value, "ring") else sp.S(value)

    def mean_product(self, powers: Sequence[int]) -> sp.Expr:
        """The mean over time of the product of the ages, each to its power, in steps."""
        degree = sum(powers)
        scale = lcm(*range(1, degree + 2))
        total: Element = 0
        # Most pieces recur, and sums of polynomials in the lags are slow.
        recurring = Counter((piece.width, tuple(piece.ages)) for piece in self.pieces)
        for (width, ages), times in recurring.items():
            # The product is a polynomial in the time u since the piece started.
            product: list[Element] = [times]
            for age, power in zip(ages, powers, strict=True):
                for _ in range(power):
                    product = [
                        a * age + b for a, b in zip([*product, 0], [0, *product], strict=True)
                    ]
            total += sum(c * width ** (j + 1) * (scale // (j + 1)) for j, c in enumerate(product))
        return self.as_expr(total) / (scale * self.period)


class _Place(NamedTuple):
    """Where the drop of an age sorts on the timeline."""

    likely: Fraction | int
    """In steps, at the likely values of the repair times."""
    repair: int
    """Settles a tie: 0 for a fixed place, and else the number of the lag that moves it."""


_Drops = dict[_Place, Element]
"""Where ages drop to 0: the exact place of each drop, in steps, which may hold a lag."""


def build_timeline(
    clocks: Sequence[Clock], sample: Sampler, derivation: Derivation, limit: int
) -> Timeline:
    """Lay the clocks on one time axis, and cut it wherever an age drops to 0.

    Unlike repair times shift the calendars against each other. The order of their ends is taken
    from the likely values, and becomes a condition of the formula.

    Raises:
        TooLong: If the ratios are not fixed, or there are more than `limit` pieces.
    """
    if not has_fixed_ratios(clocks):
        raise TooLong
    unit = clocks[0].series[0].period
    delays = sorted(dict.fromkeys(clock.delay for clock in clocks), key=sample)
    shifts = {delay: (delay - delays[0]) / unit for delay in delays}
    ratios = [*(time / unit for time in _times_of(clocks)), *shifts.values()]
    scale = lcm(*(ratio.q for ratio in ratios if ratio.is_Rational))
    step = unit / scale
    period = int(common_period(clocks) / step)
    tests = sum(period // int(one.every / step) for clock in clocks for one in clock.series)
    if tests > 4 * limit:
        raise TooLong

    # A shift that is no fixed number of steps becomes a variable of the widths and ages.
    moving = [delay for delay in delays if not shifts[delay].is_Rational]
    variables = sp.ring([sp.Dummy() for _ in moving], sp.ZZ)[0].gens if moving else ()

    def drops_of(clock: Clock) -> _Drops:
        dates, shift = _test_dates(clock, step, period), shifts[clock.delay]
        if shift.is_Rational:
            places = [(date + int(shift * scale)) % period for date in dates]
            return {_Place(place, 0): place for place in places}
        number, likely = moving.index(clock.delay), sample(shift) * scale
        wrapped = [date - (date + likely) // period * period for date in dates]
        return {_Place(date + likely, number + 1): date + variables[number] for date in wrapped}

    pieces = _cut(list(map(drops_of, clocks)), period, limit)
    meaning = "how much longer one repair takes than another"
    lags = [derivation.define("delta", shifts[delay], meaning) * scale for delay in moving]
    lags_in_full = [(delay - delays[0]) / step for delay in moving]
    for width in dict.fromkeys(one.width for one in pieces if hasattr(one.width, "ring")):
        _keep_order(sp.expand(width.as_expr(*lags_in_full) * step), derivation)
    return Timeline(step, period, pieces, tuple(lags))


def _test_dates(clock: Clock, step: sp.Expr, period: int) -> Iterable[int]:
    """The dates of a clock's tests within the common period, in steps."""
    dates = set()
    for schedule in clock.series:
        first, every, own_period = (int(time / step) for time in schedule)
        within = range(first % every, own_period, every)
        dates |= {start + date for start in range(0, period, own_period) for date in within}
    return dates


def _cut(drops: Sequence[_Drops], period: int, limit: int) -> list[Piece]:
    """The pieces between the drops of all the clocks."""
    exact = {place: value for own in drops for place, value in own.items()}
    if len(exact) > limit:
        raise TooLong
    starts = sorted(exact)
    ends = [*(exact[place] for place in starts[1:]), exact[starts[0]] + period]

    def age(own: Sequence[_Place], start: _Place) -> Element:
        earlier = bisect_right(own, start)
        if earlier == 0:
            # The clock's latest drop is its last one in the previous period.
            return exact[start] - exact[own[-1]] + period
        return exact[start] - exact[own[earlier - 1]]

    in_order = [sorted(own) for own in drops]
    return [
        Piece(end - exact[start], [age(own, start) for own in in_order])
        for start, end in zip(starts, ends, strict=True)
    ]


def _keep_order(width: sp.Expr, derivation: Derivation) -> None:
    """Make it a condition of the formula that this width of a piece is not negative."""
    terms = sp.Add.make_args(width)
    low = -sp.Add(*(term for term in terms if term.could_extract_minus_sign()))
    high = sp.expand(width + low)
    complaint = (
        f"this formula holds only where {low} is at most {high}: derive it again, or evaluate"
    )
    condition = Condition(low, "at most", high, complaint)
    if low != 0 and condition not in derivation.conditions:
        derivation.conditions.append(condition)
        derivation.assume(f"The repairs end in this order: {low} is at most {high}.")
