"""The tables of a model file, whose keys may be in any letter case."""

from collections.abc import Collection, Mapping
from typing import Any

from symsil.errors import SymsilError, quote, unknown
from symsil.model.sil_target import SIL_TARGET_KEYS, SilTarget, read_sil_target
from symsil.quantities.entries import Misplaced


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


def required(table: dict[str, Any], key: str, place: tuple[str, ...], example: str) -> Any:
    """Take a key out of the table."""
    if key not in table:
        raise Misplaced(place, f"{key} is missing: add it, as in {key} = {example}")
    return table.pop(key)


def read_target_table(document: Mapping[str, object]) -> SilTarget | None:
    """A model file's [target]."""
    table = folded(document.get("target", {}), ("target",), SIL_TARGET_KEYS)
    try:
        return read_sil_target(table)
    except SymsilError as error:
        raise Misplaced(("target",), error) from None
