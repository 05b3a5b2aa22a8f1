"""A large decision diagram as one step of a program, which sweeps it when the program runs.

Writing each node as an expression would take far longer than computing with it.
"""

import math
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np

from symsil.algebra.boolean.layers import Chances, Layers
from symsil.algebra.boolean.modules import Sweep
from symsil.algebra.boolean.ordering import SharedLogic
from symsil.algebra.boolean.shutdown import Split
from symsil.algebra.boolean.sweeps import state_of, state_with_stops
from symsil.algebra.boolean.votes import State, unnamed
from symsil.algebra.program_builder import ProgramBuilder
from symsil.quantities.size_limits import MAX_DIAGRAM_PAIRS
from symsil.quantities.units import Array

_CELLS = 30_000_000
"""The most numbers that a sweep node by node may keep for each of its tables."""


def sweep_for(builder: ProgramBuilder) -> Sweep | None:
    """What sweeps the large diagrams of this program; None if it must spell out every node."""
    return None if builder.is_portable else partial(_state_by_routine, builder)


def _state_by_routine(
    builder: ProgramBuilder, logic: SharedLogic, states: Sequence[State], cut_sets: bool
) -> State:
    """Add the step that sweeps a diagram, and return the state in terms of its results."""
    ups, downs, rates = zip(*states, strict=True)
    if isinstance(downs[0], Split):
        splits = [Split.of(value) for value in (*downs, *rates)]
        parts = [part for one in splits for part in (one.detected, one.hidden)]
        up, *found = builder.call(_SweepWithStops(logic, cut_sets), [*ups, *parts], results=5)
        return State(1 if cut_sets else up, Split(*found[:2]), Split(*found[2:]))
    has_rates = any(rate != 0 for rate in rates)
    arguments = [*ups, *downs, *(rates if has_rates else ())]
    up, down, rate = builder.call(_Sweep(_layers(logic, cut_sets)), arguments, results=3)
    return State(1 if cut_sets else up, down, rate if has_rates else 0)


@lru_cache(maxsize=8)
def _layers(logic: SharedLogic, cut_sets: bool) -> Layers:
    return Layers(logic.diagram, logic.root, cut_sets)


def _as_table(values: Sequence[Any]) -> tuple[Array, tuple[int, ...]]:
    """Some numbers or arrays as the rows of one table, and the shape that they broadcast to."""
    shape = np.broadcast_shapes(*set(map(np.shape, values)))
    table = np.empty((len(values), *shape))
    for row, value in enumerate(values):
        table[row] = value
    return table.reshape(len(values), math.prod(shape)), shape


class _Sweep:
    """Takes each variable's up, then each one's down, and then any rates. It gives those three."""

    def __init__(self, layers: Layers) -> None:
        self.layers = layers
        self._latest: tuple[Array, Chances] | None = None

    def __call__(self, *values: Any) -> list[Any]:
        count = self.layers.variables
        table, shape = _as_table(values[: 2 * count])
        rates = values[2 * count :]
        # Importances ask for many sets of rates with the same probabilities, call after call.
        distinct, which = np.unique(table, axis=1, return_inverse=True)
        latest = self._latest
        if latest is None or not np.array_equal(latest[0], distinct):
            latest = distinct, self.layers.chances(distinct[:count], distinct[count:], bool(rates))
            self._latest = latest
        up, down, slopes = (one[..., which.reshape(shape)] for one in latest[1])
        # Rounding must not lift a probability above 1.
        down = down if self.layers.cut_sets else np.minimum(down, 1)
        return [up, down, sum(rate * slope for rate, slope in zip(rates, slopes, strict=True))]


class _SweepWithStops:
    """The same, where each down and each rate comes as its detected and its hidden part."""

    def __init__(self, logic: SharedLogic, cut_sets: bool) -> None:
        self.logic, self.cut_sets = logic, cut_sets

    def __call__(self, *values: Any) -> list[Any]:
        table, shape = _as_table(values)
        size = self.logic.size
        width = max(1, _CELLS // (size if self.cut_sets else min(20 * size, MAX_DIAGRAM_PAIRS)))
        results = np.empty((5, table.shape[1]))
        for first in range(0, table.shape[1], width):
            up, down, rate = self._state(table[:, first : first + width])
            down, rate = Split.of(down), Split.of(rate)
            for row, value in enumerate(
                (up, down.detected, down.hidden, rate.detected, rate.hidden)
            ):
                results[row, first : first + width] = value
        return list(results.reshape(5, *shape))

    def _state(self, table: Array) -> State:
        """The state for some columns of the arguments."""
        diagram, root, count = self.logic.diagram, self.logic.root, len(self.logic.variables)
        splits = list(map(Split, table[count::2], table[count + 1 :: 2]))
        ups = [1] * count if self.cut_sets else table[:count]
        states = list(map(State, ups, splits[:count], splits[count:]))
        if self.cut_sets:
            return state_of(diagram, root, states, True, unnamed)
        return state_with_stops(diagram, root, states, unnamed)
