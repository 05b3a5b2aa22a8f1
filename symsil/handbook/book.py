"""All chapters as one book: a LaTeX document, and a Markdown page that leads to theirs."""

from collections.abc import Sequence
from itertools import groupby

import sympy as sp

from symsil.handbook.chapter import MARK, Chapter
from symsil.output.table import Table, table_markdown
from symsil.output.table_latex import table_latex
from symsil.output.templates import render
from symsil.quantities.parameters import PARAMETERS
from symsil.reports.rendering import NOTICE
from symsil.typeset import latex, markdown

_PREFACE = (
    "In a voting koon, k of n channels must work for the function to act. Times are hours, and "
    "rates are per hour. Each formula is followed by the definitions that it uses.",
    "Each formula lists the checks that it has passed. The check of units is by dimensions. Limits "
    "are cases whose value is known. Numerics compares it with an independent computation in many "
    "digits, and code compares the generated calculator with it. Approximation measures a formula "
    "against the exact model, and simulation compares that model with a Monte Carlo run. A "
    "published formula that passes is as its source means "
    "it, and may still err on the unsafe side.",
    NOTICE,
)


def handbook_files(chapters: Sequence[Chapter]) -> dict[str, str]:
    """The text of handbook.tex and handbook.md, with a table of the parameters that they use."""
    used = {
        name for chapter in chapters for formula in chapter.formulas for name in formula.parameters
    }
    rows = [
        [sp.Symbol(name), name, one.kind.unit, one.meaning]
        for name, one in PARAMETERS.items()
        if name in used
    ]
    table = Table(
        "The parameters, with their names in symsil.", ["symbol", "name", "unit", "meaning"], rows
    )
    common = {
        "header": f"{MARK}. Do not edit.",
        "title": "Formulas of functional safety",
        "preface": _PREFACE,
        "parts": [
            (part, list(members)) for part, members in groupby(chapters, lambda one: one.part)
        ],
    }
    return {
        "handbook.tex": render(
            "handbook.tex.jinja",
            **common,
            text=latex.paragraph,
            notation=table_latex(table, paged=True),
        ),
        "handbook.md": render(
            "handbook.md.jinja", **common, escape=markdown.escape, notation=table_markdown(table)
        ),
    }
