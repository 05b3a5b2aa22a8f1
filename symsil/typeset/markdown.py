"""Formulas as Markdown, with mathematics in the form that GitHub renders."""

import re
from collections.abc import Sequence

from symsil.records.formula import Formula, printed_steps
from symsil.typeset.latex import aligned, equation_rows
from symsil.typeset.latex.environments import symbol_pieces
from symsil.typeset.latex.prose import Piece, Prose
from symsil.typeset.outline import Line, outline, step_lines, title
from symsil.typeset.symbols import all_symbols


def escape(text: str) -> str:
    """Escape text so that it stays text in Markdown, in a table cell too."""
    return _escaped(" ".join(text.split()))


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*\[\]<>|$&#~]|(?<!\w)_|_(?!\w)", r"\\\g<0>", text)


def _running(pieces: Sequence[Piece]) -> str:
    """A sentence with the mathematics within it."""
    parts = (inline(text) if is_maths else _escaped(text) for text, is_maths in pieces)
    return " ".join("".join(parts).split())


def inline(latex: str) -> str:
    """Mathematics within a line. The backticks keep Markdown from reading its underscores."""
    return f"$`{latex}`$"


def display(lines: Sequence[Line]) -> str:
    """Equations as a block of mathematics."""
    return f"```math\n{aligned(equation_rows(lines))}\n```"


def formula_markdown(formula: Formula, steps: bool = False) -> str:
    """The formula with its definitions; with `steps`, its derivation and assumptions too."""
    blocks = [f"**{escape(title(formula))}**", display(outline(formula))]
    if steps:
        prose = Prose(formula)
        symbols = (
            f"- {_running(symbol_pieces(one))}: {_running(prose.pieces(one.meaning))}"
            for one in all_symbols(formula)
        )
        blocks += ["**Symbols**", "\n".join(symbols), "**Derivation**"]
        for number, step in enumerate(printed_steps(formula), 1):
            blocks.append(f"Step {number}. {_running(prose.pieces(step))}")
            if step.equations:
                blocks.append(display(step_lines(formula, step)))
        assumptions = (f"- {_running(prose.pieces(one))}" for one in formula.assumptions)
        blocks += ["**Assumptions**", "\n".join(assumptions)]
        blocks.append(f"**Source:** {escape(formula.source)}")
    return "\n\n".join(blocks)
