"""What a formula takes: its parameters, their ranges and defaults, and its conditions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

import sympy as sp

from symsil.records.expressions import Definitions

Relation = Literal["at most", "below", "multiple of"]


@dataclass(frozen=True)
class Condition:
    """What a formula needs in order to hold: `left` is at most, below or a multiple of `right`."""

    left: sp.Expr
    relation: Relation
    right: sp.Expr
    complaint: str
    """The message for values that break it."""
    decides: bool = False
    """Whether it only picks this formula: values that break it are sound, but need another."""
    orders_tests: bool = False
    """Whether it is an order of symbolic test dates, which the closed form alone rests on."""
    of_calendar: bool = False
    """Whether it is about a symbolic offset or multiple, and so is printed with the equations."""
    claim: str = ""
    """The condition in words, where it decides the tests that reveal a common cause."""
    fixes_ratio: bool = False
    """Whether it is one of two that hold a time to its present share of an interval."""


@dataclass(frozen=True)
class Kind:
    """A kind of quantity, such as a rate or a share, with its unit and its legal range."""

    noun: str
    """How messages call it: "a rate"."""
    unit: str
    hours: int | None
    """The power of time in its dimension, where that is known."""
    highest: float
    example: str
    """Values as a user may write them, for messages."""
    may_be_zero: bool = True

    @property
    def label(self) -> str:
        """What stands beside an input: its unit, or a share's range."""
        if self.unit:
            return self.unit
        return "0 to 1" if self.highest == 1 else ""


@dataclass(frozen=True)
class Parameter:
    """What a symbol stands for: its kind of quantity, and its meaning in words."""

    name: str
    kind: Kind
    meaning: str
    role: str = ""
    """Its name in the table of parameters, where it plays one of those roles."""
    is_users_own: bool = False
    """Whether the user chose its name, in an expression."""


@dataclass(frozen=True)
class Argument:
    """A parameter of a calculator, and what happens when a caller leaves it out."""

    name: str
    default: sp.Expr | None = None
    """In terms of the other arguments. Without one, the argument is required."""
    warning: str | None = None
    """What the caller is told if the default is taken."""
    needed_by: sp.Expr = sp.S.Zero
    """The default holds only where this rate is 0."""


@dataclass(frozen=True)
class Interface:
    """What a calculator takes, what was fixed when it was derived, and what it refuses."""

    arguments: tuple[Argument, ...]
    constants: Definitions
    """The parameters that were fixed, with their numbers."""
    derived: Definitions
    """Quantities of the model that the user gave in terms of others."""
    conditions: tuple[Condition, ...]
    catalog: Mapping[str, Parameter]
    """Every argument, constant and derived quantity."""
    natural: Mapping[sp.Symbol, Fraction] = field(default_factory=dict)
    """Stand-ins for the symbols of offsets and multiples that have no value. They are no
    defaults, and only settle the order of the tests."""

    def in_full(self, time: sp.Expr) -> sp.Expr:
        """A time with the model's own definitions put in, such as m·T for the interval of b."""
        return time_in_full(time, self.derived, self.catalog)


def time_in_full(time: sp.Expr, known: Definitions, catalog: Mapping[str, Parameter]) -> sp.Expr:
    """Put the known definitions of parameters into a time.

    A name stays where its definition is not plainly a time, as a number in it may carry a unit.
    """
    found = {}
    for name in (one for one in time.free_symbols if one.name in catalog and one in known):
        full = known[name]
        while inner := full.free_symbols & known.keys():
            full = full.xreplace({one: known[one] for one in inner})
        if all(power_of_time(term, catalog) == 1 for term in sp.Add.make_args(full)):
            found[name] = full
    return time.xreplace(found)


def power_of_time(term: sp.Expr, catalog: Mapping[str, Parameter]) -> int | None:
    """The power of the hour in a product of parameters; None if their kinds do not tell it."""
    if term.is_Number:
        return 0
    if term.is_Symbol:
        return catalog[term.name].kind.hours if term.name in catalog else None
    powers = [power_of_time(part, catalog) for part in term.args]
    known = [power for power in powers if power is not None]
    if len(known) < len(powers):
        return None
    if term.is_Mul:
        return sum(known)
    if term.is_Pow and term.exp.is_Integer:
        return known[0] * int(term.exp)
    return known[0] if len(set(known)) == 1 and (term.is_Add or known[0] == 0) else None
