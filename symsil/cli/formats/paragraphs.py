"""The paragraphs that results in plain text are made of. Each starts with an empty line."""

from collections.abc import Sequence

from symsil.analysis.findings import Analysis
from symsil.analysis.summary import REQUIREMENT_TITLES, conditions, requirement_rows
from symsil.records.assumptions import in_short
from symsil.typeset.text import bullets


def aligned(heading: str, rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows in aligned columns, under any heading. With no rows there is no paragraph."""
    if not rows:
        return []
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  " + "   ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return ["", heading, *lines] if heading else ["", *lines]


def assumed(assumptions: Sequence[str], details: bool = True) -> list[str]:
    """The defaults and assumptions that end a result: all with `details`, and else in short."""
    sentences, is_whole = in_short(assumptions)
    if details or is_whole:
        return ["", "Defaults and assumptions", *bullets(assumptions)]
    if not sentences:
        return ["", f"--details lists the {len(assumptions)} defaults and assumptions."]
    heading = f"Defaults and assumptions (--details lists all {len(assumptions)})"
    return ["", heading, *bullets(sentences)]


def requirements(analysis: Analysis) -> list[str]:
    """The table of a target's requirements, and the conditions on which the limits rest."""
    rows = requirement_rows(analysis.verdict.requirements)
    table = aligned("Requirements", [["", *REQUIREMENT_TITLES[1:]], *rows]) if rows else []
    return [*table, *conditions_of_verdict(conditions(analysis))]


def conditions_of_verdict(sentences: Sequence[str]) -> list[str]:
    """The conditions that symsil cannot check, under their heading."""
    return ["", "Conditions", *bullets(sentences)] if sentences else []
