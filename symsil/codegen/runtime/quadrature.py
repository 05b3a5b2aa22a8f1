"""Means over time, by numerical integration."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from symsil.codegen.runtime.pieces import Clock, Pieces, common_periods, pieces_of, tests_within
from symsil.quantities.units import Array

KNOWN_RULES: dict[tuple[int, int], tuple[Array, Array]] = {}


def time_average(
    at_instant: Callable[..., Sequence[Any]],
    *,
    values: Sequence[Any],
    unit: Any,
    ratios: Sequence[Any],
    clocks: Callable[..., Sequence[Clock]],
    first_piece_only: bool,
    decay: Any,
    degree: int,
    results: int,
    cells: int,
) -> Array:
    """The means over the test calendar of the `results` that at_instant(*ages, *values) gives.

    The integrands are smooth between two tests, so Gauss-Legendre nodes on each such piece give
    the means to rounding. clocks(*ratios) is the calendar, in multiples of `unit` hours. With
    `first_piece_only`, every piece is known to have the same mean. The integrands start out as
    polynomials of at most this `degree`, and no exponential in them falls faster than at the
    rate `decay`. No array passed to them has more than about `cells` elements.
    """
    shape = np.broadcast_shapes(*set(map(np.shape, [unit, decay, *values, *ratios])))
    unit, decay, *values = (spread(one, shape).ravel() for one in [unit, decay, *values])
    means = np.zeros((results, unit.size))
    table = np.empty((len(ratios), unit.size))
    for line, ratio in zip(table, ratios, strict=True):
        line[:] = spread(ratio, shape).ravel()
    shared, others = rows_by_calendar(table, fewest=1 if first_piece_only else 32)
    for members in shared:
        widths, ages = widths_and_ages(clocks(*table[:, members[0]]), first_piece_only)
        folds = decay[as_slice(members)] * unit[as_slice(members)] * widths.max()
        for alike, (points, weights) in rules_for(members, folds, degree):
            pieces_at_once = max(1, cells // points.size)
            for first in range(0, widths.size, pieces_at_once):
                some = slice(first, first + pieces_at_once)
                at = (ages[:, some, None] + widths[some, None] * points).reshape(len(ages), -1)
                shares = (widths[some, None] * weights).ravel() / widths.sum()
                for start in range(0, alike.size, cells):
                    rows = as_slice(alike[start : start + cells])
                    own = [value[rows] for value in values]
                    sums = weighted_sums(at_instant, at, shares, unit[rows], own, cells)
                    for mean, total in zip(means, sums, strict=True):
                        mean[rows] += total
    # The other rows have a calendar each. Their pieces go side by side, as if each were a row.
    for members in batches_of_calendars(others, table, clocks):
        cut = Pieces(clocks(*table[:, members]), members.size)
        rows = members[cut.owners]
        folds = decay[rows] * unit[rows] * cut.widths
        of_pieces = piece_means(at_instant, cut, rows, [unit, *values], folds, degree, cells)
        for mean, parts in zip(means, of_pieces, strict=True):
            mean[members] = np.bincount(cut.owners, cut.widths * parts) / cut.totals
    # Rounding must not lift a probability that is 1 throughout above 1.
    means[(means > 1) & (means < 1 + 1e-13)] = 1
    return means.reshape(results, *shape)


def widths_and_ages(clocks: Sequence[Clock], first_piece_only: bool) -> tuple[Array, Array]:
    """The pieces that a mean needs, as `Pieces` has them. A lone periodic test needs no cutting."""
    tests, *others = (schedule for clock in clocks for schedule in clock.schedules)
    if not others and tests.every == tests.period:
        return np.array([tests.every]), np.zeros((1, 1))
    cut = pieces_of(clocks)
    return (cut.widths[:1], cut.ages[:, :1]) if first_piece_only else (cut.widths, cut.ages)


def piece_means(
    at_instant: Callable[..., Sequence[Any]],
    cut: Pieces,
    rows: Any,
    arrays: Sequence[Array],
    folds: Array,
    degree: int,
    cells: int,
) -> Array:
    """The mean of each integrand over each piece.

    `arrays` are the unit and the values, and `rows` says which of their rows each piece takes.
    """
    places, sums = [], []
    for alike, (points, weights) in rules_for(np.arange(rows.size), folds, degree):
        pieces_at_once = max(1, cells // points.size)
        for start in range(0, alike.size, pieces_at_once):
            places.append(alike[start : start + pieces_at_once])
            some = as_slice(places[-1])
            at = cut.ages[:, None, some] + points[:, None] * cut.widths[some]
            unit, *values = (array[rows[some]] for array in arrays)
            integrands = at_instant(*(at * unit), *values)
            sums.append([weights @ spread(one, at.shape[1:]) for one in integrands])
    means = np.empty((len(sums[0]), rows.size))
    means[:, np.concatenate(places)] = np.concatenate(sums, axis=1)
    return means


def weighted_sums(
    at_instant: Callable[..., Sequence[Any]],
    at: Array,
    shares: Array,
    unit: Array,
    values: Sequence[Array],
    cells: int,
) -> Any:
    """Add up each integrand over some nodes, which have these shares and the ages `at`."""
    nodes_at_once = cells // unit.size
    sums: Any = None
    for first in range(0, shares.size, nodes_at_once):
        if nodes_at_once == 1:
            # With many values one node fills the cache, and NumPy need not broadcast.
            hours = [age * unit for age in at[:, first].tolist()]
            parts = [shares.item(first) * one for one in at_instant(*hours, *values)]
        else:
            some = slice(first, first + nodes_at_once)
            grid = at[:, some, None] * unit
            integrands = at_instant(*grid, *values)
            parts = [shares[some] @ spread(one, grid.shape[1:]) for one in integrands]
        sums = parts if sums is None else list(map(np.add, sums, parts))
    return sums


def spread(value: Any, shape: tuple[int, ...]) -> Any:
    """The value as an array of this shape. Most have it already, and broadcasting takes time."""
    if isinstance(value, np.ndarray) and value.shape == shape:
        return value
    return np.broadcast_to(value, shape)


def rows_by_calendar(table: Array, fewest: int) -> tuple[list[Any], Any]:
    """The sorted rows of each calendar that at least `fewest` rows have, and all the other rows.

    `table` has a column of ratios for each row.
    """
    rows = np.arange(table.shape[1])
    if not rows.size:
        return [], rows
    if (table == table[:, :1]).all():
        return [rows], rows[:0]
    order = np.lexsort(table)
    firsts = np.flatnonzero(np.diff(table[:, order], prepend=np.nan).any(axis=0))
    sizes = np.diff(firsts, append=rows.size)
    is_shared = sizes >= fewest
    spans = zip(firsts[is_shared], sizes[is_shared], strict=True)
    return [order[first : first + size] for first, size in spans], order[~is_shared.repeat(sizes)]


def batches_of_calendars(
    rows: Any, table: Array, clocks: Callable[..., Sequence[Clock]]
) -> Iterator[Any]:
    """Some of these rows at a time, with about as many tests each, and few enough for the cache."""
    if not rows.size:
        return
    theirs = clocks(*table[:, rows])
    tests = tests_within(theirs, common_periods(theirs, rows.size))
    most_first = np.argsort(-tests)
    first = 0
    while first < rows.size:
        size = max(1, int(50_000 / tests[most_first[first]]))
        yield rows[most_first[first : first + size]]
        first += size


def rules_for(rows: Any, folds: Array, degree: int) -> Iterator[tuple[Any, tuple[Array, Array]]]:
    """Group rows by the rule that they need, where `folds` has the e-folds of each in one piece.

    Those below one e-fold stand apart, so that a few high rates do not slow all the low ones.
    """
    if (most := folds.max()) < 1:
        yield rows, panel_rule(0, nodes_needed(degree, most))
        return
    # Panels halve towards the start of a piece until the first spans at most four e-folds.
    halvings = np.ceil(np.log2(np.maximum(folds / 4, 1)))
    groups = np.where(folds < 1, -1, halvings)
    for group in np.unique(groups):
        alike = groups == group
        yield rows[alike], panel_rule(max(0, int(group)), nodes_needed(degree, folds[alike].max()))


def as_slice(rows: Any) -> Any:
    """Sorted row numbers as a slice, which selects with no copy, if they have no gaps."""
    start, stop = rows.item(0), rows.item(-1) + 1
    return slice(start, stop) if stop - start == rows.size else rows


def reach(degree: int, nodes: int) -> float:
    """The most e-folds, up to 1, for which a rule's first error term is at most 1e-14 of the mean.

    The integrand is a polynomial of this degree, times exponentials that fall by those e-folds.
    """
    order = 2 * nodes - degree
    inverse_error = (2 * nodes + 1) * math.comb(2 * nodes, nodes) ** 2 * math.factorial(order)
    return math.exp(min(0, (math.log(inverse_error) + math.log(1e-14 / (degree + 1))) / order))


def nodes_needed(degree: int, folds: float) -> int:
    """The fewest nodes that reach this many e-folds. The most take those of a whole panel."""
    least = degree // 2 + 1
    enough = (nodes for nodes in range(least, least + 10) if folds < reach(degree, nodes))
    return next(enough, least + 10)


def panel_rule(halvings: int, nodes: int) -> tuple[Array, Array]:
    """Gauss-Legendre points and weights on [0, 1], cut into panels at 1/2, 1/4 and so on."""
    if (halvings, nodes) not in KNOWN_RULES:
        points, weights = np.polynomial.legendre.leggauss(nodes)
        edges = np.concatenate([[0.0], 0.5 ** np.arange(halvings, -1, -1)])
        half_widths = np.diff(edges)[:, None] / 2
        KNOWN_RULES[halvings, nodes] = (
            (edges[:-1, None] + half_widths * (points + 1)).ravel(),
            (half_widths * weights).ravel(),
        )
    return KNOWN_RULES[halvings, nodes]


def unit_mean(at_instant: Callable[..., Sequence[Any]], values: Sequence[Any]) -> list[Any]:
    """The integral of at_instant(u, *values) over u from 0 to 1.

    It uses the tanh-sinh rule, which a power of u at 0 does not disturb.
    """
    steps = np.arange(-512, 513) / 128
    points = 1 / (1 + np.exp(-np.pi * np.sinh(steps)))
    weights = np.pi / 128 * np.cosh(steps) * points * points[::-1]
    total = 0.0
    for point, weight in zip(points, weights, strict=True):
        [integrand] = at_instant(point, *values)
        total = total + weight * integrand
    return [total]
