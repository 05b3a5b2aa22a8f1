"""An analysis as plain data, from which every format is printed."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict
from typing import Any, NoReturn

from symsil.analysis.findings import Analysis
from symsil.errors import SymsilError
from symsil.evaluation.doubts import describe_error
from symsil.evaluation.verdict import Requirement, conditions_of
from symsil.output.numbers import figure, percent, result_figure
from symsil.quantities.measures import spurious_trip_level
from symsil.quantities.units import HOURS_IN_YEAR
from symsil.typeset.text import as_text

_CUT_SETS_SHOWN = 10
_TOO_MANY_SETS = (
    "There are too many minimal cut sets to weigh each, so the largest were picked by the product "
    "of their members' means."
)
_USE_EXACT = " So many overlap, which their sum counts twice: use the method exact."
REQUIREMENT_TITLES = ("requirement", "required", "achieved", "verdict", "note")
ASSEMBLY_CAPTION = "Assemblies. The limit of route 1H rests on each part's SFF, and not on these"
IMPORTANCE_TITLES = ("Fussell–Vesely", "achievement worth", "reduction worth")


def analysis_record(analysis: Analysis, details: bool) -> dict[str, Any]:
    """The analysis as a dictionary, under its keys in JSON. `details` adds the slower parts.

    A part that is past a size limit is left out, and `omitted` says why.
    """
    evaluation, value, sil_target = analysis.evaluation, analysis.value, analysis.sil_target
    request, measure = evaluation.request, evaluation.request.measure
    risk_reduction = None
    if measure.name == "pfd":
        risk_reduction = 1 / value if value else math.inf
    record: dict[str, Any] = {
        "target": evaluation.numeric_case.case.target,
        "measure": measure.name,
        "method": request.method_name,
        "value": value,
        "unit": measure.unit,
        "risk_reduction": risk_reduction,
        "sil_band": analysis.sil_band,
        "exact": None if evaluation.exact is None else float(evaluation.exact),
        "architectural_sil": analysis.architectural_sil,
        "goal": sil_target.description if sil_target else None,
        "meets_target": analysis.meets_target,
        "shortfall": analysis.shortfall,
        "verdict": analysis.verdict.parts if sil_target else None,
        "route": analysis.route,
        "requirements": list(map(asdict, analysis.verdict.requirements)),
        "conditions": list(conditions(analysis)),
        "inputs": {name: float(number) for name, number in evaluation.numeric_case.shown.items()},
        "assumptions": list(analysis.assumptions),
        "warnings": list(analysis.warnings),
    }
    if measure.name == "pfs":
        record["spurious_trip_level"] = spurious_trip_level(value)
    omitted: dict[str, str] = {}
    for name, part in _breakdowns(analysis, details).items():
        try:
            record[name] = part()
        except _LeftToDetails as error:
            omitted[str(error)] = "subsystems" if name == "subsystems" else "subsystems or cut sets"
        except SymsilError as error:
            omitted.setdefault(str(error), name.replace("_", " "))
    notes = [f"No {name}, as {reason}." for reason, name in omitted.items()]
    if "cut_sets" in record and len(analysis.cut_sets) < analysis.cut_set_count:
        notes.append(_TOO_MANY_SETS + ("" if request.method_name == "exact" else _USE_EXACT))
    return record | {"omitted": notes}


class _LeftToDetails(SymsilError):
    """A breakdown is left out only to save time."""


def _left_to_details() -> NoReturn:
    raise _LeftToDetails("they take longer than the value in a tree of this size: add --details")


def _breakdowns(analysis: Analysis, details: bool) -> dict[str, Callable[[], Any]]:
    """The parts that apply to this analysis, each as a function that works it out."""
    measure = analysis.evaluation.request.measure
    is_voting = analysis.evaluation.numeric_case.case.voting is not None
    parts: dict[str, Callable[[], Any]] = {}
    if not analysis.is_chain and (details or not is_voting):
        shown = None if details else _CUT_SETS_SHOWN
        parts["subsystems"] = lambda: list(map(asdict, analysis.subsystems))
        parts["cut_sets"] = lambda: list(map(asdict, analysis.cut_sets[:shown]))
        parts["cut_set_count"] = lambda: analysis.cut_set_count
        if analysis.is_large and not details:
            parts["subsystems"] = _left_to_details
            # A method that sums over the cut sets has found them already.
            if analysis.evaluation.request.method_name == "exact":
                parts["cut_sets"] = parts["cut_set_count"] = _left_to_details
        if measure.name == "pfd" and analysis.has_cycle:
            parts["peak"] = lambda: {"value": analysis.curve.peak, "time": analysis.curve.peak_time}
    if analysis.architectural_sil is not None or (
        details and not measure.spurious and not analysis.is_chain
    ):
        parts["elements"] = lambda: list(map(asdict, analysis.elements))
        parts["assemblies"] = lambda: list(map(asdict, analysis.assemblies))
    if details:
        if not analysis.is_chain:
            parts["importance"] = lambda: analysis.importance
            if not measure.spurious:
                parts["risk_importance"] = lambda: list(map(asdict, analysis.risk_importance))
        if measure.name == "pfd" and analysis.has_cycle:
            parts["time_in_bands"] = lambda: analysis.time_in_bands
        parts["sensitivity"] = lambda: list(map(asdict, analysis.sensitivity))
        parts["sensitivity_method"] = lambda: analysis.sensitivity_method
    return parts


def headline(analysis: Analysis, record: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """The main results, each as a label and a text. The first is the value itself."""
    request, value = analysis.evaluation.request, analysis.value
    measure = request.measure
    shown = result_figure(value, measure)
    if (
        measure.name == "mttfs" or (measure.name == "mttf" and not analysis.is_chain)
    ) and math.isfinite(value):
        shown += f" ({figure(value / HOURS_IN_YEAR)} years)"
    elif measure.name == "str":
        shown += f" ({figure(value * HOURS_IN_YEAR)} a year)"
    yield as_text.symbol(measure.notation), shown
    if measure.name == "pfd":
        yield "Risk reduction", figure(record["risk_reduction"])
    if band := analysis.sil_band:
        yield "SIL band", f"SIL {band}, by this figure alone"
    elif measure.sil_ceilings:
        obstacle = analysis.verdict.obstacle
        yield "SIL band", f"none ({obstacle.label if obstacle else 'short of SIL 1'})"
    if measure.name == "pfs" and (level := record["spurious_trip_level"]) is not None:
        yield "Spurious trip level", f"STL {level}" if level else "none"
    if (limit := analysis.architectural_sil) is not None:
        text = f"at most SIL {limit}" if limit else "allows no SIL"
        if any(element.sil_limit is None for element in analysis.elements):
            text += ", among the elements that have a type"
        yield "Architecture", f"{text}, by {analysis.rules.route.title}"
    if capability := analysis.capability:
        among = ", among the elements that state one" if capability.unchecked else ""
        yield "Systematic capability", f"at most SIL {capability.sil!s}{among}"
    if (exact := record["exact"]) is not None:
        comparison = result_figure(exact, measure)
        if 0 < exact < math.inf:
            error = value / exact - 1
            relation = describe_error(error) if abs(error) > 1e-12 else "equal to"
            comparison += f" ({request.method_name} is {relation} it)"
        yield "Exact", comparison
    if (peak := record.get("peak")) and analysis.curve.is_constant:
        yield "PFD(t)", f"constant at {figure(peak['value'])}"
    elif peak:
        time = f"{peak['time']:.10g} h"
        if peak["time"] >= 2 * HOURS_IN_YEAR:
            time += f" ({peak['time'] / HOURS_IN_YEAR:.3g} years)"
        yield "Peak of PFD(t)", f"{figure(peak['value'])}, just before t = {time}"
    if analysis.sil_target:
        yield "Target", str(analysis.verdict)


def element_rows(record: dict[str, Any]) -> list[list[str]]:
    """The table of architectural limits: each element's name, type, SFF, HFT and limit."""
    return [
        [
            one["name"],
            one["type"] or "-",
            _sff_text(one["sff"]),
            str(one["hft"]),
            {None: "-", 0: "not allowed"}.get(one["sil_limit"], f"SIL {one['sil_limit']}")
            + (f" (certified for SIL {one['certified_sil']})" if one["certified_sil"] else ""),
        ]
        for one in record.get("elements", [])
    ]


def _sff_text(sff: float | None) -> str:
    """A safe failure fraction, rounded down so that it stays in its band."""
    return "-" if sff is None else f"{math.floor(sff * 1000 + 1e-9) / 10} %"


def assembly_rows(record: dict[str, Any]) -> list[list[str]]:
    """Each assembly's name, SFF and parts."""
    return [
        [one["name"], _sff_text(one["sff"]), ", ".join(one["parts"])]
        for one in record.get("assemblies", [])
    ]


def requirement_rows(requirements: Iterable[Requirement]) -> list[list[str]]:
    """The table of requirements, under REQUIREMENT_TITLES."""
    return [
        [one.name, one.required, one.achieved, str(one.status), one.note] for one in requirements
    ]


def conditions(analysis: Analysis) -> tuple[str, ...]:
    """What the limits that are shown rest on, with or without a target."""
    return conditions_of(analysis.architecture, analysis.capability)


def importance_rows(importances: Iterable[dict[str, Any]]) -> list[list[str]]:
    """Each component's and common cause's name, Fussell-Vesely importance, RAW and RRW."""
    names = ("fussell_vesely", "achievement_worth", "reduction_worth")
    return [[one["name"], *(figure(one[name]) for name in names)] for one in importances]


def band_rows(shares: Mapping[int, float]) -> list[list[str]]:
    """Each SIL band that PFD(t) enters, with its share of the time."""
    return [
        [f"SIL {band}" if band else "none", f"{100 * share:.4g} %"]
        for band, share in shares.items()
        if share
    ]


def share_row(one: dict[str, Any]) -> list[str]:
    """A subsystem's or a cut set's name, value and share; for a cut set, its correction factor."""
    amounts = [figure(one["value"]), percent(one["share"])]
    if "members" in one:
        return [", ".join(one["members"]), *amounts, f"{one['correction_factor']:.4g}"]
    return [one["name"], *amounts]
