"""What a printed formula shows, and in which order: the result, then what it refers to."""

from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from symsil.quantities.measures import MEASURES
from symsil.quantities.names import OWN, own_name
from symsil.records.calculus import Differentiation, order_in_words
from symsil.records.expressions import CycleMean, Partial, names_in
from symsil.records.formula import Formula, Step, differentiated_by, hours_of, is_series
from symsil.typeset.notation import name_of, rank, spelling


@dataclass(frozen=True)
class Line:
    """One equation of a formula."""

    left: sp.Expr
    right: sp.Expr
    meaning: str = ""
    unit: str | None = None
    """Set for a value that the user fixed, which is shown as a decimal."""
    whole: bool = False
    """Whether the value must be a whole number."""
    approximate: bool = False
    """Whether the right side only comes near to the left, as a series does."""


class _Look(NamedTuple):
    """What a reader sees of a name."""

    head: str
    subscript: str
    primes: int


def title(formula: Formula) -> str:
    """A formula's heading: its model, measure and method, and any staggering."""
    choices = [
        f"staggered {option}"
        for option in ("testing", "replacement")
        if formula.options[option] == "staggered"
    ]
    meaning = MEASURES[formula.measure].meaning
    done = [
        f"differentiated by {one.name}"
        if isinstance(one, Differentiation)
        else f"to {order_in_words(one.highest)} in the failure rates"
        for one in formula.operations
    ]
    return ", ".join([f"{formula.target}: {meaning}", f"by {formula.method}", *choices, *done])


def result_unit(formula: Formula) -> str:
    """The unit of a formula's result, such as "/h". It is empty if there is none, or none known."""
    hours = hours_of(formula, MEASURES[formula.measure].hours) or 0
    return {-1: "/h", 0: "", 1: "h"}.get(hours, f"h^{hours}")


def outline(formula: Formula) -> list[Line]:
    """A formula's equations: the result, each definition after its users, then fixed values."""
    whole = [c.left / c.right for c in formula.interface.conditions if c.relation == "multiple of"]
    catalog = formula.interface.catalog
    result = sp.Symbol(own_name(MEASURES[formula.measure].notation, catalog))
    if variables := differentiated_by(formula):
        result = Partial(result, *map(sp.Symbol, variables))
    lines, fixed = [Line(result, formula.expr, approximate=is_series(formula))], []
    for name in _in_reading_order(formula):
        if name not in formula.interface.constants:
            value = formula.definitions[name]
            if value.is_Matrix:
                lines += _entries(name, value, formula.meanings[name], catalog)
                continue
            lines.append(Line(name, value, formula.meanings.get(name, ""), whole=value in whole))
    for name, value in formula.definitions.items():
        if name in formula.interface.constants:
            parameter = formula.interface.catalog[name.name]
            fixed.append(Line(name, value, parameter.meaning, parameter.kind.unit))
    return [_shown(formula, line) for line in lines + fixed]


def step_lines(formula: Formula, step: Step) -> list[Line]:
    """The equations of one step of the derivation."""
    return [_shown(formula, Line(left, right)) for left, right in step.equations]


def cycle_time(arguments: Sequence[sp.Expr]) -> sp.Expr:
    """The time in the exponent of a chain's mean: t, unless the user has a symbol of that name."""
    return arguments[3] if len(arguments) > 3 else sp.Symbol("t")


def _shown(formula: Formula, line: Line) -> Line:
    """The line, with a prime on each of our symbols that would look like one of the user's."""
    names = shown_apart(formula)
    left, right = (sp.S(side).xreplace(names) for side in (line.left, line.right))
    if "t" in formula.interface.catalog:
        time = sp.Symbol(OWN + "t")
        right = right.xreplace({one: CycleMean(*one.args, time) for one in right.atoms(CycleMean)})
    return replace(line, left=left, right=right)


@lru_cache(maxsize=16)
def shown_apart(formula: Formula) -> dict[sp.Expr, sp.Expr]:
    """New names for the symbols that are written like another, as mttr is like a user's MTTR."""
    catalog = formula.interface.catalog
    # The user's own symbols have the first claim to their look.
    own = [sp.Symbol(name) for name, parameter in catalog.items() if parameter.is_users_own]
    if not own:
        return {}
    result = sp.Symbol(own_name(MEASURES[formula.measure].notation, catalog))
    equations = [side for step in formula.steps for pair in step.equations for side in pair]
    used = names_in(result, formula.expr, *formula.definitions.values(), *equations)
    looks: dict[_Look, sp.Expr] = {}
    names = {}
    for symbol in dict.fromkeys([*own, *sorted(used, key=name_of)]):
        name = name_of(symbol)
        if symbol not in own and _look(name) not in looks:
            continue
        while looks.setdefault(_look(name), symbol) != symbol:
            name = OWN + name
        if name != name_of(symbol):
            names[symbol] = sp.Symbol(name) if symbol.is_Symbol else sp.Function(name)(*symbol.args)
    return names


def _look(name: str) -> _Look:
    written = spelling(name)
    return _Look(written.head, written.full_subscript, written.primes)


def _entries(name: sp.Symbol, matrix: sp.Matrix, meaning: str, taken: Container[str]) -> list[Line]:
    """A line for each entry of a matrix that is not 0; the first carries the meaning.

    A generator's diagonal is left out, as it follows from its rows.
    """
    head, joint, item = name.name.partition("__")
    is_column = matrix.cols == 1
    lines: list[Line] = []
    for (i, j), value in sorted(matrix.todok().items()):
        if is_column or i != j:
            index = f"{i}" if is_column else f"{i}_{j}"
            entry = sp.Symbol(own_name(f"{head}_{index}{joint}{item}", taken))
            lines.append(Line(entry, value, "" if lines else meaning))
    return lines


def _in_reading_order(formula: Formula) -> list[sp.Expr]:
    """The names of the definitions, each after every one that uses it."""
    if formula.solves_chains:
        return list(reversed(list(formula.definitions)))
    return _by_depth(formula) if formula.is_voting else _by_subsystem(formula)


def _by_depth(formula: Formula) -> list[sp.Expr]:
    """Order definitions by how many steps they lie from the result, and then by rank."""
    depth = dict.fromkeys(names_in(formula.expr), 0)
    for name in reversed(list(formula.definitions)):
        for used in names_in(formula.definitions[name]):
            depth[used] = max(depth.get(used, 0), depth.get(name, 0) + 1)
    return sorted(formula.definitions, key=lambda name: (depth.get(name, 0), rank(name)))


def _by_subsystem(formula: Formula) -> list[sp.Expr]:
    """Put each definition after the last that uses it, so that a subsystem's stand together."""
    definitions = formula.definitions
    uses = {name: names_in(value) & definitions.keys() for name, value in definitions.items()}
    waiting = Counter(used for names in uses.values() for used in names)
    ready = sorted((name for name in definitions if not waiting[name]), key=rank, reverse=True)
    ordered = []
    while ready:
        ordered.append(ready.pop())
        waiting.subtract(uses[ordered[-1]])
        ready += sorted((n for n in uses[ordered[-1]] if not waiting[n]), key=rank, reverse=True)
    return ordered
