"""The state of a vote whose members are independent."""

from collections.abc import Iterable, Sequence
from math import comb
from typing import NamedTuple

from symsil.verification.oracle.instants.arithmetic import Numbers


class State(NamedTuple):
    """The probabilities of being up and of being down, and the frequency of going down."""

    up: Numbers
    down: Numbers
    rate: Numbers


def voted(members: Iterable[tuple[State, int]], order: int, cut_sets: bool) -> State:
    """The state of a vote, from each state that its members have and how many have it.

    `counts[j]`, the coefficient of z^j in Π (up + down·z), is the probability that j members are
    down, and `failing[j]` is the frequency at which a further one then fails.
    """
    counts: list[Numbers] = []
    failing: list[Numbers] = []
    for state, alike in members:
        factor, others = [state.up, state.down], [state.rate]
        if alike > 1:
            factor = _binomial(state, alike)
            rate = alike * state.rate
            others = [rate * term for term in _binomial(state, alike - 1)[:order]]
        if counts:
            failing = _convolved([(failing, factor), (counts, others)], order)
            # A cut set has just `order` members; the exact vote is down with more of them too.
            counts = _convolved([(counts, factor)], order + 1 if cut_sets else None)
        else:
            counts, failing = factor, others
        if len(counts) > order:
            counts[order:] = [counts[order] if cut_sets else _total(counts[order:])]
    return State(1 if cut_sets else _total(counts[:order]), counts[order], failing[order - 1])


def _total(terms: Sequence[Numbers]) -> Numbers:
    return sum(terms[1:], terms[0])


def _binomial(state: State, n: int) -> list[Numbers]:
    """The coefficients of (up + down·z)^n."""
    ups, downs = [1, state.up], [1, state.down]
    for _ in range(n - 1):
        ups.append(ups[-1] * state.up)
        downs.append(downs[-1] * state.down)
    return [ups[n], *(downs[j] * ups[n - j] * comb(n, j) for j in range(1, n)), downs[n]]


def _convolved(
    pairs: Sequence[tuple[Sequence[Numbers], Sequence[Numbers]]], length: int | None
) -> list[Numbers]:
    """The first coefficients of the sum of the products of pairs of polynomials."""
    terms: dict[int, Numbers] = {}
    for left, right in pairs:
        for i, a in enumerate(left):
            for power, b in enumerate(right, i):
                if length is None or power < length:
                    terms[power] = terms[power] + a * b if power in terms else a * b
    return [terms[power] for power in range(len(terms))]
