"""Names that symsil makes, kept apart from those of its users."""

import re
import unicodedata
from collections.abc import Collection, Container, Iterable

from symsil.errors import SymsilError, quote, unknown
from symsil.quantities.expressions import NAME, spell
from symsil.quantities.size_limits import MAX_TEXT

OWN = "_own_"
"""No user's name starts with an underscore. In print, this mark is a prime: t′."""


def own_name(name: str, taken: Container[str]) -> str:
    """The plain name if that is free, and else a form of it that no user's name can take."""
    while name in taken:
        name = OWN + name
    return name


def without_marks(name: str) -> tuple[str, int]:
    """The plain name, and how many marks it had."""
    marks = 0
    while name.startswith(OWN):
        name, marks = name.removeprefix(OWN), marks + 1
    return name, marks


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


def find_name(what: str, name: object, known: Collection[str]) -> str:
    """The known name that is meant: the same, or the only one that differs in letter case."""
    if isinstance(name, str):
        if name in known:
            return name
        alike = [other for other in known if other.casefold() == name.strip().casefold()]
        if not alike and what == "parameter" and spell(name) != name:
            return find_name(what, spell(name), known)
        if len(alike) == 1:
            return alike[0]
    raise unknown(what, name, known)
