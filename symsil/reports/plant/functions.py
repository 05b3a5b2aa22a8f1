"""One function's section of a plant summary: its verdict, its groups and their inputs."""

from collections.abc import Iterator
from math import fsum

from symsil.analysis.summary import REQUIREMENT_TITLES, requirement_rows
from symsil.output.numbers import percent
from symsil.output.table import Table
from symsil.quantities.measures import MEASURES
from symsil.registers.functions.models import printable
from symsil.registers.functions.totals import Outcome, SafetyFunction, Total
from symsil.registers.messages import place_of
from symsil.reports.blocks import Banner, Block, Bullets
from symsil.reports.plant.rows import band_text, input_tables, remarks_of, value_text


def function_blocks(function: SafetyFunction) -> Iterator[Block]:
    """All that the summary says of one function."""
    own = [row for total in function.totals for row in total.rows]
    descriptions = {remarks_of(row).get("description") for row in own}
    has_one_description = len(descriptions) == 1
    if has_one_description and (description := descriptions.pop()):
        yield printable(description)
    yield _banner(function)
    verdicts = [total.verdict for total in function.totals if total.verdict]
    requirements = dict.fromkeys(one for verdict in verdicts for one in verdict.requirements)
    if requirements:
        rows = [list(map(printable, row)) for row in requirement_rows(requirements)]
        caption = "Requirements."
        if function.outcome == Outcome.OPEN:
            caption = "Requirements, by what was read. They give no pass."
        yield Table(caption, REQUIREMENT_TITLES, rows)
    if conditions := dict.fromkeys(line for verdict in verdicts for line in verdict.conditions):
        yield Bullets(tuple(map(printable, conditions)))
    yield from map(_groups_table, function.totals)
    yield from input_tables(own, with_descriptions=not has_one_description)
    if marked := dict.fromkeys(place_of(row) for row in own if row.warnings or row.errors):
        yield f"These rows have a warning or an error: {', '.join(marked)}. See the warnings."


def _banner(function: SafetyFunction) -> Banner:
    """The outcome of a function's target, with its grounds."""
    note = printable(function.totals[0].note.removeprefix("incomplete: "))
    withheld = f"total is withheld, as {note}." if function.is_incomplete else ""
    if function.outcome is None:
        return Banner("No target is given.", withheld and f"The {withheld}", "open")
    target = f" ({function.sil_target.description})" if function.sil_target else ""
    outcome = f"The target{target} is {function.outcome}:"
    grounds = f"its {withheld}" if withheld else f"{printable(function.reason)}."
    if function.outcome == Outcome.OPEN:
        return Banner(outcome, grounds, "open")
    return Banner(outcome, grounds, "met" if function.outcome == Outcome.MET else "missed")


def _groups_table(total: Total) -> Table:
    """Each voted group's value and its share of the sum, and then the total."""
    has_shares = total.value is not None and MEASURES[total.measure].higher_is_worse
    whole = fsum(block.value or 0 for block in total.blocks) if has_shares else 0
    rows = []
    for block in total.blocks:
        first = block.rows[0]
        count = f"{first.count} × " if first.count > 1 and len(block.rows) == 1 else ""
        rows.append(
            [
                printable(block.name),
                ", ".join(map(place_of, block.rows)),
                count + first.words.get("voting", "-"),
                first.words.get("method", "-"),
                value_text(block.value, total.measure),
                percent((block.value or 0) / whole) if whole else "",
            ]
        )
    value = value_text(total.value, total.measure)
    band = f"({band_text(total.sil_band)} band)" if total.sil_band else ""
    rows.append(["total", "", "", "", value, band])
    note = f" There is no total ({printable(total.note)})." if total.note else ""
    header = ["group", "rows", "voting", "method", total.measure, "share"]
    return Table(f"Voted groups in series.{note}", header, rows)
