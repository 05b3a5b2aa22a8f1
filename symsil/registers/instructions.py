"""What the user says about a register without editing it, and how messages spell those options."""

import re
import shlex
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from symsil.errors import SymsilError, quote

_ROWS = re.compile(r"(?:(?P<sheet>.+)!)?(?P<runs>\d{1,9}(?:-\d{1,9})?(?:,\d{1,9}(?:-\d{1,9})?)*)")
_CELL = re.compile(
    r"(?:(?P<sheet>.+)!)?(?P<letters>[A-Za-z]{1,2})(?P<row>\d{1,9})=(?P<text>.*)", re.DOTALL
)
_LETTERS = 26


def _folded(text: str) -> str:
    """A title or a sheet's name, whatever its letter case and spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


class _Run(NamedTuple):
    """Some rows in a run. With no sheet, they are those of the sheets that messages do not name."""

    sheet: str
    numbers: range
    typed: str


@dataclass
class Selection:
    """The columns, sheets and rows that --ignore or --accept names."""

    named: dict[tuple[str, str], str] = field(default_factory=dict)
    """For each kind and folded name, the option as it was typed."""
    runs: list[_Run] = field(default_factory=list)
    unused: set[str] = field(default_factory=set)

    @classmethod
    def read(cls, flag: str, texts: Sequence[str]) -> "Selection":
        """Read the values of one option, such as column:Cost, sheet:Old and row:7,9-12."""
        selection = cls()
        for text in texts:
            kind, _, name = text.partition(":")
            typed = option(flag, text)
            selection.unused.add(typed)
            if kind in ("column", "sheet") and name:
                selection.named[kind, _folded(name)] = typed
            elif kind == "row" and (match := _ROWS.fullmatch(name.strip())):
                for run in match["runs"].split(","):
                    first, _, last = run.partition("-")
                    numbers = range(int(first), int(last or first) + 1)
                    selection.runs.append(_Run(_folded(match["sheet"] or ""), numbers, typed))
            else:
                raise SymsilError(
                    f"cannot read --{flag} {quote(text)}: write column:TITLE, sheet:NAME, row:7, "
                    "row:7,9-12 or row:SHEET!7"
                )
        return selection

    def has(self, kind: str, *names: str) -> bool:
        """Whether it holds the column or the sheet that goes by any of these names."""
        found = {self.named.get((kind, _folded(name)), "") for name in names} - {""}
        self.unused -= found
        return bool(found)

    def has_row(self, sheet: str, number: int) -> bool:
        """Whether it holds this row."""
        for run in self.runs:
            if number in run.numbers and run.sheet == _folded(sheet):
                self.unused.discard(run.typed)
                return True
        return False


class NewCell(NamedTuple):
    """The text that the user puts in place of a cell's. `place` counts the columns from 0."""

    sheet: str
    row: int
    place: int
    text: str


class Instructions:
    """The options --column, --cell, --ignore and --accept. One that fits nothing is refused."""

    def __init__(
        self,
        columns: Sequence[str] = (),
        cells: Sequence[str] = (),
        ignored: Sequence[str] = (),
        accepted: Sequence[str] = (),
    ) -> None:
        self.ignored = Selection.read("ignore", ignored)
        self.accepted = Selection.read("accept", accepted)
        self._meanings: dict[str, str] = {}
        self._unused: dict[object, str] = {}
        for text in columns:
            title, _, meaning = text.rpartition("=")
            if not title.strip() or not meaning.strip():
                raise SymsilError(
                    f"cannot read --column {quote(text)}: write it like 'Interval=tau [months]'"
                )
            if self._meanings.setdefault(_folded(title), meaning.strip()) != meaning.strip():
                raise SymsilError(f"--column gives {quote(title)} two meanings: give one")
            self._unused[_folded(title)] = option("column", text)
        self._cells = [_read_cell(text) for text in cells]
        for cell, text in zip(self._cells, cells, strict=True):
            self._unused[cell] = option("cell", text)

    def meaning_of(self, *titles: str) -> str | None:
        """What the user says of the column, or the title line, with any of these titles."""
        for title in map(_folded, titles if self._meanings else ()):
            if title in self._meanings:
                self._unused.pop(title, None)
                return self._meanings[title]
        return None

    def cells_of(self, sheet: str, numbers: set[int]) -> list[NewCell]:
        """The new cells in these rows of a sheet."""
        found = [one for one in self._cells if one.sheet == _folded(sheet) and one.row in numbers]
        for cell in found:
            self._unused.pop(cell, None)
        return found

    def refuse_unused(self) -> None:
        """Refuse an option that names nothing in the file, as it may have been mistyped."""
        if unused := sorted({*self._unused.values(), *self.ignored.unused, *self.accepted.unused}):
            raise SymsilError(
                f"{unused[0]} names nothing in the file: give a title in full, and where several "
                "sheets are filled, put SHEET! before a row or a cell"
            )


def _read_cell(text: str) -> NewCell:
    match = _CELL.fullmatch(text)
    if match is None:
        raise SymsilError(f"cannot read --cell {quote(text)}: write it like 'E3=1 year'")
    place = 0
    for letter in match["letters"].upper():
        place = place * _LETTERS + ord(letter) - ord("A") + 1
    sheet = _folded(match["sheet"] or "")
    return NewCell(sheet, int(match["row"]), place - 1, match["text"].strip())


def option(flag: str, value: str) -> str:
    """An option as it must be typed in a shell, on one line."""
    shown = "".join(letter for letter in " ".join(value.split()) if letter.isprintable())
    return f"--{flag} {shlex.quote(shown)}"


def row_option(flag: str, sheet: str, rows: int | str) -> str:
    """--ignore or --accept for a row, or for a run such as 3-7."""
    return option(flag, f"row:{sheet}!{rows}" if sheet else f"row:{rows}")


def cell_option(sheet: str, number: int, place: int, text: str) -> str:
    """--cell for the cell in this row and place."""
    high, low = divmod(place, _LETTERS)
    letters = (chr(ord("A") + high - 1) if high else "") + chr(ord("A") + low)
    return option("cell", f"{sheet}{'!' if sheet else ''}{letters}{number}={text}")
