"""The cases in which a formula's value is known without the formula."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from symsil.quantities.measures import BASIC, MEASURES
from symsil.quantities.parameters import BETAS, DEFAULT_OPTIONS, EXTRAS, OPTIONS
from symsil.records.formula import Formula, has_integral
from symsil.records.resolved import ResolvedComponent, nodes_of
from symsil.verification.oracle import time_means
from symsil.verification.oracle.definitions import definition
from symsil.verification.oracle.plant import (
    ZERO,
    NumericComponent,
    NumericGroup,
    Plant,
    Real,
    everything_in,
    mp,
    units_in,
)
from symsil.verification.points import Point, plant_at, variant

_RATES = ("lambda_du", "lambda_dd", "lambda_s", "lambda_su")
_PLAIN_ONLY = ("iec61508", "rausand", "t6a", "jigar")
"""These give the leading term for undetected failures alone, with perfect tests."""
_CONVERGING = ("exact", "simplified", "markov", *_PLAIN_ONLY)


def has_extras(formula: Formula) -> bool:
    """Whether the formula rests on something that the exact model lacks."""
    parts = [node for node in nodes_of(formula.model) if isinstance(node, ResolvedComponent)]
    chosen = any(
        p.options[n] != DEFAULT_OPTIONS[n]
        for p in parts
        for n in EXTRAS
        if n in OPTIONS and n != "crews"
    )
    return (
        chosen or "weibull" in formula.method or any(n in p.inputs for p in parts for n in EXTRAS)
    )


def limiting_cases(formula: Formula) -> Iterator[tuple[str, Point, Real]]:
    """(What holds, a point at which it does, the value there.)"""
    measure = formula.measure
    point = variant(formula, {}, scale=ZERO)
    units = units_in(plant_at(formula, point))
    # Tests and replacements can cost down time with no failure at all.
    idle = formula.method != "t6a" and measure != "csu"
    if (
        idle
        and measure != "mdt"
        and not any(getattr(unit, name) for unit in units for name in _RATES)
    ):
        yield "no failures", point, mp.inf if measure == "mttfs" else mp.zero

    point = variant(formula, dict.fromkeys(BETAS, Fraction(1)))
    single = _as_one_channel(plant_at(formula, point), formula)
    if single and not mp.isnan(wanted := definition(formula.method, single, measure)):
        yield "only common causes (one channel)", point, wanted

    if rare := rare_failures(formula):
        yield "rare failures (the leading term)", *rare

    if formula.method == "exact" and measure == "pfd":
        point = variant(formula, {}, scale=Fraction(10**60))
        if all(
            unit.lambda_du * unit.tau > 10**30 for unit in units_in(plant_at(formula, point))
        ) and not has_integral(formula):
            yield "constant failures", point, mp.one


def _as_one_channel(plant: Plant, formula: Formula) -> NumericComponent | None:
    """The single channel that a voting of nothing but common causes amounts to, if any."""
    if not formula.is_voting or not isinstance(plant, NumericGroup) or plant.n == 1:
        return None
    if formula.method not in ("exact", "simplified", "iec61508", "fta") or has_extras(formula):
        return None
    [unit] = units_in(plant)
    shares = (
        (unit.beta, unit.lambda_du),
        (unit.beta_d, unit.lambda_dd),
        (unit.beta_s, unit.lambda_s + unit.lambda_su),
    )
    lone = plant.k == (1 if MEASURES[formula.measure].spurious else plant.n)
    if any(beta != 1 and rate for beta, rate in shares) or (lone and formula.method != "exact"):
        return None
    rounds = plant.n if unit.testing == "staggered" and formula.method != "fta" else 1
    return replace(unit, tau=unit.tau / rounds, pst_interval=unit.pst_interval / rounds)


def rare_failures(formula: Formula) -> tuple[Point, Real] | None:
    """A point where the method must give the leading term, and that term."""
    if formula.method not in _CONVERGING or formula.measure not in BASIC or has_extras(formula):
        return None
    changes = dict.fromkeys(BETAS, ZERO)
    if formula.method == "markov":
        # The chain's repair times are exponential, which shows unless they are short.
        changes |= {"mrt": Fraction(1, 10**12), "mttr": Fraction(1, 10**12)}
    if formula.method in _PLAIN_ONLY:
        changes |= dict.fromkeys(("lambda_dd", "dc", "mrt", "mttr"), ZERO) | {"ptc": Fraction(1)}
    point = variant(
        formula, changes, scale=Fraction(1, 10**16 if formula.method == "markov" else 10**30)
    )
    plant = plant_at(formula, point)
    units = units_in(plant)
    if any(getattr(one, name) for one in everything_in(plant) for name in BETAS):
        return None
    if any(getattr(unit, name) > 1e-15 for unit in units for name in _RATES):
        return None
    if any(unit.crews != "unlimited" for unit in units):
        return None
    # The standard's down times are those of channels on one calendar with one kind of test.
    plain = len({u.tau for u in units}) == 1 and not any(
        u.mission_time % (u.tau or 1) or u.lambda_dd or u.mrt or u.ptc != 1 for u in units
    )
    # T6A takes a channel out for its replacement, which the exact model does not.
    plain &= formula.method != "t6a" or not any(u.mission_time for u in units)
    if formula.method in _PLAIN_ONLY and not plain:
        return None
    # An approximation must approach the exact value, and the exact formula the cut sets.
    other = time_means.simplified if formula.method == "exact" else time_means.exact
    wanted = other(plant, formula.measure)
    return None if mp.isnan(wanted) else (point, wanted)
