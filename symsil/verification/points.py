"""Where a formula is checked: seeded values for its parameters that meet its conditions."""

import random
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

import sympy as sp

from symsil.quantities.entries import exact_number
from symsil.quantities.kinds import DURATION, INTERVAL, RATE, SHARE
from symsil.quantities.parameters import BETAS, EXTRAS
from symsil.records.formula import Formula
from symsil.records.interface import Parameter
from symsil.records.resolved import ResolvedChain, ResolvedComponent, ResolvedGroup
from symsil.verification.oracle.plant import NumericComponent, NumericGroup, Plant

Point = Mapping[str, Fraction]

_HOLDS: Mapping[str, Callable[[Fraction, Fraction], bool]] = {
    "at most": lambda left, right: left <= right,
    "below": lambda left, right: left < right,
    "multiple of": lambda left, right: left % right == 0,
}
_YEAR = Fraction(8760)
_PRACTICAL_LOADS = (Fraction(1, 10**4), Fraction(1, 100), Fraction(1, 10))
PRACTICAL_RANGE = "from 0.0001 to 0.1"


def fixed_values(formula: Formula) -> dict[str, Fraction]:
    return {name.name: Fraction(value) for name, value in formula.interface.constants.items()}


def evaluator(formula: Formula, point: Point) -> Callable[[sp.Expr], Fraction]:
    """Gives any quantity of the model at a point. A name in the point overrides its definition."""
    values = {**fixed_values(formula), **point}

    def value(expr: sp.Expr) -> Fraction:
        if expr.is_Symbol:
            if expr.name not in values:
                values[expr.name] = value(formula.interface.derived[expr])
            return values[expr.name]
        return exact_number(expr.xreplace({s: sp.Rational(value(s)) for s in expr.free_symbols}))

    return value


def plant_at(formula: Formula, point: Point) -> Plant:
    """The plant that the formula describes at a point."""
    value, made = evaluator(formula, point), {}

    def convert(node: ResolvedComponent | ResolvedGroup) -> Plant:
        if node not in made:
            given: dict[str, Any] = {name: value(expr) for name, expr in node.inputs.items()}
            given |= node.options
            kind = NumericComponent if isinstance(node, ResolvedComponent) else NumericGroup
            extras = tuple((n, v) for n, v in given.items() if n in (*EXTRAS, "pfs_period"))
            given = {name: given[name] for name in given.keys() & kind.__annotations__}
            given |= {"extras": extras} if kind is NumericComponent else {}
            if isinstance(node, ResolvedGroup):
                members = tuple(map(convert, node.members))
                given |= {"k": node.k, "n": node.n, "copies": node.copies, "series": node.series}
                given["members"] = members
            made[node] = kind(name=node.name, **given)
        return made[node]

    assert not isinstance(formula.model, ResolvedChain)
    return convert(formula.model)


def _free(formula: Formula) -> list[Parameter]:
    return [formula.interface.catalog[name] for name in formula.parameters]


def defaults(formula: Formula) -> dict[str, Fraction]:
    arguments = formula.interface.arguments
    return {
        a.name: Fraction(a.default)
        for a in arguments
        if a.default is not None and a.default.is_Number
    }


def allowed(formula: Formula, points: Iterable[Point]) -> list[Point]:
    kept: list[Point] = []
    for point in points:
        value = evaluator(formula, point)
        sides = [(value(c.left), c.relation, value(c.right)) for c in formula.interface.conditions]
        legal = all(_HOLDS[relation](left, right) for left, relation, right in sides)
        if legal and point not in kept:
            kept.append(point)
    return kept


def general_points(formula: Formula) -> list[Point]:
    """Rate times interval from 1e-12 to 50. Near 1 no term is small, so none can hide."""
    loads = (Fraction(1, 10**12), Fraction(1, 10**4), Fraction(3, 10), Fraction(2), Fraction(50))
    ratios = ((2, 2), (1, 3), (3, 4), (2, 3), (1, 1))
    usual, points = defaults(formula), []
    for seed, (load, ratio) in enumerate(zip(loads, ratios, strict=True)):
        point = _intervals(formula, ratio, load)
        span = _span(formula, point)
        for parameter in _free(formula):
            # One draw for each name, so that formulas with other parameters share their points.
            name, kind = parameter.name, parameter.kind
            share = Fraction(random.Random(f"{seed} {name}").randint(100, 400), 1000)
            if kind == RATE:
                point[name] = load / span * (1 if name == "lambda_du" else 2 * share)
            elif kind == SHARE:
                point[name] = 1 - share if parameter.role == "ptc" else share
            elif parameter.role in ("shape", "interval_number"):
                point[name] = 8 * share if parameter.role == "shape" else Fraction(1 + seed % 3)
            elif name not in point:
                point[name] = share * span if kind == DURATION else usual.get(name, share)
        points += _first_allowed(formula, point)
    if not formula.is_voting and usual.keys() == formula.parameters.keys():
        points.append(usual)
    return allowed(formula, points)


def _first_allowed(formula: Formula, point: Point) -> list[Point]:
    """The point, or one with the model's own times and shares that the conditions allow."""
    usual, fixed, point = defaults(formula), fixed_values(formula), dict(point)
    if formula.is_voting:
        if "ptc" in point:
            point["ptc"] = max(point["ptc"], fixed.get("pst_coverage", point["ptc"]))
        if "pst_coverage" in point:
            point["pst_coverage"] *= 2 * {**fixed, **point}.get("ptc", 1)
        return [point]
    times = {p.name: usual.get(p.name, Fraction(8)) for p in _free(formula) if p.kind == DURATION}
    shares = {p.name: usual[p.name] for p in _free(formula) if p.kind == SHARE and p.name in usual}
    # Unlike repair times multiply the pieces, so the model's own are tried first.
    return allowed(formula, [point | times, point | times | shares, point])[:1]


def edge_points(formula: Formula) -> list[Point]:
    """Zero rates, no repair time, and shares of 0 and 1, where the formula leaves them free."""
    base = middle_point(formula)
    changes = [
        dict.fromkeys(("lambda_du", "lambda_su"), 0),
        dict.fromkeys(("lambda_dd", "dc"), 0),
        dict.fromkeys(() if formula.method.startswith("markov") else ("mttr", "mrt"), 0),
        dict.fromkeys(BETAS, 0),
        dict.fromkeys(BETAS, 1),
        {"ptc": 1, "pst_coverage": 0},
        {parameter.role: 0 for parameter in _free(formula) if parameter.kind == RATE},
    ]
    points = [
        {p.name: Fraction(one.get(p.role, base[p.name])) for p in _free(formula)} for one in changes
    ]
    return [point for point in allowed(formula, points) if point != base]


def middle_point(formula: Formula) -> Point:
    general = general_points(formula)
    if not general:
        raise ArithmeticError("no point meets the formula's conditions: give its symbols values")
    return general[(len(general) - 1) // 2]


def practical_points(formula: Formula) -> list[Point]:
    """A model's own values; or values as plants have them, with and without diagnostics."""
    own = defaults(formula)
    if not formula.is_voting and own.keys() == formula.parameters.keys():
        return [own]
    points: list[Point] = []
    for load in _PRACTICAL_LOADS:
        for detected, beta in (0, Fraction(0)), (9, Fraction(1, 50)), (9, Fraction(1, 10)):
            point = {**middle_point(formula), **_intervals(formula, (2, 3), load)}
            rate = load / _span(formula, point)
            usual = {
                **dict.fromkeys(("lambda_du", "lambda_s", "lambda_sd", "lambda_su"), rate),
                **dict.fromkeys(("mttr", "mrt"), Fraction(8)),
                **dict.fromkeys(("beta", "beta_s"), beta),
                "lambda_dd": detected * rate,
                "lambda_d": (detected + 1) * rate,
                "dc": Fraction(detected, detected + 1),
                "beta_d": beta / 2,
                "demand_rate": 1 / _YEAR,
                "ptc": Fraction(9, 10),
                "pst_coverage": Fraction(1, 3),
            }
            point |= {p.name: usual[p.role] for p in _free(formula) if p.role in usual}
            points += _first_allowed(formula, point)
    return allowed(formula, points)


def _span(formula: Formula, point: Point) -> Fraction:
    values, catalog = {**fixed_values(formula), **point}, formula.interface.catalog
    return min((values[name] for name in values if catalog[name].role == "tau"), default=_YEAR)


def _intervals(formula: Formula, ratios: tuple[int, int], load: Fraction) -> dict[str, Fraction]:
    """The free intervals, as whole multiples of each other and of the fixed ones."""
    fixed, free = fixed_values(formula), [p for p in _free(formula) if p.kind == INTERVAL]
    strokes, proofs = ratios
    if not formula.is_voting:
        usual = {"pst_interval": _YEAR / 2, "mission_time": 6 * _YEAR}
        return {
            p.name: defaults(formula).get(p.name, usual.get(p.role, _YEAR * (1 + place % 2)))
            for place, p in enumerate(free)
        }
    catalog = formula.interface.catalog
    rate = next((fixed[name] for name in fixed if catalog[name].kind == RATE and fixed[name]), 0)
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
    values = {"tau": tau, "pst_interval": tau / strokes, "mission_time": tau * proofs}
    return {parameter.name: values.get(parameter.name, _YEAR) for parameter in free}


def variant(
    formula: Formula, changes: Mapping[str, Fraction], scale: Fraction = Fraction(1)
) -> Point:
    """The middle point with values changed by their role and rates scaled, fixed ones too."""
    middle, catalog = middle_point(formula), formula.interface.catalog
    value = evaluator(formula, middle)
    # A user's expression is overridden as a whole, as nothing tells how its symbols scale.
    opaque = [
        name.name
        for name, expr in formula.interface.derived.items()
        if name.name in catalog
        and not any(catalog[s.name].role in ("dc", "lambda_d") for s in expr.free_symbols)
    ]
    point = {}
    for name in (*fixed_values(formula), *middle, *opaque):
        number = value(sp.Symbol(name)) * (scale if catalog[name].kind == RATE else 1)
        point[name] = changes.get(catalog[name].role, number)
    return point
