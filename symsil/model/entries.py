"""One value in a model: a number, a quantity, an expression in named symbols, or a choice."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp

from symsil.errors import SymsilError, choose, quote
from symsil.formula import Parameter
from symsil.model.expressions import NAME, from_sympy, parse_expression, spell
from symsil.model.limits import MAX_TEXT
from symsil.model.parameters import CHOICES, NUMBER, PARAMETERS, parameter_named
from symsil.model.quantities import Value, check_range, is_quantity, read_value, unit_slip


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
    return PARAMETERS.get(name) or Parameter(name, NUMBER, "a symbol of the model")


def check_name(name: object) -> str:
    if isinstance(name, str) and name.strip() and len(name) <= MAX_TEXT:
        kinds = set(map(unicodedata.category, name))
        if kinds.isdisjoint(("Cc", "Cs", "Zl", "Zp")):
            return name
    raise SymsilError(
        f"{quote(name)} cannot be a name: give 1 to {MAX_TEXT} characters on one line"
    )


def identifiers(names: Iterable[str]) -> dict[str, str]:
    """A distinct ASCII identifier for each name, so that no user's text reaches code."""
    keys: dict[str, str] = {}
    taken = set()
    # Names that are identifiers already have the first claim to themselves.
    for name in sorted(names, key=lambda name: not NAME.fullmatch(name)):
        letters = unicodedata.normalize("NFKD", spell(name)).encode("ascii", "ignore").decode()
        key = stem = re.sub(r"[\W_]+", "_", letters).strip("_") or "item"
        key = stem = stem if stem[0].isalpha() else f"item_{stem}"
        number = 1
        while key in taken:
            number += 1
            key = f"{stem}_{number}"
        taken.add(key)
        keys[name] = key
    return keys
