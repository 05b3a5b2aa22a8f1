"""A tape as statements: which operations get a name, and the text of each."""

import keyword
import math
from collections import Counter
from collections.abc import Iterable, Sequence

import sympy as sp

from symsil.codegen.operations import Op, Operations

STATEMENTS = ("require", "average", "unit_mean", "mean", "cycle_mean", "at_time")
"""Each target writes these in its own way."""
_ATOM = 9
_STRENGTH = {"<": 0, "<=": 0, ">": 0, ">=": 0, "+": 1, "-": 1, "*": 2, "/": 2}
_MAX_DEPTH = 20
"""Compilers and spreadsheets limit nesting."""

OURS = {"np", "math", "warnings", "Fraction", "InputError", "InputWarning", *keyword.kwlist}
_USED = {*OURS, "type", "float", "range", "max", "min", "abs", "ArithmeticError", "ValueError"}


def python_name(name: str) -> str:
    return f"{name}_" if name.rstrip("_") in _USED else name


class Statements:
    """Python for single numbers. Another target overrides the spelling."""

    def __init__(self, live: Sequence[Op], roots: Iterable[Op]) -> None:
        uses = Counter([*roots, *(arg for op in live for arg in op.args)])
        # What an integrand takes from outside is worked out once, before its loop.
        hoisted = {arg for op in live if op.scope for arg in op.args if not arg.scope}
        wanted = hoisted | self.needs_names(live)
        self.named: dict[int, list[tuple[Op, str]]] = {0: []}
        """For each scope, its statements in order, with the right side of the plain ones."""
        self._texts: dict[Op, tuple[str, int]] = {}
        self._count = 0
        depth: dict[Op, int] = {}
        for op in live:
            special = op.kind in STATEMENTS
            self._texts[op] = ("", _ATOM) if special else self._spelt(op)
            depth[op] = 1 + max((depth[arg] for arg in op.args), default=0)
            worthy = op.label or uses[op] > 1 or op in wanted or depth[op] > _MAX_DEPTH
            if special or (op.args and worthy and self.may_name(op)):
                self.named.setdefault(op.scope, []).append((op, self[op]))
                self._count += op.label is None
                self._texts[op], depth[op] = (
                    (self.name(op.label or f"_{self._count}", op), _ATOM),
                    0,
                )

    def __getitem__(self, op: Op) -> str:
        return self._texts[op][0] if op in self._texts else self._spelt(op)[0]

    def listed(self, ops: Iterable[Op]) -> str:
        return ", ".join(map(self.__getitem__, ops))

    def needs_names(self, live: Sequence[Op]) -> set[Op]:
        return set()

    def may_name(self, op: Op) -> bool:
        return op.kind not in ("<", "<=", ">", ">=")

    def name(self, name: str, op: Op) -> str:
        return python_name(name)

    def number(self, value: float) -> str:
        return repr(value) if math.isfinite(value) else f"{'-' * (value < 0)}math.{abs(value)}"

    def call(self, function: str, args: Sequence[str]) -> str:
        if function == "where":
            return "({1} if {0} else {2})".format(*args)
        return f"{'math.' * (function not in ('min', 'max', 'abs'))}{function}({', '.join(args)})"

    def joined(self, left: str, operator: str, right: str) -> str:
        return f"{left}{operator}{right}" if operator in "*/" else f"{left} {operator} {right}"

    def _spelt(self, op: Op) -> tuple[str, int]:
        if op.kind == "number":
            return self.number(float(op.value)), 1 if op.value < 0 else _ATOM
        if not op.args:
            return self.name(op.value, op), _ATOM
        if op.kind == "copy":
            return self._texts[op.args[0]]
        if op.kind == "neg":
            return f"-{self._operand(op.args[0], 2)}", 1
        if op.kind not in _STRENGTH:
            return self.call(op.kind, [self[arg] for arg in op.args]), _ATOM
        strength, (left, right) = _STRENGTH[op.kind], op.args
        if op.kind in "+*" and self._texts[right][1] == strength < self._texts[left][1]:
            left, right = right, left
        return self.joined(
            self._operand(left, strength), op.kind, self._operand(right, strength + 1)
        ), strength

    def _operand(self, op: Op, least: int) -> str:
        text, strength = self._texts[op]
        return text if strength >= least else f"({text})"


class OneLine(Statements):
    def may_name(self, op: Op) -> bool:
        return False


def one_line(expr: sp.Expr, style: type[Statements] = OneLine) -> str:
    """A short expression, such as a default."""
    tape = Operations()
    op = tape.lower(expr)
    return style(tape.ops, [op])[op]
