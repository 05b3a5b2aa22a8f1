"""The total of each safety function in a register, as the sum of its groups in series."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import fsum, inf

from symsil.evaluation.verdict import Figure, judge
from symsil.quantities.measures import MEASURES
from symsil.registers.columns import Column
from symsil.registers.rows import RegisterRow, Total

_Key = tuple[str, ...]
"""What the spellings of one function's name have in common; empty for no name."""
_NO_NAME = re.compile(r"#(n/a|\w+[!?]|div/0!)|ditto|as above|same|\(a formula.*")
_BETWEEN_NAMES = re.compile(r"[,;/&+\n]| and ")


def _key(name: str) -> _Key:
    """A function's name as its words and numbers, so that SIF-1 and sif 01 are the same.

    A ditto mark or a spreadsheet's error is no name.
    """
    text = name.casefold()
    if _NO_NAME.fullmatch(text):
        return ()
    return tuple(word.lstrip("0") for word in re.findall(r"\d+|[^\W\d_]+", text))


def add_up(rows: Sequence[RegisterRow], columns: Sequence[Column]) -> list[Total]:
    """Total each measure of each function, and give each row its total.

    A total that may miss a group would be optimistic, so it is withheld.
    """
    names = [column.name for column in columns]
    if "function" not in names:
        return []
    place = names.index("function")
    functions, gaps = _sort_by_function(rows, place, len(columns))
    totals = []
    for key, members in functions.items():
        by_measure = defaultdict(list)
        for row in members:
            by_measure[row.words.get("measure", "pfd")].append(row)
        for measure, groups in by_measure.items():
            value, band = None, None
            note = _why_no_total(measure, by_measure, gaps.get(key))
            if not note:
                value = _in_series(measure, [row.value or 0 for row in groups])
                band = _band(measure, value, groups)
            total = Total(members[0].cells[place], measure, len(groups), value, band, note)
            totals.append(total)
            for row in groups:
                row.total = total
    return totals


def _sort_by_function(
    rows: Sequence[RegisterRow], place: int, width: int
) -> tuple[dict[_Key, list[RegisterRow]], dict[_Key, str]]:
    """The rows of each function, and for each function that may miss a row, the reason.

    `place` is that of the function's column, among `width` columns.
    """
    functions = defaultdict(list)
    gaps: dict[_Key, str] = {}
    above: _Key = ()
    for row in rows:
        name = row.cells[place]
        if row.errors:
            # In a row with too many cells, any of them may be the function.
            candidates = row.cells if len(row.cells) > width else [name]
            gaps |= dict.fromkeys(map(_key, candidates), f"row {row.number} is bad")
        several = _BETWEEN_NAMES.split(name)
        if len(several) > 1:
            gaps |= dict.fromkeys(map(_key, several), f"row {row.number} names it among others")
        if key := _key(name):
            functions[key].append(row)
            above = key
        elif row.numbers or "voting" in row.words:
            row.warnings += ("it names no function, so it counts in no total",)
            gaps.setdefault(above, f"row {row.number} names no function, and may belong to it")
    return functions, gaps


def _why_no_total(
    measure: str, by_measure: Mapping[str, Sequence[RegisterRow]], gap: str | None
) -> str:
    """The reason to withhold a function's total of this measure; empty if there is none."""
    if gap:
        return f"incomplete: {gap}"
    votings = [sorted(row.words["voting"] for row in groups) for groups in by_measure.values()]
    if any(others != votings[0] for others in votings):
        return "incomplete: its groups do not all have the same measures"
    if measure == "mdt":
        return "down times do not add up"
    if measure == "mttf":
        return "times to failure do not add up: put the groups into a model file"
    return ""


def _in_series(measure: str, values: Sequence[float]) -> float:
    """The measure of independent groups in series. Of mean times to a trip, the rates add up."""
    if measure != "mttfs":
        return fsum(values)
    rate = fsum(1 / value for value in values)
    return 1 / rate if rate else inf


def _band(measure: str, value: float, groups: Sequence[RegisterRow]) -> int | None:
    """The SIL band of a total, if the figure has a meaning for all the groups together."""
    figure = Figure(
        MEASURES[measure],
        value,
        time_failed=fsum(row.time_failed for row in groups),
        demand_rate=max(row.numbers.get("demand_rate", 0) for row in groups),
    )
    return judge(figure).band
