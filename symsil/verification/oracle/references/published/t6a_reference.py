"""`t6a`: the general formulas of The 61508 Association.

    PFD = C(n, m)·P^m + β·λ_U·τ/2 + β_D·λ_DD·MTTR + β_R·λ_R·T/2
    PFH = k·(λ_U + λ_R + λ_DD)·C(n, m-1)·P^(m-1) + β·λ_U + β_R·λ_R + β_D·λ_DD
    P   = PFD_D + PFD_U + PFD_R

Proof tests reveal λ_U = PTC·λ_DU, and the residual λ_R waits for the mission time T. A power of
P is multiplied out, and each term takes its correction factors (section 8.3.3). As printed, PFD
lacks its last term.
"""

from dataclasses import replace
from fractions import Fraction
from math import comb, factorial

from symsil.verification.oracle.plant import Plant, Real, components_in, mp, real
from symsil.verification.oracle.references.channel_groups import ChannelGroup, summed_over_groups
from symsil.verification.oracle.references.reference import (
    FOR_UNDETECTED_FAILURES,
    Reference,
    has_only_undetected_failures,
)


def _correction(power: int, n: int, staggered: bool) -> Real:
    """The mean product of `power` channels' ages, over the product of their means."""
    if not staggered or power == 0:
        return mp.mpf(2) ** power / (power + 1)
    # Nörlund's generating function for the mean product of ages in rotation.
    series = [Fraction((-1) ** j, factorial(j + 1)) for j in range(power + 1)]
    raised = [Fraction(1)]
    for j in range(1, power + 1):
        total = sum((-n * i - j + i) * series[i] * raised[j - i] for i in range(1, j + 1))
        raised.append(total / Fraction(j))
    return real(raised[power] * factorial(power) * Fraction(2, n) ** power)


def _test_replacement_factor(x: int, y: int, z: Real) -> Real:
    """The factor for x undetected with y residual failures, and z proof tests in a mission."""
    sums = [(mp.bernpoly(j + 1, z) - mp.bernpoly(j + 1, 0)) / (j + 1) for j in range(y + 1)]
    total = sum(comb(y, j) * sums[j] / (x + y - j + 1) for j in range(y + 1))
    return (x + 1) * (y + 1) * total / z ** (y + 1)


def _fitted_factor(x: int, y: int, z: Real) -> Real:
    """The source's fit to the test/replacement factor (section 8.3.4)."""
    first_order = 1 + mp.mpf(x * (y + 1)) / (2 * x + 4) / z
    if min(x, y) == 1:
        return first_order
    curve = mp.mpf("-4.847e-4") * x * x + mp.mpf("1.047e-2") * x - mp.mpf("1.054e-2")
    return first_order + curve * (y * y + y) / z**2


def _formula(group: ChannelGroup, measure: str) -> Real:
    first, n, m = group.components[0], group.n, group.m
    tau, mission, beta, beta_d = map(group.value, ("tau", "mission_time", "beta", "beta_d"))
    mrt, mttr = group.value("mrt"), group.value("mttr")
    beta_r = group.value("beta_r") if "beta_r" in group.extras else beta
    mttr_r = group.value("mttr_r") if "mttr_r" in group.extras else mttr
    tested = real(first.ptc) * group.rate("lambda_du")
    residual = (1 - real(first.ptc)) * group.rate("lambda_du")
    detected = group.dangerous_detected_rate()
    tested_in_turn = n > 1 and first.testing == "staggered"
    replaced_in_turn = n > 1 and first.replacement == "staggered"

    pfd_d = (1 - beta_d) * detected * mttr + (1 - beta) * tested * mrt
    if mission:
        pfd_d += mttr_r / mission
    pfd_u = (1 - beta) * tested * tau / 2
    pfd_r = (1 - beta_r) * residual * mission / 2

    def together(x: int, y: int) -> Real:
        """The test/replacement factor, where both kinds of failure meet and nothing staggers."""
        if not (x and y and residual and tested) or tested_in_turn or replaced_in_turn:
            return 1
        factor = _fitted_factor if group.extras["factors"] == "fit" else _test_replacement_factor
        return factor(x, y, mission / tau)

    def corrected_power(order: int) -> Real:
        """P^order, in which `hidden` channels have failed unnoticed, y of them residually."""
        return sum(
            comb(order, hidden)
            * comb(hidden, y)
            * pfd_d ** (order - hidden)
            * pfd_u ** (hidden - y)
            * pfd_r**y
            * _correction(hidden - y, n, tested_in_turn)
            * _correction(y, n, replaced_in_turn)
            * together(hidden - y, y)
            for hidden in range(order + 1)
            for y in range(hidden + 1 if pfd_r else 1)
        )

    if measure == "pfh":
        own = group.k * (tested + residual + detected) * comb(n, m - 1) * corrected_power(m - 1)
        return own + beta * tested + beta_r * residual + beta_d * detected
    tests_in_interval = n if tested_in_turn else 1
    common = beta * tested * tau / 2 / tests_in_interval + beta_d * detected * mttr
    pfd = comb(n, m) * corrected_power(m) + common
    return pfd if group.printed else pfd + beta_r * residual * mission / 2


def _converges_for(plant: Plant) -> bool:
    """T6A takes a channel out for its replacement, which the exact model does not."""
    replaced = any(component.mission_time for component in components_in(plant))
    return has_only_undetected_failures(plant) and not replaced


REFERENCE = Reference(
    summed_over_groups(_formula),
    convergence=replace(FOR_UNDETECTED_FAILURES, holds_for=_converges_for),
    # A replacement costs down time with no failure at all.
    zero_without_failures=False,
)
