"""All chapters as one book: a LaTeX document, and a Markdown page that leads to theirs."""

from collections.abc import Sequence
from string import ascii_uppercase
from typing import NamedTuple

import sympy as sp

from symsil.handbook.chapter import Chapter
from symsil.handbook.listing import MARK, Listing
from symsil.handbook.markup import LatexMarkup, Reference
from symsil.handbook.scripts import Script
from symsil.output.table import Table, table_markdown
from symsil.output.table_latex import table_latex
from symsil.output.templates import render
from symsil.quantities.parameters import PARAMETERS
from symsil.reports.rendering import NOTICE
from symsil.typeset import latex, markdown

_ABOUT_LISTINGS = (
    "In a voting koon, k of n channels must work for the function to act. Times are hours, and "
    "rates are per hour. Each formula is followed by the definitions that it uses.",
    "Each formula lists the checks that it has passed. The check of units is by dimensions. Limits "
    "are cases whose value is known. Numerics compares it with an independent computation in many "
    "digits, and code compares the generated calculator with it. Approximation measures a formula "
    "against the exact model, and simulation compares that model with a Monte Carlo run. A "
    "published formula that passes is as its source means "
    "it, and may still err on the unsafe side.",
)
_ABOUT_CALCULATORS = (
    "Each of these is a module in the folder python/, which has a calculator for each formula and "
    "needs only NumPy. A listing of the same name, in markdown/ and in latex/, prints those "
    "formulas in full, with their assumptions, their sources and the checks that they have passed."
)


class Part(NamedTuple):
    """What one script gives: a written chapter, or else listings."""

    script: Script
    chapter: Chapter | None
    listings: Sequence[Listing]


def references_to(scripts: Sequence[Script]) -> dict[str, Reference]:
    """How the text refers to each written chapter, in the order of the book."""
    return {
        script.name: Reference(f"{script.kind.capitalize()} {script.number}".strip(), script.name)
        for script in scripts
        if script.question
    }


def handbook_files(parts: Sequence[Part]) -> dict[str, str]:
    """The text of handbook.tex and handbook.md. Calculators get an index, and no more."""
    printed = [part for part in parts if part.script.kind != "calculators"]
    indexed = [part for part in parts if part.script.kind == "calculators"]
    listings = [listing for part in printed for listing in part.listings]
    appendices = sum(part.script.kind == "appendix" for part in parts)
    notation = _notation(listings)
    common = {
        "header": f"{MARK}. Do not edit.",
        "title": "Formulas of functional safety",
        "preface": (*_ABOUT_LISTINGS, NOTICE) if listings else (NOTICE,),
        "parts": printed,
        "indexed": indexed,
        "index_letter": ascii_uppercase[appendices],
        "about_calculators": _ABOUT_CALCULATORS,
    }
    return {
        "handbook.tex": render(
            "handbook.tex.jinja",
            **common,
            has_listings=bool(listings),
            text=latex.paragraph,
            code=LatexMarkup({}).code,
            notation=table_latex(notation, paged=True) if notation.rows else "",
        ),
        "handbook.md": render(
            "handbook.md.jinja",
            **common,
            escape=markdown.escape,
            notation=table_markdown(notation) if notation.rows else "",
        ),
    }


def _notation(listings: Sequence[Listing]) -> Table:
    """A table of the parameters that the listings use."""
    used = {name for one in listings for formula in one.formulas for name in formula.parameters}
    rows = [
        [sp.Symbol(name), name, one.kind.unit, one.meaning]
        for name, one in PARAMETERS.items()
        if name in used
    ]
    return Table(
        "The parameters, with their names in symsil.", ["symbol", "name", "unit", "meaning"], rows
    )
