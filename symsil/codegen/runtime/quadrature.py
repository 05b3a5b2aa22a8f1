"""Means over time, by numerical integration."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from symsil.codegen.runtime.pieces import Clock, Pieces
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
    calendars, which = distinct_calendars(ratios)
    arrays = [which, unit, decay, *values]
    shape = np.broadcast_shapes(*set(map(np.shape, arrays)))
    which, unit, decay, *values = (np.broadcast_to(array, shape).ravel() for array in arrays)
    order = np.argsort(which, kind="stable")
    bounds = np.searchsorted(which[order], np.arange(len(calendars) + 1))
    means = np.zeros((results, unit.size))
    for number, calendar in enumerate(calendars):
        members = order[bounds[number] : bounds[number + 1]]
        cut = Pieces(clocks(*calendar))
        widths, ages = cut.widths, cut.ages
        if first_piece_only:
            widths, ages = widths[:1], ages[:, :1]
        folds = decay[members] * unit[members] * widths.max()
        for alike, (points, weights) in rules_for(members, folds, degree):
            pieces_at_once = min(widths.size, max(1, cells // points.size))
            rows_at_once = max(1, cells // (points.size * pieces_at_once))
            for first in range(0, widths.size, pieces_at_once):
                some = slice(first, first + pieces_at_once)
                at = (ages[:, some, None] + widths[some, None] * points).reshape(len(ages), -1, 1)
                shares = (widths[some, None] * weights).ravel() / widths.sum()
                for rows in row_batches(alike, rows_at_once):
                    hours = at * unit[rows]
                    integrands = at_instant(*hours, *(value[rows] for value in values))
                    for mean, integrand in zip(means, integrands, strict=True):
                        if np.shape(integrand) != hours.shape[1:]:
                            integrand = np.broadcast_to(integrand, hours.shape[1:])
                        mean[rows] += shares @ integrand
    # Rounding must not lift a probability that is 1 throughout above 1.
    means[(means > 1) & (means < 1 + 1e-13)] = 1
    return means.reshape(results, *shape)


def distinct_calendars(ratios: Sequence[Any]) -> tuple[Any, Any]:
    """The distinct rows of ratios, and the number of the row that each set of values has."""
    if not ratios:
        return [()], 0
    columns = np.broadcast_arrays(*ratios)
    table = np.stack([column.ravel() for column in columns], axis=1)
    calendars, which = np.unique(table, axis=0, return_inverse=True)
    return calendars, which.reshape(columns[0].shape)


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


def row_batches(rows: Any, size: int) -> Iterator[Any]:
    """Sorted row numbers, `size` at a time; as slices, which need no copy, if they have no gaps."""
    start, stop = int(rows[0]), int(rows[-1]) + 1
    for first in range(0, rows.size, size):
        if stop - start == rows.size:
            yield slice(start + first, min(start + first + size, stop))
        else:
            yield rows[first : first + size]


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
