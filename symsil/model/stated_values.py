"""Reading the values that a model states: the settings of its items, and its own symbols."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from symsil.errors import SymsilError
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
from symsil.quantities.names import unknown_key
from symsil.quantities.parameters import SETTINGS
from symsil.records.mistakes import Mistakes


def read_entries(
    place: tuple[str, ...], given: Mapping[str, object], known: Sequence[str]
) -> dict[str, Entry]:
    """Read the settings of an item, or the defaults, which are at `place` in the model.

    Only the `known` settings are allowed there, and one that is None is left out.
    """
    entries, mistakes = {}, Mistakes()
    for name, raw in given.items():
        try:
            if name in FACTOR_LISTS and place[0] != "groups" and raw is not None:
                raise SymsilError(
                    f"{name} depends on the number of channels: move it to a group of copies"
                )
            setting = MEAN_TIMES.get(name, name)
            if setting in SETTINGS and setting not in known:
                raise SymsilError(
                    f"{name} belongs to a component: move it there, or to the defaults"
                )
            if setting not in known:
                mean_times = [one for one, rate in MEAN_TIMES.items() if rate in known]
                raise unknown_key("key", name, [*known, *mean_times])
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
