"""Estimate how wide text and mathematics are when set, in points, in Latin Modern at size 10.

An estimate is a little too much rather than too little.
"""

from functools import lru_cache

from symsil.typeset.latex.escaping import lettered
from symsil.typeset.latex.parsing import LETTERS, SIGNS, SPACES, Node, parse


def text_width(text: str) -> float:
    """The width of plain text."""
    return sum(map(_character_width, text))


@lru_cache(maxsize=4096)  # A report sets each equation several times.
def width(latex: str) -> float:
    """The width of LaTeX mathematics."""
    return _width(parse(latex), in_script=False)


@lru_cache(maxsize=1024)
def _character_width(character: str) -> float:
    if character in "iljtfI .,:;()'":
        return 3.4
    if character in "mwMW%":
        return 9.5
    if character in "<>&#@":
        return 8.4
    if lettered(character).startswith("(U+"):
        return text_width(lettered(character))
    return 7.6 if character.isupper() or character in "+=−_" else 5.2


def _width(node: Node, in_script: bool) -> float:
    """The width of a node with its scripts, which stand beside it but for those of a sum."""
    scripts = max((0.8 * _width(one, True) + 0.5 for one in node.scripts.values()), default=0)
    if node.token in (r"\sum", r"\prod"):
        return max(SIGNS[node.token].width, scripts + 2)
    return scripts + _base_width(node, in_script)


def _base_width(node: Node, in_script: bool) -> float:
    """The width of a node without its scripts."""
    token, children = node.token, [_width(child, in_script) for child in node.children]
    if not token:
        return sum(children)
    if token == r"\frac":
        return max(children) + 2.4
    if token in (r"\binom", r"\cases"):
        return max(children) + (15 if token == r"\binom" else 25)
    if token == r"\sqrt":
        return sum(children) + 10
    if token in SIGNS:
        if node.fence:
            return 8.5
        # In a script, an operator has no space around it.
        return min(7.8, SIGNS[token].width) if in_script else SIGNS[token].width
    if token in SPACES:
        return SPACES[token]
    if token[1:] in LETTERS:
        return 6
    return text_width(node.word) if token.startswith("\\") else text_width(token) + 0.6
