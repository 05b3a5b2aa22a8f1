"""Formulas as LaTeX. It needs amsmath alone, and MathJax and KaTeX render it too."""

import re
import textwrap
from collections.abc import Sequence
from itertools import groupby

import sympy as sp

from symsil.records.formula import Formula
from symsil.typeset.latex_text import escape
from symsil.typeset.mathml import width
from symsil.typeset.notation import GREEK, spelling
from symsil.typeset.outline import Line, cycle_time, outline, step_lines
from symsil.typeset.printer import Printer, decimal

PAGE_WIDTH = 450
"""In points: A4 with margins of 25 mm."""
_WIDEST_LEFT, _PROSE_WIDTH = 110, 66
_LONG_WORD = re.compile(r"\S{24,}")


def paragraph(text: str) -> str:
    """Escaped, and with places to break a long name."""
    pieces = _LONG_WORD.sub(
        lambda word: "\0".join(re.findall(r"[^_]{1,12}_?|_", word[0])), text.replace("\0", " ")
    )
    return r"\allowbreak{}".join(map(escape, pieces.split("\0")))


class LatexPrinter(Printer):
    target = "LaTeX"
    times = r"\,"
    infinity = r"\infty"

    def symbol(self, name: str) -> str:
        _, head, subscript, item, primes = spelling(name)
        text = f"\\{head}" if head in GREEK else head if len(head) == 1 else _upright(head)
        if subscript := ",".join(filter(None, (subscript, item))):
            text += (
                f"_{{{subscript if subscript.replace(',', '').isdigit() else _upright(subscript)}}}"
            )
        # In braces, so that a power can follow.
        return "{" + text + "^{" + r"\prime" * primes + "}}" if primes else text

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
            time = self(cycle_time(arguments))
            product = rf"p(0)\,e^{{{generator}\,{time}}}\,{column}"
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


def _pieces(expr: sp.Expr, room: float) -> list[str]:
    """The terms of a sum; one that is too wide by itself is opened up further."""
    pieces = []
    for term, text in zip(as_latex.ordered(expr), as_latex.terms(expr), strict=True):
        if width(text) <= room:
            pieces.append(text)
            continue
        above, below = as_latex.parts(term)
        opened = _factors(above, room) or ["1"]
        if below:
            divisor = _factors(below, room)
            first, *rest = _enclosed(divisor) if len(below) > 1 else divisor
            opened += [rf"\big/ {first}", *rest]
        pieces += [f"{text[0] * (text[0] in '+-')} {opened[0]}".strip(), *opened[1:]]
    return pieces


def _enclosed(pieces: list[str], before: str = "", after: str = "") -> list[str]:
    """Brackets of a fixed size, as a pair that grows cannot span rows."""
    pieces = [rf"{before}\Bigl({pieces[0]}", *pieces[1:]]
    return [*pieces[:-1], rf"{pieces[-1]}\Bigr){after}"]


def _factors(factors: list[sp.Expr], room: float) -> list[str]:
    pieces: list[str] = []
    for factor in factors:
        text, inner = as_latex.product([factor]), room - 30
        if width(text) <= inner or factor.is_Atom:
            opened = [text]
        elif factor.is_Add:
            opened = _enclosed(_pieces(factor, inner))
        elif factor.is_Pow:
            opened = _enclosed(
                _pieces(factor.base, inner), after=f"^{{{_InExponent()(factor.exp)}}}"
            )
        elif isinstance(factor, sp.Sum):
            index, first, last = map(as_latex, factor.limits[0])
            opened = _enclosed(
                _pieces(factor.function, inner), rf"\sum_{{{index}={first}}}^{{{last}}} "
            )
        elif isinstance(factor, sp.exp | sp.Min | sp.Max):
            arguments = [_pieces(argument, inner) for argument in factor.args]
            listed = [
                p + "," * (p is a[-1] and a is not arguments[-1]) for a in arguments for p in a
            ]
            opened = _enclosed(listed, f"\\{type(factor).__name__.lower()}")
        else:
            opened = [text]
        pieces += [r"\times " * bool(pieces) + opened[0], *opened[1:]]
    return pieces


def broken(expr: sp.Expr, room: float) -> list[str]:
    """An expression in rows of at most this many points."""
    rows, used = [""], 0.0
    for piece in _pieces(sp.S(expr), room):
        if rows[-1] and used + width(piece) > room:
            rows, used = [*rows, ""], 0
        # Within a row, a product needs no sign.
        piece = (
            piece.replace(r"\times ", r"\,", 1)
            if rows[-1] and piece.startswith(r"\times")
            else piece
        )
        rows[-1] = f"{rows[-1]} {piece}".strip()
        used += width(piece)
    return rows


def equation_rows(lines: Sequence[Line]) -> list[str]:
    """Rows for an `aligned` or `align*` environment; what is too long goes on over further rows."""
    rows = []
    lefts = [width(as_latex(line.left)) for line in lines]
    room = PAGE_WIDTH - 55 - max((left for left in lefts if left <= _WIDEST_LEFT), default=0)
    for line, left in zip(lines, lefts, strict=True):
        if line.unit is not None or line.whole:
            rows.append(equation(line, "&="))
            continue
        first, *rest = broken(line.right, room)
        name = as_latex(line.left)
        # A long name has a row of its own, or it would push all the others aside.
        rows += [f"{name} &= {first}"] if left <= _WIDEST_LEFT else [f"{{}} &{name}", f"&= {first}"]
        rows += [rf"&\quad {row}" for row in rest]
    return rows


def _value(number: sp.Expr, unit: str) -> str:
    text = re.sub(r"e(-?\d+)", r" \\times 10^{\1}", decimal(number))
    return text + {"": "", "h": r"\,\mathrm{h}", "/h": r"\,\mathrm{h}^{-1}"}[unit]


def aligned(rows: Sequence[str]) -> str:
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"


def display(rows: Sequence[str]) -> str:
    """For a document. TeX holds a whole environment in memory, so a long one is cut."""
    parts, current = list[list[str]](), list[str]()
    for row in rows:
        if len(current) >= 150 and not row.startswith("&"):
            parts, current = [*parts, current], []
        current.append(row)
    return "\n".join(
        "\\begin{align*}\n" + " \\\\\n".join(part) + "\n\\end{align*}" for part in [*parts, current]
    )


def flowing(rows: Sequence[str], lead: str) -> str:
    """As a book has it: the first equation displayed, and the others running on after `lead`."""
    equations: list[list[str]] = []
    for row in rows:
        equations += [] if row.startswith("&") else [[]]
        equations[-1].append(row)
    parts: list[str] = []
    for tall, run in groupby(equations[1:], lambda rows: len(rows) > 1):
        if tall:
            parts += map(display, run)
        else:
            inline = [rf"\mbox{{$\displaystyle {one[0].replace('&=', '=', 1)}$}}" for one in run]
            parts.append(
                "\\begin{definitions}\n" + ",\\gap\n".join(inline) + "\n\\end{definitions}"
            )
    return "\n".join([display(equations[0]), *[lead] * bool(parts), *parts])


def formula_latex(formula: Formula, steps: bool = False) -> str:
    """Mathematics to set in a display, as `sympy.latex` gives it: without delimiters."""
    rows = equation_rows(outline(formula))
    if steps:
        rows.append(r"&\textbf{Derivation}")
        for number, step in enumerate(formula.steps, 1):
            rows += prose_rows(f"{number}. {step}")
            rows += equation_rows(step_lines(formula, step))
        rows.append(r"&\textbf{Assumptions}")
        rows += [row for assumption in formula.assumptions for row in prose_rows(assumption)]
        rows += [r"&\textbf{Source}", *prose_rows(formula.source)]
    return aligned(rows)


def prose_rows(text: str) -> list[str]:
    rows = []
    for number, row in enumerate(textwrap.wrap(text, _PROSE_WIDTH, break_on_hyphens=False)):
        # MathJax shows \_ inside \text as it stands, so the underscore is set as mathematics.
        pieces = r"\_".join(rf"\text{{{escape(piece)}}}" for piece in row.split("_"))
        rows.append("&" + r"\quad" * (number > 0) + pieces)
    return rows
