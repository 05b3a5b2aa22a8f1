"""What a printed formula shows, and in which order: the result, then what it refers to."""

from collections import Counter
from dataclasses import dataclass

import sympy as sp

from symsil.emit.notation import rank
from symsil.formula import Formula, Process, names_in
from symsil.model.measures import MEASURES


@dataclass(frozen=True)
class Line:
    """One equation of a formula."""

    left: sp.Expr
    right: sp.Expr
    meaning: str = ""
    unit: str | None = None
    """Set for a value that the user fixed, which is shown as a decimal."""
    whole: bool = False


def title(formula: Formula) -> str:
    """`2oo3, average probability of failure on demand, simplified, staggered testing`."""
    choices = [
        f"staggered {option}"
        for option in ("testing", "replacement")
        if formula.options[option] == "staggered"
    ]
    meaning = MEASURES[formula.measure].meaning
    return ", ".join([f"{formula.target}: {meaning}", f"by {formula.method}", *choices])


def outline(formula: Formula) -> list[Line]:
    """The result, then each definition after every one that uses it, then the fixed values."""
    whole = [c.left / c.right for c in formula.interface.conditions if c.relation == "multiple of"]
    lines, fixed = [Line(sp.Symbol(MEASURES[formula.measure].notation), formula.expr)], []
    for name in _in_reading_order(formula):
        if name not in formula.interface.constants:
            value = formula.definitions[name]
            if value.is_Matrix:
                lines += _entries(name, value, formula.meanings[name])
                continue
            lines.append(Line(name, value, formula.meanings.get(name, ""), whole=value in whole))
    for name, value in formula.definitions.items():
        if name in formula.interface.constants:
            parameter = formula.interface.catalog[name.name]
            fixed.append(Line(name, value, parameter.meaning, parameter.kind.unit))
    return lines + fixed


def _entries(name: sp.Symbol, matrix: sp.Matrix, meaning: str) -> list[Line]:
    """Those that are not 0; a generator's diagonal follows from its rows."""
    head, joint, item = name.name.partition("__")
    cells = sorted(
        (place, value)
        for place, value in matrix.todok().items()
        if matrix.cols == 1 or place[0] != place[1]
    )
    return [
        Line(
            sp.Symbol(f"{head}_{i}{f'_{j}' * (matrix.cols > 1)}{joint}{item}"),
            value,
            meaning * (not number),
        )
        for number, ((i, j), value) in enumerate(cells)
    ]


def _in_reading_order(formula: Formula) -> list[sp.Expr]:
    if isinstance(formula.model, Process) or formula.method.startswith("markov"):
        return list(reversed(list(formula.definitions)))
    return _by_depth(formula) if formula.is_voting else _by_subsystem(formula)


def _by_depth(formula: Formula) -> list[sp.Expr]:
    depth = dict.fromkeys(names_in(formula.expr), 0)
    for name in reversed(list(formula.definitions)):
        for used in names_in(formula.definitions[name]):
            depth[used] = max(depth.get(used, 0), depth.get(name, 0) + 1)
    return sorted(formula.definitions, key=lambda name: (depth.get(name, 0), rank(name)))


def _by_subsystem(formula: Formula) -> list[sp.Expr]:
    """A definition follows the last one that uses it, so that each subsystem's stand together."""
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
