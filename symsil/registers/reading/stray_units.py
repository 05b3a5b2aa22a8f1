"""Units that stand outside the header: in a column of their own, or in a note."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from symsil.errors import quote
from symsil.quantities.kinds import RATE
from symsil.quantities.parameters import PARAMETERS
from symsil.registers.files.sheets import SheetRow
from symsil.registers.instructions import option, row_option
from symsil.registers.reading.columns import cells_at
from symsil.registers.records import Column, Effect, Layout, Notice, row_label
from symsil.registers.wording.spellings import NUMERIC, is_nothing, is_number, is_unit, unit_size
from symsil.registers.wording.titles import fits
from symsil.registers.wording.vocabulary import plain

_UNIT_WORDS = {
    unit: re.compile(rf"(?<!\d)(?<!\d[ -])(?<!per )(?:{words})\b")
    for unit, words in {
        "days": r"\bdays|(?:\b|kalender)tagen?|\bjours|\bdager|[(\[]d(?:ay)?",
        "weeks": r"\b(?:weeks|wochen|semaines|uker)|[(\[]w(?:eek|k)?",
        "months": r"\b(?:months|monaten?|mois|maneder|mnd)|[(\[]mo(?:nth)?",
        "years": r"\b(?:years|yrs|jahren?|annees|en ans|i ar)|[(\[]y(?:ear|r)?",
        "FIT": r"(?:\bin |[(\[])fits?",
        "/yr": r"\brates?\b.{0,20}(?:per |/)(?:year|yr)",
    }.items()
}
"""The words for each unit, where no number stands before them."""


def link_unit_columns(columns: list[Column], body: Sequence[SheetRow]) -> list[Notice]:
    """Tell each column which other holds its units. Returns a notice of each that is in doubt."""
    notices = []
    for place, column in enumerate(columns):
        if column.ignored or column.name not in (None, "unit"):
            continue
        cells = {cell for cell in cells_at(place, body) if not is_nothing(cell)}
        is_titled = column.name == "unit" or column.title == f"column {place + 1}"
        # A plant's unit may be named A or D, and any other column may hold such capitals.
        is_few = len(cells) < 50
        units = [
            one
            for one in cells
            if is_few and is_unit(one) and (is_titled or not one.isupper() or len(one) > 1)
        ]
        if not column.unit and (not units or 2 * len(units) < len(cells)):
            columns[place] = replace(column, name="label" if column.name else None)
            continue
        owners, is_sure = _owners(columns, place, units)
        for owner in owners:
            columns[owner] = replace(columns[owner], unit_place=place)
        columns[place] = replace(column, name="unit" if owners else None)
        if not is_sure:
            name = columns[owners[0]].name if owners else "NAME"
            notices.append(
                Notice(
                    f"column {quote(column.title)} holds units, and it is not clear whose",
                    f"give {option('column', f'{column.title}=unit of {name}')} or "
                    f"{option('ignore', f'column:{column.title}')}",
                    Effect.NO_TOTAL,
                )
            )
    return notices


def _owners(columns: Sequence[Column], place: int, units: list[str]) -> tuple[list[int], bool]:
    """The places of the columns that a column of units is for, and whether that is certain."""
    if named := columns[place].unit:
        found = [at for at, one in enumerate(columns) if one.name == named]
        return found, bool(found)
    fitting = [
        at
        for at, one in enumerate(columns)
        if one.name and one.unit_place is None and any(fits(one.name, unit) for unit in units)
    ]
    lacking = [at for at in fitting if not columns[at].unit]
    run: list[int] = []
    while place - len(run) - 1 in lacking:
        run.append(place - len(run) - 1)
    if run and NUMERIC[columns[run[0]].name or ""].kind == RATE:
        return run, True
    if run:
        return run[:1], len(run) == 1
    if place - 1 in fitting:
        return [place - 1], True
    return (lacking, True) if len(lacking) == 1 else ([], False)


def changes_of_unit(layout: Layout, notes: Sequence[SheetRow]) -> Iterator[Notice]:
    """A notice of each note among the rows that gives another unit than the header does."""
    with_units = [one for one in layout.columns if one.scale and one.unit_place is None]
    for note in notes:
        differing = [
            column
            for column, cell in zip(layout.columns, note.cells, strict=False)
            if column in with_units and is_unit(cell)
            if unit_size(column.name or "", cell) not in (None, column.scale)
        ]
        text = "" if any(map(is_number, note.cells)) else plain(" | ".join(note.cells))
        for unit in (unit for unit, words in _UNIT_WORDS.items() if words.search(text)):
            meant = [one for one in with_units if fits(one.name or "", unit)]
            if all(one.scale != unit_size(one.name or "", unit) for one in meant):
                differing += meant
        if differing:
            titles = ", ".join(quote(one.title) for one in dict.fromkeys(differing))
            yield Notice(
                f"{row_label(layout.sheet, note.number)} may give another unit for {titles}",
                "repeat the header there or give the values with --cell, if it does, and give "
                + row_option("ignore", layout.sheet, note.number),
                Effect.NO_TOTAL,
            )


class BareColumns:
    """The columns of a table that have numbers with no unit, and so are read in hours."""

    def __init__(self, layout: Layout, rows: Sequence[SheetRow]) -> None:
        self.layout = layout
        self.columns = [
            column
            for place, column in enumerate(layout.columns)
            if column.name in PARAMETERS and PARAMETERS[column.name].kind.hours
            if not column.unit and column.unit_place is None
            if any(cell[-1:].isdigit() and cell != "0" for cell in cells_at(place, rows))
        ]

    def doubts_from_notes(self, sheet: str, notes: Sequence[SheetRow]) -> Iterator[Notice]:
        """A notice of each title line or note that may give their unit: "all times in days"."""
        for note in notes if self.columns else ():
            if not any(map(is_number, note.cells)):
                ignore = row_option("ignore", sheet, note.number)
                yield from self._doubts(row_label(sheet, note.number), note.cells, ignore)

    def doubts_from_columns(self, rows: Sequence[SheetRow]) -> Iterator[Notice]:
        """A notice of each column that passes through, and whose title or text may do so."""
        for place, column in enumerate(self.layout.columns if self.columns else ()):
            if column.name in (None, "label", "description") and not column.ignored:
                cells = list(dict.fromkeys(cells_at(place, rows)))
                ignore = option("ignore", f"column:{column.title}")
                yield from self._doubts(f"column {quote(column.title)}", cells, ignore)

    def _doubts(self, where: str, cells: Sequence[str], ignore: str) -> Iterator[Notice]:
        text = plain(" | ".join(cells))
        for unit, words in _UNIT_WORDS.items():
            meant = [one for one in self.columns if fits(one.name or "", unit)]
            if meant and words.search(text):
                options = (option("column", f"{one.title}={one.name} [{unit}]") for one in meant)
                titles = ", ".join(quote(one.title) for one in meant)
                yield Notice(
                    f"{where} may give the unit of {titles}",
                    f"give {' '.join(options)}, or {ignore}",
                    Effect.NO_TOTAL,
                )
