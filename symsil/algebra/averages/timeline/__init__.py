"""Unlike test calendars on one time axis, cut into the pieces between their tests."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from symsil.algebra.averages.calendar_conditions import keep_order
from symsil.algebra.averages.dates import (
    common_multiple,
    fixed_calendars,
    symbolic_calendars,
)
from symsil.algebra.averages.timeline.axis import Axis
from symsil.algebra.averages.timeline.pieces import ROUND, Piece, Timeline
from symsil.algebra.derivation import Derivation
from symsil.fault_tree.events import Sampler
from symsil.records.schedule import Clock

__all__ = ["ROUND", "Piece", "Timeline", "build_timeline", "common_period", "has_fixed_ratios"]


def common_period(clocks: Sequence[Clock]) -> sp.Expr:
    """The time after which all the clocks' calendars repeat together."""
    periods = list(dict.fromkeys(one.period for clock in clocks for one in clock.series))
    ratios = [period / periods[0] for period in periods]
    if not all(ratio.is_Rational for ratio in ratios):
        return sp.Function("lcm")(*periods)
    return periods[0] * common_multiple(ratios)


def has_fixed_ratios(clocks: Sequence[Clock]) -> bool:
    """Whether all the dates and intervals of the tests are known multiples of each other."""
    return all((time / clocks[0].series[0].period).is_Rational for time in _times_of(clocks))


def _times_of(clocks: Sequence[Clock]) -> set[sp.Expr]:
    """The first dates, intervals and periods of the clocks' test schedules."""
    return {time for clock in clocks for schedule in clock.series for time in schedule}


def build_timeline(
    clocks: Sequence[Clock],
    sample: Sampler,
    derivation: Derivation,
    limit: int,
    name_lags: bool = True,
) -> Timeline:
    """Lay the clocks on one time axis, and cut it wherever an age drops to 0.

    Unlike repair times and symbolic offsets shift the calendars against each other. The order of
    the drops is taken from the likely values, and becomes a condition of the formula. So does it
    that a symbolic multiple of an interval is whole. Without `name_lags`, the times by which the
    calendars are shifted are written out.

    Raises:
        TooLong: If the intervals are unrelated, or there are more than `limit` pieces.
    """
    is_fixed = has_fixed_ratios(clocks)
    calendars = (
        fixed_calendars(clocks) if is_fixed else symbolic_calendars(clocks, sample, derivation)
    )
    axis = Axis(clocks, calendars, sample, limit)
    timeline = axis.one_period() if calendars.multiple is None else axis.in_rounds(derivation)
    for width in dict.fromkeys(one.width for one in (*timeline.pieces, *timeline.recurring)):
        if hasattr(width, "ring"):
            hours = sp.expand(timeline.as_expr(width) * timeline.step)
            # Whether a test ends before another's repair does is open, so code takes any order.
            is_open = _holds_a_test(hours, derivation) and not hours.has(
                calendars.unit.as_coeff_Mul()[1]
            )
            keep_order(hours, derivation, of_tests=is_open or not is_fixed)
    named = [_named_lag(lag, derivation) if name_lags else sp.expand(lag) for lag in axis.lags]
    meaning = "offset, as a share of the interval"
    named += [derivation.define("a", offset, meaning) for offset in axis.offsets]
    others = timeline.variables[len(named) :]
    return replace(timeline, variables=(*(name * axis.scale for name in named), *others))


def _named_lag(lag: sp.Expr, derivation: Derivation) -> sp.Expr:
    """Name a lag. Those of tests in turn are multiples of one, and share its name."""
    if not _holds_a_test(lag, derivation):
        return derivation.define("delta", lag, "how much longer one repair takes than another")
    times, share = lag.as_coeff_Mul()
    return times * derivation.define("delta", share, "how much later one test or repair ends")


def _holds_a_test(time: sp.Expr, derivation: Derivation) -> bool:
    """Whether the duration of a test is part of a time."""
    parameters = (derivation.reserved.get(symbol.name) for symbol in time.free_symbols)
    return any(one is not None and one.role == "test_duration" for one in parameters)
