"""The table of measures, such as PFDavg and PFH, each in one row with its SIL bands.

The lists below the table are read from it.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

from symsil.quantities.kinds import DURATION, RATE
from symsil.quantities.parameters import PARAMETERS
from symsil.records.interface import Parameter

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
    """The row of a measure: a figure that a formula gives, such as PFDavg."""

    name: str
    notation: str
    meaning: str
    hours: int
    """The power of time in its dimension."""
    family: Literal["basic", "of methods", "with demands", "chains only"] = "basic"
    """Whether it is a usual one, one of particular methods, one with demands, or for chains."""
    chain_rank: int | None = None
    """Its place in the list of a chain's measures, if a chain has it. The first is the default."""
    variable: Parameter | None = None
    """The argument that it takes besides a chain's own symbols."""
    long_run: bool = True
    """Whether it describes the settled behaviour, and not the course from the initial state."""
    spurious: bool = False
    """Whether it is about spurious trips, and not about dangerous failures."""
    higher_is_worse: bool = True
    sil_ceilings: tuple[float, ...] = ()
    """A value below the i-th of these reaches SIL i (IEC 61508, as tabled by Vatn 2020)."""
    usual_method: str = "simplified"
    """The method that gives it by default, for a voting or a structure."""
    fallback_method: str | None = None
    """The default method where the usual one does not cover the model."""
    is_one_instant: bool = False
    """Whether it is a fault tree's value at its mission time, in place of the mean."""

    def at_one_instant(self) -> "Measure":
        """The same measure of a fault tree that is read at its mission time."""
        notation, meaning = (
            self.notation.removesuffix("_avg"),
            self.meaning.removeprefix("average "),
        )
        return replace(self, notation=notation, meaning=meaning, is_one_instant=True)

    @property
    def unit(self) -> str:
        """The unit in which it is printed."""
        return {-1: "/h", 0: "", 1: "h"}[self.hours]

    def sil_band(self, value: float) -> int | None:
        """Find the SIL band of a value: 0 to 4, or None for a measure that has no bands."""
        return self.sil_bands(value) if self.sil_ceilings else None

    def sil_bands(self, values: Any) -> Any:
        """The band that a number, or each number in an array, lies in."""
        # A value on a boundary belongs to the lower SIL, even if rounding left it a hair short.
        return sum(values * (1 + 1e-12) < ceiling for ceiling in self.sil_ceilings)


ELAPSED_TIME = Parameter("t", DURATION, "time since the start")
LAPLACE_VARIABLE = Parameter("s", replace(RATE, may_be_zero=False), "the transform's variable")

MEASURES = {
    measure.name: measure
    for measure in (
        Measure(
            "pfd",
            "PFD_avg",
            "average probability of failure on demand",
            hours=0,
            chain_rank=7,
            sil_ceilings=(1e-1, 1e-2, 1e-3, 1e-4),
        ),
        Measure(
            "pfh",
            "PFH",
            "average frequency of dangerous failure",
            hours=-1,
            chain_rank=8,
            sil_ceilings=(1e-5, 1e-6, 1e-7, 1e-8),
        ),
        Measure("mdt", "MDT", "mean down time", hours=1, chain_rank=3),
        Measure("str", "STR", "spurious trip rate", hours=-1, spurious=True),
        Measure(
            "mttfs",
            "MTTF_S",
            "mean time to a spurious trip",
            hours=1,
            spurious=True,
            higher_is_worse=False,
        ),
        Measure(
            "pfs",
            "PFS_avg",
            "average probability of a spurious trip",
            hours=0,
            family="of methods",
            spurious=True,
        ),
        Measure(
            "csu",
            "CSU",
            "critical safety unavailability",
            usual_method="pds",
            hours=0,
            family="of methods",
            sil_ceilings=(1e-1, 1e-2, 1e-3, 1e-4),
        ),
        Measure(
            "hazard_rate",
            "h",
            "rate of demands that meet a failed function",
            hours=-1,
            family="with demands",
            variable=PARAMETERS["demand_rate"],
            chain_rank=9,
            usual_method="markov",
        ),
        Measure(
            "hazard_probability",
            "P_H",
            "average probability that a demand has met a failed function since the last test",
            usual_method="markov",
            hours=0,
            family="with demands",
            variable=PARAMETERS["demand_rate"],
            chain_rank=10,
        ),
        Measure(
            "probability",
            "P_F",
            "average probability of the failed states",
            hours=0,
            family="chains only",
            chain_rank=1,
        ),
        Measure(
            "frequency",
            "w_F",
            "frequency of entering the failed states",
            hours=-1,
            family="chains only",
            chain_rank=2,
        ),
        Measure(
            "mttf",
            "MTTF",
            "mean time to the first failure",
            hours=1,
            family="of methods",
            usual_method="exact",
            fallback_method="simplified",
            chain_rank=4,
            long_run=False,
            higher_is_worse=False,
        ),
        Measure(
            "transient",
            "P_F",
            "probability of the failed states at time t",
            hours=0,
            family="chains only",
            chain_rank=5,
            variable=ELAPSED_TIME,
            long_run=False,
        ),
        Measure(
            "laplace",
            "L",
            "Laplace transform of the failed states' probability",
            hours=1,
            family="chains only",
            chain_rank=6,
            variable=LAPLACE_VARIABLE,
            long_run=False,
        ),
    )
}

BASIC = tuple(name for name, row in MEASURES.items() if row.family == "basic")
OF_METHODS = tuple(name for name, row in MEASURES.items() if row.family == "of methods")
WITH_DEMANDS = tuple(name for name, row in MEASURES.items() if row.family == "with demands")

_BY_CHAIN_RANK = sorted((row.chain_rank, name) for name, row in MEASURES.items() if row.chain_rank)
OF_CHAINS = tuple(name for _, name in _BY_CHAIN_RANK)


def spurious_trip_level(pfs: float) -> int | None:
    """Find the spurious trip level of a PFS, or None for a PFS of 0.

    STL x holds from 10^-(x+1) to below 10^-x (Dang, Schwarz and Börcsök, Table II).
    """
    return max(0, math.ceil(-math.log10(pfs * (1 + 1e-12))) - 1) if pfs > 0 else None


NEVER_FAILS = (
    "mdt is undefined, as the function never fails (or too rarely for a float): "
    "give a dangerous failure rate above 0"
)
