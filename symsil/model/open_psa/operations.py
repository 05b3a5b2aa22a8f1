"""The format's numerical and Boolean operations, and the means of its random deviates."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import sympy as sp

ANY: tuple[int, ...] = ()


class Operation(NamedTuple):
    """How many arguments an operation may have, and what it makes of them."""

    counts: tuple[int, ...]
    apply: Callable[..., Any]


def _chained(step: Callable[[Any, Any], Any]) -> Operation:
    return Operation(ANY, lambda *terms: reduce(step, terms))


def _comparison(holds: Callable[[Any, Any], Any]) -> Operation:
    return Operation((2,), lambda left, right: int(bool(holds(left, right))))


SYMBOLIC = {
    "neg": Operation((1,), operator.neg),
    "add": Operation(ANY, sp.Add),
    "sub": _chained(operator.sub),
    "mul": _chained(operator.mul),
    "div": _chained(operator.truediv),
    "mean": Operation(ANY, lambda *terms: sp.Add(*terms) / len(terms)),
    "exp": Operation((1,), sp.exp),
    "sqrt": Operation((1,), sp.sqrt),
}
"""The operations that symsil's expressions have too, so that their parameters stay symbols."""

_IN_FLOATS = ("acos", "asin", "atan", "cos", "cosh", "log", "log10", "sin", "sinh", "tan", "tanh")
NUMERIC = {
    **{name: Operation((1,), getattr(math, name)) for name in _IN_FLOATS},
    "pi": Operation((0,), lambda: math.pi),
    "pow": Operation((2,), math.pow),
    "abs": Operation((1,), abs),
    "ceil": Operation((1,), math.ceil),
    "floor": Operation((1,), math.floor),
    "mod": Operation((2,), lambda left, right: left - int(left / right) * right),
    "min": _chained(min),
    "max": _chained(max),
    "not": Operation((1,), lambda term: int(term == 0)),
    "and": Operation(ANY, lambda *terms: int(all(terms))),
    "or": Operation(ANY, lambda *terms: int(any(terms))),
    "eq": _comparison(operator.eq),
    "df": _comparison(operator.ne),
    "lt": _comparison(operator.lt),
    "gt": _comparison(operator.gt),
    "leq": _comparison(operator.le),
    "geq": _comparison(operator.ge),
}
"""The operations that are worked out on fractions, when the file is read."""


def _lognormal_mean(first: sp.Expr, second: sp.Expr, level: sp.Expr | None = None) -> sp.Expr:
    """With a level, the first argument is the mean. Without, they are μ and σ of the logarithm."""
    return sp.exp(first + second**2 / 2) if level is None else first


DEVIATES = {
    "uniform-deviate": Operation((2,), lambda lowest, highest: (lowest + highest) / 2),
    "normal-deviate": Operation((2,), lambda mean, _: mean),
    "lognormal-deviate": Operation((2, 3), _lognormal_mean),
    "gamma-deviate": Operation((2,), operator.mul),
    "beta-deviate": Operation((2,), lambda alpha, beta: alpha / (alpha + beta)),
}
"""Each gives the deviate's mean."""
