"""What a printed formula shows, and in which order: the result, then what it refers to."""

from dataclasses import dataclass

import sympy as sp

from symsil.emit.notation import rank
from symsil.formula import Formula, names_in
from symsil.model.measures import MEASURES
from symsil.model.parameters import PARAMETERS


@dataclass(frozen=True)
class Line:
    """One equation of a formula."""

    left: sp.Expr
    right: sp.Expr
    meaning: str = ""
    unit: str | None = None
    """Set for a value that the user fixed, which is shown as a decimal."""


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
    depth = dict.fromkeys(names_in(formula.expr), 0)
    for name in reversed(list(formula.definitions)):
        for used in names_in(formula.definitions[name]):
            depth[used] = max(depth.get(used, 0), depth.get(name, 0) + 1)
    lines, fixed = [Line(sp.Symbol(MEASURES[formula.measure].notation), formula.expr)], []
    for name in sorted(formula.definitions, key=lambda name: (depth.get(name, 0), rank(name))):
        if name not in formula.interface.constants:
            lines.append(Line(name, formula.definitions[name], formula.meanings.get(name, "")))
    for name, value in formula.definitions.items():
        if name in formula.interface.constants:
            parameter = PARAMETERS[name.name]
            fixed.append(Line(name, value, parameter.meaning, parameter.kind.unit))
    return lines + fixed
