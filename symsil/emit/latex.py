"""Formulas as LaTeX. It needs amsmath alone, and MathJax and KaTeX render it too."""

import re
import textwrap
from collections.abc import Sequence

import sympy as sp

from symsil.emit.notation import GREEK, spelling
from symsil.emit.outline import Line, outline
from symsil.emit.printer import Printer, decimal
from symsil.emit.text import as_text
from symsil.formula import Formula

_ROW_WIDTH = 72
"""In characters of the same terms as plain text, which is a fair measure of their width."""

_ESCAPES = {char: "\\" + char for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def escape(text: str) -> str:
    """Text that stays text in LaTeX."""
    return "".join(_ESCAPES.get(char, char) for char in text)


class LatexPrinter(Printer):
    target = "LaTeX"
    times = r"\,"
    infinity = r"\infty"

    def symbol(self, name: str) -> str:
        _, head, subscript, item = spelling(name)
        text = f"\\{head}" if head in GREEK else head if len(head) == 1 else _upright(head)
        if subscript := ",".join(filter(None, (subscript, item))):
            text += (
                f"_{{{subscript if subscript.replace(',', '').isdigit() else _upright(subscript)}}}"
            )
        return text

    def bracket(self, text: str) -> str:
        tall = any(command in text for command in (r"\frac", r"\sum", r"\left"))
        return rf"\left({text}\right)" if tall else f"({text})"

    def fraction(self, above: list[sp.Expr], below: list[sp.Expr]) -> str:
        # A sum or an integral stands beside the fraction, not on top of it.
        beside = [factor for factor in above if isinstance(factor, sp.Sum | sp.Integral)]
        rest = [factor for factor in above if factor not in beside]
        return rf"\frac{{{self._bare(rest)}}}{{{self._bare(below)}}}" + "".join(map(self, beside))

    def _bare(self, factors: list[sp.Expr]) -> str:
        return self(factors[0]) if len(factors) == 1 else self.product(factors)

    def power(self, base: str, exponent: str) -> str:
        flat = re.sub(r"\\frac\{(\d+)\}\{(\d+)\}", r"\1/\2", exponent)
        return f"{base}^{{{flat}}}"

    def call(self, function: str, arguments: Sequence[sp.Expr]) -> str | None:
        if function == "exp":
            return f"e^{{{_InExponent()(arguments[0])}}}"
        if function == "Sum":
            term, (index, first, last) = arguments
            body = self.bracket(self(term)) if term.is_Add else self(term)
            return rf"\sum_{{{self(index)}={self(first)}}}^{{{self(last)}}} {body}"
        if function in ("AtTime", "CycleMean"):
            generator, column = map(self, arguments[:2])
            product = rf"p(0)\,e^{{{generator}\,t}}\,{column}"
            return (
                product
                if function == "AtTime"
                else rf"\bigl\langle {product} \bigr\rangle_{{\text{{test cycle}}}}"
            )
        if function == "Integral":
            term, (index, first, last) = arguments
            limits = rf"\int_{{{self(first)}}}^{{{self(last)}}}"
            return rf"{limits} {self.product([term])}\,\mathrm{{d}}{self(index)}"
        if function in ("lowergamma", "uppergamma"):
            return (r"\gamma" if function == "lowergamma" else r"\Gamma") + self.bracket(
                ", ".join(map(self, arguments))
            )
        if function == "sqrt":
            return rf"\sqrt{{{self(arguments[0])}}}"
        if function == "ceiling":
            return rf"\left\lceil {self(arguments[0])} \right\rceil"
        if function == "Mod":
            return self.bracket(rf"{self.product(arguments[:1])} \bmod {self(arguments[1])}")
        if function in ("Min", "Max"):
            return f"\\{function.lower()}" + self.bracket(r",\, ".join(map(self, arguments)))
        return None


class _InExponent(LatexPrinter):
    """A stacked fraction would be too small to read up there."""

    fraction = Printer.fraction


def _upright(text: str) -> str:
    return rf"\mathrm{{{escape(text)}}}"


as_latex = LatexPrinter()


def equation(line: Line, sign: str = "=") -> str:
    right = as_latex(line.right) if line.unit is None else _value(line.right, line.unit)
    return f"{as_latex(line.left)} {sign} {right}" + r"\quad\text{(a whole number)}" * line.whole


def equation_rows(lines: Sequence[Line]) -> list[str]:
    """Rows for an `aligned` or `align*` environment; long sums go on over further rows."""
    rows = []
    for line in lines:
        if line.unit is not None or line.whole:
            rows.append(equation(line, "&="))
            continue
        rows.append(f"{as_latex(line.left)} &=")
        width = 0
        for term, plain in zip(as_latex.terms(line.right), as_text.terms(line.right), strict=True):
            if width and width + len(plain) > _ROW_WIDTH:
                rows.append(r"&\quad")
                width = 0
            rows[-1] += f" {term}"
            width += len(plain) + 1
    return rows


def _value(number: sp.Expr, unit: str) -> str:
    text = re.sub(r"e(-?\d+)", r" \\times 10^{\1}", decimal(number))
    return text + {"": "", "h": r"\,\mathrm{h}", "/h": r"\,\mathrm{h}^{-1}"}[unit]


def aligned(rows: Sequence[str]) -> str:
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"


def formula_latex(formula: Formula, steps: bool = False) -> str:
    """Mathematics to set in a display, as `sympy.latex` gives it: without delimiters."""
    rows = equation_rows(outline(formula))
    if steps:
        rows.append(r"&\textbf{Derivation}")
        for number, step in enumerate(formula.steps, 1):
            rows += prose_rows(f"{number}. {step}")
            rows += equation_rows([Line(*equation) for equation in step.equations])
        rows.append(r"&\textbf{Assumptions}")
        rows += [row for assumption in formula.assumptions for row in prose_rows(assumption)]
        rows += [r"&\textbf{Source}", *prose_rows(formula.source)]
    return aligned(rows)


def prose_rows(text: str) -> list[str]:
    rows = []
    for number, row in enumerate(textwrap.wrap(text, _ROW_WIDTH - 6, break_on_hyphens=False)):
        # MathJax shows \_ inside \text as it stands, so the underscore is set as mathematics.
        pieces = r"\_".join(rf"\text{{{escape(piece)}}}" for piece in row.split("_"))
        rows.append("&" + r"\quad" * (number > 0) + pieces)
    return rows
