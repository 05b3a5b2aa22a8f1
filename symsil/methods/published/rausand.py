"""`rausand`: undetected failures alone, with the beta factor."""

import sympy as sp

from symsil.algebra.assembly import Parts
from symsil.algebra.derivation import Derivation
from symsil.fault_tree.voted_groups import HandbookGroup, value
from symsil.methods.published.by_group import mean_product, published


def undetected(group: HandbookGroup, measure: str, derivation: Derivation) -> Parts:
    loads = [
        sp.Add(
            *(
                (1 - group.beta(p, "beta")) * value(p, "lambda_du") * value(p, "tau")
                for p in channel
            )
        )
        for channel in group.channels
    ]
    return mean_product(loads, group.order, derivation, group.key), group.common(
        "beta", "lambda_du", times="tau"
    ) / 2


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
