"""A tree's state at one instant, in mpmath, from the states of its leaves."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from itertools import combinations, product
from math import comb, prod

from symsil.errors import SymsilError
from symsil.verification.oracle.plant import NumericEvent, Real, Tree, leaves, mp

State = tuple[Real, Real, Real]
"""The probabilities of being up and down, and the frequency of going down."""
Sets = frozenset[frozenset[int]]

_MAX_SETS = 3000


def voted(members: Sequence[tuple[State, int]], order: int, cut_sets: bool) -> State:
    """From (state, how many have it), by the coefficients of Π (up + down·z) up to z^order."""
    counts, failing = [mp.one], [mp.zero]
    for (up, down, rate), alike in members:

        def power(n: int, up: Real = up, down: Real = down) -> list[Real]:
            return (
                [up, down]
                if n == 1
                else [comb(n, j) * down**j * up ** (n - j) for j in range(n + 1)]
            )

        factor = power(alike)
        others = [alike * rate * term for term in power(alike - 1)]
        failing = _convolved([(failing, factor), (counts, others)])[:order]
        counts = _convolved([(counts, factor)])
        counts[order:] = (
            counts[order : order + 1]
            if cut_sets
            else [mp.fsum(counts[order:])] * (len(counts) > order)
        )
    return mp.one if cut_sets else mp.fsum(counts[:order]), counts[order], failing[order - 1]


def _convolved(pairs: Sequence[tuple[Sequence[Real], Sequence[Real]]]) -> list[Real]:
    terms: list[list[tuple[Real, Real]]] = [
        [] for _ in range(max(len(a) + len(b) for a, b in pairs) - 1)
    ]
    for left, right in pairs:
        for (i, a), (j, b) in product(enumerate(left), enumerate(right)):
            terms[i + j].append((a, b))
    return [mp.fdot(term) for term in terms]


def shares_leaves(tree: Tree) -> bool:
    return max(Counter(leaves(tree)).values()) > 1


def minimal_sets(tree: Tree, numbers: dict[NumericEvent, int]) -> Sets:
    """The minimal cut sets, by multiplying out."""
    if isinstance(tree, NumericEvent):
        return frozenset([frozenset([numbers[tree]])])
    families = [minimal_sets(member, numbers) for member in tree.members]
    sizes = sorted(map(len, families), reverse=True)
    if tree.order > 1 and comb(len(sizes), tree.order) * prod(sizes[: tree.order]) > 20 * _MAX_SETS:
        raise _too_many()
    return _minimised(
        frozenset().union(*sets)
        for chosen in combinations(families, tree.order)
        for sets in product(*chosen)
    )


def _too_many() -> SymsilError:
    return SymsilError(
        f"verifying shared items is limited to {_MAX_SETS} cut sets: verify a smaller structure"
    )


def _minimised(sets: Iterable[frozenset[int]]) -> Sets:
    kept: list[frozenset[int]] = []
    for candidate in sorted(set(sets), key=len):
        if not any(other <= candidate for other in kept):
            kept.append(candidate)
            if len(kept) > _MAX_SETS:
                raise _too_many()
    return frozenset(kept)


def by_cut_sets(sets: Sets, cut_sets: bool) -> Callable[[Sequence[State]], State]:
    """The state of a tree with shared leaves: its cut sets, conditioned on one leaf at a time."""

    @cache
    def split(family: Sets) -> tuple[int, Sets, Sets]:
        pivot = min(min(one) for one in family)
        failed = _minimised(one - {pivot} for one in family)
        return pivot, failed, frozenset(one for one in family if pivot not in one)

    def summed(states: Sequence[State]) -> State:
        def weight(members: Iterable[int]) -> Real:
            return mp.fprod(states[leaf][1] for leaf in members)

        rate = mp.fsum(states[last][2] * weight(one - {last}) for one in sets for last in one)
        return mp.one, mp.fsum(map(weight, sets)), rate

    def conditioned(states: Sequence[State]) -> State:
        @cache
        def state(family: Sets) -> State:
            if not family or frozenset() in family:
                return mp.mpf(not family), mp.mpf(bool(family)), mp.zero
            pivot, *branches = split(family)
            (up, down, rate), (failed, sound) = states[pivot], map(state, branches)
            # Of the two equal differences, the one between small numbers keeps its digits.
            decides = failed[1] - sound[1] if failed[1] < sound[0] else sound[0] - failed[0]
            mixed = [down * a + up * b for a, b in zip(failed, sound, strict=True)]
            return mixed[0], mixed[1], mixed[2] + rate * decides

        return state(sets)

    return summed if cut_sets else conditioned


def stopping_rate(
    tree: Tree, numbers: dict[NumericEvent, int], cut_sets: bool
) -> Callable[[Sequence[State]], Real]:
    """The frequency of the entries at which detected failures defeat the tree by themselves.

    Each leaf's state is (up, down by a mode that stops the plant, rate of going down so).
    """
    if shares_leaves(tree):
        sets = minimal_sets(tree, numbers)
        if cut_sets:
            summed = by_cut_sets(sets, cut_sets=True)
            return lambda states: summed(states)[2]
        return lambda states: _stopping_rate_of_sets(sets, states)

    def state(states: Sequence[State], node: Tree) -> State:
        if isinstance(node, NumericEvent):
            return states[numbers[node]]
        members = Counter(state(states, member) for member in node.members)
        if cut_sets:
            return voted(list(members.items()), node.order, cut_sets=True)

        def vote(view: Callable[[Real, Real, Real], State]) -> State:
            return voted([(view(*one), n) for one, n in members.items()], node.order, False)

        return (
            vote(lambda up, stopped, rate: (up, 1 - up, mp.zero))[0],
            vote(lambda up, stopped, rate: (1 - stopped, stopped, mp.zero))[1],
            vote(lambda up, stopped, rate: (up, stopped, rate))[2],
        )

    return lambda states: state(states, tree)[2]


@lru_cache(maxsize=100_000)
def _given(sets: Sets, leaf: int, failed: bool) -> Sets:
    if failed:
        return _minimised(one - {leaf} for one in sets)
    return frozenset(one for one in sets if leaf not in one)


def _stopping_rate_of_sets(sets: Sets, states: Sequence[State]) -> Real:
    @cache
    def chance(failed: Sets, stopped: Sets) -> Real:
        """That no set of the first has failed, while one of the second has, by stopping modes."""
        if frozenset() in failed or not stopped:
            return mp.zero
        pivot = min((leaf for one in failed | stopped for leaf in one), default=None)
        if pivot is None:
            return mp.one
        up, detected, _ = states[pivot]
        return mp.fsum(
            weight * chance(_given(failed, pivot, down), _given(stopped, pivot, stops))
            for weight, down, stops in (
                (up, False, False),
                (1 - up - detected, True, False),
                (detected, True, True),
            )
        )

    return mp.fsum(
        rate * chance(_given(sets, leaf, False), _given(sets, leaf, True))
        for leaf, (_, _, rate) in enumerate(states)
        if rate
    )
