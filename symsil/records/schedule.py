"""When tests take place, and what a hidden failure waits for."""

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
