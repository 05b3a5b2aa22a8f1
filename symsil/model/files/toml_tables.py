"""The tables of a model file, whose keys may be in any letter case."""

from collections.abc import Collection, Mapping
from typing import Any

from symsil.errors import SymsilError, quote, unknown
from symsil.model.sil_target import SIL_TARGET_KEYS, SilTarget, read_sil_target
from symsil.quantities.entries import Misplaced


def as_table(table: object, place: tuple[str, ...]) -> Mapping[str, Any]:
    """Return the value at a place in the file if it is a table, and refuse it if not."""
    if not isinstance(table, dict):
        raise Misplaced(
            place, f"{quote(table)} is not a table: write [{'.'.join(place)}] above its keys"
        )
    return table


def folded(
    table: object, place: tuple[str, ...], known: Collection[str] | None = None
) -> dict[str, Any]:
    """Copy a table with its keys in lower case. With `known`, any other key is refused."""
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
    """Take a key's value out of the table. If it is missing, the error shows `example`."""
    if key not in table:
        raise Misplaced(place, f"{key} is missing: add it, as in {key} = {example}")
    return table.pop(key)


def read_target_table(document: Mapping[str, object]) -> SilTarget | None:
    """Read a model file's [target], if it has one."""
    table = folded(document.get("target", {}), ("target",), SIL_TARGET_KEYS)
    try:
        return read_sil_target(table)
    except SymsilError as error:
        raise Misplaced(("target",), error) from None
