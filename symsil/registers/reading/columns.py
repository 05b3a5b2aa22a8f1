"""What each column of a table means, and its unit: from all rows of its header, and its cells."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from symsil.errors import SymsilError, quote
from symsil.quantities.entries import MEAN_TIMES
from symsil.quantities.parameters import CERTIFICATE, DANGEROUS_RATES, PARAMETERS
from symsil.registers.files.sheets import Sheet, SheetRow
from symsil.registers.instructions import option
from symsil.registers.reading.tables import Table, TableFinder, cell_at
from symsil.registers.records import Column
from symsil.registers.wording.function_names import is_labelled
from symsil.registers.wording.spellings import NUMERIC, is_nothing, is_unit, unit_size, voting_in
from symsil.registers.wording.titles import (
    Title,
    fits,
    read_meaning,
    read_title,
    resembles,
    unit_in,
    wrong_unit,
)
from symsil.registers.wording.vocabulary import FACTS, MARKS, RESULTS, letters_and_digits, plain
from symsil.registers.wording.words import is_readable

_SIGNS_OF_OWN_OUTPUT = {"value", "unit", "sil_band", "assumptions", "errors"}
_LOOSE_TITLES = ("lt", "tm", "sd", "su", "config", "configuration", "redundancy", "struktur")
_FEWEST_TO_TELL = 4
OWN_RESULT = "own result"
"""The name of a column that symsil itself wrote."""
_SHORT_NAME = re.compile(r"[A-Za-z]+[ _-]?\d[\w.-]*")
_CROSSES = ("x", "×", "✓", "✔", "●", "•", "yes", "y", "ja", "oui")


def read_columns(table: Table, sheet: Sheet, finder: TableFinder) -> list[Column]:
    """Read a table's header. One error lists each wrong unit and each likely misspelling."""
    width = max(len(row.cells) for row in table.header)
    is_own_output = _SIGNS_OF_OWN_OUTPUT.issubset(table.main.cells)
    columns: list[Column] = []
    faults = []
    for place in range(width):
        texts = list(dict.fromkeys(filter(None, (cell_at(row, place) for row in table.header))))
        spanning = [_spanning(row, place, sheet) for row in table.header[:-1]]
        if unit := _merged_unit(table.header[-1], place, sheet):
            texts.append(unit)
        try:
            column = _read_column(texts, list(filter(None, spanning)), place, table, finder)
        except SymsilError as error:
            faults.append(str(error))
            continue
        if is_own_output and column.title in RESULTS and not column.ignored:
            column = Column(column.title, OWN_RESULT)
        elif is_own_output and column.title == column.name and column.name in PARAMETERS:
            column = _in_hours(column, column.name)
        if twin := next((one for one in columns if _are_twins(one, column)), None):
            both = f"columns {quote(twin.title)} and {quote(column.title)} both give {column.name}"
            if column.name == "voting" and _starts_another_group(table, place):
                raise SymsilError(
                    f"{both}, so a row holds several groups: put one table below the other, as "
                    "ignoring these columns would leave groups out of the totals"
                )
            ignore = option("ignore", f"column:column {place + 1}")
            faults.append(
                f"{both}: put one table below the other, or give {ignore} if it only repeats the "
                "first"
            )
        columns.append(column)
    if faults:
        raise SymsilError("; ".join(faults))
    return _with_one_function(columns, finder)


def _in_hours(column: Column, name: str) -> Column:
    """A column of symsil's own output. If it holds times or rates, their unit is beyond doubt."""
    unit = next((one for one in ("h", "/h") if fits(name, one)), None)
    return replace(column, unit=unit, scale=unit_size(name, unit)) if unit else column


def _are_twins(first: Column, second: Column) -> bool:
    """Whether two columns give one input in one way, as those of tables side by side do.

    In different units they may stand together, and must then agree in each row.
    """
    is_input = first.name == "voting" or (first.name in NUMERIC and first.name not in CERTIFICATE)
    return is_input and (first.name, first.scale) == (second.name, second.scale)


def _starts_another_group(table: Table, place: int) -> bool:
    """Whether a second column of votings comes with a second column of rates or figures."""
    names = [read_title(cell).name for cell in table.main.cells]
    has_second = any(names.count(name) > 1 for name in (*DANGEROUS_RATES, *CERTIFICATE))
    return has_second and any(map(voting_in, cells_at(place, table.body)))


def _spanning(row: SheetRow, place: int, sheet: Sheet) -> str:
    """The text to the left that reaches over an empty cell, in an upper row of a header.

    It does where the cells are merged. A CSV file has lost that, so there a heading reaches up to
    the next, though a unit alone does not.
    """
    if cell_at(row, place):
        return ""
    for span in sheet.spans.get(row.number, ()):
        if place in span:
            return cell_at(row, span.start)
    nearest = next(filter(None, reversed(row.cells[:place])), "")
    return "" if is_unit(nearest) or row.number in sheet.spans else nearest


def _merged_unit(row: SheetRow, place: int, sheet: Sheet) -> str:
    """The unit in the last row of a header whose cell is merged over this column, if any."""
    text = _spanning(row, place, sheet) if row.number in sheet.spans else ""
    return text if is_unit(text) else ""


def _read_column(
    texts: list[str], spanning: list[str], place: int, table: Table, finder: TableFinder
) -> Column:
    """Read one column from the texts in its header, top down, and those that reach over it."""
    words = [text for text in texts if not is_nothing(text.strip("[]()")) and unit_in(text) != text]
    words = [text for text in words if unit_in(text) != text.strip("[]() ")] or texts[:1]
    # "PST" above "Interval" is another thing than "Interval".
    wholes = [" ".join([*spanning[-1:], *words]), " ".join(words)] if words else []
    candidates = [*wholes, *reversed(words)]
    known = next((text for text in candidates if read_title(text).name), None)
    title = known or " ".join(words) or f"column {place + 1}"
    names = (title, *texts, f"column {place + 1}")
    instructions = finder.instructions
    if instructions.ignored.has("column", *names) or title.startswith("#"):
        return Column(title, None, ignored=True)
    meaning = instructions.meaning_of(*names)
    name, unit = read_meaning(meaning) if meaning else read_title(title)
    if name is None and _marks_a_function(title, place, table, finder):
        return Column(title, MARKS)
    if name is None and (meant := resembles(title)):
        raise SymsilError(
            f"column {quote(title)} looks like {meant}: correct it, or give "
            f"{option('column', f'{title}=NAME')} or {option('ignore', f'column:{title}')}"
        )
    if not meaning:
        name = _by_its_cells(title, name, place, table)
    if name not in NUMERIC or name is None:
        return Column(title, name, unit)
    if not (meaning and unit):
        below = [cell_at(row, place) for row in table.header if row.number > table.main.number]
        unit = _unit_of(title, Title(name, unit), texts, spanning, below)
    if unit and not fits(name, unit):
        fix = option("column", f"{title}={name} [UNIT]")
        raise SymsilError(f"{wrong_unit(title, name, unit)}: correct it, or give {fix}")
    return Column(title, name, unit, unit_size(name, unit) if unit else None)


def _marks_a_function(title: str, place: int, table: Table, finder: TableFinder) -> bool:
    """Whether a column is one of a matrix: a function's name, above a cross for each of its rows.

    Beside a column of functions it is none, unless symsil has added that column.
    """
    if not (_SHORT_NAME.fullmatch(title) and is_labelled(title)):
        return False
    is_own_output = _SIGNS_OF_OWN_OUTPUT.issubset(table.main.cells)
    if "function" in finder.names(table.main.cells) and not is_own_output:
        return False
    return all(is_nothing(cell) or plain(cell) in _CROSSES for cell in cells_at(place, table.body))


def _by_its_cells(title: str, name: str | None, place: int, table: Table) -> str | None:
    """What a column is, given its cells. A title as loose as "Type" counts only if one fits."""
    key = letters_and_digits(plain(title))
    if key == "k":
        votings = (
            voting_in(cell) for row in table.body for cell in row.cells if "D" in cell.upper()
        )
        return "comparison_efficiency" if any(one and "d" in one for one in votings) else None
    if key in ("no", "nr"):
        # It may count devices, and not rows.
        numbers = [cell for cell in cells_at(place, table.body) if cell]
        return name if _are_serial_numbers(numbers) else None
    if name == "mttf_s" and "_" not in title:
        # Unless it stands beside MTTFd, it may be the function's time between trips.
        others = {read_title(cell).name for cell in table.main.cells} - {name}
        return None if others.isdisjoint(MEAN_TIMES) else name
    is_loose = name in (*FACTS, "quantity") or key in _LOOSE_TITLES
    if name is None or not is_loose:
        return name
    cells = {cell for cell in cells_at(place, table.body) if not is_nothing(cell)}
    return name if not cells or any(is_readable(name, cell) for cell in cells) else None


def _are_serial_numbers(numbers: list[str]) -> bool:
    """Whether a column numbers its rows. A few small numbers must be 1, 2 and so on."""
    if len(numbers) < _FEWEST_TO_TELL and all(len(number) == 1 for number in numbers):
        return numbers == [str(count + 1) for count in range(len(numbers))]
    return numbers == sorted(set(numbers), key=lambda number: (len(number), number))


def _with_one_function(columns: list[Column], finder: TableFinder) -> list[Column]:
    """Of several columns such as "SIF no." and "Function", one names it and others describe it.

    It is refused that one which the user has named would only describe it.
    """
    places = [place for place, column in enumerate(columns) if column.name == "function"]
    places.sort(key=lambda at: not re.fullmatch(r"sif(?!.*name).*", plain(columns[at].title)))
    for place in places[1:]:
        first, title = columns[places[0]].title, columns[place].title
        if finder.instructions.meaning_of(title, f"column {place + 1}"):
            raise SymsilError(
                f"columns {quote(first)} and {quote(title)} both name the function, and only one "
                f"can: give {option('ignore', f'column:{first}')} if it does not, or list all of "
                "a row's functions in it with --cell"
            )
    return [
        replace(column, name="description") if place in places[1:] else column
        for place, column in enumerate(columns)
    ]


def _unit_of(
    title: str, read: Title, texts: list[str], spanning: list[str], below: list[str]
) -> str:
    """The unit that a column's header gives. Its own rows must agree, and go before a heading."""
    name = read.name or ""
    own = [read.unit, *(unit_in(text) for text in texts if is_unit(text))]
    for text in below:
        # What stands below a title, and is no part of it, can only be meant as its unit.
        if text not in title and not is_nothing(text.strip("[]()")) and not read_title(text).name:
            own.append(unit_in(text) or text)
    stated = list(filter(None, own))
    if len({unit_size(name, unit) for unit in stated}) > 1:
        raise SymsilError(
            f"{quote(stated[-1])} is not the unit of column {quote(title)}: correct it, or give "
            f"{option('column', f'{title}={name} [UNIT]')}"
        )
    over = [unit_in(text) for text in (*reversed(texts), *spanning)]
    return next(iter([*stated, *(unit for unit in over if unit and fits(name, unit))]), "")


def cells_at(place: int, rows: Sequence[SheetRow]) -> Iterator[str]:
    """The cells of one column, in the rows that reach so far."""
    return (row.cells[place] for row in rows if place < len(row.cells))
