"""How the result moves with each parameter, by symbolic derivatives."""

import math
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
    """How the result moves with one parameter.

    Attributes:
        parameter: The parameter's name, as in the formula.
        value: Its value; a time is in hours, and a rate is per hour.
        derivative: The result's derivative by it, in the result's unit over the parameter's.
        elasticity: The result's change in percent, for one percent more of the parameter.
    """

    parameter: str
    value: float
    derivative: float
    elasticity: float


def sensitivities(formula: Formula) -> list[Sensitivity]:
    """The sensitivity to each parameter at its default value, the strongest first.

    Each definition is differentiated on its own, and the chain rule is applied from the result
    down, so the formula is never expanded.
    """
    point = _default_point(formula)
    walk = Walk(formula, point, 60 + digits_lost(formula, point))
    # The derivative of the result by each definition and each parameter.
    adjoint: dict[sp.Expr, Real] = defaultdict(int)

    def slope(term: sp.Expr, name: sp.Expr) -> Real:
        """A term's derivative. Most terms are products with the name as one plain factor."""
        others = [factor for factor in sp.Mul.make_args(term) if factor != name]
        if any(factor.has(name) for factor in others):
            return walk.value(term.diff(name))
        return math.prod(map(walk.value, others))

    def spread(weight: Real, expr: sp.Expr) -> None:
        for term in sp.Add.make_args(expr):
            for name in names_in(term):
                adjoint[name] += weight * slope(term, name)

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


def _default_point(formula: Formula) -> dict[str, Fraction]:
    """The default of each argument that has one. A default may follow an earlier argument."""
    known = dict(formula.interface.constants)
    point = {}
    for argument in formula.interface.arguments:
        if argument.default is not None:
            value = argument.default.xreplace(known)
            known[sp.Symbol(argument.name)] = value
            point[argument.name] = Fraction(value)
    return point
