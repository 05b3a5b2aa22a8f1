"""Checking and matching users' names, and keeping symsil's own names apart from them."""

import re
import unicodedata
from collections.abc import Collection, Container, Iterable

from symsil.errors import SymsilError, quote, unknown
from symsil.quantities.expressions import NAME, spell
from symsil.quantities.size_limits import MAX_TEXT

OWN = "_own_"
"""No user's name starts with an underscore. In print, this mark is a prime: t′."""


def own_name(name: str, taken: Container[str]) -> str:
    """Name one of symsil's own symbols: plainly if that is free, and else with the mark OWN."""
    while name in taken:
        name = OWN + name
    return name


def without_marks(name: str) -> tuple[str, int]:
    """Undo `own_name`: return the plain name, and how many marks it had."""
    marks = 0
    while name.startswith(OWN):
        name = name.removeprefix(OWN)
        marks += 1
    return name, marks


def check_name(name: object) -> str:
    """Return the name of an item or a state, unless it is empty, too long or not one line."""
    if isinstance(name, str) and name.strip() and len(name) <= MAX_TEXT:
        kinds = set(map(unicodedata.category, name))
        if kinds.isdisjoint(("Cc", "Cs", "Zl", "Zp")):
            return name
    raise SymsilError(
        f"{quote(name)} cannot be a name: give 1 to {MAX_TEXT} characters on one line"
    )


def identifiers(names: Iterable[str]) -> dict[str, str]:
    """Make a distinct ASCII identifier for each name, so that no user's text reaches code."""
    keys: dict[str, str] = {}
    taken = set()
    # Names that are identifiers already have the first claim to themselves.
    for name in sorted(names, key=lambda name: not NAME.fullmatch(name)):
        letters = unicodedata.normalize("NFKD", spell(name)).encode("ascii", "ignore").decode()
        stem = re.sub(r"[\W_]+", "_", letters).strip("_") or "item"
        if not stem[0].isalpha():
            stem = f"item_{stem}"
        key = stem
        number = 1
        while key in taken:
            number += 1
            key = f"{stem}_{number}"
        taken.add(key)
        keys[name] = key
    return keys


def find_name(what: str, name: object, known: Collection[str]) -> str:
    """Find the known name that is meant: the same, or the only one that differs in case."""
    if isinstance(name, str):
        if name in known:
            return name
        alike = [other for other in known if other.casefold() == name.strip().casefold()]
        if not alike and what == "parameter" and spell(name) != name:
            return find_name(what, spell(name), known)
        if len(alike) == 1:
            return alike[0]
    raise unknown(what, name, known)
