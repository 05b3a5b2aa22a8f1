"""The cases in which a formula's value is known without the formula."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from symsil.checks import reference
from symsil.checks.plant import ZERO, Assembly, Plant, Real, Unit, everything_in, mp, units_in
from symsil.checks.points import Point, plant_at, variant
from symsil.checks.published import DEFINITIONS
from symsil.formula import Formula, has_integral
from symsil.model.measures import MEASURES, WITH_DEMANDS
from symsil.model.parameters import BETAS

_RATES = ("lambda_du", "lambda_dd", "lambda_s", "lambda_su")


def limiting_cases(formula: Formula) -> Iterator[tuple[str, Point, Real]]:
    """(What holds, a point at which it does, the value there.)"""
    measure = formula.measure
    point = variant(formula, {}, scale=ZERO)
    units = units_in(plant_at(formula, point))
    if measure != "mdt" and not any(getattr(unit, name) for unit in units for name in _RATES):
        yield "no failures", point, mp.inf if measure == "mttfs" else mp.zero

    point = variant(formula, dict.fromkeys(BETAS, Fraction(1)))
    single = _as_one_channel(plant_at(formula, point), formula)
    if single and not mp.isnan(wanted := DEFINITIONS[formula.method](single, measure)):
        yield "only common causes (one channel)", point, wanted

    if rare := rare_failures(formula):
        yield "rare failures (the leading term)", *rare

    if formula.method == "exact" and measure == "pfd":
        point = variant(formula, {}, scale=Fraction(10**60))
        if all(
            unit.lambda_du * unit.tau > 10**30 for unit in units_in(plant_at(formula, point))
        ) and not has_integral(formula):
            yield "constant failures", point, mp.one


def _as_one_channel(plant: Plant, formula: Formula) -> Unit | None:
    """The single channel that a voting of nothing but common causes amounts to, if any."""
    if not formula.is_voting or not isinstance(plant, Assembly) or plant.n == 1:
        return None
    if formula.method.startswith("markov"):  # Its channels are repaired one by one.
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
    if formula.method in ("fta", "markov-steady") or formula.measure in WITH_DEMANDS:
        return None
    changes = dict.fromkeys(BETAS, ZERO)
    if formula.method == "markov":
        # The chain's repair times are exponential, which shows unless they are short.
        changes |= {"mrt": Fraction(1, 10**12), "mttr": Fraction(1, 10**12)}
    if formula.method == "iec61508":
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
    if formula.method == "iec61508" and not plain:
        return None
    # An approximation must approach the exact value, and the exact formula the cut sets.
    other = reference.simplified if formula.method == "exact" else reference.exact
    wanted = other(plant, formula.measure)
    return None if mp.isnan(wanted) else (point, wanted)
