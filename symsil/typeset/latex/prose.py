"""Find the mathematics within the sentences of a derivation, and write it as LaTeX.

Only a formula's own symbols count, joined by numbers and signs. The names of items and states stay
text. Each token is replaced by its LaTeX, and nothing is evaluated.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from symsil.quantities.names import OWN, without_marks
from symsil.quantities.parameters import PARAMETERS, notation_of
from symsil.records.expressions import Stirling, names_in
from symsil.records.formula import Formula, printed_steps
from symsil.records.resolved import ResolvedChain, nodes_of
from symsil.typeset.latex.latex_printer import as_latex
from symsil.typeset.notation import GREEK, name_of, spelling
from symsil.typeset.outline import shown_apart

_SIGNS = {
    **{f" {sign} ": f" {sign} " for sign in "+-=<>"},
    **{" is at most ": r" \le ", " ≤ ": r" \le ", " − ": " - ", "→": r" \to "},
    **{"*": r"\,", "·": r"\,", "/": "/"},
}
_SIGN = re.compile("|".join(map(re.escape, _SIGNS)))
_POWER = re.compile(r"\*\*|\^")
_NUMBER = re.compile(r"(\d+(?:\.\d+)?)(?:e([-+]?\d+))?(?!\w)")
_NAME = re.compile(r"(?:(?P<item>[A-Za-z]\w*)\.(?=[a-z]))?(?P<name>P_i,j|[^\W\d]\w*)(?P<primes>′*)")
_SLOPE = re.compile(r"d([A-Z])/dt")
_WORD = re.compile(r"[\w'’]+(?:[.-][\w'’]+)*|.", re.DOTALL)
_FUNCTIONS = {name: f"\\{name.lower()}" for name in ("exp", "sin", "cos", "Min", "Max")}
_IN_ANY_FORMULA = {"i", "j", "k", "n", "p", "t", "P_i", "P_i,j", "Q"}
_GREEK_NAMES = {letter: name for name, letter in GREEK.items()}
_NO_SYMBOL_AFTER = re.compile(r"(index |\d /?(?=h\b))")
"""An index is upright, and h after a number is a unit."""
_MAX_DEPTH = 8


class Piece(NamedTuple):
    """A stretch of a sentence: plain text, or mathematics as LaTeX."""

    text: str
    is_maths: bool = False


class _Found(NamedTuple):
    """Mathematics that was read, and the place in the sentence at which it ends."""

    latex: str
    end: int


class Prose:
    """Splits the sentences of one formula into text and mathematics."""

    def __init__(self, formula: Formula) -> None:
        pairs = [pair for step in printed_steps(formula) for pair in step.equations]
        sides = [sp.S(side) for pair in (*pairs, *formula.definitions.items()) for side in pair]
        used = {*formula.interface.catalog, *map(name_of, names_in(formula.expr, *sides))}
        used |= {str(one) for side in sides for one in side.atoms(sp.Symbol)}
        used |= {side.func.__name__ for side in sides if side.is_Function}
        used |= {"c" for side in sides if side.has(Stirling)}
        plain = {without_marks(name)[0].partition("__")[0] for name in used}
        heads = {spelling(name).head for name in used}
        self._symbols = used | plain | heads | _IN_ANY_FORMULA | PARAMETERS.keys()
        self._parameters = formula.parameters.keys()
        self._shown = {name_of(old): name_of(new) for old, new in shown_apart(formula).items()}
        self._items = {formula.target, *_item_names(formula)} - {""}
        items = "|".join(map(re.escape, sorted(self._items, key=len, reverse=True)))
        self._item = re.compile(rf"(?:{items})(?![\w(]|\.[a-z])")

    def pieces(self, sentence: str) -> list[Piece]:
        """The sentence as text and mathematics in turn."""
        pieces: list[Piece] = []
        for piece in self._scan(sentence):
            if pieces and not (piece.is_maths or pieces[-1].is_maths):
                pieces[-1] = Piece(pieces[-1].text + piece.text)
            else:
                pieces.append(piece)
        return pieces

    def _scan(self, text: str) -> Iterator[Piece]:
        place, plain = 0, {found.end() for found in _NO_SYMBOL_AFTER.finditer(text)}
        while place < len(text):
            found = None if place in plain else self._expression(text, place, 0)
            if found and self._is_maths(text, place, found.end):
                yield Piece(found.latex, is_maths=True)
                place = found.end
            else:
                word = self._item.match(text, place) or _WORD.match(text, place)
                assert word is not None
                yield Piece(word[0])
                place = word.end()

    def _is_maths(self, text: str, start: int, end: int) -> bool:
        """Whether what was read is no plain number, and no word that only looks like a symbol."""
        read = text[start:end]
        if read.strip("()") in self._items:
            return False
        if re.fullmatch(r"[\d.() ]+", read) or re.match(r"-\w", text[end:]):
            return False
        if read in ("a", "I") or (read == "A" and not re.search(r"[a-z,] $", text[:start])):
            return False
        if not (read.isascii() and read.isalpha()) or len(read) == 1 or read in GREEK:
            return True
        # An abbreviation such as mrt is its symbol. A word such as offset, or pfd, is not.
        return read in PARAMETERS and notation_of(read) == read.upper()

    def _expression(self, text: str, start: int, depth: int) -> _Found | None:
        """Operands with signs between them, as many as there are from `start` on."""
        found = self._operand(text, start, depth)
        while found:
            power = _POWER.match(text, found.end)
            sign = power or _SIGN.match(text, found.end)
            following = self._operand(text, sign.end(), depth) if sign else None
            if sign is None or following is None:
                break
            joined = f"^{{{following.latex}}}" if power else _SIGNS[sign[0]] + following.latex
            # The empty group lets a power follow another.
            gap = "{}" if power and re.search(r"\^\{[^{}]*\}$", found.latex) else ""
            found = _Found(found.latex + gap + joined, following.end)
        return found

    def _operand(self, text: str, start: int, depth: int) -> _Found | None:
        """A number, a symbol with any arguments, or an expression in brackets."""
        if number := _NUMBER.match(text, start):
            scale = rf" \times 10^{{{int(number[2])}}}" if number[2] else ""
            return _Found(number[1] + scale, number.end())
        if slope := _SLOPE.match(text, start):
            return _Found(rf"\mathrm{{d}}{slope[1]}/\mathrm{{d}}t", slope.end())
        if (item := self._item.match(text, start)) and item[0] not in self._parameters:
            return None
        name = _NAME.match(text, start)
        if name is None:
            return self._in_brackets(text, start, depth)
        arguments = self._in_brackets(text, name.end(), depth)
        latex = _FUNCTIONS.get(name[0]) if arguments else None
        if (latex := latex or self._symbol(name)) is None:
            return None
        if arguments is None:
            return _Found(latex, name.end())
        return _Found(latex + arguments.latex, arguments.end)

    def _in_brackets(self, text: str, start: int, depth: int) -> _Found | None:
        """One expression or several, in round brackets."""
        if depth > _MAX_DEPTH or not text.startswith("(", start):
            return None
        parts, place = [], start + 1
        while found := self._expression(text, place, depth + 1):
            parts.append(found.latex)
            if text.startswith(")", found.end):
                return _Found(f"({', '.join(parts)})", found.end + 1)
            if not text.startswith(", ", found.end):
                break
            place = found.end + 2
        return None

    def _symbol(self, found: re.Match[str]) -> str | None:
        """The LaTeX of a name, if it is one of the formula's symbols."""
        name = _GREEK_NAMES.get(found["name"], found["name"])
        if found["item"]:
            is_setting = name in PARAMETERS and found["item"] in self._items
            return as_latex.symbol(f"{name}__{found['item']}") if is_setting else None
        if name not in self._symbols:
            return None
        if name.startswith("P_i"):
            return f"P_{{{name[2:]}}}"
        return as_latex.symbol(OWN * len(found["primes"]) + self._shown.get(name, name))


def _item_names(formula: Formula) -> list[str]:
    """What the user has called the components and groups, or the states."""
    if isinstance(formula.model, ResolvedChain):
        return [state for state in formula.model.states if not state.isdigit()]
    return [node.name for node in nodes_of(formula.model)]
