"""The notices of what holds numbers and is not read: columns, rows and whole sheets."""

import re
from collections.abc import Iterator, Sequence

from symsil.errors import quote
from symsil.model.voting import read_voting
from symsil.quantities.parameters import CERTIFICATE, DANGEROUS_RATES
from symsil.registers.files.sheets import Comment, Sheet, SheetRow
from symsil.registers.instructions import cell_option, option, row_option
from symsil.registers.reading.columns import cells_at
from symsil.registers.reading.tables import TITLE_ROWS, TableFinder
from symsil.registers.reading.title_lines import as_setting, may_be_a_group
from symsil.registers.records import Effect, Layout, Notice, RegisterRow, row_label
from symsil.registers.wording.cells import likely_thousands
from symsil.registers.wording.function_names import is_labelled
from symsil.registers.wording.remarks import footnote_mark, may_hold_an_input, qualifies_a_figure
from symsil.registers.wording.spellings import (
    NUMERIC,
    holds_a_number,
    is_nothing,
    is_number,
    mentions_a_quantity,
)
from symsil.registers.wording.titles import unit_in
from symsil.registers.wording.vocabulary import plain

_FREE_TEXT = (None, "description", "source")
_FIELD_WORDS = re.compile(
    r"\btested\b|proof|interval|frequen|period|cover|overhaul|prufz|stagger|\bpv?st\b|partial"
)
_NO_INPUT_WORDS = re.compile(r"date|last|next|due|\bby\b|procedure|ref|doc|method")
_NEXT_TEST = re.compile(r"\b(?:next|nachste|prochain|neste)\b|\bdue\b")
_SEVERAL = re.compile(
    r"(?:^|[ (])(?:[x×] ?(?P<after>\d\d?)|(?P<before>\d\d?) ?(?:[x×]|off))(?:$|[ )])"
    r"|\d[ -]?(?P<letters>[A-H](?:/[A-H])+)$|(?P<first>\d{1,6})(?:\.{2,3}|…)(?P<last>\d{1,6})$"
)
_LISTED_TAGS = re.compile(
    r"(?P<device>[A-Z]{1,5})-?\d+(?P<others>(?: ?(?:[,/&+]|and) ?(?:(?P=device)-?\d+|\d{3,}))+)$"
)
_BARE_NUMBER = re.compile(r"(?<![\w./:-])(?!(?:19|20)\d\d\b)\d+(?:[.,]\d+)?(?![\w/:-]|[.,]\d)")
"""A number that is no year, and no part of a tag or a date."""
_LOOKS_LIKE_A_TAG = re.compile(r"[A-Z]{1,5}-\d+")
_STARTS_LIKE_A_TAG = re.compile(r"(?:\d+-?)?[A-Z]{1,5}-?\d")
_ABOUT_DEVICES = re.compile(
    r"tag|instrument|device|component|element|equipment|asset|location|ger[aä]t|utstyr|^id$|^name$",
    re.IGNORECASE,
)


def unread_columns(layout: Layout, rows: Sequence[SheetRow]) -> Iterator[Notice]:
    """A notice of each column that is not read, though one of its cells holds a number."""
    has_tau = any(column.name in ("tau", "test_frequency") for column in layout.columns)
    for place, column in enumerate(layout.columns):
        if column.name == "result":
            finding = f"column {quote(column.title)} holds earlier results, so it is not read"
            yield Notice(finding, f"give {option('ignore', f'column:{column.title}')} to confirm")
        if column.name not in _FREE_TEXT or column.ignored:
            continue
        cells = dict.fromkeys(cells_at(place, rows))
        holds = mentions_a_quantity if column.name else holds_a_number
        found = next((one for one in cells if not _is_tag(one) and holds(one)), None)
        found = found or next(filter(qualifies_a_figure, cells), None)
        may_give_tau = not has_tau and _NEXT_TEST.search(plain(column.title))
        is_suspect = may_give_tau or _is_about_an_input(column.title)
        if found is None and column.name is None and is_suspect:
            found = next((cell for cell in cells if not is_nothing(cell)), None)
        if found is None:
            continue
        of_sheet = f" of {quote(layout.sheet)}" if layout.sheet else ""
        ignore = option("ignore", f"column:{column.title}")
        advice = f"give {option('column', f'{column.title}=NAME [UNIT]')}, or {ignore}"
        if not is_number(found):
            advice = f"see that the rows' values agree with it, and give {ignore}"
            if sum(map(may_hold_an_input, cells)) > 1:
                advice = f"it has more such cells, so read them all, {advice}"
        yield Notice(
            f"column {quote(column.title)}{of_sheet} is NOT read, though it holds {quote(found)}",
            advice,
            Effect.NO_PASS,
        )


def _is_about_an_input(title: str) -> bool:
    """Whether an unknown title is such that words below it, as "at turnaround", may be a value."""
    return bool(_FIELD_WORDS.search(plain(title))) and not _NO_INPUT_WORDS.search(plain(title))


def _is_tag(cell: str) -> bool:
    """A quick test that spares most names the slower search for a number."""
    return bool(_LOOKS_LIKE_A_TAG.fullmatch(cell)) and not cell.startswith(("SIL", "SC"))


def unread_sheet(sheet: Sheet, has_tables: bool, finder: TableFinder) -> Iterator[Notice]:
    """A notice of a sheet that is not read, if it holds numbers."""
    lines = (finder.labelled(row.cells) for row in sheet.rows)
    values = (one for line in lines for one in line if one.title.name != "label")
    found = next((one.value for one in values if may_hold_an_input(one.value)), None)
    if found is None:
        return
    top = sheet.rows[:TITLE_ROWS]
    names = {name for row in top for name in finder.names(row.cells)}
    has_groups = not names.isdisjoint(
        (*DANGEROUS_RATES, *CERTIFICATE, "voting", "function")
    ) or any(may_be_a_group(row.cells) for row in sheet.rows)
    ignore, accept = (option(flag, f"sheet:{sheet.name}") for flag in ("ignore", "accept"))
    if has_tables:
        why, advice = "it is hidden", f"give {accept} to read it, or {ignore}"
    elif has_groups:
        why = "no header there names the voting"
        advice = f"give --column TITLE=voting, or {accept} if it has none, or {ignore}"
    else:
        why = f"it has no header, though it holds {quote(found)}"
        setting = as_setting([one for row in top for one in finder.statements(row.cells)])
        advice = f"give any input as {setting}, and {ignore}"
    effect = Effect.NO_TOTAL if has_groups else Effect.NO_PASS
    yield Notice(f"sheet {quote(sheet.name)} is NOT read, as {why}", advice, effect)


def unread_comments(comments: Sequence[Comment], sheet: str) -> Iterator[Notice]:
    """A notice of each comment on a cell that holds a number or a unit."""
    for comment in comments:
        lines = comment.text.splitlines()
        has_input = any(may_hold_an_input(line) or unit_in(line) for line in lines)
        if has_input or _BARE_NUMBER.search(comment.text):
            address = f"{sheet}!{comment.address}" if sheet else comment.address
            yield Notice(
                f"the comment on {quote(address)} is NOT read, though it holds "
                f"{quote(comment.text)}",
                "see that the values agree with it, and give "
                + row_option("accept", sheet, comment.row),
                Effect.NO_PASS,
            )


def unread_row(row: SheetRow, sheet: str, function: str, finder: TableFinder) -> Notice:
    """The notice of a row of a table that is no group: a heading, a note, or one that may be."""
    label, ignore = row_label(sheet, row.number), row_option("ignore", sheet, row.number)
    values = [one.value for one in finder.labelled(row.cells) if one.title.name != "label"]
    found = next(filter(may_hold_an_input, values), None)
    tag = next((cell for cell in row.cells if _is_tag(cell) and not is_labelled(cell)), None)
    if found is None and tag:
        finding = f"{label} has no values for {quote(tag)}, so a group may be missing"
        return Notice(finding, f"give them with --cell, or {ignore}", Effect.NO_TOTAL, function)
    if found is None:
        return Notice(f"{label} has no voting and no values, so it is left out")
    finding = f"{label} is NOT read, though it holds {quote(found)}"
    statements = finder.statements(row.cells)
    if (statements or not is_number(found)) and not may_be_a_group(row.cells):
        advice = f"give any input as {as_setting(statements)}, and {ignore}"
        return Notice(finding, advice, Effect.NO_PASS)
    advice = f"if it is a group, give --column TITLE=NAME for its figures, and else {ignore}"
    return Notice(finding, advice, Effect.NO_TOTAL, function)


def unread_footnotes(
    notes: Sequence[SheetRow], rows: Sequence[RegisterRow], sheet: str
) -> Iterator[Notice]:
    """A notice of each footnote that a row refers to, as it may qualify that row in any words."""
    for note in notes:
        text = " ".join(filter(None, note.cells))
        mark = footnote_mark(text)
        if mark is None or any(map(may_hold_an_input, note.cells)):
            continue
        marked = (row for row in rows if not row.accepted and any(map(mark.search, row.cells)))
        if row := next(marked, None):
            yield Notice(
                f"{row.label} refers to a footnote that is NOT read, {quote(text)}",
                "see that the values agree with it, and give "
                + row_option("ignore", sheet, note.number),
                Effect.NO_PASS,
            )


def question_hidden(row: RegisterRow) -> None:
    """Doubt a row that a reader of the workbook does not see."""
    accept, ignore = (
        row_option(flag, row.layout.sheet, row.number) for flag in ("accept", "ignore")
    )
    row.question("is hidden", f"it is hidden: give {accept} if it counts, or {ignore}")


def question_thousands(layout: Layout, rows: Sequence[RegisterRow]) -> None:
    """Doubt each rate or time that was read as a fraction, though it looks like thousands."""
    sound = [row for row in rows if not (row.errors or row.accepted)]
    for place, column in enumerate(layout.columns):
        if column.name not in NUMERIC or not NUMERIC[column.name].kind.hours:
            continue
        doubted = likely_thousands({row.cells[place] for row in sound})
        for row in sound if doubted else ():
            if (cell := row.cells[place]) in doubted:
                whole = cell_option(layout.sheet, row.number, place, re.sub("[.,]", "", cell))
                row.question(
                    f"has a doubtful {column.name}",
                    f"{quote(cell)} is read as a fraction, but may be thousands: give {whole}, or "
                    f"{row_option('accept', layout.sheet, row.number)} if it is right",
                )


def question_several_devices(row: RegisterRow, described: int | None) -> None:
    """Doubt a row whose tag counts more devices than its voting has, as XV-1A/B does for 1oo1.

    `described` is the place of its description, which may start with such a count.
    """
    if row.errors or row.accepted:
        return
    description = "" if described is None else row.cells[described]
    tags = [row.facts["tag"]] if "tag" in row.facts else _likely_tags(row)
    count = max(_devices_named(tag, description) for tag in tags or [""])
    if count == 1:
        return
    is_certified = not row.numbers.keys().isdisjoint(CERTIFICATE)
    if count > row.count * read_voting(row.words["voting"]).n and not is_certified:
        accept = row_option("accept", row.layout.sheet, row.number)
        row.question(
            "may stand for several devices",
            f"it may stand for several devices, and its voting has fewer than {count}: "
            f"correct the voting with --cell, or give {accept}",
        )


def _likely_tags(row: RegisterRow) -> list[str]:
    """The cells that start like a tag, under an unknown title such as "Instruments"."""
    return [
        cell
        for column, cell in zip(row.layout.columns, row.cells, strict=False)
        if column.name is None and not column.ignored and _STARTS_LIKE_A_TAG.match(cell)
        if _ABOUT_DEVICES.search(column.title) and not is_labelled(cell)
    ]


def _devices_named(tag: str, description: str) -> int:
    """How many devices a tag lists or counts, or else the start of a description."""
    is_plain = _is_tag(tag)
    if not is_plain and (listed := _LISTED_TAGS.search(tag)):
        return 1 + len(re.findall(r"\d+", listed["others"]))
    match = (None if is_plain else _SEVERAL.search(tag)) or _SEVERAL.match(description)
    if match is None:
        return 1
    if match["letters"]:
        return match["letters"].count("/") + 1
    if match["first"]:
        return int(match["last"]) - int(match["first"]) + 1
    return int(match["after"] or match["before"])


def settle_quantities(rows: Sequence[RegisterRow]) -> None:
    """Work out how many groups in series each row with a quantity stands for.

    The quantity counts a group's channels, as 3 does for 2oo3, or whole groups. For 1oo1 that is
    the same. Otherwise the table must keep to one of the two.
    """
    counted = [row for row in rows if "quantity" in row.facts and "voting" in row.words]
    channels = {row: read_voting(row.words["voting"]).n for row in counted}
    counts_groups = any(int(row.facts["quantity"]) < channels[row] for row in counted)
    for row in counted:
        quantity = int(row.facts.pop("quantity"))
        if quantity == channels[row] and not counts_groups:
            continue
        row.count = quantity
        if channels[row] > 1 and quantity > 1 and not (counts_groups or row.accepted):
            place = [one.name for one in row.layout.columns].index("quantity")
            sheet = row.layout.sheet
            row.question(
                "has a doubtful quantity",
                f"its quantity is read as {quantity} groups in series, but may count channels: "
                f"give {row_option('accept', sheet, row.number)}, or "
                f"{cell_option(sheet, row.number, place, 'GROUPS')}",
            )
