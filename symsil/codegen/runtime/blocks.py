"""Evaluating a formula over arrays one block at a time, so that memory stays bounded."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from symsil.codegen.runtime.checks import Input, require
from symsil.quantities.units import Array


def in_blocks(
    formula: Callable[..., Any],
    inputs: Sequence[Input],
    undefined: str,
    block_size: int,
    planner: Callable[..., Any] | None = None,
) -> float | Array:
    """Check the inputs and evaluate the formula, a block at a time while it is in the cache.

    `undefined` is the complaint if a result is not a number. A `planner` prepares a faster way
    to evaluate one block, which pays where there are several.
    """
    shape = np.broadcast_shapes(*{np.shape(one.value) for one in inputs})
    values: list[Any] = []
    arrays = {}
    for place, one in enumerate(inputs):
        if isinstance(one.value, float):
            if not one.lowest <= one.value <= one.highest:
                one.checked(np.array([one.value]))
            values.append(np.float64(one.value + 0.0))
        else:
            is_full = one.value.shape == shape
            arrays[place] = one.value if is_full else np.broadcast_to(one.value, shape)
            values.append(None)
    result = np.empty(shape)
    if result.size == 0:
        return result
    with np.errstate(all="ignore"):
        if not shape:
            result[...] = formula(*values)
            require(result == result, undefined)
            return float(result)
        plan = None
        if planner and result.size > block_size:
            plan = planner(formula, values, block_size)
        elif result.size > 10_000:
            keep_freed_memory()
        for index in block_indices(shape, block_size):
            for place, array in arrays.items():
                values[place] = inputs[place].checked(array[index])
            out = result[index]
            if plan:
                plan.run(values, out)
            else:
                out[...] = formula(*values)
            # NaN counts as the largest.
            require(out.item(out.argmax()) >= -np.inf, undefined)
    return result


def keep_freed_memory() -> None:
    """Have the allocator keep a formula's intermediate arrays for the next block.

    The GNU C library hands freed memory back to the system, and to get it again costs as much as
    the arithmetic. It keeps up to twice the largest array that has been freed. This one is never
    written to, so it takes no real memory.
    """
    np.empty(1_000_000)


def block_indices(shape: tuple[int, ...], size: int) -> Iterator[tuple[Any, ...]]:
    """Indices that cut an array of this shape into blocks of at most this size."""
    axis = len(shape) - 1
    row_size = 1
    while axis and row_size * shape[axis] <= size:
        row_size *= shape[axis]
        axis -= 1
    rows = size // row_size
    for leading in np.ndindex(*shape[:axis]):
        for start in range(0, shape[axis], rows):
            yield (*leading, slice(start, start + rows))
