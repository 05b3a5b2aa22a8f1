"""Works out the equations of a derivation in numbers, with nothing of the code that wrote them."""

import warnings

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

import symsil
from tests.support import close

VALUES = {
    **{"lambda_du": 2e-4, "lambda_dd": 3e-3, "lambda_s": 2e-3, "lambda_su": 1e-4, "tau": 720},
    **{"mttr": 20, "mrt": 30, "beta": 0.1, "beta_d": 0.05, "beta_s": 0.2, "ptc": 0.7},
    **{"mission_time": 2160, "pst_coverage": 0.3, "pst_interval": 240},
}
NODES, WEIGHTS = np.polynomial.legendre.leggauss(6)
PIECES = 432
"""Every test and every end of a repair in these models falls between two pieces."""


class Reader:
    """Reads the steps in order, as a referee would, at one point."""

    pieces = PIECES

    def __init__(self, formula, **values):
        self.formula = formula
        arguments = {one.name: one.default for one in formula.interface.arguments}
        given = (VALUES if formula.is_voting else arguments) | values
        self.known = {symbol: sp.S(given[name]) for name, symbol in formula.parameters.items()}
        self.known |= {**formula.interface.constants, **formula.interface.derived}
        self.known |= formula.definitions
        self.integrals = 0
        """How many equations with an integral were held against another value."""

    def value(self, expr, local):
        expr = sp.S(expr)
        if expr in local:
            return local[expr]
        if expr.is_Number:
            return float(expr)
        if expr in self.known:
            return self.value(self.known[expr], local)
        if isinstance(expr, AppliedUndef):
            [name] = (one for one in self.known if one.func == expr.func)
            return self.value(name, {name.args[0]: self.value(expr.args[0], local)})
        if isinstance(expr, sp.Integral | sp.Sum):
            [(variable, *ends)] = expr.limits
            start, end = (self.value(one, local) for one in ends)
            if isinstance(expr, sp.Sum):
                points = np.arange(round(start), round(end) + 1.0)
                return np.sum(self.value(expr.function, {variable: points}) + 0 * points)
            width = (end - start) / self.pieces
            points = start + width * (np.arange(self.pieces)[:, None] + (NODES + 1) / 2)
            return np.sum(self.value(expr.function, {variable: points}) * WEIGHTS) * width / 2
        first, *others = (self.value(one, local) for one in expr.args)
        if not others:
            return getattr(np, {sp.ceiling: "ceil"}.get(expr.func, expr.func.__name__))(first)
        join = {sp.Add: np.add, sp.Mul: np.multiply, sp.Pow: np.power, sp.Mod: np.mod}
        join |= {sp.Min: np.minimum, sp.Max: np.maximum}
        for other in others:
            first = join[expr.func](first, other)
        return first

    def read(self):
        """A new name is defined by its equation. Any other equation must hold."""
        for step in self.formula.steps:
            for left, right in step.equations:
                name = getattr(left.func, "__name__", "")
                if str(left) == "phi" or name in ("St", "Sy", "C") or "tend to" in step:
                    continue
                is_name = left.is_Symbol or isinstance(left, AppliedUndef)
                if is_name and (left not in self.known or not left.is_Symbol):
                    self.known[left] = right
                    continue
                assert self.value(left, {}) == close(self.value(right, {}), 1e-7), (left, right)
                left_side = self.known.get(left, left)
                named = (self.known.get(name, name) for name in left_side.free_symbols)
                sides = (left_side, right, *named)
                self.integrals += any(side.has(sp.Integral) for side in sides)
        return self


def derived(target, measure, method, **settings):
    with warnings.catch_warnings(action="ignore"):
        return symsil.derive(target, measure, method, **settings)
