"""Completes the steps, so that they use no name that the page does not define."""

from collections.abc import Iterable

import sympy as sp

from symsil.records.expressions import Definitions, needed
from symsil.records.formula import Step


def with_definitions(
    steps: Iterable[Step], known: Definitions, printed: Definitions
) -> tuple[Step, ...]:
    """Add to each step the `known` definitions that it is the first to need.

    A formula keeps only the definitions that its result uses, which are `printed` under it. A step
    may use others: a name that cancels later, or a value that drops out.
    """
    defined: set[sp.Expr] = set(printed)
    completed = []
    for step in steps:
        defined.update(left for left, _ in step.equations)
        used = needed(known, [sp.S(side) for equation in step.equations for side in equation])
        missing = [(name, value) for name, value in reversed(used.items()) if name not in defined]
        defined.update(used)
        completed.append(Step(step, *step.equations, *missing))
    return tuple(completed)
