"""`isa`: ISA-TR84.00.02, as in Dang, Schwarz and Börcsök, Table III, and Jigar (2013), 8.1.

PFD = C(n, m)·Σ_j C(m, j)·x^j·Q^(m-j)/(j + 1)
      + β·λ_DU·(τ/2 + MRT) + β_D·λ_DD·MTTR + λ_sys·τ/2
x   = (1 - β)·λ_DU·τ
Q   = (1 - β)·λ_DU·MRT + (1 - β_D)·λ_DD·MTTR

STR = own + β_S·λ + λ_sys_safe,  λ = λ_S + λ_DD if detected failures trip, or else λ_S
own = n·λ (1oon),  2·λ_S·λ·MTTR (2oo2),  6·λ_S·λ·MTTR (2oo3),  12·λ²·MTTR (2oo4)
"""

from math import comb

from symsil.verification.oracle.plant import Real
from symsil.verification.oracle.references.channel_groups import ChannelGroup, summed_over_groups
from symsil.verification.oracle.references.reference import Reference


def _trip_rate(group: ChannelGroup) -> Real:
    safe = group.rate("lambda_s", "lambda_su")
    tripping = safe + group.rate("lambda_dd") if group.detected_trips else safe
    if group.k == 1:
        own = group.n * tripping
    else:
        first_failure = {2: 2 * safe, 3: 6 * safe, 4: 12 * tripping}[group.n]
        own = first_failure * tripping * group.value("mttr")
    return own + group.value("beta_s") * tripping + group.value("lambda_sys_safe")


def _pfd(group: ChannelGroup) -> Real:
    m, du, dd = group.m, group.rate("lambda_du"), group.dangerous_detected_rate()
    tau, mrt, mttr, beta, beta_d = map(group.value, ("tau", "mrt", "mttr", "beta", "beta_d"))
    x = (1 - beta) * du * tau
    q = (1 - beta) * du * mrt + (1 - beta_d) * dd * mttr
    own = comb(group.n, m) * sum(comb(m, j) * x**j * q ** (m - j) / (j + 1) for j in range(m + 1))
    systematic = group.value("lambda_sys") * tau / 2
    return own + beta * du * (tau / 2 + mrt) + beta_d * dd * mttr + systematic


def _formula(group: ChannelGroup, measure: str) -> Real:
    return _trip_rate(group) if measure == "str" else _pfd(group)


REFERENCE = Reference(summed_over_groups(_formula))
