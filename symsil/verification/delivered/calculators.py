"""The checks of calculators: run them, and compare their results with the closed form."""

import warnings
from collections.abc import Sequence

from symsil.codegen.calculator import Calculator
from symsil.codegen.function import Function
from symsil.codegen.lowering import Lowered
from symsil.codegen.targets.running import DoesNotRun, Runner
from symsil.errors import Skipped, SymsilError
from symsil.records.formula import Formula
from symsil.verification.delivered.samples import Sample, samples
from symsil.verification.evidence import Failed, at, compare, within
from symsil.verification.oracle.plant import mp

_TOLERANCE = 1e-12
_CYCLE_TOLERANCE = 1e-9
_CALCULUS_TOLERANCE = 1e-10
"""For a derivative or a series, whose terms have both signs."""
_FLOAT_RANGE = (1e-250, 1e250)


def check_python(formula: Formula) -> str:
    """Check the emitted Python: the optimised form of `lambdify`, and that which `code` writes."""
    if formula.no_code:
        raise Skipped(f"it cannot be written: {formula.no_code}")
    calculators = Calculator(Function.of(formula)), Calculator(Function.as_written(formula))
    results = []
    for point, _ in _float_samples(formula):
        try:
            with warnings.catch_warnings(action="ignore"):
                results.append([float(calculator(**point)) for calculator in calculators])
        except SymsilError as error:
            raise Failed(f"the emitted code refuses a sound point ({error}){at(point)}") from None
    return f"the emitted Python agrees with the closed form {_agreement(formula, results)}"


def check_source(formula: Formula, source: str, runner: Runner, name: str) -> str:
    """Check a calculator's source, whose function has this name, in one run for all points."""
    arguments = [argument.name for argument in formula.interface.arguments]
    calls = [{one: float(point[one]) for one in arguments} for point, _ in _float_samples(formula)]
    try:
        results = runner.run(source, name, calls)
    except DoesNotRun as error:
        raise Failed(f"the emitted code does not run: {error}") from None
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
    if formula.operations:
        tolerance = max(tolerance, _CALCULUS_TOLERANCE)
    what = "the emitted code differs from the closed form"
    return within(
        [
            max(compare(mp.mpf(one), wanted, tolerance, what, point) for one in found)
            for found, (point, wanted) in zip(results, _float_samples(formula), strict=True)
        ]
    )
