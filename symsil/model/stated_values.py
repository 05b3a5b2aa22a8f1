"""Reading the values that a model states: the settings of its items, and its own symbols."""

import datetime
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from symsil.errors import SymsilError, quote
from symsil.quantities.cause_factors import FACTOR_LISTS
from symsil.quantities.entries import (
    MEAN_TIMES,
    Entry,
    MeanTime,
    Misplaced,
    given_twice,
    read_entry,
    read_setting,
    symbol_parameter,
)
from symsil.quantities.expressions import spell
from symsil.quantities.kinds import NUMBER
from symsil.quantities.names import check_name, unknown_key
from symsil.quantities.parameters import SETTINGS
from symsil.quantities.size_limits import MAX_DOCUMENT_FIELDS, MAX_NOTE
from symsil.records.mistakes import Mistakes

CLAIMS = ("sc", "certified_sil")
"""The levels that a maker claims for an item. They enter the verdict, and no formula."""
NOTES = ("description", "source")
"""An item's texts for the report."""


def read_entries(
    place: tuple[str, ...], given: Mapping[str, object], known: Sequence[str]
) -> dict[str, Entry]:
    """Read the settings of an item, or the defaults, which are at `place` in the model.

    Only the `known` settings are allowed there, and one that is None is left out. Claims and
    notes are checked, but are no entries.
    """
    entries, mistakes = {}, Mistakes()
    for name, raw in given.items():
        try:
            if name in FACTOR_LISTS and place[0] != "groups" and raw is not None:
                raise SymsilError(
                    f"{name} depends on the number of channels: move it to a group of copies"
                )
            if name in (*CLAIMS, *NOTES):
                _check_statement(name, raw, place)
                continue
            setting = MEAN_TIMES.get(name, name)
            if setting in SETTINGS and setting not in known:
                raise SymsilError(
                    f"{name} belongs to a component: move it there, or to the defaults"
                )
            if setting not in known:
                mean_times = [one for one, rate in MEAN_TIMES.items() if rate in known]
                raise unknown_key("key", name, [*known, *mean_times, *CLAIMS, *NOTES])
            if raw is None:
                continue
            if setting != name and given.get(setting) is not None:
                raise given_twice(name, setting)
            value = raw if setting == name else MeanTime(name, raw)
            entries[setting] = _single(read_setting(setting, value))
        except SymsilError as error:
            mistakes.add(Misplaced((*place, name), error))
    mistakes.refuse()
    return entries


def _single(entry: Entry) -> Entry:
    """Refuse an array, which a model cannot hold."""
    for factor in (entry.factors or {}).values():
        _single(factor)
    if not isinstance(entry.number, Fraction | None):
        raise SymsilError("a model holds single values: give one, and sweep it in evaluate")
    return entry


def read_symbols(values: Mapping[str, object], any_kind: bool = False) -> dict[str, Entry]:
    """Read the values of a model's own symbols.

    A symbol that is named like a parameter has that parameter's unit, unless `any_kind` is set.
    """
    entries, mistakes = {}, Mistakes()
    for written, raw in values.items():
        try:
            parameter = symbol_parameter(spell(written) if isinstance(written, str) else written)
            if parameter.name in entries:
                raise SymsilError(f"it is {parameter.name} once more: keep one of the two")
            read_as = replace(parameter, kind=NUMBER) if any_kind else parameter
            entries[parameter.name] = _single(read_entry(read_as, raw))
        except SymsilError as error:
            mistakes.add(Misplaced(("values", str(written)), error))
    mistakes.refuse()
    return entries


def _check_statement(name: str, raw: object, place: tuple[str, ...]) -> None:
    """Refuse a claim or a note that is bad, or that cannot stand at this place."""
    if raw is None:
        return
    if name != "sc" and place[0] == "defaults":
        raise SymsilError(f"{name} cannot be a default: move it to the item that it is about")
    if name == "certified_sil" and place[0] == "groups":
        raise SymsilError("certified_sil belongs to a component: move it there, or give sc")
    if name in CLAIMS:
        read_level(name, raw)
    else:
        read_text(raw)


def read_level(name: str, raw: object) -> int:
    """Read a SIL or a systematic capability, such as 3, "SIL 3" or "SC 3"."""
    level = quote(raw).strip("'").lower().strip().removeprefix("sil")
    level = (level.removeprefix("sc") if name.endswith("sc") else level).strip()
    if level not in ("1", "2", "3", "4"):
        raise SymsilError(f"{name}={quote(raw)} is no level: give 1, 2, 3 or 4")
    return int(level)


def read_claims(given: Mapping[str, object]) -> dict[str, int]:
    """Pick the claims out of an item's settings."""
    return {name: read_level(name, given[name]) for name in CLAIMS if given.get(name) is not None}


def without_statements(given: Mapping[str, object]) -> dict[str, object]:
    """The settings that can enter a formula: all but claims and notes."""
    return {name: raw for name, raw in given.items() if name not in (*CLAIMS, *NOTES)}


def read_text(raw: object) -> str:
    """Read text for a report, which is never evaluated. None gives an empty text.

    A whole number or a date counts as text. A decimal does not, as revision 1.10 would become 1.1.
    """
    if raw is None:
        return ""
    if isinstance(raw, datetime.date) or (type(raw) is int and abs(raw) < 10**18):
        return str(raw)
    if not isinstance(raw, str):
        raise SymsilError(f"{quote(raw)} is not text: put it in quotes")
    if len(raw) > MAX_NOTE:
        raise SymsilError(f"the text is past the limit of {MAX_NOTE} characters: shorten it")
    text = raw.replace("\r\n", "\n").strip()
    if any(unicodedata.category(one) in ("Cc", "Cs") and one not in "\n\t" for one in text):
        raise SymsilError("the text holds a control character: remove it, or double a backslash")
    return text


def read_description(raw: object) -> str:
    """Read the description of a whole model."""
    try:
        return read_text(raw)
    except SymsilError as error:
        raise Misplaced(("description",), error) from None


def read_document(fields: object) -> dict[str, str]:
    """Read the free fields of a report's head, in their order and under their own names."""
    if fields is None:
        return {}
    if not isinstance(fields, Mapping) or len(fields) > MAX_DOCUMENT_FIELDS:
        fault = f'give a table of at most {MAX_DOCUMENT_FIELDS} fields, such as revision = "B"'
        raise Misplaced(("document",), fault)
    document, mistakes = {}, Mistakes()
    for name, raw in fields.items():
        try:
            document[check_name(name)] = read_text(raw)
        except SymsilError as error:
            mistakes.add(Misplaced(("document", str(name)), error))
    mistakes.refuse()
    return document
