"""Reading a cell that is no quantity: a voting, a choice, a level or a count."""

import re
from functools import lru_cache

from symsil.errors import SymsilError, choose, quote
from symsil.methods import METHODS
from symsil.model.voting import read_voting
from symsil.quantities.measures import BASIC, OF_METHODS, WITH_DEMANDS
from symsil.quantities.parameters import OPTIONS
from symsil.registers.wording.spellings import NUMERIC, is_number, voting_in
from symsil.registers.wording.vocabulary import letters_and_digits, plain

WORDS = {**OPTIONS, "method": tuple(METHODS), "measure": BASIC + OF_METHODS + WITH_DEMANDS}
"""The columns that hold a word which shapes the value, each with the words that it takes."""

_LEVEL = (r"(?:sil|sc)? ?-?([1-4])(?:\.0)?", "1, 2, 3 or 4")
_COUNT = (r"[x×]? ?([1-9]\d{0,2})(?:[.,]0)? ?(?:x|×|pcs\.?|off|stk\.?)?", "a count from 1 to 999")
_PATTERNS = {
    "type": (r"(?:type? ?)?([ab])", "A or B"),
    "sc": _LEVEL,
    "certified_sil": _LEVEL,
    "target_sil": _LEVEL,
    "route": (r"(?:route ?)?(1 ?h|2 ?h|iec ?61511)", "1H, 2H or iec61511"),
    "demand_mode": (r"(low|high|continuous)(?:[ -]demand)?(?: mode)?", "low, high or continuous"),
    "hft": (r"(?:hft ?=? ?)?(\d{1,2})(?:\.0)?", "a whole number"),
    "quantity": _COUNT,
    "groups_in_series": _COUNT,
}
"""For each other such column, what its plain cells look like, and how to say that."""


@lru_cache(maxsize=1024)
def read_word(name: str, text: str) -> str:
    """Read a cell of the column `name`, in any letter case and punctuation."""
    if name == "voting":
        return str(read_voting(voting_in(text) or text))
    if name in WORDS:
        spellings = {letters_and_digits(word): word for word in WORDS[name]} | {"pfdavg": "pfd"}
        return choose(name, spellings.get(letters_and_digits(text.lower()), text), WORDS[name])
    pattern, example = _PATTERNS[name]
    match = re.fullmatch(pattern, plain(text))
    if match is None:
        raise SymsilError(f"cannot read {quote(text)} as {name}: give {example}")
    word = match[1].replace(" ", "")
    return word.upper() if len(word) <= len("1h") else word


def is_word(name: str) -> bool:
    """Whether `read_word` reads the column of this name."""
    return name == "voting" or name in WORDS or name in _PATTERNS


def is_readable(name: str, text: str) -> bool:
    """Whether a cell may be a value of the column `name`."""
    if name in NUMERIC:
        return is_number(text)
    try:
        read_word(name, text)
    except SymsilError:
        return False
    return True
