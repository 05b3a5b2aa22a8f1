"""The paragraphs that results in plain text are made of. Each starts with an empty line."""

from collections.abc import Sequence

from symsil.typeset.text import bullets


def aligned(heading: str, rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows in aligned columns, under any heading. With no rows there is no paragraph."""
    if not rows:
        return []
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  " + "   ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return ["", heading, *lines] if heading else ["", *lines]


def assumed(assumptions: Sequence[str]) -> list[str]:
    """The list of defaults and assumptions that ends a result."""
    return ["", "Defaults and assumptions", *bullets(assumptions)]
