"""The structure function of a vote, by a decision diagram that counts failed members.

The functions work on anything that adds and multiplies: numbers, polynomials, expressions.
"""

from collections.abc import Callable, Sequence
from math import comb
from typing import Any, NamedTuple

import sympy as sp

Element = Any
Namer = Callable[[str, Element], Element]
"""Called with a hint and a value; may return a name for the value."""


class State(NamedTuple):
    """The probabilities that something is up and down, and the frequency of its going down.

    With `up` held at 1, `down` becomes the sum over minimal cut sets. `rate` is then, as always,
    the derivative of `down` along the members' rates.
    """

    up: Element
    down: Element
    rate: Element = 0


def unnamed(hint: str, value: Element) -> Element:
    """The Namer that names nothing."""
    return value


def vote(members: Sequence[State], order: int, cut_sets: bool, name: Namer = unnamed) -> State:
    """Work out the state of a group that is down when `order` of its independent members are.

    With `cut_sets`, it is the rare-event sum over minimal cut sets. Nothing is subtracted, so
    nothing cancels.
    """
    if all(member == members[0] for member in members):
        return _vote_of_alike(members[0], len(members), order, cut_sets)
    return _vote_of_unlike(members, order, cut_sets, name)


def _vote_of_alike(member: State, n: int, order: int, cut_sets: bool) -> State:
    """Vote by binomial terms: alike members make all paths to a node equal, so count the paths."""

    def exactly(j: int, among: int = n) -> Element:
        return comb(among, j) * _power(member.down, j) * _power(member.up, among - j)

    rate = n * member.rate * exactly(order - 1, n - 1) if member.rate != 0 else 0
    if cut_sets:
        return State(1, exactly(order), rate)
    return State(sum(map(exactly, range(order))), sum(map(exactly, range(order, n + 1))), rate)


def _vote_of_unlike(members: Sequence[State], order: int, cut_sets: bool, name: Namer) -> State:
    """Vote by taking the members one at a time, with the chance of each count of failures."""
    n = len(members)
    # counts[j]: exactly j are down so far. rates[j]: one is failing, and j of the others are down.
    counts: dict[int, Element] = {0: 1}
    rates: dict[int, Element] = {}
    safe, failed = 0, 0
    for seen, (up, down, rate) in enumerate(members, 1):
        # With fewer down than this, the members that are left cannot fail the group.
        lowest = order - (n - seen)
        failed = name(f"down_{seen}", failed + counts.get(order - 1, 0) * down)
        rates = {
            j: name(
                f"w{j}_{seen}",
                rates.get(j, 0) * up + rates.get(j - 1, 0) * down + counts.get(j, 0) * rate,
            )
            for j in range(max(0, lowest - 1), min(seen, order))
        }
        if lowest > 0 and not cut_sets:
            safe = name(f"up_{seen}", safe + counts.get(lowest - 1, 0) * up)
        counts = {
            j: name(f"N{j}_{seen}", counts.get(j, 0) * up + counts.get(j - 1, 0) * down)
            for j in range(max(0, lowest), min(seen + 1, order))
        }
    return State(1 if cut_sets else safe, failed, rates[order - 1])


def _power(base: Element, exponent: int) -> Element:
    """A power that is 1 for the exponent 0, whatever kind of element the base is."""
    return base**exponent if exponent else 1


def symmetric_sums(values: Sequence[Element], degree: int) -> list[Element]:
    """The symmetric sums e_0 ... e_degree: e_j adds up the products of every j of the values."""
    if all(value == values[0] for value in values):
        return [comb(len(values), j) * _power(values[0], j) for j in range(degree + 1)]
    sums: list[Element] = [1] + [0] * degree
    for seen, value in enumerate(values, 1):
        for j in range(min(seen, degree), 0, -1):
            sums[j] += sums[j - 1] * value
    return sums


def shift_terms(sums: Sequence[Element], n: int, degree: int, shift: Element) -> list[Element]:
    """The terms of e_degree after `shift` is added to each of n values, by power of the shift."""
    return [
        comb(n - degree + power, power) * sums[degree - power] * _power(shift, power)
        for power in range(degree + 1)
    ]


def reliability_polynomial(n: int, order: int) -> dict[int, int]:
    """The coefficients {j: c_j} with which n channels, each up with p, work with Σ c_j·p^j."""
    _, p = sp.ring("p", sp.ZZ)
    working = vote([State(p, 1 - p)] * n, order, cut_sets=False).up
    return {power: int(coefficient) for (power,), coefficient in sorted(working.terms())}
