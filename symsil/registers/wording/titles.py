"""What one title means, and which unit it gives. A doubtful title is never guessed at."""

import difflib
import re
from functools import lru_cache
from typing import NamedTuple

from symsil.errors import SymsilError, quote
from symsil.quantities.names import unknown_key
from symsil.quantities.parameters import CERTIFICATE
from symsil.registers.wording.spellings import NUMERIC, is_unit, unit_size
from symsil.registers.wording.vocabulary import (
    MAIN_NAMES,
    NAMES,
    letters_and_digits,
    name_for,
    plain,
)

_BRACKETED = re.compile(r"(?P<name>.+?)\s*[(\[](?P<unit>[^()\[\]]*)[)\]]\W*", re.DOTALL)
"""A title with its unit in brackets: "TI [months]"."""
_BEFORE_A_UNIT = re.compile(r"[\s_,]+|(?=[/%])")
_UNIT_OF = re.compile(r"(?:unit|einheit|unite|enhet)(?: of)?[ _](.+)|(.+)[ _](?:units?|einheit)")
_LOST_LETTER = re.compile(r"\?\w{0,2}\b|\?$|\? ")
"""A code page without Greek saves λDU as ?DU."""
_NO_UNIT = ("", "-", "fraction", "0-1", "0..1")
_LONGEST_TITLE = 100
_HOURS_IN_WEEK = 168


class Title(NamedTuple):
    """The name that a title stands for, if any, and the unit that it gives."""

    name: str | None = None
    unit: str = ""
    """For a column of units, the name of the column that they are for, if the title says so."""


@lru_cache(maxsize=4096)
def read_title(title: str) -> Title:
    """Split a title into a known name and a unit. One that starts with # has no name."""
    if len(title) > _LONGEST_TITLE or title.lstrip().startswith("#"):
        return Title()
    # 10⁶ must not become 106.
    text = plain(re.sub("(?<=10)(?=[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])", "^", title)).rstrip(":= ")
    match = _BRACKETED.fullmatch(text)
    if "%" not in text and not (match and is_unit(match["unit"])) and (name := name_for(text)):
        return Title(name)
    if match and (name := read_title(match["name"]).name):
        # The brackets may hold the name once more, as in "Proof-test interval (TI)".
        if name_for(match["unit"]) == name or match["unit"] in _NO_UNIT or name not in NUMERIC:
            return read_title(match["name"])
        if name in CERTIFICATE and not is_unit(match["unit"]):
            return Title()
        return Title(name, match["unit"])
    if match and match["name"] in ("test", "proof test") and _is_weeks_or_longer(match["unit"]):
        return Title("tau", match["unit"])
    if (of := _UNIT_OF.fullmatch(text)) and (name := name_for(of[1] or of[2])) in NUMERIC:
        return Title("unit", name or "")
    for gap in _BEFORE_A_UNIT.finditer(text):
        if (name := name_for(text[: gap.start()])) and name in NUMERIC:
            rest = text[gap.end() :]
            for unit in rest, rest.removeprefix("/").strip(), f"/{rest}":
                if fits(name, unit):
                    return Title(name, unit)
    return Title()


def _is_weeks_or_longer(unit: str) -> bool:
    """Whether a unit of time is too long for that of a test's duration."""
    return (unit_size("tau", unit) or 0) >= _HOURS_IN_WEEK


def fits(name: str, unit: str) -> bool:
    """Whether a column of this name can have this unit."""
    if name == "test_frequency" and unit_size("demand_rate", unit):
        return True
    return name in NUMERIC and unit_size(name, unit) is not None


def unit_in(text: str) -> str:
    """The unit that a cell of a header is or ends with, as in "Times [days]"; empty if none."""
    if is_unit(text) and not read_title(text).name:
        return text.strip("[]() ")
    match = _BRACKETED.fullmatch(text) or re.fullmatch(r".+(?: in| en|,) (?P<unit>.+)", text)
    if match and is_unit(match["unit"]):
        return match["unit"]
    last = text.rpartition(" ")[2]
    return last if len(last) > 2 and is_unit(last) and not read_title(last).name else ""


def read_meaning(meaning: str) -> Title:
    """Read what the user says that a column is, such as "tau [months]"."""
    title = read_title(meaning)
    if title.name is None:
        raise SymsilError(f"--column: {unknown_key('meaning', meaning, sorted({*NAMES.values()}))}")
    if title.name in CERTIFICATE:
        return Title(f"certificate_{title.name}", title.unit)
    return title


def wrong_unit(title: str, name: str, unit: str) -> str:
    """Word the fault that a column has a unit which does not fit it."""
    return (
        f"column {quote(title)}: {quote(unit)} is no unit of {name}, "
        f"which is written like {NUMERIC[name].kind.example}"
    )


def resembles(title: str) -> str | None:
    """What an unknown title seems to be a misspelling of, in words; None if of nothing."""
    text = plain(title)
    if _LOST_LETTER.match(text):
        return "a Greek letter that was lost in saving"
    bracketed = _BRACKETED.fullmatch(text)
    key = letters_and_digits(bracketed["name"] if bracketed else text)
    as_long = [known for known in MAIN_NAMES if abs(len(known) - len(key)) <= 2 and len(known) > 2]
    similar = difflib.get_close_matches(key, as_long, n=1, cutoff=0.82)
    jumbled = [known for known in as_long if sorted(known) == sorted(key)]
    if found := similar or jumbled:
        return MAIN_NAMES[found[0]] if len(key) < 10 else "a parameter"
    if re.match(r"lamb?da|beta|(mttr|mrt|ptc|dc|ti|tau)\b", text.replace("_", " ")):
        return "a parameter"
    return None
