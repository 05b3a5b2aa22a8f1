"""`rausand`: undetected failures alone. Jigar (2013), equation 4.5.

PFD = C(n, m)·((1 - β)·λ_DU·τ)^m/(m + 1) + β·λ_DU·τ/2
"""

from symsil.verification.oracle.plant import Real, real
from symsil.verification.oracle.references.channel_groups import (
    ChannelGroup,
    mean_of_cut_sets,
    summed_over_groups,
)
from symsil.verification.oracle.references.reference import FOR_UNDETECTED_FAILURES, Reference


def undetected_pfd(group: ChannelGroup, measure: str) -> Real:
    """The PFD from undetected failures, independent and common."""
    loads = [
        sum((1 - group.common_share(one)) * real(one.lambda_du * one.tau) for one in channel)
        for channel in group.channels
    ]
    return mean_of_cut_sets(loads, group.m) + group.common_cause("beta", ["lambda_du"], "tau") / 2


REFERENCE = Reference(summed_over_groups(undetected_pfd), convergence=FOR_UNDETECTED_FAILURES)
