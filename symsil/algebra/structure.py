"""The structure function of a voting, by a decision diagram that counts failed channels.

The functions work on anything that adds and multiplies: numbers, polynomials, expressions.
"""

from collections.abc import Callable, Sequence
from math import comb
from typing import Any

import sympy as sp

Element = Any
Namer = Callable[[int, int, Element], Element]
"""Called with (channels seen, failures counted, value); may return a name for the value."""


def tally(
    channels: Sequence[tuple[Element, Element]], order: int, name: Namer | None = None
) -> tuple[list[Element], Element]:
    """P(exactly j channels are down) for j < order, and P(at least `order` are).

    Each channel is a pair (up, down). Nothing is subtracted, so nothing cancels.
    """
    n = len(channels)
    if all(channel == channels[0] for channel in channels):
        # Alike channels make all paths to a node equal, so it is enough to count the paths.
        up, down = channels[0]
        exactly = [comb(n, j) * _power(down, j) * _power(up, n - j) for j in range(n + 1)]
        return exactly[:order], sum(exactly[order:])
    exactly, failed = [1], 0
    for seen, (up, down) in enumerate(channels, 1):
        row = [a * up + b * down for a, b in zip([*exactly, 0], [0, *exactly], strict=True)]
        if len(row) > order:
            row[order] = failed + exactly[-1] * down
        if name:
            row = [name(seen, count, value) for count, value in enumerate(row)]
        exactly, failed = row[:order], sum(row[order:])
    return exactly, failed


def _power(base: Element, exponent: int) -> Element:
    return base**exponent if exponent else 1


def symmetric_sums(
    values: Sequence[Element], degree: int, name: Namer | None = None
) -> list[Element]:
    """e_0 ... e_degree, where e_j sums the product over every choice of j of the values.

    The minimal cut sets of a voting are all choices of `order` channels, so e_order is the sum
    over them.
    """
    if all(value == values[0] for value in values):
        return [comb(len(values), j) * _power(values[0], j) for j in range(degree + 1)]
    return tally([(1, value) for value in values], degree + 1, name)[0]


def shift_terms(sums: Sequence[Element], n: int, degree: int, shift: Element) -> list[Element]:
    """The terms of e_degree after `shift` is added to each of n values, by power of the shift."""
    return [
        comb(n - degree + power, power) * sums[degree - power] * _power(shift, power)
        for power in range(degree + 1)
    ]


def reliability_polynomial(n: int, order: int) -> dict[int, int]:
    """{j: c_j} such that n channels, each up with probability p, work with Σ c_j·p^j."""
    _, p = sp.ring("p", sp.ZZ)
    working = sum(tally([(p, 1 - p)] * n, order)[0], 0 * p)
    return {power: int(coefficient) for (power,), coefficient in sorted(working.terms())}


def structure_function(n: int, order: int) -> sp.Expr:
    """1 if the group is sound and 0 if not, in the channels' states X_i (1 for sound)."""
    states = sp.symbols(f"X_0:{n}")
    return sp.expand(sum(tally([(state, 1 - state) for state in states], order)[0]))
