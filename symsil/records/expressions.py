"""Named intermediates, and the nodes that symsil adds to SymPy's expressions."""

from collections.abc import Iterable, Mapping, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.functions.combinatorial.numbers import stirling

Definitions = Mapping[sp.Expr, sp.Expr]
"""Named intermediates, each in terms of earlier ones. A name is a Symbol, or a function such as
t_0(m) where it depends on the index of a sum or on time."""


# Two nodes for results that have no closed form. Q holds the rates between states, the column w
# what each state is worth, and each test is (first, every, period, targets, gains). A target is a
# state or, for a move that branches, a tuple of (state, probability).
CycleMean = sp.Function("CycleMean")
"""CycleMean(Q, w, tests): the mean of p(t)·w over the settled test cycle."""


AtTime = sp.Function("AtTime")
"""AtTime(Q, w, t): p(t)·w, from the first state."""


NonZero = sp.Function("NonZero")
"""NonZero(x), for code: x, or 1 where x is 0. It is the divisor of a weighted mean."""


UnitMean = sp.Function("UnitMean")
"""UnitMean(f, u), for code: the integral of f over u from 0 to 1, where f may be steep at 0."""


DecayMean = sp.Function("DecayMean")
"""DecayMean(f, u, decay), for code: the same, where nothing falls faster than exp(-decay·u)."""


Result = sp.Function("Result")
"""Result(call, i), for code: the result in place i, of those that the call of a routine gives."""


StaggeredFactor = sp.Function("St")
"""St(n, j): the name of the correction factor for j of n channels that are tested in turn."""


class Stirling(sp.Function):  # type: ignore[misc]
    """Stirling(n, k): the unsigned Stirling number of the first kind, which may hold symbols."""

    @classmethod
    def eval(cls, n: sp.Expr, k: sp.Expr) -> sp.Expr | None:
        return stirling(n, k, kind=1) if n.is_Integer and k.is_Integer else None


Partial = sp.Function("Partial")
"""Partial(f, x, y, ...), for print: the partial derivative of f by each of the others."""


def branches_of(target: sp.Expr) -> list[tuple[int, sp.Expr]]:
    """Read a target of a CycleMean's test: the states that it can be, each with its probability."""
    if isinstance(target, sp.Tuple):
        return [(int(state), chance) for state, chance in target]
    return [(int(target), sp.S.One)]


def names_in(*exprs: sp.Expr) -> set[sp.Expr]:
    """Collect the parameters and the named intermediates that the expressions mention."""
    names, pending = set(), list(exprs)
    while pending:
        expr = pending.pop()
        if (
            expr.is_Symbol
            or (isinstance(expr, AppliedUndef) and len(expr.args) == 1)
            or expr.func == StaggeredFactor
        ):
            names.add(expr)
        pending += expr.args
    return names


def needed(definitions: Definitions, results: Iterable[sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    """Select the definitions on which the results depend, directly or not, in their order."""
    wanted = names_in(*results)
    for name in reversed(list(definitions)):
        if name in wanted:
            wanted |= names_in(definitions[name])
    return {name: value for name, value in definitions.items() if name in wanted}


def expanded_definitions(definitions: Definitions) -> dict[sp.Expr, sp.Expr]:
    """Write each definition in the parameters alone, by substituting the earlier ones."""
    expanded: dict[sp.Expr, sp.Expr] = {}
    for name, value in definitions.items():
        expanded[name] = value.xreplace(expanded)
    return expanded


def largest(values: Sequence[sp.Expr]) -> sp.Expr:
    """The largest of values that are never negative. Of multiples, only the highest is written."""
    highest: dict[sp.Expr, sp.Expr] = {}
    for value in values:
        factor, rest = value.as_coeff_Mul()
        if value != 0:
            highest[rest] = max(factor, highest.get(rest, factor))
    distinct = [factor * rest for rest, factor in highest.items()] or [sp.S.Zero]
    return distinct[0] if len(distinct) == 1 else sp.Max(*distinct, evaluate=False)
