"""The PFD and PFH in a register's own rows of totals, held against what its groups give."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import fsum

from symsil.quantities.parameters import CERTIFICATE
from symsil.registers.computing import FAR_ABOVE
from symsil.registers.functions.membership import Membership
from symsil.registers.functions.totals import SafetyFunction
from symsil.registers.instructions import row_option
from symsil.registers.reading.sum_rows import StatedTotal
from symsil.registers.records import Effect, Notice, RegisterRow, row_label
from symsil.registers.wording.function_names import Key


def doubtful_totals(
    totals: Sequence[StatedTotal], membership: Membership, functions: Mapping[Key, SafetyFunction]
) -> Iterator[Notice]:
    """A notice of each total in the file that may hold a further group, or may be one itself."""
    for measure in CERTIFICATE:
        having = [stated for stated in totals if stated.figures.get(measure)]
        if not having:
            continue
        new_totals = {
            key: total.value
            for key, function in functions.items()
            for total in function.totals
            if total.measure == measure
        }
        new_values: dict[tuple[str, int], float] = defaultdict(float)
        for row in membership.rows:
            if row.measure == measure:
                new_values[row.layout.sheet, row.number] = row.value or 0
        for stated in having:
            keys = membership.keys_of(stated.function) or functions
            values = [new_totals[key] for key in keys if key in new_totals]
            if not values or None in values:
                continue
            if stated.figures[measure] > FAR_ABOVE * fsum(filter(None, values)):
                yield _far_above(stated, measure)
            elif not _is_explained(stated, measure, new_values):
                yield stated.as_a_missing_group(measure, Effect.NO_PASS)


def _far_above(stated: StatedTotal, measure: str) -> Notice:
    accept, ignore = (row_option(one, stated.sheet, stated.number) for one in ("accept", "ignore"))
    return Notice(
        f"the total of {stated.figures[measure]:.3g} in {row_label(stated.sheet, stated.number)} "
        "is well above what the rows give",
        f"give {accept} if it is a group, and else see whether one or an input is missing, and "
        f"give {ignore}",
        Effect.NO_PASS,
        stated.function,
    )


def _is_explained(
    stated: StatedTotal, measure: str, new_values: Mapping[tuple[str, int], float]
) -> bool:
    """Whether a total is the sum of its rows' earlier results, or of their new ones."""
    new: dict[RegisterRow, float] = {
        row: new_values[row.layout.sheet, row.number] for run in stated.runs for row in run
    }
    earlier = {row: (row.earlier or {}).get(measure, value) for row, value in new.items()}
    return stated.is_a_sum(measure, earlier) or stated.is_a_sum(measure, new)
