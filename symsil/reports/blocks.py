"""The blocks of which a report's sections consist. Each format sets them in its own way."""

from dataclasses import dataclass

from symsil.output.table import Table
from symsil.reports.drawing.canvas import Drawing
from symsil.typeset.outline import Line


@dataclass(frozen=True)
class Bullets:
    """A list of sentences. An alarming one is set so that it stands out."""

    items: tuple[str, ...]
    alarming: bool = False


@dataclass(frozen=True)
class Equations:
    """Equations that are displayed together, aligned on their equals signs."""

    lines: list[Line]


Block = str | Table | Drawing | Bullets | Equations
"""A plain text is a paragraph."""
