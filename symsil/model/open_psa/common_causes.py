"""A common-cause group as independent events, one for each set of members that can fail together.

Each takes a share of the group's distribution Q. For a set of j members out of n:

    beta-factor    1 − β for one member, and β for all
    MGL            ρ_2·…·ρ_j·(1 − ρ_{j+1}) / C(n−1, j−1)
    alpha-factor   j·α_j / (C(n−1, j−1)·Σ i·α_i)
    phi-factor     φ_j
"""

from itertools import combinations
from math import comb
from typing import NamedTuple

import sympy as sp

from symsil.errors import quote
from symsil.model.open_psa.arithmetic import MISSION_TIME
from symsil.model.open_psa.definitions import Definition
from symsil.model.open_psa.document import Element
from symsil.model.open_psa.laws import Law, Laws, Trait
from symsil.quantities.cause_factors import ALPHA_TOLERANCE, subset_shares
from symsil.quantities.size_limits import MAX_CAUSES_IN_GROUP

_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")


class Cause(NamedTuple):
    """An event that fails some members of a group, which count from 0."""

    members: tuple[int, ...]
    law: Law


def causes_of(group: Definition, size: int, laws: Laws) -> list[Cause]:
    """List the events of a group with so many members. Those whose share is 0 are left out."""
    element = group.element
    model = element.required("model")
    if model not in _MODELS:
        raise element.refusal(f"{quote(model)} is no model: use one of {', '.join(_MODELS)}")
    distributions = [one for one in element.children if one.tag == "distribution"]
    if len(distributions) != 1:
        raise element.refusal(f"{group} has {len(distributions)} <distribution>: give it one")
    law = laws.read(distributions[0].holding(1)[0], group)
    if law.in_time:
        laws.traits[Trait.SPLIT_RATE].append(group.name)
    shares = _shares(model, _factors(group, model, size, laws), size)
    shares = {level: share for level, share in shares.items() if share != 0 or level == 1}
    if sum(comb(size, level) for level in shares) > MAX_CAUSES_IN_GROUP:
        raise element.refusal(
            f"{group} is past the limit of {MAX_CAUSES_IN_GROUP} events: use the beta-factor model"
        )
    return [
        Cause(members, law.share(share))
        for level, share in shares.items()
        for members in combinations(range(size), level)
    ]


def _shares(model: str, factors: dict[int, sp.Expr], size: int) -> dict[int, sp.Expr]:
    """For each number of members, the share of Q that fails one set of so many."""
    if model == "beta-factor":
        return {1: 1 - factors[size], size: factors[size]}
    if model == "phi-factor":
        return factors
    kind, first = ("mgl", 2) if model == "MGL" else ("alpha", 1)
    return subset_shares(kind, [factors.get(level, sp.S.Zero) for level in range(first, size + 1)])


def _factors(group: Definition, model: str, size: int, laws: Laws) -> dict[int, sp.Expr]:
    """Read the factors by their levels. The highest levels may be left out, and are then 0."""
    arithmetic, found = laws.arithmetic, dict[int, sp.Expr]()
    first = {"beta-factor": size, "MGL": 2}.get(model, 1)
    level = first - 1
    for element in _factor_elements(group):
        written = element.attributes.get("level", str(level + 1))
        level = int(written) if written.isdecimal() and len(written) < 9 else 0
        if not first <= level <= size or level in found:
            levels = f"each level from {first} to {size}" if first < size else f"the level {size}"
            raise element.refusal(
                f"{group} has a factor for the level {quote(written)}: give {levels} once"
            )
        factor = arithmetic.expression(element.holding(1)[0], group.scope)
        number = arithmetic.number(factor, element)
        follows_time = MISSION_TIME in arithmetic.rests_on(factor) and not laws.at_mission_time
        if follows_time or not 0 <= number <= 1:
            raise element.refusal(f"this factor of {group} is no constant from 0 to 1: give one")
        found[level] = factor
    for level in range(first, max(found, default=first) + 1):
        if level not in found:
            raise group.element.refusal(f"{group} has no factor for the level {level}: add it")
    total = arithmetic.number(sp.Add(*found.values()), group.element)
    # Alpha factors are divided by their sum, so only a sum of 0 is wrong for them.
    if (model == "phi-factor" and abs(total - 1) > ALPHA_TOLERANCE) or (first == 1 and total == 0):
        raise group.element.refusal(
            f"the factors of {group} sum to {float(total):g}: make them sum to 1"
        )
    return dict(sorted(found.items()))


def _factor_elements(group: Definition) -> list[Element]:
    """The group's <factor> elements, be they listed in <factors> or not."""
    found = []
    for element in group.element.children:
        if element.tag not in ("members", "distribution"):
            found += element.children if element.tag == "factors" else [element]
    for element in found:
        if element.tag != "factor":
            raise element.refusal(f"{element} is out of place in {group}: write <factor>")
    return found
