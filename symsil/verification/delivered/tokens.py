"""Cut a printed formula into equations, and each equation into tokens.

Text and LaTeX give the same kinds of token, so that one grammar reads both. Nothing here is shared
with the printers: it knows only what a reader of the page knows.
"""

import re
from typing import NamedTuple

from symsil.errors import Skipped, quote


class Token(NamedTuple):
    """A number, a name or a sign. Its `kind` is what it means, and its `text` how it is printed."""

    kind: str
    text: str


class Equation(NamedTuple):
    """One printed equation."""

    left: list[Token]
    right: list[Token]
    unit: str = ""
    """The unit after a fixed value: "h" or "/h"."""


def _scanner(patterns: dict[str, str]) -> list[tuple[str, re.Pattern[str]]]:
    """Compile the pattern of each kind of token. The first that matches wins."""
    return [(kind, re.compile(pattern)) for kind, pattern in patterns.items()]


_TEXT_NAME = r"[A-Za-zΑ-Ωα-ω]′*[A-Za-z0-9_′]*(?:,\d+)*(?:\[\w+\])?"
_TEXT = _scanner(
    {
        "cycle mean": r"mean over the test cycle of (?=\()",
        "start": r"p\(0\)·",
        "differential": rf" d(?={_TEXT_NAME}\))",
        "if": " if ",
        "space": " ",
        "product": r"Π(?=\[)",
        "sum": r"Σ(?=\[)",
        "integral": "∫",
        "partial": "∂",
        "function": r"(?:exp|sqrt|ceiling|min|max|mod|lcm|γ|Γ|C|c)(?=\()",
        "call": rf"(?>{_TEXT_NAME})(?=\()",
        "name": _TEXT_NAME,
        "number": r"[0-9]+(?:\.[0-9]+)?(?:e-?[0-9]+)?",
        "superscript": "[⁰¹²³⁴⁵⁶⁷⁸⁹]+",
        "infinity": "∞",
        "*": "·",
        "-": "[−-]",
        **{sign: re.escape(sign) for sign in "+/^()[],=…!<>;"},
    }
)

_UPRIGHT = r"\\mathrm\{[^{}]*\}"
_LETTER = (
    r"\\(?:alpha|beta|[gG]amma|[dD]elta|eta|theta|kappa|lambda|mu|nu|pi|rho|sigma|tau|phi)"
    r"(?![A-Za-z])"
)
_UNPRIMED = rf"(?:{_UPRIGHT}|{_LETTER}|[A-Za-z])(?:_\{{(?:[\d,]+|{_UPRIGHT})\}})?"
_LATEX_NAME = rf"(?:\{{{_UNPRIMED}\^\{{(?:\\prime)+\}}\}}|{_UNPRIMED})"
_OPENING = r"(?:\\left|\\Bigl)?\("
_LATEX = _scanner(
    {
        "cycle mean": r"\\bigl(?=\\langle)",
        "start": r"p\(0\)\\,",
        "differential": rf"\\,\\mathrm\{{d\}}(?={_LATEX_NAME})",
        "if": r"\\text\{if \}",
        ";": r"\\\\\[1ex\]",
        "product": r"\\prod",
        "binomial": r"\\binom",
        "space": r"\\(?:begin|end)\{cases\}|\\displaystyle|"
        r"\s|\\quad\\text\{\(a whole number\)\}|\\,|\\quad|\{\}",
        "sum": r"\\sum",
        "integral": r"\\int",
        "partial": r"\\partial",
        "fraction": r"\\frac",
        "mod": r"\\bmod",
        "function": rf"\\sqrt|\\(?:exp|min|max|gamma|Gamma|mathrm\{{lcm\}})(?={_OPENING})"
        rf"|\\left(?=\\lceil)|c(?={_OPENING})",
        "call": rf"(?>{_LATEX_NAME})(?={_OPENING})",
        "name": _LATEX_NAME,
        "number": r"[0-9]+(?:\.[0-9]+)?",
        "infinity": r"\\infty",
        "*": r"\\times",
        "/": r"(?:\\big)?/",
        "(": rf"{_OPENING}|\\lceil|\\langle",
        ")": r"(?:\\right|\\Bigr)?\)|\\right\\rceil|\\bigr\\rangle_\{\\text\{test cycle\}\}",
        **{sign: re.escape(sign) for sign in "+-^_{},=!<>"},
    }
)


def _tokens(source: str, scanner: list[tuple[str, re.Pattern[str]]]) -> list[Token]:
    """The tokens of one side of an equation, without the spaces."""
    tokens, place = [], 0
    while place < len(source):
        for kind, pattern in scanner:
            if found := pattern.match(source, place):
                if kind != "space":
                    tokens.append(Token(kind, found[0]))
                place = found.end()
                break
        else:
            raise Skipped(f"the reader does not know the notation at {quote(source[place:])}")
    return tokens


def text_equations(page: str) -> list[Equation]:
    """The equations of a formula in text, up to its derivation.

    A line that starts with a sign continues an equation, and three spaces set off a meaning.
    """
    sides: list[list[str]] = []
    for line in page.partition("\n\nDerivation\n")[0].splitlines()[1:]:
        if re.search(r"  if [kn] [<=>] \w+$", line):
            line = re.sub(r" +if ", " if ", line)
            if sides and (found := re.match(r" +[=≈] (.*)", line)):
                sides[-1][1] += f"; {found[1]}"
                continue
        if found := re.match(r"  (\S+(?:(?<=,) \w+\))?) +[=≈] (.*)", line):
            sides.append([found[1], found[2].partition("   ")[0]])
        elif sides and re.match(r" +[+−] ", line):
            sides[-1][1] += " " + line.strip().partition("   ")[0]
    equations = []
    for left, right in sides:
        value = re.fullmatch(r"([-\d.e]+) (/?h)", right)
        number, unit = value.groups() if value else (right, "")
        equations.append(Equation(_tokens(left, _TEXT), _tokens(number, _TEXT), unit))
    return equations


def latex_equations(page: str) -> list[Equation]:
    """The equations of the first `aligned` block in LaTeX or Markdown, up to its derivation.

    A row that starts at the alignment mark continues an equation.
    """
    block = page.partition("\\begin{aligned}\n")[2].partition("\n\\end{aligned}")[0]
    joined: list[str] = []
    for row in block.partition(" \\\\\n&\\textbf{Derivation}")[0].split(" \\\\\n"):
        if joined and row.startswith("&"):
            joined[-1] += " " + row
        else:
            joined.append(row)
    equations = []
    for equation in joined:
        left, _, right = equation.replace(r"&\approx", "=").replace("&", "").partition("=")
        unit = ""
        if value := re.fullmatch(r"([-\d. ]+(?:\\times 10\S+)?)\\,\\mathrm\{h\}(\^\{-1\})?", right):
            right, unit = value[1], "/h" if value[2] else "h"
        equations.append(Equation(_tokens(left, _LATEX), _tokens(right, _LATEX), unit))
    return equations
