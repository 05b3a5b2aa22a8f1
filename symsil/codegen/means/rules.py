"""The quadrature rules and the calendars that are written into a calculator as numbers."""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import mpmath
import numpy as np

from symsil.codegen.lowering import Integral
from symsil.codegen.runtime.quadrature import reach
from symsil.codegen.runtime.scalar import common_period, next_test
from symsil.errors import SymsilError
from symsil.quantities.size_limits import MAX_TESTS

CALENDAR_LIMIT = (
    f"the calendars are past the limit of {MAX_TESTS} tests of a kind before they repeat together"
)


class RuleSize(NamedTuple):
    """A number of nodes, and the e-folds below which they suffice."""

    nodes: int
    reach: float


class Piece(NamedTuple):
    """The time from one test to the next, in an integral's units."""

    width: float
    ages: list[float]
    """Of each clock, as the piece starts."""
    share: float
    """Its weight in the mean."""


@cache
def gauss_rule(count: int) -> tuple[tuple[float, float], ...]:
    """The Gauss-Legendre points on [0, 1], each with its weight.

    Newton's method polishes NumPy's roots, so that every platform gives the same digits.
    """
    rule = []
    roots, _ = np.polynomial.legendre.leggauss(count)
    with mpmath.workdps(40):
        for x in map(mpmath.mpf, roots):
            for _step in range(3):
                lower, value = mpmath.mpf(1), x
                for n in range(2, count + 1):
                    lower, value = value, ((2 * n - 1) * x * value - (n - 1) * lower) / n
                slope = count * (x * value - lower) / (x * x - 1)
                x -= value / slope
            rule.append((float((x + 1) / 2), float(1 / ((1 - x * x) * slope**2))))
    return tuple(rule)


def rule_sizes(integral: Integral) -> list[RuleSize]:
    """The rules that a calculator chooses from, the smallest first. The last serves any panel.

    Each lengthens the source, so a smaller one is offered only if it saves a fifth of the nodes.
    """
    sizes = [RuleSize(integral.nodes, math.inf)]
    for more in 5, 3, 2:
        nodes = integral.degree // 2 + more
        if 5 * nodes <= 4 * sizes[0].nodes:
            sizes.insert(0, RuleSize(nodes, _rounded_down(reach(integral.degree, nodes))))
    return sizes


def _rounded_down(number: float) -> float:
    """A positive number cut to two digits."""
    exponent = math.floor(math.log10(number)) - 1
    return float(f"{math.floor(number / 10.0**exponent)}e{exponent}")


def has_fixed_calendar(integral: Integral) -> bool:
    """Whether the tests keep their places in the integral's units, whatever the arguments are."""
    return all(time.kind == "number" for time in integral.times)


def fixed_pieces(integral: Integral) -> Iterator[Piece]:
    """The pieces of a fixed calendar that its mean needs. It refuses one past the limit."""
    schedules = [
        [number, *(time.value for time in (clock.delay, *schedule))]
        for number, clock in enumerate(integral.clocks)
        for schedule in clock.schedules
    ]
    calendar, count = np.array(schedules, dtype=float).ravel(), len(schedules)
    total = common_period(calendar, count)
    if not total > 0:
        raise SymsilError(f"{CALENDAR_LIMIT}: round the intervals")
    ages = np.zeros(len(integral.clocks))
    start = next_test(calendar, count, total, 0.0, ages)
    stop = start + total * (1e-14 if integral.first_piece_only else 1 - 1e-13)
    while start < stop:
        end = next_test(calendar, count, total, start, ages)
        width = float(end - start)
        yield Piece(width, ages.tolist(), 1 if integral.first_piece_only else width / total)
        start = end
