"""The result of `uncertainty`, as text or JSON."""

import math

from symsil.analysis.uncertainty import Uncertainty
from symsil.cli.formats.paragraphs import aligned, assumed
from symsil.evaluation.verdict import Status
from symsil.output.numbers import as_json, figure, result_figure
from symsil.quantities.measures import MEASURES


def _text(result: Uncertainty) -> str:
    """The mean, the percentiles, and the share of the samples that meet any SIL target."""
    measure = MEASURES[result.measure]
    rows = [["Mean", f"{result_figure(result.mean, measure)} ± {figure(result.standard_error, 2)}"]]
    for percentile, value in result.percentiles.items():
        rows.append([f"{percentile}th percentile", result_figure(value, measure)])
    if result.probability_of_meeting is not None:
        rows.append(["Target", _share_that_meets(result, result.probability_of_meeting)])
    rows.append(["Samples", f"{result.values.size:,}, with the seed {result.seed}"])
    heading = f"{result.target}: {measure.meaning}, by {result.method}"
    return "\n".join([heading, *aligned("", rows), *assumed(result.assumptions)])


def _share_that_meets(result: Uncertainty, share: float) -> str:
    """Say what share of the samples meets the SIL target, and what was checked."""
    if result.verdict and result.verdict["architecture"] == Status.NOT_CHECKED:
        checked = "by this figure alone (architecture and systematic capability not checked)"
    else:
        checked = "by figure and architecture (systematic capability not checked)"
    # Rounded down, so that 100 % means every sample.
    return f"{result.goal}: met by {math.floor(1000 * share) / 10} % of the samples, {checked}"


def _json(result: Uncertainty) -> str:
    """Every field, with the number of samples in place of their values."""
    record = {name: value for name, value in vars(result).items() if name != "values"}
    return as_json({**record, "samples": result.values.size})


UNCERTAINTY_FORMATS = {"text": _text, "json": _json}
