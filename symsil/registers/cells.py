"""Reading a register's cell as a number, with a decimal point or comma, in its column's unit."""

import re
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from symsil.errors import SymsilError, quote
from symsil.quantities.kinds import SHARE
from symsil.quantities.parameters import PARAMETERS
from symsil.quantities.units import check_range, read_value, unit_slip

_WITH_MARKS = re.compile(r"(?P<number>[+-]?\d[\d.,' ]*\d|[+-]?[.,]\d+)(?P<rest>.*)", re.DOTALL)
"""A number that may hold decimal marks and thousands marks, and then any exponent or unit."""
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}(?![\de]|[.,]\d).*", re.IGNORECASE)
"""8,760 and 8.760 are each a fraction to some, and thousands to others."""
_IN_THOUSANDS = re.compile(
    r"(?P<whole>[1-9]\d{0,2}(?P<mark>[.,' ])\d{3}(?:(?P=mark)\d{3})*)"
    r"(?P<fraction>(?!(?P=mark))[.,]\d+)?"
)
_BARE_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?")
_LONGEST_NUMBER = 101


class Stored(str):
    """A number that a workbook holds as one, so that its decimal point is beyond doubt."""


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


def _with_a_point(cell: str, marks: frozenset[str]) -> str:
    """Rewrite a cell with a decimal point and no thousands marks.

    An ambiguous cell is refused, unless its mark is the only one among the file's decimal `marks`.
    """
    match = _WITH_MARKS.fullmatch(cell)
    if match is None or isinstance(cell, Stored):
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
def read_cell(name: str, scale: Fraction | None, cell: str, marks: frozenset[str]) -> CellValue:
    """Read a cell as a value of the parameter `name`. Its own unit goes before its column's."""
    parameter = PARAMETERS[name]
    if not cell.isascii():
        cell = " ".join(cell.replace("’", "'").split())
    text = _with_a_point(cell, marks)
    if scale is None or not _BARE_NUMBER.fullmatch(text[:_LONGEST_NUMBER]):
        value, bare = read_value(parameter, text)
        return CellValue(float(value), unit_slip(parameter, value, bare))
    number = Fraction(text[:_LONGEST_NUMBER]) * scale
    check_range(parameter, number, False)
    doubt = unit_slip(parameter, number, False)
    # In a column of percentages, so small a share was probably typed as a fraction.
    suspiciously_small = 0.002 if "beta" in name else 0.01
    if parameter.kind == SHARE and 0 < number <= suspiciously_small:
        doubt = (
            f"{name} is read as {text} %, as its column says; was {float(number) * 1e4:g} % meant?"
        )
    return CellValue(float(number), doubt)
