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
from dataclasses import replace
from functools import partial

import sympy as sp

from symsil.algebra.assembly import Contributions
from symsil.algebra.derivation import Derivation
from symsil.algebra.identical.down_times import down_time_share
from symsil.fault_tree.events import Event, FaultTree, Gate, Node, nodes_under
from symsil.quantities.parameters import input_of
from symsil.records.resolved import ResolvedGroup


def diagnostic_groups(top: Node) -> list[ResolvedGroup]:
    """The 1oo2D groups in a tree, each once."""
    groups = (node.group for node in nodes_under(top) if isinstance(node, Gate))
    return list(dict.fromkeys(group for group in groups if group and group.diagnostic))


def other_groups(fault_tree: FaultTree) -> FaultTree | None:
    """The tree less its 1oo2D groups, which are in series with the rest; None if that is all."""

    def rest_of(node: Node) -> Node | None:
        if isinstance(node, Event) or not diagnostic_groups(node):
            return node
        if node.group and node.group.diagnostic:
            return None
        members = tuple(filter(None, map(rest_of, node.members)))
        return replace(node, members=members) if members else None

    top = rest_of(fault_tree.top)
    return replace(fault_tree, top=top) if top else None


def pfd_of_1oo2d(
    group: ResolvedGroup, derivation: Derivation, as_divisor: Callable[[sp.Expr], sp.Expr]
) -> sp.Expr:
    """Derive the PFD of 1oo2D. `as_divisor` gives what the weighted means divide by, from λ."""
    [component], key = group.members, group.key
    given = partial(input_of, component.inputs)
    lambda_du, lambda_dd, lambda_s = given("lambda_du"), given("lambda_dd"), given("lambda_s")
    beta, beta_d = given("beta"), given("beta_d")
    tau, mrt, mttr = given("tau"), given("mrt"), given("mttr")
    lambda_all = lambda_du + lambda_dd + lambda_s
    if lambda_all == 0:
        return sp.S.Zero

    def equivalent_down_time(name: str, channels: int) -> sp.Expr:
        hidden = lambda_du * (tau * down_time_share(channels) + mrt)
        time = (hidden + (lambda_dd + lambda_s) * mttr) / as_divisor(lambda_all)
        return derivation.define(name, time, "equivalent mean down time", of=key)

    t_CE = equivalent_down_time("t_CE", 1)
    PFD_CCF = beta * lambda_du * (tau / 2 + mrt)
    if component.options["form"] == "older":
        t_GE = equivalent_down_time("t_GE", 2)
        PFD_CCF += beta_d * lambda_dd * mttr
    else:
        t_GE = derivation.define("t_GE", tau * down_time_share(2) + mrt, of=key)
        K = given("comparison_efficiency")
        PFD_CCF += sp.Mul(2, 1 - K, lambda_dd, t_CE)
    derivation.note(
        "Diagnostics switch a channel with a detected failure, safe ones too, out of the vote."
    )
    any_failure = (1 - beta) * lambda_du + (1 - beta_d) * lambda_dd + lambda_s
    PFD_ind = sp.Mul(2, 1 - beta, lambda_du, any_failure, t_CE, t_GE)
    return Contributions(PFD_ind, PFD_CCF).named_total("PFD", derivation, of=key)
