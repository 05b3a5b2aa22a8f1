"""1oo1D and 1oo2D, rewritten as the plain votes that they amount to on one side of the model.

Diagnostics act on a detected failure: in 1oo1D they trip the channel, and in 1oo2D they switch it
out. That succeeds with the probability K. Where it does not, the failure reaches the output until
it is restored. So each component's failures fall into parts, which become components of their own:

    1oo1D fails   by λ_DU, or by (1 - K)·λ_DD
          trips   by λ_S, λ_SU or K·λ_DD
    1oo2D fails   by λ_DU in one channel while the other has λ_DU too, or is switched out;
                  or by (1 - K)·λ_DD in either
          trips   when both are switched out, by K·(λ_DD + λ_S) each;
                  or by λ_SU or (1 - K)·λ_S in either
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import cache

import sympy as sp

from symsil.quantities.cause_factors import subset_shares
from symsil.quantities.parameters import input_of
from symsil.records.resolved import ResolvedComponent, ResolvedGroup

_Item = ResolvedComponent | ResolvedGroup
_Part = Callable[[ResolvedComponent], ResolvedComponent | None]
"""Gives one part of a component's failures; None if it has none of that kind."""


def switch_over_fault(vote: str, given: Collection[str], chosen: Mapping[str, str]) -> str | None:
    """What in a component's settings leaves open, or contradicts, what its 1oo1D or 1oo2D does."""
    is_older = chosen.get("form") == "older"
    if vote == "1oo1D" and is_older:
        return "form=older is for 1oo2D, not 1oo1D: leave it out"
    if vote == "1oo2D" and is_older == ("comparison_efficiency" in given):
        return "1oo2D needs either comparison_efficiency, such as 98%, or form=older: give one"
    if vote == "1oo2D" and chosen.get("on_detected") == "trip":
        return (
            "1oo2D switches a channel out, where on_detected=trip would trip: "
            "use 1oo2, or on_detected=repair"
        )
    return None


def with_plain_votes(model: _Item, spurious: bool) -> _Item:
    """The model with each diagnostic voting rewritten, for its safe or its dangerous side."""

    @cache
    def rewritten(item: _Item) -> _Item:
        if isinstance(item, ResolvedComponent):
            return item
        if item.diagnostic:
            return _safe_side(item) if spurious else _dangerous_side(item)
        members = tuple(map(rewritten, item.members))
        return item if members == item.members else replace(item, members=members)

    return rewritten(model)


def _dangerous_side(group: ResolvedGroup) -> ResolvedGroup:
    """The vote over the undetected failures, in series with the detected ones that defeat it."""

    def switched_out(one: ResolvedComponent) -> ResolvedComponent | None:
        # The whole rates count. A common cause would switch both channels out and so trip, but a
        # channel that has failed unseen may not respond to it.
        detected = input_of(one.inputs, "lambda_dd") + input_of(one.inputs, "lambda_s")
        return _detected(one, "switched out", "out", _success(one) * detected)

    def not_acted_on(one: ResolvedComponent) -> ResolvedComponent | None:
        rate = (1 - _success(one)) * input_of(one.inputs, "lambda_dd")
        return _detected(one, "not switched", "stuck", rate)

    def common_cause(one: ResolvedComponent) -> ResolvedComponent | None:
        if one.options["form"] != "older":
            return None
        share = input_of(one.inputs, "beta_d")
        if group.factors and "beta_d" not in one.inputs:
            share = subset_shares(group.factors.kind, group.factors.values)[2]
        rate = share * input_of(one.inputs, "lambda_dd")
        return _detected(one, "detected in both", "both", rate)

    [channel] = group.members
    # Once a failure is found, the other parts take over. So for this one, it is as if it tripped.
    undetected = _mapped(channel, lambda one: _with_rates(one, {}))
    assert undetected is not None
    out = _mapped(channel, switched_out) if group.n == 2 else None
    vote = replace(group, members=(undetected,), diagnostic=False, switched_out=out)
    vote = replace(vote, key=_marked(group, "vote"))
    # As in the standard, these two get no credit for the group's own common causes.
    plain = replace(group, factors=None)
    either = _copies(plain, _mapped(channel, not_acted_on), group.n, "stuck")
    both = _copies(replace(plain, n=1), _mapped(channel, common_cause), 1, "both")
    return _in_series(group, vote, either, both)


def _safe_side(group: ResolvedGroup) -> ResolvedGroup:
    """The vote over the failures that diagnostics act on, in series with those that trip alone."""

    def acted_on(one: ResolvedComponent) -> ResolvedComponent:
        rates = {"lambda_dd": _success(one) * input_of(one.inputs, "lambda_dd")}
        if group.n == 1:
            return _with_rates(one, rates)
        rates["lambda_s"] = _success(one) * input_of(one.inputs, "lambda_s")
        return _renamed(_with_rates(one, {**rates, "lambda_su": sp.S.Zero}), "switched out", "out")

    def tripping(one: ResolvedComponent) -> ResolvedComponent | None:
        rate = (1 - _success(one)) * input_of(one.inputs, "lambda_s")
        if group.n == 1 or (rate == 0 and input_of(one.inputs, "lambda_su") == 0):
            return None
        return _with_rates(one, {"lambda_s": rate, "lambda_dd": sp.S.Zero})

    [channel] = group.members
    both = _copies(group, _mapped(channel, acted_on), group.n, "vote")
    assert both is not None
    return _in_series(group, both, _copies(group, _mapped(channel, tripping), 1, "direct"))


def _success(component: ResolvedComponent) -> sp.Expr:
    """K: the probability that the diagnostics act on a failure that they have detected."""
    return component.inputs.get("comparison_efficiency", sp.S.One)


def _with_rates(component: ResolvedComponent, rates: Mapping[str, sp.Expr]) -> ResolvedComponent:
    """The component with other rates, whose detected failures lie on the safe side."""
    options = {**component.options, "on_detected": "trip"}
    return replace(component, inputs={**component.inputs, **rates}, options=options)


def _detected(
    component: ResolvedComponent, what: str, mark: str, rate: sp.Expr
) -> ResolvedComponent | None:
    """A part that has only this rate, and is down for `mttr`; None if the rate is 0."""
    if rate == 0:
        return None
    inputs = {"lambda_dd": rate, "mttr": input_of(component.inputs, "mttr")}
    options = {**component.options, "on_detected": "repair"}
    return _renamed(replace(component, inputs=inputs, options=options), what, mark)


def _renamed(component: ResolvedComponent, what: str, mark: str) -> ResolvedComponent:
    """Name a part of a component: in words for lists, and by a mark for formulas."""
    return replace(component, name=f"{component.name} ({what})", key=_marked(component, mark))


def _marked(item: _Item, mark: str) -> str:
    """The key of a part of an item. A voting's own items have no key."""
    return f"{item.key}_{mark}" if item.key else mark


def _mapped(channel: _Item, part: _Part) -> _Item | None:
    """A channel of one part of each of its components; None if none of them has that part."""

    @cache
    def visit(item: _Item) -> _Item | None:
        if isinstance(item, ResolvedComponent):
            return part(item)
        members = tuple(filter(None, map(visit, item.members)))
        return replace(item, members=members, k=len(members), n=len(members)) if members else None

    return visit(channel)


def _copies(group: ResolvedGroup, channel: _Item | None, k: int, mark: str) -> ResolvedGroup | None:
    """A plain vote over the group's number of copies of a channel, with its common causes."""
    if channel is None:
        return None
    return replace(group, key=_marked(group, mark), k=k, members=(channel,), diagnostic=False)


def _in_series(group: ResolvedGroup, first: ResolvedGroup, *others: _Item | None) -> ResolvedGroup:
    """The series of the parts that there are, under the group's name."""
    members = (first, *filter(None, others))
    if len(members) == 1:
        return replace(first, key=group.key)
    count, options = len(members), dict.fromkeys(group.options, "synchronous")
    return ResolvedGroup(group.name, group.key, count, count, members, False, True, {}, options)
