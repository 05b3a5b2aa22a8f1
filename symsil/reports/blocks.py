"""The blocks of which a report's sections consist. Each format sets them in its own way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from symsil.output.table import Table
from symsil.reports.drawing.canvas import Drawing
from symsil.typeset.latex.prose import Piece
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


@dataclass(frozen=True)
class Sentences:
    """A paragraph with mathematics in it."""

    pieces: Sequence[Piece]


@dataclass(frozen=True)
class Facts:
    """Short texts, each beside its label, as in a document's head."""

    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Banner:
    """A verdict in a frame: a few words in bold, and then their grounds."""

    outcome: str
    grounds: str
    tone: Literal["met", "missed", "open"]


Block = str | Sentences | Table | Drawing | Bullets | Equations | Facts | Banner
"""A plain text is a paragraph."""


@dataclass(frozen=True)
class Document:
    """All that a report says. The head and the first section make up its first page."""

    title: str
    subtitle: str
    head: list[Block]
    sections: Mapping[str, list[Block]]
    appendices: Mapping[str, list[Block]] = field(default_factory=dict)
    value: float | None = None
    missed: bool = False
    """With `value`, this is for users' templates."""
