"""The measures, and the SIL bands of those that have them."""

import math
from dataclasses import dataclass
from typing import Any, Literal

MeasureName = Literal[
    "pfd",
    "pfh",
    "mdt",
    "str",
    "mttfs",
    "pfs",
    "csu",
    "hazard_rate",
    "hazard_probability",
    "probability",
    "frequency",
    "mttf",
    "transient",
    "laplace",
]
"""The keys of MEASURES, for editors."""


@dataclass(frozen=True)
class Measure:
    """What a formula gives."""

    name: str
    notation: str
    meaning: str
    hours: int
    """The power of time in its dimension."""
    spurious: bool = False
    higher_is_worse: bool = True
    sil_ceilings: tuple[float, ...] = ()
    """A value below the i-th of these reaches SIL i (IEC 61508, as tabled by Vatn 2020)."""
    usual_method: str = "simplified"
    """The method that gives it by default, for a voting or a structure."""

    @property
    def unit(self) -> str:
        return {-1: "/h", 0: "", 1: "h"}[self.hours]

    def sil_band(self, value: float) -> int | None:
        """0 to 4, or None for a measure that has no bands."""
        return self.sil_bands(value) if self.sil_ceilings else None

    def sil_bands(self, values: Any) -> Any:
        """The band that a number, or each number in an array, lies in."""
        # A value on a boundary belongs to the lower SIL, even if rounding left it a hair short.
        return sum(values * (1 + 1e-12) < ceiling for ceiling in self.sil_ceilings)


MEASURES = {
    measure.name: measure
    for measure in (
        Measure(
            "pfd",
            "PFD_avg",
            "average probability of failure on demand",
            hours=0,
            sil_ceilings=(1e-1, 1e-2, 1e-3, 1e-4),
        ),
        Measure(
            "pfh",
            "PFH",
            "average frequency of dangerous failure",
            hours=-1,
            sil_ceilings=(1e-5, 1e-6, 1e-7, 1e-8),
        ),
        Measure("mdt", "MDT", "mean down time", hours=1),
        Measure("str", "STR", "spurious trip rate", hours=-1, spurious=True),
        Measure(
            "mttfs",
            "MTTF_S",
            "mean time to a spurious trip",
            hours=1,
            spurious=True,
            higher_is_worse=False,
        ),
        Measure("pfs", "PFS_avg", "average probability of a spurious trip", hours=0, spurious=True),
        Measure(
            "csu",
            "CSU",
            "critical safety unavailability",
            usual_method="pds",
            hours=0,
            sil_ceilings=(1e-1, 1e-2, 1e-3, 1e-4),
        ),
        Measure(
            "hazard_rate",
            "h",
            "rate of demands that meet a failed function",
            hours=-1,
            usual_method="markov",
        ),
        Measure(
            "hazard_probability",
            "P_H",
            "average probability that a demand has met a failed function since the last test",
            usual_method="markov",
            hours=0,
        ),
        Measure("probability", "P_F", "average probability of the failed states", hours=0),
        Measure("frequency", "w_F", "frequency of entering the failed states", hours=-1),
        Measure("mttf", "MTTF", "mean time to the first failure", hours=1, higher_is_worse=False),
        Measure("transient", "P_F", "probability of the failed states at time t", hours=0),
        Measure("laplace", "L", "Laplace transform of the failed states' probability", hours=1),
    )
}

BASIC = ("pfd", "pfh", "mdt", "str", "mttfs")
OF_METHODS = ("pfs", "csu")
WITH_DEMANDS = ("hazard_rate", "hazard_probability")
OF_CHAINS = (
    "probability",
    "frequency",
    "mdt",
    "mttf",
    "transient",
    "laplace",
    "pfd",
    "pfh",
    *WITH_DEMANDS,
)


def spurious_trip_level(pfs: float) -> int | None:
    """STL x holds from 10^-(x+1) to below 10^-x (Dang, Schwarz and Börcsök, Table II)."""
    return max(0, math.ceil(-math.log10(pfs * (1 + 1e-12))) - 1) if pfs > 0 else None


NEVER_FAILS = (
    "mdt is undefined, as the function never fails (or too rarely for a float): "
    "give a dangerous failure rate above 0"
)
