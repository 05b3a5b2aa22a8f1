"""`jigar-weibull`: a multiplier on one ageing channel's PFD. Jigar (2013), 7.15 and 7.25.

    PFD = C(n, m)·A·F(1)^(m-1)·PFD_1oo1
    A   = (Σ_(x = 1..m) (-1)^(x+1)·C(m, x)·x^(-1/α))^(-α)

F, H and PFD_1oo1 are those of `weibull`. As printed, H(1) stands for F(1), and
PFD_1oo1 = (λ_DU·τ)^α·(i^(α+1) - (i - 1)^(α+1))/(α + 1).
"""

from math import comb

from symsil.verification.oracle.plant import Real, mp
from symsil.verification.oracle.references.channel_groups import ChannelGroup, summed_over_groups
from symsil.verification.oracle.references.published.weibull_reference import AgeingChannel
from symsil.verification.oracle.references.reference import Reference


def _pfd(group: ChannelGroup, measure: str) -> Real:
    channel = AgeingChannel(group)
    if not channel.load:
        return mp.zero
    m, shape, i = group.m, channel.shape, channel.interval_number
    terms = ((-1) ** (x + 1) * comb(m, x) * mp.mpf(x) ** (-1 / shape) for x in range(1, m + 1))
    multiplier = comb(group.n, m) * sum(terms) ** -shape
    hazard = channel.hazard(1)
    if group.printed:
        growth = i ** (shape + 1) - (i - 1) ** (shape + 1)
        return multiplier * channel.load**shape * growth / (shape + 1) * hazard ** (m - 1)
    return multiplier * (-mp.expm1(-hazard)) ** (m - 1) * channel.mean_failed(1, 1)


REFERENCE = Reference(summed_over_groups(_pfd), has_constant_rates=False)
