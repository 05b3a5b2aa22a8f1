"""A written chapter: its sections of blocks, set as LaTeX and as a Markdown page with figures."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from symsil.handbook.blocks import Block, Code, Display, Points, Result
from symsil.handbook.github import within_github_limits
from symsil.handbook.listing import MARK
from symsil.handbook.markup import LatexMarkup, MarkdownMarkup, Markup, Reference
from symsil.handbook.scripts import Script
from symsil.output.table import Cell, Table, cell_text, table_markdown
from symsil.output.table_latex import table_latex
from symsil.output.templates import render
from symsil.reports.drawing.canvas import Drawing
from symsil.typeset import latex

_SMALL = 0.9
"""The size of a table's type, as a share of the text's."""
_SVG = '<svg xmlns="http://www.w3.org/2000/svg" font-family="sans-serif" style="background:white"'
"""A file needs the namespace. The white ground keeps it legible on a dark page."""


class Section(NamedTuple):
    """What one function of a script gives. Its docstring's first line is the title."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Chapter:
    """The sections of one script, with what they need to refer to the rest of the book."""

    script: Script
    sections: Sequence[Section]
    references: Mapping[str, Reference]

    @property
    def header(self) -> str:
        """The first line of each of its files."""
        return f"{MARK} from {self.script.path.name}. Do not edit."

    def files(self) -> dict[str, str]:
        """The text of each of its files, by its path within the output folder."""
        name = self.script.name
        files = {
            f"latex/{name}.tex": render("chapter.tex.jinja", chapter=self),
            f"markdown/{name}.md": within_github_limits(self._markdown()),
        }
        for number, drawing in enumerate(self._drawings, 1):
            svg = (
                replace(drawing, caption=drawing.caption.replace("**", ""))
                .svg()
                .replace("<svg", _SVG, 1)
            )
            files[f"figures/{name}_{number}.svg"] = f"<!-- {self.header} -->\n{svg}\n"
        return files

    @cached_property
    def latex_body(self) -> str:
        """The chapter as LaTeX, for its own document and for the handbook."""
        text = LatexMarkup(self.references)
        sections = [(title, _run_on(blocks, text)) for title, blocks in self._numbered]
        return render("chapter_body.tex.jinja", script=self.script, sections=sections, text=text)

    def _markdown(self) -> str:
        text = MarkdownMarkup(self.references)
        sections = [
            (title, [self._block_markdown(block, text) for block in blocks])
            for title, blocks in self._numbered
        ]
        pages = list(self.references)
        following = pages[pages.index(self.script.name) + 1 :]
        return render(
            "chapter.md.jinja",
            header=self.header,
            script=self.script,
            sections=sections,
            following=following,
            text=text,
        )

    @cached_property
    def _numbered(self) -> list[Section]:
        """The sections, with a number before the caption of each table and figure."""
        counts = Counter[str]()

        def captioned(block: Block) -> Block:
            if not (isinstance(block, Table | Drawing) and self.script.number):
                return block
            kind = "Table" if isinstance(block, Table) else "Figure"
            counts[kind] += 1
            label = f"**{kind} {self.script.number}.{counts[kind]}.**"
            return replace(block, caption=f"{label} {block.caption}")

        return [Section(title, list(map(captioned, blocks))) for title, blocks in self.sections]

    @cached_property
    def _drawings(self) -> list[Drawing]:
        blocks = (block for section in self._numbered for block in section.blocks)
        return [block for block in blocks if isinstance(block, Drawing)]

    def _block_markdown(self, block: Block, text: Markup) -> str:
        if isinstance(block, Display):
            return f"```math\n{block.aligned()}\n```"
        if isinstance(block, Table):
            return table_markdown(_typeset(block, text))
        if isinstance(block, Drawing):
            number = self._drawings.index(block) + 1
            image = (
                f"![Figure {number} of this chapter](../figures/{self.script.name}_{number}.svg)"
            )
            return f"{image}\n\n{text(block.caption)}"
        if isinstance(block, Points):
            return "\n".join(f"- {text(item)}" for item in block.items)
        if isinstance(block, Code):
            return f"```{block.language}\n{block.text}\n```"
        return text(block)


def _typeset(table: Table, text: Markup) -> Table:
    """The table with its marks and its numbers set for one format."""

    def cell(value: Cell) -> Cell:
        return text.cell(cell_text(value)) if isinstance(value, str | float) else value

    header, *rows = ([cell(value) for value in row] for row in (table.header, *table.rows))
    return Table(text.cell(table.caption), header, rows)


def _run_on(blocks: Sequence[Block], text: Markup) -> str:
    """The blocks as LaTeX. A display runs on from its sentence, and others start a paragraph."""
    pieces = []
    for place, block in enumerate(blocks):
        runs_on = isinstance(block, Display) and not isinstance(block, Result)
        pieces.append("\n" if runs_on else "\n\n")
        if place == 1 and isinstance(block, Table):
            # A heading and its one paragraph do not stay behind when their table moves on.
            pieces.append("\\nopagebreak\n")
        pieces.append("\n".join(_block_latex(block, text)))
    return "".join(pieces).strip()


def _block_latex(block: Block, text: Markup) -> Iterator[str]:
    """The lines of one block."""
    if isinstance(block, Result):
        yield rf"\result{{{block.aligned()}}}"
    elif isinstance(block, Display):
        yield rf"\[{block.aligned()}\]"
    elif isinstance(block, Table):
        tabular = table_latex(replace(_typeset(block, text), caption=""), type_size=_SMALL)
        yield rf"\begin{{shorttable}}{{{text(block.caption)}}}{tabular}"
        yield r"\end{shorttable}"
    elif isinstance(block, Drawing):
        yield rf"\drawing{{{block.latex()}}}{{{text(block.caption)}}}"
    elif isinstance(block, Points):
        yield r"\begin{notes}"
        yield from (rf"\item{{}} {text(item)}" for item in block.items)
        yield r"\end{notes}"
    elif isinstance(block, Code):
        lines = (latex.lettered(line).replace(" ", "~") for line in block.text.splitlines())
        yield r"\typed{" + "\\par\n".join(rf"\strut {line}" for line in lines) + "}"
    else:
        yield text(block)
