"""The standard's PFD of 1oo2D, as in Jigar (2013), equations 4.24 to 4.29.

With the comparison efficiency K, and λ = λ_DU + λ_DD + λ_S:

    t_CE    = (λ_DU·(τ/2 + MRT) + (λ_DD + λ_S)·MTTR)/λ
    t_GE    = τ/3 + MRT
    PFD_ind = 2·(1 - β)·λ_DU·((1 - β)·λ_DU + (1 - β_D)·λ_DD + λ_S)·t_CE·t_GE
    PFD_CCF = β·λ_DU·(τ/2 + MRT) + 2·(1 - K)·λ_DD·t_CE

The older form has no K:

    t_GE    = (λ_DU·(τ/3 + MRT) + (λ_DD + λ_S)·MTTR)/λ
    PFD_CCF = β·λ_DU·(τ/2 + MRT) + β_D·λ_DD·MTTR
"""

from collections.abc import Callable

import sympy as sp

from symsil.algebra.assembly import Contributions
from symsil.algebra.derivation import Derivation
from symsil.algebra.identical.down_times import down_time_share
from symsil.resolve.case import Case


def pfd_of_1oo2d(
    case: Case, derivation: Derivation, as_divisor: Callable[[sp.Expr], sp.Expr]
) -> sp.Expr:
    """Derive the PFD of 1oo2D. `as_divisor` gives what the weighted means divide by, from λ."""
    [component] = case.parts
    given = component.inputs
    lambda_du, lambda_dd, lambda_s = given["lambda_du"], given["lambda_dd"], given["lambda_s"]
    beta, beta_d = given["beta"], given["beta_d"]
    tau, mrt, mttr = given.get("tau", sp.S.Zero), given["mrt"], given["mttr"]
    lambda_all = lambda_du + lambda_dd + lambda_s
    if lambda_all == 0:
        return sp.S.Zero

    def equivalent_down_time(name: str, channels: int) -> sp.Expr:
        hidden = lambda_du * (tau * down_time_share(channels) + mrt)
        time = (hidden + (lambda_dd + lambda_s) * mttr) / as_divisor(lambda_all)
        return derivation.define(name, time, "equivalent mean down time")

    t_CE = equivalent_down_time("t_CE", 1)
    PFD_CCF = beta * lambda_du * (tau / 2 + mrt)
    if component.options["form"] == "older":
        t_GE = equivalent_down_time("t_GE", 2)
        PFD_CCF += beta_d * lambda_dd * mttr
    else:
        t_GE = derivation.define("t_GE", tau * down_time_share(2) + mrt)
        K = given["comparison_efficiency"]
        PFD_CCF += sp.Mul(2, 1 - K, lambda_dd, t_CE)
    derivation.note(
        "Diagnostics switch a channel with a detected failure, safe ones too, out of the vote."
    )
    any_failure = (1 - beta) * lambda_du + (1 - beta_d) * lambda_dd + lambda_s
    PFD_ind = sp.Mul(2, 1 - beta, lambda_du, any_failure, t_CE, t_GE)
    return Contributions(PFD_ind, PFD_CCF).named_total("PFD", derivation)
