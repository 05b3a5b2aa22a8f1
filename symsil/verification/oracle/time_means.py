"""The exact model and the sum over cut sets, by quadrature between the tests."""

from fractions import Fraction
from functools import lru_cache

from symsil.verification.oracle.expansion import Expansion
from symsil.verification.oracle.gates import NumericGate, Tree, independent_branches, leaves
from symsil.verification.oracle.instants.arithmetic import PRECISE, ROUGH, Arithmetic
from symsil.verification.oracle.instants.averaging import Averaging, Means
from symsil.verification.oracle.plant import Plant, Real, components_in, mp

_NEGLIGIBLE = 1e-24
"""If no more failures than this are expected in a period, subsystems are never down together."""
_ROUNDING = 1e-35
_CLEARLY_APART = 1e-6
"""A relative distance that the error of floats is far too small to explain."""
_ROUGH_RANGE = (1e-200, 1e200)
_ROUGH_REMAINDER = 1e-5
"""A smaller share of the frequency than this, left by a subtraction, is not trusted in floats."""


def exact(plant: Plant, measure: str) -> Real:
    """A measure of a plant by the exact model."""
    return _measure(_means_for(plant, measure, cut_sets=False, arithmetic=PRECISE), measure)


def roughly_exact(plant: Plant, measure: str) -> Real:
    """The same to about ten digits: in floats, wherever they can hold that many."""
    means = _means_for(plant, measure, cut_sets=False, arithmetic=ROUGH)
    least, most = _ROUGH_RANGE
    in_range = least < means.down < most and least < means.rate < most
    if measure == "pfd" and least < means.down < most:
        return means.down
    if in_range and means.rate - means.stopping > _ROUGH_REMAINDER * means.rate:
        return _measure(means, measure)
    return exact(plant, measure)


def exact_beside(value: Real, plant: Plant, measure: str) -> Real:
    """The exact measure, with enough digits to tell how far `value` is off, and to which side."""
    rough = roughly_exact(plant, measure)
    return rough if abs(value - rough) > _CLEARLY_APART * rough else exact(plant, measure)


def simplified(plant: Plant, measure: str) -> Real:
    """A measure of a plant by the rare-event sum over its minimal cut sets."""
    return _measure(_means_for(plant, measure, cut_sets=True, arithmetic=PRECISE), measure)


def common_cause(plant: Plant) -> Real:
    """The mean probability that a dangerous common-cause failure is present."""
    expansion = expanded(plant, spurious=False, full_credit=True)
    causes: list[Tree] = [leaf for leaf in dict.fromkeys(leaves(expansion.tree)) if leaf.common]
    if not causes:
        return mp.zero
    averaging = Averaging(NumericGate(1, causes), expansion.period, False, PRECISE)
    return averaging.means(stopping=False).down


@lru_cache(maxsize=32)
def expanded(plant: Plant, spurious: bool, full_credit: bool) -> Expansion:
    """A plant's expansion, which several checks share and none may change."""
    return Expansion(plant, spurious, full_credit)


def _measure(means: Means, measure: str) -> Real:
    """A measure, from the mean probability and frequency of failure on its side."""
    rate = means.rate - means.stopping
    # Where every entry stops the plant, only rounding is left.
    if rate <= _ROUNDING * means.rate:
        rate = mp.zero
    if measure == "mdt":
        return means.down / rate if rate else mp.nan
    if measure == "mttfs":
        return 1 / rate if rate else mp.inf
    return means.down if measure == "pfd" else rate


def _means_for(plant: Plant, measure: str, cut_sets: bool, arithmetic: Arithmetic) -> Means:
    shuts_down = any(component.stops_plant for component in components_in(plant))
    stopping = measure == "pfh" and shuts_down
    return _means(plant, measure in ("str", "mttfs"), cut_sets, stopping, arithmetic)


@lru_cache(maxsize=4096)
def _means(
    plant: Plant, spurious: bool, cut_sets: bool, stopping: bool, arithmetic: Arithmetic
) -> Means:
    """The means of a plant, which several measures and checks share."""
    parts = [one.means(stopping) for one in averagings(plant, spurious, cut_sets, arithmetic)]
    return Means(*(mp.fsum(values) for values in zip(*parts, strict=True)))


@lru_cache(maxsize=32)
def averagings(
    plant: Plant, spurious: bool, cut_sets: bool, arithmetic: Arithmetic
) -> list[Averaging]:
    """What to average and add up: each subsystem on its own calendar, or else the whole plant.

    The cut sets of a series are those of its subsystems. Their exact values add up only where
    two of them are as good as never down together. Tests that take time may overlap, and then
    count once.
    """
    expansion = expanded(plant, spurious, full_credit=not cut_sets)
    tree, period = expansion.tree, expansion.period
    adds_up = cut_sets or _most_failures(tree, period) < _NEGLIGIBLE
    has_outages = any(leaf.outage for leaf in leaves(tree))
    subsystems = independent_branches(tree) if adds_up and not has_outages else [tree]
    return [Averaging(subsystem, period, cut_sets, arithmetic) for subsystem in subsystems]


def _most_failures(tree: Tree, period: Fraction) -> Fraction:
    """A bound on the expected number of failures that are present at any one time."""
    modes = [mode for leaf in set(leaves(tree)) for mode in leaf.modes]
    return sum((mode.rate * period + mode.load for mode in modes), Fraction(0))
