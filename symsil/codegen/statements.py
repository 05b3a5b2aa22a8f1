"""Operations as statements: which of them get a name, and the text of each."""

import keyword
import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import sympy as sp

from symsil.codegen.operations import COMPARISONS, Op
from symsil.codegen.optimised import Optimised
from symsil.errors import SymsilError

WIDTH = 100
"""Of a line of generated source."""
_OWN_STATEMENTS = {
    "require": "condition",
    "average": "integral",
    "unit_mean": "integral",
    "mean": "mean",
    "cycle_mean": "chain",
    "at_time": "chain",
}
"""The kinds of operation that each language writes in its own way, and what they are called."""

# How tightly each kind of text binds, which decides its brackets.
_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_STRENGTH = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT}
_STRENGTH |= dict.fromkeys(COMPARISONS, _COMPARISON)

# Compilers and spreadsheets limit the nesting and the length of an expression.
_MAX_DEPTH_OPTIMISED = 20
_MAX_DEPTH_AS_WRITTEN = 40
_MAX_LENGTH_AS_WRITTEN = 2000

MODULE_NAMES = {"np", "math", "warnings", "Fraction", "InputError", "InputWarning", *keyword.kwlist}
"""What a generated Python module imports or defines without an underscore, and the keywords."""
_BUILT_INS_USED = {"type", "float", "range", "max", "min", "abs", "ArithmeticError", "ValueError"}


def python_name(name: str) -> str:
    """A symbol's name in Python: with a further underscore if the code needs the name itself."""
    stem = name.rstrip("_")
    return f"{name}_" if stem in MODULE_NAMES or stem in _BUILT_INS_USED else name


class Statement(NamedTuple):
    """An operation that has a name."""

    op: Op
    text: str
    """Its right side; empty for a kind that each language writes in its own way."""


class _Text(NamedTuple):
    """The text of an operation, and how tightly it binds."""

    text: str
    strength: int


class Statements:
    """The text of some operations, in Python for single numbers. A subclass respells it.

    As written, only the formula's own definitions get names, and the parts of one that is too
    long. Optimised, so does whatever is used twice or can be done before an integral's loop.
    Indexing with an operation gives its name, or else its expression.
    """

    def __init__(self, live: Sequence[Op], roots: Iterable[Op], as_written: bool) -> None:
        self._as_written = as_written
        self._texts: dict[Op, _Text] = {}
        self._counts: Counter[str] = Counter()
        self._by_scope: dict[int, list[Statement]] = {}
        wanted = self.needs_names(live)
        if not as_written:
            wanted |= _worth_names(live, roots)
        depth: dict[Op, int] = {}
        for op in live:
            is_own_statement = op.kind in _OWN_STATEMENTS
            self._texts[op] = _Text("", _ATOM) if is_own_statement else self._spelt(op)
            depth[op] = 1 + max((depth[arg] for arg in op.args), default=0)
            wants_name = op.label is not None or op in wanted or self._is_too_big(op, depth[op])
            if is_own_statement or (op.args and wants_name and self.may_name(op)):
                self._by_scope.setdefault(op.scope, []).append(Statement(op, self[op]))
                self._texts[op] = _Text(self.name(op.label or self._new_name(op), op), _ATOM)
                depth[op] = 0

    def __getitem__(self, op: Op) -> str:
        return (self._texts.get(op) or self._spelt(op)).text

    def listed(self, ops: Iterable[Op]) -> str:
        return ", ".join(self[op] for op in ops)

    def in_scope(self, scope: int) -> list[Statement]:
        """The statements within one integral, or with 0 those outside them all, in order."""
        return self._by_scope.get(scope, [])

    def needs_names(self, live: Sequence[Op]) -> set[Op]:
        """The operations that this language cannot write within another."""
        return set()

    def may_name(self, op: Op) -> bool:
        """Whether an operation can have a name. Only numbers do, and no truth values."""
        return op.kind not in (*COMPARISONS, "is_whole")

    def name(self, name: str, op: Op) -> str:
        return python_name(name)

    def number(self, value: float) -> str:
        if math.isfinite(value):
            return repr(value)
        return "-math.inf" if value < 0 else f"math.{value}"

    def call(self, function: str, args: Sequence[str]) -> str:
        if function == "where":
            condition, value, otherwise = args
            return f"({value} if {condition} else {otherwise})"
        # math.floor gives an integer, which can overflow.
        names = {"floor": "np.floor", "nonzero": "_nonzero", "is_whole": "_is_whole"}
        names |= {"min": "min", "max": "max", "abs": "abs"}
        return f"{names.get(function, f'math.{function}')}({', '.join(args)})"

    def routine(self, name: str, arguments: str) -> str:
        """The call of one of the program's routines, which only NumPy can make."""
        raise SymsilError("code cannot express so large a decision diagram: use evaluate")

    def joined(self, left: str, operator: str, right: str) -> str:
        return f"{left} {operator} {right}" if operator not in "*/" else f"{left}{operator}{right}"

    def negated(self, text: str) -> str:
        return f"-{text}"

    def power(self, op: Op, base: str, exponent: str) -> str:
        """A power, whose base and exponent have any brackets that they need."""
        return f"{base}**{exponent}"

    def _is_too_big(self, op: Op, depth: int) -> bool:
        if self._as_written:
            return depth > _MAX_DEPTH_AS_WRITTEN or len(self[op]) > _MAX_LENGTH_AS_WRITTEN
        return depth > _MAX_DEPTH_OPTIMISED

    def _new_name(self, op: Op) -> str:
        """A name for an operation that has none in the formula. No user's name is like it."""
        if op.kind in _OWN_STATEMENTS:
            pattern = f"_{_OWN_STATEMENTS[op.kind]}{{}}"
        elif self._as_written:
            pattern = f"_part{{}}_of_{op.part_of}"
        else:
            pattern = "_{}"
        self._counts[pattern] += 1
        return pattern.format(self._counts[pattern])

    def _spelt(self, op: Op) -> _Text:
        """An operation's expression, in terms of its operands' texts."""
        if op.kind == "number":
            return _Text(self.number(float(op.value)), _SUM if op.value < 0 else _ATOM)
        if not op.args:
            return _Text(self.name(op.value, op), _ATOM)
        if op.kind == "copy":
            return self._texts[op.args[0]]
        if op.kind == "routine":
            return _Text(self.routine(op.value, self.listed(op.args)), _ATOM)
        if op.kind == "result":
            return _Text(f"{self[op.args[0]]}[{op.value}]", _ATOM)
        if op.kind == "neg":
            return _Text(self.negated(self._operand(op.args[0], _PRODUCT)), _SUM)
        if op.kind in ("pow", "whole_power"):
            base, exponent = (self._operand(arg, _ATOM) for arg in op.args)
            if op.kind == "whole_power":
                exponent = str(op.args[1].value)
            return _Text(self.power(op, base, exponent), _POWER)
        if op.kind not in _STRENGTH:
            return _Text(self.call(op.kind, [self[arg] for arg in op.args]), _ATOM)
        strength = _STRENGTH[op.kind]
        left, right = op.args
        saves_brackets = self._texts[right].strength == strength < self._texts[left].strength
        if op.kind in ("+", "*") and saves_brackets and not self._as_written:
            left, right = right, left
        operands = self._operand(left, strength), self._operand(right, strength + 1)
        return _Text(self.joined(operands[0], op.kind, operands[1]), strength)

    def _operand(self, op: Op, least_strength: int) -> str:
        text, strength = self._texts[op]
        return text if strength >= least_strength else f"({text})"


def _worth_names(live: Sequence[Op], roots: Iterable[Op]) -> set[Op]:
    """What is used twice, and what an integrand takes from outside, so is done before its loop."""
    uses = Counter([*roots, *(arg for op in live for arg in op.args)])
    hoisted = {arg for op in live if op.scope for arg in op.args if not arg.scope}
    return hoisted | {op for op, count in uses.items() if count > 1}


class OneLine(Statements):
    """Statements that name nothing, so that each operation is one expression."""

    def may_name(self, op: Op) -> bool:
        return False


def one_line(expr: sp.Expr, style: type[OneLine] = OneLine) -> str:
    """A short expression, such as a default, in Python."""
    operations = Optimised()
    op = operations.lower(expr)
    return style(operations.needed_for([op]), [op], as_written=False)[op]


def broken_lines(expression: str, width: int) -> list[str]:
    """A long expression or list on several lines, broken between its outermost terms if it can."""
    terms: list[list[str]] = []
    depth = 0
    for fragment in re.split(r" (?=[-+] )|(?<=,) ", expression):
        if depth == 0:
            terms.append([])
        terms[-1].append(fragment)
        depth += fragment.count("(") - fragment.count(")")
    lines: list[str] = []
    for fragments in terms:
        term = " ".join(fragments)
        for piece in [term] if len(term) <= width else fragments:
            if lines and len(lines[-1]) + 1 + len(piece) <= width:
                lines[-1] += f" {piece}"
            else:
                lines.append(piece)
    return lines


def commented(lines: Sequence[str], comment: str, width: int) -> list[str]:
    """A statement's lines with a comment: at its side if there is room, and else above it."""
    if not comment:
        return list(lines)
    if len(lines) == 1 and len(lines[0]) + 2 + len(comment) <= width:
        return [f"{lines[0]}  {comment}"]
    return [comment, *lines]


def indented(lines: Iterable[str], levels: int = 1) -> list[str]:
    return [f"{'    ' * levels}{line}" if line else "" for line in lines]
