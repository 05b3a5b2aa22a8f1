"""One value in a model: a number, a quantity, an expression in named symbols, or a choice."""

from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp

from symsil.errors import SymsilError, choose, quote
from symsil.quantities.expressions import NAME, from_sympy, parse_expression
from symsil.quantities.kinds import NUMBER
from symsil.quantities.parameters import CHOICES, PARAMETERS, parameter_named
from symsil.quantities.size_limits import MAX_TEXT
from symsil.quantities.units import Value, check_range, is_quantity, read_value, unit_slip
from symsil.records.interface import Parameter


@dataclass(frozen=True, eq=False)
class Entry:
    """Exactly one of `number`, `expr` and `choice` is set."""

    number: Value | None = None
    expr: sp.Expr | None = None
    choice: str | None = None
    doubt: str | None = None
    raw: object = None
    """What the user gave."""


class Misplaced(SymsilError):
    """A fault at a key of a model, so that a file's reader can name the line."""

    def __init__(self, place: tuple[str, ...], fault: object) -> None:
        shown = ".".join(key if NAME.fullmatch(key) else quote(key) for key in place)
        super().__init__(f"{shown}: {fault}" if place else fault)
        self.place, self.fault = place, fault

    def __reduce__(self) -> tuple[type["Misplaced"], tuple[tuple[str, ...], object]]:
        return Misplaced, (self.place, self.fault)


def read_entry(parameter: Parameter, raw: object) -> Entry:
    if isinstance(raw, str) and raw.strip() and not is_quantity(raw):
        expr = parse_expression(raw, parameter.kind.hours)
    elif isinstance(raw, sp.Expr) and not raw.is_Number:
        expr = from_sympy(raw)
    else:
        number, bare = read_value(parameter, raw)
        return Entry(number, doubt=unit_slip(parameter, number, bare), raw=raw)
    if expr.free_symbols:
        return Entry(expr=expr)
    number = exact_number(expr)
    check_range(parameter, number, bare=False)
    return Entry(number)


def exact_number(expr: sp.Expr) -> Fraction:
    """A constant expression as a fraction: exact if it is rational, and else to 50 digits."""
    value = expr if expr.is_Rational else expr.evalf(50)
    if not value.is_real:
        raise SymsilError(
            "an expression divides by 0 or has no real value: check its symbols' values"
        )
    return Fraction(sp.Rational(value))


def read_setting(name: str, raw: object, label: str | None = None) -> Entry:
    """A parameter's or an option's value. `label` is how messages name it."""
    if name in CHOICES:
        return Entry(choice=choose(label or name, raw, CHOICES[name]))
    return read_entry(replace(parameter_named(name), name=label or name), raw)


def symbol_parameter(name: object) -> Parameter:
    """A user's own symbol. It has a kind only where it bears the name of a parameter."""
    if not isinstance(name, str) or len(name) > MAX_TEXT or not NAME.fullmatch(name):
        raise SymsilError(f"{quote(name)} cannot name a symbol: use letters, digits and _")
    return PARAMETERS.get(name) or Parameter(
        name, NUMBER, "a symbol of the model", is_users_own=True
    )
