"""The Python statements of a formula whose sums and products run over k and n.

There, k and n are single whole numbers, and the other arguments are arrays.
"""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from symsil.codegen.function import Assignment, Function
from symsil.codegen.statements import python_name
from symsil.errors import SymsilError
from symsil.records.expressions import DecayMean, NonZero, Stirling
from symsil.records.interface import Condition

_CALLS = {"exp": "np.exp", "expm1": "np.expm1", "log": "np.log", "log1p": "np.log1p", "Max": "max"}
_CALLS |= {NonZero.__name__: "_nonzero", Stirling.__name__: "_stirling"}
_WHOLE_CALLS = {"binomial": "math.comb", "factorial": "math.factorial"}
_SIGNS = {"at most": "<=", "below": "<"}
_TAKEN = ("sum", "range", "float", "max")


class Line(NamedTuple):
    """One statement: what stands before its expression, the expression, and its meaning."""

    start: str
    expression: str
    meaning: str = ""
    head: str = ""
    """The line that opens a function or a branch, of which this is the body."""


def counted_lines(function: Function) -> Iterator[Line]:
    """The body of the formula: its fixed values, conditions and steps, and then its result."""
    for name, value in function.constants.items():
        yield Line(f"{_text(name)} = ", repr(float(value)), function.meaning_of(name.name))
    for step in function.steps_in_order():
        if isinstance(step, Condition):
            test = f"{_text(step.left)} {_SIGNS[step.relation]} {_text(step.right)}"
            yield Line("", f"_require({test}, {step.complaint!a})")
            continue
        assert isinstance(step, Assignment)
        meaning = function.program.meanings.get(step.name, "")
        if step.name.is_Symbol:
            yield Line(f"{_text(step.name)} = ", _text(step.value), meaning)
        else:
            slots = ", ".join(_text(one) for one in step.name.args if one.is_Symbol)
            head = f"def {_name(step.name.name)}({slots}):"
            yield Line("return ", _text(step.value), meaning, head)
    result = function.program.expr
    if not isinstance(result, sp.Piecewise):
        yield Line("return ", _text(result))
        return
    *earlier, (last, _) = result.args
    for value, condition in earlier:
        yield Line("return ", _text(value), head=f"if {_text(condition)}:")
    yield Line("return ", _text(last))


def _name(name: str) -> str:
    if name in _TAKEN:
        raise SymsilError(f"the symbol {name} is a name that this calculator needs: rename it")
    return python_name(name)


def _operand(expr: sp.Expr) -> str:
    """An expression as a factor or a base: in brackets, unless it is a name or a call."""
    is_plain = expr.is_Symbol or expr.is_Function or (expr.is_Integer and expr >= 0)
    is_call = isinstance(expr, sp.Sum | sp.Product)
    return _text(expr) if is_plain or is_call else f"({_text(expr)})"


def _product(expr: sp.Expr) -> str:
    """A product or a power, with one division at most."""
    if expr.could_extract_minus_sign() and expr.is_Mul:
        return f"-{_operand(-expr) if (-expr).is_Add else _text(-expr)}"
    above: list[str] = []
    below: list[str] = []
    for factor in sp.Mul.make_args(expr):
        base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
        is_divisor = exponent.is_Rational and exponent < 0
        exponent = -exponent if is_divisor else exponent
        text = _operand(base) if exponent == 1 else f"{_operand(base)}**{_operand(exponent)}"
        (below if is_divisor else above).append(text)
    return "/".join(["*".join(above) or "1", *below])


def _text(expr: sp.Basic) -> str:
    """One expression as Python."""
    kind = type(expr).__name__
    if expr.is_Symbol:
        return _name(expr.name)
    if expr.is_Rational:
        return str(expr)
    if expr.is_Relational:
        return f"{_text(expr.lhs)} {expr.rel_op} {_text(expr.rhs)}"
    if expr.is_Add:
        terms = sorted(expr.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())
        return " + ".join(map(_text, terms)).replace("+ -", "- ")
    if expr.is_Mul or expr.is_Pow:
        return _product(expr)
    if isinstance(expr, sp.Sum | sp.Product) and len(expr.limits) == 1:
        index, first, last = expr.limits[0]
        loop = f"for {_text(index)} in range({_text(first)}, {_text(last + 1)})"
        return f"{'sum' if kind == 'Sum' else 'math.prod'}({_text(expr.function)} {loop})"
    if expr.func == DecayMean:
        integrand, variable, decay = map(_text, expr.args)
        return f"_decay_mean(lambda {variable}: {integrand}, {decay})"
    arguments = ", ".join(map(_text, expr.args))
    if kind in _WHOLE_CALLS:
        return f"float({_WHOLE_CALLS[kind]}({arguments}))"
    if kind in _CALLS:
        return f"{_CALLS[kind]}({arguments})"
    if isinstance(expr, AppliedUndef):
        return f"{_name(kind)}({', '.join(_text(one) for one in expr.args if one.is_Symbol)})"
    raise SymsilError(f"a calculator with k and n as arguments cannot express {kind}: give k and n")
