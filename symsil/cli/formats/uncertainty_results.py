"""The result of `uncertainty`, as text or JSON."""

import math
from dataclasses import asdict

from symsil.analysis.uncertainty import Uncertainty
from symsil.cli.formats.paragraphs import aligned, assumed, conditions_of_verdict
from symsil.evaluation.verdict import Status
from symsil.model.sil_target import ROUTES
from symsil.output.numbers import as_json, figure, result_figure
from symsil.quantities.measures import MEASURES


def _text(result: Uncertainty, details: bool) -> str:
    """The mean, the percentiles, and the share of the samples that meet any SIL target."""
    measure = MEASURES[result.measure]
    rows = [["Mean", f"{result_figure(result.mean, measure)} ± {figure(result.standard_error, 2)}"]]
    for percentile, value in result.percentiles.items():
        rows.append([f"{percentile}th percentile", result_figure(value, measure)])
    if result.probability_of_meeting is not None:
        rows.append(["Target", _share_that_meets(result, result.probability_of_meeting)])
    rows.append(["Samples", f"{result.values.size:,}, with the seed {result.seed}"])
    heading = f"{result.target}: {measure.meaning}, by {result.method}"
    gaps = [[one.name, one.note] for one in result.requirements if one.status == Status.NOT_CHECKED]
    lines = [heading, *aligned("", rows), *aligned("Not checked", gaps)]
    return "\n".join(
        [*lines, *conditions_of_verdict(result.conditions), *assumed(result.assumptions, details)]
    )


def _share_that_meets(result: Uncertainty, share: float) -> str:
    """Say what share of the samples meets the SIL target, and what was checked."""
    parts = {name.replace("_", " "): status for name, status in (result.verdict or {}).items()}
    left = [name for name, status in parts.items() if status == Status.NOT_CHECKED]
    judged = " and ".join(name for name in parts if name not in left)
    checked = "by this figure alone" if judged == "figure" else f"by {judged}"
    if left:
        checked += f" ({' and '.join(left)} not checked)"
    checked += f", on {ROUTES[str(result.route).lower()].title}"
    # Rounded down, so that 100 % means every sample.
    return f"{result.goal}: met by {math.floor(1000 * share) / 10} % of the samples, {checked}"


def _json(result: Uncertainty, details: bool) -> str:
    """Every field, with the number of samples in place of their values."""
    record = {name: value for name, value in vars(result).items() if name != "values"}
    record["requirements"] = list(map(asdict, result.requirements))
    return as_json({**record, "samples": result.values.size})


UNCERTAINTY_FORMATS = {"text": _text, "json": _json}
