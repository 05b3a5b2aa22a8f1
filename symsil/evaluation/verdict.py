"""Whether a target is met, and whether a SIL band may be shown. Every command asks here."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symsil.model.sil_target import SilTarget
from symsil.quantities.measures import Measure
from symsil.quantities.units import HOURS_IN_YEAR

MOST_TIME_FAILED = 0.1
"""Past this share of the time, a function counts as mostly failed."""

_MOST_DEMANDS = (1 + 1e-9) / HOURS_IN_YEAR
"""Low demand mode ends at one demand a year (IEC 61508, as in Vatn 2020)."""

_NO_BAND = -1


class Status(StrEnum):
    """What was found for one part of a verdict."""

    MET = "met"
    MISSED = "missed"
    NOT_CHECKED = "not checked"


@dataclass(frozen=True)
class Obstacle:
    """A reason why a figure says nothing about safety."""

    label: str
    reason: str


MOSTLY_FAILED = Obstacle(
    "it is mostly failed", "the function is failed so often that its pfh says nothing"
)
ABSORBED = Obstacle(
    "an absorbing state decides it",
    "an absorbing state decides the long-run figure, so it says nothing",
)
HIGH_DEMAND = Obstacle(
    "the demand rate calls for pfh",
    "pfd says nothing at more than one demand a year: use the measure pfh",
)


@dataclass(frozen=True)
class Figure:
    """A value, or an array of them, with all that decides whether it has a meaning."""

    measure: Measure
    value: Any
    exact: Any = None
    """For an approximation, what `exact` gives."""
    time_failed: Any = 0.0
    """For pfh, the share of the time for which the function is failed."""
    absorbed: Any = False
    """Whether an absorbing state decides a chain's long-run value."""
    demand_rate: Any = 0.0
    """The highest that the model or the settings state, per hour."""

    def obstacles(self, sil_target: SilTarget | None = None) -> dict[Obstacle, NDArray[np.bool_]]:
        """For each obstacle, the values to which it applies."""
        demands = np.maximum(self.demand_rate, sil_target.demand_rate if sil_target else 0)
        low_demand_measure = self.measure.name in ("pfd", "csu")
        found = {
            ABSORBED: self.absorbed,
            MOSTLY_FAILED: np.greater(self.time_failed, MOST_TIME_FAILED),
            HIGH_DEMAND: (demands > _MOST_DEMANDS) & low_demand_measure,
        }
        return {one: np.broadcast_to(where, np.shape(self.value)) for one, where in found.items()}


@dataclass(frozen=True)
class Architecture:
    """The highest SIL that the elements with a type allow."""

    sil: ArrayLike
    weakest: tuple[str, ...]
    """The elements that set this limit."""
    untyped: tuple[str, ...]
    """The elements that have no type, and so might lower it."""


@dataclass(frozen=True)
class Verdict:
    """The judgement of a figure: its SIL band, and whether it meets the SIL target.

    Each of the three parts is "met", "missed" or "not checked". Over an array, a part is missed
    if any value misses it.

    Attributes:
        figure: Whether the value, and the exact value, have a meaning and are within the limit.
        architecture: Whether the fault tolerance and the safe failure fractions allow the SIL.
        capability: Whether the systematic capability allows the SIL; it is always "not checked".
        shortfall: Why the target is missed; None if it is not.
    """

    bands: NDArray[np.int_]
    obstacle: Obstacle | None
    """Why a value has no band and no pass."""
    sil_target: SilTarget | None = None
    passes: NDArray[np.bool_] | None = None
    """For each value, whether the target is met."""
    figure: Status = Status.NOT_CHECKED
    architecture: Status = Status.NOT_CHECKED
    capability: Status = Status.NOT_CHECKED
    shortfall: str | None = None

    def each_band(self) -> list[int | None]:
        """The SIL band of each value: 0 to 4, or None where no band may be shown."""
        return [None if band == _NO_BAND else band for band in self.bands.ravel().tolist()]

    @property
    def band(self) -> int | None:
        """The band of a single value."""
        [band] = self.each_band()
        return band

    @property
    def met(self) -> bool | None:
        """Whether every value meets the SIL target; None if there is no target."""
        return None if self.passes is None else bool(self.passes.all())

    @property
    def parts(self) -> dict[str, Status]:
        """The status of each part, under its key in JSON."""
        return {
            "figure": self.figure,
            "architecture": self.architecture,
            "systematic_capability": self.capability,
        }

    def describe_parts(self) -> str:
        """The parts in words, as in `figure met, architecture not checked, ...`."""
        return ", ".join(f"{name.replace('_', ' ')} {found}" for name, found in self.parts.items())

    def __str__(self) -> str:
        if self.sil_target is None:
            return "none is given"
        outcome = "met" if self.met else f"missed, as {self.shortfall}"
        return f"{self.sil_target.description}: {outcome} ({self.describe_parts()})"


def judge(
    figure: Figure, sil_target: SilTarget | None = None, architecture: Architecture | None = None
) -> Verdict:
    """Give each value its SIL band and, if there is a target, say whether that is met.

    A target is met only if the value has a meaning, both it and the exact value are within the
    limit, and the architecture does not forbid it. What is not checked does not fail it.
    """
    measure, values = figure.measure, np.asarray(figure.value)
    obstacles = figure.obstacles(sil_target)
    obstacle = next((one for one, where in obstacles.items() if where.any()), None)
    meaningless = np.logical_or.reduce(list(obstacles.values()))
    bands = np.where(meaningless | (not measure.sil_ceilings), _NO_BAND, measure.sil_bands(values))
    if sil_target is None:
        return Verdict(bands, obstacle)

    passes = ~meaningless
    shortfall = obstacle.reason if obstacle else None
    for name, bounded in _values_to_bound(figure).items():
        within = sil_target.is_met(measure, bounded)
        if shortfall is None and not within.all():
            limit = sil_target.limit(measure)
            shortfall = f"{name} is {np.max(bounded):.3g}, and the limit is {limit:.3g}"
        passes = passes & within
    figure_status = Status.MET if passes.all() else Status.MISSED

    architecture_status = Status.NOT_CHECKED
    if architecture is not None:
        allowed = np.greater_equal(architecture.sil, sil_target.required_sil())
        passes = passes & allowed
        if not allowed.all():
            architecture_status = Status.MISSED
            shortfall = shortfall or _architecture_shortfall(architecture)
        elif not architecture.untyped:
            architecture_status = Status.MET
    return Verdict(
        bands, obstacle, sil_target, passes, figure_status, architecture_status, shortfall=shortfall
    )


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


def _architecture_shortfall(architecture: Architecture) -> str:
    limit = np.min(architecture.sil)
    allows = f"only SIL {limit}" if limit else "no SIL"
    return f"the architecture allows {allows} ({', '.join(architecture.weakest)})"
