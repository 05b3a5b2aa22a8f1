"""A formula as a list of elementary operations, which every language is written from.

Two subclasses decide how sums and products are arranged: `optimised` for speed, and `as_written`
for a reader.
"""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp

from symsil.errors import SymsilError
from symsil.typeset.notation import is_rate, is_time

Number = Fraction | float
"""A float only where it is not finite."""

COMPARISONS = ("<", "<=", ">", ">=")
_IN_FLOATS: dict[str, Callable[..., Any]] = {
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "neg": np.negative},
    **{"pow": np.power, "whole_power": np.power, "sqrt": np.sqrt, "copy": np.positive},
    **{"exp": np.exp, "expm1": np.expm1, "log1p": np.log1p, "min": np.minimum, "max": np.maximum},
}
_MAX_BITS = 400
"""Of an exact denominator; beyond it, a constant is rounded."""


@dataclass(eq=False, slots=True)
class Op:
    """One operation: its kind, such as "+", "exp", "number" or "input", and its operands."""

    kind: str
    args: tuple["Op", ...]
    value: Any
    """A number, an input's name, or the layout of a larger operation's arguments."""
    index: int
    scope: int
    """0, or the number of the integral on whose variable it depends."""
    part_of: str
    """The name of the first definition that needs it."""
    label: str | None = None
    """Its name in the formula."""


def in_floats(kind: str, operands: Sequence[Number]) -> float:
    """The result of an operation as a calculator would get it, be that infinite or NaN."""
    with np.errstate(all="ignore"):
        return float(_IN_FLOATS[kind](*map(float, operands)))


def has_float_value(kind: str) -> bool:
    """Whether `in_floats` takes this kind of operation."""
    return kind in _IN_FLOATS


def as_number(value: Number | int) -> Number:
    """A constant as it is kept: a fraction of bounded length, unless it is past a float's range."""
    if value > 1e308:
        return math.inf
    if value < -1e308:
        return -math.inf
    if math.isnan(value):
        return math.nan
    exact = Fraction(value)
    return Fraction(float(exact)) if exact.denominator.bit_length() > _MAX_BITS else exact


def paired_powers(factors: Sequence[sp.Expr]) -> Counter[sp.Expr]:
    """The whole power of each factor of a product, with λ^n·τ^n paired as (λτ)^n.

    For many channels λ^n underflows and τ^n overflows where (λτ)^n does neither.
    """
    powers: Counter[sp.Expr] = Counter()
    for factor in factors:
        if factor.is_Pow and factor.exp.is_Integer:
            powers[factor.base] += int(factor.exp)
        else:
            powers[factor] += 1
    repeated = [base for base, power in powers.items() if power > 1]
    rate = next(filter(is_rate, repeated), None)
    time = next(filter(is_time, repeated), None)
    if rate is not None and time is not None:
        common = min(powers[rate], powers[time])
        powers[rate * time] += common
        powers.subtract({rate: common, time: common})
    return powers


class Operations(ABC):
    """The operations of some expressions. Each is made once, and stands after those it uses."""

    def __init__(self) -> None:
        self.ops: list[Op] = []
        self.known: dict[sp.Expr, Op] = {}
        """The operation that gives each expression or name."""
        self.larger_nodes: dict[Any, Callable[[sp.Expr], Op]] = {}
        """What lowers each function that is not elementary, such as the mean of a chain."""
        self._made: dict[Hashable, Op] = {}
        self._defining = "result"

    @abstractmethod
    def arithmetic(self, expr: sp.Expr) -> Op:
        """Lower a sum, a product or a whole power."""

    @abstractmethod
    def nonzero(self, op: Op) -> Op:
        """The value, or 1 where it is 0."""

    @abstractmethod
    def is_whole(self, ratio: Op) -> Op:
        """Whether a ratio is a whole number, to within rounding."""

    @abstractmethod
    def named(self, op: Op, name: str) -> Op:
        """The operation that stands for a definition with this value and name."""

    def constant(self, op: Op) -> Number | None:
        """The exact value of an operation that depends on no input."""
        return op.value if op.kind == "number" else None

    def call(self, kind: str, *args: Op) -> Op:
        """Apply an elementary function."""
        return self.make(kind, *args)

    def make(self, kind: str, *args: Op, value: Hashable = None, scope: int | None = None) -> Op:
        """The operation of this kind on these operands, which is added unless it is there."""
        key = (kind, args, value)
        if key not in self._made:
            if scope is None:
                scope = max((arg.scope for arg in args), default=0)
            self.ops.append(Op(kind, args, value, len(self.ops), scope, self._defining))
            self._made[key] = self.ops[-1]
        return self._made[key]

    def number(self, value: Number | int) -> Op:
        return self.make("number", value=as_number(value))

    def define(self, name: sp.Expr, value: sp.Expr) -> None:
        """Lower a named intermediate, so that later expressions can use its name."""
        self._defining = name.name
        self.known[name] = self.named(self.lower(value), name.name)
        self._defining = "result"

    def folded(self, expr: sp.Expr) -> Op:
        """Lower an expression, to a plain number if it depends on no input."""
        op = self.lower(expr)
        value = self.constant(op)
        return op if value is None else self.number(value)

    def lower(self, expr: sp.Expr) -> Op:
        """The operation that gives an expression's value."""
        expr = sp.S(expr)
        if expr not in self.known:
            self.known[expr] = self._lower(expr)
        return self.known[expr]

    def needed_for(self, results: Sequence[Op]) -> list[Op]:
        """The operations that these results depend on, and the results, in order."""
        needed = set(results)
        for op in reversed(self.ops):
            if op in needed:
                needed.update(op.args)
        return [op for op in self.ops if op in needed]

    def _lower(self, expr: sp.Expr) -> Op:
        kind = type(expr).__name__
        if expr.is_Rational:
            return self.number(Fraction(expr.p, expr.q))
        if expr.is_Float or expr.is_NumberSymbol or expr is sp.oo:
            return self.number(float(expr))
        if expr.is_Symbol:
            return self.make("input", value=expr.name)
        if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
            return self.arithmetic(expr)
        if expr.is_Pow and expr.exp == sp.S.Half:
            return self.call("sqrt", self.lower(expr.base))
        if expr.is_Pow:
            return self.call("pow", self.lower(expr.base), self.lower(expr.exp))
        if kind in ("exp", "expm1", "log1p"):
            return self.call(kind, self.lower(expr.args[0]))
        if kind in ("Min", "Max"):
            return reduce(lambda a, b: self.make(kind.lower(), a, b), map(self.lower, expr.args))
        if kind == "NonZero":
            return self.nonzero(self.lower(expr.args[0]))
        if kind == "Piecewise" and len(expr.args) == 2:
            return self._choice(expr)
        if expr.func in self.larger_nodes:
            return self.larger_nodes[expr.func](expr)
        raise SymsilError(f"code cannot express {kind}")

    def _choice(self, piecewise: sp.Expr) -> Op:
        """Lower a choice between two values. One that depends on no input is made here."""
        (value, test), (otherwise, _) = piecewise.args
        left, right = self.lower(test.lhs), self.lower(test.rhs)
        constants = self.constant(left), self.constant(right)
        if None not in constants:
            return self.lower(value if test.func(*constants) else otherwise)
        holds = self.make(test.rel_op, left, right)
        return self.make("where", holds, self.lower(value), self.lower(otherwise))
