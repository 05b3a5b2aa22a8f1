"""The figures that a target needs beside the measure that was asked for, such as mttfs."""

import math
from collections.abc import Sequence
from dataclasses import replace

from symsil.evaluation.verdict import SideFigure
from symsil.quantities.measures import MEASURES
from symsil.quantities.parameters import SAFE_RATES
from symsil.registers.computing import batches, compute
from symsil.registers.functions.assemblies import blocks_of, compute_assemblies
from symsil.registers.functions.models import name_of
from symsil.registers.functions.totals import Total, figure_of, in_series
from symsil.registers.records import RegisterRow


def side_figures(totals: Sequence[Total], measure: str) -> dict[Total, SideFigure]:
    """For each total, the figure of the same groups by another measure."""
    others = _by_measure(totals, measure)
    figures = {total: _side_figure(total, other) for total, other in others.items()}
    if MEASURES[measure].spurious:
        stopping = [total for total in totals if any(map(_stops_plant, total.rows))]
        for total, rate in _stop_rates(stopping).items():
            figures[total] = replace(figures[total], stop_rate=rate)
    return figures


def _stops_plant(row: RegisterRow) -> bool:
    return row.words.get("on_detected", "").lower() == "shutdown"


def _stop_rates(totals: Sequence[Total]) -> dict[Total, float]:
    """How often detected failures stop the plant: the part of pfh that `shutdown` takes away."""
    stopped = _by_measure(totals, "pfh")
    running_on = _by_measure(totals, "pfh", runs_on=True)
    rates = {}
    for total in totals:
        rate = 0.0
        for block, other in zip(stopped[total].blocks, running_on[total].blocks, strict=True):
            if block.value is not None and other.value is not None:
                rate += max(other.value - block.value, 0.0)
            elif any(_stops_plant(row) and "pfd" not in row.numbers for row in block.rows):
                rate = math.inf
        rates[total] = rate
    return rates


def _by_measure(totals: Sequence[Total], measure: str, runs_on: bool = False) -> dict[Total, Total]:
    """Compute each total's groups by a measure. With `runs_on`, `repair` replaces `shutdown`."""
    twins = {row: _twin(row, measure) for total in totals for row in total.rows}
    for twin in twins.values():
        if runs_on and _stops_plant(twin):
            twin.words["on_detected"] = "repair"
    for batch in batches(list(twins.values())):
        compute(batch, None)
    refused = [twin for twin in twins.values() if twin.errors]
    for twin in refused:
        twin.words["method"], twin.errors = MEASURES[measure].usual_method, ()
    for batch in batches(refused):
        compute(batch, None)
    others = {one: Total(measure, blocks_of([twins[row] for row in one.rows])) for one in totals}
    compute_assemblies(block for other in others.values() for block in other.blocks)
    return others


def _has_no_safe_rate(row: RegisterRow) -> bool:
    return not any(name in row.numbers or name in row.words for name in SAFE_RATES)


def _twin(row: RegisterRow, measure: str) -> RegisterRow:
    """The row by another measure. As in a model file, one with no safe rate never trips."""
    twin = replace(row, words={**row.words, "measure": measure}, earlier=None)
    if MEASURES[measure].spurious and _has_no_safe_rate(row):
        twin.numbers = {**row.numbers, "lambda_s": 0.0}
    return twin


def _side_figure(total: Total, other: Total) -> SideFigure:
    """Add up the groups by the other measure, or say why that cannot be done."""
    faults = [*(error for row in other.rows for error in row.errors)]
    faults += (block.fault for block in other.blocks if block.fault)
    if faults:
        return SideFigure(None, faults[0])
    other.value = in_series(other.measure, [block.value or 0 for block in other.blocks])
    gap = ""
    silent = [name_of(row) for row in total.rows if _has_no_safe_rate(row)]
    if silent and MEASURES[other.measure].spurious:
        gap = f"no safe failure rate for {', '.join(silent)}; give lambda_s, or 0 if it never trips"
    return SideFigure(figure_of(other), gap)
