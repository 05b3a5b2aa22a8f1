"""An analysis as plain data, from which every format is printed."""

import math
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from symsil.analysis import Analysis
from symsil.errors import SymsilError
from symsil.model.measures import spurious_trip_level
from symsil.model.structure import Structure

_CUT_SETS_SHOWN = 10


def analysis_record(analysis: Analysis, details: bool) -> dict[str, Any]:
    """A part that is past a limit is left out, and `omitted` says why."""
    evaluation, value, goal = analysis.evaluation, analysis.value, analysis.goal
    question, measure = evaluation.question, evaluation.question.measure
    record: dict[str, Any] = {
        "target": evaluation.posed.case.target,
        "measure": measure.name,
        "method": question.method_name,
        "value": value,
        "unit": measure.unit,
        "risk_reduction": (1 / value if value else math.inf) if measure.name == "pfd" else None,
        "sil_band": analysis.sil_band,
        "exact": None if evaluation.exact is None else float(evaluation.exact),
        "architectural_sil": analysis.architectural_sil,
        "goal": goal and goal.description,
        "meets_target": analysis.meets_target,
        "shortfall": analysis.shortfall,
        "inputs": {name: float(number) for name, number in evaluation.posed.shown.items()},
        "assumptions": list(analysis.assumptions),
        "warnings": list(analysis.warnings),
    }
    if measure.name == "pfs":
        record["spurious_trip_level"] = spurious_trip_level(value)
    parts: dict[str, Callable[[], Any]] = {}
    if (details and not analysis.is_chain) or isinstance(question.subject, Structure):
        shown = None if details else _CUT_SETS_SHOWN
        parts["subsystems"] = lambda: list(map(asdict, analysis.subsystems))
        parts["cut_sets"] = lambda: list(map(asdict, analysis.cut_sets[:shown]))
        parts["cut_set_count"] = lambda: len(analysis.cut_sets)
        if measure.name == "pfd":
            parts["peak"] = lambda: {"value": analysis.curve.peak, "time": analysis.curve.peak_time}
    if analysis.architectural_sil is not None or (
        details and not measure.spurious and not analysis.is_chain
    ):
        parts["elements"] = lambda: list(map(asdict, analysis.elements))
    if details:
        if not analysis.is_chain:
            parts["importance"] = lambda: analysis.importance
        parts["sensitivity"] = lambda: list(map(asdict, analysis.sensitivity))
        parts["sensitivity_method"] = lambda: analysis.sensitivity_method
    omitted: dict[str, str] = {}
    for name, part in parts.items():
        try:
            record[name] = part()
        except SymsilError as error:
            omitted.setdefault(str(error), name.replace("_", " "))
    return record | {"omitted": [f"No {name}, as {reason}." for reason, name in omitted.items()]}
