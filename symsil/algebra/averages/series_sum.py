"""Adds a quantity up over the subsystems in series, as the rare-event approximation allows."""

from collections.abc import Callable

import sympy as sp

from symsil.algebra.boolean.modules import Block, Module, VoteModule
from symsil.algebra.derivation import Derivation


def over_series(
    module: Module, name: str, term: Callable[[Module], sp.Expr], derivation: Derivation
) -> sp.Expr:
    """Add up `term` over the subsystems in series, each under its own name.

    A group in series with its common causes is named in two parts, as PFD_ind + PFD_CCF.
    """
    if not (isinstance(module, VoteModule) and module.order == 1):
        return derivation.gathered(term(module))
    define = derivation.define
    terms = {member: over_series(member, name, term, derivation) for member in module.members}
    causes = [member for member in module.members if isinstance(member, Block) and member.common]
    if not causes:
        return sp.Add(*(define(name, value, of=member.key) for member, value in terms.items()))
    common_cause = sp.Add(*(terms.pop(cause) for cause in causes))
    independent = sp.Add(*terms.values())
    independent = define(f"{name}_ind", independent, "independent failures", of=module.key)
    common_cause = define(f"{name}_CCF", common_cause, "common-cause failures", of=module.key)
    return independent + common_cause
