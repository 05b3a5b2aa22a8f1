"""When the tests of a user's chain take place.

As for a component, the calendar starts anew after its longest interval. That is the mission time
if there is one, so the intervals need not be multiples of each other.
"""

from collections.abc import Iterable
from dataclasses import replace

import sympy as sp

from symsil.records.expressions import Definitions
from symsil.records.resolved import ChainTest, ResolvedChain
from symsil.records.schedule import TestSchedule

MISSION = "mission_time"


def every(interval: sp.Expr) -> TestSchedule:
    """The schedule of a test that keeps to its own interval for ever."""
    return TestSchedule(sp.S.Zero, interval, interval)


def with_mission(chain: ResolvedChain, hours: sp.Expr) -> ResolvedChain:
    """Renew a chain to its initial distribution at this interval, after any test that is due."""
    renewal = ChainTest(every(hours), (chain.start,) * len(chain.states))
    return on_one_calendar(replace(chain, tests=(*chain.tests, renewal), mission_time=hours), {})


def on_one_calendar(chain: ResolvedChain, known: Definitions) -> ResolvedChain:
    """Let all tests start anew together. `known` has what is known of the intervals' symbols."""
    if len(chain.tests) < 2:
        return chain
    intervals = [test.schedule.every for test in chain.tests]
    if chain.mission_time is None:
        period = _longest(intervals, known)
        ending = [period]
    else:
        period = chain.mission_time
        ending = [_longest(intervals[:-1], known), period]
    return replace(
        chain,
        tests=tuple(
            ChainTest(test.schedule._replace(period=period), test.moves) for test in chain.tests
        ),
        # The test with the longest interval is the proof test, and the others are partial ones.
        proof_tests=tuple(TestSchedule(sp.S.Zero, interval, period) for interval in ending),
    )


def _longest(intervals: Iterable[sp.Expr], known: Definitions) -> sp.Expr:
    """The longest interval; a maximum of those whose ratios are not known."""

    def is_within(interval: sp.Expr, other: sp.Expr) -> bool:
        ratio = (interval / other).xreplace(known)
        return bool(ratio.is_Rational and ratio <= 1)

    longest: list[sp.Expr] = []
    for interval in intervals:
        if not any(is_within(interval, other) for other in longest):
            longest = [*(other for other in longest if not is_within(other, interval)), interval]
    return longest[0] if len(longest) == 1 else sp.Max(*longest, evaluate=False)
