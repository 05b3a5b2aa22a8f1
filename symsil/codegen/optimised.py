"""A formula arranged for speed, as `lambdify` and `evaluate` run it.

Constants are folded in exact arithmetic, sums are put in Horner form, and what varies least in a
product comes first. None of these steps introduces a subtraction, so a stable form stays stable.
"""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from functools import reduce
from itertools import combinations
from typing import NamedTuple

import sympy as sp

from symsil.codegen.operations import Number, Op, Operations, in_floats, paired_powers

_MAX_HORNER_TERMS = 200
_MAX_FACTORS_PAIRED = 8
_EXACT_FUNCTIONS: dict[str, Callable[..., sp.Expr]] = {
    "sqrt": sp.sqrt,
    "pow": sp.Pow,
    "exp": sp.exp,
    "expm1": lambda x: sp.exp(x) - 1,
    "log1p": lambda x: sp.log(1 + x),
}


class _Term(NamedTuple):
    """One term of a sum: a coefficient, and factors with their whole powers."""

    coefficient: Number
    factors: dict[Op, int]

    def negated(self) -> "_Term":
        return _Term(-self.coefficient, self.factors)

    def divided_by(self, op: Op, power: int) -> "_Term":
        lowered = {**self.factors, op: self.factors[op] - power}
        return _Term(self.coefficient, {one: left for one, left in lowered.items() if left})

    @property
    def vanishes(self) -> bool:
        """Whether it is 0 for all values. 0/x is not, since it has no value at 0."""
        return self.coefficient == 0 and all(power > 0 for power in self.factors.values())


class Optimised(Operations):
    """Lowers expressions to as few operations as it can find."""

    def make(self, kind: str, *args: Op, value: Hashable = None, scope: int | None = None) -> Op:
        # With its operands in one order, a + b is the same operation as b + a.
        if kind in ("+", "*") and _order(args[1]) < _order(args[0]):
            args = args[::-1]
        return super().make(kind, *args, value=value, scope=scope)

    def named(self, op: Op, name: str) -> Op:
        if op.args and op.label is None:
            op.label = name
        return op

    def nonzero(self, op: Op) -> Op:
        if op.kind == "number":
            return op if op.value != 0 else self.number(1)
        return self.make("where", self.make(">", op, self.number(0)), op, self.number(1))

    def is_whole(self, ratio: Op) -> Op:
        nearest = self.make("floor", self.make("+", ratio, self.number(Fraction(1, 2))))
        slack = self.make("*", ratio, self.number(Fraction(1, 10**12)))
        return self.make("<=", self.make("abs", self.make("-", ratio, nearest)), slack)

    def call(self, kind: str, *args: Op) -> Op:
        """A function of constants is folded: to 30 digits, where they are of moderate size."""
        if any(arg.kind != "number" for arg in args):
            return self.make(kind, *args)
        values = [arg.value for arg in args]
        if all(abs(value) < 500 for value in values):
            exact = _EXACT_FUNCTIONS[kind](*map(sp.Rational, values)).evalf(30, maxn=1000)
            if exact.is_real and abs(exact) < 1e308:
                return self.number(float(exact))
        return self.number(in_floats(kind, values))

    def arithmetic(self, expr: sp.Expr) -> Op:
        return self._sum([self._term(term) for term in sp.Add.make_args(expr)])

    def _term(self, term: sp.Expr) -> _Term:
        """Lower the factors of a product, and gather its constants in one coefficient."""
        coefficient: Number = Fraction(1)
        factors: Counter[Op] = Counter()
        for base, power in paired_powers(sp.Mul.make_args(term)).items():
            op = self.lower(base)
            if op.kind == "neg" and op.scope:
                # Inside an integral every operation counts, so signs travel with the coefficient.
                op = op.args[0]
                coefficient *= (-1) ** abs(power)
            if op.kind == "number":
                coefficient *= math.inf if op.value == 0 and power < 0 else op.value**power
            elif factors[op] * power < 0:
                # x/x must not cancel, since it has no value at 0.
                factors[self.make("copy", op)] += power
            elif power:
                factors[op] += power
        return _Term(coefficient, {op: power for op, power in factors.items() if power})

    def _sum(self, terms: list[_Term]) -> Op:
        """Add up terms, the positive ones first."""
        constant = sum((term.coefficient for term in terms if not term.factors), Fraction(0))
        terms = [term for term in terms if term.factors and not term.vanishes]
        if constant != 0 or not terms:
            terms.append(_Term(constant, {}))
        if len(terms) <= _MAX_HORNER_TERMS:
            terms = self._horner(terms)
        first, *rest = sorted(terms, key=lambda term: term.coefficient < 0)
        if rest and first.coefficient < 0:
            return self._negated(self._sum([term.negated() for term in (first, *rest)]))
        total = self._product(first)
        for term in rest:
            if term.coefficient < 0:
                total = self.make("-", total, self._product(term.negated()))
            else:
                total = self.make("+", total, self._product(term))
        return total

    def _horner(self, terms: list[_Term]) -> list[_Term]:
        """Take out the factor that most terms share, again and again."""
        done: list[_Term] = []
        while len(terms) > 1:
            counts = Counter((op, n > 0) for term in terms for op, n in term.factors.items())
            (op, is_above), count = counts.most_common(1)[0]
            if count < 2:
                break
            sign = 1 if is_above else -1
            sharing = [term for term in terms if term.factors.get(op, 0) * sign > 0]
            terms = [term for term in terms if term.factors.get(op, 0) * sign <= 0]
            power = sign * min(abs(term.factors[op]) for term in sharing)
            bracket = self._sum([term.divided_by(op, power) for term in sharing])
            if bracket.kind == "number":
                done.append(_Term(bracket.value, {op: power}))
                continue
            if bracket is op:
                bracket = self.make("copy", op)
            done.append(_Term(Fraction(1), {bracket: 1, op: power}))
        return done + terms

    def _product(self, term: _Term) -> Op:
        """Multiply out one term, with at most one division."""
        above = [self._power(op, power) for op, power in term.factors.items() if power > 0]
        below = [self._power(op, -power) for op, power in term.factors.items() if power < 0]
        if not above:
            result = self.number(term.coefficient)
        elif term.coefficient == 1:
            result = self._multiplied(above)
        elif term.coefficient == -1:
            result = self._negated(self._multiplied(above))
        else:
            product = self._multiplied(above)
            result = self.make("*", self.number(term.coefficient), product)
        return self.make("/", result, self._multiplied(below)) if below else result

    def _negated(self, op: Op) -> Op:
        """Change the sign. In an integral, that of a + b·t goes to a and b, outside the loop."""
        if op.kind == "number":
            return self.number(-op.value)
        if op.scope and op.kind in ("+", "*") and not op.args[0].scope:
            outer, inner = op.args
            return self.make(
                op.kind, self._negated(outer), self._negated(inner) if op.kind == "+" else inner
            )
        return self.make("neg", op)

    def _multiplied(self, factors: Sequence[Op]) -> Op:
        """The product of some factors, starting from a pair that was multiplied before."""
        factors = sorted(factors, key=_order)
        if len(factors) > 2:
            for pair in combinations(factors[:_MAX_FACTORS_PAIRED], 2):
                if made := self._made.get(("*", pair, None)):
                    for op in pair:
                        factors.remove(op)
                    return self._multiplied([made, *factors])
        return reduce(lambda left, right: self.make("*", left, right), factors)

    def _power(self, op: Op, power: int) -> Op:
        """A whole power, by repeated squaring."""
        if power == 1:
            return op
        half = self._power(op, power // 2)
        square = self.make("*", half, half)
        return self.make("*", square, op) if power % 2 else square


def _order(op: Op) -> tuple[int, bool, int]:
    """A key for sorting operands: what varies least comes first, so that it can leave a loop."""
    return op.scope, op.kind != "number", op.index
