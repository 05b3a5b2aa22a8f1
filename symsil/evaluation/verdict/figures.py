"""A figure, and the obstacles that can leave it without a meaning."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symsil.model.sil_target import SilTarget
from symsil.quantities.measures import Measure
from symsil.quantities.units import HOURS_IN_YEAR

MOST_TIME_FAILED = 0.1
"""Past this share of the time, a function counts as mostly failed."""

_MOST_DEMANDS = (1 + 1e-9) / HOURS_IN_YEAR
"""Low demand mode ends at one demand a year (IEC 61508, as in Vatn 2020)."""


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
ONE_INSTANT = Obstacle(
    "it is no mean",
    "the probability at one instant says nothing of the mean, for which a SIL is: give view=mean",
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
            ONE_INSTANT: self.measure.is_one_instant,
            MOSTLY_FAILED: np.greater(self.time_failed, MOST_TIME_FAILED),
            HIGH_DEMAND: (demands > _MOST_DEMANDS) & low_demand_measure,
        }
        return {one: np.broadcast_to(where, np.shape(self.value)) for one, where in found.items()}
