"""1oo1D and 1oo2D in numbers: what each failure of a channel does to the output.

The diagnostics act on a detected failure with the probability K. Each outcome of a failure is a
component of its own, and the group becomes plain votes over these.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from symsil.verification.oracle.plant import (
    ZERO,
    NumericComponent,
    NumericGroup,
    Plant,
    components_in,
)


def by_outcome(plant: Plant, spurious: bool) -> Plant:
    """The plant with each diagnostic voting in terms of its outcomes on one side."""
    made: dict[int, Plant] = {}

    def visit(item: Plant) -> Plant:
        if isinstance(item, NumericComponent):
            return item
        if id(item) not in made and item.diagnostic:
            votes = _ways_to_trip(item) if spurious else _ways_to_fail(item)
            count = len(votes)
            made[id(item)] = NumericGroup(count, count, tuple(votes), False, True, item.name)
        elif id(item) not in made:
            made[id(item)] = replace(item, members=tuple(map(visit, item.members)))
        return made[id(item)]

    return visit(plant)


def _acts(one: NumericComponent) -> Fraction:
    """K. Where it is not given, the diagnostics always act."""
    return Fraction(dict(one.extras).get("comparison_efficiency", 1))


def _ways_to_fail(group: NumericGroup) -> list[Plant]:
    """The votes of which any one defeats the group."""

    def in_both(one: NumericComponent) -> Fraction:
        share = group.set_shares[1] if "beta_d" in one.by_factors else one.beta_d
        return share * one.lambda_dd

    def until_restored(one: NumericComponent, rate: Fraction) -> NumericComponent:
        return NumericComponent(lambda_dd=rate, mttr=one.mttr)

    def out(one: NumericComponent) -> NumericComponent:
        return until_restored(one, _acts(one) * (one.lambda_dd + one.lambda_s))

    def stuck(one: NumericComponent) -> NumericComponent:
        return until_restored(one, one.lambda_dd - _acts(one) * one.lambda_dd)

    def older(one: NumericComponent) -> NumericComponent:
        return until_restored(one, in_both(one) if dict(one.extras)["form"] == "older" else ZERO)

    unseen = _vote(group, "unseen", 1, lambda one: replace(one, on_detected="trip"))
    ways: list[Plant] = [unseen]
    parts = components_in(group)
    if group.n == 2:
        ways = [replace(unseen, switched_out=_channel(group, "out", out))]
        if any(dict(one.extras)["form"] == "older" for one in parts):
            ways.append(_vote(replace(group, n=1), "older", 1, older))
    if any("comparison_efficiency" in dict(one.extras) for one in parts):
        ways.append(_vote(group, "stuck", group.n, stuck))
    return ways


def _ways_to_trip(group: NumericGroup) -> list[Plant]:
    """The votes of which any one trips the group."""

    def tripped(one: NumericComponent) -> NumericComponent:
        return replace(one, on_detected="trip", lambda_dd=_acts(one) * one.lambda_dd)

    def out(one: NumericComponent) -> NumericComponent:
        return replace(tripped(one), lambda_s=_acts(one) * one.lambda_s, lambda_su=ZERO)

    def at_output(one: NumericComponent) -> NumericComponent:
        return replace(tripped(one), lambda_s=one.lambda_s - out(one).lambda_s, lambda_dd=ZERO)

    if group.n == 1:
        return [_vote(group, "tripped", 1, tripped)]
    return [_vote(group, "out", 2, out), _vote(group, "at the output", 1, at_output)]


def _vote(
    group: NumericGroup, outcome: str, k: int, of: Callable[[NumericComponent], NumericComponent]
) -> NumericGroup:
    """k of the group's channels, each with just the failures that have one outcome."""
    members = (_channel(group, outcome, of),)
    return replace(group, name=f"{group.name}\n{outcome}", k=k, members=members, diagnostic=False)


def _channel(
    group: NumericGroup, outcome: str, of: Callable[[NumericComponent], NumericComponent]
) -> NumericGroup:
    """The series of a channel's components, each with just the failures that have one outcome."""
    parts = tuple(replace(of(one), name=f"{one.name}\n{outcome}") for one in components_in(group))
    name = f"{group.name}\nchannel {outcome}"
    return NumericGroup(len(parts), len(parts), parts, copies=False, series=True, name=name)
