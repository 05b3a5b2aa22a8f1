"""The checks that a formula must pass."""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp

from symsil.checks import reference
from symsil.checks.points import (
    PRACTICAL_RANGE,
    edge_points,
    fixed_values,
    general_points,
    plant_at,
    practical_points,
)
from symsil.checks.precise import Point, value_at
from symsil.checks.reference import Plant, Real, mp
from symsil.checks.units import unit_fault
from symsil.emit.calculator import Calculator
from symsil.emit.python import Function
from symsil.errors import SymsilError
from symsil.formula import Formula
from symsil.model.limits import MAX_VERIFICATION_EFFORT
from symsil.model.measures import MEASURES
from symsil.model.parameters import PARAMETERS, RATE

_CLOSED_FORM_TOLERANCE = 1e-18
_CODE_TOLERANCE = 1e-12
_FLOAT_RANGE = (1e-250, 1e250)
_BETAS = ("beta", "beta_d", "beta_s")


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


class _Failed(Exception):
    """A check's evidence against the formula."""


def effort(formula: Formula) -> int:
    """How much work verifying takes: pieces of the calendar, times unlike channels squared."""
    plants = [plant_at(formula, point) for point in general_points(formula)]
    tests = max(
        sum(math.ceil(p.period / interval) for interval in (p.pst_interval, p.tau) if interval)
        for p in plants
    )
    plant = plants[0]
    if "staggered" not in (plant.testing, plant.replacement):
        return tests * plant.n
    return plant.n**2 * (tests * plant.n if plant.mission_time or plant.pst_interval else 1)


def verify(formula: Formula) -> Verification:
    """Check the units, the limiting cases, the numbers, the code, and an approximation's error."""
    if effort(formula) > MAX_VERIFICATION_EFFORT:
        raise SymsilError(
            "this calendar is past the size limit for verification: keep the intervals as "
            "symbols, or use fewer channels"
        )
    checks: dict[str, Callable[[Formula], str]] = {
        "units": _units,
        "limits": _limits,
        "numerics": _numerics,
        "code": _code,
    }
    if formula.method != "exact":
        checks["approximation"] = _approximation
    results = []
    for name, check in checks.items():
        try:
            results.append(Check(name, True, check(formula)))
        except (_Failed, ArithmeticError, SymsilError) as evidence:
            results.append(Check(name, False, str(evidence)))
    return Verification(tuple(results))


def _compare(found: Real, wanted: Real, tolerance: float, what: str, point: Point) -> float:
    """The relative error, if it is within the tolerance."""
    error = 0 if found == wanted else abs(found / wanted - 1) if wanted else mp.inf
    if not error <= tolerance:
        raise _Failed(f"{what}: {mp.nstr(found, 15)}, not {mp.nstr(wanted, 15)}{_at(point)}")
    return float(error)


def _at(point: Point) -> str:
    values = ", ".join(f"{name}={float(value):.6g}" for name, value in point.items())
    return f", at {values}" if values else ""


def _units(formula: Formula) -> str:
    if fault := unit_fault(formula):
        raise _Failed(fault)
    unit = {"": "has no unit", "h": "is in hours", "/h": "is per hour"}
    return f"the terms of every sum agree, and the result {unit[MEASURES[formula.measure].unit]}"


def _points(formula: Formula) -> Iterator[Point]:
    """Where the measure is defined: mdt is not, for a function that never fails."""
    for point in [*general_points(formula), *edge_points(formula)]:
        if not mp.isnan(reference.simplified(plant_at(formula, point), formula.measure)):
            yield point


def _numerics(formula: Formula) -> str:
    errors = [
        _compare(
            value_at(formula, point),
            reference.REFERENCES[formula.method](plant_at(formula, point), formula.measure),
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
            wanted = reference.common_cause(plant_at(formula, point))
            _compare(found, wanted, _CLOSED_FORM_TOLERANCE, "the common-cause part differs", point)
    return f"agrees with independent mpmath numerics {_within(errors)}"


def _within(errors: list[float]) -> str:
    if not errors:
        raise _Failed("there is no point at which the formula can be checked")
    worst = max(errors)
    agreement = f"within {10 ** math.ceil(math.log10(worst)):.0e}" if worst else "to every digit"
    return f"at {len(errors)} point{'s' * (len(errors) > 1)}, {agreement}"


def _code(formula: Formula) -> str:
    calculator = Calculator(Function.of(formula))
    errors = []
    for point in _points(formula):
        wanted = value_at(formula, point)
        if wanted and mp.isfinite(wanted) and not _FLOAT_RANGE[0] < abs(wanted) < _FLOAT_RANGE[1]:
            continue
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = mp.mpf(calculator(**point))
        what = "the emitted code differs from the closed form"
        errors.append(_compare(found, wanted, _CODE_TOLERANCE, what, point))
    return f"the emitted Python agrees with the closed form {_within(errors)}"


def _variant(formula: Formula, changes: dict[str, Fraction]) -> Point:
    """A general point with some values changed, fixed ones too, where they have a symbol."""
    general = general_points(formula)
    values = {**fixed_values(formula), **general[len(general) // 2]}
    symbols = {s.name for value in formula.inputs.values() for s in value.free_symbols}
    return {name: changes.get(name, value) for name, value in values.items() if name in symbols}


def _rates(formula: Formula, scale: Fraction) -> dict[str, Fraction]:
    values = _variant(formula, {})
    return {name: values[name] * scale for name in values if PARAMETERS[name].kind is RATE}


def _limits(formula: Formula) -> str:
    met = []
    measure, same_method = formula.measure, reference.REFERENCES[formula.method]

    def expect(what: str, point: Point, wanted: Real) -> None:
        _compare(value_at(formula, point), wanted, 1e-12, f"with {what}", point)
        met.append(what)

    if measure != "mdt":
        point = _variant(formula, _rates(formula, Fraction(0)))
        expect("no failures", point, mp.inf if measure == "mttfs" else mp.zero)

    point = _variant(formula, dict.fromkeys(_BETAS, Fraction(1)))
    plant = plant_at(formula, point)
    single = _as_one_channel(plant, formula)
    if single and not mp.isnan(wanted := same_method(single, measure)):
        expect("only common causes (one channel)", point, wanted)

    if rare := _rare_failures(formula):
        expect("rare failures (the leading term)", *rare)

    point = _variant(formula, _rates(formula, Fraction(10**60)))
    if formula.method == "exact" and measure == "pfd" and plant_at(formula, point).lambda_du:
        expect("constant failures", point, mp.one)
    return f"right with {'; '.join(met)}" if met else "no limiting case applies"


def _as_one_channel(plant: Plant, formula: Formula) -> Plant | None:
    """The single channel that a group of nothing but common causes amounts to, if there is one."""
    spurious = MEASURES[formula.measure].spurious
    shares = [(plant.beta_s, plant.lambda_s + plant.lambda_su) if spurious else (plant.beta, 1)]
    if plant.n == 1 or any(
        beta != 1 and rate for beta, rate in [*shares, (plant.beta_d, plant.lambda_dd)]
    ):
        return None
    if formula.method != "exact" and plant.k == (1 if spurious else plant.n):
        return None
    rounds = plant.n if plant.testing == "staggered" else 1
    return replace(
        plant, k=1, n=1, tau=plant.tau / rounds, pst_interval=plant.pst_interval / rounds
    )


def _rare_failures(formula: Formula) -> tuple[Point, Real] | None:
    """A point where every method must give the leading term, and that term."""
    changes = _rates(formula, Fraction(1, 10**30)) | dict.fromkeys(_BETAS, Fraction(0))
    if formula.method == "iec61508":
        changes |= dict.fromkeys(("lambda_dd", "dc", "mrt", "mttr"), Fraction(0))
        changes["ptc"] = Fraction(1)
    point = _variant(formula, changes)
    plant = plant_at(formula, point)
    if formula.method == "iec61508" and plant.ptc == 1:
        plant = replace(plant, mission_time=Fraction(0))
    if any(getattr(plant, name) for name in _BETAS):
        return None
    # An approximation must approach the exact value, and the exact formula the cut sets.
    other = reference.simplified if formula.method == "exact" else reference.exact
    wanted = other(plant, formula.measure)
    return None if mp.isnan(wanted) else (point, wanted)


def _approximation(formula: Formula) -> str:
    measure = MEASURES[formula.measure]
    is_bound = formula.method == "simplified" and measure.name != "mdt"

    def error_at(point: Point) -> float:
        exact = reference.exact(plant_at(formula, point), measure.name)
        found = value_at(formula, point)
        if found == exact or mp.isnan(exact):
            return 0.0
        error = float(found / exact - 1) if exact else math.inf
        if is_bound and (error if measure.higher_is_worse else -error) < -_CLOSED_FORM_TOLERANCE:
            raise _Failed(f"errs on the unsafe side, by {abs(error):.2%}{_at(point)}")
        return error

    if is_bound:
        for point in general_points(formula):
            error_at(point)
    elif rare := _rare_failures(formula):
        what = "it does not approach exact for rare failures"
        _compare(value_at(formula, rare[0]), rare[1], 1e-12, what, rare[0])
    errors = [error_at(point) for point in practical_points(formula)]
    signs = {(error > 0) == measure.higher_is_worse for error in errors if abs(error) > 1e-15}
    side = "on either side" if len(signs) > 1 else "on the safe side"
    side = "on the unsafe side" if signs == {False} else side
    span = " to ".join(dict.fromkeys(f"{100 * e:+.2g} %" for e in (min(errors), max(errors))))
    varies = any(PARAMETERS[name].kind is RATE or name == "tau" for name in formula.parameters)
    period = "tau" if sp.Symbol("tau") in formula.inputs.values() else "one year"
    where = f"for rate times {period} {PRACTICAL_RANGE}" if varies else "at the fixed values"
    return f"{span} against exact {where}: errs {side}"
