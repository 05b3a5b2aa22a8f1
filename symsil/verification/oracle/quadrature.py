"""Where to sample a tree's state to integrate it: the pieces between tests, and their nodes."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from mpmath.calculus.quadrature import GaussLegendre

from symsil.verification.oracle.gates import NumericEvent, Tree, leaves
from symsil.verification.oracle.plant import ZERO, Real, mp, real


class Node(NamedTuple):
    """A node of a quadrature rule."""

    time: Real
    weight: Real


def edges(tree: Tree, period: Fraction) -> list[Fraction]:
    """One period's instants at which an exposure drops: where the repair after a reveal ends."""
    kinds = {(mode.reveals, mode.repair) for leaf in leaves(tree) for mode in leaf.modes}
    found = sorted(
        {(date + repair) % period for dates, repair in kinds for date in dates} or {ZERO}
    )
    return [*found, found[0] + period]


@cache
def _rule(degree: int) -> list[Node]:
    """3·2^(degree-1) Gauss-Legendre nodes and weights on [0, 1]."""
    return [Node((x + 1) / 2, w / 2) for x, w in GaussLegendre(mp).calc_nodes(degree, mp.prec)]


def nodes(length: Real, decay: Real, power: int) -> Iterator[Node]:
    """Nodes on [0, length], enough for 20 digits of t^power·exp(-decay·t) or anything slower."""
    folds = decay * length
    wanted = power // 2 + _nodes_for_decay(folds)
    rule = _rule(next(degree for degree in range(1, 12) if 3 * 2 ** (degree - 1) >= wanted))
    # A fast decay takes a short first step, and then steps that double.
    start, end = mp.zero, length if folds <= 12 else 12 / decay
    while start < length:
        yield from (Node(start + (end - start) * x, (end - start) * w) for x, w in rule)
        start, end = end, min(length, 2 * end)


def _nodes_for_decay(folds: Real) -> int:
    """How many nodes an exponential adds that falls by the factor exp(-folds)."""
    if not folds:
        return 1
    if folds < 1e-3:
        return 4
    return 9 if folds < 1 else 20


def degree(tree: Tree) -> int:
    """A bound on the number of members of a minimal cut set."""
    if isinstance(tree, NumericEvent):
        return 1
    return sum(sorted(map(degree, tree.members), reverse=True)[: tree.order])


def hidden_rate(all_leaves: Iterable[NumericEvent]) -> Real:
    """The total rate of hidden failures, which bounds how fast any probability decays."""
    return real(sum((m.rate for leaf in set(all_leaves) for m in leaf.modes if m.reveals), ZERO))
