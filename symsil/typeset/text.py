"""Formulas as Unicode text, for terminals."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import replace

import sympy as sp

from symsil.records.formula import Formula, printed_steps
from symsil.typeset.matrices import list_rows, matrix_rows, sentence_rows
from symsil.typeset.notation import GREEK, spelling
from symsil.typeset.outline import (
    Line,
    cycle_time,
    is_generator,
    is_list,
    outline,
    row_by_row,
    step_lines,
    title,
)
from symsil.typeset.printer import Printer, decimal, runs_over_channels
from symsil.typeset.symbols import inputs

WIDTH = 100
_GAP = 3
"""The spaces between an equation and its meaning."""
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class TextPrinter(Printer):
    """Spells the pieces of an expression in Unicode text."""

    language = "text"
    times = "·"
    minus = "−"
    infinity = "∞"

    def symbol(self, name: str) -> str:
        base, head, subscript, item, primes = spelling(name)
        joint = "" if base == head + subscript or not subscript else "_"
        text = GREEK.get(head, head) + "′" * primes + joint + subscript
        return f"{text}[{item}]" if item else text

    def power(self, base: str, exponent: str) -> str:
        if exponent.isdigit():
            return base + exponent.translate(_SUPERSCRIPTS)
        return f"{base}^{exponent if exponent.isalpha() else self.bracket(exponent)}"

    def fraction(self, above: list[sp.Expr], below: list[sp.Expr]) -> str:
        # A sum or a product over channels follows the fraction, as in n!/(k − 1)!·Π.
        beside = [factor for factor in above if runs_over_channels(factor)]
        rest = [factor for factor in above if factor not in beside]
        return self.times.join([super().fraction(rest, below), *map(self, beside)])

    def call(self, function: str, arguments: Sequence[sp.Expr]) -> str | None:
        if function == "binomial":
            return f"C({', '.join(map(self, arguments))})"
        if function in ("Sum", "Product"):
            term, (index, first, last) = arguments
            sign = "Σ" if function == "Sum" else "Π"
            return f"{sign}[{self(index)} = {self(first)} … {self(last)}]({self(term)})"
        if function in ("lowergamma", "uppergamma"):
            return f"{'γ' if function == 'lowergamma' else 'Γ'}({', '.join(map(self, arguments))})"
        if function == "AtTime":
            generator, column, time = map(self, arguments)
            return f"p(0)·exp({generator}·{time})·{column}"
        if function == "CycleMean":
            generator, column, time = map(self, (*arguments[:2], cycle_time(arguments)))
            return f"mean over the test cycle of (p(0)·exp({generator}·{time})·{column})"
        if function == "Derivative":
            return f"d{self(arguments[0])}/d{self(arguments[1][0])}"
        if function == "Integral":
            term, (index, first, last) = arguments
            integrand = self.bracket(self(term)) if term.is_Add else self(term)
            return f"∫[{self(first)} … {self(last)}]({integrand} d{self(index)})"
        if function in ("exp", "cos", "sin", "sqrt", "ceiling", "Min", "Max", "Mod"):
            return f"{function.lower()}({', '.join(map(self, arguments))})"
        return None


as_text = TextPrinter()


def formula_text(formula: Formula, steps: bool = False) -> str:
    """The formula with its definitions; with `steps`, its derivation and assumptions too."""
    result, *others = outline(formula)
    leading = [line for line in others if line.approximate]
    lines = [title(formula), "", *equation_lines([result, *leading])]
    if rest := [line for line in others if not line.approximate and not line.words]:
        lines += ["", "where", *equation_lines(rest)]
    if sentences := [line for line in others if line.words]:
        lines += ["", *(row for line in sentences for row in sentence_rows(line, as_text, WIDTH))]
    if steps:
        lines += [*_input_lines(formula), "", "Derivation"]
        for number, step in enumerate(printed_steps(formula), 1):
            lines += wrap(step, f"  {number}. ")
            lines += equation_lines(step_lines(formula, step), indent=7)
        lines += ["", "Assumptions", *bullets(formula.assumptions)]
        lines += ["", "Source", *wrap(formula.source, "  ")]
    return "\n".join(lines)


def _input_lines(formula: Formula) -> list[str]:
    """The list of the free parameters with their meanings; none if all have values."""
    entries = [(as_text(one), entry.meaning) for entry in inputs(formula) for one in entry.symbols]
    width = max((len(name) for name, _ in entries), default=0) + _GAP
    rows = [row for name, meaning in entries for row in wrap(meaning, f"  {name:<{width}}")]
    return ["", "Symbols", *rows] if rows else []


def wrap(text: str, lead: str) -> list[str]:
    """Wrap prose into lines. The first starts with `lead`, and the others are indented as far."""
    return textwrap.wrap(
        text, WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False
    )


def bullets(items: Iterable[str]) -> list[str]:
    """The lines of a bulleted list."""
    return [line for item in items for line in wrap(item, "  - ")]


def equation_lines(lines: Sequence[Line], indent: int = 2) -> list[str]:
    """Equations with their equals signs in one column, and their meanings in another."""
    margin = indent + max((len(as_text(line.left)) for line in lines), default=0) + 3
    lines = [part for line in lines for part in _fitted(line, margin)]
    names = [as_text(line.left) for line in lines]
    width = max(map(len, names), default=0)
    blocks = [
        _equation_rows(f"{' ' * indent}{name:<{width}} {'≈' if line.approximate else '='}", line)
        for name, line in zip(names, lines, strict=True)
    ]
    explained = [
        (rows, line.meaning) for rows, line in zip(blocks, lines, strict=True) if line.meaning
    ]
    # Meanings stand in one column, set by the equations that leave room for theirs.
    room = WIDTH - _GAP - max((len(meaning) for _, meaning in explained), default=0)
    column = max((len(rows[-1]) for rows, _ in explained if len(rows[-1]) <= room), default=0)
    for rows, meaning in explained:
        if max(len(rows[-1]), column) + _GAP + len(meaning) <= WIDTH:
            rows[-1] = rows[-1].ljust(column) + " " * _GAP + meaning
        else:
            rows.append(" " * (max(column, indent + width) + _GAP) + meaning)
    return [row for rows in blocks for row in rows]


def _fitted(line: Line, margin: int) -> list[Line]:
    """A line as it is, unless it is a generator that is too wide."""
    if not is_generator(line):
        return [line]
    is_narrow = 3 * line.right.rows < WIDTH
    if is_narrow and len(matrix_rows(" " * margin, line.right, as_text)[-1]) <= WIDTH:
        return [replace(line, meaning="")]
    return row_by_row(line)


def _equation_rows(left: str, line: Line) -> list[str]:
    """One equation after its left side and equals sign, broken between its terms."""
    if line.unit is not None:
        return [f"{left} {decimal(line.right)} {line.unit}".rstrip()]
    if isinstance(line.right, sp.Piecewise):
        return _case_rows(left, line.right)
    if is_generator(line):
        return matrix_rows(left, line.right, as_text)
    if is_list(line):
        return list_rows(left, line, as_text, WIDTH)
    first, *terms = as_text.terms(line.right)
    rows = [f"{left} {first}"]
    for term in terms:
        is_broken_anyway = len(left) + len(term) >= WIDTH and len(rows[-1]) < len(left) + 8
        if len(rows[-1]) + len(term) >= WIDTH and not is_broken_anyway:
            rows.append(" " * len(left))
        rows[-1] += f" {term}"
    return [part for row in rows for part in _within_brackets(row, len(left) + 2)]


def _within_brackets(row: str, indent: int) -> list[str]:
    """Break a row that is still too long, at a sign within as few brackets as can be."""
    rows = []
    while len(row) > WIDTH:
        signs = [sign.start() for sign in re.finditer(r"(?<!\(\d) [+−] ", row[:WIDTH])]
        if not (late := [place for place in signs if place > (indent + WIDTH) // 3 + indent // 2]):
            break
        cut = min(reversed(late), key=lambda at: row.count("(", 0, at) - row.count(")", 0, at))
        rows.append(row[:cut])
        row = " " * indent + row[cut:]
    return [*rows, row]


def _case_rows(left: str, cases: sp.Piecewise) -> list[str]:
    """A row for each case, with the conditions in one column."""
    values = [as_text(value) for value, _ in cases.args]
    starts = [left] + [left[-1].rjust(len(left))] * (len(values) - 1)
    width = max(map(len, values))
    return [
        f"{start} {value:<{width}}   if {as_text.condition(condition)}"
        for start, value, (_, condition) in zip(starts, values, cases.args, strict=True)
    ]
