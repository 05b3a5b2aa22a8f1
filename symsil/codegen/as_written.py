"""A formula arranged for a reader, as a calculator's source shows it.

Each definition keeps its name, powers stay powers, and terms and factors stand in the order in
which the text printer writes them. So the code can be held against the printed formula.
"""

import math
import operator
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from functools import reduce

import sympy as sp

from symsil.codegen.operations import (
    Number,
    Op,
    Operations,
    as_number,
    has_float_value,
    in_floats,
    paired_powers,
)
from symsil.records.expressions import NonZero
from symsil.typeset.printer import is_negative
from symsil.typeset.text import as_text

_EXACT: dict[str, Callable[..., Number]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"neg": operator.neg, "copy": operator.pos, "whole_power": operator.pow},
    **{"min": min, "max": max},
}
_TOLERANCE = 4e-15
"""The relative error that floats may bring to a part of the formula that is constant."""
_LARGEST_WHOLE = 2**53
"""Up to this, a float holds every whole number."""


class AsWritten(Operations):
    """Lowers expressions in their own shape.

    Arithmetic on fixed values is shown too, unless floats would get it wrong, as they do
    1 - 0.999999. Its exact result then takes its place.
    """

    def __init__(self) -> None:
        super().__init__()
        self._exact: dict[Op, Number] = {}
        self._rounded: dict[Op, float] = {}
        """What a calculator gets for each operation that depends on no input."""

    def constant(self, op: Op) -> Number | None:
        return self._exact.get(op)

    def make(self, kind: str, *args: Op, value: Hashable = None, scope: int | None = None) -> Op:
        op = super().make(kind, *args, value=value, scope=scope)
        if kind == "number":
            self._exact[op] = op.value
            self._rounded[op] = float(op.value)
        elif has_float_value(kind) and all(arg in self._exact for arg in args):
            exact = _exact_result(kind, [self._exact[arg] for arg in args])
            rounded = in_floats(kind, [self._rounded[arg] for arg in args])
            is_sound = math.isfinite(rounded) and math.isclose(rounded, exact, rel_tol=_TOLERANCE)
            if not is_sound and kind != "copy":
                return self.number(exact)
            self._exact[op] = exact
            self._rounded[op] = rounded
        return op

    def named(self, op: Op, name: str) -> Op:
        # A copy, since two definitions with the same value are still two statements.
        copy = self.make("copy", op, value=name)
        copy.label = name
        return copy

    def nonzero(self, op: Op) -> Op:
        value = self.constant(op)
        if value is None:
            return self.make("nonzero", op)
        return op if value != 0 else self.number(1)

    def is_whole(self, ratio: Op) -> Op:
        return self.make("is_whole", ratio)

    def arithmetic(self, expr: sp.Expr) -> Op:
        if (divisor := _divisor_of_weighted_mean(expr)) is not None:
            weighted_sum = sp.Add(*(term * divisor for term in expr.args))
            return self.make("/", self.lower(weighted_sum), self.lower(divisor))
        total: Op | None = None
        for term in as_text.ordered(expr):
            size = self._unsigned(term)
            if size is None:
                continue
            if total is None:
                total = self.make("neg", size) if is_negative(term) else size
            else:
                total = self.make("-" if is_negative(term) else "+", total, size)
        return total or self.number(0)

    def _unsigned(self, term: sp.Expr) -> Op | None:
        """One term without its sign; None if a fixed value of 0 makes it vanish."""
        if term.is_Float:
            return self.lower(abs(term))
        above, below = map(self._factors, _fraction(term))
        # Such a term is left out, as its other factors could be infinite. 0/x has no value at 0.
        is_divided = any(not self.constant(op) for op in below)
        if not is_divided and any(self.constant(op) == 0 for op in above):
            return None
        numerator = self._multiplied(above)
        return self.make("/", numerator, self._multiplied(below)) if below else numerator

    def _factors(self, factors: Sequence[sp.Expr]) -> list[Op]:
        """Lower the factors of a product, each with its whole power."""
        ops = []
        for base, power in paired_powers(factors).items():
            if power == 1:
                ops.append(self.lower(base))
            elif power > 1:
                ops.append(self.make("whole_power", self.lower(base), self.number(power)))
        return ops

    def _multiplied(self, factors: Sequence[Op]) -> Op:
        if not factors:
            return self.number(1)
        return reduce(lambda left, right: self.make("*", left, right), factors)


def _divisor_of_weighted_mean(expr: sp.Expr) -> sp.Expr | None:
    """The NonZero that divides every term of a sum, so that it can be written once."""
    if not expr.is_Add:
        return None
    for factor in sp.Mul.make_args(expr.args[0]):
        is_guarded = factor.is_Pow and factor.base.func == NonZero and factor.exp == -1
        if is_guarded and all(factor in sp.Mul.make_args(term) for term in expr.args):
            return factor.base
    return None


def _fraction(term: sp.Expr) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """A term's factors above and below the line, in the printed order and without its sign.

    A coefficient whose numerator or denominator is too long for a float stays one number.
    """
    above, below = as_text.parts(term)
    if all(factor < _LARGEST_WHOLE for factor in (*above, *below) if factor.is_Integer):
        return above, below
    numerator, denominator = (sp.Mul(*(f for f in side if f.is_Integer)) for side in (above, below))
    above, below = ([f for f in side if not f.is_Integer] for side in (above, below))
    return [numerator / denominator, *above], below


def _exact_result(kind: str, operands: Sequence[Number]) -> Number:
    """The result of an operation on constants: exact for arithmetic, and else rounded once."""
    is_finite = all(isinstance(operand, Fraction) for operand in operands)
    divides_by_zero = kind == "/" and operands[1] == 0
    if kind in _EXACT and is_finite and not divides_by_zero:
        return as_number(_EXACT[kind](*operands))
    return as_number(in_floats(kind, operands))
