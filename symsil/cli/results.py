"""Results as text, JSON or CSV."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from symsil.analysis.findings import Analysis
from symsil.analysis.logic import Logic
from symsil.analysis.longest_interval import Solution
from symsil.analysis.summary import analysis_record, element_rows, headline, share_row
from symsil.analysis.uncertainty import Uncertainty
from symsil.errors import SymsilError
from symsil.evaluation.verdict import Status
from symsil.output.numbers import as_json, figure, result_figure
from symsil.output.table_formats import as_csv
from symsil.quantities.measures import MEASURES
from symsil.quantities.parameters import PARAMETERS
from symsil.quantities.units import HOURS_IN_YEAR
from symsil.typeset.printer import decimal
from symsil.typeset.text import as_text, bullets, wrap


def result_csv(analysis: Analysis, details: bool) -> str:
    record = analysis_record(analysis, details=False)
    row = {name: value for name, value in record.items() if not isinstance(value, list | dict)}
    notes = {
        "assumptions": " ".join(analysis.assumptions),
        "warnings": "; ".join(analysis.warnings),
    }
    row["verdict"] = analysis.verdict.describe_parts() if analysis.sil_target else None
    subsystems = {one["name"]: one["value"] for one in record.get("subsystems", [])}
    for kind, values in ("input", record["inputs"]), ("subsystem", subsystems):
        for name, value in values.items():
            # A user's name must not take the place of another column.
            while name in row or name in notes:
                name = f"{kind} {name}"
            row[name] = value
    row |= notes
    return as_csv([row.keys(), row.values()])


def columns(heading: str, rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  " + "   ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return ["", *filter(None, [heading]), *lines] if rows else []


def _breakdown(record: dict[str, Any]) -> list[str]:
    of = {"mdt": " (of pfd)", "mttfs": " (of str)"}.get(record["measure"], "")
    rows = list(map(share_row, record.get("subsystems", [])))
    lines = columns(f"Subsystems{of}", rows if len(rows) > 1 else [])
    if sets := record.get("cut_sets"):
        rows = list(map(share_row, sets))
        count = record["cut_set_count"]
        which = f"the {len(sets)} largest of {count}" if len(sets) < count else f"all {count}"
        by = "fta" if record["method"] == "fta" else "simplified"
        lines += columns(
            f"Minimal cut sets{of}: {which}, by {by}",
            [["", "value", "share", "correction factor"], *rows],
        )
    if rows := element_rows(record):
        lines += columns("Elements", [["", "type", "SFF", "HFT", "at most"], *rows])
    rows = [[name, figure(value)] for name, value in record.get("importance", {}).items()]
    lines += columns("Birnbaum importance of one copy, by exact", rows)
    if moves := record.get("sensitivity"):
        rows = [
            [
                one["parameter"],
                decimal(one["value"]),
                figure(one["derivative"]),
                f"{one['elasticity']:+.3g} %",
            ]
            for one in moves
        ]
        heading = f"Sensitivity, by {record['sensitivity_method']}"
        lines += columns(heading, [["", "value", "derivative", "effect of +1 %"], *rows])
    return (
        lines
        + [""] * bool(record["omitted"])
        + [row for text in record["omitted"] for row in wrap(text, "")]
    )


def result_text(analysis: Analysis, details: bool) -> str:
    record, request = analysis_record(analysis, details), analysis.evaluation.request
    inputs = []
    for name, number in record["inputs"].items():
        known = PARAMETERS.get(name.rpartition(".")[2])
        inputs.append([f"{name} = {decimal(number)} {known.kind.unit if known else ''}"])
    lines = [f"{record['target']}: {request.measure.meaning}, by {request.method_name}"]
    lines += columns("", list(headline(analysis, record))) + _breakdown(record)
    lines += columns(
        "Inputs" if analysis.evaluation.numeric_case.case.voting else "Overrides", inputs
    )
    return "\n".join([*lines, "", "Defaults and assumptions", *bullets(analysis.assumptions)])


RESULT_FORMATS: dict[str, Callable[[Analysis, bool], str]] = {
    "text": result_text,
    "json": lambda analysis, details: as_json(analysis_record(analysis, details)),
    "csv": result_csv,
}


def solution_text(solution: Solution) -> str:
    analysis = solution.analysis
    request, sil_target = (
        analysis.evaluation.request,
        analysis.sil_target and analysis.sil_target.description,
    )
    lines = [
        f"{analysis.evaluation.numeric_case.case.target}: the longest "
        f"{solution.parameter} for {sil_target}, by {request.method_name}"
    ]
    if solution.interval is None:
        lines += ["", *wrap(f"No interval meets the target: {solution.reason}.", "  ")]
    else:
        # Rounded down, so that the figures that are printed meet the target too.
        months = math.floor(solution.interval / HOURS_IN_YEAR * 120) / 10
        rows = [[solution.parameter, f"{math.floor(solution.interval)} h ({months} months)"]]
        rows.append([as_text.symbol(request.measure.notation), f"at most {figure(solution.value)}"])
        rows.append(["Target", str(analysis.verdict)])
        lines += [
            *columns("", rows),
            "",
            *wrap(f"{solution.reason[0].upper()}{solution.reason[1:]}.", "  "),
        ]
    return "\n".join([*lines, "", "Defaults and assumptions", *bullets(analysis.assumptions)])


def solution_json(solution: Solution) -> str:
    record = analysis_record(solution.analysis, details=False)
    found = {
        "parameter": solution.parameter,
        "interval": solution.interval,
        "reason": solution.reason,
    }
    return as_json(found | record | {"warnings": list(solution.warnings)})


SOLUTION_FORMATS = {"text": solution_text, "json": solution_json}


def _logic_record(logic: Logic, show: Callable[[Any], str]) -> dict[str, Any]:
    record: dict[str, Any] = {
        "variables": {str(x): name for x, name in logic.variables.items()},
        "omitted": [],
    }
    for name in "structure_function", "cut_sets", "path_sets":
        try:
            value = getattr(logic, name)
            record[name] = value if isinstance(value, list) else show(value)
        except SymsilError as error:
            record["omitted"].append(f"No {name.replace('_', ' ')}, as {error}.")
    return record


def logic_text(logic: Logic) -> str:
    record, lines = _logic_record(logic, as_text), []
    if "structure_function" in record:
        lines += [
            "",
            "Structure function (1 is sound)",
            *wrap(record["structure_function"], "  φ = "),
        ]
        lines += columns("where", list(record["variables"].items()))
    for name in "cut_sets", "path_sets":
        sets = record.get(name, [])
        lines += columns(
            f"Minimal {name.replace('_', ' ')} ({len(sets)})", [[", ".join(one)] for one in sets]
        )
    return "\n".join([*lines, "", *record["omitted"]]).strip()


LOGIC_FORMATS: dict[str, Callable[[Logic], str]] = {
    "text": logic_text,
    "json": lambda logic: as_json(_logic_record(logic, str)),
}


def uncertainty_text(result: Uncertainty) -> str:
    measure = MEASURES[result.measure]
    rows = [["Mean", f"{result_figure(result.mean, measure)} ± {figure(result.standard_error, 2)}"]]
    rows += [
        [f"{p}th percentile", result_figure(value, measure)]
        for p, value in result.percentiles.items()
    ]
    if (share := result.probability_of_meeting) is not None:
        # Rounded down, so that 100 % means every sample.
        met = f"{result.goal}: met by {math.floor(1000 * share) / 10} % of the samples"
        checked = (result.verdict or {}).get("architecture") != Status.NOT_CHECKED
        if checked:
            met += ", by figure and architecture (systematic capability not checked)"
        else:
            met += ", by this figure alone (architecture and systematic capability not checked)"
        rows.append(["Target", met])
    rows.append(["Samples", f"{result.values.size:,}, with the seed {result.seed}"])
    heading = f"{result.target}: {measure.meaning}, by {result.method}"
    return "\n".join(
        [heading, *columns("", rows), "", "Defaults and assumptions", *bullets(result.assumptions)]
    )


def uncertainty_json(result: Uncertainty) -> str:
    record = {name: value for name, value in vars(result).items() if name != "values"}
    return as_json({**record, "samples": result.values.size})


UNCERTAINTY_FORMATS = {"text": uncertainty_text, "json": uncertainty_json}
