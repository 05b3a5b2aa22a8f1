"""`rausand`: undetected failures alone, with the beta factor.

For a group that fails when m = n - k + 1 channels have (Jigar 2013, equation 4.5):

    x       = (1 - β)·λ_DU·τ
    PFD_ind = (n choose m)·x^m/(m + 1)
    PFD_CCF = β·λ_DU·τ/2

For unlike channels, each choice of m of them gives the product of its own x.
"""

import sympy as sp

from symsil.algebra.assembly import Contributions
from symsil.algebra.derivation import Derivation
from symsil.fault_tree.voted_groups import VotedGroup
from symsil.methods.published.by_group import mean_product, published
from symsil.methods.published.group_inputs import Channel, common_cause, own_beta, value


def undetected(group: VotedGroup, measure: str, derivation: Derivation) -> Contributions:
    """The PFD of one group by its undetected failures. Other methods add their terms to it."""

    def x(channel: Channel) -> sp.Expr:
        return sp.Add(
            *(
                (1 - own_beta(group, one, "beta")) * value(one, "lambda_du") * value(one, "tau")
                for one in channel
            )
        )

    loads = [x(channel) for channel in group.channel_components]
    PFD_ind = mean_product(loads, group.order, derivation, group.key)
    PFD_CCF = common_cause(group, "beta", "lambda_du", times="tau") / 2
    return Contributions(PFD_ind, PFD_CCF)


METHOD = published(
    "rausand",
    "Rausand's method, as in Jigar (2013), equation 4.5; unlike "
    "channels as in Glæsner (2017), 5-18 and 5-20.",
    undetected,
    leaves_out="detected failures and all repair times",
    knows=("unlike",),
    measures=("pfd",),
    drops=("lambda_dd", "beta_d", "mttr", "mrt"),
)
