"""Unlike test calendars on one time axis, cut into the pieces between their tests."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm

import sympy as sp

from symsil.algebra.boolean.votes import Element
from symsil.algebra.derivation import Derivation
from symsil.algebra.polynomial import TooLong
from symsil.records.interface import Condition
from symsil.records.schedule import Clock

Sampler = Callable[[sp.Expr], Fraction]


def common_period(clocks: Sequence[Clock]) -> sp.Expr:
    periods = list(dict.fromkeys(series.period for clock in clocks for series in clock.series))
    ratios = [period / periods[0] for period in periods]
    if all(ratio.is_Rational for ratio in ratios):
        return periods[0] * sp.Rational(
            lcm(*(r.p for r in ratios)), sp.igcd(0, *(r.q for r in ratios))
        )
    return sp.Function("lcm")(*periods)


def has_fixed_ratios(clocks: Sequence[Clock]) -> bool:
    times = {time for clock in clocks for series in clock.series for time in series}
    return all((time / clocks[0].series[0].period).is_Rational for time in times)


@dataclass(frozen=True)
class Timeline:
    """One common period. Widths and ages count in steps, and may be polynomials in `lags`."""

    step: sp.Expr
    period: int
    pieces: list[tuple[Element, list[Element]]]
    """The width of each, and each clock's age as it starts."""
    lags: tuple[sp.Expr, ...]
    """In steps, how much later than the shortest each other kind of repair ends."""

    def as_expr(self, value: Element) -> sp.Expr:
        return value.as_expr(*self.lags) if hasattr(value, "ring") else sp.S(value)

    def mean_product(self, powers: Sequence[int]) -> sp.Expr:
        """The mean over time of the product of the ages, each to its power, in steps."""
        degree = sum(powers)
        scale = lcm(*range(1, degree + 2))
        total: Element = 0
        for width, ages in self.pieces:
            # The product is a polynomial in the time u since the piece started.
            product: list[Element] = [1]
            for age, power in zip(ages, powers, strict=True):
                for _ in range(power):
                    product = [
                        a * age + b for a, b in zip([*product, 0], [0, *product], strict=True)
                    ]
            total += sum(c * width ** (j + 1) * (scale // (j + 1)) for j, c in enumerate(product))
        return self.as_expr(total) / (scale * self.period)


def build_timeline(
    clocks: Sequence[Clock], sample: Sampler, derivation: Derivation, limit: int
) -> Timeline:
    """Raises TooLong where the ratios are not fixed, or there are more than `limit` pieces.

    Unlike repair times shift the calendars against each other. The order of their ends is taken
    from the likely values, and becomes a condition of the formula.
    """
    if not has_fixed_ratios(clocks):
        raise TooLong
    unit = clocks[0].series[0].period
    delays = sorted(dict.fromkeys(clock.delay for clock in clocks), key=sample)
    shifts = {delay: (delay - delays[0]) / unit for delay in delays}
    moving = [delay for delay in delays if not shifts[delay].is_Rational]
    ratios = [time / unit for clock in clocks for series in clock.series for time in series]
    scale = lcm(*(ratio.q for ratio in [*ratios, *shifts.values()] if ratio.is_Rational))
    step = unit / scale
    period = int(common_period(clocks) / step)
    if sum(period // int(s.every / step) for clock in clocks for s in clock.series) > 4 * limit:
        raise TooLong
    variables = sp.ring([sp.Dummy() for _ in moving], sp.ZZ)[1:] if moving else ()
    lag = dict(zip(moving, variables, strict=True))

    # Each drop of an age is (its likely place, which repair time it ends, its exact place).
    drops: list[list[tuple[Fraction | int, int, Element]]] = []
    for clock in clocks:
        delay, dates = clock.delay, set()
        fixed = 0 if delay in lag else int(shifts[delay] * scale)
        for first, every, repeat in ([int(time / step) for time in s] for s in clock.series):
            within = range(first % every, repeat, every)
            dates |= {start + date + fixed for start in range(0, period, repeat) for date in within}
        likely = sample(shifts[delay]) * scale if delay in lag else 0
        kind = moving.index(delay) + 1 if delay in lag else 0
        wrapped = (date - (date + likely) // period * period for date in dates)
        drops.append(sorted((date + likely, kind, date + lag.get(delay, 0)) for date in wrapped))
    places = {drop[:2]: drop[2] for clock_drops in drops for drop in clock_drops}
    if len(places) > limit:
        raise TooLong
    order = sorted(places)
    ends = [places[key] for key in order[1:]] + [places[order[0]] + period]
    keys = [[drop[:2] for drop in clock_drops] for clock_drops in drops]
    pieces = []
    for key, end in zip(order, ends, strict=True):
        latest = [bisect_right(clock_keys, key) - 1 for clock_keys in keys]
        ages = [
            places[key] - own[i][2] + period * (i < 0) for own, i in zip(drops, latest, strict=True)
        ]
        pieces.append((end - places[key], ages))

    meaning = "how much longer one repair takes than another"
    lags = [derivation.define("delta", (delay - delays[0]) / unit, meaning) for delay in moving]
    timeline = Timeline(step, period, pieces, tuple(value * scale for value in lags))
    in_hours = [(delay - delays[0]) / step for delay in moving]
    for width in dict.fromkeys(width for width, _ in pieces if hasattr(width, "ring")):
        _keep_order(sp.expand(width.as_expr(*in_hours) * step), derivation)
    return timeline


def _keep_order(width: sp.Expr, derivation: Derivation) -> None:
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
