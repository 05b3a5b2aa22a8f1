"""The conditions under which a closed form in symbolic offsets and intervals holds."""

from collections.abc import Iterable
from itertools import product

import sympy as sp

from symsil.algebra.averages.dates import in_full
from symsil.algebra.derivation import Derivation
from symsil.errors import SymsilError, quote
from symsil.quantities.implied import without_implied
from symsil.records.interface import Condition
from symsil.records.resolved import ResolvedComponent
from symsil.resolve.case import Case

_MAX_OFFSETS_IN_A_WIDTH = 4
_REPAIRS_END = "The repairs end in this order: {}."


def keep_order(width: sp.Expr, derivation: Derivation, of_tests: bool) -> None:
    """Make it a condition of the formula that this width of a piece is not negative.

    `of_tests` says that the dates of the tests are symbols, and not the repair times alone.
    `state_conditions` then words the condition.
    """
    terms = sp.Add.make_args(width)
    low = -sp.Add(*(term for term in terms if term.could_extract_minus_sign()))
    high = sp.expand(width + low)
    claim = _at_most(low, high) if of_tests else f"{low} is at most {high}"
    complaint = f"this formula holds only where {claim}: derive it again, or evaluate"
    condition = Condition(
        low, "at most", high, complaint, orders_tests=of_tests, of_calendar=of_tests
    )
    if low != 0 and condition not in derivation.conditions:
        derivation.conditions.append(condition)
        if not of_tests:
            derivation.assume(_REPAIRS_END.format(claim))


def require_whole(rounds: sp.Expr, least: int, derivation: Derivation) -> None:
    """Make it a condition that so many short intervals, at least `least`, fill a long one."""
    complaint = (
        f"this formula holds only where {rounds} is a whole number: derive it again with that "
        "value, or evaluate"
    )
    condition = Condition(rounds, "multiple of", sp.S.One, complaint, of_calendar=True)
    if condition not in derivation.conditions:
        derivation.conditions.append(condition)
    derivation.assume(f"One interval is a whole multiple of another: {rounds} is a whole number.")
    if least > 1:
        keep_order(rounds - least, derivation, of_tests=True)


def state_conditions(case: Case, derivation: Derivation) -> None:
    """Bound each offset on which the order of the tests rests, and word what else that needs."""
    _drop_required(case, derivation)
    orders = [one for one in derivation.conditions if one.orders_tests]
    used = set().union(*((one.right - one.left).free_symbols for one in orders))
    ranges: dict[sp.Expr, sp.Expr] = {}
    bounds: list[tuple[Condition, str]] = []
    for component in _with_symbolic_offsets(case, derivation):
        offset, tau = (in_full(component.inputs[name], derivation) for name in ("offset", "tau"))
        if (offset.free_symbols - tau.free_symbols).isdisjoint(used):
            continue
        ranges[offset] = tau
        claim = _at_most(offset, tau)
        complaint = (
            f"the offset of {quote(component.name)} is past its interval: this formula holds only "
            f"where {claim}, so take whole intervals off the offset"
        )
        if case.sample(offset) > case.sample(tau):
            raise SymsilError(_past_its_interval(case, component.name, offset, tau))
        derivation.conditions.append(Condition(offset, "at most", tau, complaint, of_calendar=True))
        text = f"The offset of {component.name} lies within its interval: {claim}."
        bounds.append((derivation.conditions[-1], text))
    implied = [one for one in orders if _holds_throughout(one.right - one.left, ranges)]
    derivation.conditions[:] = [one for one in derivation.conditions if one not in implied]
    of_calendar = [one for one in derivation.conditions if one.of_calendar or one.claim]
    # Of two that say the same, the bound of an offset is the plainer.
    candidates = dict.fromkeys([*(bound for bound, _ in bounds), *of_calendar])
    stated = without_implied(list(candidates), case.interface)
    for bound, text in bounds:
        if bound in stated:
            derivation.assume(text)
    claims = dict.fromkeys(_at_most(one.left, one.right) for one in orders if one in stated)
    if claims:
        origin = "the model's values"
        if not used.isdisjoint(case.interface.natural):
            origin = "the order of the components, where an offset has no value"
        derivation.assume(
            f"The closed form takes the order of the tests and repairs from {origin}: "
            f"{'; '.join(claims)}."
        )
    if claims := dict.fromkeys(one.claim for one in stated if one.claim):
        derivation.assume(
            f"The tests that reveal a common cause are those for this case: {'; '.join(claims)}."
        )


def _drop_required(case: Case, derivation: Derivation) -> None:
    """Drop the orders that the model requires anyway, such as that a test fits its interval."""
    durations = [one.inputs["test_duration"] for one in case.parts if "test_duration" in one.inputs]
    required = [one for one in case.interface.conditions if one.left.has(*durations)]

    def is_required(order: Condition) -> bool:
        slacks = (sp.expand(order.right - order.left - one.right + one.left) for one in required)
        return order.relation == "at most" and any(
            not any(term.could_extract_minus_sign() for term in sp.Add.make_args(slack))
            for slack in slacks
        )

    for order in list(filter(is_required, derivation.conditions)):
        derivation.conditions.remove(order)
        if (
            line := _REPAIRS_END.format(f"{order.left} is at most {order.right}")
        ) in derivation.assumptions:
            derivation.assumptions.remove(line)


def _past_its_interval(case: Case, name: str, offset: sp.Expr, tau: sp.Expr) -> str:
    """The error for an offset that is too late, with the hours of each time that has a value."""
    given = case.values.keys() | case.interface.constants.keys()
    late, interval = (
        f"{float(case.sample(time)):g} h" if time.free_symbols <= given else str(time)
        for time in (offset, tau)
    )
    return (
        f"the offset of {quote(name)} is past its interval: {name}.offset = {late} must be at most "
        f"{name}.tau = {interval}, so take whole intervals off the offset"
    )


def _with_symbolic_offsets(case: Case, derivation: Derivation) -> Iterable[ResolvedComponent]:
    """The components whose offset is no fixed share of their interval."""
    for component in case.parts:
        if {"offset", "tau"} <= component.inputs.keys():
            share = component.inputs["offset"] / component.inputs["tau"]
            if not in_full(share, derivation).is_Rational:
                yield component


def _holds_throughout(width: sp.Expr, ranges: dict[sp.Expr, sp.Expr]) -> bool:
    """Whether a width is at least 0 wherever each offset lies between 0 and its interval."""
    ends: dict[sp.Symbol, sp.Expr] = {}
    for offset, tau in ranges.items():
        own = (offset.free_symbols - tau.free_symbols) & width.free_symbols
        if len(own) == 1 and not (offset / min(own)).has(*own):
            ends[min(own)] = min(own) * tau / offset
    if len(ends) > _MAX_OFFSETS_IN_A_WIDTH or not ends:
        return False
    if any(width.diff(one).has(*ends) or end.has(*ends) for one, end in ends.items()):
        return False
    # The width is linear in the offsets, so it is least at a corner of their ranges.
    for corner in product(*((sp.S.Zero, end) for end in ends.values())):
        terms = sp.Add.make_args(sp.expand(width.xreplace(dict(zip(ends, corner, strict=True)))))
        if any(term.could_extract_minus_sign() for term in terms):
            return False
    return True


def _at_most(low: sp.Expr, high: sp.Expr) -> str:
    """An inequality in words, without the factor that its sides share."""
    shared = sp.gcd(low, high) if (low + high).is_polynomial() and high != 0 else sp.S.One
    return f"{sp.expand(low / shared)} is at most {sp.expand(high / shared)}"
