"""Reading values as engineers write them: "500 FIT", "1 year", "5 %".

Text is matched against a pattern, and never evaluated.
"""

import math
import numbers
import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symsil.errors import SymsilError, quote
from symsil.quantities.kinds import COUNT, INTERVAL, RATE, SHARE
from symsil.quantities.parameters import NUMBER_ROWS
from symsil.quantities.size_limits import MAX_TEXT
from symsil.records.interface import Parameter

Array = NDArray[np.float64]
Value = Fraction | Array

HOURS_IN_YEAR = 8760
_DAYS_IN_YEAR = 365

_HOURS = {
    word: Fraction(hours)
    for words, hours in (
        ("s sec second seconds", Fraction(1, 3600)),
        ("min minute minutes", Fraction(1, 60)),
        ("h hr hrs hour hours", 1),
        ("d day days", 24),
        ("w wk week weeks", 168),
        ("mo month months", 730),
        ("a y yr yrs year years", HOURS_IN_YEAR),
    )
    for word in words.split()
}
UNITS = {
    **{word: (hours, 1) for word, hours in _HOURS.items()},
    "%": (Fraction(1, 100), 0),
    "percent": (Fraction(1, 100), 0),
    "fit": (Fraction(1, 10**9), -1),
    "fits": (Fraction(1, 10**9), -1),
    "fpmh": (Fraction(1, 10**6), -1),
}
"""Each unit's size, and the power of time in it."""
NUMERAL = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?"
_QUANTITY = re.compile(
    rf"(?P<number>[+-]?{NUMERAL})"
    rf"(?:(?P<per> 1/| ?/| ?per) ?(?P<divisor>{NUMERAL})?)? ?(?P<unit>[a-z%]*)",
    re.ASCII,
)
_NON_NUMBERS = ("nan", "inf", "infinity")
_NOUNS = {-1: "a rate", 0: "a share", 1: "a time"}

_SUSPECT_RATE = 1e-3
"""A bare rate above this was more likely meant in FIT or per year."""
_SUSPECT_LOW_RATE = 1e-13
"""A rate below this was more likely per hour already, and needed no unit."""


class Reading(NamedTuple):
    """A value that has been read, in hours or per hour."""

    value: Value
    bare: bool
    """Whether it was written without a unit."""


class Range(NamedTuple):
    """The numbers from `lowest` to `highest`."""

    lowest: float
    highest: float


def read_value(parameter: Parameter, raw: object) -> Reading:
    """Read a number, a quantity such as "500 FIT" or an array, and check its range."""
    if isinstance(raw, str):
        reading = _read_text(parameter, raw)
    elif isinstance(raw, numbers.Real | Decimal) and not isinstance(raw, bool | np.timedelta64):
        reading = Reading(_read_number(parameter, raw), bare=True)
    else:
        reading = _read_array(parameter, raw)
    check_range(parameter, reading.value, reading.bare)
    return reading


def common_shape(values: Mapping[str, Value]) -> tuple[int, ...]:
    """Find the shape to which the arrays among the values broadcast, or refuse them."""
    shapes = {name: v.shape for name, v in values.items() if isinstance(v, np.ndarray) and v.ndim}
    try:
        return np.broadcast_shapes(*set(shapes.values()))
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise SymsilError(f"the shapes {listed} do not broadcast: give arrays that do") from None


def is_quantity(text: str) -> bool:
    """Whether a text is meant as one number with at most a unit, and not as an expression.

    A decimal comma and a word such as "nan" count too, so that `read_value` says what is wrong.
    """
    text = _plain(text)
    match = _QUANTITY.fullmatch(text)
    # 1/mttr has the shape of a quantity, but it is arithmetic.
    named = match and match["per"] and not match["divisor"] and match["unit"] not in _HOURS
    return (bool(match) and not named) or "," in text or text.lstrip("+-") in _NON_NUMBERS


def _plain(text: str) -> str:
    """Put a text in lower case, with single spaces and the keyboard's minus."""
    return " ".join(text.replace("−", "-").lower().split())


def _unreadable(parameter: Parameter, raw: object, why: str = "") -> SymsilError:
    """Make the error for a value that cannot be read, with an example of one that can."""
    return SymsilError(
        f"cannot read {parameter.name}={quote(raw)}{why}: "
        f"give {parameter.kind.noun}, such as {parameter.kind.example}"
    )


def _read_number(parameter: Parameter, raw: numbers.Real | Decimal) -> Fraction:
    """Turn a finite number into an exact fraction."""
    if isinstance(raw, numbers.Rational):
        return Fraction(int(raw.numerator), int(raw.denominator))
    if not math.isfinite(raw):
        raise _unreadable(parameter, raw, ", which is not a finite number")
    # The shortest decimal that gives this float is what the user typed: 0.05 is 1/20.
    return Fraction(repr(float(raw)))


def _read_text(parameter: Parameter, raw: str) -> Reading:
    """Read a number with its unit, and refuse a unit that does not fit the parameter."""
    if len(raw) > MAX_TEXT:
        raise _unreadable(parameter, raw, f", which is longer than {MAX_TEXT} characters")
    text = _plain(raw)
    match = _QUANTITY.fullmatch(text)
    if match is None:
        raise _unreadable(parameter, raw, _obstacle(text))
    unit, divisor = match["unit"], Fraction(match["divisor"] or 1)
    # A plain fraction such as 1/2 needs no unit, but "5 per" and "5 1/2" are left unfinished.
    unfinished = match["per"] and not unit and (not match["divisor"] or "1" in match["per"])
    if divisor == 0 or unfinished:
        raise _unreadable(parameter, raw)
    number = Fraction(match["number"]) / divisor
    if not unit:
        return Reading(number, bare=True)
    if unit not in UNITS or (match["per"] and unit not in _HOURS):
        raise _unreadable(parameter, raw, f", as the unit {quote(unit)} is unknown")
    scale, hours = (1 / _HOURS[unit], -1) if match["per"] else UNITS[unit]
    if parameter.kind.hours not in (hours, None):
        fix = f"write it like {parameter.kind.example}"
        if match["divisor"] and hours < 0:
            fix += ", with a decimal point for a fraction"
        raise SymsilError(
            f"{parameter.name}={quote(raw)} is {_NOUNS[hours]}, but {parameter.name} is "
            f"{parameter.kind.noun}: {fix}"
        )
    return Reading(number * scale, bare=False)


def _obstacle(text: str) -> str:
    """Say why a text is no quantity, as a clause for the message, if the reason is known."""
    if text.lstrip("+-") in _NON_NUMBERS:
        return ", which is not a finite number"
    if "," in text:
        return ", as a comma is ambiguous (use a decimal point and no separators)"
    if "*" in text or "^" in text:
        return ", as arithmetic is not evaluated"
    return ""


def _read_array(parameter: Parameter, raw: object) -> Reading:
    """Read an array of numbers, or a list of quantities, as floats."""
    if np.ma.is_masked(raw):
        raise _unreadable(parameter, raw, ", as it has masked elements")
    try:
        array = np.asarray(raw)
    except (TypeError, ValueError):
        raise _unreadable(parameter, raw) from None
    if array.dtype.kind in "UO" and array.ndim:
        items = [read_value(parameter, item) for item in array.ravel().tolist()]
        if all(isinstance(item.value, Fraction) for item in items):
            floats = np.array([item.value for item in items], dtype=float)
            return Reading(floats.reshape(array.shape), bare=any(item.bare for item in items))
    if array.dtype.kind not in "iuf":
        raise _unreadable(parameter, raw)
    if not array.ndim:
        return Reading(_read_number(parameter, array.item()), bare=True)
    if not np.isfinite(array).all():
        raise SymsilError(f"{parameter.name} holds NaN or infinity: give finite numbers")
    return Reading(np.asarray(array, dtype=float), bare=True)


def _extremes(value: Value) -> tuple[Fraction, ...]:
    """The lowest and the highest number of a value, which are all that a range check needs."""
    if isinstance(value, Fraction):
        return (value,)
    return (Fraction(value.min()), Fraction(value.max())) if value.size else ()


def check_range(parameter: Parameter, value: Value, bare: bool) -> None:
    """Refuse a value outside the legal range of the parameter's kind."""
    name, kind = parameter.name, parameter.kind
    for number in _extremes(value):
        if abs(number) > 1e300 or (number and not float(number)):
            raise SymsilError(f"{name} is past the limits of a float: give it like {kind.example}")
        shown = f"{name}={float(number):.12g}"
        if kind == COUNT and not 1 <= number <= kind.highest:
            raise SymsilError(f"{shown} is no number of channels: give 1 to {kind.highest:g}")
        if number < 0:
            raise SymsilError(f"{shown} is negative: give {kind.noun} such as {kind.example}")
        if number == 0 and kind == INTERVAL:
            raise SymsilError(f"{shown} is no interval: give a time such as {kind.example}")
        if number == 0 and not kind.may_be_zero:
            raise SymsilError(f"{shown} is not above 0: give a value such as {kind.example}")
        if number > 1 and kind == SHARE:
            percent = bare and number <= 100
            fix = f"did you mean {float(number):.12g}%?" if percent else "give 0 to 100%"
            raise SymsilError(f"{shown} is above 1, but {name} is a share from 0 to 1: {fix}")
        if number > kind.highest:
            raise SymsilError(
                f"{shown} is past the limit of {kind.highest:g} {kind.unit}: check its unit"
            )


def usual_range(parameter: Parameter) -> Range:
    """The range within which a bare number raises no doubt, so that code can skip `unit_slip`."""
    lowest = _DAYS_IN_YEAR + 1.0 if parameter.kind == INTERVAL else 0.0
    highest = _SUSPECT_RATE if parameter.kind == RATE else math.inf
    return Range(lowest, highest)


def unit_slip(parameter: Parameter, value: Value, bare: bool) -> str | None:
    """Word a warning for a value that is legal, but was more likely meant in another unit."""
    for number in map(float, _extremes(value)):
        if parameter.kind == RATE and (doubt := _rate_slip(parameter.name, number, bare)):
            return doubt
        if parameter.kind == INTERVAL and bare and (doubt := _interval_slip(parameter, number)):
            return doubt
    return None


def _rate_slip(name: str, number: float, bare: bool) -> str | None:
    """Doubt a rate that is tiny with its unit, or huge without one."""
    if not bare and 0 < number < _SUSPECT_LOW_RATE:
        return f"{name} comes to {number:g} per hour, which is very low; is its unit right?"
    if bare and number > _SUSPECT_RATE:
        meant = f"{number:g} FIT" if number >= 1 else f"{number:g}/yr"
        return f"{name}={number:g} is read as per hour, which is very high; was '{meant}' meant?"
    return None


def _interval_slip(parameter: Parameter, number: float) -> str | None:
    """Doubt a bare interval that looks like a number of days, months or years."""
    row = NUMBER_ROWS.get("pst_interval" if parameter.role == "test_times" else parameter.role)
    if number == _DAYS_IN_YEAR:
        unit = "day"
    elif row is not None and number < row.shortest_usual:
        unit = "year" if number <= row.usual_in_years else "month"
    else:
        return None
    meant = f"1 {unit}" if number == 1 else f"{number:g} {unit}s"
    return (
        f"{parameter.name}={number:g} is read as hours, which is very short; was '{meant}' meant?"
    )
