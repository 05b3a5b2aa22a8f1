"""`weibull`: channels that age with the shape α, in test interval number i.

PFD  = ∫₀¹ Σ_(j ≥ m) C(n, j)·F(u)^j·(1 - F(u))^(n-j) du
F(u) = 1 - exp(-H(u))
H(u) = (λ_DU·τ)^α·((i - 1 + u)^α - (i - 1)^α)
"""

from math import comb

from symsil.verification.oracle.plant import Real, mp
from symsil.verification.oracle.references.channel_groups import ChannelGroup, summed_over_groups
from symsil.verification.oracle.references.reference import Reference


class AgeingChannel:
    """A channel that is sound as its test interval starts."""

    def __init__(self, group: ChannelGroup) -> None:
        self.shape = group.value("shape")
        self.interval_number = group.value("interval_number") or 1
        self.load = group.rate("lambda_du") * group.value("tau")

    def hazard(self, u: Real) -> Real:
        """H(u), the hazard that has built up after the share u of the interval."""
        start, shape = self.interval_number - 1, self.shape
        return self.load**shape * ((start + u) ** shape - start**shape)

    def mean_failed(self, n: int, m: int) -> Real:
        """The mean probability over the interval that at least m of n such channels are down."""
        if not self.load:
            return mp.zero

        def failed(u: Real) -> Real:
            hazard = self.hazard(u)
            up, down = mp.exp(-hazard), -mp.expm1(-hazard)
            return sum(comb(n, j) * down**j * up ** (n - j) for j in range(m, n + 1))

        # The quadrature's tolerance is absolute, and the integrand may be steep at 0.
        highest = failed(mp.one)
        cuts = [0, *(mp.mpf(4) ** -j for j in range(6, -1, -1))]
        return highest * mp.quad(lambda u: failed(u) / highest, cuts)


def _pfd(group: ChannelGroup, measure: str) -> Real:
    return AgeingChannel(group).mean_failed(group.n, group.m)


REFERENCE = Reference(summed_over_groups(_pfd), has_constant_rates=False)
