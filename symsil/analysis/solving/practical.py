"""The longest interval that a plant would schedule, at or below the longest that is allowed."""

from collections.abc import Mapping
from typing import NamedTuple

from symsil.analysis.findings import Analysis
from symsil.errors import SymsilError
from symsil.quantities.units import HOURS_IN_YEAR
from symsil.request import Request

_STEPS = (
    ("year", HOURS_IN_YEAR, (100, 50, 40, 30, 25, 20, 15, 12, 10, 8, 6, 5, 4, 3, 2, 1)),
    ("month", HOURS_IN_YEAR / 12, (18, 9, 6, 4, 3, 2, 1)),
    ("week", 168, (2, 1)),
    ("day", 24, (3, 1)),
    ("hour", 1, (12, 8, 4, 1)),
)
_INTERVALS = {
    float(count * hours): f"{count} {unit}{'s' if count > 1 else ''}"
    for unit, hours, counts in _STEPS
    for count in counts
}


class Practical(NamedTuple):
    """A round interval at which the whole target was found to be met."""

    interval: float
    """In hours."""
    words: str
    """Such as "4 months"."""
    value: float
    """The measure there."""


def practical_interval(
    request: Request, parameter: str, settings: Mapping[str, object], longest: float
) -> Practical | None:
    """Find the longest round interval up to `longest` that meets the target; None if none does.

    Each is judged afresh, as a shorter interval can be worse: tests may take time, or fall out of
    step with other tests and the overhaul.
    """
    for hours in sorted(_INTERVALS, reverse=True):
        # The search ends a hair below its limit, which may itself be round.
        if hours > longest * (1 + 1e-9):
            continue
        try:
            analysis = Analysis(request, {**settings, parameter: f"{hours!r} h"})
        except SymsilError:
            continue  # The model does not allow it, as when it is shorter than a partial test's.
        if analysis.meets_target:
            return Practical(hours, _INTERVALS[hours], analysis.value)
    return None
