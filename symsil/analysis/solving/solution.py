"""What `solve` returns."""

from dataclasses import dataclass

import sympy as sp

from symsil.analysis.findings import Analysis
from symsil.analysis.solving.practical import Practical


@dataclass(frozen=True)
class Solution:
    """What `solve` found. It is true only if there is a value, and any SIL target is met there.

    Attributes:
        parameter: The name of the interval, the offset or the symbol that was solved for.
        interval: Its longest value that meets the target, or its best value; None if there is
            none. A time is in hours.
        value: The measure at that value, or else at the one where the search ended.
        reason: Why no other value will do, or why none will.
        warnings: The text of each warning.
        best: Whether the best value was sought, and not the longest interval.
        closed_form: The best value as a SymPy expression in the model's symbols; None if the
            derivative has no simple root there.
        first_order: Whether the closed form holds only to first order in the failure rates and
            the outages. `interval` is then the number for the whole model.
        meets_target: Whether the SIL target is met at `value`; None if there is no target.
        unit: "h", or "" for a symbol that is a pure number.
        best_interval: Beside the longest interval, the one at which the measure is best, where
            tests take time or go wrong; else None.
        practical: The longest round interval up to `interval` that meets the target too, with
            `interval` in hours, `words` such as "4 months", and `value`; None if there is none.
    """

    parameter: str
    interval: float | None
    value: float
    reason: str
    analysis: Analysis
    warnings: tuple[str, ...]
    best: bool = False
    closed_form: sp.Expr | None = None
    first_order: bool = False
    unit: str = "h"
    best_interval: float | None = None
    practical: Practical | None = None

    @property
    def meets_target(self) -> bool | None:
        return self.analysis.meets_target

    def __bool__(self) -> bool:
        return self.interval is not None and self.meets_target is not False
