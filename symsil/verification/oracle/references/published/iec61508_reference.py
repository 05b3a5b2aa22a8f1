"""`iec61508`: IEC 61508-6, Annex B, for any koon. Jigar (2013), equations 4.32, 4.33 and 9.1.

    PFD = n!/(n - m)!·Π_(j = 1..m) λ_ind·t_j + β·λ_DU·(τ/2 + MRT) + β_D·λ_DD·MTTR
    PFH = n!/(n - m)!·Π_(j = 1..m-1) λ_ind·t_j · (1 - β)·λ_DU + β·λ_DU
    t_j = (λ_DU·(τ/(j + 1) + MRT) + λ_DD·MTTR)/λ_D,  so that t_1 = t_CE and, in 1oo2, t_2 = t_GE
    λ_ind = (1 - β)·λ_DU + (1 - β_D)·λ_DD

For unlike channels, the product is summed over every order in which m of them can fail.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from math import perm, prod
from typing import Any

from symsil.verification.oracle.expansion import Expansion
from symsil.verification.oracle.gates import Mode, NumericEvent, NumericGate, Tree, leaves
from symsil.verification.oracle.plant import (
    ZERO,
    NumericComponent,
    NumericGroup,
    Plant,
    Real,
    components_in,
    everything_in,
    real,
)
from symsil.verification.oracle.references.reference import FOR_UNDETECTED_FAILURES, Reference

_ANNEX_D = {
    2: {1: "1"},
    3: {1: ".5", 2: "1.5"},
    4: {1: ".3", 2: ".6", 3: "1.75"},
    5: {1: ".2", 2: ".4", 3: ".8", 4: "2"},
}
"""The voting's multiplier on β, by n and then by k."""


def _failure(modes: Sequence[Mode], position: int, last: bool, measure: str) -> Fraction:
    """The factor λ_ind·t_j for failure number j. In PFH, the last is an undetected one's rate."""
    if last and measure == "pfh":
        return sum((mode.rate for mode in modes if mode.reveals), ZERO)
    total = sum((mode.whole_rate for mode in modes), ZERO) or Fraction(1)
    down_time = sum((mode.whole_rate * mode.down_time(position) for mode in modes), ZERO) / total
    return sum((mode.rate for mode in modes), ZERO) * down_time


def _single_failures(modes: Sequence[Mode], measure: str) -> Fraction:
    """The value of modes of which each defeats the function by itself."""
    return sum((_failure([mode], 1, True, measure) for mode in modes), ZERO)


def _independent(vote: NumericGate, measure: str) -> Fraction:
    """The value of a redundant vote's independent failures."""
    m = vote.order
    channels = [tuple(mode for leaf in leaves(one) for mode in leaf.modes) for one in vote.members]

    def in_turn(sequence: Sequence[Sequence[Mode]]) -> Fraction:
        factors = (_failure(modes, j, j == m, measure) for j, modes in enumerate(sequence, 1))
        return Fraction(prod(factors))

    if len(set(channels)) == 1:
        return perm(len(channels), m) * in_turn(channels[:m])
    return sum(map(in_turn, permutations(channels, m)), ZERO)


def _added_by_annex_d(gate: NumericGate, measure: str, printed: bool) -> Fraction:
    """What the multiplier adds to a vote's common causes. As printed, it spares detected ones."""
    vote, *causes = gate.members
    if not isinstance(vote, NumericGate) or vote.order == 1:
        return ZERO
    n = len(vote.members)
    multiplier = Fraction(_ANNEX_D[n][n - vote.order + 1])
    events = [cause for cause in causes if isinstance(cause, NumericEvent) and cause.common]
    scaled = [mode for event in events for mode in event.modes if mode.reveals or not printed]
    return (multiplier - 1) * _single_failures(scaled, measure)


def _value(tree: Tree, measure: str, extras: Mapping[str, Any]) -> Fraction:
    """The sum over the votes, common causes and components that are in series."""
    if isinstance(tree, NumericEvent):
        return _single_failures(tree.modes, measure)
    if tree.order > 1:
        return _independent(tree, measure)
    total = sum((_value(member, measure, extras) for member in tree.members), ZERO)
    if extras.get("beta_multiplier") == "annex_d":
        total += _added_by_annex_d(tree, measure, printed=extras.get("variant") == "printed")
    return total


def _pfd_1oo2d(channel: NumericComponent) -> Fraction:
    """The PFD of 1oo2D, with the comparison efficiency K or in the older form without it.

    PFD = 2·(1 - β)·λ_DU·(λ_ind + λ_SD)·t_CE·t_GE + β·λ_DU·(τ/2 + MRT) + 2·(1 - K)·λ_DD·t_CE
    """
    du, dd, safe, extras = channel.lambda_du, channel.lambda_dd, channel.lambda_s, channel.extras
    tau, mrt, mttr = channel.tau, channel.mrt, channel.mttr
    beta, beta_d = channel.beta, channel.beta_d

    def down_time(wait: Fraction) -> Fraction:
        return (du * (wait + mrt) + (dd + safe) * mttr) / (du + dd + safe or 1)

    t_ce = down_time(tau / 2)
    both_fail = 2 * (1 - beta) * du * ((1 - beta) * du + (1 - beta_d) * dd + safe) * t_ce
    common = beta * du * (tau / 2 + mrt)
    if dict(extras)["form"] == "older":
        return both_fail * down_time(tau / 3) + common + beta_d * dd * mttr
    efficiency = Fraction(dict(extras).get("comparison_efficiency", 1))
    return both_fail * (tau / 3 + mrt) + common + 2 * (1 - efficiency) * dd * t_ce


def _formula(plant: Plant, measure: str) -> Real:
    groups = [one for one in everything_in(plant) if isinstance(one, NumericGroup)]
    total = sum((_pfd_1oo2d(components_in(one)[0]) for one in groups if one.diagnostic), ZERO)
    rest = _without_1oo2d(plant) if any(one.diagnostic for one in groups) else plant
    tree = Expansion(rest, spurious=False, full_credit=False, all_members=True).tree
    return real(total + _value(tree, measure, dict(components_in(plant)[0].extras)))


def _without_1oo2d(plant: Plant) -> Plant:
    """The plant with a component that never fails in the place of each 1oo2D in its series."""
    if isinstance(plant, NumericComponent):
        return plant
    if plant.diagnostic:
        return NumericComponent(name=plant.name)
    return (
        replace(plant, members=tuple(map(_without_1oo2d, plant.members))) if plant.series else plant
    )


REFERENCE = Reference(_formula, convergence=FOR_UNDETECTED_FAILURES, reduces_to_one_channel=True)
