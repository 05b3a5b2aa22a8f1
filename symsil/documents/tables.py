"""Tables of formulas and correction factors, as text, Markdown or LaTeX."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp

from symsil import factors
from symsil.analysis.comparison import Comparison
from symsil.documents.figures import figure
from symsil.driver import derive_quietly
from symsil.emit import latex, markdown
from symsil.emit.latex import as_latex
from symsil.emit.text import WIDTH, as_text, wrap
from symsil.errors import SymsilError, choose
from symsil.model.measures import BASIC, MEASURES
from symsil.model.voting import Voting

MAX_SIZE = 20

Cell: TypeAlias = sp.Expr | str | float
"""Mathematics, plain text, or a number."""


@dataclass(frozen=True)
class Table:
    """A table that a derivation script can return. Cells are text, numbers or expressions."""

    caption: str
    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]


def koon_table(size: int, measure: str, method: str | None, options: Mapping[str, object]) -> Table:
    """The measure for every koon, for one kind of independent failure."""
    what = MEASURES[choose("measure", measure, BASIC)]
    keep = ["lambda_s", "mttr"] if what.spurious else ["lambda_du", "tau"]
    formulas = {
        (k, n): derive_quietly(str(Voting(k, n)), what.name, method, keep, options)[0]
        for n in range(1, size + 1)
        for k in range(1, n + 1)
    }
    first = formulas[1, 1]
    testing = "" if what.spurious else f", with {first.options['testing']} tests"
    scope = "safe failures" if what.spurious else "undetected failures and no repair time"
    caption = (
        f"{what.meaning.capitalize()} of koon by {first.method}{testing}. "
        f"It holds only for independent {scope}."
    )
    if first.method == "exact":
        rows = [[formula.target, formula.expanded()] for formula in formulas.values()]
        return Table(caption, ["voting", sp.Symbol(what.notation)], rows)
    sizes = range(1, size + 1)
    rows = [
        [f"k = {k}", *(formulas[k, n].expanded() if k <= n else "" for n in sizes)] for k in sizes
    ]
    return Table(caption, ["", *(f"n = {n}" for n in sizes)], rows)


def synchronous_table(size: int) -> Table:
    rows = [[str(k), *_exact_and_rounded(factors.synchronous(k))] for k in range(1, size + 1)]
    caption = "Correction factor on k hidden failures when the channels are tested together."
    return Table(caption, ["k", "factor", "decimal"], rows)


def staggered_table(size: int) -> Table:
    n = sp.Symbol("n")
    rows: list[list[Cell]] = [
        [str(count), str(k), *_exact_and_rounded(factors.staggered(count, k))]
        for count in range(1, size + 1)
        for k in range(1, count + 1)
    ]
    rows += [["any", str(k), factors.staggered(n, k), ""] for k in range(1, min(size, 5) + 1)]
    caption = "Correction factor St(n, k) on k hidden failures when n channels are tested in turn."
    return Table(caption, ["n", "k", "St(n, k)", "decimal"], rows)


def replacement_table(size: int) -> Table:
    z = sp.Symbol("Z")
    rows = [
        [str(x), str(order - x), factors.test_replacement(x, order - x, z)]
        for order in range(2, max(size, 2) + 1)
        for x in range(1, order)
    ]
    caption = (
        "Correction factor on x proof-tested and y residual failures, with a whole number Z of "
        "synchronous tests in a mission."
    )
    return Table(caption, ["x", "y", "factor"], rows)


def comparison_table(comparison: Comparison) -> Table:
    measure, sides = MEASURES[comparison.measure], {True: "safe", False: "UNSAFE", None: ""}
    rows = [
        [
            row.method,
            row.value,
            "" if row.ratio is None else _ratio(row.ratio),
            "" if row.ratio == 1 else sides[row.safe],
            "" if row.sil_band is None else f"{row.sil_band}{' (changes)' * row.band_changes}",
            row.leaves_out,
        ]
        for row in comparison
    ]
    header = ["method", "value", "ratio", "side", "SIL", "leaves out"]
    return Table(
        f"{comparison.target}: {measure.meaning}, with each method's ratio to exact.", header, rows
    )


def _ratio(ratio: float) -> str:
    """With enough digits to tell it from 1."""
    texts = (f"{ratio:.{digits}g}" for digits in range(4, 12))
    return next((text for text in texts if text != "1"), "1")


def _exact_and_rounded(factor: sp.Rational) -> tuple[Cell, Cell]:
    return factor, f"{float(factor):.4f}"


FACTOR_TABLES: dict[str, tuple[Callable[[int], Table], int]] = {
    "synchronous": (synchronous_table, 10),
    "staggered": (staggered_table, 10),
    "test-replacement": (replacement_table, 5),
}
"""Each with its default size."""


def named_table(
    name: str, size: int | None, measure: str, method: str | None, options: Mapping[str, object]
) -> Table:
    name = choose("table", name.replace("_", "-"), ["koon", *FACTOR_TABLES])
    if size is not None and not 1 <= size <= MAX_SIZE:
        raise SymsilError(f"the table's size is past its limits: give 1 to {MAX_SIZE}")
    if name == "koon":
        return koon_table(size or 4, measure, method, options)
    if measure != "pfd" or method or options:
        raise SymsilError(f"the table {name} has no measure, method or testing: leave them out")
    build, default = FACTOR_TABLES[name]
    return build(size or default)


def _cells(
    table: Table, text: Callable[[str], str], maths: Callable[[sp.Expr], str]
) -> list[list[str]]:
    def shown(cell: Cell) -> str:
        if isinstance(cell, sp.Expr):
            return maths(cell)
        return text(figure(cell) if isinstance(cell, float) else str(cell))

    return [list(map(shown, row)) for row in (table.header, *table.rows)]


def table_text(table: Table) -> str:
    header, *rows = _cells(table, str, as_text)
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    prose = all(isinstance(row[-1], str) for row in table.rows)
    if prose:
        widths[-1] = min(widths[-1], max(40, WIDTH - sum(width + 3 for width in widths[:-1])))
    lines = []
    for *lead, last in (header, ["─" * width for width in widths], *rows):
        for part in textwrap.wrap(last, widths[-1]) if len(last) > widths[-1] else [last]:
            lines.append("   ".join(map(str.ljust, [*lead, part], widths)).rstrip())
            lead = [""] * len(lead)
    return "\n".join([*wrap(table.caption, ""), "", *lines])


def table_markdown(table: Table) -> str:
    header, *rows = _cells(table, markdown.escape, lambda cell: markdown.inline(as_latex(cell)))
    lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
    return "\n".join([markdown.escape(table.caption), "", *lines])


def table_latex(table: Table) -> str:
    """A tabular; it needs the packages amsmath and booktabs."""
    cells = _cells(table, latex.escape, lambda cell: rf"$\displaystyle {as_latex(cell)}$")
    header, *rows = (" & ".join(row) + r" \\" for row in cells)
    lines = [f"% {' '.join(table.caption.split())}", rf"\begin{{tabular}}{{{'l' * len(cells[0])}}}"]
    lines += [r"\toprule", header, r"\midrule", " \\addlinespace\n".join(rows)]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


TABLE_FORMATS = {"text": table_text, "markdown": table_markdown, "latex": table_latex}
