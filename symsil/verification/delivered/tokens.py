"""Cut a printed formula into equations, and each equation into tokens.

Text and LaTeX give the same kinds of token, so that one grammar reads both. Nothing here is shared
with the printers: it knows only what a reader of the page knows.
"""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from symsil.errors import Skipped, quote
from symsil.verification.evidence import Failed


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
    approximate: bool = False


class Printed(NamedTuple):
    """What a page holds."""

    equations: list[Equation]
    """A matrix is among them row by row, as Q_0 = (1: a, 2: b) would be."""
    prose: str
    """Its sentences, with their mathematics as it is printed."""
    tokens_of: Callable[[str], list[Token]]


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
        "function": r"(?:exp|cos|sin|sqrt|ceiling|min|max|mod|lcm|γ|Γ|C|c)(?=\()",
        "call": rf"(?>{_TEXT_NAME})(?=\()",
        "name": _TEXT_NAME,
        "number": r"[0-9]+(?:\.[0-9]+)?(?:e-?[0-9]+)?",
        "superscript": "[⁰¹²³⁴⁵⁶⁷⁸⁹]+",
        "infinity": "∞",
        "transposed": "ᵀ",
        "*": "·",
        "-": "[−-]",
        **{sign: re.escape(sign) for sign in "+/^()[],=…!<>;:"},
    }
)

_UPRIGHT = r"\\mathrm\{[^{}]*\}"
_LETTER = (
    r"\\(?:alpha|beta|[gG]amma|[dD]elta|eta|theta|kappa|lambda|mu|nu|pi|rho|sigma|tau|phi|omega)"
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
        ";": r"\\\\\[2ex\]",
        "product": r"\\prod",
        "binomial": r"\\binom",
        "space": r"\\(?:begin|end)\{cases\}|\\displaystyle|"
        r"\s|\\quad\\text\{\(a whole number\)\}|\\,|\\quad|\{\}",
        "sum": r"\\sum",
        "integral": r"\\int",
        "partial": r"\\partial",
        "fraction": r"\\frac",
        "mod": r"\\bmod",
        "function": rf"\\sqrt|\\(?:exp|cos|sin|min|max|gamma|Gamma|mathrm\{{lcm\}})(?={_OPENING})"
        rf"|\\left(?=\\lceil)|c(?={_OPENING})",
        "call": rf"(?>{_LATEX_NAME})(?={_OPENING})",
        "name": _LATEX_NAME,
        "number": r"[0-9]+(?:\.[0-9]+)?",
        "infinity": r"\\infty",
        "transposed": r"\^\{\\top\}",
        "*": r"\\times",
        "/": r"(?:\\big)?/",
        "(": rf"{_OPENING}|\\lceil|\\langle",
        ")": r"(?:\\right|\\Bigr)?\)|\\right\\rceil|\\bigr\\rangle_\{\\text\{test cycle\}\}",
        **{sign: re.escape(sign) for sign in "+-^_{},=!<>:"},
    }
)


_ARRAY = re.compile(
    r"(.*) &= \\left\(\\begin\{array\}\{r\|c+\}[ &\d]+\\\\ \\hline (.*) \\end\{array\}\\right\)"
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


def _matrix_row(name: str, number: str, cells: list[str], diagonal: str) -> list[str]:
    """One row of a generator as the two sides of an equation. Its diagonal is only a mark."""
    if cells[int(number) :][:1] != [diagonal]:
        raise Failed(f"the row {number} of {name} has no mark on the diagonal")
    entries = (f"{to}: {cell}" for to, cell in enumerate(cells) if to != int(number))
    return [f"{name} {number}", f"({', '.join(entries)})"]


def text_equations(page: str) -> Printed:
    """The equations of a formula in text, up to its derivation.

    A line that starts with a sign continues an equation, and three spaces set off a meaning.
    """
    sides: list[list[str]] = []
    prose, matrix, approximate = [], "", set()
    for line in page.partition("\n\nDerivation\n")[0].splitlines()[1:]:
        if re.search(r"  if [kn] [<=>] \w+( − \d+)?$", line):
            line = re.sub(r" +if ", " if ", line)
            if sides and (found := re.match(r" +[=≈] (.*)", line)):
                sides[-1][1] += f"; {found[1]}"
                continue
        if not line.startswith(" "):
            prose.append(line)
        elif found := re.fullmatch(r"  (\S+) += {3,}0(?: +\d+)+", line):
            matrix = found[1]
        elif found := re.fullmatch(r" +(\d+) [⎡⎢⎣] (.*) [⎤⎥⎦]", line):
            sides.append(_matrix_row(matrix, found[1], re.split("  +", found[2].strip()), "∗"))
        elif found := re.match(r"  (\S+(?:(?<=,) \w+\))?) +([=≈]) (.*)", line):
            if found[2] == "≈":
                approximate.add(len(sides))
            sides.append([found[1], found[3].partition("   ")[0]])
        elif sides and (re.match(r" +[+−] ", line) or sides[-1][1].endswith(",")):
            sides[-1][1] += " " + line.strip().partition("   ")[0]
    equations = []
    for place, (left, right) in enumerate(sides):
        value = re.fullmatch(r"([-\d.e]+) (/?h)", right)
        number, unit = value.groups() if value else (right, "")
        equations.append(
            Equation(_tokens(left, _TEXT), _tokens(number, _TEXT), unit, place in approximate)
        )
    return Printed(equations, " ".join(prose), partial(_tokens, scanner=_TEXT))


def latex_equations(page: str) -> Printed:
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
    equations, prose = [], []
    for equation in joined:
        if equation.startswith("{} &\\text{"):
            prose.append(_plain(equation))
            continue
        if array := _ARRAY.fullmatch(equation):
            for row in array[2].split(r" \\[2pt] "):
                number, *cells = row.split(" & ")
                sides = _matrix_row(array[1], number, cells, r"\ast")
                equations.append(Equation(_tokens(sides[0], _LATEX), _tokens(sides[1], _LATEX)))
            continue
        is_approximate = r"&\approx" in equation
        left, _, right = equation.replace("&", "").partition(r"\approx" if is_approximate else "=")
        unit = ""
        if value := re.fullmatch(r"([-\d. ]+(?:\\times 10\S+)?)\\,\\mathrm\{h\}(\^\{-1\})?", right):
            right, unit = value[1], "/h" if value[2] else "h"
        equations.append(
            Equation(_tokens(left, _LATEX), _tokens(right, _LATEX), unit, is_approximate)
        )
    return Printed(equations, " ".join(prose), partial(_tokens, scanner=_LATEX))


def _plain(sentence: str) -> str:
    """A sentence in LaTeX as words, without the braces around the mathematics between them."""
    pieces = re.split(r"\\text\{([^{}]*)\}", sentence.removeprefix("{} ").replace(" &", "")[1:])
    pieces[::2] = [maths.removeprefix("{").removesuffix("}") for maths in pieces[::2]]
    return "".join(pieces).replace(r" \to ", "→")
