"""A voted group's rates, betas and times, as the published formulas ask for them."""

from collections.abc import Mapping

import sympy as sp

from symsil.fault_tree.listed_causes import geometric_mean
from symsil.fault_tree.voted_groups import VotedGroup
from symsil.quantities.parameters import BETA_OF, default_value, input_of
from symsil.records.resolved import ResolvedComponent

Channel = tuple[ResolvedComponent, ...]
"""Components in series."""

_RATE_INPUTS = (*BETA_OF, "lambda_d", "lambda_sd", "dc")
"""The inputs in which the components of one channel may differ, and still be merged."""
_ALWAYS_PRESENT = ("tau", "mrt", "mttr", "beta", "beta_d", "beta_s", "ptc")
_BETAS = ("beta", "beta_d", "beta_s", "beta_r")


def value(component: ResolvedComponent, name: str) -> sp.Expr:
    """One of a component's inputs, or its default."""
    return input_of(component.inputs, name)


def total(channel: Channel, *names: str) -> sp.Expr:
    """The sum of these inputs over a channel's components."""
    return sp.Add(*(value(component, name) for component in channel for name in names))


def option(group: VotedGroup, name: str) -> str:
    """The group's choice of this name, which is that of its first component."""
    return group.components[0].options[name]


def trips_on_detection(group: VotedGroup) -> bool:
    """Whether a detected dangerous failure trips its channel, and so counts as a safe one."""
    return option(group, "on_detected") == "trip"


def listed_betas(group: VotedGroup) -> Mapping[str, sp.Expr] | None:
    """The betas of a vote over listed members. None for copies, whose components carry theirs."""
    return group.vote.inputs if group.vote and not group.vote.copies else None


def own_beta(group: VotedGroup, component: ResolvedComponent, name: str) -> sp.Expr:
    """The share that a common cause takes out of this component's rate."""
    are_copies = listed_betas(group) is None and group.n > 1
    return value(component, name) if are_copies else sp.S.Zero


def common_cause(group: VotedGroup, beta: str, *rates: str, times: str | None = None) -> sp.Expr:
    """The common-cause rate, multiplied by an interval or a repair time if `times` names one.

    Unlike channels give the geometric mean of their rates and the arithmetic mean of their
    times (Glæsner 2017, 4-10).
    """
    betas, channels = listed_betas(group), group.channel_components
    if betas is None:
        terms = []
        for component in channels[0]:
            span = value(component, times) if times else 1
            terms.append(own_beta(group, component, beta) * total((component,), *rates) * span)
        return sp.Add(*terms)
    rate = betas.get(beta, 0) * geometric_mean([total(channel, *rates) for channel in channels])
    if times is None:
        return rate
    spans = [value(one, times) for one in group.components if times in one.inputs]
    return rate * sp.Add(*spans) / max(1, len(spans))


def merged_inputs(group: VotedGroup) -> dict[str, sp.Expr] | None:
    """A channel as one component, if all are copies whose components differ in rates alone."""
    if listed_betas(group) is not None:
        return None
    channel = group.channel_components[0]
    found = {name: total(channel, name) for name in BETA_OF}
    for component in channel:
        for name, given in component.inputs.items():
            if name not in _RATE_INPUTS and found.setdefault(name, given) != given:
                return None
    if group.n == 1:
        found |= dict.fromkeys(_BETAS, sp.S.Zero)
    return {name: default_value(name) for name in _ALWAYS_PRESENT} | found


def channel_inputs(group: VotedGroup) -> dict[str, sp.Expr]:
    """The inputs of one channel, for a method that has refused unlike channels."""
    merged = merged_inputs(group)
    assert merged is not None
    return merged
