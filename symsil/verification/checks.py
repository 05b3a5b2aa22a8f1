"""The checks that a formula must pass."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp

from symsil.codegen.calculator import Calculator
from symsil.codegen.function import Function
from symsil.codegen.lowering import Lowered
from symsil.errors import SymsilError
from symsil.quantities.kinds import RATE
from symsil.quantities.measures import BASIC, MEASURES
from symsil.quantities.size_limits import MAX_VERIFICATION_EFFORT
from symsil.records.formula import Formula, has_integral
from symsil.records.resolved import ResolvedChain
from symsil.verification.chain_points import chain_points, expected, rare_points
from symsil.verification.closed_form import value_at
from symsil.verification.dimensions import unit_fault
from symsil.verification.evidence import Failed, at, compare, within
from symsil.verification.limiting_cases import has_extras, limiting_cases, rare_failures
from symsil.verification.oracle import time_means
from symsil.verification.oracle.definitions import definition
from symsil.verification.oracle.plant import NumericGroup, Plant, Real, common_period, mp, units_in
from symsil.verification.oracle.simulation import simulate
from symsil.verification.points import (
    PRACTICAL_RANGE,
    Point,
    defaults,
    edge_points,
    general_points,
    plant_at,
    practical_points,
    variant,
)

_CLOSED_FORM_TOLERANCE = 1e-18
_CODE_TOLERANCE = 1e-12
_CYCLE_TOLERANCE = 1e-9
_FLOAT_RANGE = (1e-250, 1e250)
_STANDARD_ERRORS = 5
_ENOUGH_ENTRIES = 5000


@dataclass(frozen=True)
class Check:
    """One check and its evidence."""

    name: str
    passed: bool
    detail: str

    def __str__(self) -> str:
        return f"{'ok' if self.passed else 'FAILED':<6}  {self.name:<13}  {self.detail}"


@dataclass(frozen=True)
class Verification:
    """All checks of a formula. It is true only if every one passed."""

    checks: tuple[Check, ...]

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return "\n".join(map(str, self.checks))


def effort(formula: Formula) -> int:
    """How much work verifying takes: pieces of the calendar, times components."""

    states = [v.rows for v in formula.definitions.values() if v.is_Matrix]
    if isinstance(formula.model, ResolvedChain) or states:
        return max(states, default=0) ** 3 // 5 + len(formula.definitions) // 2

    def size(plant: Plant) -> int:
        if not isinstance(plant, NumericGroup):
            return 1
        return sum(map(size, plant.members)) * (plant.n if plant.copies else 1)

    def work(plant: Plant) -> int:
        units = units_in(plant)
        period = common_period([unit.period for unit in units])
        kinds = {(i, u.offset, u.mrt) for u in units for i in (u.pst_interval, u.tau) if i}
        pieces = max(1, sum(math.ceil(period / interval) for interval, _, _ in kinds))
        if not any("staggered" in (unit.testing, unit.replacement) for unit in units):
            return pieces * size(plant)
        return size(plant) ** 2 * (
            pieces * size(plant) if formula.is_voting and pieces > 1 else pieces
        )

    works = [work(plant_at(formula, point)) for point in general_points(formula)]
    return max(works, default=0) * (5 if has_integral(formula) else 1)


def verify(formula: Formula) -> Verification:
    """Check the units, the limiting cases, the numbers, the code, and an approximation's error."""
    if effort(formula) > MAX_VERIFICATION_EFFORT:
        raise SymsilError(
            "this model is past the size limit for verification: use intervals that repeat "
            "together sooner, or fewer components or states"
        )
    checks: dict[str, Callable[[Formula], str]] = {
        "units": _units,
        "limits": _limits,
        "numerics": _numerics,
        "code": _code,
    }
    if isinstance(formula.model, ResolvedChain):
        del checks["limits"]
        if formula.method != "exact":
            checks["numerics"], checks["approximation"] = _leading_terms, _chain_approximation
    elif formula.measure in BASIC and not has_extras(formula):
        if not formula.is_voting:
            checks["simulation"] = _simulation
        if formula.method != "exact":
            checks["approximation"] = _approximation
    results = []
    for name, check in checks.items():
        try:
            results.append(Check(name, True, check(formula)))
        except (Failed, ArithmeticError) as evidence:
            results.append(Check(name, False, str(evidence)))
    return Verification(tuple(results))


def _units(formula: Formula) -> str:
    if fault := unit_fault(formula):
        raise Failed(fault)
    unit = {"": "has no unit", "h": "is in hours", "/h": "is per hour"}
    return f"the terms of every sum agree, and the result {unit[MEASURES[formula.measure].unit]}"


def _limits(formula: Formula) -> str:
    met = []
    for what, point, wanted in limiting_cases(formula):
        compare(value_at(formula, point), wanted, 1e-12, f"with {what}", point)
        met.append(what)
    return f"right with {'; '.join(met)}" if met else "no limiting case applies"


def _points(formula: Formula) -> list[Point]:
    """Where the measure is defined: mdt is not, for a function that never fails."""
    if isinstance(formula.model, ResolvedChain):
        return [point for point in chain_points(formula) if not mp.isnan(expected(formula, point))]
    points = [*general_points(formula), *edge_points(formula)]
    return [point for point in points if not mp.isnan(_expected(formula, point))]


def _expected(formula: Formula, point: Point) -> Real:
    if isinstance(formula.model, ResolvedChain):
        return expected(formula, point)
    return definition(formula.method, plant_at(formula, point), formula.measure)


def _leading_terms(formula: Formula) -> str:
    what = "with rare failures and short repairs it differs from the exact chain"
    pairs = [(point, expected(formula, point)) for point in rare_points(formula)]
    errors = [
        compare(value_at(formula, p), v, 1e-5, what, p) for p, v in pairs if v and mp.isfinite(v)
    ]
    return f"approaches independent numerics of the chain for rare failures, {within(errors)}"


def _chain_approximation(formula: Formula) -> str:
    point = (
        next((p for p in _points(formula) if p == defaults(formula)), None) or _points(formula)[1]
    )
    exact = expected(formula, point)
    error = float(value_at(formula, point) / exact - 1) if 0 < exact < mp.inf else 0.0
    safe = (error >= 0) == MEASURES[formula.measure].higher_is_worse
    if not safe and not _admits_optimism(formula):
        raise Failed(f"errs on the unsafe side, by {abs(error):.2%}{at(point)}")
    return (
        f"{100 * error:+.2g} % against exact{at(point)}: errs "
        f"on the {'safe' if safe else 'unsafe'} side"
    )


def _admits_optimism(formula: Formula) -> bool:
    return any("optimistic" in line or "either side" in line for line in formula.assumptions)


def _numerics(formula: Formula) -> str:
    errors = [
        compare(
            value_at(formula, point),
            _expected(formula, point),
            _CLOSED_FORM_TOLERANCE,
            "the closed form differs from the independent numerics",
            point,
        )
        for point in _points(formula)
    ]
    part = sp.Symbol("PFD_CCF")
    if formula.method == "exact" and part in formula.definitions:
        # A term misplaced between the two parts would cancel in their sum.
        for point in general_points(formula):
            found = value_at(replace(formula, expr=part), point)
            wanted = time_means.common_cause(plant_at(formula, point))
            compare(found, wanted, _CLOSED_FORM_TOLERANCE, "the common-cause part differs", point)
    return f"agrees with independent mpmath numerics {within(errors)}"


def _code(formula: Formula) -> str:
    calculator = Calculator(Function.of(formula))
    tolerance = _CYCLE_TOLERANCE if Lowered(Function.of(formula)).has_chains else _CODE_TOLERANCE
    errors = []
    for point in _points(formula):
        wanted = value_at(formula, point)
        if wanted and mp.isfinite(wanted) and not _FLOAT_RANGE[0] < abs(wanted) < _FLOAT_RANGE[1]:
            continue
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                found = mp.mpf(calculator(**point))
        except SymsilError as error:
            raise Failed(f"the emitted code refuses a sound point ({error}){at(point)}") from None
        what = "the emitted code differs from the closed form"
        errors.append(compare(found, wanted, tolerance, what, point))
    return f"the emitted Python agrees with the closed form {within(errors)}"


def _simulation(formula: Formula) -> str:
    """At real rates a simulation would see too few failures, so the rates are raised."""
    for power in range(-2, 9):
        point = variant(formula, {}, scale=Fraction(4) ** power)
        estimate = simulate(plant_at(formula, point), formula.measure)
        if estimate is None or estimate.entries >= _ENOUGH_ENTRIES or estimate.down > 0.5:
            break
    if estimate is None or estimate.entries < 200:
        return "does not apply: the function fails too rarely to simulate"
    # An approximation is held to the exact model, and that model to the simulation.
    is_exact = formula.method == "exact"
    exact = (
        value_at(formula, point)
        if is_exact
        else time_means.exact(plant_at(formula, point), formula.measure)
    )
    if abs(exact - estimate.value) > _STANDARD_ERRORS * estimate.error + 1e-9:
        raise Failed(
            f"simulated {estimate.value:.4g} ± {estimate.error:.2g}, "
            f"not {float(exact):.4g}{at(point)}"
        )
    return (
        f"{estimate.entries} simulated failures give {estimate.value:.4g} ± {estimate.error:.2g}, "
        f"and the exact {'formula' if is_exact else 'model'} {float(exact):.4g}"
    )


def _approximation(formula: Formula) -> str:
    measure = MEASURES[formula.measure]
    admits = _admits_optimism(formula)

    def error_at(point: Point) -> float:
        exact = time_means.exact(plant_at(formula, point), measure.name)
        found = value_at(formula, point)
        if found == exact or mp.isnan(exact):
            return 0.0
        error = float(found / exact - 1) if exact else math.inf
        if not admits and (error if measure.higher_is_worse else -error) < -_CLOSED_FORM_TOLERANCE:
            raise Failed(f"errs on the unsafe side, by {abs(error):.2%}{at(point)}")
        return error

    if not admits:
        for point in general_points(formula):
            error_at(point)
    elif rare := rare_failures(formula):
        what = "it does not approach exact for rare failures"
        compare(value_at(formula, rare[0]), rare[1], 1e-12, what, rare[0])
    points = practical_points(formula) or general_points(formula)
    errors = [error_at(point) for point in points]
    signs = {(error > 0) == measure.higher_is_worse for error in errors if abs(error) > 1e-15}
    side = "on either side" if len(signs) > 1 else "on the safe side"
    side = "on the unsafe side" if signs == {False} else side
    span = " to ".join(dict.fromkeys(f"{100 * e:+.2g} %" for e in (min(errors), max(errors))))
    free = [formula.interface.catalog[name] for name in formula.parameters]
    varies = any(p.kind == RATE or p.role == "tau" for p in free) and points != [defaults(formula)]
    where = f"for rate times tau {PRACTICAL_RANGE}" if varies else "at the model's values"
    return f"{span} against exact {where}: errs {side}"
