"""`fta`: averaging before the logic, as older fault-tree tools do. It is optimistic."""

import sympy as sp

from symsil.algebra.averages.cut_set_sums import CutSetSums, over_series
from symsil.algebra.boolean.modules import decompose
from symsil.algebra.derivation import Derivation
from symsil.fault_tree.events import FaultTree
from symsil.methods.method import Method
from symsil.methods.statements import explain_structure, no_credit
from symsil.resolve.case import Case

_OPTIMISTIC = (
    "fta averages each part before the logic, which is optimistic for redundant parts that are "
    "tested together (by 25 % for 1oo2): use it only to reproduce an older tool's result"
)


def _derive(case: Case, fault_tree: FaultTree, derivation: Derivation) -> sp.Expr:
    explain_structure(case, fault_tree, derivation)
    derivation.note(
        "Average each member alone, multiply within each minimal cut set, and add those up."
    )
    sums = CutSetSums(derivation, fault_tree.sample, product_of_means=True)
    return over_series(decompose(fault_tree.top), "PFD", sums.probability, derivation)


def _assumptions(case: Case, fault_tree: FaultTree) -> list[str]:
    return [
        f"{_OPTIMISTIC}.",
        "Each hidden mode waits for half its interval, so staggering and offsets have no effect.",
        *no_credit(case),
    ]


METHOD = Method(
    name="fta",
    source="Jigar (2013), equations 5.3 and 5.4, where it is shown to be wrong.",
    derive=_derive,
    assumptions=_assumptions,
    measures=("pfd",),
    leaves_out="that redundant parts age together",
    safe_as_written=True,
    warning=_OPTIMISTIC,
)
