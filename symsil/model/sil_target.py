"""The target that a safety function must meet."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symsil.errors import SymsilError, quote
from symsil.quantities.kinds import RATE, SHARE
from symsil.quantities.measures import MEASURES, Measure
from symsil.quantities.units import Reading, read_value, unit_slip
from symsil.records.interface import Parameter

_KINDS = {"pfd": SHARE, "pfh": RATE, "tolerable_frequency": RATE, "demand_frequency": RATE}
SIL_TARGET_KEYS = ("sil", *_KINDS)


@dataclass(frozen=True)
class SilTarget:
    """The target of a safety function: a SIL, or the highest value of one measure."""

    description: str
    sil: int | None = None
    measure: str | None = None
    highest: float = 0
    demand_rate: float = 0
    """The demand frequency, where the target comes from one."""
    doubt: str | None = None
    """A warning, if that frequency was more likely meant in another unit."""

    def applies_to(self, measure: Measure) -> bool:
        """Whether a value of this measure can be judged against the target."""
        return measure.name == self.measure if self.sil is None else bool(measure.sil_ceilings)

    def limit(self, measure: Measure) -> float:
        """The bound that the target sets on a measure. A measure that it leaves open is refused."""
        if not self.applies_to(measure):
            fix = f"the measure {self.measure or 'pfd or pfh'}"
            raise SymsilError(
                f"the target {self.description} says nothing of {measure.name}: use {fix}"
            )
        return self.highest if self.sil is None else measure.sil_ceilings[self.sil - 1]

    def is_met(self, measure: Measure, value: ArrayLike) -> NDArray[np.bool_]:
        """Whether each value is within the limit."""
        limit, values = self.limit(measure), np.asarray(value)
        if self.sil is None:
            return np.asarray(values <= limit)
        return np.asarray(measure.sil_bands(values) >= self.sil)

    def required_sil(self) -> int:
        """The SIL whose band holds the target."""
        if self.sil is not None:
            return self.sil
        return MEASURES[self.measure or "pfd"].sil_band(self.highest) or 0


def read_sil_target(given: Mapping[str, object]) -> SilTarget | None:
    """Read sil, pfd, pfh, or tolerable_frequency with demand_frequency; None if none is given."""
    given = {name: raw for name, raw in given.items() if raw is not None}
    if not given:
        return None
    if given.keys() == {"sil"}:
        level = quote(given["sil"]).strip("'").lower().removeprefix("sil").strip()
        if level not in ("1", "2", "3", "4"):
            raise SymsilError(f"sil={quote(given['sil'])} is no level: give 1, 2, 3 or 4")
        return SilTarget(f"SIL {level}", sil=int(level))
    if set(given) not in ({"pfd"}, {"pfh"}, {"tolerable_frequency", "demand_frequency"}):
        raise SymsilError(
            f"{' with '.join(given)} is no target: give one of sil, pfd and pfh, or both a "
            "tolerable and a demand frequency"
        )
    readings = {name: _read_one_number(name, raw) for name, raw in given.items()}
    if len(readings) == 2:
        return _from_frequencies(readings["tolerable_frequency"], readings["demand_frequency"])
    [(name, reading)] = readings.items()
    highest = float(reading.value)
    return SilTarget(f"{name} ≤ {highest:.3g}", measure=name, highest=highest)


def _read_one_number(name: str, raw: object) -> Reading:
    """Read a limit or a frequency, which is no array and is above 0."""
    reading = read_value(Parameter(name, _KINDS[name], ""), raw)
    if not isinstance(reading.value, Fraction) or reading.value == 0:
        raise SymsilError(f"{name} must be one number above 0: give it so")
    return reading


def _from_frequencies(tolerable: Reading, demands: Reading) -> SilTarget:
    """The highest PFD is the tolerable over the demand frequency (Glæsner 2017, equation 3-3)."""
    if tolerable.bare != demands.bare:
        raise SymsilError("only one of the two frequencies has a unit: write both like 1e-4/yr")
    rate = float(demands.value)
    highest = float(tolerable.value) / rate
    description = f"pfd ≤ {highest:.3g} (tolerable over demand frequency)"
    doubt = unit_slip(Parameter("demand_frequency", RATE, ""), Fraction(rate), demands.bare)
    return SilTarget(description, measure="pfd", highest=highest, demand_rate=rate, doubt=doubt)
