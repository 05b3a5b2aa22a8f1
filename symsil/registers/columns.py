"""What a register's columns mean, and what its cells are worth. Nothing is guessed."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

from symsil.errors import SymsilError, quote
from symsil.quantities.kinds import SHARE
from symsil.quantities.parameters import PARAMETERS, USUAL_NAMES
from symsil.quantities.units import check_range, is_quantity, read_value, unit_slip
from symsil.registers.sheets import Stored

_OWN = {
    "voting": "voting vote architecture arch moon koon votingarchitecture votinglogic votingmoon",
    "function": (
        "function sif safetyfunction sifid sifname sifno sifnumber "
        "sifref siftag safetyinstrumentedfunction"
    ),
    "method": "method",
    "measure": "measure",
}
_SPELLINGS = str.maketrans(
    {"λ": "lambda", "β": "beta", "ß": "beta", "τ": "tau", "−": "-", "\u200b": ""}
)
_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]\W*", re.DOTALL)
_TRAILING = re.compile(
    r"(.+?)(?:[\s_,]+in[\s_]+|\s*/\s*(?=[a-z%])|[\s_,]+|(?=%))((?:per[\s_]|1?/)?[a-z%]+)"
)
_FIELD_WORDS = re.compile(
    r"test|repair|restor|cover|life|overhaul|mission|interval|stroke|fail|rate\b|beta|lambda|ccf"
    r"|mtt|mtb|mdt|mrt|\b(et|lt)\b"
)
_NO_UNIT = ("", "-", "fraction", "0-1", "0..1")
_MARKED = re.compile(r"([+-]?\d[\d.,' ]*\d|[+-]?[.,]\d+)(.*)", re.DOTALL)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}(?![\de]).*", re.IGNORECASE)
"""8,760 and 8.760 are each a fraction to some, and thousands to others."""


def _plain(text: str) -> str:
    return " ".join(
        unicodedata.normalize("NFKC", text).lower().translate(_SPELLINGS).strip(" \"'*").split()
    )


def _key(text: str) -> str:
    return "".join(filter(str.isalnum, text))


_NAMES = {
    **{_key(parameter.meaning.lower()): name for name, parameter in PARAMETERS.items()},
    **USUAL_NAMES,
    **{other: name for name, others in _OWN.items() for other in others.split()},
}


@dataclass(frozen=True)
class Column:
    title: str
    name: str | None
    """A parameter, an option, voting, method, measure or function; None if it passes through."""
    scale: Fraction | None = None
    """The size of its unit, if it has one."""


def _split(title: str) -> tuple[str | None, str]:
    """The name that a title stands for, and the rest."""
    text = _plain(title)
    if text.startswith("#"):
        return None, ""
    if (match := _BRACKETED.fullmatch(text)) and _key(match[1]) in _NAMES:
        name = _NAMES[_key(match[1])]
        return name, "" if _NAMES.get(_key(match[2])) == name else match[2]
    if "%" not in text and _key(text) in _NAMES:
        return _NAMES[_key(text)], ""
    if (match := _TRAILING.fullmatch(text)) and (found := _NAMES.get(_key(match[1]))) in PARAMETERS:
        assert found is not None
        for unit in match[2], f"/{match[2]}":
            if unit_size(found, unit):
                return found, unit
    return None, ""


def header_score(cells: Sequence[str]) -> int:
    names = {_split(cell)[0] for cell in cells if len(cell) < 100} - {None}
    return len(names) if len(names) > 1 and "voting" in names else 0


def unit_size(name: str, unit: str) -> Fraction | None:
    unit = _plain(unit).strip("[]() ").replace("_", " ").replace("·", " ")
    unit = re.sub(r"^(?:in |failures? ?|f(?=/))", "", unit)
    unit = re.sub(r"10\^(-?\d)|10(-\d)", lambda m: f"1e{m[1] or m[2]}", unit)
    unit = re.sub(r"([a-z]{1,5})\^?-1$", r"/\1", unit)
    factor = re.fullmatch(r"[x×*]? ?(1e-\d{1,2})(.*)", unit)
    for text in [factor[1] + factor[2]] if factor else [f"1 {unit}"]:
        try:
            value, bare = read_value(
                replace(PARAMETERS[name], kind=replace(PARAMETERS[name].kind, highest=1e30)), text
            )
        except SymsilError:
            return None
    return value if isinstance(value, Fraction) and (factor or not bare) else None


def read_header(titles: Sequence[str]) -> list[Column]:
    columns, faults = list[Column](), []
    for title in titles:
        name, unit = _split(title)
        scale = unit_size(name, unit) if name in PARAMETERS and unit not in _NO_UNIT else None
        if name in PARAMETERS and unit not in _NO_UNIT and scale is None:
            faults.append(
                f"column {quote(title)}: {quote(unit)} is no unit of {name}, "
                f"which is written like {PARAMETERS[name].kind.example}"
            )
        if name is None and (meant := _resembles(title)):
            faults.append(
                f"column {quote(title)} looks like {meant}: correct "
                "it, or put # before it to pass it through"
            )
        if twin := next((one for one in columns if name and one.name == name), None):
            faults.append(
                f"columns {quote(twin.title)} and {quote(title)} both give {name}: put # before one"
            )
        columns.append(Column(title, name, scale))
    if faults:
        raise SymsilError("; ".join(faults))
    return columns


def _resembles(title: str) -> str | None:
    text = _plain(title)
    key = _key(((match := _BRACKETED.fullmatch(text)) and match[1]) or text)
    if text.startswith("#"):
        return None
    if re.match(r"\?\w{0,2}\b|\?$|\? ", text):
        return "a Greek letter that was lost in saving"
    near = [other for other in _NAMES if abs(len(other) - len(key)) <= 2 and len(other) > 2]
    found = difflib.get_close_matches(key, near, 1, 0.82) or [
        o for o in near if sorted(o) == sorted(key)
    ]
    if found:
        return _NAMES[found[0]] if len(key) < 10 else "a parameter"
    start = re.match(r"lamb?da|beta|(mttr|mrt|ptc|dc|ti|tau)\b", text.replace("_", " "))
    return "a parameter" if start else None


def may_matter(column: Column, cells: Iterable[str]) -> bool:
    """Whether a column that passes through has numbers, and a unit or a word of the field."""
    title = _plain(column.title)
    if (
        column.name
        or title.startswith("#")
        or re.search(r"date|last|next|due|target|pfd|pfh", title)
    ):
        return False
    unit = match[2] if (match := _BRACKETED.fullmatch(title)) else ""
    telling = (
        not title
        or _FIELD_WORDS.search(title)
        or any(unit_size(name, unit) for name in ("tau", "beta", "lambda_du"))
    )
    return any(
        is_quantity(cell) and cell[0].isdigit() and (telling or (cell[-1] == "%"))
        for cell in cells
        if cell
    )


def decimal_marks(cells: Iterable[str]) -> frozenset[str]:
    """Those that some cell uses beyond doubt."""
    marks: set[str] = set()
    for cell in cells:
        if (
            not isinstance(cell, Stored)
            and not _EITHER.fullmatch(cell)
            and (match := _MARKED.match(cell))
        ):
            found = re.findall("[.,]", match[1])
            marks.update(found[-1:] if found and found.count(found[-1]) == 1 else ())
    return frozenset(marks)


def _with_a_point(cell: str, marks: frozenset[str]) -> str:
    match = _MARKED.fullmatch(cell)
    if match is None or isinstance(cell, Stored):
        return cell
    number, rest = match.groups()
    if _EITHER.fullmatch(cell) and marks != set(re.findall("[.,]", number)):
        whole, fraction = re.split("[.,]", number)
        raise SymsilError(
            f"{quote(cell)} is ambiguous: write {whole}{fraction}, or {number}0 for a fraction"
        )
    grouped = re.fullmatch(r"([1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d+)?", number)
    if grouped and (grouped[3] or grouped[2] in "' " or number.count(grouped[2]) > 1):
        number = grouped[1].replace(grouped[2], "") + (grouped[3] or "")
    return number.replace(",", ".") + rest


@lru_cache(maxsize=4096, typed=True)
def read_cell(
    name: str, scale: Fraction | None, cell: str, marks: frozenset[str]
) -> tuple[float, str | None]:
    """In hours and per hour, with any doubt. A cell's own unit goes before its column's."""
    parameter = PARAMETERS[name]
    text = _with_a_point(
        cell if cell.isascii() else " ".join(cell.replace("’", "'").split()), marks
    )
    if scale is not None and re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", text[:101]):
        number = Fraction(text[:101]) * scale
        check_range(parameter, number, False)
        doubt = unit_slip(parameter, number, False)
        if parameter.kind == SHARE and 0 < number <= (0.002 if "beta" in name else 0.01):
            doubt = (
                f"{name} is read as {text} %, as its column says; "
                f"was {float(number) * 1e4:g} % meant?"
            )
        return float(number), doubt
    value, bare = read_value(parameter, text)
    return float(value), unit_slip(parameter, value, bare)
