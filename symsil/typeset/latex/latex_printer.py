"""Print one expression as LaTeX, on one line."""

import re
from collections.abc import Sequence

import sympy as sp

from symsil.typeset.latex.escaping import escape
from symsil.typeset.notation import GREEK, spelling
from symsil.typeset.outline import cycle_time
from symsil.typeset.printer import Printer

_OPERATORS = sp.Sum | sp.Product | sp.Integral


class LatexPrinter(Printer):
    """Spells the pieces of an expression in LaTeX."""

    language = "LaTeX"
    times = r"\,"
    infinity = r"\infty"
    partial = r"\partial "
    partial_quotient = r"\frac{{{}}}{{{}}}"

    def symbol(self, name: str) -> str:
        written = spelling(name)
        if written.head in GREEK:
            text = f"\\{written.head}"
        else:
            text = written.head if len(written.head) == 1 else _upright(written.head)
        if subscript := written.full_subscript:
            is_index = subscript.replace(",", "").isdigit()
            text += f"_{{{subscript if is_index else _upright(subscript)}}}"
        if not written.primes:
            return text
        # In braces, so that a power can follow.
        return "{" + text + "^{" + r"\prime" * written.primes + "}}"

    def bracket(self, text: str) -> str:
        """Put brackets around text; ones that grow, if it is tall."""
        tall = any(
            command in text for command in (r"\frac", r"\sum", r"\left", r"\binom", r"\prod")
        )
        return rf"\left({text}\right)" if tall else f"({text})"

    def fraction(self, above: list[sp.Expr], below: list[sp.Expr]) -> str:
        # A sum or an integral stands beside the fraction, not on top of it.
        beside = [factor for factor in above if isinstance(factor, _OPERATORS)]
        before = [factor for factor in above if isinstance(factor, sp.binomial)]
        rest = [factor for factor in above if factor not in (*before, *beside)]
        fraction = rf"\frac{{{self._bare(rest)}}}{{{self._bare(below)}}}"
        return "".join([*map(self, before), fraction, *map(self, beside)])

    def _bare(self, factors: list[sp.Expr]) -> str:
        """One side of a fraction, where a lone sum needs no brackets."""
        return self(factors[0]) if len(factors) == 1 else self.product(factors)

    def power(self, base: str, exponent: str) -> str:
        flat = re.sub(r"\\frac\{(\d+)\}\{(\d+)\}", r"\1/\2", exponent)
        return f"{base}^{{{flat}}}"

    def call(self, function: str, arguments: Sequence[sp.Expr]) -> str | None:
        if function == "exp":
            return f"e^{{{as_exponent(arguments[0])}}}"
        if function == "binomial":
            return rf"\binom{{{self(arguments[0])}}}{{{self(arguments[1])}}}"
        if function == "Piecewise":
            cases = [
                rf"\displaystyle {self(value)} & \text{{if }} {self.condition(when)}"
                for value, when in arguments
            ]
            return r"\begin{cases} " + r" \\[2ex] ".join(cases) + r" \end{cases}"
        if function in ("Sum", "Product"):
            sign = r"\sum" if function == "Sum" else r"\prod"
            term, (index, first, last) = arguments
            body = self.bracket(self(term)) if term.is_Add else self(term)
            return rf"{sign}_{{{self(index)}={self(first)}}}^{{{self(last)}}} {body}"
        if function in ("AtTime", "CycleMean"):
            generator, column = map(self, arguments[:2])
            time = self(cycle_time(arguments))
            product = rf"p(0)\,e^{{{generator}\,{time}}}\,{column}"
            if function == "AtTime":
                return product
            return rf"\bigl\langle {product} \bigr\rangle_{{\text{{test cycle}}}}"
        if function == "Integral":
            term, (index, first, last) = arguments
            limits = rf"\int_{{{self(first)}}}^{{{self(last)}}}"
            body = self.bracket(self(term)) if term.is_Add else self(term)
            return rf"{limits} {body}\,\mathrm{{d}}{self(index)}"
        if function in ("lowergamma", "uppergamma"):
            letter = r"\gamma" if function == "lowergamma" else r"\Gamma"
            return letter + self.bracket(", ".join(map(self, arguments)))
        if function in ("cos", "sin"):
            return f"\\{function}" + self.bracket(self(arguments[0]))
        if function == "Derivative":
            above, below = self(arguments[0]), self(arguments[1][0])
            return rf"\frac{{\mathrm{{d}}{above}}}{{\mathrm{{d}}{below}}}"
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
    """Prints an exponent, with a slash where a stacked fraction would be too small to read."""

    fraction = Printer.fraction


def _upright(text: str) -> str:
    return rf"\mathrm{{{escape(text)}}}"


as_latex = LatexPrinter()
as_exponent = _InExponent()
