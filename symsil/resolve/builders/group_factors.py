"""The `alpha` or `mgl` factors of a group of copies, each bound to a symbol or a number."""

from collections.abc import Callable

import sympy as sp

from symsil.model.items import Group
from symsil.quantities.cause_factors import ALPHA_TOLERANCE
from symsil.records.interface import Condition
from symsil.records.resolved import Factors
from symsil.resolve.overrides import Overridden, Slot


def factors_of(model: Overridden, group: Group, bind: Callable[[Slot], sp.Expr]) -> Factors | None:
    """The group's factors, if it has any. `bind` gives what stands for each."""
    listed = model.factor_list(group)
    if listed is None:
        return None
    return Factors(listed.name, tuple(map(bind, model.factor_slots[listed])))


def factor_conditions(factors: Factors, owner: str = "") -> list[Condition]:
    """The conditions that alphas sum to 1. `owner` is how messages name their group."""
    total = sp.Add(*factors.values)
    if factors.kind != "alpha" or total == 1:
        return []
    complaint = f"{owner}the factors of alpha do not sum to 1: change them so that they do"
    return [
        Condition(sp.Rational(1 - ALPHA_TOLERANCE), "at most", total, complaint),
        Condition(total, "at most", sp.Rational(1 + ALPHA_TOLERANCE), complaint),
    ]


def factors_line(factors: Factors) -> str:
    """Word the assumption that a group has these factors."""
    return (
        f"The {factors.kind} factors take the place of beta: each set of channels has a common "
        "cause of its own. They split detected and safe failures too, unless beta_d or beta_s "
        "is given"
    )
