"""How the result moves with each component and each parameter, by symbolic derivatives."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import sympy as sp

from symsil.algebra.averages.pointwise import time_average
from symsil.algebra.boolean.modules import Block, decompose
from symsil.codegen.calculator import as_floats, load
from symsil.codegen.function import Function
from symsil.fault_tree.events import Event, events_under
from symsil.methods import METHODS
from symsil.quantities.kinds import SHARE
from symsil.records.expressions import names_in
from symsil.records.formula import Formula
from symsil.records.interface import Argument, Parameter
from symsil.records.program import Program
from symsil.resolve.case import NumericCase
from symsil.verification.closed_form import Walk, digits_lost
from symsil.verification.oracle.plant import Real


@dataclass(frozen=True)
class Sensitivity:
    parameter: str
    value: float
    derivative: float
    elasticity: float
    """The result's change in percent, for one percent more of the parameter."""


def birnbaum_importance(numeric_case: NumericCase) -> dict[str, float]:
    """The mean over time of ∂P(down)/∂P(one copy is down), in the exact model; largest first."""
    case, method = numeric_case.case, METHODS["exact"]
    fault_tree = method.fault_tree(case)
    derivation = method.derivation(case, fault_tree, for_code=True)

    def kind(event: Event) -> str:
        return f"CCF of {event.item}" if event.common else event.item

    copies = Counter(map(kind, events_under(fault_tree.top)))
    # The derivative along weights is linear in them, so unit vectors pick out each partial.
    weights = {name: sp.Symbol(derivation.fresh("weight")) for name in copies}

    def weigh(block: Block) -> sp.Expr:
        return weights[kind(block.events[0])]

    module = decompose(fault_tree.top, merge=False)
    _, derivative = time_average(module, derivation, False, (False, False), weigh=weigh)
    names = [symbol.name for symbol in weights.values()]
    interface = replace(
        case.interface,
        arguments=(*case.interface.arguments, *map(Argument, names)),
        catalog={**case.interface.catalog, **{name: Parameter(name, SHARE, "") for name in names}},
    )
    program = Program(derivation.definitions, derivative, tuple(derivation.averages))
    run = load(Function("importance", "pfd", interface, program))
    totals = run(
        **as_floats({**numeric_case.values, **dict(zip(names, np.eye(len(names)), strict=True))})
    )
    found = {
        name: float(total) / n for (name, n), total in zip(copies.items(), totals, strict=True)
    }
    return dict(sorted(found.items(), key=lambda item: -item[1]))


def sensitivities(formula: Formula) -> list[Sensitivity]:
    """Differentiate each definition, and apply the chain rule from the result down."""
    known = dict(formula.interface.constants)
    for argument in formula.interface.arguments:
        if argument.default is not None:
            known[sp.Symbol(argument.name)] = argument.default.xreplace(known)
    point = {
        a.name: Fraction(known[sp.Symbol(a.name)])
        for a in formula.interface.arguments
        if a.default is not None
    }
    walk = Walk(formula, point, 60 + digits_lost(formula, point))
    adjoint: dict[sp.Expr, Real] = defaultdict(int)

    def spread(weight: Real, expr: sp.Expr) -> None:
        for term in sp.Add.make_args(expr):
            for name in names_in(term):
                adjoint[name] += weight * walk.value(term.diff(name))

    spread(1, formula.expr)
    for name in reversed(list(formula.definitions)):
        spread(adjoint[name], formula.definitions[name])
    result = walk.value(formula.expr)
    found = []
    for name, value in point.items():
        derivative = adjoint[sp.Symbol(name)]
        elasticity = derivative * float(value) / result if result else 0
        found.append(Sensitivity(name, float(value), float(derivative), float(elasticity)))
    return sorted(found, key=lambda one: -abs(one.elasticity))
