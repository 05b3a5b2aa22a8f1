"""Each method's definition in numbers; for a published method, the formula as its source has it."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import permutations
from math import perm, prod

from symsil.verification.oracle import published_formulas, time_means
from symsil.verification.oracle.expansion import Expansion
from symsil.verification.oracle.generated_chains import generated
from symsil.verification.oracle.plant import (
    ZERO,
    Mode,
    NumericEvent,
    NumericGate,
    NumericGroup,
    Plant,
    Real,
    Tree,
    leaves,
    mp,
    real,
    units_in,
)

_ANNEX_D = (("1", ".5", ".3", ".2"), ("1.5", ".6", ".4"), ("1.75", ".8"), ("2",))
"""By k, and then by the fault tolerance."""


def _down_time(mode: Mode, position: int) -> Fraction:
    return mode.interval / (position + 1) + mode.repair


def iec61508(plant: Plant, measure: str) -> Real:
    """Jigar (2013), equations 4.32, 4.33 and 9.1."""

    extras = dict(units_in(plant)[0].extras)
    if "comparison_efficiency" in extras or extras.get("form") == "older":
        return real(published_formulas.with_diagnostics(units_in(plant)[0]))

    def factor(modes: tuple[Mode, ...], position: int, last: bool) -> Fraction:
        if last and measure == "pfh":
            return sum((mode.rate for mode in modes if mode.reveals), ZERO)
        total = sum((mode.whole for mode in modes), ZERO) or Fraction(1)
        equivalent = sum((mode.whole * _down_time(mode, position) for mode in modes), ZERO) / total
        return Fraction(sum(mode.rate for mode in modes) * equivalent)

    def value(tree: Tree) -> Fraction:
        if isinstance(tree, NumericEvent):
            return sum((factor((mode,), 1, True) for mode in tree.modes), ZERO)
        if tree.order == 1:
            vote, *causes = tree.members
            scale = Fraction(1)
            if (
                isinstance(vote, NumericGate)
                and vote.order > 1
                and extras.get("beta_multiplier") == "annex_d"
            ):
                n = len(vote.members)
                scale = Fraction(_ANNEX_D[n - vote.order][vote.order - 2])
            shared = [
                m
                for one in causes
                if isinstance(one, NumericEvent) and one.common
                for m in one.modes
            ]
            scaled = [m for m in shared if m.reveals or extras.get("variant") != "printed"]
            extra = (scale - 1) * sum(factor((mode,), 1, True) for mode in scaled)
            return value(vote) + sum(map(value, causes)) + extra
        channels = [tuple(m for leaf in leaves(one) for m in leaf.modes) for one in tree.members]
        alike = len(set(channels)) == 1
        sequences = [channels[: tree.order]] if alike else permutations(channels, tree.order)
        terms = (
            prod(factor(modes, j, j == tree.order) for j, modes in enumerate(sequence, 1))
            for sequence in sequences
        )
        return Fraction(sum(terms)) * (perm(len(channels), tree.order) if alike else 1)

    return real(value(Expansion(plant, spurious=False, full_credit=False, all_members=True).tree))


def fta(plant: Plant, measure: str) -> Real:
    """Jigar (2013), equations 5.3 and 5.4."""
    tree = Expansion(plant, spurious=False, full_credit=False).tree
    parts, state = time_means.state_function(tree, cut_sets=True)
    means = [sum((mode.rate * _down_time(mode, 1) for mode in leaf.modes), ZERO) for leaf in parts]
    return state([(mp.one, real(mean), mp.zero) for mean in means])[1]


DEFINITIONS: dict[str, Callable[[Plant, str], Real]] = {
    "exact": time_means.exact,
    "simplified": time_means.simplified,
    "iec61508": iec61508,
    "fta": fta,
    **published_formulas.DEFINITIONS,
    "markov": partial(generated, steady=False),
    "markov-steady": partial(generated, steady=True),
}


def definition(method: str, plant: Plant, measure: str) -> Real:
    if measure != "pfs":
        return DEFINITIONS[method](plant, measure)
    extras = dict(units_in(plant)[0].extras)
    periods = [v for unit in units_in(plant) for name, v in unit.extras if name == "pfs_period"]
    trips = DEFINITIONS[method](plant, "str") * real(max(periods, default=8760))
    if extras["variant"] == "printed":
        return trips / 2 if isinstance(plant, NumericGroup) and plant.n == 1 else trips**2 / 3
    return trips * mp.hyp1f1(1, 3, -trips) / 2
