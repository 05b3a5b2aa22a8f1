"""A function compiled by numba, which takes the place of the NumPy runtime's loop over blocks."""

import ast
import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from typing import Any

import numpy as np

from symsil.codegen.function import Function
from symsil.codegen.runtime.blocks import in_blocks
from symsil.codegen.runtime.checks import Input
from symsil.codegen.scalar_source import ScalarSource, runtime_for
from symsil.errors import optional
from symsil.quantities.size_limits import MAX_TESTS
from symsil.quantities.units import Array

_LOOP = """
def _loop(_results, {names}):
    _refused = 0
    for _i in range(_results.size):
        _one = _value({items})
        _results[_i] = _one
        _refused += _one != _one
    return _refused
"""


def native_blocks(function: Function) -> Callable[..., Any]:
    """A stand-in for `in_blocks` that runs native code.

    Input that the native code refuses goes on to `in_blocks`, which names the cause.
    """
    source = ScalarSource(function)
    loop = _compiled_loop(function, source)

    def in_native_code(
        formula: Callable[..., Any], inputs: Sequence[Input], undefined: str, **options: Any
    ) -> float | Array:
        results = np.empty(np.broadcast_shapes(*{np.shape(one.value) for one in inputs}))
        values = [_flat(one.value, results.shape) for one in inputs]
        cores = min(_numba().config.NUMBA_NUM_THREADS, results.size // source.points_per_thread)
        if results.size == 0 or _shared_out(loop, results.reshape(-1), values, cores) > 0:
            return in_blocks(formula, inputs, undefined, **options)
        return results if results.ndim else float(results)

    return in_native_code


def _numba() -> Any:
    return optional("numba", "fast", "the backend numba")


def _compiled_loop(function: Function, source: ScalarSource) -> Callable[..., int]:
    """loop(results, *values), which fills in the results and counts the points that it refuses."""
    jit = partial(_numba().njit, error_model="numpy", nogil=True)
    names = [f"_a{number}" for number in range(len(function.arguments))]
    items = [f"_item({name}, _i)" for name in names]
    [loop] = ast.parse(_LOOP.format(names=", ".join(names), items=", ".join(items))).body
    assert isinstance(loop, ast.FunctionDef)
    formula = source.formula()
    definitions = [*runtime_for([formula]), formula, source.in_range(), source.value(), loop]
    namespace: dict[str, Any] = {"math": math, "np": np, "Array": Array, "_MAX_TESTS": MAX_TESTS}
    namespace |= {"_item": _item(), "_refuse": jit(lambda complaint: math.nan)}
    namespace |= {name: np.array(table.numbers) for name, table in source.tables.items()}
    # The source is our own, with checked identifiers and numbers; any other text is quoted.
    exec(compile(ast.Module([*definitions], []), f"<symsil {function.name}>", "exec"), namespace)
    for definition in definitions:
        # Fused products halve the time of the series. Elsewhere, equal products must cancel.
        fusing = {"contract"} if definition.name == "_exp_series" else False
        namespace[definition.name] = jit(namespace[definition.name], fastmath=fusing)
    compiled: Callable[..., int] = namespace["_loop"]
    return compiled


@cache
def _item() -> Callable[..., Any]:
    """item(values, index), which gives an array's element, or a single value itself."""
    numba = _numba()

    def item(values: Any, index: int) -> Any:
        return values if isinstance(values, float) else values[index]

    def item_for_types(values, index):  # type: ignore[no-untyped-def]
        """numba picks by the type as it compiles, and needs the same bare signature."""
        if isinstance(values, numba.types.Array):
            return lambda values, index: values[index]
        return lambda values, index: values

    numba.extending.overload(item)(item_for_types)
    return item


def _flat(value: float | Array, shape: tuple[int, ...]) -> float | Array:
    """A single value, or one for each point in a row."""
    if isinstance(value, float):
        # Adding 0 turns -0.0 into 0.0, whose inverse has the right sign.
        return value + 0.0
    if value.shape == shape:
        return value.ravel()
    return np.broadcast_to(value, shape).flatten()


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """The threads of one process. Each has its own, since a fork leaves the threads behind."""
    return ThreadPoolExecutor(os.cpu_count())


def _shared_out(
    loop: Callable[..., int], results: Array, values: list[float | Array], cores: int
) -> int:
    """Run the loop on this many threads, and count the points that it refuses."""
    if cores < 2:
        return loop(results, *values)
    first, *others = (
        slice(results.size * n // cores, results.size * (n + 1) // cores) for n in range(cores)
    )

    def run(share: slice) -> int:
        own_values = (one if isinstance(one, float) else one[share] for one in values)
        return loop(results[share], *own_values)

    refused_by_others = _pool(os.getpid()).map(run, others)
    return run(first) + sum(refused_by_others)
