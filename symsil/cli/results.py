"""An evaluation as text, JSON or CSV."""

import csv
import io
import json
import math

from symsil.emit.printer import decimal
from symsil.emit.text import as_text, bullets
from symsil.evaluation import Evaluation, describe_error
from symsil.model.measures import MEASURES
from symsil.model.parameters import PARAMETERS
from symsil.model.quantities import HOURS_IN_YEAR


def _record(evaluation: Evaluation) -> dict[str, object]:
    question, value = evaluation.question, float(evaluation.value)
    measure = MEASURES[question.measure]
    return {
        "target": str(question.voting),
        "measure": measure.name,
        "method": question.method_name,
        "value": value,
        "unit": measure.unit,
        "risk_reduction": _inverse(value) if measure.name == "pfd" else None,
        "sil_band": measure.sil_band(value),
        "exact": None if evaluation.exact is None else float(evaluation.exact),
        "inputs": {name: float(number) for name, number in evaluation.inputs.items()},
        "assumptions": list(evaluation.assumptions),
        "warnings": list(evaluation.warnings),
    }


def _inverse(value: float) -> float:
    return 1 / value if value else math.inf


def result_json(evaluation: Evaluation) -> str:
    # JSON has no infinity.
    record = {
        name: None if value == math.inf else value for name, value in _record(evaluation).items()
    }
    return json.dumps(record, indent=2, allow_nan=False)


def result_csv(evaluation: Evaluation) -> str:
    record = _record(evaluation)
    del record["inputs"]
    record.update({name: float(number) for name, number in evaluation.inputs.items()})
    record["assumptions"] = " ".join(evaluation.assumptions)
    record["warnings"] = "; ".join(evaluation.warnings)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([record.keys(), record.values()])
    return text.getvalue()


def _figure(value: float) -> str:
    """Three significant digits: 3.57e-6, 8.00, 4390."""
    if math.isinf(value):
        return "infinite"
    if value == 0:
        return "0"
    if 1 <= value < 1e6:
        return f"{value:#.3g}" if value < 99.95 else f"{value:.0f}"
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def result_text(evaluation: Evaluation) -> str:
    question, value = evaluation.question, float(evaluation.value)
    measure = MEASURES[question.measure]
    shown = f"{_figure(value)} {measure.unit}".strip()
    if measure.name == "mttfs" and math.isfinite(value):
        shown += f" ({_figure(value / HOURS_IN_YEAR)} years)"
    elif measure.name == "str":
        shown += f" ({_figure(value * HOURS_IN_YEAR)} a year)"
    rows = [(as_text.symbol(measure.notation), shown)]
    if measure.name == "pfd":
        rows.append(("Risk reduction", _figure(_inverse(value))))
    if (band := measure.sil_band(value)) is not None:
        level = f"SIL {band}" if band else "none (short of SIL 1)"
        rows.append(("SIL band", f"{level}, by this figure alone" if band else level))
    if evaluation.exact is not None:
        exact = float(evaluation.exact)
        comparison = f"{_figure(exact)} {measure.unit}".strip()
        if 0 < exact < math.inf:
            error = value / exact - 1
            relation = describe_error(error) if abs(error) > 1e-12 else "equal to"
            comparison += f" ({question.method_name} is {relation} it)"
        rows.append(("Exact", comparison))
    inputs = [
        f"{name} = {decimal(float(number))} {PARAMETERS[name].kind.unit}".strip()
        for name, number in evaluation.inputs.items()
    ]
    lines = [f"{question.voting}: {measure.meaning}, by {question.method_name}", ""]
    lines += [f"  {label:<16}{text}" for label, text in rows]
    lines += ["", "Inputs", *(f"  {line}" for line in inputs)]
    return "\n".join([*lines, "", "Defaults and assumptions", *bullets(evaluation.assumptions)])


RESULT_FORMATS = {"text": result_text, "json": result_json, "csv": result_csv}
