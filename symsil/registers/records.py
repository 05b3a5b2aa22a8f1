"""The records that pass between the stages of a register: columns, rows and notices."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from fractions import Fraction

from symsil.errors import quote


@dataclass(frozen=True)
class Column:
    """A column of a register: its title as written, and what it is read as."""

    title: str
    name: str | None
    """A setting, or another of the names in wording/vocabulary.py; None if it is not read."""
    unit: str = ""
    """The unit of its bare numbers, as it was written."""
    scale: Fraction | None = None
    """The size of that unit."""
    unit_place: int | None = None
    """The place of the column that holds its unit in each row, if one does."""
    ignored: bool = False
    """Whether the user has said that it holds no input."""


@dataclass(frozen=True, eq=False)
class Layout:
    """The columns of one table. A file may have several, on one sheet or on several."""

    sheet: str
    """The name of its sheet; empty if the file has only one."""
    columns: tuple[Column, ...]

    def title_of(self, name: str) -> str:
        """The title of the column that gives this setting, or else the setting's name."""
        return next((column.title for column in self.columns if column.name == name), name)


class Effect(IntEnum):
    """What a notice does to the results, beyond being said."""

    NONE = 0
    NO_PASS = 1
    """Numbers are unread, so no target counts as met."""
    NO_TOTAL = 2
    """A group may be missing or a unit is in doubt, so totals are withheld too."""


@dataclass(frozen=True)
class Notice:
    """A warning about a part of the file, and what follows from it."""

    finding: str
    advice: str = ""
    """The options that settle it."""
    effect: Effect = Effect.NONE
    function: str = ""
    """The one safety function that it bears on; empty if it may bear on any."""

    def __str__(self) -> str:
        return f"{self.finding}: {self.advice}" if self.advice else self.finding


@dataclass(slots=True, eq=False)
class RegisterRow:
    """One row, filled in as it is read and computed. It gets a value or errors.

    A row of the file that has several measures, or serves several functions, is one of these for
    each.
    """

    number: int
    cells: list[str]
    layout: Layout
    words: dict[str, str] = field(default_factory=dict)
    """Its voting, method, measure, choices, lists and expressions."""
    numbers: dict[str, float] = field(default_factory=dict)
    """Its parameters, in hours and per hour."""
    facts: dict[str, str] = field(default_factory=dict)
    """What leaves its own value as it is: its function, tag, assembly, type and target, say."""
    default_target: Mapping[str, str] = field(default_factory=dict)
    """The target for its function, if no row of that gives one."""
    earlier: Mapping[str, float] | None = None
    """The pfd or pfh that the file has beside its rates."""
    count: int = 1
    """How many such groups it stands for, in series."""
    accepted: bool = False
    """Whether the user has vouched for it as it stands."""
    is_shared: bool = False
    """Whether it serves other functions too."""
    doubt: str = ""
    """Why no total may rest on it, if so."""
    reservation: str = ""
    """Why no pass may rest on it, if so."""
    value: float | None = None
    exact: float | None = None
    sil_band: int | None = None
    time_failed: float = 0
    """The pfd that goes with a pfh."""
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    errors: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """How messages name it."""
        return row_label(self.layout.sheet, self.number)

    @property
    def measure(self) -> str:
        """The name of its measure."""
        return self.words.get("measure", "pfd")

    def question(self, reason: str, warning: str) -> None:
        """Warn of the row, and withhold the totals that it counts in."""
        self.doubt = self.doubt or f"{self.label} {reason}"
        self.warnings += (warning,)

    def deny_pass(self, reason: str, warning: str) -> None:
        """Warn of the row, and leave the targets that it counts in open. Its totals are shown."""
        self.reservation = self.reservation or f"{self.label} {reason}"
        self.warnings += (warning,)

    def refuse(self, name: str, cause: object) -> None:
        """Give the row an error, in the column of this setting."""
        self.errors += (f"{self.label}, column {quote(self.layout.title_of(name))}: {cause}",)


def row_label(sheet: str, number: int) -> str:
    """Name a row, with its sheet if the file has several."""
    return f"row {number} of {quote(sheet)}" if sheet else f"row {number}"
