"""Single values: a number or an expression as it is written, and its number at a point."""

import re
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import TypeAlias

import sympy as sp

from symsil.quantities.entries import as_expression, exact_number
from symsil.quantities.expressions import NAME
from symsil.quantities.kinds import NUMBER
from symsil.quantities.units import read_value
from symsil.records.interface import Parameter

Point = Mapping[str, Fraction]
"""An exact value for each of a formula's parameters, by name."""

Value: TypeAlias = Fraction | sp.Expr
"""A number in hours or per hour, or an expression that names at least one symbol."""

_ANY_QUANTITY = Parameter("a value", NUMBER, "")


class NoValue(ArithmeticError):
    """The model as written needs a value that neither it nor the point gives."""

    def __init__(self, name: str) -> None:
        super().__init__(f"the model as written needs {name}, which the formula does not take")


def read(raw: object) -> Value:
    """Read a number, a quantity or an expression."""
    expr = as_expression(raw)
    if expr is None:
        number = read_value(_ANY_QUANTITY, raw).value
        assert isinstance(number, Fraction)
        return number
    return expr if expr.free_symbols else exact_number(expr)


def as_rates(settings: Mapping[str, object], symbols: Iterable[str]) -> dict[str, object]:
    """The settings with each MTTF, such as valve.mttf_d, as a rate, unless it is a symbol."""
    expressions = (str(raw) for raw in settings.values() if isinstance(raw, str | sp.Expr))
    taken = {name.lower() for name in (*symbols, *NAME.findall(" ".join(expressions)))}
    found: dict[str, object] = {}
    for name, raw in settings.items():
        match = re.fullmatch(r"(.+[._])?mttf_(d|du|dd|s|sd|su)", name, re.IGNORECASE)
        if match and name.lower() not in taken:
            found[f"{match[1] or ''}lambda_{match[2].lower()}"] = 1 / read(raw)
        else:
            found[name] = raw
    return found


def names_in(*values: object) -> set[str]:
    """The names in those of the values that are expressions."""
    return {s.name for value in values if isinstance(value, sp.Expr) for s in value.free_symbols}


def worked_out(value: Value, number_of: Callable[[str], Fraction]) -> Fraction:
    """The number that a value comes to, given the number of each name in it."""
    if isinstance(value, Fraction):
        return value
    numbers = {symbol: sp.Rational(number_of(symbol.name)) for symbol in value.free_symbols}
    return exact_number(value.xreplace(numbers))


def meant(name: object, known: Iterable[str]) -> str:
    """The known name that is the same, or else differs only in letter case; or the name itself."""
    text, names = str(name), list(known)
    if text in names:
        return text
    return next((one for one in names if one.casefold() == text.strip().casefold()), text)
