"""One value in a model: a number, a quantity, an expression in named symbols, or a choice."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import sympy as sp

from symsil.errors import SymsilError, choose, quote
from symsil.quantities.cause_factors import (
    ALPHA_TOLERANCE,
    FACTOR_LISTS,
    TEST_TIMES,
    VALUE_LISTS,
    factor_names,
    factor_parameter,
)
from symsil.quantities.expressions import NAME, from_sympy, parse_expression, spell, units_in
from symsil.quantities.kinds import INTERVAL, NUMBER
from symsil.quantities.names import unknown_key
from symsil.quantities.parameters import (
    CERTIFICATE,
    CHOICES,
    DANGEROUS_RATES,
    NUMBER_ROWS,
    PARAMETERS,
    SETTINGS,
)
from symsil.quantities.size_limits import MAX_CHANNELS, MAX_TEST_TIMES, MAX_TEXT
from symsil.quantities.units import UNITS, Value, check_range, is_quantity, read_value, unit_slip
from symsil.records.interface import Parameter

MEAN_TIMES = {f"mttf_{mode}": f"lambda_{mode}" for mode in ("d", "du", "dd", "s", "sd", "su")}
"""The names under which a rate can be given as its reciprocal, each with that rate."""
RIVALS = {name: row.rivals for name, row in NUMBER_ROWS.items()}
"""For each parameter, those that state the same rate or common cause in another form."""
RIVALS |= dict.fromkeys(FACTOR_LISTS, ("beta",))
OTHER_WAYS = {
    **RIVALS,
    **{name: (*RIVALS[name], *CERTIFICATE) for name in DANGEROUS_RATES},
    **dict.fromkeys(CERTIFICATE, DANGEROUS_RATES),
    "pst_interval": (TEST_TIMES,),
    TEST_TIMES: ("pst_interval",),
}
"""For each setting, all that can take its place. An item's own one hides such a default."""
_MEAN_TIME = re.compile(rf"(?P<item>.+[._])?(?P<name>{'|'.join(MEAN_TIMES)})", re.IGNORECASE)
_SHORTEST_USUAL_MTTF = 10_000
"""A bare MTTF below this many hours was more likely meant in years."""


@dataclass(frozen=True, eq=False)
class MeanTime:
    """A rate that the user gave as a mean time to failure, under this name."""

    name: str
    raw: object


@dataclass(frozen=True, eq=False)
class Entry:
    """One setting as it was read: a number, an expression, a choice or a list of factors.

    Exactly one of those four fields is set, and the others are None.
    """

    number: Value | None = None
    """A fraction or an array, in hours or per hour: what "500 FIT" or "2 * 4 h" comes to."""
    expr: sp.Expr | None = None
    """An expression that names at least one symbol, such as beta/2."""
    choice: str | None = None
    """The word of a setting that is no number, such as "staggered"."""
    doubt: str | None = None
    """A warning, if the number was more likely meant in another unit."""
    raw: object = None
    """The number as the user gave it, to be read again once a symbol's use has told its unit."""
    text: str = ""
    """The number or the expression as it was written, if that was as text."""
    factors: "dict[str, Entry] | None" = None
    """The entries of a list such as `alpha`, by their names."""
    mean_time: "Entry | None" = None
    """For a rate that was given as a mean time to failure, that time."""

    @property
    def names(self) -> set[str]:
        """The symbols that it names."""
        if self.factors is not None:
            return {name for factor in self.factors.values() for name in factor.names}
        return set() if self.expr is None else {symbol.name for symbol in self.expr.free_symbols}


class Misplaced(SymsilError):
    """An error at one key of a model. It keeps the key's path, so a file's line can be named."""

    def __init__(self, place: tuple[str, ...], fault: object) -> None:
        shown = ".".join(key if NAME.fullmatch(key) else quote(key) for key in place)
        super().__init__(f"{shown}: {fault}" if place else fault)
        self.place, self.fault = place, fault

    def __reduce__(self) -> tuple[type["Misplaced"], tuple[tuple[str, ...], object]]:
        return Misplaced, (self.place, self.fault)


def read_entry(parameter: Parameter, raw: object) -> Entry:
    """Read a parameter's value: a number, an array, a quantity or an expression.

    An expression with no symbols is worked out to a number.
    """
    if isinstance(raw, MeanTime):
        return _reciprocal(parameter, raw)
    expr, text = as_expression(raw, parameter.kind.hours), raw if isinstance(raw, str) else ""
    if expr is None:
        number, bare = read_value(parameter, raw)
        return Entry(number, doubt=unit_slip(parameter, number, bare), raw=raw, text=text)
    if expr.free_symbols:
        return Entry(expr=expr, text=text)
    number = exact_number(expr)
    check_range(parameter, number, bare=False)
    return Entry(number, text=text)


def names_read_as_units(
    entries: Iterable[tuple[str, Entry]], names: Iterable[str] = ()
) -> list[str]:
    """Warn of each unit that is also the name of a user's value, as "1/d" is beside d = 8.

    `entries` are a model's values, each with its name. The user's own names are those, the
    symbols in their expressions, and any further `names`.
    """
    entries = list(entries)
    uses = [(name, one.text, unit) for name, one in entries for unit in units_in(one.text)]
    if not uses:
        return []
    doubts = []
    own = {*names, *(name for name, _ in entries)}
    own.update(str(s) for _, one in entries if one.expr is not None for s in one.expr.free_symbols)
    for name, text, unit in sorted(uses):
        # In d = "2 d" only the unit can be meant.
        if unit in own and unit != name:
            alike = (word for word, size in UNITS.items() if size == UNITS[unit.lower()])
            others = sorted((word for word in alike if word not in own), key=len)
            spelt = f"write the unit as {others[-1].removesuffix('s')}, or " if others else ""
            doubts.append(
                f"in {quote(text)}, {unit} is read as a unit, but it is also one of your symbols: "
                f"{spelt}write the symbol as in 1/({unit}) and 2*{unit}, or rename it"
            )
    return list(dict.fromkeys(doubts))


def _reciprocal(rate: Parameter, time: MeanTime) -> Entry:
    """Read a mean time to failure, and give the rate that it stands for."""
    as_time = Parameter(time.name, replace(INTERVAL, example="'150 years' or 1.3e6"), "")
    entry = read_entry(as_time, time.raw)
    if entry.expr is not None:
        return Entry(expr=1 / entry.expr, text=entry.text, mean_time=entry)
    assert entry.number is not None
    check_range(rate, 1 / entry.number, bare=False)
    doubt, shortest = None, float(np.min(np.asarray(entry.number, dtype=float), initial=np.inf))
    if (
        shortest < _SHORTEST_USUAL_MTTF
        and entry.raw is not None
        and read_value(as_time, entry.raw).bare
    ):
        doubt = (
            f"{time.name}={shortest:g} is read as hours, which is very short; "
            f"was '{shortest:g} years' meant?"
        )
    return Entry(1 / entry.number, doubt=doubt, text=entry.text, mean_time=entry)


def with_rates(
    given: Mapping[str, object], symbols: Callable[[], Collection[str]]
) -> dict[str, object]:
    """Put each setting such as mttf_d or valve.mttf_d under the name of its rate.

    A name stays if it is one of the model's `symbols`, or if one of the given expressions has it.
    """
    matches = {name: _MEAN_TIME.fullmatch(str(name)) for name in given}
    if not any(matches.values()):
        return dict(given)
    texts = [spell(str(raw)) for raw in given.values() if isinstance(raw, str | sp.Expr)]
    taken = {name.lower() for name in (*symbols(), *NAME.findall(" ".join(texts)))}
    found = {name: raw for name, raw in given.items() if raw is not None}
    for name, match in matches.items():
        if match and name in found and name.lower() not in taken:
            rate = f"{match['item'] or ''}{MEAN_TIMES[match['name'].lower()]}"
            if found.get(rate) is not None:
                raise given_twice(name, rate)
            found[rate] = MeanTime(name, found.pop(name))
    return found


def refuse_kept_time(name: object) -> None:
    """Refuse a name such as mttf_d where that of a parameter is wanted, as in `keep`."""
    if match := _MEAN_TIME.fullmatch(str(name)):
        rate = f"{match['item'] or ''}{MEAN_TIMES[match['name'].lower()]}"
        raise SymsilError(
            f"{name} only gives {rate} a value: name that here, or write {rate}=1/{match['name']}"
        )


def given_twice(mean_time: str, rate: str) -> SymsilError:
    """The error for a rate that is given beside its mean time to failure."""
    return SymsilError(f"{mean_time} and {rate} give the same rate: give only one of them")


def as_expression(raw: object, hours: int | None = None) -> sp.Expr | None:
    """Read a value as arithmetic, or return None if it is a plain number, quantity or array."""
    if isinstance(raw, str) and raw.strip() and not is_quantity(raw):
        return parse_expression(raw, hours)
    if isinstance(raw, sp.Expr) and not raw.is_Number:
        return from_sympy(raw)
    return None


def exact_number(expr: sp.Expr) -> Fraction:
    """Work a constant expression out as a fraction: exact if it is rational, else to 50 digits."""
    value = expr if expr.is_Rational else expr.evalf(50)
    if not value.is_real:
        raise SymsilError(
            "an expression divides by 0 or has no real value: check its symbols' values"
        )
    return Fraction(sp.Rational(value))


def read_setting(name: str, raw: object, label: str | None = None) -> Entry:
    """Read the value of a parameter or of a choice. `label` is how messages name it."""
    if name in CHOICES:
        return Entry(choice=choose(label or name, raw, CHOICES[name]))
    if name in VALUE_LISTS:
        return _read_factors(name, raw, label or name)
    if name not in PARAMETERS:
        raise unknown_key("parameter", name, SETTINGS)
    return read_entry(replace(PARAMETERS[name], name=label or name), raw)


def listed_values(raw: object) -> list[object]:
    """The values of a list of factors, which may be one text with commas, or a single value."""
    if isinstance(raw, str):
        return list(raw.strip().removeprefix("[").removesuffix("]").split(","))
    if isinstance(raw, list | tuple) or (isinstance(raw, np.ndarray) and raw.ndim):
        return list(raw)
    return [raw]


def _read_factors(kind: str, raw: object, label: str) -> Entry:
    """Read `alpha`, `mgl` or `test_times`. Each of their values is a quantity, or an expression."""
    written = listed_values(raw)
    if kind == TEST_TIMES and not 0 < len(written) <= MAX_TEST_TIMES:
        raise SymsilError(
            f"{label} has {len(written)} times: give from 1 to {MAX_TEST_TIMES}, or a pst_interval"
        )
    if not 0 < len(written) <= MAX_CHANNELS:
        raise SymsilError(f"{label} has {len(written)} factors: give one for each size of cause")
    prefix, factors = label.removesuffix(kind), {}
    for name, one in zip(factor_names(kind, len(written)), written, strict=True):
        factors[name] = read_entry(replace(factor_parameter(name), name=prefix + name), one)
    # In mgl=mgl_1,mgl_2, the second factor would silently be the first.
    taken = {name for name, factor in factors.items() if factor.names - {name}}
    for name, factor in factors.items():
        if clash := sorted(factor.names & {kind, *taken}):
            raise SymsilError(
                f"{prefix}{name} names {clash[0]}, but that name is taken, as the factors of "
                f"{kind} are {', '.join(factors)}: rename your symbol"
            )
    numbers = [one.number for one in factors.values() if isinstance(one.number, Fraction)]
    total = sum(numbers, Fraction(0))
    if kind == "alpha" and len(numbers) == len(factors) and abs(total - 1) > ALPHA_TOLERANCE:
        raise SymsilError(
            f"the factors of {label} sum to {float(total):.6g}, and not to 1: give "
            "all of them, from alpha_1 for the events that fail one channel"
        )
    return Entry(factors=factors)


def symbol_parameter(name: object) -> Parameter:
    """Describe a user's own symbol. It has a kind only if it bears the name of a parameter."""
    if not isinstance(name, str) or len(name) > MAX_TEXT or not NAME.fullmatch(name):
        raise SymsilError(f"{quote(name)} cannot name a symbol: use letters, digits and _")
    return PARAMETERS.get(name) or Parameter(
        name, NUMBER, "a symbol of the model", is_users_own=True
    )
