"""The plant: a model's components and groups, with a number for everything.

The model once more, with a number for everything, straight from its definition.

Nothing here comes from the derivation, not even the list of modes or the calendar.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import mpmath

Real = Any
mp = mpmath.mp.clone()
mp.dps = 40
ZERO = Fraction(0)


def real(value: Fraction | int) -> Real:
    """An exact number as an mpmath number of 40 digits."""
    return mp.mpf(value.numerator) / value.denominator


BETA_OF = {
    **{"lambda_du": "beta", "lambda_dd": "beta_d", "lambda_s": "beta_s", "lambda_su": "beta_s"},
    **dict.fromkeys(("pfd", "pfh", "test_error", "test_error_rate"), "beta"),
}
"""The beta that acts on each rate and probability of a component."""


@dataclass(frozen=True)
class NumericComponent:
    """A component. An interval of 0 is one that is not given."""

    name: str = ""
    testing: str = "synchronous"
    replacement: str = "synchronous"
    on_detected: str = "repair"
    lambda_du: Fraction = ZERO
    lambda_dd: Fraction = ZERO
    lambda_s: Fraction = ZERO
    lambda_su: Fraction = ZERO
    tau: Fraction = ZERO
    mttr: Fraction = ZERO
    mrt: Fraction = ZERO
    beta: Fraction = ZERO
    beta_d: Fraction = ZERO
    beta_s: Fraction = ZERO
    ptc: Fraction = Fraction(1)
    mission_time: Fraction = ZERO
    pst_coverage: Fraction = ZERO
    pst_interval: Fraction = ZERO
    test_times: tuple[Fraction, ...] = ()
    offset: Fraction = ZERO
    demand_rate: Fraction = ZERO
    by_factors: tuple[str, ...] = ()
    """The betas whose place is taken by the factors of the nearest group that copies it."""
    pfd: Fraction = ZERO
    pfh: Fraction = ZERO
    test_duration: Fraction = ZERO
    test_error: Fraction = ZERO
    test_error_rate: Fraction = ZERO
    """test_error over tau."""
    diagnostic_interval: Fraction | None = None
    """None where a detected failure is found at once."""
    crews: str = "unlimited"
    extras: tuple[tuple[str, Any], ...] = ()
    """The settings of published methods, as (name, value), which can be hashed."""

    @property
    def period(self) -> Fraction:
        """The time after which its tests repeat."""
        return self.mission_time or self.tau

    @property
    def time_detected(self) -> Fraction:
        """The mean time for which a failure that needs no proof test lasts."""
        if self.diagnostic_interval is None:
            return self.mttr
        return self.diagnostic_interval / 2 + (ZERO if self.on_detected == "trip" else self.mttr)

    @property
    def stops_plant(self) -> bool:
        """Whether the plant stops once a dangerous failure that defeats the function is found."""
        if self.on_detected == "trip":
            return self.diagnostic_interval is not None
        return self.on_detected == "shutdown"


@dataclass(frozen=True)
class NumericGroup:
    """A group of which k of n members must work: n copies of one member, or listed members.

    The components that it is the nearest to copy carry their own betas.
    """

    k: int
    n: int
    members: "tuple[Plant, ...]"
    copies: bool = True
    series: bool = False
    name: str = ""
    testing: str = "synchronous"
    replacement: str = "synchronous"
    beta: Fraction = ZERO
    beta_d: Fraction = ZERO
    beta_s: Fraction = ZERO
    set_shares: tuple[Fraction, ...] = ()
    """With factors, the share of a rate that fails one given set of 1, 2, ... n channels."""
    by_factors: tuple[str, ...] = ()
    """The betas whose place those shares take."""
    takes_turns: bool = False
    """Whether its channels are due for their tests together, and go out one after another."""
    diagnostic: bool = False
    """Whether it is 1oo1D or 1oo2D."""
    switched_out: "Plant | None" = None
    """The failures that take one of two channels out, and leave the output to the other."""

    def __hash__(self) -> int:
        return hash((self.name, self.k, self.n, self._hash))

    @cached_property
    def _hash(self) -> int:
        return hash(self.members)


Plant = NumericComponent | NumericGroup


def voting(name: str, settings: Mapping[str, Any]) -> NumericGroup:
    """The plant for a voting such as "2oo3"; names that the model does not read are left out."""
    k, n = map(int, name.split("oo"))
    known = settings.keys() & NumericComponent.__annotations__
    return NumericGroup(k, n, (NumericComponent(**{key: settings[key] for key in known}),))


def everything_in(plant: Plant) -> list[Plant]:
    """Every group and component once, each group before its members."""
    found: dict[str, Plant] = {}
    pending = [plant]
    while pending:
        item = pending.pop()
        key = f"{type(item).__name__} {item.name}"
        if key not in found:
            found[key] = item
            if isinstance(item, NumericGroup):
                pending += reversed(item.members)
    return list(found.values())


def components_in(plant: Plant) -> list[NumericComponent]:
    """Every component once."""
    return [item for item in everything_in(plant) if isinstance(item, NumericComponent)]


def common_period(periods: Sequence[Fraction]) -> Fraction:
    """The least common multiple of the periods that are not 0; 1 if there are none."""
    given = [period for period in periods if period] or [Fraction(1)]
    return Fraction(
        math.lcm(*(p.numerator for p in given)), math.gcd(*(p.denominator for p in given))
    )


def hours_of_testing(item: Plant) -> Fraction:
    """The time that it takes to test all of an item."""
    if isinstance(item, NumericComponent):
        return item.test_duration
    channels = [hours_of_testing(member) for member in item.members] * (
        item.n if item.copies else 1
    )
    return sum(channels, ZERO) if item.takes_turns else max(channels)
