"""Computing a measure: a method's program is compiled for the case, and run on its values."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from symsil.algebra.boolean.modules import decompose, diagram_nodes
from symsil.codegen.calculator import as_floats, load
from symsil.codegen.function import Function
from symsil.codegen.lowering import Lowered
from symsil.errors import SymsilError
from symsil.evaluation.interpolation import interpolated
from symsil.fault_tree.events import FaultTree
from symsil.methods import METHODS, methods_for
from symsil.quantities.units import Array
from symsil.records.expressions import expanded_definitions, names_in, needed
from symsil.records.interface import Argument
from symsil.records.resolved import ResolvedChain, ResolvedGroup, nodes_of
from symsil.request import Request
from symsil.resolve.case import Case, NumericCase

_FEWEST_TO_INTERPOLATE = 2000


def compute(numeric_case: NumericCase, method: str) -> float | Array:
    """The measure by this method, in the shape of the arrays that were given."""
    given_shape = numeric_case.shape
    value: float | Array = _compiled(numeric_case.case, method)(**as_floats(numeric_case.values))
    # An array that the result does not depend on must still give it its shape.
    shape = np.broadcast_shapes(np.shape(value), given_shape)
    return value if np.shape(value) == shape else np.full(shape, value)


def interpolate(numeric_case: NumericCase, method: str) -> Array | None:
    """The measure for many values of one argument, by checked interpolation.

    Returns None unless that is safe and pays: the measure must be smooth in the argument, and
    take an integral or a chain.
    """
    arrays = {name: one for name, one in numeric_case.values.items() if isinstance(one, np.ndarray)}
    if len(arrays) != 1:
        return None
    [(name, array)] = arrays.items()
    arguments = array.ravel()
    if array.shape != numeric_case.shape or arguments.size < _FEWEST_TO_INTERPOLATE:
        return None
    if not _enters_rationally(numeric_case.case, sp.Symbol(name)):
        return None
    function = _function(numeric_case.case, method)
    lowered = Lowered(function)
    if lowered.is_elementary or not lowered.is_smooth_in(name) or arguments.min() <= 0:
        return None
    # Every value must meet the conditions, and not only those at which the measure is computed.
    conditions_alone = replace(function, program=replace(function.program, expr=sp.S.Zero))
    load(conditions_alone)(**as_floats(numeric_case.values))
    compiled = _compiled(numeric_case.case, method)

    def measure_at(some: Array) -> Array:
        values = as_floats({**numeric_case.values, name: some})
        return np.broadcast_to(compiled(**values), some.shape)

    return interpolated(measure_at, arguments).reshape(numeric_case.shape)


def _enters_rationally(case: Case, symbol: sp.Symbol) -> bool:
    """Whether the model's expressions hold a symbol only in sums, products and quotients.

    With exp or sqrt, a user can write a peak so narrow that it leaves no trace at any node.
    """
    definitions = expanded_definitions(case.interface.derived)
    written = list(definitions.values())
    if isinstance(case.model, ResolvedChain):
        written += [*case.model.rates.values(), *case.model.weights]
        written += [branch.chance for one in case.model.distributions for branch in one]
    for node in nodes_of(case.model):
        written += node.inputs.values()
        if isinstance(node, ResolvedGroup) and node.factors:
            written += node.factors.values
    return all(one.xreplace(definitions).is_rational_function(symbol) for one in set(written))


def function_for(case: Case, fault_tree: FaultTree, method: str, lean: bool = False) -> Function:
    """The function that computes the measure of this fault tree, ready to be compiled.

    `lean` leaves out the checks, and takes just the values that this fault tree needs. Its cost
    then does not grow with the rest of the model.
    """
    program = methods_for(case)[method].derive_program(case, fault_tree)
    if not lean:
        conditions = case.interface.conditions + fault_tree.conditions
        interface = replace(case.interface, conditions=conditions)
        return Function("value", case.measure.name, interface, program)
    interface = replace(case.interface, conditions=(), arguments=())
    function = Function("value", case.measure.name, interface, program)
    function.arguments = tuple(map(Argument, function.open_names()))
    return function


def largest_diagram(case: Case) -> int:
    """The nodes of the largest decision diagram that a model's shared items need, or else 0."""
    try:
        module = decompose(METHODS["exact"].fault_tree(case).top)
    except SymsilError:
        # Whatever needs that diagram is then refused at once, with the reason.
        return 0
    return diagram_nodes(module)


def deciding_arguments(numeric_case: NumericCase, request: Request) -> set[str]:
    """The arguments whose values choose between formulas, as the order of two intervals does."""
    case = numeric_case.case
    if case.voting or request.is_chain:
        return set()
    conditions = [
        *_function(case, request.method_name).conditions,
        *methods_for(case)["exact"].fault_tree(case).conditions,
    ]
    sides = [side for one in conditions if one.decides for side in (one.left, one.right)]
    definitions = needed(case.interface.derived, sides)
    return {symbol.name for symbol in names_in(*sides, *definitions.values())}


@lru_cache(maxsize=64)
def _compiled(case: Case, method: str) -> Callable[..., Any]:
    return load(_function(case, method))


@lru_cache(maxsize=8)
def _function(case: Case, method: str) -> Function:
    return function_for(case, methods_for(case)[method].fault_tree(case), method)
