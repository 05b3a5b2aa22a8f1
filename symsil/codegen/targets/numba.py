"""A routine compiled by numba, in place of the generated module's loop over blocks."""

import ast
import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np

from symsil.codegen.function import Function
from symsil.codegen.scalar_source import scalar_functions
from symsil.errors import optional
from symsil.quantities.size_limits import MAX_TESTS

_LEAST_SHARE = 200_000
_LOOP = """
def _loop(_results, {names}):
    _refused = 0
    for _i in range(_results.size):
        _one = _value({items})
        _results[_i] = _one
        _refused += _one != _one
    return _refused
"""


@cache
def _item() -> Callable[..., Any]:
    """An array's element, or a single value itself; numba picks by the type as it compiles."""

    def item(values: Any, index: int) -> Any:
        return values if isinstance(values, float) else values[index]

    numba = optional("numba", "fast", "the backend numba")
    numba.extending.overload(item)(
        lambda values, index: (
            (lambda values, index: values[index])
            if isinstance(values, numba.types.Array)
            else (lambda values, index: values)
        )
    )
    return item


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since a fork leaves the threads behind."""
    return ThreadPoolExecutor(os.cpu_count())


def _shared_out(loop: Callable[..., int], results: Any, values: list[Any]) -> int:
    """One core cannot read large arrays as fast as it computes, so several take a part each."""
    cores = min(
        optional("numba", "fast", "the backend numba").config.NUMBA_NUM_THREADS,
        results.size // _LEAST_SHARE,
    )
    if cores < 2:
        return loop(results, *values)
    parts = [
        slice(results.size * n // cores, results.size * (n + 1) // cores) for n in range(cores)
    ]

    def run(part: slice) -> int:
        return loop(results[part], *(v if isinstance(v, float) else v[part] for v in values))

    others = _pool(os.getpid()).map(run, parts[1:])
    return run(parts[0]) + sum(others)


def native_blocks(routine: Function, fallback: Callable[..., Any]) -> Callable[..., Any]:
    """`fallback` takes what the native code refuses, and names the cause."""
    jit = optional("numba", "fast", "the backend numba").njit(error_model="numpy", nogil=True)
    names = [f"_a{number}" for number in range(len(routine.arguments))]
    loop = _LOOP.format(
        names=", ".join(names), items=", ".join(f"_item({name}, _i)" for name in names)
    )
    space: dict[str, Any] = {"math": math, "np": np, "Array": np.ndarray, "_MAX_TESTS": MAX_TESTS}
    space |= {"_item": _item(), "_refuse": jit(lambda complaint: math.nan)}
    functions = [*scalar_functions(routine), *ast.parse(loop).body]
    # The source is our own, with checked identifiers and numbers; any other text is quoted.
    exec(compile(ast.Module(functions, []), f"<symsil {routine.name}>", "exec"), space)
    for node in functions:
        assert isinstance(node, ast.FunctionDef)
        space[node.name] = jit(space[node.name])

    def in_blocks(kernel: object, arguments: Sequence[tuple[Any, ...]], *others: object) -> Any:
        values = [argument[1] for argument in arguments]
        results = np.empty(np.broadcast_shapes(*set(map(np.shape, values))))
        flat = [
            v + 0.0
            if isinstance(v, float)
            else v.ravel()
            if v.shape == results.shape
            else np.broadcast_to(v, results.shape).flatten()
            for v in values
        ]
        if not results.size or _shared_out(space["_loop"], results.reshape(-1), flat):
            return fallback(kernel, arguments, *others)
        return results if results.ndim else float(results)

    return in_blocks
