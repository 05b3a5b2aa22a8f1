"""`verify`: run the checks that a formula must pass, and collect their evidence."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import sympy as sp

from symsil.errors import Skipped, SymsilError
from symsil.output.stages import announce
from symsil.quantities.measures import BASIC
from symsil.quantities.size_limits import MAX_VERIFICATION_EFFORT
from symsil.records.formula import Formula
from symsil.records.resolved import ResolvedChain
from symsil.typeset.outline import result_unit
from symsil.verification.approximation import (
    check_approximation,
    check_chain_approximation,
    check_leading_terms,
    check_reciprocal,
)
from symsil.verification.closed_form import value_at
from symsil.verification.closed_form.operations import check_operations
from symsil.verification.delivered import formats
from symsil.verification.delivered.calculators import check_python
from symsil.verification.dimensions import has_unknown_units, unit_fault
from symsil.verification.effort import Effort
from symsil.verification.evidence import Failed, compare, within
from symsil.verification.expected_values import check_defaults, expectations
from symsil.verification.general import check_fixed_votings
from symsil.verification.limiting_cases import has_extras, limiting_cases
from symsil.verification.model_at_point import plant_at
from symsil.verification.oracle import time_means
from symsil.verification.points import general_points
from symsil.verification.simulated import check_simulation

Delivered = Mapping[str, str | bytes | None]
"""What a user receives, by its name in `formats.FORMATS`. With None, the check writes it."""

_CLOSED_FORM_TOLERANCE = 1e-18


@dataclass(frozen=True)
class Check:
    """The result of one check, as `verify` lists them. It prints as one line.

    Attributes:
        name: What was checked. For a formula, "units", "limits", "numerics", "code", a
            format that is delivered (such as "C" or "LaTeX"), "simulation" or "approximation".
        passed: False only if the check failed, so a skipped one has True.
        detail: The evidence, in words: how closely the numbers agree, or which differ and where.
            For a skipped check, the reason.
        status: "passed", "failed", or "skipped" for a check that did not run.

    Example:
        >>> import symsil
        >>> check = symsil.verify(symsil.derive("1oo2")).checks[0]
        >>> check.name, check.status, check.detail
        ('units', 'passed', 'the terms of every sum agree, and the result has no unit')
    """

    name: str
    passed: bool
    detail: str
    status: Literal["passed", "failed", "skipped"] = "passed"

    def __post_init__(self) -> None:
        if not self.passed:
            object.__setattr__(self, "status", "failed")
        elif self.status == "failed":
            object.__setattr__(self, "status", "passed")

    def __str__(self) -> str:
        word = {"passed": "ok", "failed": "FAILED", "skipped": "skip"}[self.status]
        return f"{word:<6}  {self.name:<13}  {self.detail}"


@dataclass(frozen=True)
class Verification:
    """What `verify` returns: the results of all the checks of a formula.

    It is true unless a check failed, and it prints as one line for each.

    Attributes:
        checks: A `Check` for each check that applies to the formula, in the order that they ran.
        passed: Whether none of them failed. Some may have been skipped.
        verified: Whether none failed, and the comparison with the independent numerics ran.

    Example:
        >>> import symsil
        >>> verification = symsil.verify(symsil.derive("1oo2", method="exact"))
        >>> verification.passed, [check.name for check in verification.checks[:5]]
        (True, ['units', 'limits', 'numerics', 'code', 'C'])
    """

    checks: tuple[Check, ...]

    @property
    def passed(self) -> bool:
        """Whether no check failed."""
        return all(check.passed for check in self.checks)

    @property
    def verified(self) -> bool:
        """Whether no check failed, and the formula was compared with the independent numerics."""
        return self.passed and "numerics" in names_passed(self)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return "\n".join(map(str, self.checks))


def names_passed(verification: Verification) -> list[str]:
    """The names of the checks that ran and found nothing wrong."""
    return [check.name for check in verification.checks if check.status == "passed"]


def summary(verification: Verification) -> list[str]:
    """Lines that name the checks that passed, and then those that were skipped and why."""
    passed = ", ".join(names_passed(verification))
    if verification.verified:
        lines = [f"verified: {passed}"]
    else:
        lines = [f"not verified: passed only {passed}" if passed else "not verified"]
    skipped: dict[str, list[str]] = {}
    for check in verification.checks:
        if check.status == "skipped":
            skipped.setdefault(check.detail, []).append(check.name)
    return lines + [f"skipped: {', '.join(names)} ({why})" for why, names in skipped.items()]


def verify(
    formula: Formula,
    delivered: Delivered | None = None,
    *,
    max_effort: float = MAX_VERIFICATION_EFFORT,
) -> Verification:
    """Check the units, the limiting cases, the numbers, the code, and an approximation's error.

    Only the formats in `delivered` are checked; by default, all that can be.
    A check whose estimated seconds are past `max_effort` is skipped.
    """
    if delivered is None:
        delivered = dict.fromkeys(formats.CHECKABLE)
    checks = _checks_for(formula, delivered)
    if max_effort < math.inf and not formula.general:
        effort = Effort(formula)
        runnable = [name for name, check in checks.items() if not isinstance(check, _Skip)]
        checks |= {name: _too_long for name in runnable if effort.of(name) > max_effort}
    return Verification(tuple(_run(name, check, formula) for name, check in checks.items()))


def effort_allowed(long_checks: bool, no_checks: bool) -> float | None:
    """The `max_effort` that a user's flags ask for; None if no check is to run."""
    if long_checks and no_checks:
        raise SymsilError("--long-checks and --no-checks contradict each other: give one of them")
    if no_checks:
        return None
    return math.inf if long_checks else MAX_VERIFICATION_EFFORT


def _run(name: str, check: Callable[[Formula], str], formula: Formula) -> Check:
    """Run one check, and record how it ended."""
    announce(f"checking {name}")
    try:
        return Check(name, True, check(formula))
    except Skipped as reason:
        return Check(name, True, str(reason), "skipped")
    except (Failed, ArithmeticError) as evidence:
        return Check(name, False, str(evidence))


def _too_long(formula: Formula) -> str:
    """Stand in for a check that would take too long."""
    raise Skipped("it takes long at this size: ask for it with --long-checks")


@dataclass(frozen=True)
class _Skip:
    """Stands in for a check that cannot run."""

    reason: str

    def __call__(self, formula: Formula) -> str:
        raise Skipped(self.reason)


def _checks_for(formula: Formula, delivered: Delivered) -> dict[str, Callable[[Formula], str]]:
    """The checks that apply, by name. Each returns its evidence, or raises Failed or Skipped."""
    of_output: dict[str, Callable[[Formula], str]] = {"code": check_python}
    for key, written in delivered.items():
        format = formats.format_named(key)
        of_output[format.name] = partial(format.check, written=written)
    if formula.operations:
        return {"units": _units, "numerics": check_operations, **of_output}
    if formula.general:
        return {"units": _units, "votings": check_fixed_votings, "numerics": _numerics, **of_output}
    if isinstance(formula.model, ResolvedChain):
        if formula.method == "exact":
            return {"units": _units, "numerics": _numerics, **of_output}
        return {
            "units": _units,
            "numerics": check_leading_terms,
            **of_output,
            "approximation": check_chain_approximation,
        }
    checks = {"units": _units, "limits": _limits, "numerics": _numerics, **of_output}
    try:
        is_plain = not has_extras(formula)
    except Skipped as reason:
        # The model is past the oracle's size limits, and even choosing points would take long.
        return {name: _units if name == "units" else _Skip(str(reason)) for name in checks}
    if formula.measure in BASIC and is_plain:
        if not formula.is_voting:
            checks["simulation"] = check_simulation
        if formula.method != "exact":
            checks["approximation"] = check_approximation
    if formula.measure == "mttf" and formula.method == "simplified" and is_plain:
        checks["approximation"] = check_reciprocal
    return checks


def _units(formula: Formula) -> str:
    """Check that the dimensions agree throughout the formula."""
    if fault := unit_fault(formula):
        if has_unknown_units(formula):
            raise Skipped("it is a derivative through your own expression, whose units are unknown")
        raise Failed(fault)
    unit = {"": "has no unit", "h": "is in hours", "/h": "is per hour"}
    found = result_unit(formula)
    return f"the terms of every sum agree, and the result {unit.get(found, f'is in {found}')}"


def _limits(formula: Formula) -> str:
    """Check the formula in each limiting case that applies."""
    met = []
    for case in limiting_cases(formula):
        found = value_at(formula, case.point)
        compare(found, case.value, 1e-12, f"with {case.description}", case.point)
        met.append(case.description)
    if not met:
        raise Skipped("no limiting case applies")
    return f"right with {'; '.join(met)}"


def _numerics(formula: Formula) -> str:
    """Check the closed form against the oracle, at every point."""
    check_defaults(formula)
    errors = [
        compare(
            value_at(formula, point),
            expected,
            _CLOSED_FORM_TOLERANCE,
            "the closed form differs from the independent numerics",
            point,
        )
        for point, expected in expectations(formula)
    ]
    part = sp.Symbol("PFD_CCF")
    if formula.method == "exact" and part in formula.definitions:
        # A term misplaced between the two parts would cancel in their sum.
        for point in general_points(formula):
            found = value_at(replace(formula, expr=part), point)
            wanted = time_means.common_cause(plant_at(formula, point))
            compare(found, wanted, _CLOSED_FORM_TOLERANCE, "the common-cause part differs", point)
    return f"agrees with independent numerics {within(errors)}"
