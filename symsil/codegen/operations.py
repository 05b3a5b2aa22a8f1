"""The optimiser that all targets share: a routine as a list of elementary operations.

Equal operations are made once, constants are folded in exact arithmetic, and sums are put in
Horner form. None of these steps introduces a subtraction, so a stable form stays stable.
"""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import combinations
from typing import Any

import sympy as sp

from symsil.errors import SymsilError
from symsil.typeset.notation import is_rate, is_time

Number = Fraction | float
"""A float only where it is not finite."""

_MAX_HORNER_TERMS = 200
_MAX_BITS = 400
_FUNCTIONS = {"exp": sp.exp, "expm1": lambda x: sp.exp(x) - 1, "log1p": lambda x: sp.log(1 + x)}


@dataclass(eq=False, slots=True)
class Op:
    kind: str
    args: tuple["Op", ...]
    value: Any
    """A number, an input's name, or the layout of a larger operation's arguments."""
    index: int
    scope: int
    """0, or the number of the integral on whose variable it depends."""
    label: str | None = None


Term = tuple[Number, dict[Op, int]]
"""A coefficient, and factors with their whole powers."""


class Operations:
    """Each operation stands after those that it uses."""

    def __init__(self) -> None:
        self.ops: list[Op] = []
        self.known: dict[sp.Expr, Op] = {}
        self._made: dict[Hashable, Op] = {}

    def make(self, kind: str, *args: Op, value: Hashable = None, scope: int | None = None) -> Op:
        if kind in "+*" and _order(args[1]) < _order(args[0]):
            args = args[::-1]
        if (kind, args, value) not in self._made:
            scope = max((arg.scope for arg in args), default=0) if scope is None else scope
            self.ops.append(Op(kind, args, value, len(self.ops), scope))
            self._made[kind, args, value] = self.ops[-1]
        return self._made[kind, args, value]

    def number(self, value: Number | int) -> Op:
        if isinstance(value, int):
            value = Fraction(value)
        if isinstance(value, Fraction) and value.denominator.bit_length() > _MAX_BITS:
            value = Fraction(float(value)) if abs(value) < 1e308 else value
        return self.make("number", value=math.inf if value > 1e308 else value)

    def define(self, name: sp.Expr, value: sp.Expr) -> None:
        op = self.known[name] = self.lower(value)
        if op.args and op.label is None:
            op.label = name.name

    def lower(self, expr: sp.Expr) -> Op:
        expr = sp.S(expr)
        if expr not in self.known:
            self.known[expr] = self._lower(expr)
        return self.known[expr]

    def _lower(self, expr: sp.Expr) -> Op:
        kind = type(expr).__name__
        if expr.is_Rational:
            return self.number(Fraction(expr.p, expr.q))
        if expr.is_Float or expr.is_NumberSymbol:
            return self.number(Fraction(float(expr)))
        if expr is sp.oo:
            return self.number(math.inf)
        if expr.is_Symbol:
            return self.make("input", value=expr.name)
        if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
            return self._sum([self._term(term) for term in sp.Add.make_args(expr)])
        if expr.is_Pow and expr.exp == sp.S.Half:
            return self._call("sqrt", sp.sqrt, expr.base)
        if expr.is_Pow:
            return self._call("pow", sp.Pow, *expr.args)
        if kind == "NonZero":
            return self.lower(sp.Piecewise((expr.args[0], expr.args[0] > 0), (1, True)))
        if kind in _FUNCTIONS:
            return self._call(kind, _FUNCTIONS[kind], *expr.args)
        if kind in ("Min", "Max"):
            return reduce(lambda a, b: self.make(kind.lower(), a, b), map(self.lower, expr.args))
        if kind == "Piecewise" and len(expr.args) == 2:
            (value, test), (otherwise, _) = expr.args
            left, right = self.lower(test.lhs), self.lower(test.rhs)
            if left.kind == right.kind == "number":
                return self.lower(value if test.func(left.value, right.value) else otherwise)
            holds = self.make(test.rel_op, left, right)
            return self.make("where", holds, self.lower(value), self.lower(otherwise))
        return self.special(expr)

    def special(self, expr: sp.Expr) -> Op:
        raise SymsilError(f"code cannot express {type(expr).__name__}")

    def _call(self, kind: str, exact: Any, *arguments: sp.Expr) -> Op:
        args = [self.lower(argument) for argument in arguments]
        if all(isinstance(arg.value, Fraction) and abs(arg.value) < 500 for arg in args):
            value = exact(*(sp.Rational(arg.value) for arg in args)).evalf(30, maxn=1000)
            if value.is_real and abs(value) < 1e308:
                return self.number(Fraction(float(value)))
        return self.make(kind, *args)

    def _term(self, term: sp.Expr) -> Term:
        powers: Counter[sp.Expr] = Counter()
        for factor in sp.Mul.make_args(term):
            whole = factor.is_Pow and factor.exp.is_Integer
            powers[factor.base if whole else factor] += int(factor.exp) if whole else 1
        high = [base for base, power in powers.items() if power > 1]
        rate, time = next(filter(is_rate, high), None), next(filter(is_time, high), None)
        if rate is not None and time is not None:
            # For many channels λ^n underflows and τ^n overflows where (λτ)^n does neither.
            common = powers[rate * time] = min(powers[rate], powers[time])
            powers.subtract({rate: common, time: common})
        coefficient: Number = Fraction(1)
        factors: Counter[Op] = Counter()
        for base, power in powers.items():
            op = self.lower(base)
            if op.kind == "neg" and op.scope:
                # Inside an integral every operation counts, so signs travel with the coefficient.
                op, coefficient = op.args[0], coefficient * (-1) ** abs(power)
            if op.kind == "number":
                coefficient *= math.inf if op.value == 0 and power < 0 else op.value**power
            elif power:
                # x/x stays, since it has no value at 0.
                factors[self.make("copy", op) if factors[op] * power < 0 else op] += power
        return coefficient, {op: power for op, power in factors.items() if power}

    def _sum(self, terms: list[Term]) -> Op:
        constant: Number = sum((number for number, factors in terms if not factors), Fraction(0))
        # 0/x stays, since it has no value at 0.
        terms = [(c, f) for c, f in terms if f and (c != 0 or min(f.values()) < 0)]
        if constant != 0 or not terms:
            terms.append((constant, {}))
        if len(terms) <= _MAX_HORNER_TERMS:
            terms = self._horner(terms)
        terms.sort(key=lambda term: term[0] < 0)
        if len(terms) > 1 and terms[0][0] < 0:
            return self._negated(self._sum([(-number, factors) for number, factors in terms]))
        total = self._product(*terms[0])
        for number, factors in terms[1:]:
            size = -number if number < 0 else number
            total = self.make("-" if number < 0 else "+", total, self._product(size, factors))
        return total

    def _horner(self, terms: list[Term]) -> list[Term]:
        """Take out the factor that most terms share, again and again."""
        done: list[Term] = []
        while len(terms) > 1:
            counts = Counter((op, power > 0) for _, f in terms for op, power in f.items())
            (op, above), count = counts.most_common(1)[0]
            if count < 2:
                break
            sign = 1 if above else -1
            sharing = [term for term in terms if term[1].get(op, 0) * sign > 0]
            terms = [term for term in terms if term[1].get(op, 0) * sign <= 0]
            power = sign * min(abs(factors[op]) for _, factors in sharing)
            inner = self._sum([(c, _without(f, op, power)) for c, f in sharing])
            if inner.kind == "number":
                done.append((inner.value, {op: power}))
            else:
                done.append(
                    (
                        Fraction(1),
                        {self.make("copy", inner) if inner is op else inner: 1, op: power},
                    )
                )
        return done + terms

    def _product(self, number: Number, factors: dict[Op, int]) -> Op:
        above = [self._power(op, power) for op, power in factors.items() if power > 0]
        below = [self._power(op, -power) for op, power in factors.items() if power < 0]
        result = self._multiplied(above) if above else self.number(number)
        if above and number != 1:
            result = (
                self._negated(result)
                if number == -1
                else self.make("*", self.number(number), result)
            )
        return self.make("/", result, self._multiplied(below)) if below else result

    def _negated(self, op: Op) -> Op:
        """In an integral, the sign of a + b·t goes to a and b, which stand outside the loop."""
        if op.kind == "number":
            return self.number(-op.value)
        if op.scope and op.kind in ("+", "*") and not op.args[0].scope:
            outer, inner = op.args
            return self.make(
                op.kind, self._negated(outer), self._negated(inner) if op.kind == "+" else inner
            )
        return self.make("neg", op)

    def _multiplied(self, factors: Sequence[Op]) -> Op:
        """A pair that was multiplied before goes first."""
        factors = sorted(factors, key=_order)
        for pair in combinations(factors[:8], 2) if len(factors) > 2 else ():
            if made := self._made.get(("*", pair, None)):
                for op in pair:
                    factors.remove(op)
                return self._multiplied([made, *factors])
        return reduce(lambda left, right: self.make("*", left, right), factors)

    def _power(self, op: Op, power: int) -> Op:
        if power == 1:
            return op
        half = self._power(op, power // 2)
        square = self.make("*", half, half)
        return self.make("*", square, op) if power % 2 else square


def _order(op: Op) -> tuple[int, bool, int]:
    """What varies least comes first, so that it can leave an integral's loop."""
    return op.scope, op.kind != "number", op.index


def _without(factors: dict[Op, int], op: Op, power: int) -> dict[Op, int]:
    lowered = {**factors, op: factors[op] - power}
    return {one: left for one, left in lowered.items() if left}
