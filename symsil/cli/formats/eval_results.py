"""The result of `eval` for one model, as text, JSON or CSV."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from math import isclose
from typing import Any, NamedTuple

from symsil.analysis.cycle import Moment
from symsil.analysis.findings import Analysis
from symsil.analysis.summary import (
    ASSEMBLY_CAPTION,
    IMPORTANCE_TITLES,
    analysis_record,
    assembly_rows,
    band_rows,
    element_rows,
    headline,
    importance_rows,
    share_row,
)
from symsil.cli.formats.paragraphs import aligned, assumed, requirements
from symsil.methods import METHODS
from symsil.output.numbers import as_json, figure
from symsil.output.table_formats import as_csv
from symsil.quantities.parameters import PARAMETERS
from symsil.typeset.printer import decimal
from symsil.typeset.text import wrap

_SHARES_OF = {"mdt": " (of pfd)", "mttf": " (of pfh)", "mttfs": " (of str)"}
"""These measures are no sums, so their shares are those of another."""


class Result(NamedTuple):
    """One measure's analysis, with PFD at any times that were asked for."""

    analysis: Analysis
    moments: Sequence[Moment] = ()


def _text(results: Sequence[Result], details: bool) -> str:
    return "\n\n".join(_text_of(*result, details) for result in results)


def _text_of(analysis: Analysis, moments: Sequence[Moment], details: bool) -> str:
    """The main figures, their breakdown, the inputs and the assumptions."""
    record, request = analysis_record(analysis, details), analysis.evaluation.request
    is_voting = analysis.evaluation.numeric_case.case.voting is not None
    inputs = [[_input_line(name, number)] for name, number in record["inputs"].items()]
    inputs += [[f"{name} = {text}"] for name, text in analysis.expressions.items()]
    lines = [
        f"{record['target']}: {request.measure.meaning}, by {request.method_name}",
        *aligned("", [*headline(analysis, record), _check_row(analysis)]),
        *requirements(analysis),
        *_moments(moments),
        *_subsystems(record),
        *_cut_sets(record),
        *_elements(record),
        *aligned(ASSEMBLY_CAPTION, assembly_rows(record)),
        *_importance(record),
        *_risk_importance(record),
        *_time_in_bands(record),
        *_sensitivity(record),
        *_omitted(record),
        *aligned("Inputs" if is_voting else "Overrides", inputs),
        *assumed(analysis.assumptions, details),
    ]
    return "\n".join(lines)


def _check_row(analysis: Analysis) -> tuple[str, str]:
    """What was compared with the independent numerics, or why nothing was."""
    status, detail = analysis.check.status, analysis.check.detail
    return "Check", detail if status == "passed" else f"skipped: {detail}"


def _input_line(name: str, number: float) -> str:
    """An input with its unit, as in "valve.tau = 4380 h". A model's own symbol has no unit."""
    parameter = PARAMETERS.get(name.rpartition(".")[2])
    rounded = float(f"{number:.6g}")
    return f"{name} = {decimal(rounded)} {parameter.kind.unit if parameter else ''}"


def _moments(moments: Sequence[Moment]) -> list[str]:
    """PFD at each time, with the other side where it jumps there."""
    rows = []
    for one in moments:
        jump = ""
        if not isclose(one.before, one.after, rel_tol=1e-6):
            side, other = "before", f"{figure(one.after)} just after"
            if one.after > one.before:
                side, other = "after", f"{figure(one.before)} just before"
            jump = f"just {side} a test takes effect; {other}"
        rows.append([f"t = {one.time:.12g} h", figure(one.value), jump])
    return aligned("PFD(t), by exact. It has no SIL band, as bands are for means", rows)


def _subsystems(record: dict[str, Any]) -> list[str]:
    """Each subsystem's value and share, if there are several."""
    rows = [share_row(one) for one in record.get("subsystems", [])]
    if len(rows) < 2:
        return []
    return aligned(f"Subsystems{_SHARES_OF.get(record['measure'], '')}", rows)


def _cut_sets(record: dict[str, Any]) -> list[str]:
    """The value, share and correction factor of each cut set that the record holds."""
    rows = [share_row(one) for one in record.get("cut_sets", [])]
    if not rows:
        return []
    count = record["cut_set_count"]
    which = f"the {len(rows)} largest of {count:,}" if len(rows) < count else f"all {count}"
    method = METHODS[record["method"]].cut_sets_by
    heading = f"Minimal cut sets{_SHARES_OF.get(record['measure'], '')}: {which}, by {method}"
    return aligned(heading, [["", "value", "share", "correction factor"], *rows])


def _elements(record: dict[str, Any]) -> list[str]:
    """Each element's architectural limit."""
    rows = element_rows(record)
    return aligned("Elements", [["", "type", "SFF", "HFT", "at most"], *rows]) if rows else []


def _importance(record: dict[str, Any]) -> list[str]:
    rows = [[name, figure(value)] for name, value in record.get("importance", {}).items()]
    return aligned("Birnbaum importance of one copy, by exact", rows)


def _risk_importance(record: dict[str, Any]) -> list[str]:
    rows = importance_rows(record.get("risk_importance", []))
    heading = "Importance of one copy for pfd, by exact"
    return aligned(heading, [["", *IMPORTANCE_TITLES], *rows]) if rows else []


def _time_in_bands(record: dict[str, Any]) -> list[str]:
    rows = band_rows(record.get("time_in_bands", {}))
    return aligned("Share of the time that PFD(t) is in each SIL band, by exact", rows)


def _sensitivity(record: dict[str, Any]) -> list[str]:
    """How the result moves with each parameter."""
    if not record.get("sensitivity"):
        return []
    rows = [["", "value", "derivative", "effect of +1 %"]]
    for one in record["sensitivity"]:
        effect = f"{one['elasticity']:+.3g} %"
        rows.append([one["parameter"], decimal(one["value"]), figure(one["derivative"]), effect])
    if any(one["halved"] is not None for one in record["sensitivity"]):
        rows[0].append("result if halved")
        for row, one in zip(rows[1:], record["sensitivity"], strict=True):
            row.append("" if one["halved"] is None else figure(one["halved"]))
    return aligned(f"Sensitivity, by {record['sensitivity_method']}", rows)


def _omitted(record: dict[str, Any]) -> list[str]:
    """Why any breakdown is left out."""
    lines = [line for reason in record["omitted"] for line in wrap(reason, "")]
    return ["", *lines] if lines else []


def _json(results: Sequence[Result], details: bool) -> str:
    """An object for one measure, and a list of objects for several."""
    records = []
    for analysis, moments in results:
        record = analysis_record(analysis, details)
        record["check"] = {"status": analysis.check.status, "detail": analysis.check.detail}
        if moments:
            record["at"] = list(map(asdict, moments))
        records.append(record)
    return as_json(records if len(records) > 1 else records[0])


def _csv(results: Sequence[Result], details: bool) -> str:
    """A header, and a row for each measure. It has no details."""
    rows = [_csv_row(*result) for result in results]
    names = dict.fromkeys(name for row in rows for name in row)
    header = sorted(names, key=lambda name: name in ("assumptions", "warnings"))
    return as_csv([header, *([row.get(name) for name in header] for row in rows)])


def _csv_row(analysis: Analysis, moments: Sequence[Moment]) -> dict[str, object]:
    """The figures, inputs, subsystems and notes, by the names of their columns."""
    record = analysis_record(analysis, details=False)
    row = {name: value for name, value in record.items() if not isinstance(value, list | dict)}
    notes = {
        "assumptions": " ".join((*analysis.assumptions, *record["conditions"])),
        "warnings": "; ".join(analysis.warnings),
    }
    row["verdict"] = analysis.verdict.describe_parts() if analysis.sil_target else None
    for one in analysis.verdict.requirements:
        if one.name in ("rrf", "mttfs"):
            row |= {f"achieved {one.name}": one.value, f"verdict on {one.name}": str(one.status)}
    row |= {f"pfd at {one.time:.12g} h": one.value for one in moments}
    subsystems = {one["name"]: one["value"] for one in record.get("subsystems", [])}
    for kind, values in {"input": record["inputs"], "subsystem": subsystems}.items():
        for name, value in values.items():
            # A user's name must not take the place of another column.
            while name in row or name in notes:
                name = f"{kind} {name}"
            row[name] = value
    row["route"] = row.pop("route")  # It comes after the figures, so that they keep their columns.
    row |= notes
    return row


RESULT_FORMATS: dict[str, Callable[[Sequence[Result], bool], str]] = {
    "text": _text,
    "json": _json,
    "csv": _csv,
}
"""Each takes the result of each measure, and whether to add the details."""
