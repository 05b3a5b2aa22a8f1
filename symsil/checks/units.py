"""Dimensional analysis. Time is the only dimension, so each one is a power of the hour."""

import sympy as sp

from symsil.formula import Formula
from symsil.model.measures import MEASURES
from symsil.model.parameters import PARAMETERS


def unit_fault(formula: Formula) -> str | None:
    """What is wrong with the formula's units, if anything."""
    known = {sp.Symbol(name): parameter.kind.hours for name, parameter in PARAMETERS.items()}
    try:
        for name, value in formula.definitions.items():
            if name not in formula.interface.constants:
                hours = _hours(value, known)
                if known.setdefault(name, hours) != hours:
                    return f"{name} is defined in {_unit(hours)}, not {_unit(known[name])}"
        if formula.expr in (0, sp.oo):
            return None
        found, wanted = _hours(formula.expr, known), MEASURES[formula.measure].hours
    except ArithmeticError as error:
        return str(error)
    return None if found == wanted else f"the result is in {_unit(found)}, not {_unit(wanted)}"


def _unit(hours: int) -> str:
    return {0: "no unit", 1: "hours", -1: "1/h"}.get(hours, f"h^{hours}")


def _hours(expr: sp.Expr, known: dict[sp.Expr, int]) -> int:
    if expr in known:
        return known[expr]
    if expr.is_Number:
        return 0
    if isinstance(expr, sp.Sum):
        return _hours(expr.function, known)
    if expr.is_Symbol:
        if expr.is_integer:
            return 0
        raise ArithmeticError(f"{expr} is neither a parameter nor defined")
    parts = [_hours(operand, known) for operand in expr.args]
    if expr.is_Mul:
        return sum(parts)
    if expr.is_Pow and expr.exp.is_Integer:
        return parts[0] * int(expr.exp)
    if isinstance(expr, sp.Add | sp.Min | sp.Max | sp.Mod):
        if len(set(parts)) > 1:
            units = " and ".join(map(_unit, sorted(set(parts))))
            raise ArithmeticError(f"{expr} mixes terms in {units}")
        return parts[0]
    if any(parts):
        raise ArithmeticError(f"{expr} takes a quantity that has a unit")
    return 0
