"""Where a formula is checked: seeded values for its parameters that meet its conditions."""

import random
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import sympy as sp

from symsil.quantities.kinds import DURATION, INTERVAL, RATE, SHARE
from symsil.quantities.parameters import BETAS, CALENDAR
from symsil.records.expressions import expanded_definitions, names_in
from symsil.records.formula import Formula
from symsil.records.interface import Parameter
from symsil.records.resolved import ResolvedComponent, ResolvedGroup, nodes_of
from symsil.verification.model_at_point import Point, evaluator, fixed_values
from symsil.verification.oracle.references import reference_of

_HOLDS: Mapping[str, Callable[[Fraction, Fraction], bool]] = {
    "at most": lambda left, right: left <= right,
    "below": lambda left, right: left < right,
    "multiple of": lambda left, right: left % right == 0,
}
_YEAR = Fraction(8760)
_PRACTICAL_LOADS = (Fraction(1, 10**4), Fraction(1, 100), Fraction(1, 10))
PRACTICAL_RANGE = "from 0.0001 to 0.1"


class _Regime(NamedTuple):
    """The size of λτ at a point, and how its test intervals divide each other."""

    load: Fraction
    strokes: int
    """Partial-stroke tests in a proof-test interval."""
    proofs: int
    """Proof tests in a mission."""
    tau: Fraction = _YEAR
    """A voting's proof-test interval, where no fixed value decides it."""


_GENERAL_REGIMES = (
    _Regime(Fraction(1, 10**12), strokes=2, proofs=2),
    _Regime(Fraction(1, 10**4), strokes=1, proofs=3, tau=2 * _YEAR),
    _Regime(Fraction(3, 10), strokes=3, proofs=4),
    _Regime(Fraction(2), strokes=2, proofs=3, tau=_YEAR / 2),
    _Regime(Fraction(50), strokes=1, proofs=1),
)


def _free(formula: Formula) -> list[Parameter]:
    """The parameters that the formula leaves as symbols."""
    return [formula.interface.catalog[name] for name in formula.parameters]


def defaults(formula: Formula) -> dict[str, Fraction]:
    """The model's own values, for those parameters that have one."""
    arguments = formula.interface.arguments
    return {
        a.name: Fraction(a.default)
        for a in arguments
        if a.default is not None and a.default.is_Number
    }


def allowed(formula: Formula, points: Iterable[Point]) -> list[Point]:
    """Those of the points that meet the formula's conditions, each once."""
    kept: list[Point] = []
    for point in points:
        value = evaluator(formula, point)
        sides = [(value(c.left), c.relation, value(c.right)) for c in formula.interface.conditions]
        legal = all(_HOLDS[relation](left, right) for left, relation, right in sides)
        if legal and point not in kept:
            kept.append(point)
    return kept


def general_points(formula: Formula) -> list[Point]:
    """Seeded points with λτ from 1e-12 to 50, and a structure's own values.

    At λτ ≈ 1 the higher-order terms are large, so an error in one shows.
    """
    usual, points = defaults(formula), []
    for seed, regime in enumerate(_GENERAL_REGIMES):
        points += _first_allowed(formula, _seeded_point(formula, seed, regime), seed)
    if not formula.is_voting and usual.keys() == formula.parameters.keys():
        points.append(usual)
    return allowed(formula, points)


def _seeded_point(formula: Formula, seed: int, regime: _Regime) -> Point:
    """Draw a value for each free parameter, to suit its kind."""
    usual, point = defaults(formula), _intervals(formula, regime)
    tau = _shortest_tau(formula, point)
    for parameter in _free(formula):
        # One draw for each name, so that formulas with other parameters share their points.
        name, kind = parameter.name, parameter.kind
        share = Fraction(random.Random(f"{seed} {name}").randint(100, 400), 1000)
        if kind == RATE:
            point[name] = regime.load / tau * (1 if name == "lambda_du" else 2 * share)
        elif parameter.role in ("pfd", "test_error"):
            point[name] = share * min(regime.load, Fraction(1, 4))
        elif kind == SHARE:
            point[name] = 1 - share if parameter.role == "ptc" else share
        elif parameter.role == "shape":
            point[name] = 8 * share
        elif parameter.role == "interval_number":
            point[name] = Fraction(1 + seed % 3)
        elif parameter.role == "test_times":
            # The formula may rest on the order of the tests, so each stays near its likely place.
            point[name] = _likely_share(formula, name) * tau * (1 - share / 100)
        elif parameter.role == "test_duration":
            point[name] = share * tau / 50
        elif name not in point:
            point[name] = share * tau if kind == DURATION else usual.get(name, share)
    return point


def _first_allowed(formula: Formula, point: Point, seed: int = 0) -> list[Point]:
    """The point, adjusted to meet the conditions; no point if that fails.

    A voting's coverages are put in order. A structure takes its own times and shares.
    """
    usual, fixed, point = (
        defaults(formula),
        fixed_values(formula),
        _with_whole_alphas(formula, point),
    )
    if formula.is_voting:
        if "ptc" in point:
            point["ptc"] = max(point["ptc"], fixed.get("pst_coverage", point["ptc"]))
        if "pst_coverage" in point:
            point["pst_coverage"] *= 2 * {**fixed, **point}.get("ptc", 1)
        # Where tests take time, the formula may rest on whether a test or a repair is the longer.
        tries = [point, point | _likely_times(formula)]
        if found := allowed(formula, tries):
            return found[:1]
        # An interval may be a multiple of another, as in mission_time=m*tau.
        calendars = _calendars(formula, point, seed)
        return allowed(formula, [{**one, **other} for other in calendars for one in tries])[:1]
    times = _likely_times(formula)
    shares = {p.name: usual[p.name] for p in _free(formula) if p.kind == SHARE and p.name in usual}
    # Unlike repair times multiply the pieces, so the model's own are tried first.
    tries = [point | times, point | times | shares, point]
    calendars = _calendars(formula, point, seed)
    return allowed(formula, [{**one, **calendar} for calendar in calendars for one in tries])[:1]


def _with_whole_alphas(formula: Formula, point: Point) -> dict[str, Fraction]:
    """The point, with the symbols in each list of alphas scaled so that the list sums to 1."""
    point, definitions = dict(point), expanded_definitions(formula.interface.derived)
    for group in nodes_of(formula.model):
        if not (isinstance(group, ResolvedGroup) and group.factors):
            continue
        if group.factors.kind != "alpha":
            continue
        alphas = [alpha.xreplace(definitions) for alpha in group.factors.values]
        free = point.keys() & {symbol.name for symbol in names_in(*alphas)}
        total = evaluator(formula, point)(sp.Add(*alphas))
        of_others = evaluator(formula, point | dict.fromkeys(free, Fraction(0)))(sp.Add(*alphas))
        if total != of_others:
            scale = (1 - of_others) / (total - of_others)
        else:
            # One alpha is the rest of the others, and must not fall below 0.
            scale = 1 / max(Fraction(1), Fraction(5, 4) * sum(point[name] for name in free))
        point |= {name: scale * point[name] for name in free}
    return point


def _likely_share(formula: Formula, name: str) -> Fraction:
    """The share of the shortest proof-test interval after which a partial test is likely to be."""
    case: Any = formula.case
    taus = [case.sample(one.inputs["tau"]) for one in case.parts if "tau" in one.inputs]
    return Fraction(case.sample(sp.Symbol(name)) / min(taus))


def _likely_times(formula: Formula) -> dict[str, Fraction]:
    """The model's own repair times and test durations, or else likely ones."""
    usual, times = defaults(formula), {}
    for one in _free(formula):
        if one.kind == DURATION:
            likely = Fraction(1, 20) if one.role == "test_duration" else Fraction(8)
            times[one.name] = usual.get(one.name, likely)
    return times


def _calendars(formula: Formula, point: Point, seed: int) -> list[Point]:
    """Values to try for the symbols of offsets and multiples: varied ones, then the likely ones.

    The likely ones gave the formula its order of the tests, so they meet its conditions.
    """
    interface = formula.interface
    definitions = expanded_definitions(interface.derived)
    components = [one for one in nodes_of(formula.model) if isinstance(one, ResolvedComponent)]
    times = [one.inputs[name] for one in components for name in CALENDAR if name in one.inputs]
    names = {name.name for name in names_in(*(time.xreplace(definitions) for time in times))}
    free = [one for one in _free(formula) if one.name in names]
    if all(one.kind == INTERVAL for one in free) and not interface.natural:
        return [{}]
    known = {name.name: value for name, value in interface.natural.items()} | defaults(formula)
    likely = {
        one.name: known.get(one.name, _YEAR if one.kind == INTERVAL else point[one.name])
        for one in free
    }
    whole = names_in(*(one.left for one in interface.conditions if one.relation == "multiple of"))
    shifts = [one.name for one in free if one.kind != INTERVAL and sp.Symbol(one.name) not in whole]
    multiples = [one.name for one in free if one.kind != INTERVAL and one.name not in shifts]
    # An offset of 0 would hide every term that holds it, so a drawn value stands in for it.
    sizes = {name: likely[name] or point[name] for name in shifts}
    shifted = {name: size * Fraction(6 + 3 * seed % 7, 10) for name, size in sizes.items()}
    varied = [
        likely | shifted | dict.fromkeys(multiples, Fraction(count))
        for count in (1 + (seed + 1) % 5, 2 + 2 * (seed % 2), 6)
    ]
    return [*varied, likely | shifted, likely, {}]


def edge_points(formula: Formula) -> list[Point]:
    """Points with zero rates, no repair time, and shares of 0 and 1, where these are free."""
    base = middle_point(formula)
    # The exact mttf is that of a generated chain.
    method = "markov" if (formula.method, formula.measure) == ("exact", "mttf") else formula.method
    repair_times = ("mttr", "mrt") if reference_of(method).allows_instant_repair else ()
    changes = [
        dict.fromkeys(("lambda_du", "lambda_su"), 0),
        dict.fromkeys(("lambda_dd", "dc"), 0),
        dict.fromkeys(repair_times, 0),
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
    """The general point with the middle λτ, from which other points are varied."""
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
        intervals = _intervals(formula, _Regime(load, strokes=2, proofs=3))
        # `detected` is λ_DD as a multiple of λ_DU.
        for detected, beta in (0, Fraction(0)), (9, Fraction(1, 50)), (9, Fraction(1, 10)):
            point = {**middle_point(formula), **intervals}
            rate = load / _shortest_tau(formula, point)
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
                "test_duration": Fraction(2),
                "pfd": load / 2,
                "pfh": rate,
                "test_error": Fraction(1, 1000),
            }
            point |= {p.name: usual[p.role] for p in _free(formula) if p.role in usual}
            points += _first_allowed(formula, point)
    return allowed(formula, points)


def _shortest_tau(formula: Formula, point: Point) -> Fraction:
    """The shortest proof-test interval at a point; a year if there is none."""
    values, catalog = {**fixed_values(formula), **point}, formula.interface.catalog
    return min((values[name] for name in values if catalog[name].role == "tau"), default=_YEAR)


def _intervals(formula: Formula, regime: _Regime) -> dict[str, Fraction]:
    """The free intervals, as whole multiples of each other and of the fixed ones."""
    free = [parameter for parameter in _free(formula) if parameter.kind == INTERVAL]
    if not formula.is_voting:
        usual = {"pst_interval": _YEAR / 2, "mission_time": 6 * _YEAR}
        return {
            p.name: defaults(formula).get(p.name, usual.get(p.role, _YEAR * (1 + place % 2)))
            for place, p in enumerate(free)
        }
    tau = _proof_test_interval(formula, regime)
    values = {"tau": tau, "pst_interval": tau / regime.strokes, "mission_time": tau * regime.proofs}
    return {parameter.name: values.get(parameter.name, _YEAR) for parameter in free}


def _proof_test_interval(formula: Formula, regime: _Regime) -> Fraction:
    """A voting's tau: one that fits its fixed intervals, or gives a fixed rate the regime's λτ."""
    fixed, catalog = fixed_values(formula), formula.interface.catalog
    if "tau" in fixed:
        return fixed["tau"]
    if "pst_interval" in fixed and "mission_time" in fixed:
        total = fixed["mission_time"] / fixed["pst_interval"]
        return fixed["pst_interval"] * (regime.strokes if total % regime.strokes == 0 else 1)
    if "pst_interval" in fixed:
        return fixed["pst_interval"] * regime.strokes
    if "mission_time" in fixed:
        return fixed["mission_time"] / regime.proofs
    rate = next((fixed[name] for name in fixed if catalog[name].kind == RATE and fixed[name]), 0)
    return min(regime.load / rate, Fraction(10**10)) if rate else regime.tau


def named_values(formula: Formula) -> dict[str, Fraction]:
    """The fixed values that a point can still change. A 0, and a share of 1, have removed terms."""
    catalog = formula.interface.catalog
    return {
        name: value
        for name, value in fixed_values(formula).items()
        if value != 0 and not (value == 1 and catalog[name].kind == SHARE)
    }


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
    for name in (*named_values(formula), *middle, *opaque):
        number = value(sp.Symbol(name)) * (scale if catalog[name].kind == RATE else 1)
        point[name] = changes.get(catalog[name].role, number)
    return point
