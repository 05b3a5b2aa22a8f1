"""What the checks need to know of a method: its formula, and the limits that it must meet."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from symsil.verification.oracle import time_means
from symsil.verification.oracle.plant import ZERO, Plant, Real, components_in

NumericFormula = Callable[[Plant, str], Real]
"""Gives a measure, named as in "pfd", for a plant."""


@dataclass(frozen=True)
class Convergence:
    """How a method approaches the exact value as failures become rare, with no common causes."""

    limit: NumericFormula = time_means.exact
    """What it approaches."""
    scale: Fraction = Fraction(1, 10**30)
    """The factor on every rate that makes failures rare enough."""
    changes: Mapping[str, Fraction] = field(default_factory=dict)
    """The values that parameters must have for it, by their names in the table of parameters."""
    holds_for: Callable[[Plant], bool] = lambda plant: True
    """Whether it converges for the plant, once those changes are made."""


@dataclass(frozen=True)
class Reference:
    """A method's reference formula, and the limiting cases that apply to the method."""

    formula: NumericFormula
    convergence: Convergence | None = None
    """None for a method that differs from the exact model even for rare failures."""
    bounds: tuple[str, ...] = ()
    """The measures for which the method is never on the unsafe side of the exact model."""
    zero_without_failures: bool = True
    """Whether a plant that never fails is never down."""
    reduces_to_one_channel: bool = False
    """Whether a voting with nothing but common causes has the value of a single channel."""
    credits_staggering: bool = True
    """Whether each channel's staggered test then reveals the common cause."""
    allows_instant_repair: bool = True
    """Whether `mttr` and `mrt` may be 0 where the formula leaves them free."""
    has_constant_rates: bool = True
    """False for channels that age, which the exact model cannot be compared with."""


def has_only_undetected_failures(plant: Plant) -> bool:
    """Whether all failures wait for one perfect proof test, and are then repaired at once.

    The standard's down times are those of channels on one calendar with one kind of test.
    """
    components = components_in(plant)
    if len({one.tau for one in components}) > 1:
        return False
    return not any(
        one.mission_time % (one.tau or 1) or one.lambda_dd or one.mrt or one.ptc != 1
        for one in components
    )


FOR_UNDETECTED_FAILURES = Convergence(
    changes={"lambda_dd": ZERO, "dc": ZERO, "mrt": ZERO, "mttr": ZERO, "ptc": Fraction(1)},
    holds_for=has_only_undetected_failures,
)
"""For a method that gives the leading term for undetected failures alone, with perfect tests."""
