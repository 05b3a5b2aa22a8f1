"""A table as text, Markdown, LaTeX, HTML, CSV, JSON or a workbook."""

import csv
import html
import io
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp

from symsil.output.numbers import as_json, figure, spreadsheet_text
from symsil.output.workbook import table_workbook
from symsil.typeset import latex, markdown
from symsil.typeset.latex import as_latex
from symsil.typeset.mathml import mathml, text_width, width
from symsil.typeset.printer import decimal
from symsil.typeset.text import WIDTH, as_text, wrap

Cell: TypeAlias = sp.Expr | str | float
"""Mathematics, plain text, or a number."""
_SHORT = 12
"""A table of this many rows stays on one page."""
_GAP, _NARROWEST = 12, 70
"""Between columns, and for a column of prose; in points."""


class Given(float):
    """An input, which is shown with all its digits."""


@dataclass(frozen=True)
class Table:
    """Cells are text, numbers or expressions. `print` shows it as text."""

    caption: str
    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]

    def __str__(self) -> str:
        return table_text(self)

    def _repr_html_(self) -> str:
        return table_html(self)


def _shown(cell: Cell) -> str:
    if isinstance(cell, sp.Expr):
        return as_text(cell)
    if isinstance(cell, Given):
        return decimal(float(f"{cell:.12g}"))
    return figure(cell) if isinstance(cell, float) else str(cell)


def _cells(
    table: Table, text: Callable[[str], str], maths: Callable[[sp.Expr], str]
) -> list[list[str]]:
    return [
        [maths(cell) if isinstance(cell, sp.Expr) else text(_shown(cell)) for cell in row]
        for row in (table.header, *table.rows)
    ]


def table_text(table: Table) -> str:
    header, *rows = _cells(table, str, as_text)
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    if all(isinstance(row[-1], str) for row in table.rows):
        widths[-1] = min(widths[-1], max(40, WIDTH - sum(size + 3 for size in widths[:-1])))
    lines = []
    for *lead, last in (header, ["─" * size for size in widths], *rows):
        for part in textwrap.wrap(last, widths[-1]) if len(last) > widths[-1] else [last]:
            lines.append("   ".join(map(str.ljust, [*lead, part], widths)).rstrip())
            lead = [""] * len(lead)
    return "\n".join([*wrap(table.caption, ""), "", *lines])


def table_markdown(table: Table) -> str:
    header, *rows = _cells(table, markdown.escape, lambda cell: markdown.inline(as_latex(cell)))
    lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
    return "\n".join([markdown.escape(table.caption), "", *lines])


def table_html(table: Table) -> str:
    header, *rows = _cells(table, html.escape, lambda cell: mathml(as_latex(cell)))
    lines = [
        f"<table><caption>{html.escape(table.caption)}</caption>" if table.caption else "<table>"
    ]
    lines += [f"<tr><th>{'</th><th>'.join(header)}</th></tr>"] * any(header)
    lines += [f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in rows]
    return "\n".join([*lines, "</table>"])


def _latex_maths(cell: sp.Expr) -> str:
    rows = latex.broken(cell, 0.7 * latex.PAGE_WIDTH)
    return (
        rows[0] if len(rows) == 1 else r"\begin{aligned}[t]&" + r"\\&".join(rows) + r"\end{aligned}"
    )


def _column_widths(column: Sequence[Cell]) -> tuple[float, float]:
    """The least that will do, and what it takes unbroken."""
    texts = [_shown(cell) for cell in column if not isinstance(cell, sp.Expr)]
    maths = [
        width(row)
        for c in column
        if isinstance(c, sp.Expr)
        for row in latex.broken(c, 0.7 * latex.PAGE_WIDTH)
    ]
    natural = max([*maths, *map(text_width, texts)])
    words = [min(200, text_width(word) + 3) for text in texts for word in text.split()]
    return min(natural, max(_NARROWEST, 0, *maths, *words)), natural


def _panels(table: Table) -> Iterator[tuple[list[int], str]]:
    """Columns that fit the page together, with their format. Each part repeats the first."""
    sizes = [_column_widths(column) for column in zip(table.header, *table.rows, strict=True)]
    parts = [[0]]
    for number in range(1, len(sizes)):
        if (
            len(parts[-1]) > 1
            and sum(sizes[n][0] + _GAP for n in [*parts[-1], number]) > latex.PAGE_WIDTH
        ):
            parts.append([0])
        parts[-1].append(number)
    for part in parts:
        chosen = [sizes[number] for number in part]
        spare = latex.PAGE_WIDTH - sum(least + _GAP for least, _ in chosen)
        # By the root, so that one long cell does not take all the room.
        wishes = [(natural - least) ** 0.5 for least, natural in chosen]
        fits = sum(natural - least for least, natural in chosen) <= spare
        yield (
            part,
            "".join(
                "l"
                if fits or not wish
                else f"p{{{min(natural, least + max(0, spare) * wish / sum(wishes)):.0f}pt}}"
                for (least, natural), wish in zip(chosen, wishes, strict=True)
            ),
        )


def table_latex(table: Table, paged: bool = False) -> str:
    """Tabulars for amsmath and booktabs; `paged` ones need longtable, and show the caption."""
    cells = _cells(table, latex.paragraph, lambda cell: rf"$\displaystyle {_latex_maths(cell)}$")
    tall = any(r"\frac" in cell for row in cells for cell in row)
    lines = [f"% {' '.join(table.caption.split())}"] * (not paged)
    for number, (part, columns) in enumerate(_panels(table)):
        ragged = [r"\raggedright " * (kind != "l") for kind in re.findall("l|p{", columns)]
        end = r" \tabularnewline" if any(ragged) else r" \\"
        header, *rows = (
            " & ".join(start + row[n] for start, n in zip(ragged, part, strict=True)) + end
            for row in cells
        )
        # After the end of a row, these would be read as its options.
        body = (" \\addlinespace\n" if tall or (any(ragged) and len(part) > 3) else "\n").join(
            "{}" * row.startswith(("[", "*")) + row for row in rows
        )
        head = [r"\toprule", *[header, r"\midrule"] * any(cells[0])]
        caption = latex.paragraph(table.caption + " Continued." * bool(number))
        tabular = [
            rf"\begin{{tabular}}{{{columns}}}",
            *head,
            body,
            r"\bottomrule",
            r"\end{tabular}",
        ]
        if not paged:
            lines += [""] * bool(number) + tabular
        elif len(rows) <= _SHORT and len(body) < 1500:
            lines += [rf"\begin{{shorttable}}{{{caption}}}", *tabular, r"\end{shorttable}"]
        else:
            title = rf"\tablecaption{{{len(part)}}}{{{caption}}}"
            lines += [rf"\begin{{longtable}}[l]{{{columns}}}", title, *head, r"\endfirsthead"]
            lines += [*head, r"\endhead", body, r"\bottomrule", r"\end{longtable}"]
    return "\n".join(lines)


def _plain(table: Table) -> list[list[str | float]]:
    return [
        [
            as_text(cell)
            if isinstance(cell, sp.Expr)
            else float(cell)
            if isinstance(cell, float)
            else cell
            for cell in row
        ]
        for row in (table.header, *table.rows)
    ]


def as_csv(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue()


def table_json(table: Table) -> str:
    header, *rows = _plain(table)
    return as_json({"caption": table.caption, "header": header, "rows": rows})


def table_xlsx(table: Table) -> bytes:
    header, *rows = _plain(table)
    return table_workbook(header, rows, [table.caption])


TABLE_FORMATS: dict[str, Callable[[Table], str | bytes]] = {
    "text": table_text,
    "markdown": table_markdown,
    "latex": table_latex,
    "csv": lambda table: as_csv(_plain(table)),
    "json": table_json,
    "xlsx": table_xlsx,
}
