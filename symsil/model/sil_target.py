"""The target that a safety function must meet."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symsil.errors import SymsilError, quote
from symsil.model.stated_values import read_level
from symsil.quantities.kinds import FACTOR, INTERVAL, RATE, SHARE
from symsil.quantities.measures import MEASURES, Measure
from symsil.quantities.units import HOURS_IN_YEAR, Reading, read_value, unit_slip
from symsil.records.interface import Parameter

_KINDS = {
    "pfd": SHARE,
    "pfh": RATE,
    "tolerable_frequency": RATE,
    "demand_frequency": RATE,
    "rrf": replace(FACTOR, example="1200"),
    "mttfs": replace(INTERVAL, example="'20 years'"),
}
_SHORTEST_BARE_MTTFS = HOURS_IN_YEAR
LEVEL_KEYS = ("sil", "pfd", "pfh", "tolerable_frequency", "demand_frequency")
"""The ways to state the level of safety, of which a target takes one."""
FURTHER_KEYS = ("route", "rrf", "mttfs")
SIL_TARGET_KEYS = (*LEVEL_KEYS, *FURTHER_KEYS)


@dataclass(frozen=True)
class Route:
    """A way to show that an architecture is good enough for a SIL."""

    name: str
    title: str
    conditions: tuple[str, ...]
    """Where its table is from, and what it rests on that symsil cannot check."""


_COVERAGE = (
    "Programmable or type B elements need a diagnostic coverage of at least 60 %. This rule has "
    "not been compared with the standard's text."
)
ROUTE_1H = Route(
    "1H",
    "route 1H",
    ("The limits of route 1H are from Jigar (2013), Table 2.3, and not from IEC 61508-2 itself.",),
)
ROUTES = {
    "1h": ROUTE_1H,
    "2h": Route(
        "2H",
        "route 2H",
        (
            "The limits of route 2H are from accounts of IEC 61508-2, 7.4.4.3.1, and not from its "
            "text. The route needs failure rates from field data, which symsil cannot check.",
            _COVERAGE,
        ),
    ),
    "iec61511": Route(
        "iec61511",
        "the route of IEC 61511",
        (
            "The architectural limits are from accounts of IEC 61511-1:2016, Table 6, and not "
            "from its text. They need field data and prior use of the devices, which symsil "
            "cannot check.",
            _COVERAGE,
        ),
    ),
}


def is_probability_on_demand(measure: Measure) -> bool:
    """Whether a measure has the SIL bands of low demand mode, as pfd has."""
    return measure.sil_ceilings == MEASURES["pfd"].sil_ceilings


@dataclass(frozen=True)
class SilTarget:
    """The requirements on a safety function, and the route by which its architecture is judged.

    Its level is a SIL, or the highest value of one measure. A least risk reduction and a least
    time between spurious trips may stand beside the level, or alone.
    """

    level: str = ""
    """The level in words; empty if there is none."""
    sil: int | None = None
    measure: str | None = None
    highest: float = 0
    demand_rate: float = 0
    """The demand frequency, where the target comes from one."""
    doubt: str | None = None
    """A warning, if that frequency was more likely meant in another unit."""
    rrf: float | None = None
    mttfs: float | None = None
    """In hours."""
    route: Route = ROUTE_1H

    @property
    def description(self) -> str:
        """All its requirements in words; empty if it states only a route."""
        rrf = self.rrf and f"rrf ≥ {self.rrf:g}"
        mttfs = self.mttfs and f"mttfs ≥ {self.mttfs / HOURS_IN_YEAR:.4g} years"
        return ", ".join(words for words in (self.level, rrf, mttfs) if words)

    def level_applies_to(self, measure: Measure) -> bool:
        """Whether a value of this measure can be judged against the level."""
        return measure.name == self.measure if self.sil is None else bool(measure.sil_ceilings)

    def for_measure(self, measure: Measure) -> "SilTarget | None":
        """The requirements that are judged when this measure is asked for; None if none is."""
        kept = self if self.level_applies_to(measure) else SilTarget(route=self.route)
        kept = replace(
            kept,
            rrf=self.rrf if measure.sil_ceilings else None,
            mttfs=self.mttfs if measure.sil_ceilings or measure.spurious else None,
        )
        return kept if kept.description else None

    def applies_to(self, measure: Measure) -> bool:
        """Whether any requirement is judged when this measure is asked for."""
        return self.for_measure(measure) is not None

    def bounds(self, measure: Measure) -> bool:
        """Whether the level or the risk reduction sets a highest value of this measure."""
        by_rrf = self.rrf is not None and is_probability_on_demand(measure)
        return by_rrf or self.level_applies_to(measure)

    def limit(self, measure: Measure) -> float:
        """The lowest bound that is set on a measure. A measure that is left open is refused."""
        if not self.bounds(measure):
            fix = f"the measure {self.measure or 'pfd or pfh'}"
            raise SymsilError(
                f"the target {self.description} says nothing of {measure.name}: use {fix}"
            )
        limits = [1 / self.rrf] if self.rrf and is_probability_on_demand(measure) else []
        if self.level_applies_to(measure):
            limits.append(self.level_limit(measure))
        return min(limits)

    def level_limit(self, measure: Measure) -> float:
        """The bound that the level alone sets on a measure to which it applies."""
        return self.highest if self.sil is None else measure.sil_ceilings[self.sil - 1]

    def is_met(self, measure: Measure, value: ArrayLike) -> NDArray[np.bool_]:
        """Whether each value is within the level's limit."""
        values = np.asarray(value)
        if self.sil is None:
            return np.asarray(values <= self.highest)
        return np.asarray(measure.sil_bands(values) >= self.sil)

    def required_sil(self) -> int:
        """The highest SIL whose band holds the level or the risk reduction; 0 if none does."""
        bands = [self.sil]
        if self.measure:
            bands.append(MEASURES[self.measure].sil_band(self.highest))
        if self.rrf:
            bands.append(MEASURES["pfd"].sil_band(1 / self.rrf))
        return max(band or 0 for band in bands)


def read_sil_target(given: Mapping[str, object], own: SilTarget | None = None) -> SilTarget | None:
    """Read a level, a route, rrf and mttfs. Each that is not given is that of `own`, if any."""
    given = {name: raw for name, raw in given.items() if raw is not None}
    if not given:
        return own
    target = own or SilTarget()
    if level := {name: raw for name, raw in given.items() if name not in FURTHER_KEYS}:
        target = replace(_read_level(level), route=target.route, rrf=target.rrf, mttfs=target.mttfs)
    if "route" in given:
        target = replace(target, route=_read_route(given["route"]))
    if "rrf" in given:
        rrf = _read_one_number("rrf", given["rrf"]).value
        if rrf < 1:
            raise SymsilError(f"rrf={quote(given['rrf'])} is below 1: give 1/pfd, such as 1200")
        target = replace(target, rrf=float(rrf))
    if "mttfs" in given:
        reading = _read_one_number("mttfs", given["mttfs"])
        # Read as hours, a bare number of years would let nearly any design pass.
        if reading.bare and reading.value < _SHORTEST_BARE_MTTFS:
            number = f"{float(reading.value):g}"
            raise SymsilError(f"mttfs={number} has no unit: write '{number} years' or '{number} h'")
        target = replace(target, mttfs=float(reading.value))
    return target


def _read_route(raw: object) -> Route:
    """Read a route's name, in any letter case and with any spaces."""
    name = "".join(raw.split()).lower() if isinstance(raw, str) else ""
    if name not in ROUTES:
        raise SymsilError(f"route={quote(raw)} is no route: give 1H, 2H or iec61511")
    return ROUTES[name]


def _read_level(given: Mapping[str, object]) -> SilTarget:
    """Read sil, pfd, pfh, or tolerable_frequency with demand_frequency."""
    if given.keys() == {"sil"}:
        level = read_level("sil", given["sil"])
        return SilTarget(f"SIL {level}", sil=level)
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
