"""Reading a register's cell as a number, with a decimal point or comma, in its column's unit."""

import re
from collections.abc import Collection, Iterable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from symsil.errors import SymsilError, quote
from symsil.quantities.entries import MEAN_TIMES
from symsil.quantities.kinds import INTERVAL, RATE, SHARE
from symsil.quantities.parameters import NUMBER_ROWS, PARAMETERS
from symsil.quantities.units import HOURS_IN_YEAR, check_range, read_value, unit_slip
from symsil.registers.files.sheets import Stored
from symsil.registers.wording.spellings import NUMERIC, in_english, interval_in_words, unit_size

_WITH_MARKS = re.compile(r"(?P<number>[+-]?\d[\d.,' ]*\d|[+-]?[.,]\d+)(?P<rest>.*)", re.DOTALL)
"""A number that may hold decimal marks and thousands marks, and then any exponent or unit."""
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}(?![\de]|[.,]\d).*", re.IGNORECASE)
"""8,760 and 8.760 are each a fraction to some, and thousands to others."""
_PADDED = re.compile(r"[1-9]\d{0,2}[.,]\d\d0")
_FEWER_DECIMALS = re.compile(r"[1-9]\d*|\d+[.,]\d\d?")
_IN_THOUSANDS = re.compile(
    r"(?P<whole>[1-9]\d{0,2}(?P<mark>[.,' ])\d{3}(?:(?P=mark)\d{3})*)"
    r"(?P<fraction>(?!(?P=mark))[.,]\d+)?"
)
_BARE_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?")
_LONGEST_NUMBER = 101
_TIMES_PER = re.compile(r"(?P<count>[\d.]+) ?(?:x|×|times)? ?(?:/|per |a )(?P<unit>.+)")

# Values past these limits are legal, but were more likely meant in another unit.
_HIGHEST_RATE = 1e-3
_LOWEST_RATE = 1e-11
_LOWEST_NUMBER_WITH_UNIT = 1e-5
_LONGEST = {"tau": 50 * HOURS_IN_YEAR, "mttr": HOURS_IN_YEAR, "mrt": HOURS_IN_YEAR}
_LOWEST_BETA = 0.002
_LOWEST_PERCENTAGE = 0.01
_USUAL_COUNTS_OF_DAYS = (90, 91, 120, 180, 182, 183, 360, 365, 1095, 1825)
_MOST_WEEKS_OR_MONTHS = 312
_HOURS_IN_WEEK = 168
_SMALL_SHARES = ("pfd", "p_tif", "test_error")


class CellValue(NamedTuple):
    """A cell's number in hours or per hour, and a warning if it looks like a slip of the unit."""

    number: float
    doubt: str | None


def decimal_marks(cells: Iterable[str]) -> frozenset[str]:
    """The decimal marks, of point and comma, that some cell uses beyond doubt."""
    marks = set()
    for cell in cells:
        if isinstance(cell, Stored) or _AMBIGUOUS.fullmatch(cell):
            continue
        if match := _WITH_MARKS.match(cell):
            found = re.findall("[.,]", match["number"])
            # A decimal mark comes last, and only once.
            if found and found.count(found[-1]) == 1:
                marks.add(found[-1])
    return frozenset(marks)


def likely_thousands(cells: Collection[str]) -> set[str]:
    """The cells of a column, such as 2.500 beside 300, that look more like thousands.

    A fraction ends in a zero only where the whole column is shown with three decimals.
    """
    typed = [cell for cell in cells if not isinstance(cell, Stored)]
    padded = {cell for cell in typed if _PADDED.fullmatch(cell)}
    has_shorter = bool(padded) and any(map(_FEWER_DECIMALS.fullmatch, cells))
    return padded if has_shorter else set()


def _with_a_point(cell: str, marks: frozenset[str]) -> str:
    """Rewrite a cell with a decimal point and no thousands marks.

    An ambiguous cell is refused, unless its mark is the only one among the file's decimal `marks`.
    """
    match = _WITH_MARKS.fullmatch(cell)
    if match is None:
        return cell
    number = match["number"]
    if _AMBIGUOUS.fullmatch(cell) and marks != set(re.findall("[.,]", number)):
        whole, fraction = re.split("[.,]", number, maxsplit=1)
        raise SymsilError(
            f"{quote(cell)} is ambiguous: write {whole}{fraction}, or {number}0 for a fraction"
        )
    if grouped := _IN_THOUSANDS.fullmatch(number):
        mark = grouped["mark"]
        cannot_be_decimal = grouped["fraction"] or mark in "' " or number.count(mark) > 1
        if cannot_be_decimal:
            number = grouped["whole"].replace(mark, "") + (grouped["fraction"] or "")
    return number.replace(",", ".") + match["rest"]


# `typed`, as a Stored cell and a plain one with the same text may differ in their value.
@lru_cache(maxsize=4096, typed=True)
def read_cell(name: str, unit: str, cell: str, marks: frozenset[str]) -> CellValue:
    """Read a cell of the column `name`. Its own unit goes before the column's `unit`.

    A mean time to failure gives its rate, and a frequency of tests gives their interval.
    """
    parameter = NUMERIC[name]
    text = cell
    if not _BARE_NUMBER.fullmatch(cell.replace(",", ".")):
        if re.search(r"\d\s*\n\s*\d", cell):
            raise SymsilError(f"{quote(cell)} holds several numbers: give each a row of its own")
        text = in_english(cell)
        if parameter.kind == INTERVAL:
            text = interval_in_words(text)
    if not isinstance(cell, Stored):
        text = _with_a_point(text, marks)
    is_bare = len(text) <= _LONGEST_NUMBER and bool(_BARE_NUMBER.fullmatch(text))
    if parameter.kind == INTERVAL and (interval := _from_frequency(name, unit, text, is_bare)):
        return CellValue(interval, _implausible(parameter.name, interval))
    scale = unit_size(name, unit) if unit and is_bare else None
    if scale is None:
        value, bare = read_value(parameter, text)
        number = float(value)
        doubt = unit_slip(parameter, value, bare)
        if bare and name == "tau":
            doubt = doubt or _slip_of_a_bare_interval(number)
    else:
        exact = Fraction(text) * scale
        number = float(exact) if abs(exact) < 1 else 1.0
        # This spares most rates the full check.
        if not _LOWEST_RATE < number < _HIGHEST_RATE:
            check_range(parameter, exact, False)
            number = float(exact)
        doubt = _slip_under_a_unit(parameter.name, float(text), unit, scale)
    if name in MEAN_TIMES:
        return CellValue(1 / number, _implausible(MEAN_TIMES[name], 1 / number))
    return CellValue(number, doubt or _implausible(parameter.name, number))


def _from_frequency(name: str, unit: str, text: str, is_bare: bool) -> float | None:
    """The interval, if a cell gives how often a test is made, as "2 per year" does."""
    if name == "test_frequency" and is_bare and not unit_size(name, unit):
        if not unit:
            raise SymsilError(
                f"{quote(text)} may be an interval or a frequency: give its unit, such as months "
                "or 1/yr"
            )
        rate = float(text) * float(unit_size("demand_rate", unit) or 0)
    elif (match := _TIMES_PER.fullmatch(text)) and name in ("tau", "test_frequency"):
        if _BARE_NUMBER.fullmatch(match["unit"]):
            return None
        per = f"{match['count']}/{match['unit']}"
        rate = float(read_value(PARAMETERS["demand_rate"], per).value)
    else:
        return None
    if rate <= 0:
        raise SymsilError(f"{quote(text)} is no frequency of tests: give one above 0")
    return 1 / rate


def _slip_of_a_bare_interval(number: float) -> str | None:
    """Doubt an interval with no unit that is a usual count of days, weeks or months."""
    if number in _USUAL_COUNTS_OF_DAYS:
        return f"tau={number:g} is read as hours; was '{number:g} days' meant?"
    if number <= _MOST_WEEKS_OR_MONTHS and number != _HOURS_IN_WEEK:
        return f"tau={number:g} is read as hours; was it meant in weeks or months?"
    return None


def _slip_under_a_unit(name: str, typed: float, unit: str, scale: Fraction) -> str | None:
    """Doubt a number that looks as if it had been typed without regard to its column's unit."""
    kind = NUMERIC[name].kind
    if kind == SHARE and name not in _SMALL_SHARES and "beta" not in name:
        if 0 < typed * scale <= _LOWEST_PERCENTAGE:
            return (
                f"{name} is read as {typed:g} %, as its column says; was {typed * 100:g} % meant?"
            )
    elif kind == RATE and 0 < typed < _LOWEST_NUMBER_WITH_UNIT and scale < 1:
        return f"{name} is read as {typed:g} {unit}, which is very low; was it meant per hour?"
    elif name == "tau" and typed == 365 and scale == 1:
        return "tau=365 is read as hours, as its column says; was '365 days' meant?"
    return None


def _implausible(name: str, number: float) -> str | None:
    """Doubt a value that no plant is likely to have, whatever unit it was given in."""
    if name not in NUMBER_ROWS or number == 0:
        return None
    row = NUMBER_ROWS[name]
    if row.kind == RATE and name != "demand_rate":
        if number > _HIGHEST_RATE or (number < _LOWEST_RATE and name != "pfh"):
            size = "high" if number > _HIGHEST_RATE else "low"
            return f"{name} comes to {number:g} per hour, which is very {size}; is its unit right?"
    elif number < row.shortest_usual:
        unit = "year" if number <= row.usual_in_years else "month"
        return f"{name} comes to {number:g} h, which is very short; was it meant in {unit}s?"
    elif name in _LONGEST and number > _LONGEST[name]:
        years = number / HOURS_IN_YEAR
        return f"{name} comes to {years:.3g} years, which is very long; is its unit right?"
    elif "beta" in name and number <= _LOWEST_BETA:
        return f"{name} is read as {number * 100:g} %; was {number * 1e4:g} % meant?"
    return None
