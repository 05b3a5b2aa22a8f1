"""The checks of calculators: run them, and compare their results with the closed form."""

import warnings
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import islice

import numpy as np

from symsil.codegen.calculator import Calculator
from symsil.codegen.function import Function
from symsil.codegen.lowering import Lowered
from symsil.codegen.targets.running import DoesNotRun, Runner
from symsil.errors import Skipped, SymsilError
from symsil.quantities.units import Array
from symsil.records.formula import Formula
from symsil.records.resolved import ResolvedComponent, nodes_of
from symsil.verification.delivered.samples import Sample, samples
from symsil.verification.evidence import Failed, at, compare, within
from symsil.verification.model_at_point import Point, evaluator
from symsil.verification.oracle.plant import mp

_TOLERANCE = 1e-12
_CYCLE_TOLERANCE = 1e-9
_OUTAGE_TOLERANCE = 1e-8
"""Code finds the length of a test as the difference of two dates, which costs it some digits."""
_CALCULUS_TOLERANCE = 1e-10
"""For a derivative or a series, whose terms have both signs."""
_FLOAT_RANGE = (1e-250, 1e250)
_LONG_ARRAY = 20_000
"""More values than the NumPy runtime computes in one block."""


def check_python(formula: Formula) -> str:
    """Check the emitted Python: the optimised form of `lambdify`, and that which `code` writes.

    Single numbers, arrays and arguments that are left out each take their own way through it.
    """
    if formula.no_code:
        raise Skipped(f"it cannot be written: {formula.no_code}")
    calculators = Calculator(Function.of(formula)), Calculator(Function.as_written(formula))
    points = [sample.point for sample in _float_samples(formula)]
    results = [
        [float(_called(one, call)) for call in _calls(formula, point) for one in calculators]
        for point in points
    ]
    if formula.parameters and points:
        # Only an elementary formula is cheap on long arrays, and only it is run in place on them.
        is_elementary = not formula.general and Lowered(Function.as_written(formula)).is_elementary
        repeats = _LONG_ARRAY // len(points) + 1 if is_elementary else 1
        for calculator in calculators:
            for found, column in zip(results, _on_arrays(calculator, points, repeats), strict=True):
                found += [float(column.min()), float(column.max())]
    return f"the emitted Python agrees with the closed form {_agreement(formula, results)}"


def _called(calculator: Calculator, values: Mapping[str, object]) -> float | Array:
    """Call a calculator with sound values, which it must not refuse."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return calculator(**values)
    except SymsilError as error:
        point = {name: value for name, value in values.items() if isinstance(value, Fraction)}
        raise Failed(f"the emitted code refuses a sound point ({error}){at(point)}") from None
    except (NameError, TypeError, AttributeError, LookupError) as error:
        raise Failed(f"the emitted code does not run: {error}") from None


def _on_arrays(calculator: Calculator, points: Sequence[Point], repeats: int) -> Array:
    """Compute all the points, repeated, in one call. Returns a row of results for each point."""
    arrays = {name: np.tile([float(one[name]) for one in points], repeats) for name in points[0]}
    return np.reshape(_called(calculator, arrays), (repeats, len(points))).T


def _calls(formula: Formula, point: Point) -> list[Point]:
    """The point in full and, if any of its values is the default, the point without those."""
    value = evaluator(formula, point)
    given = {
        one.name: point[one.name]
        for one in formula.interface.arguments
        if one.default is None or value(one.needed_by) != 0 or value(one.default) != point[one.name]
    }
    in_full = {one.name: point[one.name] for one in formula.interface.arguments}
    return [in_full] if given == in_full else [in_full, given]


def check_source(formula: Formula, source: str, runner: Runner, name: str) -> str:
    """Check a calculator's source, whose function has this name, in one run for all points."""
    by_point = [_calls(formula, sample.point) for sample in _float_samples(formula)]
    if not runner.has_defaults:
        by_point = [calls[:1] for calls in by_point]
    in_floats = [{key: float(call[key]) for key in call} for calls in by_point for call in calls]
    try:
        lines = iter(runner.run(source, name, in_floats))
    except DoesNotRun as error:
        raise Failed(f"the emitted code does not run: {error}") from None
    results = [[one for line in islice(lines, len(calls)) for one in line] for calls in by_point]
    return f"run with {runner.tool}, it agrees with the closed form {_agreement(formula, results)}"


def _float_samples(formula: Formula) -> list[Sample]:
    """The samples whose value a float can hold."""
    lowest, highest = _FLOAT_RANGE
    return [
        sample
        for sample in samples(formula)
        if not sample.value or not mp.isfinite(sample.value) or lowest < abs(sample.value) < highest
    ]


def _agreement(formula: Formula, results: Sequence[Sequence[float]]) -> str:
    """Compare all the results for each sample with its value, and say how well they agree."""
    has_chains = formula.solves_chains and Lowered(Function.of(formula)).has_chains
    tolerance = _CYCLE_TOLERANCE if has_chains else _TOLERANCE
    components = (one for one in nodes_of(formula.model) if isinstance(one, ResolvedComponent))
    if any("test_duration" in component.inputs for component in components):
        tolerance = _OUTAGE_TOLERANCE
    if formula.operations:
        tolerance = max(tolerance, _CALCULUS_TOLERANCE)
    what = "the emitted code differs from the closed form"
    return within(
        [
            max(compare(mp.mpf(one), wanted, tolerance, what, point) for one in found)
            for found, (point, wanted) in zip(results, _float_samples(formula), strict=True)
        ]
    )
