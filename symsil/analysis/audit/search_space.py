"""The values of the parameters over which an audit searches."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

import numpy as np

from symsil.quantities.kinds import RATE
from symsil.quantities.parameters import PARAMETERS
from symsil.quantities.units import HOURS_IN_YEAR, Array


class Range(NamedTuple):
    low: float
    high: float


RANGES = {
    "lambda_du": Range(1e-5, 0.1),
    "lambda_s": Range(1e-5, 0.1),
    "lambda_sd": Range(1e-5, 0.1),
    "lambda_su": Range(1e-5, 0.1),
    "lambda_d": Range(1e-5, 0.1),
    "lambda_dd": Range(1e-5, 1.0),
    "tau": Range(730, 87600),
    "mttr": Range(1, 72),
    "mrt": Range(1, 72),
    "beta": Range(0, 0.2),
    "beta_d": Range(0, 0.2),
    "beta_s": Range(0, 0.2),
    "dc": Range(0, 0.99),
    "ptc": Range(0.5, 1),
    "pst_coverage": Range(0, 1),
    "mission_time": Range(1, 240),
    "pst_interval": Range(1, 12),
}
"""The parameters that a formula may name, and the range over which each is searched.

Rates are given times tau, and pst_coverage as a share of ptc. The other intervals are given as
their whole ratios to tau: 240 is a monthly test in a mission of 20 years."""


@dataclass(frozen=True)
class SearchSpace:
    """Maps the unit cube, with one axis for each free parameter, to values that fit together."""

    free: list[str]
    held: Mapping[str, float]

    def values(self, unit: Array) -> dict[str, Array]:
        """The values of the free parameters, for each row of points in the unit cube."""
        shares = dict(zip(self.free, unit.T, strict=True))
        tau = self._proof_test_intervals(shares.get("tau", np.zeros(len(unit))))
        values = {}
        for name, share in shares.items():
            low, high = RANGES[name]
            if name == "tau":
                values[name] = tau
            elif name == "ptc":
                low = max(low, self.held.get("pst_coverage", 0))
                values[name] = low + (high - low) * share
            elif name == "pst_coverage":
                values[name] = share * values.get("ptc", self.held.get("ptc", 1))
            elif name == "mission_time":
                values[name] = tau * np.round(_between(low, high, share))
            elif name == "pst_interval":
                values[name] = tau / np.round(_between(low, high, share))
            elif PARAMETERS[name].kind == RATE:
                values[name] = _between(low, high, share) / tau
            else:
                values[name] = _between(low, high, share)
        return values

    def described(self) -> Iterator[str]:
        """The range of each parameter, in words."""
        ends = self.values(np.array([[0.0] * len(self.free), [1.0] * len(self.free)]))
        for name in self.free:
            low, high = RANGES[name]
            kind = PARAMETERS[name].kind
            if kind == RATE:
                times = "tau" if "tau" in {*self.free, *self.held} else "one year"
                yield f"{name} times {times} from {low:g} to {high:g}"
            elif name == "mission_time":
                yield f"{name} from {low} to {high} times tau"
            elif name == "pst_interval":
                yield f"{name} from tau/{high} to tau"
            elif name == "pst_coverage":
                yield f"{name} from 0 to ptc"
            else:
                yield f"{name} from {min(ends[name]):g} to {max(ends[name]):g} {kind.unit}".strip()

    def _proof_test_intervals(self, share: Array) -> Array:
        """Values of tau that hold whole partial tests and divide the mission, if those are held."""
        if "tau" not in self.free:
            return np.full(share.size, self.held.get("tau", HOURS_IN_YEAR))
        mission, partial_interval = self.held.get("mission_time"), self.held.get("pst_interval")
        shortest, longest = RANGES["tau"]
        if partial_interval:
            most = RANGES["pst_interval"].high
            if mission and mission >= partial_interval:
                most = min(most, mission // partial_interval)
            return partial_interval * np.round(_between(1, most, share))
        if mission:
            fewest = max(1, ceil(mission / longest))
            most = min(mission // shortest, RANGES["mission_time"].high)
            return mission / np.round(_between(fewest, max(fewest, most), share))
        # In steps of 60 h, which the usual partial tests divide.
        return np.round(_between(shortest, longest, share) / 60) * 60


def _between(low: float, high: float, share: Array) -> Array:
    """The values at these shares of a range: on a log scale, unless it starts at 0."""
    return high * share if low == 0 else np.asarray(low * (high / low) ** share)
