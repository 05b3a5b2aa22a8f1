"""The sweeps over a large decision diagram in NumPy, with all the nodes of a variable at once.

They give what sweeps.py does, for numbers alone, and subtract nothing either. The arrays have a row
for each variable or node, and a column for each set of values.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symsil.algebra.boolean.bdd import FALSE, TRUE, Diagram, too_many_for_a_frequency
from symsil.quantities.size_limits import MAX_DECIDING_PAIRS
from symsil.quantities.units import Array

Rows = NDArray[np.int64]

_CELLS = 8_000_000
"""The most numbers in one table. More columns than fit are taken in several parts."""


class Chances(NamedTuple):
    """A function's probabilities, with a column for each set of values."""

    up: Array
    down: Array
    slopes: Array
    """For each variable, the derivative of `down` by its own; no rows unless they are asked for."""


class _Layer(NamedTuple):
    """The rows that ask for one variable, and the rows that each leads to."""

    variable: int
    rows: slice
    high: Rows
    low: Rows


class _Pairs(NamedTuple):
    """A diagram of where one node holds and another does not, in layers. See `Layers._pairs`."""

    layers: list[_Layer]
    size: int
    deciding: Rows
    """For each node, the row of the pair of its two branches."""


class Layers:
    """One function of a diagram, with its nodes in rows: FALSE, TRUE, and the last variable first.

    With `cut_sets`, it is the sum over the function's minimal cut sets.
    """

    def __init__(self, diagram: Diagram, root: int, cut_sets: bool) -> None:
        self.cut_sets, self.variables = cut_sets, diagram.variables
        if cut_sets:
            root = diagram.minimal_sets(root)
        nodes = np.array([FALSE, TRUE, *diagram.under(root)])
        variable_of = np.minimum(diagram.variable_of, diagram.variables)
        nodes = nodes[np.argsort(-variable_of[nodes], kind="stable")]
        row_of = np.zeros(variable_of.size, dtype=np.int64)
        row_of[nodes] = np.arange(nodes.size)
        self.size, self.root = nodes.size, int(row_of[root])
        self.variable_of: Rows = variable_of[nodes]
        self.high_of: Rows = row_of[np.array(diagram.high_of)[nodes]]
        self.low_of: Rows = row_of[np.array(diagram.low_of)[nodes]]
        self.layers = [
            _Layer(variable, rows, self.high_of[rows], self.low_of[rows])
            for variable, rows in _runs(self.variable_of)
            if variable < self.variables
        ]

    def chances(self, ups: Array, downs: Array, with_slopes: bool) -> Chances:
        """The function's probabilities from those of its variables."""
        rows = self._pairs.size if with_slopes and not self.cut_sets else self.size
        width = max(1, _CELLS // rows)
        parts = [
            self._chances(
                ups[:, first : first + width], downs[:, first : first + width], with_slopes
            )
            for first in range(0, downs.shape[1], width)
        ]
        return Chances(*(np.concatenate(one, axis=-1) for one in zip(*parts, strict=True)))

    def _chances(self, ups: Array, downs: Array, with_slopes: bool) -> Chances:
        """The same for so few columns that their tables fit."""
        columns = downs.shape[1]
        down = _swept(self.layers, self.size, np.array([[0.0], [1.0]]), ups, downs)
        up = np.ones((self.size, 1))
        if not self.cut_sets:
            up = _swept(self.layers, self.size, np.array([[1.0], [0.0]]), ups, downs)
        slopes = np.zeros((self.variables if with_slopes else 0, columns))
        if with_slopes:
            if self.cut_sets:
                deciding = down[self.high_of]
            else:
                pairs = self._pairs
                table = _swept(pairs.layers, pairs.size, np.concatenate([down, up]), ups, downs)
                deciding = table[pairs.deciding]
            weighed = self._reached(ups, downs) * deciding
            for layer in self.layers:
                slopes[layer.variable] = weighed[layer.rows].sum(axis=0)
        # A copy, so that the whole table need not be kept.
        return Chances(up[self.root] * np.ones(columns), down[self.root].copy(), slopes)

    def _reached(self, ups: Array, downs: Array) -> Array:
        """The probability that the path from the root passes through each node."""
        reached = np.zeros((self.size, downs.shape[1]))
        reached[self.root] = 1
        for layer in reversed(self.layers):
            here = reached[layer.rows]
            for targets, chance in (layer.high, downs), (layer.low, ups):
                order = np.argsort(targets, kind="stable")
                distinct, starts = np.unique(targets[order], return_index=True)
                reached[distinct] += np.add.reduceat(here[order], starts) * chance[layer.variable]
        return reached

    @cached_property
    def _pairs(self) -> _Pairs:
        """Find where each node's variable decides: its high branch holds, and its low one not.

        The difference of the two probabilities would cancel. So the two branches are followed down
        together, as a pair (one, other) that is written as one·size + other. The pairs' table
        starts with each node's probability of being down, and then with that of being up.
        """
        size = self.size
        first_pairs = self.high_of * size + self.low_of
        waiting: dict[int, list[Rows]] = {}
        found: list[tuple[int, Rows, Rows, Rows]] = []
        count = 0
        self._queue(first_pairs, waiting)
        while waiting:
            variable = min(waiting)
            pairs = np.unique(np.concatenate(waiting.pop(variable)))
            count += pairs.size
            if count > MAX_DECIDING_PAIRS:
                raise too_many_for_a_frequency()
            one, other = np.divmod(pairs, size)
            high, low = (
                np.where(self.variable_of[one] == variable, branch[one], one) * size
                + np.where(self.variable_of[other] == variable, branch[other], other)
                for branch in (self.high_of, self.low_of)
            )
            self._queue(np.concatenate([high, low]), waiting)
            found.append((variable, pairs, high, low))

        found.reverse()
        all_pairs = np.concatenate([np.zeros(0, np.int64), *(pairs for _, pairs, _, _ in found)])
        order = np.argsort(all_pairs)
        ascending = all_pairs[order]

        def rows_of(pairs: Rows) -> Rows:
            one, other = np.divmod(pairs, size)
            rows = np.where(one == other, FALSE, np.where(other == FALSE, one, size + other))
            is_open = _is_open(one, other)
            rows[is_open] = 2 * size + order[np.searchsorted(ascending, pairs[is_open])]
            return rows

        layers, end = [], 2 * size
        for variable, pairs, high, low in found:
            rows = slice(end, end + pairs.size)
            layers.append(_Layer(variable, rows, rows_of(high), rows_of(low)))
            end = rows.stop
        return _Pairs(layers, end, rows_of(first_pairs))

    def _queue(self, pairs: Rows, waiting: dict[int, list[Rows]]) -> None:
        """Put each pair that needs a row of its own with the others of its first variable."""
        pairs = pairs[_is_open(*np.divmod(pairs, self.size))]
        one, other = np.divmod(pairs, self.size)
        firsts = np.minimum(self.variable_of[one], self.variable_of[other])
        order = np.argsort(firsts, kind="stable")
        for variable, run in _runs(firsts[order]):
            waiting.setdefault(variable, []).append(pairs[order[run]])


def _is_open(one: Rows, other: Rows) -> NDArray[np.bool_]:
    """Whether a pair's probability is neither 0 nor that of a single node.

    No failure mends the function, so `one` holds wherever `other` does.
    """
    is_open: NDArray[np.bool_] = (one != other) & (one != TRUE) & (other != FALSE)
    return is_open


def _runs(values: Rows) -> Iterator[tuple[int, slice]]:
    """Each value, with the stretch of the sorted values that it fills."""
    starts = np.flatnonzero(np.diff(values, prepend=-1)).tolist()
    for start, stop in zip(starts, [*starts[1:], values.size], strict=False):
        yield int(values[start]), slice(start, stop)


def _swept(layers: Sequence[_Layer], size: int, ends: Array, ups: Array, downs: Array) -> Array:
    """A table in which each row is the mean of its two branches, from the first rows at `ends`."""
    table = np.empty((size, downs.shape[1]))
    table[: len(ends)] = ends
    for variable, rows, high, low in layers:
        table[rows] = downs[variable] * table[high] + ups[variable] * table[low]
    return table
