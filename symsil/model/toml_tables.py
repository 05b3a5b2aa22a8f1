"""The tables of a model file, whose keys may be in any letter case."""

from collections.abc import Collection, Mapping
from typing import Any

from symsil.errors import quote, unknown
from symsil.model.entries import Misplaced
from symsil.model.expressions import spell


def as_table(table: object, place: tuple[str, ...]) -> Mapping[str, Any]:
    if not isinstance(table, dict):
        raise Misplaced(
            place, f"{quote(table)} is not a table: write [{'.'.join(place)}] above its keys"
        )
    return table


def folded(
    table: object, place: tuple[str, ...], known: Collection[str] | None = None
) -> dict[str, Any]:
    """The table with its keys in lower case; with `known`, any other key is refused."""
    result = {}
    for key, value in as_table(table, place).items():
        name = key.strip().lower()
        if name in result:
            raise Misplaced((*place, key), "it is given twice, in different letter cases: keep one")
        if known is not None and name not in known:
            raise Misplaced((*place, key), unknown("key", key, known))
        result[name] = value
    return result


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


def required(table: dict[str, Any], key: str, place: tuple[str, ...], example: str) -> Any:
    """Take a key out of the table."""
    if key not in table:
        raise Misplaced(place, f"{key} is missing: add it, as in {key} = {example}")
    return table.pop(key)
