"""The exact means of identical channels. Their symmetry allows any n, and symbolic ratios."""

from math import comb
from typing import NamedTuple

import sympy as sp

from symsil.algebra.assembly import Contributions, assemble
from symsil.algebra.boolean.votes import reliability_polynomial
from symsil.algebra.derivation import Derivation
from symsil.algebra.identical.grid import build_grid
from symsil.algebra.identical.survival import mean_survival
from symsil.algebra.identical.voting_cut_sets import channel_rate
from symsil.fault_tree.events import Modes
from symsil.fault_tree.identical_channels import IdenticalChannels
from symsil.quantities.measures import Measure


def exact_voting(group: IdenticalChannels, measure: Measure, derivation: Derivation) -> sp.Expr:
    """Derive the exact measure of identical channels in closed form.

    The group is up with A_C·Σ c_j·A^j·G_j. Here c_j is from its reliability polynomial, A and A_C
    are the probabilities that a channel and the common cause await no repair, and G_j is the mean
    probability that j channels and the common cause have no hidden failure.
    """
    coefficients = reliability_polynomial(group.channels, group.order)
    own, own_up, shared_up, survival = _factors(group, derivation)
    terms = {j: c * own_up**j * survival[j] for j, c in coefficients.items()}
    working = shared_up * sp.Add(*terms.values())
    if group.shared.total != 0 or group.shared.standing:
        state = "is not tripped" if measure.spurious else "works"
        working = derivation.define("R_avg", working, f"mean probability that the group {state}")

    def probability() -> Contributions:
        no_common = shared_up * survival[0]
        no_common = derivation.define("R_C", no_common, "mean probability of no common cause")
        return Contributions(no_common - working, 1 - no_common)

    def frequency() -> Contributions:
        critical = sp.Add(*(j * term for j, term in terms.items()))
        entries = channel_rate(group, derivation) * shared_up * critical
        if group.own.stops_plant and group.order > 1:
            sound = group.channels - group.order + 1
            others_up = shared_up * own_up**sound * survival[sound]
            stops = _stopping_entries(group, others_up, derivation)
            entries = entries - stops if own != 0 or group.own.standing else sp.S.Zero
        common = group.shared.counted * working
        name = {"pfh": "PFH", "mdt": "w"}.get(measure.name, "STR")
        derivation.note(
            "A product of j channels and the common cause is lost at j times a channel's rate "
            "plus the common rate. Weighting each term so gives the frequency:",
            (derivation.symbol(name), entries + common),
        )
        return Contributions(entries, common)

    return assemble(measure, probability, frequency, derivation)


class _Factors(NamedTuple):
    """What the exact means of identical channels are made of."""

    hidden_rate: sp.Expr
    own_up: sp.Expr
    shared_up: sp.Expr
    """These two are A and A_C."""
    survival: dict[int, sp.Expr]
    """G_j, by j."""


def _factors(group: IdenticalChannels, derivation: Derivation) -> _Factors:
    """Name the factors of a group's exact means."""
    sizes = [0, *reliability_polynomial(group.channels, group.order)]
    own = derivation.define("lambda_I", group.own.hidden, "rate of a channel's own hidden failures")
    shared = derivation.define("lambda_C", group.shared.hidden, "rate of hidden common causes")
    return _Factors(
        own,
        _not_in_repair("A", group, group.own, own, "channel", derivation),
        _not_in_repair("A_C", group, group.shared, shared, "CCF", derivation),
        _survival(group, own, shared, sizes, derivation),
    )


def mean_products(group: IdenticalChannels, derivation: Derivation) -> dict[int, sp.Expr]:
    """The mean probability that j chosen channels and the common cause are up, for each j used."""
    _, own_up, shared_up, survival = _factors(group, derivation)
    return {j: shared_up * own_up**j * mean for j, mean in survival.items() if j > 0}


def _stopping_entries(
    group: IdenticalChannels, others_up: sp.Expr, derivation: Derivation
) -> sp.Expr:
    """The rate at which a detected failure joins enough others of its kind to stop the plant."""
    derivation.note(
        "The plant stops where a detected failure joins detected ones alone. Those entries are "
        "taken out."
    )
    rate, failed = group.own.stopping, group.order - 1
    stopped = 1 - 1 / (1 + rate * group.mttr)
    stopped = derivation.define(
        "Q_DD", stopped, "probability that a channel has a detected failure"
    )
    ways = (group.channels - failed) * comb(group.channels, failed)
    entries = sp.Mul(ways, rate, stopped**failed, others_up)
    return derivation.define("w_DD", entries, "entries that stop the plant")


def _not_in_repair(
    name: str,
    group: IdenticalChannels,
    modes: Modes,
    hidden: sp.Expr,
    owner: str,
    derivation: Derivation,
) -> sp.Expr:
    """Name the probability that a channel, or the common cause, awaits no repair."""
    detected = sp.Mul(*(1 + rate * group.mttr for rate in modes.detected))
    value = sp.exp(-hidden * group.mrt) / detected
    meaning = "probability of awaiting no repair"
    if modes.probabilities:
        value *= sp.Mul(*(1 - probability for probability in modes.probabilities))
        meaning = "the part of the probability of being up that does not fall with age"
    return derivation.define(name, value, f"{meaning} ({owner})")


def _survival(
    group: IdenticalChannels,
    own: sp.Expr,
    shared: sp.Expr,
    sizes: list[int],
    derivation: Derivation,
) -> dict[int, sp.Expr]:
    """G_j for each of these numbers j of channels, from the own and shared hidden rates."""
    if own == shared == 0:
        return dict.fromkeys(sizes, sp.S.One)
    means = mean_survival(build_grid(group.calendar, derivation), own, shared, sizes, derivation)
    derivation.assume("Where a rate is 0, a quotient 0/0 stands for its limit.")
    if group.channels == 1 and len(group.calendar.tests) == 1:
        return means

    def meaning(j: int) -> str:
        owners = []
        if j > 0:
            owners.append("1 channel" if j == 1 else f"{j} channels")
        if shared != 0:
            owners.append("common cause")
        return f"mean survival ({', '.join(owners)})"

    return {j: derivation.define(f"G_{j}", mean, meaning(j)) for j, mean in means.items()}
