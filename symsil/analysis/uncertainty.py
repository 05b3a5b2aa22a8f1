"""`uncertainty`: the spread of a result, by seeded Monte Carlo over uncertain parameters."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import Unpack, overload

import numpy as np

from symsil.analysis.requirements import judge_model
from symsil.errors import SymsilError, choose, quote, raise_warnings
from symsil.evaluation.interpolation import TOLERANCE
from symsil.evaluation.sil_keywords import SettingsWithSilTarget, read_grounds, split_sil_target
from symsil.evaluation.values import assess
from symsil.evaluation.verdict import Requirement, Status, judge
from symsil.methods import MethodName
from symsil.model.any_model import Target
from symsil.quantities.kinds import NUMBER
from symsil.quantities.measures import MeasureName
from symsil.quantities.units import Array, read_value
from symsil.records.interface import Parameter
from symsil.request import Request

SAMPLES = 100_000
_MAX_VALUES = 50_000_000
_FORMS = {
    "lognormal": ("median", "error factor"),
    "uniform": ("lowest", "highest"),
    "triangular": ("lowest", "likeliest", "highest"),
}
_CALL = re.compile(r"\s*([A-Za-z-]{4,})\s*\((.*,.*|[^,]*)\)\s*")
_PERCENTILES = (5, 50, 95)
_INTERPOLATED = (
    "Figures that take an integral or a chain are interpolated in the uncertain parameter, "
    f"with a relative error of at most {TOLERANCE:g} at the points where that was checked."
)


@dataclass(frozen=True)
class Uncertainty:
    """What `uncertainty` found. A time is in hours, and a rate is per hour.

    Attributes:
        target: The voting, or the model's name.
        measure: The measure's name.
        method: The method's name.
        seed: The seed of the samples.
        mean: The mean of the measure over the samples.
        standard_error: The standard error of that mean.
        percentiles: The measure at the percentiles 5, 50 and 95.
        goal: The SIL target in words; None if there is none, as for the next two.
        probability_of_meeting: The share of the samples that `analyse` would pass, from 0 to 1.
        verdict: For "figure", "architecture" and "systematic_capability": "met" by all samples,
            "missed" by some, or "not checked". With such a target, "mttfs" too.
        route: The route by which the architecture is judged; None if there is no target.
        requirements: The rows of the verdict, each with the worst of the samples.
        conditions: What the verdict rests on and symsil cannot check, as sentences.
        assumptions: What the result rests on, as sentences.
        warnings: The text of each warning.
        values: The measure for each sample, as an array.
    """

    target: str
    measure: str
    method: str
    seed: int
    mean: float
    standard_error: float
    percentiles: Mapping[int, float]
    goal: str | None
    probability_of_meeting: float | None
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    values: Array = field(repr=False, compare=False)
    verdict: Mapping[str, str] | None = None
    route: str | None = None
    requirements: tuple[Requirement, ...] = ()
    conditions: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Distribution:
    """A distribution as the user wrote it."""

    form: str
    arguments: list[str]

    def landmark(self, number: int) -> str:
        """The first, second or third of the arguments that are values of the parameter."""
        values = self.arguments[:1] if self.form == "lognormal" else self.arguments
        return values[min(number, len(values) - 1)]


@overload
def uncertainty(
    target: Target,
    measure: MeasureName | None = None,
    method: MethodName | None = None,
    *,
    samples: int = SAMPLES,
    seed: int = 0,
    **settings: Unpack[SettingsWithSilTarget],
) -> Uncertainty: ...
@overload
def uncertainty(
    target: Target,
    measure: str | None = None,
    method: str | None = None,
    *,
    samples: int = SAMPLES,
    seed: int = 0,
    **settings: object,
) -> Uncertainty: ...
def uncertainty(
    target: Target,
    measure: str | None = None,
    method: str | None = None,
    *,
    samples: int = SAMPLES,
    seed: int = 0,
    **settings: object,
) -> Uncertainty:
    """Find the spread of a result whose parameters are uncertain, by Monte Carlo sampling.

    Args:
        target: A voting such as "2oo3", a model, or the path of a model file.
        measure: "pfd" (the default), "pfh", "mdt", "str", "mttfs", or another of the manual's.
            A chain's default is "probability".
        method: "simplified" (the default), "exact", "markov", or a published one such as
            "iec61508". A chain's default is "exact".
        samples: How many sets of values to draw: 100,000 by default, and at least 100.
        seed: The seed of the random numbers, 0 by default. The same seed gives the same result.
        **settings: As for `analyse`, with at least one parameter as a distribution:
            "lognormal(median, error factor)", "uniform(lowest, highest)" or
            "triangular(lowest, likeliest, highest)". The error factor is the 95th percentile over
            the median. A bare time is in hours, and a bare rate is per hour.

    Returns:
        The Uncertainty: the mean, the percentiles, and the probability of meeting the SIL target.

    Raises:
        SymsilError: If the input is bad, nothing is uncertain, or a sample is out of range.

    Warns:
        SymsilWarning: As `evaluate` does, for the worst of the samples.

    Example:
        >>> spread = uncertainty("1oo1", lambda_du="lognormal(200 FIT, 3)", tau="1 year", sil=3)
        >>> round(spread.probability_of_meeting, 2)
        0.58
    """
    request, settings = Request.read_with(target, measure, method, settings)
    result = sample(request, settings, samples, seed)
    raise_warnings(result.warnings)
    return result


def sample(request: Request, settings: Mapping[str, object], count: int, seed: int) -> Uncertainty:
    """Draw the samples and evaluate them, and return the warnings instead of raising them."""
    sil_target, given = split_sil_target(request, settings)
    distributions = {name: found for name, raw in given.items() if (found := _read(name, raw))}
    _check_study(len(distributions), count, seed)
    doubts = _check_landmarks(request, given, distributions)
    drawn = {name: _draw(name, one, count, seed) for name, one in distributions.items()}
    try:
        evaluation = assess(replace(request, may_interpolate=True), given | drawn)
    except SymsilError as error:
        raise SymsilError(
            f"a sample was refused, so narrow its distribution or give it bounds: {error}"
        ) from None
    values, measure = np.asarray(evaluation.value), request.measure
    # The samples are bare numbers, but the user did not write them, so no unit can have slipped.
    doubts += [doubt for doubt in evaluation.warnings if " is read as " not in doubt]
    met, parts = None, None
    grounds = read_grounds(request, settings)
    verdict = judge(evaluation.figure)
    if sil_target is not None:
        # The target's other figures are interpolated only if the result says so.
        request = replace(request, may_interpolate=evaluation.is_interpolated)
        judgement = judge_model(request, grounds, given | drawn, evaluation.figure)
        verdict = judgement.verdict
        doubts += [doubt for doubt in judgement.sides.warnings if " is read as " not in doubt]
        met = None if verdict.passes is None else float(np.mean(verdict.passes))
        parts = {name: str(status) for name, status in verdict.parts.items()}
        if verdict.obstacle or Status.MISSED in (verdict.architecture, verdict.capability):
            doubts.append(f"samples miss the target, as {verdict.shortfall}")
    with np.errstate(invalid="ignore"):
        error_of_mean = float(values.std(ddof=1) / count**0.5)
    return Uncertainty(
        target=evaluation.numeric_case.case.target,
        measure=measure.name,
        method=request.method_name,
        seed=seed,
        mean=float(values.mean()),
        standard_error=error_of_mean,
        percentiles={
            p: float(np.percentile(values, p, method="inverted_cdf")) for p in _PERCENTILES
        },
        goal=sil_target.description if sil_target else None,
        probability_of_meeting=met,
        assumptions=(
            "The uncertain parameters are independent; copies of a channel share each sample.",
            *([_INTERPOLATED] if evaluation.is_interpolated else []),
            *evaluation.assumptions,
        ),
        warnings=tuple(dict.fromkeys(doubts)),
        values=values,
        verdict=parts,
        route=verdict.route,
        requirements=verdict.requirements,
        conditions=verdict.conditions,
    )


def _check_study(uncertain: int, count: int, seed: int) -> None:
    """Refuse a study with no uncertain parameter, a bad number of samples or a bad seed."""
    if not uncertain:
        raise SymsilError(
            'no parameter is uncertain: give one like lambda_du="lognormal(500 FIT, 3)"'
        )
    most = _MAX_VALUES // uncertain
    if type(count) is not int or not 100 <= count <= most:
        raise SymsilError(f"the number of samples is past its limits: give 100 to {most:,}")
    if type(seed) is not int or seed < 0:
        raise SymsilError(f"{quote(seed)} is no seed: give a whole number from 0")


def _check_landmarks(
    request: Request, given: dict[str, object], distributions: Mapping[str, _Distribution]
) -> list[str]:
    """Read each median and bound as the parameter itself, which checks its unit and its range.

    Returns the warnings about them.
    """
    doubts: list[str] = []
    for number in range(3):
        landmarks = {name: one.landmark(number) for name, one in distributions.items()}
        numeric_case = request.for_numbers(given | landmarks)
        doubts += numeric_case.warnings
    if any(isinstance(value, np.ndarray) for value in numeric_case.shown.values()):
        raise SymsilError("an uncertainty study is of one set of values: give no arrays")
    return doubts


def _read(name: str, raw: object) -> _Distribution | None:
    """The distribution that a setting gives; None if it is an ordinary value."""
    match = _CALL.fullmatch(raw) if isinstance(raw, str) else None
    if match is None or match[1] == "sqrt":
        return None
    form, texts = choose("distribution", match[1], _FORMS), match[2].split(",")
    if len(texts) != len(_FORMS[form]):
        raise SymsilError(
            f"cannot read {name}={quote(raw)}: write {form}({', '.join(_FORMS[form])})"
        )
    return _Distribution(form, texts)


def _draw(name: str, distribution: _Distribution, count: int, seed: int) -> Array:
    """Check a distribution's arguments, and draw `count` values of the parameter from it."""
    form = distribution.form
    labels = [f"the {part} of {name}" for part in _FORMS[form]]
    read = [
        read_value(Parameter(label, NUMBER, ""), text)
        for label, text in zip(labels, distribution.arguments, strict=True)
    ]
    numbers = [float(value) for value, _ in read]
    if form != "lognormal" and len({bare for value, bare in read if value}) > 1:
        raise SymsilError(f"only some bounds of {name} have a unit: give each its own")
    # Each parameter has its own stream, so neither their order nor another one changes it.
    random = np.random.default_rng([seed, *name.encode()])
    if form == "lognormal":
        median, factor = numbers
        _, factor_is_bare = read[1]
        if median == 0 or factor < 1 or not factor_is_bare:
            raise SymsilError(
                f"{name} needs a median above 0, and an error factor (the 95th "
                "percentile over the median) of 1 or more, with no unit"
            )
        return np.asarray(
            median * factor ** (random.standard_normal(count) / NormalDist().inv_cdf(0.95))
        )
    if numbers != sorted(numbers) or numbers[0] == numbers[-1]:
        raise SymsilError(
            f"the bounds of {name} do not rise: write {form}({', '.join(_FORMS[form])})"
        )
    if form == "uniform":
        lowest, highest = numbers
        return random.uniform(lowest, highest, count)
    lowest, likeliest, highest = numbers
    return random.triangular(lowest, likeliest, highest, count)
