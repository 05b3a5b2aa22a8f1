"""A certificate's figure beside the plant's own test interval, which does not scale it."""

import re
from collections.abc import Mapping, Sequence

from symsil.errors import SymsilError, quote
from symsil.quantities.parameters import CERTIFICATE
from symsil.registers.instructions import cell_option, row_option
from symsil.registers.records import Layout, RegisterRow
from symsil.registers.wording.cells import read_cell
from symsil.registers.wording.spellings import in_english, is_nothing

_INTERVAL = re.compile(r"(?<![\w.,/-])(\d+(?:[.,]\d+)?)[ -]?(years?|yrs?|y|a|months?|hours?|h)\b")
_ROUNDING = 1.02


def question_intervals(
    layout: Layout, rows: Sequence[RegisterRow], new_places: Mapping[int, set[int]]
) -> None:
    """Doubt each certificate's figure whose title gives a shorter interval than its row's tau.

    `new_places` holds, for a row's number, the places of the cells that the user has typed anew.
    """
    for place, column in enumerate(layout.columns):
        name = (column.name or "").removeprefix("certificate_")
        if name not in CERTIFICATE:
            continue
        assumed = _interval_in(column.title)
        for row in rows:
            if row.errors or row.accepted or not {name, "tau"} <= row.numbers.keys():
                continue
            if is_nothing(row.cells[place]) or place in new_places.get(row.number, ()):
                continue
            tau = row.numbers["tau"]
            if assumed and tau > _ROUNDING * assumed:
                row.question(
                    f"has a {name} for a shorter test interval",
                    f"{quote(column.title)} is for tests every {assumed:g} h, but its tau is "
                    f"{tau:g} h: give the figure for that interval as "
                    f"{cell_option(layout.sheet, row.number, place, 'VALUE')}, or "
                    f"{row_option('accept', layout.sheet, row.number)} if it holds there too",
                )
            elif not assumed and name == "pfd":
                row.warnings += (
                    "its tau does not scale its pfd: see that the figure is for that interval or "
                    "a longer one",
                )


def _interval_in(title: str) -> float | None:
    """The test interval, in hours, that a title such as "PFDavg (T1 = 1 year)" gives."""
    match = _INTERVAL.search(in_english(title))
    if match is None:
        return None
    try:
        return read_cell("tau", "", f"{match[1]} {match[2]}", frozenset(".")).number
    except SymsilError:
        return None
