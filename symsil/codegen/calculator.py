"""The generated Python, loaded and ready to call."""

import inspect
import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from symsil.codegen.function import Function, refuse_counts
from symsil.codegen.runtime.copying import NUMPY_RUNTIME
from symsil.codegen.statements import python_name
from symsil.codegen.targets.numba import native_blocks
from symsil.codegen.targets.numpy import python_definitions, python_source
from symsil.errors import SymsilError, SymsilWarning, quote
from symsil.quantities.names import OWN, identifiers, unknown_key
from symsil.quantities.parameters import CHOICES, PARAMETERS
from symsil.quantities.units import Array, Value, common_shape, read_value, unit_slip


def load(function: Function, backend: str = "numpy") -> Callable[..., Any]:
    """Generate a function's Python and run it. The result raises and warns as symsil does.

    A function as written is loaded from the whole module that a user would get, so that a check
    of it covers that very text. An optimised one calls symsil's own runtime.
    """
    namespace: dict[str, Any] = {}
    if function.is_as_written:
        source = python_source(function)
    else:
        source = python_definitions(function)
        namespace.update(NUMPY_RUNTIME.namespace, math=math, np=np, warnings=warnings)
        namespace.update(function.program.routines)
    # The source is our own, with checked identifiers and numbers; any other text is quoted.
    exec(compile(source, f"<symsil {function.name}>", "exec"), namespace)
    namespace.update(InputError=SymsilError, InputWarning=SymsilWarning)
    if backend == "numba":
        refuse_counts(function, "numba")
        namespace["_in_blocks"] = native_blocks(function)
    loaded: Callable[..., Any] = namespace[function.name]
    return loaded


def as_floats(values: Mapping[str, Value]) -> dict[str, Array]:
    """The values as arrays that broadcast together, under their names in Python."""
    common_shape(values)
    return {python_name(name): np.asarray(value, dtype=float) for name, value in values.items()}


class Calculator:
    """A formula as a Python function, which `lambdify` makes. It can be pickled.

    Call it with keywords only. `help(calculator)` lists them, with their units and defaults.

    Args:
        **values: The formula's parameters: numbers, arrays that broadcast together, or
            quantities such as "500 FIT". A bare time is in hours, and a bare rate is per hour.

    Returns:
        A float, or an array with the shape of all the values together.

    Raises:
        SymsilError: If a value is missing, unknown or out of range, or the formula has no value.

    Warns:
        SymsilWarning: If a value looks like a slip of the unit, or `beta` is left out.

    Example:
        >>> import symsil
        >>> calculator = symsil.lambdify(symsil.derive("1oo1", keep=["lambda_du", "tau"]))
        >>> calculator(lambda_du="500 FIT", tau=4000)
        0.001
    """

    def __init__(self, function: Function, backend: str = "numpy") -> None:
        self._function = function
        self._backend = backend
        self._run_if_usual = load(replace(function, usual_only=True), backend)
        names = [argument.name for argument in function.arguments]
        self._names = {python_name(name): name for name in names} | {name: name for name in names}
        # In the generated code, `lambda_` stands for a symbol `lambda`; here it may be its own.
        respelt = {python_name(name) for name in names if python_name(name) != name}
        self._is_ambiguous = not respelt.isdisjoint(names)
        self.__doc__ = self._run_if_usual.__doc__
        self.__signature__ = inspect.signature(self._run_if_usual)

    def __call__(self, /, *positional: object, **given: object) -> float | Array:
        if positional:
            raise SymsilError("a calculator takes keywords only: name each value")
        if not self._is_ambiguous:
            try:
                usual: float | Array = self._run_if_usual(**given)
                return usual
            except (TypeError, ValueError):
                pass  # Units, other spellings, doubtful values and errors take the way below.
        values = {}
        for spelt, raw in given.items():
            parameter = self._function.interface.catalog[self._argument_name(spelt)]
            if raw is not None:
                values[parameter.name], is_bare = read_value(parameter, raw)
                if doubt := unit_slip(parameter, values[parameter.name], is_bare):
                    warnings.warn(doubt, SymsilWarning, stacklevel=2)
        if missing := [name for name in self._function.required if name not in values]:
            raise SymsilError(f"{missing[0]} is required: give it as a keyword")
        result: float | Array = self._run(**as_floats(values))
        return result

    @cached_property
    def _run(self) -> Callable[..., Any]:
        """The function for every legal value, which is loaded only if a call needs it."""
        return load(self._function, self._backend)

    def _argument_name(self, given: str) -> str:
        """The argument that a keyword means: valve_lambda_du for "valve.lambda_du"."""
        item, dot, parameter = given.rpartition(".")
        name = f"{identifiers([item])[item]}_{parameter}" if dot else given
        if dot and OWN + name in self._names:
            return OWN + name
        if name in self._names:
            return self._names[name]
        if parameter in PARAMETERS or parameter in CHOICES:
            takes = ", ".join(self._names) or "no arguments"
            raise SymsilError(
                f"{quote(given)} is no argument of this calculator, which takes {takes}: "
                "derive it again to change that"
            )
        raise unknown_key("parameter", given, self._names or PARAMETERS)

    def __reduce__(self) -> tuple[type["Calculator"], tuple[Function, str]]:
        return Calculator, (self._function, self._backend)

    def __repr__(self) -> str:
        return f"<Calculator {self._function.name}{self.__signature__}>"
