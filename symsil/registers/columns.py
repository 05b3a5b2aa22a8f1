"""What each column of a register means, and its unit. A doubtful title is never guessed at."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from symsil.errors import SymsilError, quote
from symsil.quantities.cause_factors import FACTOR_LISTS
from symsil.quantities.parameters import CERTIFICATE, PARAMETERS, USUAL_NAMES
from symsil.quantities.units import is_quantity, read_value

_REGISTER_TITLES = {
    "voting": "voting vote architecture arch moon koon votingarchitecture votinglogic votingmoon",
    "function": (
        "function sif safetyfunction sifid sifname sifno sifnumber "
        "sifref siftag safetyinstrumentedfunction"
    ),
    "method": "method",
    "measure": "measure",
}
"""The columns that are no settings, each with its usual titles in letters and digits alone."""
_SPELLINGS = str.maketrans(
    {"λ": "lambda", "β": "beta", "ß": "beta", "τ": "tau", "−": "-", "\u200b": ""}
)
_BRACKETED = re.compile(r"(?P<name>.+?)\s*[(\[](?P<unit>[^()\[\]]*)[)\]]\W*", re.DOTALL)
"""A title with its unit in brackets: "TI [months]"."""
_TRAILING = re.compile(
    r"(?P<name>.+?)(?:[\s_,]+in[\s_]+|\s*/\s*(?=[a-z%])|[\s_,]+|(?=%))"
    r"(?P<unit>(?:per[\s_]|1?/)?[a-z%]+)"
)
"""A title with its unit at the end: "tau in months", "lambda_du/h" or "beta%"."""
_FIELD_WORDS = re.compile(
    r"test|repair|restor|cover|life|overhaul|mission|interval|stroke|fail|rate\b|beta|lambda|ccf"
    r"|mtt|mtb|mdt|mrt|\b(et|lt)\b"
)
_NO_INPUT_WORDS = re.compile(r"date|last|next|due|target|pfd|pfh")
"""A title with one of these words is of a date or a result."""
_LOST_LETTER = re.compile(r"\?\w{0,2}\b|\?$|\? ")
"""A code page without Greek saves λDU as ?DU."""
_NO_UNIT = ("", "-", "fraction", "0-1", "0..1")
_LONGEST_TITLE = 100


def _plain(text: str) -> str:
    """Text in lower case, with Greek letters spelt out, single spaces, and no quotes or stars."""
    spelt = unicodedata.normalize("NFKC", text).lower().translate(_SPELLINGS)
    return " ".join(spelt.strip(" \"'*").split())


def letters_and_digits(text: str) -> str:
    """The text without its spaces and punctuation, which spellings of one name differ in."""
    return "".join(filter(str.isalnum, text))


_SETTING_NAMES = {
    **{letters_and_digits(one.meaning.lower()): name for name, one in PARAMETERS.items()},
    **USUAL_NAMES,
    **{title: name for name in FACTOR_LISTS for title in (name, f"{name}factors")},
}
_NAMES = {
    # A column that is headed PFD or PFH mostly holds an earlier result.
    **{title: name for title, name in _SETTING_NAMES.items() if title not in CERTIFICATE},
    **{title: name for name, titles in _REGISTER_TITLES.items() for title in titles.split()},
}
"""From each known title, in letters and digits alone, to the name that it stands for."""


@dataclass(frozen=True)
class Column:
    """A column of a register: its title as written, and what it is read as."""

    title: str
    name: str | None
    """A parameter, an option, voting, method, measure or function; None if it passes through."""
    scale: Fraction | None = None
    """The size of its unit, if it has one."""


class _Title(NamedTuple):
    """The name that a title stands for, if any, and the unit that it gives."""

    name: str | None = None
    unit: str = ""


def _name_for(text: str) -> str | None:
    return _NAMES.get(letters_and_digits(text))


def _read_title(title: str) -> _Title:
    """Split a title into a known name and a unit. One that starts with # has no name."""
    text = _plain(title)
    if text.startswith("#"):
        return _Title()
    if (match := _BRACKETED.fullmatch(text)) and (name := _name_for(match["name"])):
        # The brackets may hold the name once more, as in "Proof-test interval (TI)".
        return _Title(name) if _name_for(match["unit"]) == name else _Title(name, match["unit"])
    if "%" not in text and (name := _name_for(text)):
        return _Title(name)
    if (match := _TRAILING.fullmatch(text)) and (name := _name_for(match["name"])):
        for unit in match["unit"], f"/{match['unit']}":
            if name in PARAMETERS and unit_size(name, unit):
                return _Title(name, unit)
    return _Title()


def header_score(cells: Sequence[str]) -> int:
    """How many known names a row has; 0 unless it has the voting and one more, as a header does."""
    names = {_read_title(cell).name for cell in cells if len(cell) < _LONGEST_TITLE} - {None}
    return len(names) if len(names) > 1 and "voting" in names else 0


def unit_size(name: str, unit: str) -> Fraction | None:
    """The size of a unit of this parameter, in hours or per hour; None if it is no such unit.

    It takes the spellings of headers, such as "in months", "failures/h", "h^-1" and "x 10^-6/h".
    """
    unit = _plain(unit).strip("[]() ").replace("_", " ").replace("·", " ")
    unit = re.sub(r"^(?:in |failures? ?|f(?=/))", "", unit)
    unit = re.sub(r"10\^(-?\d)|10(-\d)", lambda power: f"1e{power[1] or power[2]}", unit)
    unit = re.sub(r"([a-z]{1,5})\^?-1$", r"/\1", unit)
    factor = re.fullmatch(r"[x×*]? ?(1e-\d{1,2}.*)", unit)
    # One of a unit may lie outside the parameter's range.
    parameter = PARAMETERS[name]
    unbounded = replace(parameter, kind=replace(parameter.kind, highest=1e30))
    try:
        size, bare = read_value(unbounded, factor[1] if factor else f"1 {unit}")
    except SymsilError:
        return None
    return size if isinstance(size, Fraction) and (factor or not bare) else None


def read_header(titles: Sequence[str]) -> list[Column]:
    """Read the titles. One error lists each wrong unit, likely misspelling and doubled name."""
    columns: list[Column] = []
    faults = []
    for title in titles:
        name, unit = _read_title(title)
        scale = None
        if name in PARAMETERS and unit not in _NO_UNIT:
            scale = unit_size(name, unit)
            if scale is None:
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
    """What an unknown title seems to be a misspelling of, in words; None if of nothing."""
    text = _plain(title)
    if text.startswith("#"):
        return None
    if _LOST_LETTER.match(text):
        return "a Greek letter that was lost in saving"
    bracketed = _BRACKETED.fullmatch(text)
    key = letters_and_digits(bracketed["name"] if bracketed else text)
    as_long = [known for known in _NAMES if abs(len(known) - len(key)) <= 2 and len(known) > 2]
    similar = difflib.get_close_matches(key, as_long, n=1, cutoff=0.82)
    jumbled = [known for known in as_long if sorted(known) == sorted(key)]
    if found := similar or jumbled:
        return _NAMES[found[0]] if len(key) < 10 else "a parameter"
    if re.match(r"lamb?da|beta|(mttr|mrt|ptc|dc|ti|tau)\b", text.replace("_", " ")):
        return "a parameter"
    return None


def read_unit_row(columns: Sequence[Column], cells: Sequence[str]) -> list[Column] | None:
    """The columns with the units that the row below the header gives; None if it holds data."""
    # A title that is merged over both rows comes twice.
    own_cells = {
        column.name: cell
        for column, cell in zip(columns, cells, strict=False)
        if column.name and cell != column.title
    }
    of_parameters = {name: cell for name, cell in own_cells.items() if name in PARAMETERS}
    has_voting = any(map(str.isdigit, own_cells.get("voting", "")))
    if has_voting or not any(of_parameters.values()):
        return None
    units = {name: cell for name, cell in of_parameters.items() if cell.strip("[]()- ")}
    sizes = {name: unit_size(name, unit) for name, unit in units.items()}
    if sizes and not any(sizes.values()):
        return None
    scaled = []
    for column in columns:
        if column.name in sizes:
            size = sizes[column.name]
            if not size or column.scale not in (None, size):
                raise SymsilError(
                    f"{quote(units[column.name])} is not the unit of "
                    f"column {quote(column.title)}: correct it"
                )
            column = replace(column, scale=size)
        scaled.append(column)
    return scaled


def may_hold_a_parameter(column: Column, cells: Iterable[str]) -> bool:
    """Whether a column that passes through has percentages, or numbers under a suspect title.

    A title is suspect if it is empty, or has a word of the field or a parameter's unit.
    """
    title = _plain(column.title)
    if column.name or title.startswith("#") or _NO_INPUT_WORDS.search(title):
        return False
    bracketed = _BRACKETED.fullmatch(title)
    unit = bracketed["unit"] if bracketed else ""
    has_unit = any(unit_size(name, unit) for name in ("tau", "beta", "lambda_du"))
    is_suspect = not title or has_unit or _FIELD_WORDS.search(title)
    numbers = (cell for cell in cells if cell and is_quantity(cell) and cell[0].isdigit())
    return any(is_suspect or cell.endswith("%") for cell in numbers)
