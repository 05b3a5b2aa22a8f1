"""Which tests may be trusted to reveal a failure of several channels at once.

A test of any failed channel reveals it. But nothing says which channels have failed, nor which
component of each. So the choice is the one that leaves the failure hidden for longest, on average.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, pairwise, product
from typing import NamedTuple

import sympy as sp

from symsil.errors import SymsilError
from symsil.fault_tree.events import Sampler
from symsil.fault_tree.symbolic_dates import SymbolicDates
from symsil.quantities.size_limits import MAX_REVEAL_CHOICES, MAX_TESTS
from symsil.records.interface import Condition, Relation
from symsil.records.schedule import TestSchedule, repeat_together

Tests = tuple[TestSchedule, ...]
"""The tests of one component, or of several."""

_TIE = Fraction(1, 10**12)


@dataclass(frozen=True)
class Reveals:
    """The chosen tests, and the conditions under which they stay the right choice."""

    tests: Tests
    conditions: tuple[Condition, ...] = ()


def least_revealing(
    channels: Sequence[Sequence[Tests]],
    failed: int,
    overhaul: Tests,
    sample: Sampler,
    in_full: Callable[[sp.Expr], sp.Expr],
) -> Reveals:
    """Choose `failed` of the channels, and a component of each, so that their tests reveal least.

    `channels` has the tests of each channel's components. The `overhaul` reveals in any case.
    `in_full` writes a time in the user's own symbols, such as m·T for the interval of c.
    """
    choices = _choices([list(dict.fromkeys(components)) for components in channels], failed)
    # A choice that has all the tests of another can only reveal more.
    choices = [one for one in choices if not any(set(other) < set(one) for other in choices)]
    if len(choices) == 1:
        return Reveals(choices[0])
    chosen = min(choices, key=lambda tests: _rank((*tests, *overhaul), sample))
    times = [time for tests in (*choices, overhaul) for schedule in tests for time in schedule]
    if all((time / chosen[0].every).is_Rational for time in times):
        return Reveals(chosen)

    def written(tests: Tests) -> Tests:
        return tuple(TestSchedule(*map(in_full, schedule)) for schedule in tests)

    conditions: list[Condition] = []
    for rival in choices:
        found = _reveals_no_more(chosen, rival, bool(overhaul), sample)
        if found is None:
            found = _stays_later(written(chosen), written(rival), written(overhaul), sample)
        if found is None:
            return Reveals(
                chosen, _fixed_ratios(map(in_full, times), in_full(chosen[0].every), sample)
            )
        conditions += found
    return Reveals(chosen, tuple(dict.fromkeys(conditions)))


def _choices(channels: Sequence[Sequence[Tests]], failed: int) -> list[Tests]:
    """List the tests of every choice of `failed` channels, with one component of each.

    Past the limit on their number, each component stands alone, which is more cautious still.
    """
    ways = [1] + [0] * failed
    for components in channels:
        for count in range(failed, 0, -1):
            ways[count] += ways[count - 1] * len(components)
    picks: Iterable[tuple[Tests, ...]]
    if ways[failed] > MAX_REVEAL_CHOICES:
        picks = ((tests,) for components in channels for tests in components)
    else:
        picks = (pick for some in combinations(channels, failed) for pick in product(*some))
    distinct: dict[frozenset[TestSchedule], Tests] = {}
    for pick in picks:
        tests = tuple(dict.fromkeys(schedule for component in pick for schedule in component))
        distinct.setdefault(frozenset(tests), tests)
    return sorted(distinct.values(), key=len)


class _Rank(NamedTuple):
    """Sorts first the tests that reveal least. The dates settle a tie, and not the names."""

    negated_mean_age: Fraction
    dates: list[Fraction]


def _rank(tests: Tests, sample: Sampler) -> _Rank:
    """Rank a choice of tests by the mean time since the latest, at their likely values."""
    periods = [sample(schedule.period) for schedule in tests]
    total = repeat_together(periods)
    found = set()
    for schedule in tests:
        first, every, period = map(sample, schedule)
        if total / every > MAX_TESTS:
            raise SymsilError(
                f"the calendars of a vote's members are past the limit of {MAX_TESTS} tests of a "
                "kind before they repeat together: round the intervals to multiples of a month"
            )
        date = first % every
        while date < period:
            found |= {date + period * repeat for repeat in range(total // period)}
            date += every
    dates = sorted(found)
    gaps = [later - earlier for earlier, later in pairwise([*dates, dates[0] + total])]
    mean_age = sum(gap**2 for gap in gaps) / (2 * total)
    # Two rounds, so that calendars with unlike periods compare by their dates alone.
    return _Rank(-mean_age, [*dates, *(date + total for date in dates)])


def _reveals_no_more(
    chosen: Tests, rival: Tests, overhauled: bool, sample: Sampler
) -> list[Condition] | None:
    """Find conditions under which the rival tests reveal at least as soon as the chosen ones.

    They hold at the likely values. The result is None where no simple ones are known.
    """
    conditions: list[Condition] = []
    for schedule in set(chosen) - set(rival):
        in_phase = [other for other in rival if other.first == schedule.first]
        if len(chosen) == 1 and schedule.first == 0:
            for other in in_phase:
                unbroken = schedule.every == schedule.period and not overhauled
                alike = other.period == schedule.period or (
                    unbroken and other.every == other.period
                )
                if alike and sample(other.every) <= sample(schedule.every):
                    return [calendar_condition(other.every, "at most", schedule.every)]
        for other in in_phase:
            spans = schedule.every, schedule.period, other.period
            if all(sample(span) % sample(other.every) == 0 for span in spans):
                conditions += [
                    calendar_condition(span, "multiple of", other.every)
                    for span in spans
                    if not (span / other.every).is_Number
                ]
                break
        else:
            return None
    return sorted(conditions, key=lambda condition: condition.complaint)


def _stays_later(
    chosen: Tests, rival: Tests, overhaul: Tests, sample: Sampler
) -> list[Condition] | None:
    """Find the conditions on symbolic offsets under which the chosen tests outrank the rival.

    The dates keep their order, and the mean age stays the higher one. The result is None unless
    the intervals are fixed multiples of each other, but for two more levels of whole multiples.
    """
    dates = SymbolicDates.of((*chosen, *rival, *overhaul), sample)
    if dates is None:
        return None
    conditions = [calendar_condition(long, "multiple of", short) for long, short in dates.multiples]
    conditions += [one for width in dates.widths() for one in _not_negative(width)]
    lead = dates.squared_gaps((*chosen, *overhaul)) - dates.squared_gaps((*rival, *overhaul))
    # Only intervals and their factors divide, so the numerator has the sign.
    lead = sp.expand(sp.numer(sp.together(sp.expand(lead))))
    if lead == 0:
        return conditions
    # A tie that floats cannot tell from one is taken as a tie, so that the values pass.
    ranks = [_rank((*tests, *overhaul), sample) for tests in (chosen, rival)]
    ahead = ranks[1].negated_mean_age - ranks[0].negated_mean_age
    is_tie = 2 * ahead <= _TIE * sample(dates.cycle)
    relation: Relation = "at most" if is_tie or ranks[0].dates <= ranks[1].dates else "below"
    # The lead keeps its sign where each of its factors does, and those are simpler to state.
    factors = [lead] if is_tie else [factor for factor, _ in sp.factor_list(lead)[1]]
    for factor in factors:
        conditions += _not_negative(-factor if sample(factor) < 0 else factor, relation)
    return conditions


def _not_negative(value: sp.Expr, relation: Relation = "at most") -> list[Condition]:
    """The condition that a sum is not negative, with no minus sign; none if that always holds."""
    terms = sp.Add.make_args(sp.expand(value))
    low = -sp.Add(*(term for term in terms if term.could_extract_minus_sign()))
    if low == 0 and relation == "at most":
        return []
    return [calendar_condition(low, relation, sp.expand(value + low))]


def _fixed_ratios(
    times: Iterable[sp.Expr], unit: sp.Expr, sample: Sampler
) -> tuple[Condition, ...]:
    """Conditions that hold every time to its present share of the unit."""
    conditions = []
    for time in dict.fromkeys(times):
        if not (time / unit).is_Rational:
            now = sp.Rational(sample(time) / sample(unit)) * unit
            conditions += [
                calendar_condition(time, "at most", now),
                calendar_condition(now, "at most", time),
            ]
    return tuple(replace(one, fixes_ratio=True) for one in conditions)


def calendar_condition(left: sp.Expr, relation: Relation, right: sp.Expr) -> Condition:
    """Make a condition on which the choice of a calendar rests."""
    words = "a whole multiple of" if relation == "multiple of" else relation
    complaint = (
        f"this formula takes {left} to be {words} {right}, which decides the tests that reveal a "
        "failure of several channels: derive it again with these values, or evaluate"
    )
    claim = f"{left} is {words} {right}"
    return Condition(left, relation, right, complaint, decides=True, claim=claim)
