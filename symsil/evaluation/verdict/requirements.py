"""Judging each requirement of a target, as one row of a verdict."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from symsil.evaluation.verdict.figures import MOST_TIME_FAILED, Figure
from symsil.model.sil_target import SilTarget
from symsil.quantities.units import HOURS_IN_YEAR


class Status(StrEnum):
    """What was found for one part of a verdict."""

    MET = "met"
    MISSED = "missed"
    NOT_CHECKED = "not checked"


@dataclass(frozen=True)
class Ceiling:
    """The highest SIL that the elements' architecture, or their systematic capability, allows."""

    sil: ArrayLike
    weakest: tuple[str, ...]
    """The elements that set this limit."""
    unchecked: tuple[str, ...]
    """The elements that lack the data for it, and so might lower it."""
    lack: str = ""
    """What those lack, such as "no sc"."""
    conditions: tuple[str, ...] = ()
    """What it rests on and symsil cannot check, as sentences."""


@dataclass(frozen=True)
class SideFigure:
    """The figure for rrf or mttfs, which may be of another measure than the one asked for."""

    figure: Figure | None
    gap: str = ""
    """Why there is no figure, or why it may be too good."""
    stop_rate: ArrayLike = 0.0
    """How often detected failures stop the plant under `shutdown`, which mttfs leaves out.

    It is infinite if there are such stops and their rate is unknown.
    """


@dataclass(frozen=True)
class Requirement:
    """One row of a verdict: what is required, what is achieved, and whether that is enough.

    Attributes:
        name: The measure's name, "architecture", "systematic capability", "rrf" or "mttfs".
        required: The requirement in words.
        achieved: The achieved value in words, or "-".
        status: "met", "missed" or "not checked".
        note: The elements that set a limit, or that lack data; it may be empty.
        limit: The required number. A time is in hours, and a rate is per hour.
        value: The achieved number, or None. It is the worse of the method's and the exact value.
        shortfall: Why it is missed; None if it is not.
    """

    name: str
    required: str
    achieved: str
    status: Status
    note: str
    limit: float
    value: float | None
    shortfall: str | None = None


class Finding(NamedTuple):
    """A requirement, and for each value whether it does not miss it."""

    requirement: Requirement
    passes: Any = True


def _status(passes: Any, has_gap: bool = False) -> Status:
    """A miss stands whatever data are lacking, but a pass does not."""
    if not np.all(passes):
        return Status.MISSED
    return Status.NOT_CHECKED if has_gap else Status.MET


def _meaning(figure: Figure, sil_target: SilTarget) -> tuple[Any, str | None]:
    """Which values have a meaning, and the reason if any has none."""
    obstacles = figure.obstacles(sil_target)
    reason = next((one.reason for one, where in obstacles.items() if where.any()), None)
    return ~np.logical_or.reduce(list(obstacles.values())), reason


def judge_level(figure: Figure, sil_target: SilTarget) -> Finding:
    """Hold the figure against the SIL's band, or the highest value."""
    measure, limit = figure.measure, sil_target.level_limit(figure.measure)
    passes, obstacle = _meaning(figure, sil_target)
    shortfall, bounded = obstacle, _values_to_bound(figure)
    for name, values in bounded.items():
        within = sil_target.is_met(measure, values)
        if shortfall is None and not within.all():
            shortfall = f"{name} is {np.max(values):.3g}, and the limit is {limit:.3g}"
        passes = passes & within
    worst = max(bounded, key=lambda name: np.max(bounded[name]))
    value = float(np.max(bounded[worst]))
    required = f"< {limit:.3g} ({sil_target.level})" if sil_target.sil else f"≤ {limit:.3g}"
    note = obstacle or ("" if worst == measure.name else worst)
    row = Requirement(
        measure.name, required, f"{value:.4g}", _status(passes), note, limit, value, shortfall
    )
    return Finding(row, passes)


def judge_least(name: str, least: float, side: SideFigure, sil_target: SilTarget) -> Finding:
    """Hold the risk reduction, or the time between trips, against its least value."""

    def words(number: float) -> str:
        return f"{number:.5g}" if name == "rrf" else f"{number / HOURS_IN_YEAR:.4g} years"

    required, figure = f"≥ {words(least)}", side.figure
    if figure is None:
        return Finding(Requirement(name, required, "-", Status.NOT_CHECKED, side.gap, least, None))
    exact = figure.value if figure.exact is None else figure.exact
    if name == "rrf":
        with np.errstate(divide="ignore"):
            achieved = 1 / np.maximum(figure.value, exact)
    else:
        achieved = np.minimum(figure.value, exact)
    passes, shortfall = _meaning(figure, sil_target)
    note, value = shortfall or side.gap, float(np.min(achieved))
    passes = passes & (achieved >= least)
    if shortfall is None and not np.all(passes):
        shortfall = f"{name} is {words(value)}, but must be at least {words(least)}"
    if not note and np.all(passes):
        note = _missed_with_stops(achieved, side.stop_rate, least)
    status = _status(passes, has_gap=bool(note))
    shown = f"at most {words(value)}" if side.gap else words(value)
    row = Requirement(name, required, shown, status, note, least, value, shortfall)
    return Finding(row, passes)


def _missed_with_stops(mttfs: ArrayLike, stop_rate: ArrayLike, least: float) -> str:
    """A note if the time between trips is long enough only because the stops are left out."""
    if not np.any(stop_rate):
        return ""
    with np.errstate(divide="ignore"):
        hours = float(np.min(1 / (1 / np.asarray(mttfs) + np.asarray(stop_rate))))
    if hours >= least:
        return ""
    left_out = "it leaves out the stops for detected failures (on_detected = shutdown)"
    if hours == 0:
        return f"{left_out}, whose rate could not be computed"
    return f"{left_out}; with them, the plant stops every {hours / HOURS_IN_YEAR:.4g} years"


def judge_ceiling(name: str, ceiling: Ceiling | None, sil_target: SilTarget) -> Finding:
    """Hold the architecture's or the capability's limit against the SIL that is required."""
    sil = sil_target.required_sil()
    required = f"SIL {sil}" if sil else "no SIL"
    if name == "architecture":
        required += f" on {sil_target.route.title}"
    if ceiling is None:
        lack = "type and rates" if name == "architecture" else "sc"
        note = f"it needs the components' {lack}, or certified_sil"
        return Finding(Requirement(name, required, "-", Status.NOT_CHECKED, note, sil, None))
    passes, limit = np.greater_equal(ceiling.sil, sil), int(np.min(ceiling.sil))
    weakest = ", ".join(ceiling.weakest)
    note, shortfall = f"set by {weakest}", None
    if ceiling.unchecked:
        note += f"; {ceiling.lack} for {', '.join(ceiling.unchecked)}"
    if not passes.all():
        shortfall = f"the {name} allows {f'only SIL {limit}' if limit else 'no SIL'} ({weakest})"
    status = _status(passes, has_gap=bool(ceiling.unchecked))
    achieved = f"SIL {limit}" if limit else "no SIL"
    if ceiling.unchecked and limit:
        achieved = f"at most {achieved}"
    row = Requirement(name, required, achieved, status, note, sil, limit, shortfall)
    return Finding(row, passes)


def _values_to_bound(figure: Figure) -> dict[str, Any]:
    """The values that must all be within a target's limit, by their names in a message."""
    name = figure.measure.name
    best = np.asarray(figure.value)
    values = {name: best}
    if figure.exact is not None:
        best = figure.exact
        values[f"the exact {name}"] = best
    # pfh counts no entry while the function is failed, so testing less often would lower it.
    time_working = 1 - np.minimum(figure.time_failed, MOST_TIME_FAILED)
    values[f"the {name} while the function works"] = best / time_working
    return values
