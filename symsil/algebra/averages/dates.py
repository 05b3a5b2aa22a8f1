"""The dates of tests as multiples of one interval, with the parts that stay symbols set apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import lcm
from typing import NamedTuple

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.algebra.polynomial import TooLong
from symsil.fault_tree.events import Sampler
from symsil.records.interface import power_of_time, time_in_full
from symsil.records.schedule import Clock, TestSchedule


class Dates(NamedTuple):
    """One test schedule. Its times are rational multiples of the unit, or of the long unit."""

    first: sp.Rational
    """In units, also for a long schedule."""
    every: sp.Rational
    period: sp.Rational
    offset: sp.Expr = sp.S.Zero
    """What a symbol adds to the first date, in units."""
    is_long: bool = False
    """Whether `every` and `period` count in long units."""
    first_long: sp.Rational = sp.S.Zero
    """What staggering adds to the first date of a long schedule, in long units."""


@dataclass(frozen=True)
class Calendars:
    """The schedules of several clocks, measured in one unit of time."""

    unit: sp.Expr
    dates: list[list[Dates]]
    """The schedules of each clock."""
    multiple: sp.Expr | None = None
    """The symbol for the long unit over the unit, where one interval is a multiple of another."""
    long_times: tuple[sp.Rational, ...] = ()
    """Every time that counts in long units."""


def in_full(value: sp.Expr, derivation: Derivation) -> sp.Expr:
    """A time with the model's own definitions put in, such as m·T for the interval of b."""
    return time_in_full(value, derivation.definitions, derivation.reserved)


def common_multiple(times: Sequence[sp.Rational]) -> sp.Rational:
    """The least common multiple of rational numbers."""
    return sp.Rational(lcm(*(time.p for time in times)), sp.igcd(0, *(time.q for time in times)))


def common_divisor(times: Sequence[sp.Rational]) -> sp.Rational:
    """The greatest common divisor of rational numbers."""
    return sp.Rational(sp.igcd(0, *(time.p for time in times)), lcm(*(time.q for time in times)))


def fixed_calendars(clocks: Sequence[Clock]) -> Calendars:
    """Measure schedules whose times are all known multiples of each other."""
    unit = clocks[0].series[0].period
    dates = [[Dates(*(time / unit for time in one)) for one in clock.series] for clock in clocks]
    return Calendars(unit, dates)


def symbolic_calendars(
    clocks: Sequence[Clock], sample: Sampler, derivation: Derivation
) -> Calendars:
    """Measure schedules that have symbolic offsets, or intervals such as T and m·T.

    Raises:
        TooLong: If the intervals are unrelated, or there is more than one symbolic multiple.
    """
    series = [
        [TestSchedule(*(in_full(time, derivation) for time in one)) for one in clock.series]
        for clock in clocks
    ]
    spans = (span for own in series for one in own for span in (one.period, one.every))
    units: list[sp.Expr] = []
    for span in spans:
        if not any((span / unit).is_Rational for unit in units):
            units.append(span)
    if len(units) > 2:
        raise TooLong
    unit, multiple = (units[0], None) if len(units) == 1 else _related(units, sample, derivation)
    dates = [[_measured(one, unit, multiple) for one in own] for own in series]
    if multiple is None:
        return Calendars(unit, dates)
    shares = (time / unit / multiple for own in series for one in own for time in one[1:])
    long_times = [share for share in shares if share.is_Rational]
    long_times += [one.first_long for own in dates for one in own]
    return Calendars(unit, dates, multiple, tuple(long_times))


def _related(
    units: Sequence[sp.Expr], sample: Sampler, derivation: Derivation
) -> tuple[sp.Expr, sp.Expr]:
    """The shorter of two intervals, and the pure number by which the longer is its multiple."""

    def shortest_first(unit: sp.Expr) -> tuple[object, int]:
        # Where m is 1, it is still T that divides m·T, and T/m that divides T.
        above, below = sp.fraction(unit.as_coeff_Mul()[1])
        return sample(unit), len(above.free_symbols) - len(below.free_symbols)

    short, long = sorted(units, key=shortest_first)
    multiple = (long / short).as_coeff_Mul()[1]
    if derivation.of_voting and long.is_Symbol and short.is_Symbol:
        return short, multiple
    is_pure_number = all(
        power_of_time(symbol, derivation.reserved) == 0 for symbol in multiple.free_symbols
    )
    if not is_pure_number or all(part.free_symbols for part in sp.fraction(multiple)):
        raise TooLong
    return short, multiple


def _measured(schedule: TestSchedule, unit: sp.Expr, multiple: sp.Expr | None) -> Dates:
    """One schedule in units. Its first date is split into numbers and an offset."""
    every, period = schedule.every / unit, schedule.period / unit
    is_long = not every.is_Rational
    if is_long:
        every, period = every / multiple, period / multiple
    elif not period.is_Rational:
        # The period is a whole multiple of the interval, so starting anew changes nothing.
        period = every
    if not period.is_Rational:
        raise TooLong
    first, first_long, offset = sp.S.Zero, sp.S.Zero, sp.S.Zero
    for term in sp.Add.make_args(schedule.first):
        share = term / unit
        if share.is_Rational:
            first += share
        elif is_long and (share / multiple).is_Rational:
            first_long += share / multiple
        else:
            offset += share
    if (is_long or offset != 0) and not (period / every).is_Integer:
        # The number of tests in a period would then depend on the symbol.
        raise TooLong
    return Dates(first, every, period, offset, is_long, first_long)
