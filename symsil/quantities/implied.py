"""Leave out the conditions that always hold, or that follow from the others."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sympy as sp

from symsil.quantities.kinds import INTERVAL
from symsil.records.expressions import expanded_definitions
from symsil.records.interface import Condition, Interface

_MAX_FACTS_IN_A_PROOF = 3


class _Margin(NamedTuple):
    """By how much an inequality holds, as the coefficient of each product of symbols."""

    terms: Mapping[sp.Expr, sp.Expr]
    is_strict: bool


def without_implied(conditions: Sequence[Condition], interface: Interface) -> list[Condition]:
    """The conditions that a reader needs. No parameter is negative, and no interval is 0.

    An inequality is left out if it is a sum of a few others, and of terms that are not negative.
    """
    derived = expanded_definitions(interface.derived)
    intervals = {sp.Symbol(name) for name, one in interface.catalog.items() if one.kind == INTERVAL}
    margins = {
        one: _margin((one.right - one.left).xreplace(derived), one.relation == "below")
        for one in conditions
        if one.relation != "multiple of"
    }
    used = {s for one in margins.values() for term in one.terms for s in term.free_symbols}
    scales = sorted(intervals & used, key=str)
    forms = {one: _scaled(margin, scales) for one, margin in margins.items()}
    facts = [_margin(interval, is_strict=True) for interval in sorted(intervals, key=str)]
    for one in conditions:
        if one.relation == "multiple of":
            # The whole is an interval, so it holds its part at least once.
            beyond = (one.left - one.right).xreplace(derived)
            units = [sp.S.One, *sorted(intervals, key=str)]
            facts += [_margin(beyond * unit, is_strict=False) for unit in units]
    # Of two that say the same, the earlier stays.
    for one in reversed(list(margins)):
        others = [form for other in margins if other != one for form in forms[other]]
        if any(_follows(form, [*others, *facts], _MAX_FACTS_IN_A_PROOF) for form in forms[one]):
            del margins[one]
    return [one for one in conditions if one.relation == "multiple of" or one in margins]


def _margin(value: sp.Expr, is_strict: bool) -> _Margin:
    """Split the amount by which an inequality holds into its terms."""
    terms = sp.expand(value).as_coefficients_dict()
    return _Margin({product: factor for product, factor in terms.items() if factor != 0}, is_strict)


def _scaled(margin: _Margin, intervals: Sequence[sp.Symbol]) -> list[_Margin]:
    """A margin, and the same in or out of the unit of each interval: s ≤ 1 is s·T ≤ T."""
    present = [one for one in intervals if any(term.has(one) for term in margin.terms)]
    shared = [one for one in present if all(not (term / one).has(one) for term in margin.terms)]
    factors = [1 / one for one in shared] if present else intervals
    scaled = ({term * factor: times for term, times in margin.terms.items()} for factor in factors)
    return [margin, *(_Margin(terms, margin.is_strict) for terms in scaled)]


def _follows(goal: _Margin, facts: Sequence[_Margin], depth: int) -> bool:
    """Whether multiples of at most `depth` facts, taken off the goal, leave no negative term."""
    negative = [product for product, factor in goal.terms.items() if factor < 0]
    if not negative and not goal.is_strict:
        return True
    if depth == 0:
        return False
    # Cancel a negative term. With none left, only a strict fact can show that the goal is above 0.
    for product in negative[:1] or goal.terms:
        for fact in facts:
            if fact.terms.get(product, 0) * goal.terms[product] <= 0:
                continue
            times = goal.terms[product] / fact.terms[product]
            rest = dict(goal.terms)
            for other, factor in fact.terms.items():
                rest[other] = rest.get(other, 0) - times * factor
            if _follows(_Margin(rest, goal.is_strict and not fact.is_strict), facts, depth - 1):
                return True
    return False
