"""A formula for a spreadsheet: in one cell, or as named cells with a table for each integral."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from symsil.codegen.function import Function
from symsil.codegen.lowering import Integral, Lowered
from symsil.codegen.operations import Op
from symsil.codegen.runtime.scalar import _period, _piece
from symsil.codegen.scalar_source import CALENDAR_LIMIT, gauss_rule
from symsil.codegen.statements import Statements
from symsil.errors import SymsilError

MAX_LENGTH, _MAX_NESTING, _MAX_CELLS = 8192, 64, 300_000
_HALVINGS = 8
"""A table is fixed, so its panels serve up to 4·2^8 expected failures between two tests."""
_ADDRESS = re.compile(r"[a-z]{1,3}\d+|r|c|true|false|result|status|in_range", re.IGNORECASE)
_STARTS_LIKE_R1C1 = re.compile(r"[rc]\d|rc(?![a-z])", re.IGNORECASE)
_ROW = "{row}"
_TOO_LONG = "the formula is past Excel's limits for one cell: write a workbook, with -o FILE.xlsx"


class _Cells(Statements):
    """Outside an integral a value has a name; inside, a column."""

    def __init__(self, tape: Lowered, named: bool) -> None:
        self._named, self._taken, self.columns = named, dict[str, Op](), dict[int, list[Op]]()
        self._names: dict[Op, str] = {}
        self.inputs = [self.name(op.value, op) for op in tape.ops[: len(tape.routine.arguments)]]
        super().__init__(tape.live, tape.roots)

    def needs_names(self, live: Sequence[Op]) -> set[Op]:
        return {op.args[0] for op in live if op.kind in ("expm1", "log1p")}

    def may_name(self, op: Op) -> bool:
        if not self._named and len(self[op]) > MAX_LENGTH:
            raise SymsilError(_TOO_LONG)
        return self._named and super().may_name(op)

    def name(self, name: str, op: Op) -> str:
        if op not in self._names and op.scope:
            self.columns.setdefault(op.scope, []).append(op)
            self._names[op] = column_letters(len(self.columns[op.scope]) + 1) + _ROW
        elif op not in self._names:
            name = f"step{name}" if name.startswith("_") else name[:240]
            if _STARTS_LIKE_R1C1.match(name):
                name = f"_{name}"
            # Excel's names ignore case.
            while _ADDRESS.fullmatch(name) or self._taken.setdefault(name.lower(), op) is not op:
                name += "_"
            self._names[op] = name
        return self._names[op]

    def number(self, value: float) -> str:
        return (
            repr(value).removesuffix(".0").upper()
            if math.isfinite(value)
            else "(1/0)"
            if value > 0
            else "NA()"
        )

    def joined(self, left: str, operator: str, right: str) -> str:
        return f"{left}{operator}{right}"

    def call(self, function: str, args: Sequence[str]) -> str:
        x = args[0] if re.fullmatch(r"[\w{}]+", args[0]) else f"({args[0]})"
        # Excel has neither function, and the plain forms cancel near 0.
        if function == "expm1":
            series = "".join(f"*(1+{x}/{n}" for n in range(2, 8)) + ")" * 6
            return f"IF(ABS({x})<0.03,{x}{series},EXP({x})-1)"
        if function == "log1p":
            series = "".join(f"{x}*(1/{n}-" for n in range(1, 8)) + f"{x}/8" + ")" * 7
            return f"IF(ABS({x})<0.01,{series},LN(1+{x}))"
        name = {"where": "IF", "pow": "POWER", "floor": "INT"}.get(function, function.upper())
        return f"{name}({','.join(args)})"


def column_letters(number: int) -> str:
    """1 is A, and 27 is AA."""
    return column_letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""


def _range_tests(routine: Function, cells: _Cells) -> Iterator[list[str]]:
    """For each argument. An empty cell must not count as 0."""
    for argument, name in zip(routine.arguments, cells.inputs, strict=True):
        lowest, highest = routine.range_of(argument)
        yield [
            f"COUNT({name})=1",
            f"{name}{'>' if lowest else '>='}0",
            f"{name}<={cells.number(highest)}",
        ]


def _within_limits(formula: str) -> bool:
    depths = np.cumsum([(sign == "(") - (sign == ")") for sign in formula])
    return len(formula) <= MAX_LENGTH and depths.max() <= _MAX_NESTING


def _lowered(routine: Function) -> Lowered:
    tape = Lowered(routine)
    if tape.has_chains:
        raise SymsilError(
            "Excel cannot express the matrix exponential of this chain: use the format python, "
            "c or javascript"
        )
    return tape


def cell_formula(routine: Function) -> str:
    """In the parameters' names. It gives #N/A for a value that is missing or out of range."""
    tape = _lowered(routine)
    if not tape.is_elementary:
        raise SymsilError(
            "one Excel cell cannot express this mean over time: write a workbook, with -o FILE.xlsx"
        )
    cells = _Cells(tape, named=False)
    ranges = zip(routine.arguments, _range_tests(routine, cells), strict=True)
    tests = [test for argument, three in ranges if routine.matters(argument) for test in three]
    tests += [cells[op.args[0]] for op in tape.roots[:-1]]
    value = cells[tape.result]
    formula = f"=IF(AND({','.join(tests)}),{value},NA())" if tests else f"={value}"
    if len(tests) > 255 or not _within_limits(formula):
        raise SymsilError(_TOO_LONG)
    return formula


def cell_notes(routine: Function) -> list[str]:
    """What a cell cannot say about itself."""
    assert routine.formula is not None
    names = dict(
        zip((a.name for a in routine.arguments), _Cells(Lowered(routine), True).inputs, strict=True)
    )
    lines = [
        f"name a cell {line}" for line in routine.described_arguments(names.__getitem__, False)
    ]
    lines.append("The formula gives #N/A where a cell is empty or out of range.")
    return [*lines, *routine.formula.assumptions, routine.formula.source]


@dataclass(frozen=True)
class Sheet:
    """An integral as a weighted sum over rows; its first row is a header."""

    title: str
    header: list[str]
    rows: list[list[str | float]]


class Book:
    """The formulas of a workbook, each with its leading =."""

    def __init__(self, routine: Function) -> None:
        self._tape = tape = _lowered(routine)
        self._cells = cells = _Cells(tape, named=True)
        self.inputs = cells.inputs
        self.ranges = [f"=AND({','.join(tests)})" for tests in _range_tests(routine, cells)]
        self.steps: list[tuple[str, str, str | None]] = []
        """Each with its name, and its name in the derivation."""
        self.conditions: list[tuple[str, str]] = []
        self.sheets: list[Sheet] = []
        sums: dict[Op, list[str]] = {}
        for op, text in cells.named[0]:
            if op.kind == "require":
                self.conditions.append((f"={cells[op.args[0]]}", op.value))
            elif op.kind in ("average", "unit_mean"):
                sums[op] = self._tabulate(op.value)
            else:
                self.steps.append((cells[op], f"={text or sums[op.args[0]][op.value]}", op.label))
        self.result = cells[tape.result]
        formulas = [
            self.result,
            *(step[1] for step in self.steps),
            *(c for s in self.sheets for c in s.rows[-1]),
        ]
        if not all(_within_limits(f"=IF(in_range,{one},NA())") for one in formulas):
            raise SymsilError(
                "a step of the formula is past Excel's limits for one cell: use the format python"
            )

    def _tabulate(self, integral: Integral) -> list[str]:
        cells, title = self._cells, f"Integral{len(self.sheets) + 1}"
        texts = dict(cells.named.get(integral.scope, []))
        columns = cells.columns.get(integral.scope, [])
        results = [cells[op] for op in integral.integrands]
        unit = f"*({cells[integral.unit]})" * bool(integral.clocks)
        rows: list[list[str | float]] = []
        budget = _MAX_CELLS - sum(len(s.rows) * len(s.header) for s in self.sheets)
        for row, (weight, at) in enumerate(self._points(integral), 2):
            if row * (len(columns) + 2) > budget or len(columns) > 16_000:
                raise SymsilError(
                    f"the mean over time is past the limit of {_MAX_CELLS:,} "
                    "cells: use the method simplified"
                )
            line = [
                texts.get(op) or cells.number(at[integral.variables.index(op)]) + unit
                for op in columns
            ]
            rows.append([weight, *(f"={text}".replace(_ROW, str(row)) for text in line + results)])
        names = [op.label or (op.value if op.kind == "variable" else "") for op in columns]
        self.sheets.append(Sheet(title, ["weight", *names, *["integrand"] * len(results)], rows))

        def column(number: int) -> str:
            return f"{title}!{column_letters(number)}2:{column_letters(number)}{len(rows) + 1}"

        return [
            f"SUMPRODUCT({column(1)},{column(len(columns) + 2 + n)})" for n in range(len(results))
        ]

    def _points(self, integral: Integral) -> Iterator[tuple[float, list[float]]]:
        """Each weight, with the values of the variables in units."""
        if not integral.clocks:
            for step in np.arange(-512, 513) / 128:
                odds = math.exp(-math.pi * math.sinh(step))
                yield math.pi / 128 * math.cosh(step) * odds / (1 + odds) ** 2, [1 / (1 + odds)]
            return
        if any(time.kind != "number" for time in integral.times):
            raise SymsilError(
                "Excel cannot express a mean over a calendar whose intervals vary apart: give "
                "them values and leave them out of --keep, or use the format python"
            )
        series = [
            [n, *(op.value for op in (delay, *one))]
            for n, (delay, clock) in enumerate(integral.clocks)
            for one in clock
        ]
        calendar, ages = np.array(series, dtype=float).ravel(), np.zeros(len(integral.clocks))
        if not (total := _period(calendar, len(series))) > 0:
            raise SymsilError(f"{CALENDAR_LIMIT}: round the intervals")
        halvings, rule = _HALVINGS * (integral.decay.value != 0), gauss_rule(integral.nodes)
        edges = [0.0, *(0.5**n for n in range(halvings, -1, -1))]
        first = start = _piece(calendar, len(series), total, 0.0, ages)
        longest = 0.0
        while start < first + total * (1e-14 if integral.first_piece_only else 1 - 1e-13):
            end = _piece(calendar, len(series), total, start, ages)
            width, longest = end - start, max(longest, end - start)
            share = 1 if integral.first_piece_only else width / total
            for low, high in pairwise(edges):
                for point, weight in rule:
                    yield (
                        float(share * (high - low) * weight),
                        (ages + width * (low + (high - low) * point)).tolist(),
                    )
            start = end
        if halvings:
            folds = f"({self._cells[integral.decay]})*({self._cells[integral.unit]})*{longest:.17G}"
            complaint = f"the rates times the test interval must add up to at most {4 << halvings}"
            self.conditions.append((f"={folds}<={4 << halvings}", complaint))
