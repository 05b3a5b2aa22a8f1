"""Setting a report's blocks as HTML."""

import html

from markupsafe import Markup

from symsil.output.table import Table, table_html
from symsil.reports.blocks import Banner, Block, Bullets, Equations, Facts, Sentences
from symsil.reports.drawing.canvas import Drawing
from symsil.typeset import latex
from symsil.typeset.mathml import equation_table, mathml


def section_html(blocks: list[Block]) -> Markup:
    """The body of a section. All text in it is escaped, so a template takes it as it is."""
    return Markup("\n".join(map(_block_html, blocks)))


def _block_html(block: Block) -> str:
    if isinstance(block, Table):
        return f'<div class="wide">{table_html(block)}</div>'
    if isinstance(block, Drawing):
        return (
            f"<figure>{block.svg()}<figcaption>{html.escape(block.caption)}</figcaption></figure>"
        )
    if isinstance(block, Bullets):
        items = "".join(f"<li>{html.escape(item)}</li>" for item in block.items)
        return f'<ul class="{"alarm" if block.alarming else "notes"}">{items}</ul>'
    if isinstance(block, Equations):
        return f'<div class="wide">{equation_table(latex.equation_rows(block.lines))}</div>'
    if isinstance(block, Sentences):
        pieces = (
            mathml(text) if is_maths else html.escape(text) for text, is_maths in block.pieces
        )
        return f"<p>{''.join(pieces)}</p>"
    if isinstance(block, Facts):
        pairs = (
            f"<dt>{html.escape(label)}</dt><dd>{html.escape(text)}</dd>"
            for label, text in block.rows
        )
        return f"<dl>{''.join(pairs)}</dl>"
    if isinstance(block, Banner):
        words = f"<strong>{html.escape(block.outcome)}</strong> {html.escape(block.grounds)}"
        return f'<p class="banner {block.tone}">{words}</p>'
    return f"<p>{html.escape(block)}</p>"
