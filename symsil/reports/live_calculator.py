"""The part "Try other inputs" of an HTML report, which computes the result in the browser."""

from dataclasses import replace
from typing import Any

from markupsafe import Markup

from symsil.codegen.function import Function
from symsil.reports.content import Report
from symsil.typeset.printer import decimal


def live_calculator(report: Report) -> dict[str, Any] | None:
    """The template's variable `live`; None if there is no JavaScript for it, or no input."""
    inputs = _inputs(Function.of(report.formula))
    if report.script is None or not inputs:
        return None
    return {"script": Markup(report.script), "inputs": inputs, "facts": _facts(report)}


def _inputs(function: Function) -> list[dict[str, str]]:
    """A field for each argument. One that follows another is empty, and shows what it follows."""
    inputs = []
    for argument in filter(function.matters, function.arguments):
        default = argument.default
        if default is None:
            continue
        parameter = function.interface.catalog[argument.name]
        inputs.append(
            {
                "name": argument.name,
                "value": decimal(default) if default.is_number else "",
                "follows": "" if default.is_number else str(default),
                "unit": parameter.kind.label,
                "meaning": parameter.meaning,
            }
        )
    return inputs


def _facts(report: Report) -> dict[str, Any]:
    """What the page needs to describe a value: its unit, the SIL bands and the SIL target."""
    measure, analysis = report.request.measure, report.analysis
    facts: dict[str, Any] = {"name": measure.name, "unit": measure.unit, "ceilings": ()}
    # The page cannot tell when other inputs leave a pfh or a chain's figure without a meaning.
    if measure.name == "pfh" or analysis.is_chain or analysis.verdict.obstacle:
        return facts
    facts["ceilings"] = measure.sil_ceilings
    if (sil_target := analysis.sil_target) and sil_target.bounds(measure):
        facts["goal"] = replace(sil_target, mttfs=None).description
        facts["limit"] = sil_target.limit(measure)
        facts["strict"] = sil_target.sil is not None
    return facts
