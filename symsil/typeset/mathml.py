"""Reads back the LaTeX that symsil prints: to measure it, and to give it to browsers as MathML."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from symsil.typeset.notation import GREEK

_TOKEN = re.compile(r"\\(?:mathrm|text)\{(?:\\.|\{\}|[^{}])*\}|\\[a-zA-Z]+|\\.|\d+(?:\.\d+)?|\S")
_FENCES = (r"\left", r"\right", r"\bigl", r"\bigr", r"\Bigl", r"\Bigr", r"\big")
_SIGNS = {
    "+": ("+", 12.3),
    "-": ("−", 12.3),
    "=": ("=", 13.4),
    ",": (",", 4.5),
    "/": ("/", 5),
    r"\times": ("×", 12.3),
    r"\bmod": ("mod", 25),
    r"\sum": ("∑", 16.2),
    r"\int": ("∫", 12),
    **{sign: (sign, 4) for sign in "()"},
    **{
        f"\\{name}": (sign, 5)
        for name, sign in zip(("lceil", "rceil", "langle", "rangle"), "⌈⌉⟨⟩", strict=True)
    },
}
"""Each with its width in points, at a size of 10."""
_SPACES = {r"\,": 1.7, r"\quad": 10}
_LETTERS = {**GREEK, "Gamma": "Γ", "gamma": "γ", "infty": "∞", "prime": "′"}


@dataclass
class _Node:
    token: str
    parts: list["_Node"] = field(default_factory=list)
    scripts: dict[str, "_Node"] = field(default_factory=dict)
    fence: str = ""


def _parsed(latex: str) -> _Node:
    tokens = iter(_TOKEN.findall(latex))

    def atom(token: str) -> _Node:
        if token == "{":
            return group(tokens)
        if token in (r"\frac", r"\sqrt"):
            return _Node(token, [atom(next(tokens)) for _ in range(1 + (token == r"\frac"))])
        return _Node(next(tokens), fence=token) if token in _FENCES else _Node(token)

    def group(source: Iterator[str], *first: _Node) -> _Node:
        parts = list(first)
        for token in source:
            if token == "}":
                break
            if token in ("_", "^"):
                parts[-1].scripts[token] = atom(next(tokens))
            else:
                parts.append(group(tokens, atom(token)) if token == r"\left" else atom(token))
                if token == r"\right":
                    break
        return _Node("", parts)

    return group(tokens)


def text_width(text: str) -> float:
    """In points, in Latin Modern at a size of 10; a little too much rather than too little."""
    return sum(
        3.4
        if c in "iljtfI .,:;()'"
        else 9.5
        if c in "mwMW%"
        else 7.6
        if c.isupper() or c in "+=−_"
        else 5.2
        for c in text
    )


def _word(token: str) -> str:
    return re.sub(r"\\(.)", r"\1", token.partition("{")[2][:-1]) if "{" in token else token[1:]


def _width(node: _Node, small: bool = False) -> float:
    token, parts = node.token, [_width(part, small) for part in node.parts]
    scripts = max((0.8 * _width(one, True) + 0.5 for one in node.scripts.values()), default=0)
    if token == r"\sum":
        return max(_SIGNS[token][1], scripts + 2)
    if not token or parts:
        return scripts + (max(parts) + 2.4 if token == r"\frac" else sum(parts) + 10 * bool(token))
    if token in _SIGNS:
        return scripts + (
            8.5 if node.fence else min(7.8, _SIGNS[token][1]) if small else _SIGNS[token][1]
        )
    if token in _SPACES or token[1:] in _LETTERS:
        return scripts + _SPACES.get(token, 6)
    return scripts + (text_width(_word(token)) if token[0] == "\\" else text_width(token) + 0.6)


def width(latex: str) -> float:
    """An estimate in points."""
    return _width(_parsed(latex))


def _mathml(node: _Node) -> str:
    token, inner = node.token, "".join(map(_mathml, node.parts))
    if not token or node.parts:
        tag = {"": "mrow", r"\frac": "mfrac", r"\sqrt": "msqrt"}[token]
        base = f"<{tag}>{inner}</{tag}>"
    elif token in _SIGNS:
        stretchy = ' stretchy="false"' * (
            node.fence not in (r"\left", r"\right") and token in "()/"
        )
        base = f"<mo{stretchy}>{_SIGNS[token][0]}</mo>"
    elif token in _SPACES:
        base = f'<mspace width="{_SPACES[token] / 10}em"></mspace>'
    elif token[0].isdigit():
        base = f"<mn>{token}</mn>"
    elif token[0] == "\\" and token[1:] not in _LETTERS:
        base = f"<mtext>{html.escape(_word(token))}</mtext>"
    else:
        base = f"<mi>{html.escape(_LETTERS.get(token[1:], token))}</mi>"
    if not node.scripts:
        return base
    marks = sorted(node.scripts, reverse=True)
    names = {"_": "under", "^": "over"} if token == r"\sum" else {"_": "sub", "^": "sup"}
    tag = "m" + "".join(names[mark] for mark in marks)
    return f"<{tag}>{base}{''.join(_mathml(node.scripts[mark]) for mark in marks)}</{tag}>"


def mathml(latex: str) -> str:
    return f'<math displaystyle="true">{_mathml(_parsed(latex))}</math>'
