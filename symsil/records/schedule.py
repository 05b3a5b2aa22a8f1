"""When tests take place, and what a hidden failure waits for."""

from collections.abc import Collection
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

import sympy as sp


class TestSchedule(NamedTuple):
    """The times of a periodic test: they are `every` hours apart, and one is at `first`.

    The pattern starts anew after each `period`, as partial-stroke tests do after a proof test.
    """

    first: sp.Expr
    every: sp.Expr
    period: sp.Expr


class Clock(NamedTuple):
    """The tests that reveal a hidden failure mode, and the time that its repair then takes.

    The mode's age is the time for which it has gone untested. It drops to 0 a `delay` after each
    test in any of the schedules in `series`.
    """

    series: tuple[TestSchedule, ...]
    delay: sp.Expr


class Outage(NamedTuple):
    """The times for which proof tests take a component out.

    Each starts a `wait` after one of the dates of `tests`, and lasts for the `duration`.
    """

    tests: TestSchedule
    wait: sp.Expr
    duration: sp.Expr

    @property
    def clocks(self) -> tuple[Clock, Clock]:
        """The clocks whose ages are the times since the latest start, and since the latest end."""
        return Clock((self.tests,), self.wait), Clock((self.tests,), self.wait + self.duration)


def repeat_together(intervals: Collection[Fraction]) -> Fraction:
    """The shortest time that is a whole multiple of each of these intervals."""
    return Fraction(
        lcm(*(one.numerator for one in intervals)), gcd(*(one.denominator for one in intervals))
    )
