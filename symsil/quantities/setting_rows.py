"""What a row in the table of settings can say. The table itself is in parameters.py."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from symsil.records.interface import Kind


class Default(NamedTuple):
    """The value of a parameter that is not given, and what that value means for the model."""

    value: int
    consequence: str
    summary: str = ""
    """The same in a few words, if a short result must mention it: the default may be optimistic."""


class Bound(NamedTuple):
    """The parameter that another must not exceed, and the advice to give if it does."""

    name: str
    advice: str


@dataclass(frozen=True)
class Number:
    """The row of a parameter."""

    kind: Kind
    notation: str
    meaning: str
    default: Default | None = None
    follows: str | None = None
    """The parameter whose value it takes if it is not given."""
    needs: str | None = None
    """The parameter that must be given too, unless this one has no effect."""
    common_share: str | None = None
    """For a failure rate, the parameter that gives its common-cause share."""
    safe: bool = False
    """Whether it is a rate of a channel's safe failures."""
    at_most: Bound | None = None
    spent_every: str | None = None
    """For the time that a test or a replacement takes, the interval at which it recurs."""
    rivals: tuple[str, ...] = ()
    """The parameters that give the same quantity in another way."""
    in_calendar: bool = False
    """Whether it says when tests take place."""
    shortest_usual: float = 0
    """A bare number below this many hours was more likely meant in months or years."""
    usual_in_years: float = 0
    """Such a number was more likely meant in years if it is at most this, and else in months."""
    extra: bool = False
    """Only some methods know it. Any other method refuses it, so that none ignores it."""
    aliases: str = ""
    """Its other names in formulas and registers: in lower case, with letters and digits only."""


@dataclass(frozen=True)
class Listed:
    """The row of a setting that is a list, of factors or of times: see cause_factors.py."""

    extra: bool = False
    aliases: str = ""


@dataclass(frozen=True)
class Choice:
    """The row of a setting that is a word. Its type lists the words, the default first."""

    meanings: Mapping[str, str] = field(default_factory=dict)
    """What each word means for the model."""
    extra: bool = False
    shapes_formula: bool = True
    aliases: str = ""
