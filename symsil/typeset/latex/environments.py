"""Set rows of LaTeX in amsmath's environments: a whole formula, a display, or running text."""

from collections.abc import Sequence
from itertools import groupby

from symsil.records.formula import Formula, printed_steps
from symsil.typeset.latex.escaping import paragraph
from symsil.typeset.latex.latex_printer import as_latex
from symsil.typeset.latex.line_breaking import equation_rows, mixed_rows, prose_rows
from symsil.typeset.latex.matrices import SENTENCE
from symsil.typeset.latex.prose import Piece, Prose
from symsil.typeset.latex.widths import width
from symsil.typeset.outline import outline, step_lines
from symsil.typeset.symbols import Entry, all_symbols

_MAX_ROWS = 150
_SYMBOL_COLUMN = 80
"""In points: the room for the symbols in their list."""
_PAGED = r"\begingroup\allowdisplaybreaks\setlength{\emergencystretch}{6em}"


def aligned(rows: Sequence[str]) -> str:
    """Set rows in an `aligned` environment, which goes within mathematics."""
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"


def display(rows: Sequence[str]) -> str:
    """Set rows as a document's display. TeX holds one in memory whole, so a long one is cut."""
    blocks: list[list[str]] = [[]]
    for row in rows:
        if len(blocks[-1]) >= _MAX_ROWS and _starts_equation(row):
            blocks.append([])
        blocks[-1].append(row)
    return "\n".join(
        "\\begin{align*}\n" + " \\\\\n".join(block) + "\n\\end{align*}" for block in blocks
    )


def _starts_equation(row: str) -> bool:
    return not row.startswith("&")


def _setting(rows: Sequence[str]) -> str:
    """How a book sets the rows of one equation or sentence."""
    if rows[0].startswith(SENTENCE):
        return "prose"
    return "display" if len(rows) > 1 or r"\hline" in rows[0] else "inline"


def flowing(rows: Sequence[str], lead: str) -> str:
    """Set rows as a book does: the first equation displayed, the rest running on after `lead`."""
    equations: list[list[str]] = []
    for row in rows:
        if _starts_equation(row):
            equations.append([])
        equations[-1].append(row)
    first, *others = equations
    while others and r" &\approx " in others[0][0]:
        first += others.pop(0)
    has_definitions = any(_setting(one) != "prose" for one in others)
    blocks = [display(first), lead] if has_definitions else [display(first)]
    for setting, run in groupby(others, _setting):
        if setting == "display":
            blocks += map(display, run)
        elif setting == "prose":
            lines = (row.partition("&")[2] for sentence in run for row in sentence)
            blocks += [rf"\par\noindent${line}$" for line in lines] + [r"\par"]
        else:
            inline = [rf"\mbox{{$\displaystyle {row.replace('&', '', 1)}$}}" for [row] in run]
            body = ",\\gap\n".join(inline)
            blocks.append(f"\\begin{{definitions}}\n{body}\n\\end{{definitions}}")
    return "\n".join(blocks)


def formula_latex(formula: Formula, steps: bool = False) -> str:
    """A formula and its definitions; with `steps`, its symbols, derivation and assumptions too.

    It is mathematics to set in a display, as `sympy.latex` gives it: without delimiters.
    """
    rows = equation_rows(outline(formula))
    if steps:
        prose = Prose(formula)
        rows.append(r"&\textbf{Symbols}")
        for entry in all_symbols(formula):
            rows += mixed_rows([*symbol_pieces(entry), Piece(": "), *prose.pieces(entry.meaning)])
        rows.append(r"&\textbf{Derivation}")
        for number, step in enumerate(printed_steps(formula), 1):
            rows += mixed_rows([Piece(f"{number}. "), *prose.pieces(step)])
            rows += equation_rows(step_lines(formula, step))
        rows.append(r"&\textbf{Assumptions}")
        rows += [row for one in formula.assumptions for row in mixed_rows(prose.pieces(one))]
        rows += [r"&\textbf{Source}", *prose_rows(formula.source)]
    return aligned(rows)


def paged_latex(formula: Formula, steps: bool = False) -> str:
    """The same as displays and paragraphs, which break across pages.

    It is text for the body of a document, and goes within no mathematics.
    """
    blocks = [display(equation_rows(outline(formula)))]
    if steps:
        prose = Prose(formula)
        blocks += [_heading("Symbols"), *(_listed(one, prose) for one in all_symbols(formula))]
        blocks.append(_heading("Derivation"))
        for number, step in enumerate(printed_steps(formula), 1):
            blocks.append(rf"\par\smallskip\noindent {number}.~{running_text(prose.pieces(step))}")
            if step.equations:
                blocks.append(display(equation_rows(step_lines(formula, step))))
        # An `itemize` would let the page break between the heading and its first item.
        item = r"\par\noindent\hangindent=1em\makebox[1em][l]{--}"
        blocks.append(_heading("Assumptions"))
        blocks += [item + running_text(prose.pieces(one)) for one in formula.assumptions]
        blocks += [_heading("Source"), rf"\noindent {paragraph(formula.source)}"]
    return within_pages(blocks)


def symbol_pieces(entry: Entry) -> list[Piece]:
    """The symbols of one meaning, with commas between them."""
    symbols = (Piece(as_latex(symbol), is_maths=True) for symbol in entry.symbols)
    return [piece for symbol in symbols for piece in (Piece(", "), symbol)][1:]


def _listed(entry: Entry, prose: Prose) -> str:
    """One line of the list of symbols. Those that are too wide for their column run on."""
    pieces = symbol_pieces(entry)
    symbols = running_text(pieces) + r"\quad{}"
    if sum(width(piece.text) for piece in pieces) < _SYMBOL_COLUMN - 10:
        symbols = rf"\makebox[{_SYMBOL_COLUMN}pt][l]{{{running_text(pieces)}}}"
    meaning = running_text(prose.pieces(entry.meaning))
    return rf"\par\noindent\hangindent={_SYMBOL_COLUMN}pt{{}}{symbols}{meaning}"


def running_text(pieces: Sequence[Piece]) -> str:
    """Text with mathematics in it, for the body of a document."""
    return "".join(rf"\({text}\)" if is_maths else paragraph(text) for text, is_maths in pieces)


def within_pages(blocks: Sequence[str]) -> str:
    """Text in a group of its own, within which a display may break across pages."""
    return "\n".join([_PAGED, *blocks, r"\par\endgroup"])


def _heading(text: str) -> str:
    return rf"\par\medskip\noindent\textbf{{{text}}}\par\nopagebreak"
