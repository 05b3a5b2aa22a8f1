"""Read back the LaTeX that symsil prints, to measure it or to give it to browsers as MathML."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from symsil.typeset.latex.escaping import unescape
from symsil.typeset.notation import GREEK


class Sign(NamedTuple):
    """An operator or a bracket: its Unicode text, and its width in points at a size of 10."""

    text: str
    width: float


_TOKEN = re.compile(r"\\(?:mathrm|text)\{(?:\\.|\{\}|[^{}])*\}|\\[a-zA-Z]+|\\.|\d+(?:\.\d+)?|\S")
_CASES = re.compile(r"\\begin\{cases\}(.*?)\\end\{cases\}")
_FENCES = (r"\left", r"\right", r"\bigl", r"\bigr", r"\Bigl", r"\Bigr", r"\big")
SIGNS = {
    "+": Sign("+", 12.3),
    "-": Sign("−", 12.3),
    "=": Sign("=", 13.4),
    r"\approx": Sign("≈", 13.4),
    r"\partial": Sign("∂", 5.7),
    ",": Sign(",", 4.5),
    "/": Sign("/", 5),
    "(": Sign("(", 4),
    ")": Sign(")", 4),
    ":": Sign(":", 8.4),
    r"\to": Sign("→", 15.6),
    r"\ast": Sign("∗", 5),
    r"\top": Sign("⊤", 7.8),
    r"\times": Sign("×", 12.3),
    r"\bmod": Sign("mod", 25),
    r"\sum": Sign("∑", 16.2),
    r"\prod": Sign("∏", 14.5),
    "<": Sign("<", 13.4),
    ">": Sign(">", 13.4),
    r"\le": Sign("≤", 13.4),
    "!": Sign("!", 3),
    r"\int": Sign("∫", 12),
    r"\lceil": Sign("⌈", 5),
    r"\rceil": Sign("⌉", 5),
    r"\langle": Sign("⟨", 5),
    r"\rangle": Sign("⟩", 5),
}
SPACES = {r"\,": 1.7, r"\quad": 10}
"""Their widths in points."""
LETTERS = {**GREEK, "Gamma": "Γ", "gamma": "γ", "infty": "∞", "prime": "′"}
"""By the names of their commands."""


@dataclass
class Node:
    """A token with its arguments and scripts. A group has an empty token."""

    token: str
    children: list["Node"] = field(default_factory=list)
    scripts: dict[str, "Node"] = field(default_factory=dict)
    """By their marks, _ and ^."""
    fence: str = ""
    """The command that sizes it, if it is a bracket."""

    @property
    def word(self) -> str:
        """The text of a command: its argument if it sets text, or else its name."""
        if "{" not in self.token:
            return self.token[1:]
        return unescape(self.token.partition("{")[2].removesuffix("}"))


def _as_groups(cases: re.Match[str]) -> str:
    """Rewrite a `cases` environment as one command, with a group for each row and each cell."""
    rows = cases[1].replace(r"\displaystyle", "").split(r"\\[2ex]")
    return r"\cases{" + "".join("{{" + row.replace("&", "}{") + "}}" for row in rows) + "}"


def parse(latex: str) -> Node:
    """Read LaTeX mathematics into a tree."""
    tokens = iter(_TOKEN.findall(_CASES.sub(_as_groups, latex)))

    def atom(token: str) -> Node:
        """Read what starts with this token, with its arguments."""
        if token == "{":
            return group()
        if token in (r"\frac", r"\binom"):
            return Node(token, [atom(next(tokens)), atom(next(tokens))])
        if token == r"\cases":
            return Node(token, atom(next(tokens)).children)
        if token == r"\sqrt":
            return Node(token, [atom(next(tokens))])
        return Node(next(tokens), fence=token) if token in _FENCES else Node(token)

    def group(*first: Node) -> Node:
        """Read on to the closing brace or bracket, or to the end."""
        children = list(first)
        for token in tokens:
            if token == "}":
                break
            if token in ("_", "^"):
                children[-1].scripts[token] = atom(next(tokens))
            else:
                children.append(group(atom(token)) if token == r"\left" else atom(token))
                if token == r"\right":
                    break
        return Node("", children)

    return group()
