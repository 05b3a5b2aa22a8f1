"""The result of `solve`, as text or JSON."""

import math

import sympy as sp

from symsil.analysis.solving.solution import Solution
from symsil.analysis.summary import analysis_record
from symsil.cli.formats.paragraphs import aligned, assumed, requirements
from symsil.output.numbers import as_json, figure, result_figure
from symsil.quantities.units import HOURS_IN_YEAR
from symsil.typeset.text import as_text, wrap


def _text(solution: Solution, details: bool) -> str:
    """The longest interval with its value and verdict, or the reason that there is none."""
    if solution.best:
        return _best_text(solution, details)
    analysis = solution.analysis
    request, model = analysis.evaluation.request, analysis.evaluation.numeric_case.case.target
    sil_target = analysis.sil_target.description if analysis.sil_target else None
    lines = [
        f"{model}: the longest {solution.parameter} for {sil_target}, by {request.method_name}"
    ]
    if solution.interval is None:
        conclusion = f"No interval meets the target: {solution.reason}."
    else:
        rows = [
            [solution.parameter, _interval_text(solution.interval)],
            [as_text.symbol(request.measure.notation), f"at most {figure(solution.value)}"],
            ["Practical", _practical_text(solution)],
            ["Target", str(analysis.verdict)],
        ]
        lines += aligned("", rows)
        conclusion = f"{solution.reason[0].upper()}{solution.reason[1:]}."
    lines += ["", *wrap(conclusion, "  "), *requirements(analysis)]
    return "\n".join([*lines, *assumed(analysis.assumptions, details)])


def _interval_text(hours: float) -> str:
    """In hours, and in months or years. Each is rounded down, so that it meets the target too."""
    years = hours / HOURS_IN_YEAR
    count, unit = (years, "years") if years >= 3 else (12 * years, "months")
    return f"{math.floor(hours)} h ({math.floor(10 * count) / 10:g} {unit})"


def _practical_text(solution: Solution) -> str:
    """The round interval below the longest, with the measure there."""
    if solution.practical is None:
        return "no round interval below it meets the target"
    interval, words, value = solution.practical
    return f"{words} ({interval:g} h), which gives {figure(value)} and meets the target"


def _best_text(solution: Solution, details: bool) -> str:
    """The best value with its closed form, the measure there and any verdict."""
    analysis = solution.analysis
    request, model = analysis.evaluation.request, analysis.evaluation.numeric_case.case.target
    measure = as_text.symbol(request.measure.notation)
    lines = [f"{model}: the best {solution.parameter} for {measure}, by {request.method_name}"]
    if solution.interval is None:
        conclusion = f"No value is best: {solution.reason}."
    else:
        rows = [[solution.parameter, f"{solution.interval:.6g} {solution.unit}".strip()]]
        if solution.closed_form is not None:
            order = ", to first order" if solution.first_order else ""
            rows.append(["Closed form", as_text(_under_one_root(solution.closed_form)) + order])
        rows.append([measure, result_figure(solution.value, request.measure)])
        if analysis.verdict.obstacle:
            rows.append(["SIL band", f"none ({analysis.verdict.obstacle.label})"])
        if analysis.sil_target:
            rows.append(["Target", str(analysis.verdict)])
        lines += aligned("", rows)
        conclusion = f"{solution.reason[0].upper()}{solution.reason[1:]}."
    lines += ["", *wrap(conclusion, "  "), *requirements(analysis)]
    return "\n".join([*lines, *assumed(analysis.assumptions, details)])


def _under_one_root(expr: sp.Expr) -> sp.Expr:
    """A product such as √2·√(d/λ), which SymPy keeps apart, as √(2·d/λ)."""
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(expr)]
    degrees = {power.q for base, power in powers if not base.is_number and power.is_Rational}
    if len(degrees) != 1 or degrees == {1}:
        return expr
    degree = degrees.pop()
    return sp.Pow(expr**degree, sp.Rational(1, degree), evaluate=False)


def _json(solution: Solution, details: bool) -> str:
    """The interval, and what `eval` gives at it. It always has all the assumptions."""
    found: dict[str, object] = {
        "parameter": solution.parameter,
        "interval": solution.interval,
        "reason": solution.reason,
    }
    if solution.best:
        closed_form = None if solution.closed_form is None else str(solution.closed_form)
        found |= {"closed_form": closed_form, "first_order": solution.first_order}
    else:
        found["practical"] = solution.practical and solution.practical._asdict()
    record = analysis_record(solution.analysis, details=False)
    return as_json(found | record | {"warnings": list(solution.warnings)})


SOLUTION_FORMATS = {"text": _text, "json": _json}
