"""The limiting cases, in which a formula's value is known without the formula.

Each method's `Reference` says which of them apply to it.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from symsil.quantities.measures import BASIC, MEASURES
from symsil.records.formula import Formula, has_integral
from symsil.verification.model_at_point import Point, plant_at
from symsil.verification.oracle.plant import (
    ZERO,
    NumericComponent,
    NumericGroup,
    Plant,
    Real,
    components_in,
    everything_in,
    mp,
)
from symsil.verification.oracle.reading.settings import Settings
from symsil.verification.oracle.reading.statements import BETAS, METHOD_CHOICES, METHOD_NUMBERS
from symsil.verification.oracle.references import reference_of, reference_value
from symsil.verification.points import allowed, variant

_RATES = ("lambda_du", "lambda_dd", "lambda_s", "lambda_su", "pfh")


class LimitingCase(NamedTuple):
    """A point at which a formula's value is known."""

    description: str
    point: Point
    value: Real


def has_extras(formula: Formula) -> bool:
    """Whether the formula rests on something that the exact model lacks."""
    if not reference_of(formula.method).has_constant_rates:
        return True
    settings = Settings(formula.origin, dict.fromkeys(formula.parameters, ZERO))
    known = {"test_outage"}
    # The exact model has these two as well, but the standard's 1oo2D is another model.
    if formula.method != "iec61508":
        known |= {"comparison_efficiency", "form"}
    choices = {name: usual for name, usual in METHOD_CHOICES.items() if name not in known}
    return any(
        any(settings.source(item, name) for name in METHOD_NUMBERS if name not in known)
        or any(settings.word(item, name, usual) != usual for name, usual in choices.items())
        for item in settings.stated.layout.components
    )


def limiting_cases(formula: Formula) -> Iterator[LimitingCase]:
    """The limiting cases that apply to a formula."""
    for find in _no_failures, _only_common_causes, rare_failures, _constant_failures:
        if case := find(formula):
            yield case


def _highest_rate(plant: Plant) -> Fraction:
    return Fraction(max(getattr(one, name) for one in components_in(plant) for name in _RATES))


def _is_down_without_failures(plant: Plant) -> bool:
    """Whether something but a failure rate takes a component out."""
    return any(one.pfd or one.test_error or one.test_duration for one in components_in(plant))


def _no_failures(formula: Formula) -> LimitingCase | None:
    """With every rate at 0, the function is never down."""
    point = variant(formula, {}, scale=ZERO)
    # In csu, tests cost down time with no failure at all; and mdt is then not defined.
    if formula.measure in ("csu", "mdt") or not reference_of(formula.method).zero_without_failures:
        return None
    plant = plant_at(formula, point)
    if _highest_rate(plant) > 0 or _is_down_without_failures(plant):
        return None
    is_a_time = formula.measure in ("mttf", "mttfs")
    return LimitingCase("no failures", point, mp.inf if is_a_time else mp.zero)


def _only_common_causes(formula: Formula) -> LimitingCase | None:
    """With every beta at 1, a voting fails as one channel does."""
    if not formula.is_voting or not reference_of(formula.method).reduces_to_one_channel:
        return None
    point = variant(formula, dict.fromkeys(BETAS, Fraction(1)))
    channel = _as_one_channel(plant_at(formula, point), formula)
    if channel is None:
        return None
    value = reference_value(formula.method, channel, formula.measure)
    if mp.isnan(value):
        return None
    return LimitingCase("only common causes (one channel)", point, value)


def _as_one_channel(plant: Plant, formula: Formula) -> NumericComponent | None:
    """The single channel that a voting of nothing but common causes amounts to, if any."""
    if not isinstance(plant, NumericGroup) or plant.n == 1 or has_extras(formula):
        return None
    if plant.set_shares or plant.diagnostic:
        return None
    [channel] = components_in(plant)
    shares = (
        (channel.beta, channel.lambda_du + channel.pfd + channel.pfh + channel.test_error),
        (channel.beta_d, channel.lambda_dd),
        (channel.beta_s, channel.lambda_s + channel.lambda_su),
    )
    if (
        channel.test_times
        or channel.test_duration
        or any(beta != 1 and rate for beta, rate in shares)
    ):
        return None
    # Without redundancy, only the exact method gives credit for beta.
    one_is_enough = plant.k == (1 if MEASURES[formula.measure].spurious else plant.n)
    if one_is_enough and formula.method != "exact":
        return None
    if channel.testing == "staggered" and reference_of(formula.method).credits_staggering:
        tau, pst_interval = channel.tau / plant.n, channel.pst_interval / plant.n
        return replace(channel, tau=tau, pst_interval=pst_interval)
    return channel


def rare_failures(formula: Formula) -> LimitingCase | None:
    """With tiny rates and no common causes, a method that converges gives the leading term."""
    convergence = reference_of(formula.method).convergence
    if convergence is None or formula.measure not in BASIC or has_extras(formula):
        return None
    changes = {
        **dict.fromkeys((*BETAS, "pfd", "test_error", "test_duration"), ZERO),
        **convergence.changes,
    }
    point = variant(formula, changes, convergence.scale)
    # A closed form may rest on a test being longer than a repair, and then has no such limit.
    if not allowed(formula, [point]):
        return None
    plant = plant_at(formula, point)
    # The changes miss a value that the formula does not hold by name.
    if any(getattr(item, name) for item in everything_in(plant) for name in BETAS):
        return None
    if any(item.by_factors for item in everything_in(plant)):
        return None
    if _is_down_without_failures(plant):
        return None
    if _highest_rate(plant) > 1e-15 or not convergence.holds_for(plant):
        return None
    if any(component.crews != "unlimited" for component in components_in(plant)):
        return None
    value = convergence.limit(plant, formula.measure)
    if mp.isnan(value):
        return None
    return LimitingCase("rare failures (the leading term)", point, value)


def _constant_failures(formula: Formula) -> LimitingCase | None:
    """With huge rates, the exact PFD is 1."""
    if formula.method != "exact" or formula.measure != "pfd" or has_integral(formula):
        return None
    point = variant(formula, {}, scale=Fraction(10**60))
    if all(one.lambda_du * one.tau > 10**30 for one in components_in(plant_at(formula, point))):
        return LimitingCase("constant failures", point, mp.one)
    return None
