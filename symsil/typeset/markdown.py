"""Formulas as Markdown, with mathematics in the form that GitHub renders."""

import re
from collections.abc import Sequence

from symsil.records.formula import Formula, printed_steps
from symsil.typeset.latex import aligned, equation_rows
from symsil.typeset.outline import Line, outline, step_lines, title


def escape(text: str) -> str:
    """Escape text so that it stays text in Markdown, in a table cell too."""
    return re.sub(r"[\\`*\[\]<>|$&#~]|(?<!\w)_|_(?!\w)", r"\\\g<0>", " ".join(text.split()))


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
        blocks.append("**Derivation**")
        for number, step in enumerate(printed_steps(formula), 1):
            blocks.append(f"Step {number}. {escape(step)}")
            if step.equations:
                blocks.append(display(step_lines(formula, step)))
        blocks += ["**Assumptions**", "\n".join(f"- {escape(a)}" for a in formula.assumptions)]
        blocks.append(f"**Source:** {escape(formula.source)}")
    return "\n\n".join(blocks)
