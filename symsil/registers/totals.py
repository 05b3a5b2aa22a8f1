"""A register's rows, and their total for each safety function."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import fsum, inf

from symsil.evaluation.verdict import Figure, judge
from symsil.quantities.measures import MEASURES
from symsil.registers.columns import Column

Key = tuple[str, ...]


@dataclass(slots=True)
class Entry:
    """One row. It has a value or errors, never both."""

    row: int
    cells: list[str]
    words: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)
    value: float | None = None
    exact: float | None = None
    sil_band: int | None = None
    time_failed: float = 0
    """The pfd that goes with a pfh."""
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    errors: tuple[str, ...] = ()
    total: "Total | None" = None


@dataclass(frozen=True)
class Total:
    function: str
    measure: str
    groups: int
    value: float | None
    sil_band: int | None
    note: str


def _key(name: str) -> Key:
    """SIF-1 and sif 01 are the same. A ditto mark or a spreadsheet's error is no name."""
    text = name.casefold()
    if re.fullmatch(r"#(n/a|\w+[!?]|div/0!)|ditto|as above|same|\(a formula.*", text):
        return ()
    return tuple(word.lstrip("0") for word in re.findall(r"\d+|[^\W\d_]+", text))


def totals(entries: Sequence[Entry], columns: Sequence[Column]) -> Iterator[Total]:
    """The groups of a function are in series. A total that may miss one is withheld."""
    place = next((n for n, column in enumerate(columns) if column.name == "function"), None)
    if place is None:
        return
    functions, gaps = defaultdict(list), dict[Key, str]()
    above: Key = ()
    for entry in entries:
        name = entry.cells[place]
        if entry.errors:
            # In a row with too many cells, any of them may be the function.
            for cell in entry.cells if len(entry.cells) > len(columns) else [name]:
                gaps[_key(cell)] = f"row {entry.row} is bad"
        if len(several := re.split(r"[,;/&+\n]| and ", name)) > 1:
            gaps |= dict.fromkeys(map(_key, several), f"row {entry.row} names it among others")
        if key := _key(name):
            functions[above := key].append(entry)
        elif entry.numbers or "voting" in entry.words:
            entry.warnings += ("it names no function, so it counts in no total",)
            gaps.setdefault(above, f"row {entry.row} names no function, and may belong to it")
    for key, members in functions.items():
        measures = defaultdict(list)
        for entry in members:
            measures[entry.words.get("measure", "pfd")].append(entry)
        for measure, groups in measures.items():
            value, note = _sum(measure, measures, gaps.get(key))
            band = None if value is None else _band(measure, value, groups)
            yield (one := Total(members[0].cells[place], measure, len(groups), value, band, note))
            for entry in groups:
                entry.total = one


def _band(measure: str, value: float, groups: Sequence[Entry]) -> int | None:
    figure = Figure(
        MEASURES[measure],
        value,
        time_failed=fsum(entry.time_failed for entry in groups),
        demand_rate=max(entry.numbers.get("demand_rate", 0) for entry in groups),
    )
    return judge(figure).band


def _sum(
    measure: str, measures: Mapping[str, Sequence[Entry]], gap: str | None
) -> tuple[float | None, str]:
    if gap:
        return None, f"incomplete: {gap}"
    if len({tuple(sorted(e.words["voting"] for e in groups)) for groups in measures.values()}) > 1:
        return None, "incomplete: its groups do not all have the same measures"
    if measure == "mdt":
        return None, "down times do not add up"
    values = [entry.value or 0 for entry in measures[measure]]
    if measure == "mttfs":
        return 1 / rate if (rate := fsum(1 / value for value in values)) else inf, ""
    return fsum(values), ""
