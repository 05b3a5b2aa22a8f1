"""How the result moves with each parameter, by symbolic derivatives."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

from symsil.records.expressions import names_in
from symsil.records.formula import Formula
from symsil.verification.closed_form import Walk, digits_lost
from symsil.verification.oracle.plant import Real


@dataclass(frozen=True)
class Sensitivity:
    parameter: str
    value: float
    derivative: float
    elasticity: float
    """The result's change in percent, for one percent more of the parameter."""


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
