"""A tree's state at one instant, in mpmath, from the states of its leaves."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache, partial
from itertools import combinations, product
from math import comb, prod
from typing import NamedTuple

from symsil.errors import Skipped
from symsil.verification.oracle.gates import NumericEvent, Tree, leaves
from symsil.verification.oracle.plant import Real, mp

Sets = frozenset[frozenset[int]]
"""Cut sets, each of the numbers of its leaves."""

_MAX_SETS = 3000


class State(NamedTuple):
    """The probabilities of being up and of being down, and the frequency of going down."""

    up: Real
    down: Real
    rate: Real


StateFunction = Callable[[Sequence[State]], State]
"""Gives a tree's state from the states of its leaves."""


def state_function(tree: Tree, cut_sets: bool) -> tuple[list[NumericEvent], StateFunction]:
    """The leaves, and the tree's state as a function of theirs: exact, or summed over cut sets."""
    numbers = {leaf: number for number, leaf in enumerate(dict.fromkeys(leaves(tree)))}
    if shares_leaves(tree):
        sets = _minimal_sets(tree, numbers)
        return list(numbers), partial(_summed, sets) if cut_sets else _conditioned(sets)

    def state(states: Sequence[State], node: Tree = tree) -> State:
        if isinstance(node, NumericEvent):
            return states[numbers[node]]
        members = Counter(state(states, member) for member in node.members)
        return _voted(members.items(), node.order, cut_sets)

    return list(numbers), state


def _voted(members: Iterable[tuple[State, int]], order: int, cut_sets: bool) -> State:
    """The state of a vote, from each state that its members have and how many have it.

    `counts[j]`, the coefficient of z^j in Π (up + down·z), is the probability that j members are
    down, and `failing[j]` is the frequency at which a further one then fails.
    """
    counts, failing = [mp.one], [mp.zero]
    for state, alike in members:
        factor = _binomial(state, alike)
        others = [alike * state.rate * term for term in _binomial(state, alike - 1)]
        failing = _convolved([(failing, factor), (counts, others)])[:order]
        counts = _convolved([(counts, factor)])
        if len(counts) > order:
            # A cut set has just `order` members; the exact vote is down with more of them too.
            counts[order:] = [counts[order] if cut_sets else mp.fsum(counts[order:])]
    up = mp.one if cut_sets else mp.fsum(counts[:order])
    return State(up, counts[order], failing[order - 1])


def _binomial(state: State, n: int) -> list[Real]:
    """The coefficients of (up + down·z)^n."""
    if n == 1:
        return [state.up, state.down]
    return [comb(n, j) * state.down**j * state.up ** (n - j) for j in range(n + 1)]


def _convolved(pairs: Sequence[tuple[Sequence[Real], Sequence[Real]]]) -> list[Real]:
    """The sum of the products of pairs of polynomials, each given by its coefficients."""
    terms: list[list[tuple[Real, Real]]] = [
        [] for _ in range(max(len(a) + len(b) for a, b in pairs) - 1)
    ]
    for left, right in pairs:
        for (i, a), (j, b) in product(enumerate(left), enumerate(right)):
            terms[i + j].append((a, b))
    return [mp.fdot(term) for term in terms]


def shares_leaves(tree: Tree) -> bool:
    """Whether any event lies under more than one gate."""
    return max(Counter(leaves(tree)).values()) > 1


def _minimal_sets(tree: Tree, numbers: dict[NumericEvent, int]) -> Sets:
    """The minimal cut sets, by multiplying out."""
    if isinstance(tree, NumericEvent):
        return frozenset([frozenset([numbers[tree]])])
    families = [_minimal_sets(member, numbers) for member in tree.members]
    sizes = sorted(map(len, families), reverse=True)
    if tree.order > 1 and comb(len(sizes), tree.order) * prod(sizes[: tree.order]) > 20 * _MAX_SETS:
        raise _too_many()
    return _minimised(
        frozenset().union(*sets)
        for chosen in combinations(families, tree.order)
        for sets in product(*chosen)
    )


def _too_many() -> Skipped:
    return Skipped(f"verifying shared items is limited to {_MAX_SETS} cut sets")


def _minimised(sets: Iterable[frozenset[int]]) -> Sets:
    """The sets that hold no other one."""
    kept: list[frozenset[int]] = []
    for candidate in sorted(set(sets), key=len):
        if not any(other <= candidate for other in kept):
            kept.append(candidate)
            if len(kept) > _MAX_SETS:
                raise _too_many()
    return frozenset(kept)


def _summed(sets: Sets, states: Sequence[State]) -> State:
    """The rare-event sum over the cut sets."""

    def weight(members: Iterable[int]) -> Real:
        return mp.fprod(states[leaf].down for leaf in members)

    rate = mp.fsum(states[last].rate * weight(one - {last}) for one in sets for last in one)
    return State(mp.one, mp.fsum(map(weight, sets)), rate)


def _conditioned(sets: Sets) -> StateFunction:
    """The exact state of a tree with shared leaves, by conditioning on one leaf at a time."""

    @cache
    def split(family: Sets) -> tuple[int, Sets, Sets]:
        """A leaf, and the cut sets that are left if it has failed and if it is sound."""
        pivot = min(min(one) for one in family)
        failed = _minimised(one - {pivot} for one in family)
        return pivot, failed, frozenset(one for one in family if pivot not in one)

    def conditioned(states: Sequence[State]) -> State:
        @cache
        def state(family: Sets) -> State:
            if not family:
                return State(mp.one, mp.zero, mp.zero)
            if frozenset() in family:
                return State(mp.zero, mp.one, mp.zero)
            pivot, if_failed, if_sound = split(family)
            leaf, failed, sound = states[pivot], state(if_failed), state(if_sound)
            # Of the two equal differences, the one between small numbers keeps its digits.
            decides = failed.down - sound.down if failed.down < sound.up else sound.up - failed.up
            return State(
                leaf.down * failed.up + leaf.up * sound.up,
                leaf.down * failed.down + leaf.up * sound.down,
                leaf.down * failed.rate + leaf.up * sound.rate + leaf.rate * decides,
            )

        return state(sets)

    return conditioned


def stopping_rate(
    tree: Tree, numbers: dict[NumericEvent, int], cut_sets: bool
) -> Callable[[Sequence[State]], Real]:
    """The frequency of the entries at which detected failures defeat the tree by themselves.

    In each leaf's state, `down` and `rate` count only the modes that stop the plant.
    """
    if shares_leaves(tree):
        sets = _minimal_sets(tree, numbers)
        if cut_sets:
            return lambda states: _summed(sets, states).rate
        return partial(_stopping_rate_of_sets, sets)

    def state(states: Sequence[State], node: Tree) -> State:
        if isinstance(node, NumericEvent):
            return states[numbers[node]]
        members = Counter(state(states, member) for member in node.members)
        if cut_sets:
            return _voted(members.items(), node.order, cut_sets=True)

        def vote(view: Callable[[State], State]) -> State:
            return _voted([(view(one), n) for one, n in members.items()], node.order, False)

        # A member may also be down by another mode, so each of the three has a vote of its own.
        return State(
            vote(lambda one: State(one.up, 1 - one.up, mp.zero)).up,
            vote(lambda one: State(1 - one.down, one.down, mp.zero)).down,
            vote(lambda one: one).rate,
        )

    return lambda states: state(states, tree).rate


@lru_cache(maxsize=100_000)
def _given(sets: Sets, leaf: int, failed: bool) -> Sets:
    """The cut sets that are left once a leaf is known to have failed, or to be sound."""
    if failed:
        return _minimised(one - {leaf} for one in sets)
    return frozenset(one for one in sets if leaf not in one)


def _stopping_rate_of_sets(sets: Sets, states: Sequence[State]) -> Real:
    """The exact `stopping_rate` of a tree with shared leaves, from its cut sets."""

    @cache
    def chance(failed: Sets, stopped: Sets) -> Real:
        """The probability that no set of `failed` is down, while one of `stopped` stops it."""
        if frozenset() in failed or not stopped:
            return mp.zero
        pivot = min((leaf for one in failed | stopped for leaf in one), default=None)
        if pivot is None:
            return mp.one

        def given(down: bool, stops: bool) -> Real:
            return chance(_given(failed, pivot, down), _given(stopped, pivot, stops))

        leaf = states[pivot]
        return mp.fsum(
            [
                leaf.up * given(down=False, stops=False),
                (1 - leaf.up - leaf.down) * given(down=True, stops=False),
                leaf.down * given(down=True, stops=True),
            ]
        )

    return mp.fsum(
        state.rate * chance(_given(sets, leaf, False), _given(sets, leaf, True))
        for leaf, state in enumerate(states)
        if state.rate
    )
