"""`jigar`: undetected and detected failures. Jigar (2013), equations 4.39, 4.40 and 4.44.

    PFD    = PFD_DU + PFD_DD - PFD_DU·min(PFD_DD, 1)
    PFD_DU = Rausand's PFD + C(n, m)·λ_DU^m·τ^(m-1)·MRT
    PFD_DD = C(n, m)·((1 - β_D)·λ_DD)^m·τ^(m-1)·MTTR + β_D·λ_DD·MTTR

As printed, the repair term has (1 - β)·λ_DU, and a detected common cause lasts for τ/2.
"""

from math import comb

from symsil.verification.oracle.plant import Real
from symsil.verification.oracle.references.channel_groups import ChannelGroup, summed_over_groups
from symsil.verification.oracle.references.published.rausand_reference import undetected_pfd
from symsil.verification.oracle.references.reference import FOR_UNDETECTED_FAILURES, Reference


def _pfd(group: ChannelGroup, measure: str) -> Real:
    m, cut_sets = group.m, comb(group.n, group.m)
    du, dd = group.rate("lambda_du"), group.rate("lambda_dd")
    tau, mrt, mttr, beta, beta_d = map(group.value, ("tau", "mrt", "mttr", "beta", "beta_d"))
    repaired = du * (1 - beta) if group.printed else du
    pfd_du = undetected_pfd(group, measure) + cut_sets * repaired**m * tau ** (m - 1) * mrt
    pfd_dd = cut_sets * ((1 - beta_d) * dd) ** m * tau ** (m - 1) * mttr
    pfd_dd += beta_d * dd * (tau / 2 if group.printed else mttr)
    return pfd_du + pfd_dd - pfd_du * min(pfd_dd, 1)


REFERENCE = Reference(summed_over_groups(_pfd), convergence=FOR_UNDETECTED_FAILURES)
