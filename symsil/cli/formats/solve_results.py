"""The result of `solve`, as text or JSON."""

import math

from symsil.analysis.longest_interval import Solution
from symsil.analysis.summary import analysis_record
from symsil.cli.formats.paragraphs import aligned, assumed
from symsil.output.numbers import as_json, figure
from symsil.quantities.units import HOURS_IN_YEAR
from symsil.typeset.text import as_text, wrap


def _text(solution: Solution) -> str:
    """The longest interval with its value and verdict, or the reason that there is none."""
    analysis = solution.analysis
    request, model = analysis.evaluation.request, analysis.evaluation.numeric_case.case.target
    sil_target = analysis.sil_target.description if analysis.sil_target else None
    lines = [
        f"{model}: the longest {solution.parameter} for {sil_target}, by {request.method_name}"
    ]
    if solution.interval is None:
        conclusion = f"No interval meets the target: {solution.reason}."
    else:
        # Rounded down, so that the figures that are printed meet the target too.
        months = math.floor(solution.interval / HOURS_IN_YEAR * 120) / 10
        rows = [
            [solution.parameter, f"{math.floor(solution.interval)} h ({months} months)"],
            [as_text.symbol(request.measure.notation), f"at most {figure(solution.value)}"],
            ["Target", str(analysis.verdict)],
        ]
        lines += aligned("", rows)
        conclusion = f"{solution.reason[0].upper()}{solution.reason[1:]}."
    return "\n".join([*lines, "", *wrap(conclusion, "  "), *assumed(analysis.assumptions)])


def _json(solution: Solution) -> str:
    """The interval, and what `eval` gives at it."""
    found = {
        "parameter": solution.parameter,
        "interval": solution.interval,
        "reason": solution.reason,
    }
    record = analysis_record(solution.analysis, details=False)
    return as_json(found | record | {"warnings": list(solution.warnings)})


SOLUTION_FORMATS = {"text": _text, "json": _json}
