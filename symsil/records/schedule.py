"""When tests take place, and what a hidden failure waits for."""

from typing import NamedTuple

import sympy as sp


class TestSchedule(NamedTuple):
    """Reveal times `every` apart, one of them at `first`, that start anew after each `period`."""

    first: sp.Expr
    every: sp.Expr
    period: sp.Expr


class Clock(NamedTuple):
    """What a hidden mode waits for. Its age drops to 0 a `delay` after each reveal."""

    series: tuple[TestSchedule, ...]
    delay: sp.Expr
