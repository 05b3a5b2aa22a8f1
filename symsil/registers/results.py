"""A register's results as records: every value that was used, and then all that was found."""

from collections.abc import Iterator
from math import ceil
from typing import NamedTuple

from symsil.quantities.measures import MEASURES
from symsil.quantities.parameters import CERTIFICATE, SETTINGS
from symsil.registers.evaluating import Register
from symsil.registers.functions.models import Block
from symsil.registers.functions.totals import SafetyFunction, Total
from symsil.registers.reading.columns import OWN_RESULT
from symsil.registers.reading.rows import stored_name
from symsil.registers.records import Column, Layout, RegisterRow
from symsil.registers.wording.spellings import NUMERIC, is_nothing
from symsil.registers.wording.vocabulary import LABELS, RESULTS, TARGETS

_FOLDED_IN = ("unit", "quantity", "hft", "measure", "method", OWN_RESULT)
"""The columns that are not repeated among the inputs, as others hold what they said."""
_WARNINGS_IN_A_CELL = 50
_CERTIFIED = {name: f"certificate_{name}" for name in CERTIFICATE}


class Standing(NamedTuple):
    """Where a row counts."""

    function: SafetyFunction
    total: Total
    block: Block


def passes_through(column: Column) -> bool:
    """Whether a column is repeated as it was written, under its own title."""
    return column.name is None or column.name in (*LABELS, *CERTIFICATE)


def _places(layout: Layout) -> dict[str, int]:
    """For each input column of a table, its name in the output and its place.

    A parameter gets its own name. A column that passes through keeps its title, with "input"
    before it if another column has that name, and with # if it is to be ignored.
    """
    taken = {*RESULTS, "measure", "method", *SETTINGS, *TARGETS} - set(CERTIFICATE)
    places: dict[str, int] = {}
    for place, column in enumerate(layout.columns):
        if passes_through(column):
            name = column.title
            if column.ignored and not name.startswith("#"):
                name = f"# {name}"
            elif column.name in CERTIFICATE and column.unit:
                name = f"{column.name} [{column.unit}]"
            while name in places or name in taken:
                name = f"input {name}"
            places[name] = place
        elif column.name and column.name not in _FOLDED_IN:
            places.setdefault(stored_name(column.name), place)
    return places


def values_used(row: RegisterRow) -> dict[str, object]:
    """All that a row's results rest on, by the names of columns that would give it again."""
    used: dict[str, object] = {**row.words, **row.numbers, **row.facts}
    for name, title in _CERTIFIED.items():
        if name in used:
            used[title] = used.pop(name)
    if row.count > 1:
        used["groups_in_series"] = row.count
    for name in ("measure", "method", "tag", "subsystem", "quantity", "hft"):
        used.pop(name, None)
    return used


def standings(register: Register) -> dict[RegisterRow, Standing]:
    """For each row that counts in a function, where it does."""
    return {
        row: Standing(function, total, block)
        for function in register.functions
        for total in function.totals
        for block in total.blocks
        for row in block.rows
    }


def _target(function: SafetyFunction) -> dict[str, object]:
    return {name: float(one) if name in NUMERIC else one for name, one in function.target.items()}


def records(register: Register) -> Iterator[dict[str, object]]:
    """Each row as a dictionary: its inputs in hours and per hour, and then its results.

    All have the same keys. The warnings on the whole file stand in the first, and run on into the
    next if they are more than a spreadsheet's cell can hold.
    """
    places = {layout: _places(layout) for layout in register.layouts}
    blank: dict[str, object] = {name: "" for own in places.values() for name in own}
    kinds = {(*row.words, *row.numbers, *row.facts, row.count > 1): row for row in register.rows}
    blank |= {name: "" for row in kinds.values() for name in values_used(row)}
    blank |= {name: "" for function in register.functions for name in function.target}
    has_sheets = any(layout.sheet for layout in register.layouts)
    has_verdicts = any(function.outcome for function in register.functions)
    file_warnings = tuple(map(str, register.notices))
    per_row = max(_WARNINGS_IN_A_CELL, ceil(len(file_warnings) / len(register.rows)))
    where = standings(register)
    for row in register.rows:
        standing = where.get(row)
        record = {"sheet": row.layout.sheet, **blank} if has_sheets else dict(blank)
        record |= _inputs(row, places[row.layout])
        if standing and standing.function.target:
            record |= {name: "" for name in TARGETS if name in record} | _target(standing.function)
        record |= _results(row)
        if "assembly" in blank:
            is_assembly = standing is not None and len(standing.block.rows) > 1
            record["assembly_value"] = standing.block.value if standing and is_assembly else None
        if "function" in blank:
            record |= _totals(standing, has_verdicts)
        record |= {"assumptions": row.assumptions, "warnings": row.warnings, "errors": row.errors}
        if register.notices:
            record["file_warnings"] = file_warnings[:per_row]
            file_warnings = file_warnings[per_row:]
        yield record


def _inputs(row: RegisterRow, places: dict[str, int]) -> dict[str, object]:
    """A row's values. A cell that passes through, or could not be read, is as it was written."""
    columns = row.layout.columns
    shown: dict[str, object] = {}
    for name, place in places.items():
        cell = row.cells[place]
        is_setting = name in SETTINGS or name in NUMERIC
        if not cell or (is_setting and not passes_through(columns[place]) and not row.errors):
            continue
        shown[name] = "" if is_setting and is_nothing(cell) else str(cell)
    return shown | values_used(row)


def _results(row: RegisterRow) -> dict[str, object]:
    """The columns that hold what was computed for a row."""
    measure = row.words.get("measure")
    return {
        "measure": measure,
        "method": row.words.get("method"),
        "value": row.value,
        "unit": MEASURES[measure].unit if measure else None,
        "sil_band": row.sil_band,
        "exact": row.exact,
    }


def _note(standing: Standing) -> str:
    """Why a total is withheld, or else why no pass may rest on it; empty if neither holds."""
    obstacle = standing.function.obstacle
    return standing.total.note or (f"unsettled: {obstacle}" if obstacle else "")


def _totals(standing: Standing | None, with_verdict: bool) -> dict[str, object]:
    """The columns that hold the total of a row's safety function, and its verdict."""
    found: dict[str, object] = {
        "function_value": standing.total.value if standing else None,
        "function_sil_band": standing.total.sil_band if standing else None,
        "function_note": _note(standing) if standing else "",
    }
    if with_verdict:
        outcome = standing.function.outcome if standing else None
        found["function_verdict"] = outcome and str(outcome)
        found["function_verdict_reason"] = standing.function.reason if standing else ""
    return found
