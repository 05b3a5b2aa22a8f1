"""What a plant summary says, from its head and its overview to its appendices."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from symsil.evaluation.verdict import Status
from symsil.output.table import Table
from symsil.registers.evaluating import Register
from symsil.registers.functions.models import printable
from symsil.registers.functions.totals import Outcome, SafetyFunction
from symsil.registers.messages import register_assumptions, row_warnings, what_was_read
from symsil.registers.results import standings
from symsil.reports.blocks import Banner, Block, Bullets, Document, Facts
from symsil.reports.plant.functions import function_blocks
from symsil.reports.plant.rows import band_text, legend, loose_rows, value_text

_HOW_IT_IS_COMPUTED = (
    "The groups of a function count as independent and in series, so their values add up. The rows "
    "of an assembly form one channel, and are computed together. This summary prints no formula "
    "and runs no verification: a report on the function's model file does both."
)


def plant_summary(register: Register, path: Path, options: Sequence[str]) -> Document:
    """The summary of the register in this file, which was read with these options."""
    sections = {"Overview": list(_overview(register))}
    if warnings := list(_warnings(register)):
        sections["Warnings"] = warnings
    for function in register.functions:
        heading = f"Function {printable(function.name)}"
        sections[heading] = list(function_blocks(function))
    counted = standings(register)
    if loose := [row for row in register.rows if row not in counted]:
        sections["Rows that count in no function"] = list(loose_rows(loose))
    appendices: dict[str, list[Block]] = {
        "How the register was read": [
            Bullets(tuple(what_was_read(register))),
            legend(register.rows),
        ],
        "Defaults and assumptions": [
            _HOW_IT_IS_COMPUTED,
            Bullets(tuple(register_assumptions(register))),
        ],
    }
    return Document(
        "Plant summary",
        f"The safety functions of {printable(path.name)}",
        [_head(register, path, options), _banner(register)],
        sections,
        appendices,
        missed=any(one.outcome == Outcome.MISSED for one in register.functions),
    )


def _head(register: Register, path: Path, options: Sequence[str]) -> Facts:
    """All that is needed to make the summary again."""
    rows = len({(row.layout.sheet, row.number) for row in register.rows})
    return Facts(
        [
            ("Register", printable(path.name)),
            ("Its SHA-256", register.digest),
            ("Rows", f"{rows:,}"),
            ("Functions", f"{len(register.functions):,}"),
            ("Settings and options", "; ".join(map(printable, options)) or "none"),
        ]
    )


def _banner(register: Register) -> Banner:
    """The verdict on the whole register. It is met only where --check would pass."""
    counts = Counter(function.outcome for function in register.functions)
    grounds = (
        f"Targets met: {counts[Outcome.MET]:,}; missed: {counts[Outcome.MISSED]:,}; "
        f"open: {counts[Outcome.OPEN]:,}. Functions with no target: {counts[None]:,}."
    )
    if counts[Outcome.MISSED]:
        return Banner("Not all targets are met.", grounds, "missed")
    if register.errors or register.objections():
        return Banner("No pass is given until the warnings are settled.", grounds, "open")
    if counts[Outcome.MET]:
        has_gaps = any(_parts_that_are(Status.NOT_CHECKED, one) for one in register.functions)
        extent = ", as far as they are checked" if has_gaps else ""
        return Banner(f"All stated targets are met{extent}.", grounds, "met")
    return Banner("No target is given.", "The figures are not judged.", "open")


def _overview(register: Register) -> Iterator[Block]:
    """A row for each function and measure, and a pointer to any warnings."""
    rows = [
        [
            printable(function.name),
            total.measure,
            "withheld" if function.is_incomplete else value_text(total.value, total.measure),
            band_text(total.sil_band),
            function.sil_target.description if function.sil_target else "none",
            _outcome_text(function),
        ]
        for function in register.functions
        for total in function.totals
    ]
    if rows:
        header = ["function", "measure", "figure", "band", "target", "verdict"]
        yield Table("The functions. A SIL band is by the figure alone.", header, rows)
    else:
        yield "No row names a safety function, so there are no totals and no verdicts."
    counts = {
        "Errors": len(register.errors),
        "Totals that are withheld": sum(one.is_incomplete for one in register.functions),
        "Parts of the file that are unread or in doubt": len(_unsettled(register)),
    }
    lines = [f"{what}: {count:,}. See the warnings." for what, count in counts.items() if count]
    if lines:
        yield Bullets(tuple(lines), alarming=True)


def _outcome_text(function: SafetyFunction) -> str:
    """A function's verdict with its route, and with the parts that are missed or not checked."""
    if function.outcome is None:
        return "-"
    if function.outcome == Outcome.OPEN or function.sil_target is None:
        return str(function.outcome)
    outcome = f"{function.outcome} by {function.sil_target.route.title}"
    if function.outcome == Outcome.MISSED:
        return f"{outcome}: {_parts_that_are(Status.MISSED, function)}"
    gaps = _parts_that_are(Status.NOT_CHECKED, function)
    return f"{outcome}; not checked: {gaps}" if gaps else outcome


def _parts_that_are(status: Status, function: SafetyFunction) -> str:
    """Name the requirements of a function's target that have this status."""
    verdicts = [total.verdict for total in function.totals if total.verdict]
    names = (
        one.name for verdict in verdicts for one in verdict.requirements if one.status == status
    )
    return ", ".join(dict.fromkeys(names))


def _unsettled(register: Register) -> list[str]:
    """The notices and the doubts about rows that stand in the way of a pass."""
    of_rows = (row.doubt or row.reservation for row in register.rows)
    of_file = (str(notice) for notice in register.notices if notice.effect)
    return list(dict.fromkeys([*of_file, *filter(None, of_rows)]))


def _warnings(register: Register) -> Iterator[Block]:
    """Every error and every warning, with those that forbid a pass first."""
    withheld = [
        f"{function.name}: {function.totals[0].note.removeprefix('incomplete: ')}"
        for function in register.functions
        if function.is_incomplete
    ]
    grave = {
        "These rows and assemblies are bad, and have no value:": register.errors,
        "The totals of these functions are withheld:": withheld,
        "These parts of the file are unread or in doubt:": _unsettled(register),
    }
    mild = {
        "Warnings on rows:": row_warnings(register),
        "Notes on the file:": [str(notice) for notice in register.notices if not notice.effect],
    }
    for lead, items in (grave | mild).items():
        if items:
            yield lead
            yield Bullets(tuple(map(printable, items)), alarming=lead in grave)
