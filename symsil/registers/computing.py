"""Computing a register's rows. Rows that differ only in their numbers are computed as arrays."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from symsil.errors import SymsilError
from symsil.evaluation.values import Evaluation, assess
from symsil.evaluation.verdict import Figure, judge
from symsil.methods import METHODS
from symsil.quantities.cause_factors import FACTOR_LISTS
from symsil.quantities.entries import read_setting
from symsil.quantities.parameters import PARAMETERS
from symsil.registers.records import RegisterRow
from symsil.request import Request
from symsil.resolve.case import is_structural

_LARGEST_BATCH = 20_000
FAR_ABOVE = 1.25
"""An earlier result is questioned if it is this many times the new one."""


def batches(rows: Sequence[RegisterRow]) -> Iterator[Sequence[RegisterRow]]:
    """Sort the sound rows into batches that have the same words and the same parameters."""
    kinds = defaultdict(list)
    for row in rows:
        if not row.errors:
            kinds[frozenset(row.words.items()), frozenset(row.numbers), row.count].append(row)
    for alike in kinds.values():
        for start in range(0, len(alike), _LARGEST_BATCH):
            yield alike[start : start + _LARGEST_BATCH]


def compute(batch: Sequence[RegisterRow], conventions: dict[bool, str] | None) -> None:
    """Fill in the results of a batch. If it is refused, it is split until only bad rows are.

    `conventions` collects the first warning about vendors' conventions for spurious measures, and
    the first for dangerous ones. No other is looked for, and with None, none is.
    """
    choices = dict(batch[0].words)
    request = Request.read(
        choices.pop("voting"), choices.pop("measure", None), choices.pop("method", None)
    )
    arrays = {name: np.array([row.numbers[name] for row in batch]) for name in batch[0].numbers}
    is_resolved = False
    try:
        request.for_numbers(choices | arrays)
        is_resolved = True
        evaluation = assess(request, choices | arrays)
    except SymsilError as error:
        smaller = _by_zeros_and_ones(batch)
        # Settings that cannot even be resolved are wrong in every row that has the same terms.
        if len(smaller) == 1 and is_resolved and len(batch) > 1:
            middle = len(batch) // 2
            smaller = [batch[:middle], batch[middle:]]
        if len(smaller) == 1:
            for row in batch:
                row.refuse(_name_blamed(str(error)), error)
        else:
            for rows in smaller:
                compute(rows, conventions)
    else:
        slips = {read_setting(name, values).doubt for name, values in arrays.items()}
        _fill_in(batch, evaluation, slips)
        if conventions is None:
            return
        side = request.measure.spurious
        if side not in conventions and (doubt := evaluation.convention_doubt(choices | arrays)):
            conventions[side] = f"{batch[doubt.place].label}, and maybe others: {doubt.text}"


def _by_zeros_and_ones(batch: Sequence[RegisterRow]) -> list[Sequence[RegisterRow]]:
    """Split a batch by the values that remove terms from the formula: 0, and a share of 1."""
    kinds = defaultdict(list)
    for row in batch:
        special = frozenset(item for item in row.numbers.items() if is_structural(*item))
        kinds[special].append(row)
    return list(kinds.values())


def _fill_in(batch: Sequence[RegisterRow], evaluation: Evaluation, slips: set[str | None]) -> None:
    """Give each row its results. `slips` of the unit are left out, as each cell has its own."""
    count, request = len(batch), evaluation.request
    general = tuple(doubt for doubt in evaluation.general_warnings if doubt not in slips)
    figure = _in_series(evaluation.figure, batch[0].count)
    values = np.broadcast_to(figure.value, count).tolist()
    exact = np.broadcast_to(np.array(figure.exact), count).tolist()
    time_failed = np.broadcast_to(figure.time_failed, count).tolist()
    bands = judge(figure).each_band()
    labels = {"measure": request.measure.name, "method": request.method_name}
    for place, (row, doubts) in enumerate(zip(batch, evaluation.each_warning(count), strict=True)):
        row.value = values[place]
        row.exact = exact[place]
        row.sil_band = bands[place]
        row.time_failed = time_failed[place]
        row.assumptions = evaluation.assumptions
        row.warnings += general + doubts
        row.words |= labels
        if row.earlier:
            _compare_with_earlier(row)


def _compare_with_earlier(row: RegisterRow) -> None:
    """Warn where the file's own result is well above the new one, as an input may be missing."""
    earlier = (row.earlier or {}).get(row.measure, 0)
    if earlier > FAR_ABOVE * (row.value or 0) and not row.accepted:
        row.deny_pass(
            f"has a {row.measure} that its rates do not explain",
            f"the file has a {row.measure} of {earlier:.3g} beside its rates, which is well above "
            "what they give: see whether an input is missing, and then --accept the row or "
            "--ignore that column",
        )


def _in_series(figure: Figure, count: int) -> Figure:
    """The figure of so many such groups in series, as their sum. Of mean times, the rates add."""
    if count == 1 or figure.measure.name == "mdt":
        return figure
    factor = count if figure.measure.higher_is_worse else 1 / count
    return replace(
        figure,
        value=figure.value * factor,
        exact=None if figure.exact is None else figure.exact * factor,
        time_failed=figure.time_failed * count,
    )


def _name_blamed(cause: str) -> str:
    """The first parameter or method that a message names, as a column's name; else the voting."""
    for word in cause.replace(":", " ").replace(",", " ").replace("=", " ").split():
        if word in METHODS:
            return "method"
        if word in PARAMETERS or word in FACTOR_LISTS:
            return word
    return "voting"
