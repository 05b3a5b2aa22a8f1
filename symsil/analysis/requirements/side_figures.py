"""The figures that rrf and mttfs need, whichever measure was asked for."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from symsil.errors import SymsilError
from symsil.evaluation.values import Evaluation, assess
from symsil.evaluation.verdict import SideFigure
from symsil.model.sil_target import SilTarget, is_probability_on_demand
from symsil.quantities.measures import MEASURES
from symsil.request import Request
from symsil.resolve.case import Case
from symsil.resolve.overrides import Overridden

_SAFE_RATES = ("lambda_s", "lambda_sd", "lambda_su")


class Beside(NamedTuple):
    """Another measure of the same model; with no evaluation if no method gives it."""

    evaluation: Evaluation | None
    gap: str = ""
    """Why there is none, or why it may be too good."""


class SideFigures(NamedTuple):
    """The figures by the names of their requirements, with the warnings that belong to them."""

    figures: dict[str, SideFigure]
    warnings: tuple[str, ...]
    defaults: dict[str, str]
    """Each default that was taken, as a sentence, with the requirement that took it."""
    evaluated: dict[str, Beside]
    """What the figures come from, by measure."""


def side_figures(
    request: Request, given: Mapping[str, object], sil_target: SilTarget | None
) -> SideFigures:
    """Compute what the target needs beside the request's own measure."""
    figures: dict[str, SideFigure] = {}
    defaults: dict[str, str] = {}
    warnings: list[str] = []
    evaluated: dict[str, Beside] = {}
    needed = {}
    if sil_target and sil_target.rrf and not is_probability_on_demand(request.measure):
        needed["rrf"] = "pfd"
    if sil_target and sil_target.mttfs:
        needed["mttfs"] = "mttfs"
    for name, measure in needed.items():
        evaluation, gap = evaluated[measure] = evaluate_beside(request, given, measure)
        stop_rate = _stop_rate(evaluation, given) if evaluation and name == "mttfs" else 0.0
        figures[name] = SideFigure(evaluation.figure if evaluation else None, gap, stop_rate)
        if evaluation:
            warnings += evaluation.general_warnings
            defaults |= dict.fromkeys(evaluation.numeric_case.case.assumptions, name)
        if figures[name].gap:
            warnings.append(f"the target's {name} cannot be shown to be met: {figures[name].gap}")
    return SideFigures(figures, tuple(warnings), defaults, evaluated)


def evaluate_beside(request: Request, given: Mapping[str, object], measure: str) -> Beside:
    """Evaluate another measure than the request's, or say why that cannot be done."""
    silent = _without_safe_rates(request, given) if MEASURES[measure].spurious else []
    gap = ""
    if silent:
        gap = f"no safe rate for {', '.join(silent)}: give lambda_s, or 0 if it never trips"
    # The others' trips may miss a target by themselves, so these count as never tripping.
    zeros = {f"{component}.lambda_s": 0 for component in silent}
    try:
        return Beside(_assess(request, measure, {**given, **zeros}), gap)
    except SymsilError as error:
        return Beside(None, gap or str(error))


def _assess(request: Request, measure: str, given: Mapping[str, object]) -> Evaluation:
    """Evaluate a measure by the request's method, or else by the measure's usual one."""
    if request.is_chain:
        raise SymsilError(f"a chain gives no {measure} beside {request.measure.name}")
    try:
        return assess(request.but(measure), given)
    except SymsilError:
        return assess(request.but(measure, MEASURES[measure].usual_method), given)


def _stop_rate(trips: Evaluation, given: Mapping[str, object]) -> ArrayLike:
    """How often detected failures stop the plant: the part of pfh that `shutdown` takes away."""
    if not _stopping(trips.numeric_case.case):
        return 0.0
    request = trips.request.but("pfh", "simplified")
    model = Overridden(request.resolver.require_structure(), given)
    # A certificate's pfh is the same on both sides, so 0 can stand in for one that is not given.
    settings = dict(given) | {
        f"{one.name}.pfh": 0
        for one in model.structure.components
        if model.source(one, "pfd") and not model.source(one, "pfh")
    }
    running_on = {
        name: "repair" if isinstance(raw, str) and raw.strip().lower() == "shutdown" else raw
        for name, raw in settings.items()
    }
    try:
        # What still stops the plant has the word from the model, and needs an override.
        for name in _stopping(request.for_numbers(running_on).case):
            running_on[f"{name}.on_detected"] = "repair"
        return np.maximum(assess(request, running_on).value - assess(request, settings).value, 0.0)
    except SymsilError:
        return math.inf


def _stopping(case: Case) -> list[str]:
    """Name the components whose detected failures can stop the plant."""
    return [one.name for one in case.parts if one.options["on_detected"] == "shutdown"]


def _without_safe_rates(request: Request, given: Mapping[str, object]) -> list[str]:
    """Name the components that state no safe rate."""
    if request.is_chain:
        return []
    model = Overridden(request.resolver.require_structure(), given)
    return [
        component.name
        for component in model.structure.components
        if not any(model.source(component, name) for name in _SAFE_RATES)
    ]
