"""Formulas as Unicode text, for terminals."""

import textwrap
from collections.abc import Iterable, Sequence

import sympy as sp

from symsil.records.formula import Formula
from symsil.typeset.notation import GREEK, spelling
from symsil.typeset.outline import Line, cycle_time, outline, step_lines, title
from symsil.typeset.printer import Printer, decimal

WIDTH = 100
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class TextPrinter(Printer):
    target = "text"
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

    def call(self, function: str, arguments: Sequence[sp.Expr]) -> str | None:
        if function == "Sum":
            term, (index, first, last) = arguments
            return f"Σ[{self(index)} = {self(first)} … {self(last)}]({self(term)})"
        if function in ("lowergamma", "uppergamma"):
            return f"{'γ' if function == 'lowergamma' else 'Γ'}({', '.join(map(self, arguments))})"
        if function == "AtTime":
            return "p(0)·exp({0}·{2})·{1}".format(*map(self, arguments))
        if function == "CycleMean":
            generator, column, time = map(self, (*arguments[:2], cycle_time(arguments)))
            return f"mean over the test cycle of (p(0)·exp({generator}·{time})·{column})"
        if function == "Integral":
            term, (index, first, last) = arguments
            return f"∫[{self(first)} … {self(last)}]({self(term)} d{self(index)})"
        if function in ("exp", "sqrt", "ceiling", "Min", "Max", "Mod"):
            return f"{function.lower()}({', '.join(map(self, arguments))})"
        return None


as_text = TextPrinter()


def formula_text(formula: Formula, steps: bool = False) -> str:
    """The formula with its definitions; with `steps`, its derivation and assumptions too."""
    result, *rest = outline(formula)
    lines = [title(formula), "", *equation_lines([result])]
    if rest:
        lines += ["", "where", *equation_lines(rest)]
    if steps:
        lines += ["", "Derivation"]
        for number, step in enumerate(formula.steps, 1):
            lines += wrap(step, f"  {number}. ")
            lines += equation_lines(step_lines(formula, step), indent=7)
        lines += ["", "Assumptions", *bullets(formula.assumptions)]
        lines += ["", "Source", *wrap(formula.source, "  ")]
    return "\n".join(lines)


def wrap(text: str, lead: str) -> list[str]:
    return textwrap.wrap(
        text, WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False
    )


def bullets(items: Iterable[str]) -> list[str]:
    return [line for item in items for line in wrap(item, "  - ")]


def equation_lines(lines: Sequence[Line], indent: int = 2) -> list[str]:
    names = [as_text(line.left) for line in lines]
    width = max(map(len, names), default=0)
    blocks = []
    for name, line in zip(names, lines, strict=True):
        fixed = line.unit is not None
        terms = (
            [f"{decimal(line.right)} {line.unit}".strip()] if fixed else as_text.terms(line.right)
        )
        block = [f"{' ' * indent}{name:<{width}} = {terms[0]}"]
        for term in terms[1:]:
            if len(block[-1]) + len(term) >= WIDTH:
                block.append(" " * (indent + width + 2))
            block[-1] += f" {term}"
        blocks.append(block)
    # Meanings stand in one column, set by the equations that leave room for theirs.
    pairs = list(zip(blocks, lines, strict=True))
    room = WIDTH - 3 - max((len(line.meaning) for line in lines), default=0)
    column = max(
        (len(b[-1]) for b, line in pairs if line.meaning and len(b[-1]) <= room), default=0
    )
    for block, line in pairs:
        if line.meaning and max(len(block[-1]), column) + 3 + len(line.meaning) <= WIDTH:
            block[-1] = f"{block[-1]:<{column}}   {line.meaning}"
        elif line.meaning:
            block.append(" " * max(column + 3, indent + width + 3) + line.meaning)
    return [row for block in blocks for row in block]
