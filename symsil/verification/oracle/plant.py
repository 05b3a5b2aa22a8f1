"""The model once more, with a number for everything, straight from its definition.

Nothing here comes from the derivation, not even the list of modes or the calendar.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import mpmath

Real = Any
mp = mpmath.mp.clone()
mp.dps = 40
ZERO = Fraction(0)


def real(value: Fraction | int) -> Real:
    return mp.mpf(value.numerator) / value.denominator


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
    offset: Fraction = ZERO
    demand_rate: Fraction = ZERO
    crews: str = "unlimited"
    extras: tuple[tuple[str, Any], ...] = ()
    """The settings of published methods."""

    @property
    def period(self) -> Fraction:
        return self.mission_time or self.tau


@dataclass(frozen=True)
class NumericGroup:
    """A group. The units that it is the nearest to copy carry their own betas."""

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

    def __hash__(self) -> int:
        return hash((self.name, self.k, self.n, self._hash))

    @cached_property
    def _hash(self) -> int:
        return hash(self.members)


Plant = NumericComponent | NumericGroup


def voting(target: str, settings: Mapping[str, Any]) -> NumericGroup:
    """The plant for a voting such as "2oo3"; names that the model does not read are left out."""
    k, n = map(int, target.split("oo"))
    return NumericGroup(
        k,
        n,
        (
            NumericComponent(
                **{
                    name: settings[name]
                    for name in settings.keys() & NumericComponent.__annotations__
                }
            ),
        ),
    )


def everything_in(plant: Plant) -> list[Plant]:
    found: dict[str, Plant] = {}
    pending = [plant]
    while pending:
        item = pending.pop()
        key = f"{type(item).__name__} {item.name}"
        if key not in found:
            found[key] = item
            pending += reversed(item.members) if isinstance(item, NumericGroup) else ()
    return list(found.values())


def units_in(plant: Plant) -> list[NumericComponent]:
    return [item for item in everything_in(plant) if isinstance(item, NumericComponent)]


def common_period(periods: Sequence[Fraction]) -> Fraction:
    given = [period for period in periods if period] or [Fraction(1)]
    return Fraction(
        math.lcm(*(p.numerator for p in given)), math.gcd(*(p.denominator for p in given))
    )


@dataclass(frozen=True)
class Mode:
    rate: Fraction
    whole: Fraction
    """The rate before the common-cause share is taken out."""
    repair: Fraction
    reveals: tuple[Fraction, ...] = ()
    """Within the plant's period; empty for a mode that is noticed at once."""
    interval: Fraction = ZERO
    stops_plant: bool = False


@dataclass(eq=False)
class NumericEvent:
    common: bool = False
    modes: list[Mode] = field(default_factory=list)
    hidden_safe: list[Mode] = field(default_factory=list)
    """The modes to take instead, if it does not trip the function by itself."""
    crews: int = 10**9


@dataclass(eq=False)
class NumericGate:
    order: int
    members: "list[Tree]"
    series: bool = False


Tree = NumericEvent | NumericGate


def leaves(tree: Tree) -> Iterator[NumericEvent]:
    """Once for each way that leads to it."""
    if isinstance(tree, NumericEvent):
        yield tree
    else:
        for member in tree.members:
            yield from leaves(member)


def is_down(tree: Tree, state: Any) -> Any:
    """`state` gives each leaf's truth value, or an array of them."""
    if isinstance(tree, NumericEvent):
        return state(tree)
    return sum(1 * is_down(member, state) for member in tree.members) >= tree.order
