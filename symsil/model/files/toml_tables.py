"""Reading the tables of a model file, whose keys may be in any letter case.

A mistake does not end the reading. It is noted, and something harmless stands in for what was
meant, so that the rest of the file can be checked too. A model with a stand-in is never used.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, TypeVar

from symsil.errors import SymsilError, quote
from symsil.model.sil_target import SIL_TARGET_KEYS, SilTarget, read_sil_target
from symsil.model.stated_values import read_description, read_document, read_entries, read_symbols
from symsil.quantities.entries import MEAN_TIMES, OTHER_WAYS, Misplaced
from symsil.quantities.names import check_name, likely_keys, unknown_key
from symsil.quantities.parameters import DEFAULTS, PARAMETERS, SETTINGS
from symsil.records.mistakes import Mistakes, Place, parts_of, place_of, placed

Built = TypeVar("Built")


class Tables:
    """Reads the tables of one file, and collects their mistakes."""

    def __init__(self) -> None:
        self.mistakes = Mistakes()
        self._guessed: set[Place] = set()

    def stand_in_at(self, *places: Place) -> None:
        """Mark places where a stand-in may cause errors that are no mistakes of the user's."""
        self._guessed.update(places)

    def is_guessed(self, place: Place) -> bool:
        """Whether there is a stand-in at this place, or for a table above it."""
        return any(place[: depth + 1] in self._guessed for depth in range(len(place)))

    def add_unless_caused(self, errors: Iterable[SymsilError]) -> None:
        """Note these errors, except those at or under a place that has a stand-in."""
        for error in errors:
            if not self.is_guessed(place_of(error)):
                self.mistakes.add(error)

    def attempt(self, build: Callable[[], Built]) -> Built | None:
        """Build something from what was read. If it is refused, note why and return None."""
        try:
            return build()
        except SymsilError as error:
            self.add_unless_caused(parts_of(error))
            return None

    def as_table(self, table: object, place: Place) -> Mapping[str, Any]:
        """Return the value at a place in the file if it is a table. If not, it counts as empty."""
        if isinstance(table, dict):
            return table
        fault = f"{quote(table)} is not a table: write [{'.'.join(place)}] above its keys"
        self.add_unless_caused([Misplaced(place, fault)])
        self.stand_in_at(place)
        return {}

    def folded(
        self, table: object, place: Place, known: Collection[str] | None = None
    ) -> dict[str, Any]:
        """Copy a table with its keys in lower case.

        With `known`, any other key is a mistake. It then stands for the key that it likeliest
        means, which is so not reported as missing too.
        """
        result, strangers = {}, {}
        for key, value in self.as_table(table, place).items():
            name = key.strip().lower()
            if name in result:
                fault = "it is given twice, in different letter cases: keep one"
                self.mistakes.add(Misplaced((*place, key), fault))
            elif known is not None and name not in known:
                strangers[key] = value
            else:
                result[name] = value
        for key, value in strangers.items():
            self.add_unless_caused([Misplaced((*place, key), _unknown(key, place, known or ()))])
            likely = likely_keys(key, known or ())
            if likely and isinstance(value, dict) and isinstance(result.get(likely[0]), dict):
                result[likely[0]] = value | result[likely[0]]
            elif likely and not _is_stated(likely[0], result):
                result[likely[0]] = value
                # A table or a list is checked as usual. A lone value may be another key's.
                if not isinstance(value, dict | list):
                    self.stand_in_at((*place, likely[0]))
                if len(likely) > 1 and likely[0] in DEFAULTS:
                    del result[likely[0]]
        return result

    def required(self, table: dict[str, Any], key: str, place: Place, example: str) -> Any:
        """Take a key's value out of the table. If it is missing, note that and return None."""
        if key not in table:
            fault = f"{key} is missing: add it, as in {key} = {example}"
            self.add_unless_caused([Misplaced(place, fault)])
            self.stand_in_at((*place, key))
        return table.pop(key, None)

    def name(self, name: object, stand_in: str, place: Place = ("name",)) -> str:
        """Check the name of the model, or of the item at a place."""
        try:
            return check_name(name)
        except SymsilError as error:
            self.mistakes.add(placed(place, str(error)))
            return stand_in

    def settings(
        self, table: Mapping[str, Any], place: Place, allowed: Collection[str] = SETTINGS
    ) -> dict[str, Any]:
        """Check the settings of an item or the defaults.

        A bad number gives way to its default, or else to a symbol, so that it is not missed too.
        """
        sound = dict(table)
        try:
            read_entries(place, table, tuple(allowed))
        except SymsilError as error:
            self.add_unless_caused(parts_of(error))
            for key in (place_of(part)[-1] for part in parts_of(error)):
                del sound[key]
                name = MEAN_TIMES.get(key, key)
                if name in allowed and name in PARAMETERS and name not in sound:
                    symbol = f"unread_{name}"
                    sound[name] = DEFAULTS[name].value if name in DEFAULTS else symbol
                    self.stand_in_at(("values", symbol))
        return sound

    def values(self, document: Mapping[str, Any], any_kind: bool = False) -> dict[str, Any]:
        """Check the model's [values], and leave out the bad ones."""
        sound = dict(self.as_table(document.get("values", {}), ("values",)))
        try:
            read_symbols(sound, any_kind)
        except SymsilError as error:
            self.mistakes.add(error)
            for place in map(place_of, parts_of(error)):
                del sound[place[-1]]
                self.stand_in_at(place)
        return sound

    def head(self, document: Mapping[str, object]) -> dict[str, Any]:
        """Check the model's description and [document], and give them as keywords of the model."""
        return {
            "description": self.attempt(lambda: read_description(document.get("description"))),
            "document": self.attempt(lambda: read_document(document.get("document"))),
        }

    def sil_target(self, document: Mapping[str, object]) -> SilTarget | None:
        """Read the model's [target], if it has one."""
        table = self.folded(document.get("target", {}), ("target",), SIL_TARGET_KEYS)
        try:
            return read_sil_target(table)
        except SymsilError as error:
            self.add_unless_caused([Misplaced(("target",), error)])
            return None


def _is_stated(key: str, table: Collection[str]) -> bool:
    """Whether a table has this key, or another that says the same in its own way."""
    stated = {MEAN_TIMES.get(name, name) for name in table}
    name = MEAN_TIMES.get(key, key)
    return name in stated or not stated.isdisjoint(OTHER_WAYS.get(name, ()))


def _unknown(key: str, place: Place, known: Collection[str]) -> object:
    """Say what an unknown key may mean. Above the first table, it may be a misplaced setting."""
    if not place and "defaults" in known and key.strip().lower() in (*SETTINGS, *MEAN_TIMES):
        return f"unknown key {quote(key)}: move it under [defaults]"
    if place and key.strip().lower() in ("format", "top"):
        return f"unknown key {quote(key)}: move it above the first table"
    return unknown_key("key", key, known)
