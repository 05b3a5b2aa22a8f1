"""The Birnbaum importance of each component: how much the result depends on its being up."""

from collections import Counter
from dataclasses import replace

import numpy as np
import sympy as sp

from symsil.algebra.averages.quadrature import Quadrature
from symsil.algebra.boolean.modules import Block, decompose
from symsil.codegen.calculator import as_floats, load
from symsil.codegen.function import Function
from symsil.fault_tree.events import Event, events_under
from symsil.methods import METHODS
from symsil.methods.method import start_program
from symsil.quantities.kinds import SHARE
from symsil.records.interface import Argument, Parameter
from symsil.resolve.case import NumericCase


def birnbaum_importance(numeric_case: NumericCase) -> dict[str, float]:
    """The importance of each component and common cause in the exact model, the largest first.

    It is the mean over time of ∂P(the function is down)/∂P(one copy is down).
    """
    case, method = numeric_case.case, METHODS["exact"]
    fault_tree = method.fault_tree(case)
    builder = start_program(case, fault_tree)
    copies = Counter(map(_name_of, events_under(fault_tree.top)))
    # The derivative along weights is linear in them, so unit vectors pick out each partial.
    weights = {name: sp.Symbol(builder.fresh("weight")) for name in copies}

    def weigh(block: Block) -> sp.Expr:
        return weights[_name_of(block.events[0])]

    module = decompose(fault_tree.top, merge=False)
    derivative = Quadrature(module, builder).mean_derivative(weigh)
    names = [symbol.name for symbol in weights.values()]
    interface = replace(
        case.interface,
        arguments=(*case.interface.arguments, *map(Argument, names)),
        catalog={**case.interface.catalog, **{name: Parameter(name, SHARE, "") for name in names}},
    )
    program = builder.program(derivative)
    run = load(Function("importance", "pfd", interface, program))
    unit_vectors = dict(zip(names, np.eye(len(names)), strict=True))
    totals = run(**as_floats({**numeric_case.values, **unit_vectors}))
    of_one_copy = {
        name: float(total) / copies[name] for name, total in zip(copies, totals, strict=True)
    }
    return dict(sorted(of_one_copy.items(), key=lambda item: -item[1]))


def _name_of(event: Event) -> str:
    """The name under which an event is listed. All copies of a component share it."""
    return f"CCF of {event.item}" if event.common else event.item
