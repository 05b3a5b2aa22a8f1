"""Where to sample a tree's state to integrate it: the pieces between tests, and their nodes."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from symsil.verification.oracle.gates import Mode, NumericEvent, Tree
from symsil.verification.oracle.instants.arithmetic import DIGITS, Arithmetic, Numbers, digits
from symsil.verification.oracle.plant import ZERO

_MOST_FOLDS = 12
"""Over a piece's first step, no probability falls by more than the factor exp(-12)."""


class Piece(NamedTuple):
    """The time from one drop of an exposure to the next, in ticks."""

    start: int
    length: int
    exposures: tuple[int, ...]
    """For each calendar, the time since the last reveal whose repair has ended, at the start."""
    under_way: tuple[bool, ...] = ()
    """For each outage, whether it lasts through the piece."""


class Calendars:
    """The unlike calendars of some leaves, counted in ticks so that all times are whole numbers."""

    def __init__(self, events: Iterable[NumericEvent], period: Fraction) -> None:
        events = list(events)
        self.outages = list(dict.fromkeys(leaf.outage for leaf in events if leaf.outage))
        hidden = {mode for leaf in events for mode in leaf.modes if mode.reveals}
        # Modes on one calendar mostly hold the very same tuple of dates.
        dates = {id(mode.reveals): mode.reveals for mode in hidden}
        times = [period, *(mode.repair for mode in hidden)]
        times += [date for own in dates.values() for date in own]
        times += [time for one in self.outages for time in (*one.starts, one.duration)]
        self.per_hour = math.lcm(*{time.denominator for time in times})
        """The number of ticks in an hour."""
        self.period = self._ticks(period)
        ticks = {key: tuple(map(self._ticks, own)) for key, own in dates.items()}
        kinds = {mode: (ticks[id(mode.reveals)], self._ticks(mode.repair)) for mode in hidden}
        self._kinds = sorted(set(kinds.values()))
        places = {kind: place for place, kind in enumerate(self._kinds)}
        self.place: dict[Mode, int] = {mode: places[kind] for mode, kind in kinds.items()}
        """Where each hidden mode's exposure is among those of a piece."""

    def _ticks(self, hours: Fraction) -> int:
        return hours.numerator * (self.per_hour // hours.denominator)

    def hours(self, ticks: int) -> Fraction:
        return Fraction(ticks, self.per_hour)

    def _under_way(self, ticks: int) -> tuple[bool, ...]:
        return tuple(one.covers(self.hours(ticks), self.hours(self.period)) for one in self.outages)

    def pieces(self) -> list[Piece]:
        """One period, cut where the repair after a reveal ends, and where a test starts or ends."""
        drops = [
            sorted((date + repair) % self.period for date in dates) for dates, repair in self._kinds
        ]
        edges = {
            self._ticks(start + hours) % self.period
            for one in self.outages
            for start in one.starts
            for hours in (ZERO, one.duration)
        }
        starts = sorted(edges.union(*drops)) or [0]
        columns = []
        for own, (_, repair) in zip(drops, self._kinds, strict=True):
            # Before its first drop, the latest is the last one of the period before.
            latest = [own[-1] - self.period, *own]
            columns.append([time - latest[bisect_right(own, time)] + repair for time in starts])
        rows = zip(*columns, strict=True) if columns else [()] * len(starts)
        spans = pairwise([*starts, starts[0] + self.period])
        return [
            Piece(a, b - a, row, self._under_way(a))
            for (a, b), row in zip(spans, rows, strict=True)
        ]


class Rule(NamedTuple):
    """The nodes of a quadrature rule, and their weights."""

    times: Numbers
    weights: Numbers


def rule(length: Fraction, decay: Fraction, power: int, arithmetic: Arithmetic) -> Rule:
    """Gauss-Legendre nodes on [0, length], enough for t^power·exp(-decay·t) or anything slower."""
    unit = _unit_rule(_nodes_in_step(length, decay, power, arithmetic.tolerance))
    times, weights = arithmetic.array(unit.times), arithmetic.array(unit.weights)
    steps = [(arithmetic.number(a), arithmetic.number(b - a)) for a, b in _steps(length, decay)]
    return Rule(
        np.concatenate([times * width + start for start, width in steps]),
        np.concatenate([weights * width for _, width in steps]),
    )


def count_nodes(length: Fraction, decay: Fraction, power: int, arithmetic: Arithmetic) -> int:
    """How many nodes that rule has."""
    return len(_steps(length, decay)) * _nodes_in_step(length, decay, power, arithmetic.tolerance)


def _steps(length: Fraction, decay: Fraction) -> list[tuple[Fraction, Fraction]]:
    """The starts and ends of a piece's steps. A fast decay takes a short one, and then doubles."""
    ends = [ZERO, length if decay * length <= _MOST_FOLDS else _MOST_FOLDS / decay]
    while ends[-1] < length:
        ends.append(min(length, 2 * ends[-1]))
    return list(pairwise(ends))


def _nodes_in_step(length: Fraction, decay: Fraction, power: int, tolerance: float) -> int:
    folds = float(min(decay * length, Fraction(_MOST_FOLDS)))
    if not folds:
        return power // 2 + 1
    return _fewest_nodes(min(2.0 ** math.ceil(math.log2(folds)), _MOST_FOLDS), power, tolerance)


@cache
def _fewest_nodes(folds: float, power: int, tolerance: float) -> int:
    """The fewest nodes that integrate t^power·exp(-folds·t) over [0, 1] within the tolerance.

    With n nodes, the term t^p of its series errs by at most 2·C(p, 2n)/16^n.
    """

    def error(n: int) -> float:
        first = max(0, 2 * n - power)
        return sum(
            math.exp(m * math.log(folds) - math.lgamma(m + 1) - n * math.log(16))
            * (2 * (power + 1) * math.comb(power + m, 2 * n))
            for m in range(first, first + 40)
        )

    return next(n for n in count(power // 2 + 1) if error(n) <= tolerance)


@cache
def _unit_rule(n: int) -> Rule:
    """The n Gauss-Legendre nodes on [0, 1], as Decimals: NumPy's, refined by Newton's method."""
    with digits(DIGITS + 10):
        x = np.array([Decimal(repr(float(root))) for root in np.polynomial.legendre.leggauss(n)[0]])
        for _ in range(3):
            before, value = x * 0 + 1, x
            for k in range(2, n + 1):
                before, value = value, ((2 * k - 1) * x * value - (k - 1) * before) / k
            slope = n * (x * value - before) / (x * x - 1)
            x = x - value / slope
        return Rule((x + 1) / 2, 1 / ((1 - x * x) * slope * slope))


def degree(tree: Tree) -> int:
    """A bound on the number of members of a minimal cut set."""
    if isinstance(tree, NumericEvent):
        return 1
    return sum(sorted(map(degree, tree.members), reverse=True)[: tree.order])


def hidden_rate(all_leaves: Iterable[NumericEvent]) -> Fraction:
    """The total rate of hidden failures, which bounds how fast any probability decays."""
    return sum((m.rate for leaf in set(all_leaves) for m in leaf.modes if m.reveals), ZERO)
