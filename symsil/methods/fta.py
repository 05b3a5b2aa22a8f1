"""`fta`: averaging before the logic, as older fault-tree tools do. It is optimistic.

Jigar (2013), equations 5.3 and 5.4: PFD is the sum over the minimal cut sets of the product of each
member's mean unavailability, Q = λ_DU·(τ/2 + MRT) + λ_DD·MTTR.
"""

from functools import cache

import sympy as sp

from symsil.algebra.averages.cut_set_sums import CutSetSums
from symsil.algebra.averages.series_sum import over_series
from symsil.algebra.boolean.modules import decompose
from symsil.algebra.derivation import Derivation
from symsil.fault_tree.events import FaultTree
from symsil.methods.explanations import explain_structure, no_credit
from symsil.methods.method import IN_FAULT_TREE, Method
from symsil.methods.steps.integrals import Chain, result_step
from symsil.resolve.case import Case

_OPTIMISTIC = (
    "fta averages each part before the logic, which is optimistic for redundant parts that are "
    "tested together (by 25 % for 1oo2): use it only to reproduce an older tool's result"
)


def _closed_form(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    """The sum, with the steps that lead to it."""
    explain_structure(case, fault_tree, derivation)
    module = decompose(fault_tree.top)
    term = cache(CutSetSums(derivation, fault_tree.sample, product_of_means=True).probability)
    expr = over_series(module, "PFD", term, derivation)
    derivation.steps += Chain(case, derivation).averaged_first(
        module, lambda subsystem, _: over_series(subsystem, "PFD", term, derivation)
    )
    derivation.steps.append(result_step(case.measure, expr, derivation))
    return expr


def _sum_of_products(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    """The sum over the minimal cut sets of the product of their members' means."""
    sums = CutSetSums(derivation, fault_tree.sample, product_of_means=True)
    return over_series(decompose(fault_tree.top), "PFD", sums.probability, derivation)


def _assumptions(case: Case, fault_tree: FaultTree) -> list[str]:
    """What the method takes for granted, and where that errs."""
    return [
        f"{_OPTIMISTIC}.",
        "Each hidden mode waits for half its interval, so staggering and offsets have no effect.",
        *no_credit(case),
    ]


METHOD = Method(
    name="fta",
    source="Jigar (2013), equations 5.3 and 5.4, where it is shown to be wrong.",
    closed_form=_closed_form,
    program=_sum_of_products,
    closed_form_is_safe=True,
    assumptions=_assumptions,
    measures=("pfd",),
    takes=IN_FAULT_TREE,
    leaves_out="that redundant parts age together",
    averages_first=True,
    warning=_OPTIMISTIC,
)
