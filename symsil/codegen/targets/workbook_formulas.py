"""The formulas of a workbook: a named cell for each step, and a table for each integral."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from symsil.codegen.function import Function
from symsil.codegen.lowering import INTEGRALS, Integral
from symsil.codegen.means.rules import fixed_pieces, gauss_rule, has_fixed_calendar
from symsil.codegen.operations import Op
from symsil.codegen.targets.excel import ROW, Cells, column_letters, fits_a_cell, lowered_for_excel
from symsil.errors import SymsilError

_MAX_CELLS = 300_000
_MAX_COLUMNS = 16_000
_HALVINGS = 8
"""Of the panels towards the start of a piece."""
_MAX_FOLDS = 4 * 2**_HALVINGS
"""A table is fixed, so its panels serve up to this many expected failures between two tests."""


class NamedCell(NamedTuple):
    """One step of the formula."""

    name: str
    formula: str
    meaning: str


class ConditionCell(NamedTuple):
    """A test that the values must pass, and what to say if they do not."""

    formula: str
    complaint: str


class _Node(NamedTuple):
    """One row of an integral's table."""

    weight: float
    variables: list[float]
    """Their values, in the integral's units."""


@dataclass(frozen=True)
class IntegralSheet:
    """An integral as a weighted sum over rows."""

    title: str
    header: list[str]
    rows: list[list[str | float]]


class WorkbookFormulas:
    """All that a workbook computes. Each formula but `result` has its leading =."""

    def __init__(self, function: Function, suffix: str = "") -> None:
        lowered = lowered_for_excel(function)
        self.cells = Cells(lowered, suffix)
        self.steps: list[NamedCell] = []
        self.conditions: list[ConditionCell] = []
        self.sheets: list[IntegralSheet] = []
        cells = self.cells
        sums: dict[Op, list[str]] = {}
        for op, text in cells.in_scope(0):
            if op.kind == "require":
                self.conditions.append(ConditionCell(f"={cells[op.args[0]]}", op.value))
            elif op.kind in INTEGRALS:
                sums[op] = self._tabulate(op.value)
            else:
                value = sums[op.args[0]][op.value] if op.kind == "mean" else text
                self.steps.append(NamedCell(cells[op], f"={value}", function.meaning_of(op.label)))
        self.result = cells[lowered.result]
        # A table's last row has the longest addresses.
        last_rows = [cell for sheet in self.sheets for cell in sheet.rows[-1]]
        formulas = [self.result, *(step.formula for step in self.steps), *last_rows]
        if not all(fits_a_cell(f"=IF(in_range{suffix},{one},NA())") for one in formulas):
            raise SymsilError(
                "a step of the formula is past Excel's limits for one cell: use the format python"
            )

    def _tabulate(self, integral: Integral) -> list[str]:
        """Add an integral's sheet, and give the sum over it for each integrand."""
        cells, title = self.cells, f"Integral{len(self.sheets) + 1}{self.cells.suffix}"
        columns = cells.columns.get(integral.scope, [])
        texts = dict(cells.in_scope(integral.scope))
        integrands = [cells[op] for op in integral.integrands]
        in_hours = f"*({cells[integral.unit]})" if integral.clocks else ""
        budget = _MAX_CELLS - sum(len(sheet.rows) * len(sheet.header) for sheet in self.sheets)
        nodes = self._calendar_nodes(integral) if integral.clocks else _tanh_sinh_nodes()
        rows: list[list[str | float]] = []
        for row, node in enumerate(nodes, 2):
            if row * (len(columns) + 2) > budget or len(columns) > _MAX_COLUMNS:
                raise SymsilError(
                    f"the mean over time is past the limit of {_MAX_CELLS:,} "
                    "cells: use the method simplified"
                )
            for variable, value in zip(integral.variables, node.variables, strict=True):
                texts[variable] = cells.number(value) + in_hours
            formulas = [*(texts[op] for op in columns), *integrands]
            rows.append([node.weight, *(f"={one}".replace(ROW, str(row)) for one in formulas)])
        header = ["weight", *map(_column_title, columns), *("integrand" for _ in integrands)]
        self.sheets.append(IntegralSheet(title, header, rows))

        def whole_column(number: int) -> str:
            letters = column_letters(number)
            return f"{title}!{letters}2:{letters}{len(rows) + 1}"

        numbers = range(len(columns) + 2, len(header) + 1)
        return [f"SUMPRODUCT({whole_column(1)},{whole_column(number)})" for number in numbers]

    def _calendar_nodes(self, integral: Integral) -> Iterator[_Node]:
        """The nodes on each piece between two tests. It adds the condition that they suffice."""
        if not has_fixed_calendar(integral):
            raise SymsilError(
                "Excel cannot express a mean over a calendar whose intervals, offsets or test "
                "durations vary apart: give them values and --keep only the other parameters, or "
                "use the format python"
            )
        decays = integral.decay.value != 0
        rule = _panel_rule(_HALVINGS if decays else 0, integral.nodes)
        longest = 0.0
        for width, ages, share in fixed_pieces(integral):
            longest = max(longest, width)
            for point, weight in rule:
                yield _Node(float(share * weight), [age + width * point for age in ages])
        if decays:
            folds = f"({self.cells[integral.decay]})*({self.cells[integral.unit]})*{longest:.17G}"
            complaint = f"the rates times the test interval must add up to at most {_MAX_FOLDS}"
            self.conditions.append(ConditionCell(f"={folds}<={_MAX_FOLDS}", complaint))


def _column_title(op: Op) -> str:
    """The name in the formula of what a column holds, if it has one."""
    if op.kind == "variable":
        return str(op.value)
    return op.label or ""


def _panel_rule(halvings: int, nodes: int) -> list[tuple[float, float]]:
    """Gauss-Legendre points and weights on [0, 1], cut into panels at 1/2, 1/4 and so on."""
    edges = [0.0, *(0.5**n for n in range(halvings, -1, -1))]
    rule = gauss_rule(nodes)
    return [
        (low + (high - low) * point, (high - low) * weight)
        for low, high in pairwise(edges)
        for point, weight in rule
    ]


def _tanh_sinh_nodes() -> Iterator[_Node]:
    """The nodes of an integral from 0 to 1, by a rule that a power of u at 0 does not disturb."""
    for step in np.arange(-512, 513) / 128:
        odds = math.exp(-math.pi * math.sinh(step))
        yield _Node(math.pi / 128 * math.cosh(step) * odds / (1 + odds) ** 2, [1 / (1 + odds)])
