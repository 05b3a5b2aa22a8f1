"""Dimensional analysis. Time is the only dimension, so each one is a power of the hour."""

from fractions import Fraction

import sympy as sp

from symsil.quantities.expressions import spell
from symsil.quantities.measures import MEASURES
from symsil.records.expressions import AtTime, CycleMean, names_in
from symsil.records.formula import Formula, differentiated_by, hours_of


def unit_fault(formula: Formula) -> str | None:
    """What is wrong with the formula's units, if anything."""
    known = {
        sp.Symbol(name): Fraction(parameter.kind.hours)
        for name, parameter in formula.interface.catalog.items()
        if parameter.kind.hours is not None
    }
    try:
        for name, value in formula.definitions.items():
            if _is_given(formula, name, known):
                continue
            hours = _hours(value, known)
            if value.is_Number and formula.meanings.get(name, "").endswith("in hours"):
                hours += 1
            if known.setdefault(name, hours) != hours:
                return f"{name} is defined in {_unit(hours)}, not {_unit(known[name])}"
        if formula.expr in (0, sp.oo):
            return None
        found, wanted = (
            _hours(formula.expr, known),
            hours_of(formula, MEASURES[formula.measure].hours),
        )
    except ArithmeticError as error:
        return str(error)
    if wanted is None or found == wanted:
        return None
    return f"the result is in {_unit(found)}, not {_unit(wanted)}"


def has_unknown_units(formula: Formula) -> bool:
    """Whether it was differentiated by a symbol with no known unit, or through a user's numbers."""
    interface, variables = formula.interface, differentiated_by(formula)
    known = dict.fromkeys(map(sp.Symbol, interface.catalog), Fraction(0))
    given = [
        value
        for name, value in formula.definitions.items()
        if name in interface.derived and _is_given(formula, name, known)
    ]
    return any(
        interface.catalog[name].kind.hours is None or sp.Symbol(name) in names_in(*given)
        for name in variables
    )


def _is_given(formula: Formula, name: sp.Expr, known: dict[sp.Expr, Fraction]) -> bool:
    """Whether a definition is the user's: a fixed value, or an expression for a parameter.

    A number in a user's expression may carry any unit, so its result is taken on trust.
    """
    if name in formula.interface.constants:
        return True
    written = {spell(setting).lower() for setting in formula.origin.settings}
    by_coverage = (
        formula.is_voting
        and formula.definitions[name].free_symbols == set(sp.symbols("dc lambda_d"))
        and str(name) not in written
    )
    return name in known and name in formula.interface.derived and not by_coverage


def _unit(hours: Fraction | int) -> str:
    """Name a power of the hour."""
    return {"0": "no unit", "1": "hours", "-1": "1/h"}.get(str(hours), f"h^{hours}")


def _hours(expr: sp.Expr, known: dict[sp.Expr, Fraction]) -> Fraction:
    """The power of the hour in an expression. Raises ArithmeticError if its units clash."""
    if expr in known:
        return known[expr]
    if expr.is_Number:
        return Fraction(0)
    if expr.is_Matrix:
        return _hours(sp.Add(*set(expr.todok().values()), evaluate=False), known)
    if expr.func in (CycleMean, AtTime):
        if _hours(expr.args[0], known) != -1 and expr.args[0] in known:
            raise ArithmeticError("the generator's entries are not rates")
        return _hours(expr.args[1], known)
    if isinstance(expr, sp.Sum):
        return _hours(expr.function, known)
    if isinstance(expr, sp.Product):
        if _hours(expr.function, known):
            raise ArithmeticError(f"{expr} multiplies quantities that have a unit")
        return Fraction(0)
    if isinstance(expr, sp.Piecewise):
        cases = [value for value, _ in expr.args if value != 0]
        return _hours(sp.Add(*cases, evaluate=False), known)
    if isinstance(expr, sp.Integral):
        return _hours(expr.function, known) + 1
    if expr.is_Symbol:
        # The index of a sum, and the time in an integral, are the only symbols with assumptions.
        if expr.is_integer:
            return Fraction(0)
        if expr.is_nonnegative:
            return Fraction(1)
        raise ArithmeticError(f"{expr} is neither a parameter nor defined")
    powers = [_hours(operand, known) for operand in expr.args]
    if expr.is_Mul:
        return sum(powers, Fraction(0))
    if expr.is_Pow and expr.exp.is_Rational:
        return powers[0] * Fraction(expr.exp)
    if isinstance(expr, sp.Add | sp.Min | sp.Max | sp.Mod) or type(expr).__name__ == "lcm":
        if len(set(powers)) > 1:
            units = " and ".join(map(_unit, sorted(set(powers))))
            raise ArithmeticError(f"{expr} mixes terms in {units}")
        return powers[0]
    if any(powers):
        raise ArithmeticError(f"{expr} takes a quantity that has a unit")
    return Fraction(0)
