"""Where a formula is checked: seeded values for its parameters that meet its conditions."""

import random
from fractions import Fraction

from symsil.checks.precise import Point
from symsil.checks.reference import Plant, plant_of
from symsil.formula import Formula
from symsil.model.parameters import PARAMETERS, RATE, SHARE

_YEAR = Fraction(8760)
_PRACTICAL_LOADS = (Fraction(1, 10**4), Fraction(1, 100), Fraction(1, 10))
PRACTICAL_RANGE = "from 0.0001 to 0.1"


def fixed_values(formula: Formula) -> dict[str, Fraction]:
    return {name.name: Fraction(value) for name, value in formula.interface.constants.items()}


def plant_at(formula: Formula, point: Point) -> Plant:
    """The plant that the formula describes at a point."""
    values = {**fixed_values(formula), **point}
    inputs = {
        name: Fraction(value.xreplace({s: values[s.name] for s in value.free_symbols}))
        for name, value in formula.inputs.items()
    }
    return plant_of(formula.target, formula.options, inputs)


def general_points(formula: Formula) -> list[Point]:
    """Rate times interval from 1e-12 to 50. Near 1 no term is small, so none can hide."""
    loads = (Fraction(1, 10**12), Fraction(1, 10**4), Fraction(3, 10), Fraction(2), Fraction(50))
    ratios = ((2, 2), (1, 3), (3, 4), (2, 3), (1, 1))
    points = []
    for seed, (load, ratio) in enumerate(zip(loads, ratios, strict=True)):
        # One draw for each name, so that formulas with other parameters share their points.
        draws = random.Random(seed)
        shares = {name: Fraction(draws.randint(100, 400), 1000) for name in PARAMETERS}
        point = _intervals(formula, ratio, load)
        span = {**fixed_values(formula), **point}.get("tau", _YEAR)
        for name in formula.parameters:
            kind = PARAMETERS[name].kind
            if kind is RATE:
                point[name] = load / span * (1 if name == "lambda_du" else 2 * shares[name])
            elif name not in point:
                point[name] = shares[name] * (1 if kind is SHARE else span)
        points.append(_with_coverages(formula, point, 1 - shares["ptc"], 2 * shares["dc"]))
    return _distinct(points)


def edge_points(formula: Formula) -> list[Point]:
    """Zero rates, no repair time, and shares of 0 and 1, where the formula leaves them free."""
    general = general_points(formula)
    base = general[len(general) // 2]
    betas = ("beta", "beta_d", "beta_s")
    rates = [name for name, parameter in PARAMETERS.items() if parameter.kind is RATE]
    changes = [
        dict.fromkeys(("lambda_du", "lambda_su"), 0),
        dict.fromkeys(("lambda_dd", "dc"), 0),
        dict.fromkeys(("mttr", "mrt"), 0),
        dict.fromkeys(betas, 0),
        dict.fromkeys(betas, 1),
        {"ptc": 1, "pst_coverage": 0},
        dict.fromkeys(rates, 0),
    ]
    points: list[Point] = [
        {name: Fraction(change.get(name, value)) for name, value in base.items()}
        for change in changes
    ]
    return [point for point in _distinct(points) if point != base]


def practical_points(formula: Formula) -> list[Point]:
    """Values as plants have them, with and without diagnostics and common cause."""
    points = []
    for load in _PRACTICAL_LOADS:
        for detected, beta in (0, Fraction(0)), (9, Fraction(1, 50)), (9, Fraction(1, 10)):
            point = _intervals(formula, (2, 3), load)
            rate = load / {**fixed_values(formula), **point}.get("tau", _YEAR)
            usual = {
                **dict.fromkeys(("lambda_du", "lambda_s", "lambda_sd", "lambda_su"), rate),
                **dict.fromkeys(("mttr", "mrt"), Fraction(8)),
                **dict.fromkeys(("beta", "beta_s", "ptc", "pst_coverage"), beta),
                "lambda_dd": detected * rate,
                "lambda_d": (detected + 1) * rate,
                "dc": Fraction(detected, detected + 1),
                "beta_d": beta / 2,
            }
            point |= {name: usual[name] for name in formula.parameters if name in usual}
            points.append(_with_coverages(formula, point, Fraction(9, 10), Fraction(2, 3)))
    return _distinct(points)


def _intervals(formula: Formula, ratios: tuple[int, int], load: Fraction) -> dict[str, Fraction]:
    """The free intervals, as whole multiples of each other and of the fixed ones."""
    fixed = fixed_values(formula)
    strokes, proofs = ratios
    rate = next((fixed[name] for name in fixed if PARAMETERS[name].kind is RATE and fixed[name]), 0)
    if "tau" in fixed:
        tau = fixed["tau"]
    elif "pst_interval" in fixed and "mission_time" in fixed:
        total = fixed["mission_time"] / fixed["pst_interval"]
        tau = fixed["pst_interval"] * (strokes if total % strokes == 0 else 1)
    elif "pst_interval" in fixed:
        tau = fixed["pst_interval"] * strokes
    elif "mission_time" in fixed:
        tau = fixed["mission_time"] / proofs
    else:
        tau = min(load / rate, Fraction(10**10)) if rate else _YEAR
    free = {"tau": tau, "pst_interval": tau / strokes, "mission_time": tau * proofs}
    return {name: value for name, value in free.items() if name in formula.parameters}


def _with_coverages(formula: Formula, point: Point, ptc: Fraction, part: Fraction) -> Point:
    """Set the free coverages so that the partial-stroke test's is a part of the proof test's."""
    fixed, point = fixed_values(formula), dict(point)
    if "ptc" in point:
        point["ptc"] = max(ptc, fixed.get("pst_coverage", ptc))
    if "pst_coverage" in point:
        point["pst_coverage"] = part * {**fixed, **point}.get("ptc", 1)
    return point


def _distinct(points: list[Point]) -> list[Point]:
    return [point for place, point in enumerate(points) if point not in points[:place]]
