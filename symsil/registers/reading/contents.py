"""Reading all of a register's sheets: every part of them becomes a row, a default or a notice."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from symsil.errors import SymsilError, quote
from symsil.registers.files.sheets import Sheet, SheetRow, trimmed_row
from symsil.registers.instructions import Instructions
from symsil.registers.reading import accounting, sum_rows
from symsil.registers.reading.certificates import question_intervals
from symsil.registers.reading.columns import OWN_RESULT, cells_at, read_columns
from symsil.registers.reading.rows import Defaults, RowReader
from symsil.registers.reading.stray_units import BareColumns, changes_of_unit, link_unit_columns
from symsil.registers.reading.tables import TITLE_ROWS, Table, TableFinder, cell_at
from symsil.registers.reading.title_lines import read_title_lines
from symsil.registers.records import Column, Layout, Notice, RegisterRow
from symsil.registers.wording.cells import decimal_marks
from symsil.registers.wording.function_names import is_labelled
from symsil.registers.wording.spellings import (
    NUMERIC,
    holds_a_number,
    is_nothing,
    is_number,
    voting_in,
)
from symsil.registers.wording.vocabulary import LABELS, MARKS, TARGETS

_NO_FIGURES = (None, "function", "unit", "assembly", OWN_RESULT, *LABELS)


class Heading(NamedTuple):
    """A row that names a function and its target, and is no group."""

    function: str
    facts: dict[str, str]


@dataclass
class Contents:
    """All that was found in a register's file."""

    layouts: list[Layout] = field(default_factory=list)
    rows: list[RegisterRow] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    stated_totals: list[sum_rows.StatedTotal] = field(default_factory=list)
    headings: list[Heading] = field(default_factory=list)
    stated_values: list[str] = field(default_factory=list)
    """The names of the settings that title lines give."""
    bare_columns: list[BareColumns] = field(default_factory=list)
    marks: set[str] = field(default_factory=set)
    """The decimal marks that its numbers use."""


def read_contents(sheets: Sequence[Sheet], given: Defaults, instructions: Instructions) -> Contents:
    """Read every table on every sheet. A hidden sheet is read if it is accepted, or alone."""
    contents = Contents()
    filled = [sheet for sheet in sheets if sheet.rows]
    wanted = [one for one in sheets if not instructions.ignored.has("sheet", one.name)]
    found = []
    for sheet in wanted:
        is_accepted = instructions.accepted.has("sheet", sheet.name)
        finder = TableFinder(instructions, not is_accepted and "voting" not in given.words)
        reader = _SheetReader(sheet, sheet.name if len(filled) > 1 else "", finder, contents)
        found.append((reader, is_accepted or not sheet.hidden))
    any_shown = any(reader.tables and is_shown for reader, is_shown in found)
    for reader, is_shown in found:
        if reader.tables and (is_shown or not any_shown):
            reader.read(given)
        else:
            contents.notices += accounting.unread_sheet(
                reader.sheet, bool(reader.tables), reader.finder
            )
    for legend in (reader for reader, _ in found if not reader.tables):
        for bare in contents.bare_columns:
            contents.notices += bare.doubts_from_notes(legend.name, legend.sheet.rows)
    if not contents.layouts:
        raise SymsilError(
            f"it has no header in its first {TITLE_ROWS} rows: name a column voting, and others "
            "after the parameters, such as lambda_du and tau, or give --column TITLE=voting, or "
            "voting=1oo1 if no row is redundant; each group must be a row, and not a column"
        )
    instructions.refuse_unused()
    if not contents.rows:
        raise SymsilError("it has no rows below its header: add one for each voted group")
    return contents


def _unused_cells(row: SheetRow, layout: Layout) -> SheetRow:
    """The cells in a row of a header that are no column's title, and gave no column its unit."""
    cells = zip(row.cells, layout.columns, strict=False)
    own = [cell for cell, one in cells if not (one.unit or one.ignored or cell == one.title)]
    return SheetRow(row.number, own)


def _filled_cells(row: SheetRow, layout: Layout) -> dict[str | None, str]:
    """The cells of a row that hold something, by the names of their columns."""
    cells = zip(layout.columns, row.cells, strict=False)
    return {column.name: cell for column, cell in cells if not is_nothing(cell)}


def _marked_functions(row: SheetRow, layout: Layout) -> str:
    """The functions in whose columns a row has a cross, as one cell would list them."""
    cells = zip(layout.columns, row.cells, strict=False)
    return ", ".join(one.title for one, cell in cells if one.name == MARKS and not is_nothing(cell))


class _SheetReader:
    """Reads the tables of one sheet into the contents. Messages call the sheet `name`."""

    def __init__(self, sheet: Sheet, name: str, finder: TableFinder, contents: Contents) -> None:
        self.name, self.finder, self.contents = name, finder, contents
        self.instructions = finder.instructions
        self.new_places: dict[int, set[int]] = {}
        """For a row's number, the places of the cells that the user has typed anew."""
        self.sheet = replace(sheet, rows=self._as_instructed(sheet.rows))
        self.tables = finder.tables(self.sheet.rows)

    def _as_instructed(self, rows: list[SheetRow]) -> list[SheetRow]:
        """The rows with the user's new cells, and without those that are ignored."""
        by_number = {row.number: row for row in rows}
        for new in self.instructions.cells_of(self.name, set(by_number)):
            cells = by_number[new.row].cells
            cells += [""] * (new.place + 1 - len(cells))
            cells[new.place] = new.text
            trimmed_row(new.row, cells)
            self.new_places.setdefault(new.row, set()).add(new.place)
        ignored = self.instructions.ignored
        return [row for row in rows if not ignored.has_row(self.name, row.number) and row.cells]

    def read(self, given: Defaults) -> None:
        """Read each table. What a title line states holds until another states it anew."""
        contents = self.contents
        contents.notices += map(Notice, self.sheet.warnings)
        settled = (self.instructions.accepted, self.instructions.ignored)
        comments = [
            comment
            for comment in self.sheet.comments
            if not any(selection.has_row(self.name, comment.row) for selection in settled)
        ]
        contents.notices += accounting.unread_comments(comments, self.name)
        defaults = given.copy()
        before: tuple[Table, Layout] | None = None
        for table in self.tables:
            try:
                layout = self._layout(table, before)
            except SymsilError as error:
                raise SymsilError(
                    f"sheet {quote(self.name)}: {error}" if self.name else str(error)
                ) from None
            before = table, layout
            marks = self._decimal_marks(table, layout)
            defaults = defaults.copy()
            contents.notices += read_title_lines(
                table.titles, self.name, given, defaults, marks, self.finder
            )
            stated = {**defaults.words, **defaults.numbers, **defaults.facts}
            contents.stated_values += (name for name in stated if given.get(name) is None)
            self._read_body(table, RowReader(layout, defaults, marks, self.instructions))

    def _layout(self, table: Table, before: tuple[Table, Layout] | None) -> Layout:
        """A table's columns. A header that only repeats the last one's titles keeps its units."""
        if before and [row.cells for row in table.header] == [before[0].main.cells]:
            return before[1]
        columns = read_columns(table, self.sheet, self.finder)
        widest = max((len(row.cells) for row in table.body), default=0)
        for place in range(len(columns), widest):
            # Cells past the header are an error of their row, unless the user says what they are.
            title = f"column {place + 1}"
            name, unit = self.finder.title("", place)
            is_ignored = self.instructions.ignored.has("column", title)
            if not (name or is_ignored):
                break
            columns.append(Column(title, name, unit, ignored=is_ignored))
        self.contents.notices += link_unit_columns(columns, table.body)
        layout = Layout(self.name, tuple(columns))
        self.contents.layouts.append(layout)
        return layout

    def _decimal_marks(self, table: Table, layout: Layout) -> frozenset[str]:
        """The decimal marks that the numbers use; failing any, what the format suggests."""
        places = [at for at, column in enumerate(layout.columns) if column.name in NUMERIC]
        marks = decimal_marks({cell for place in places for cell in cells_at(place, table.body)})
        self.contents.marks |= marks
        return frozenset(".") if not marks and self.sheet.delimiter == "," else marks

    def _read_body(self, table: Table, reader: RowReader) -> None:
        """Read a table's groups, and account for its other rows and its other columns."""
        layout, contents = reader.layout, self.contents
        places = {one.name: at for at, one in reversed(list(enumerate(layout.columns)))}
        voting_place = places.get("voting", len(layout.columns))
        fills_down = places.get("function") in reader.accepted_places
        groups, notes = [], []
        rows: list[RegisterRow] = []
        totals: list[sum_rows.StatedTotal] = []
        function = ""
        if "function" not in places and not reader.defaults.get("function"):
            # A workbook may have a sheet for each function.
            function, fills_down = self.name if is_labelled(self.name) else "", True
            headings = (self._heading(line) for line in reversed(table.titles))
            function = next(filter(None, headings), function)
        for source in table.body:
            named = cell_at(source, places["function"]) if "function" in places else ""
            is_voted = voting_in(cell_at(source, voting_place)) is not None
            if not is_voted and "function" not in places and (heading := self._heading(source)):
                function, fills_down = heading, True
                if not any(map(holds_a_number, source.cells)):
                    continue
            is_total = not is_voted and self._is_total(source, layout)
            if is_total:
                totals.append(sum_rows.read_total(source, reader, named, len(rows)))
            if is_total or (not is_voted and self._read_other_row(source, reader, named)):
                notes.append(source)
                function = named or function
                continue
            row = reader.read(source, self.new_places.get(source.number, set()))
            if marked := _marked_functions(source, layout):
                row.facts["function"] = named or marked
            elif fills_down and function and not any(map(str.isalnum, named)):
                row.facts["function"] = function
            function = "" if marked else row.facts.get("function", "")
            if source.number in self.sheet.hidden_rows and not row.accepted:
                accounting.question_hidden(row)
            groups.append(source)
            rows.append(row)
        accounting.settle_quantities(rows)
        accounting.question_thousands(layout, rows)
        question_intervals(layout, rows, self.new_places)
        for row in rows:
            accounting.question_several_devices(row, places.get("description"))
        contents.rows += rows
        sum_rows.find_runs(totals, rows)
        contents.stated_totals += totals
        contents.notices += sum_rows.account_for(totals, rows)
        contents.notices += accounting.unread_columns(layout, groups)
        contents.notices += accounting.unread_footnotes([*table.titles, *notes], rows, self.name)
        bare = BareColumns(layout, groups)
        contents.bare_columns.append(bare)
        unused = [_unused_cells(row, layout) for row in table.header]
        contents.notices += bare.doubts_from_notes(self.name, [*table.titles, *unused, *notes])
        contents.notices += bare.doubts_from_columns(groups)
        contents.notices += changes_of_unit(layout, notes)

    def _heading(self, source: SheetRow) -> str:
        """The function that a row such as "SIF-2" or "Function: Overfill" names for those below."""
        stated = self.finder.statements(source.cells)
        if stated and stated[0].title.name == "function":
            return stated[0].value
        first, *others = filter(None, source.cells)
        is_heading = is_labelled(first) and not any(map(is_number, others))
        return first if is_heading else ""

    def _is_total(self, source: SheetRow, layout: Layout) -> bool:
        """Whether a row with no voting is labelled as a total, and not accepted as a group."""
        is_labelled_so = sum_rows.is_total(source.cells, "tau" in _filled_cells(source, layout))
        return is_labelled_so and not self.instructions.accepted.has_row(self.name, source.number)

    def _read_other_row(self, source: SheetRow, reader: RowReader, function: str) -> bool:
        """Account for a row that has no voting, and say so; unless it is to be read as a group."""
        layout, contents = reader.layout, self.contents
        filled = _filled_cells(source, layout)
        figures = filled.keys() - set(_NO_FIGURES)
        has_numbers = any(is_number(filled[name]) for name in figures)
        if function and figures and figures <= TARGETS.keys() and "tag" not in filled:
            row = reader.read(source, set())
            if len(row.errors) <= 1 and figures <= row.facts.keys():
                contents.headings.append(Heading(function, row.facts))
                return True
        is_note = self.finder.statements(source.cells)
        is_device = "voting" in filled or (function and "tag" in filled) or has_numbers
        if not is_note and (is_device or len(source.cells) > len(layout.columns)):
            return False
        contents.notices.append(accounting.unread_row(source, self.name, function, self.finder))
        return True
