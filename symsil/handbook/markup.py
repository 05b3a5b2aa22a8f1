"""The running text of a written chapter, as LaTeX or as Markdown.

It is plain text, apart from these marks:

    $1 - beta$        symbols by their names in symsil, with signs and digits between them
    $`\\frac{1}{2}`$   LaTeX, as `inline` writes a computed expression
    `symsil eval`     code
    **Note.**         bold
    [[validity]]      a reference to the chapter of that script
    1.2e-04           a number, which is set with its power of ten
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

import sympy as sp

from symsil.errors import SymsilError
from symsil.output.table import Typeset
from symsil.typeset import latex, markdown

_MARKS = re.compile(
    r"\$`(?P<latex>[^`]+)`\$|\$(?P<symbols>[^$]+)\$|`(?P<code>[^`]+)`|\*\*(?P<bold>[^*]+)\*\*"
    r"|\[\[(?P<reference>\w+)\]\]|(?<![\w.])(?P<number>\d+(?:\.\d+)?e[-+]?\d+)\b"
)
_TIED = re.compile(r"(?<=\d) (?=%|(?:h|FIT|years)\b)| (?=[=≤] )|(?<=[=≤]) |(?<=\b(?:IEC|ISO)) ")
"""The spaces at which a line may not break."""
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LETTER_WIDTH = latex.text_width("x")


class Reference(NamedTuple):
    """How the text refers to a chapter."""

    words: str
    """Such as "Chapter 3"."""
    page: str
    """The name of its Markdown page."""


def inline(expr: sp.Expr) -> str:
    """A computed expression, to stand within a sentence or a table's cell."""
    return markdown.inline(latex.as_latex(expr))


def _symbols(text: str) -> str:
    """LaTeX for symbols that are given by their names, such as lambda_du."""
    spaced = re.sub(r"(?<=[\w)]) (?=[\w(])", r"\\, ", text)
    return re.sub(r"[A-Za-z]\w*", lambda name: latex.as_latex.symbol(name[0]), spaced)


class Markup(ABC):
    """Sets marked text in one format."""

    def __init__(self, references: Mapping[str, Reference]) -> None:
        self._references = references

    def __call__(self, text: str) -> str:
        pieces, done = [], 0
        for mark in _MARKS.finditer(text):
            pieces += [self.plain(text[done : mark.start()]), self._marked(mark)]
            done = mark.end()
        return "".join([*pieces, self.plain(text[done:])])

    def cell(self, text: str) -> Typeset:
        """The text for a table, which measures it by letters that are about as wide."""
        return Typeset(_MARKS.sub(self._stand_in, text), self(text))

    def _marked(self, mark: re.Match[str]) -> str:
        text = mark[str(mark.lastgroup)]
        match mark.lastgroup:
            case "latex":
                return self.maths(text)
            case "symbols":
                return self.maths(_symbols(text))
            case "code":
                return self.code(text)
            case "bold":
                return self.bold(self(text))
            case "reference":
                if text not in self._references:
                    raise SymsilError(f"the text refers to [[{text}]], but there is no such script")
                return self.reference(self._references[text])
        mantissa, exponent = text.split("e")
        return self.power_of_ten("" if mantissa == "1" else mantissa, int(exponent))

    def _stand_in(self, mark: re.Match[str]) -> str:
        if mark["reference"]:
            return self._references[mark["reference"]].words
        if mark["code"] or mark["bold"]:
            return mark[0].strip("*")
        if mark["number"]:
            return "x" * (len(mark[0]) + 1)
        maths = mark["latex"] or _symbols(mark["symbols"])
        return "x" * round(latex.width(maths) / _LETTER_WIDTH)

    @abstractmethod
    def plain(self, text: str) -> str:
        """Text without marks, escaped. It keeps a space at either end."""

    @abstractmethod
    def maths(self, source: str) -> str:
        """LaTeX mathematics within a line."""

    @abstractmethod
    def code(self, text: str) -> str:
        """A name or a setting, as a user types it."""

    @abstractmethod
    def bold(self, markup: str) -> str:
        """Text that is already set, made bold."""

    @abstractmethod
    def reference(self, target: Reference) -> str:
        """The words that lead to another chapter."""

    @abstractmethod
    def power_of_ten(self, mantissa: str, exponent: int) -> str:
        """A number in scientific notation. Without a mantissa it is the power alone."""


class LatexMarkup(Markup):
    """Sets marked text as LaTeX."""

    def plain(self, text: str) -> str:
        return "~".join(map(latex.paragraph, _TIED.split(text)))

    def maths(self, source: str) -> str:
        return rf"\({source}\)"

    def code(self, text: str) -> str:
        return rf"\mbox{{\texttt{{{latex.lettered(text)}}}}}"

    def bold(self, markup: str) -> str:
        return rf"\textbf{{{markup}}}"

    def reference(self, target: Reference) -> str:
        return target.words.replace(" ", "~")

    def power_of_ten(self, mantissa: str, exponent: int) -> str:
        factor = rf"{mantissa}{{\times}}" if mantissa else ""
        return self.maths(f"{factor}10^{{{exponent}}}")


class MarkdownMarkup(Markup):
    """Sets marked text as Markdown. Numbers stay text, which costs none of GitHub's braces."""

    def plain(self, text: str) -> str:
        # The full stops keep the spaces at either end, which `escape` would strip.
        return markdown.escape(f".{text}.")[1:-1]

    def maths(self, source: str) -> str:
        return markdown.inline(source)

    def code(self, text: str) -> str:
        return f"`{text}`"

    def bold(self, markup: str) -> str:
        return f"**{markup}**"

    def reference(self, target: Reference) -> str:
        return f"[{target.words}]({target.page}.md)"

    def power_of_ten(self, mantissa: str, exponent: int) -> str:
        factor = f"{mantissa}×" if mantissa else ""
        return f"{factor}10{str(exponent).translate(_SUPERSCRIPTS)}"
