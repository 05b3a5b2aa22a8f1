"""`machleidt-litz`: Machleidt and Litz (2011), as in Dang, Schwarz and Börcsök, Table III.

1oo1: STR = λ₁
1oo2: STR = (2 - β_S)·√(λ₁·λ₂)
2oo3: STR = β_S·√((λ₁·λ₂ + λ₁·λ₃ + λ₂·λ₃)/3)
"""

from itertools import combinations
from math import prod

from symsil.verification.oracle.plant import ZERO, Real, mp, real
from symsil.verification.oracle.references.channel_groups import ChannelGroup, summed_over_groups
from symsil.verification.oracle.references.reference import Reference


def _trip_rate(group: ChannelGroup, measure: str) -> Real:
    rates = [
        real(sum((one.lambda_s + one.lambda_su for one in channel), ZERO))
        for channel in group.channels
    ]
    beta = real(group.listed.beta_s) if group.listed else group.value("beta_s")
    if group.n == 1:
        return rates[0]
    if group.n == 2:
        return (2 - beta) * mp.sqrt(prod(rates))
    return beta * mp.sqrt(sum(map(prod, combinations(rates, 2))) / 3)


REFERENCE = Reference(summed_over_groups(_trip_rate))
