"""Formulas as LaTeX. It needs amsmath alone, and MathJax and KaTeX render it too."""

from symsil.typeset.latex.environments import (
    aligned,
    display,
    flowing,
    formula_latex,
    paged_latex,
    running_text,
    within_pages,
)
from symsil.typeset.latex.escaping import escape, lettered, paragraph
from symsil.typeset.latex.latex_printer import as_latex
from symsil.typeset.latex.line_breaking import (
    PAGE_WIDTH,
    broken,
    equation,
    equation_rows,
    prose_rows,
)
from symsil.typeset.latex.widths import text_width, width

__all__ = [
    "PAGE_WIDTH",
    "aligned",
    "as_latex",
    "broken",
    "display",
    "equation",
    "equation_rows",
    "escape",
    "flowing",
    "formula_latex",
    "lettered",
    "paged_latex",
    "paragraph",
    "prose_rows",
    "running_text",
    "text_width",
    "width",
    "within_pages",
]
