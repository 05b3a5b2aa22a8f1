"""Uncertain parameters, by seeded Monte Carlo on the vectorised calculator."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np

from symsil.analysis.architectural_limits import architecture_of
from symsil.analysis.findings import split_sil_target
from symsil.errors import SymsilError, choose, quote, raise_warnings
from symsil.evaluation.values import assess
from symsil.evaluation.verdict import Status, judge
from symsil.model.any_model import Target
from symsil.quantities.kinds import NUMBER
from symsil.quantities.units import Array, read_value
from symsil.records.interface import Parameter
from symsil.request import Request

SAMPLES, _MAX_VALUES = 100_000, 50_000_000
_FORMS = {
    "lognormal": ("median", "error factor"),
    "uniform": ("lowest", "highest"),
    "triangular": ("lowest", "likeliest", "highest"),
}
_CALL = re.compile(r"\s*([A-Za-z-]{4,})\s*\((.*,.*|[^,]*)\)\s*")
_PERCENTILES = (5, 50, 95)


@dataclass(frozen=True)
class Uncertainty:
    target: str
    measure: str
    method: str
    seed: int
    mean: float
    standard_error: float
    """Of the mean."""
    percentiles: Mapping[int, float]
    goal: str | None
    probability_of_meeting: float | None
    """The share of the samples that a single analysis would pass."""
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    values: Array = field(repr=False, compare=False)
    verdict: Mapping[str, str] | None = None
    """For each part of the verdict: met by all samples, missed by some, or not checked."""


def uncertainty(
    target: Target,
    measure: str | None = None,
    method: str | None = None,
    *,
    samples: int = SAMPLES,
    seed: int = 0,
    **settings: object,
) -> Uncertainty:
    """The spread of a result, where settings are distributions.

    They are "lognormal(median, error factor)", "uniform(lowest, highest)" and
    "triangular(lowest, likeliest, highest)". A target is given as for `analyse`.

    >>> spread = uncertainty("1oo1", lambda_du="lognormal(200 FIT, 3)", tau="1 year", sil=3)
    >>> round(spread.probability_of_meeting, 2)
    0.58
    """
    result = sample(Request.read(target, measure, method), settings, samples, seed)
    raise_warnings(result.warnings)
    return result


def sample(request: Request, settings: Mapping[str, object], count: int, seed: int) -> Uncertainty:
    sil_target, given = split_sil_target(request, settings)
    forms = {name: form for name, raw in given.items() if (form := _read(name, raw))}
    if not forms:
        raise SymsilError(
            'no parameter is uncertain: give one like lambda_du="lognormal(500 FIT, 3)"'
        )
    if type(count) is not int or not 100 <= count <= _MAX_VALUES // len(forms):
        raise SymsilError(
            f"the number of samples is past its limits: give 100 to {_MAX_VALUES // len(forms):,}"
        )
    if type(seed) is not int or seed < 0:
        raise SymsilError(f"{quote(seed)} is no seed: give a whole number from 0")
    doubts: dict[str, None] = {}
    for end in range(3):
        # Each bound is read as the parameter itself would be, which checks its unit and range.
        bounds = {
            name: texts[0 if kind == "lognormal" else min(end, len(texts) - 1)]
            for name, (kind, texts) in forms.items()
        }
        numeric_case = request.for_numbers(given | bounds)
        doubts |= dict.fromkeys(numeric_case.warnings)
    if any(isinstance(value, np.ndarray) for value in numeric_case.shown.values()):
        raise SymsilError("an uncertainty study is of one set of values: give no arrays")
    drawn = {name: _draw(name, *form, count, seed) for name, form in forms.items()}
    try:
        evaluation = assess(request, given | drawn)
    except SymsilError as error:
        raise SymsilError(
            f"a sample was refused, so narrow its distribution or give it bounds: {error}"
        ) from None
    values, measure = np.asarray(evaluation.value), request.measure
    doubts |= dict.fromkeys(d for d in evaluation.warnings if " is read as " not in d)
    met, parts = None, None
    if sil_target is not None:
        verdict = judge(
            evaluation.figure,
            sil_target,
            architecture_of(request.resolver.structure, given | drawn),
        )
        met = float(np.mean(np.asarray(verdict.passes)))
        parts = {name: str(status) for name, status in verdict.parts.items()}
        if verdict.obstacle or verdict.architecture == Status.MISSED:
            doubts[f"samples miss the target, as {verdict.shortfall}"] = None
    with np.errstate(invalid="ignore"):
        error_of_mean = float(values.std(ddof=1) / count**0.5)
    return Uncertainty(
        target=numeric_case.case.target,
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
            *evaluation.assumptions,
        ),
        warnings=tuple(doubts),
        values=values,
        verdict=parts,
    )


def _read(name: str, raw: object) -> tuple[str, list[str]] | None:
    match = _CALL.fullmatch(raw) if isinstance(raw, str) else None
    if match is None or match[1] == "sqrt":
        return None
    kind, texts = choose("distribution", match[1], _FORMS), match[2].split(",")
    if len(texts) != len(_FORMS[kind]):
        raise SymsilError(
            f"cannot read {name}={quote(raw)}: write {kind}({', '.join(_FORMS[kind])})"
        )
    return kind, texts


def _draw(name: str, kind: str, texts: list[str], count: int, seed: int) -> Array:
    labels = [f"the {part} of {name}" for part in _FORMS[kind]]
    read = [
        read_value(Parameter(label, NUMBER, ""), text)
        for label, text in zip(labels, texts, strict=True)
    ]
    numbers = [float(value) for value, _ in read]
    if kind != "lognormal" and len({bare for value, bare in read if value}) > 1:
        raise SymsilError(f"only some bounds of {name} have a unit: give each its own")
    # Each parameter has its own stream, so neither their order nor another one changes it.
    random = np.random.default_rng([seed, *name.encode()])
    if kind == "lognormal":
        median, factor = numbers
        if median == 0 or factor < 1 or not read[1][1]:
            raise SymsilError(
                f"{name} needs a median above 0, and an error factor (the 95th "
                "percentile over the median) of 1 or more, with no unit"
            )
        return np.asarray(
            median * factor ** (random.standard_normal(count) / NormalDist().inv_cdf(0.95))
        )
    if numbers != sorted(numbers) or numbers[0] == numbers[-1]:
        raise SymsilError(
            f"the bounds of {name} do not rise: write {kind}({', '.join(_FORMS[kind])})"
        )
    if kind == "uniform":
        return random.uniform(numbers[0], numbers[1], count)
    return random.triangular(numbers[0], numbers[1], numbers[2], count)
