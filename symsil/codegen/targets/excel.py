"""A formula in Excel's language, and as the formula of one cell."""

import math
import re
from collections.abc import Sequence
from itertools import accumulate

from symsil.codegen.function import Function
from symsil.codegen.lowering import Lowered
from symsil.codegen.operations import Op
from symsil.codegen.statements import Statements
from symsil.errors import SymsilError
from symsil.records.formula import in_one_order
from symsil.records.interface import Argument

ROW = "{row}"
"""Stands for the number of the row, in the formulas of an integral's table."""
_MAX_LENGTH = 8192
_MAX_NESTING = 64
_MAX_ARGUMENTS = 255
_MAX_NAME = 240
_RESERVED = re.compile(r"[a-z]{1,3}\d+|r|c|true|false|result|status|in_range", re.IGNORECASE)
"""Addresses, and the names that Excel or the workbook has a use for."""
_STARTS_LIKE_R1C1 = re.compile(r"[rc]\d|rc(?![a-z])", re.IGNORECASE)
_TOO_LONG = "the formula is past Excel's limits for one cell: write a workbook, with -o FILE.xlsx"


class Cells(Statements):
    """Excel's formulas. Outside an integral a statement is a named cell, and inside a column.

    Attributes:
        inputs: The name of each argument's cell, by the argument's own name.
        columns: For each integral's scope, the operations in its columns, from B on.
    """

    def __init__(self, lowered: Lowered, suffix: str = "") -> None:
        """`suffix` ends every name, to keep apart the calculators of one workbook."""
        self._function = lowered.function
        self.suffix = suffix
        self._names: dict[Op, str] = {}
        self._taken: set[str] = set()
        self.columns: dict[int, list[Op]] = {}
        # The arguments have the first claim to their names.
        self.inputs = {op.value: self.name(op.value, op) for op in lowered.inputs}
        super().__init__(lowered.live, lowered.roots, lowered.function.is_as_written)

    def range_tests(self, argument: Argument) -> list[str]:
        """The tests of an argument's cell. An empty cell must not count as 0."""
        name = self.inputs[argument.name]
        lowest, highest = self._function.range_of(argument)
        return [
            f"COUNT({name})=1",
            f"{name}>0" if lowest else f"{name}>=0",
            f"{name}<={self.number(highest)}",
        ]

    def needs_names(self, live: Sequence[Op]) -> set[Op]:
        """The operands that a formula repeats, unless they are only a name with a sign."""
        repeated = {
            op.args[0]
            for op in live
            if op.kind in ("expm1", "log1p") or (op.kind == "whole_power" and op.scope)
        }
        return {op for op in repeated if not (op.kind == "neg" and op.args[0].label)}

    def name(self, name: str, op: Op) -> str:
        if op not in self._names:
            self._names[op] = self._new_column(op) if op.scope else self._free_name(name)
        return self._names[op]

    def _new_column(self, op: Op) -> str:
        columns = self.columns.setdefault(op.scope, [])
        columns.append(op)
        # Column A holds the weights.
        return column_letters(len(columns) + 1) + ROW

    def _free_name(self, name: str) -> str:
        """The nearest name that Excel allows and that nothing else has, in any letter case."""
        name = (f"step{name}" if name.startswith("_") else name)[:_MAX_NAME]
        if _STARTS_LIKE_R1C1.match(name):
            name = f"_{name}"
        while _RESERVED.fullmatch(name) or name.lower() in self._taken:
            name += "_"
        self._taken.add(name.lower())
        return name + self.suffix

    def number(self, value: float) -> str:
        if math.isfinite(value):
            return repr(value).removesuffix(".0").upper()
        return "(1/0)" if value > 0 else "NA()"

    def joined(self, left: str, operator: str, right: str) -> str:
        return f"{left}{operator}{right}"

    def negated(self, text: str) -> str:
        # To Excel, -x^2 is (-x)^2.
        return f"-({text})" if "^" in text else f"-{text}"

    def power(self, op: Op, base: str, exponent: str) -> str:
        if op.kind == "pow":
            return f"POWER({base},{exponent})"
        if op.scope:
            # An integrand may underflow, and LibreOffice takes that for an error in a power.
            return f"({'*'.join([base] * int(exponent))})"
        return f"{base}^{exponent}"

    def call(self, function: str, args: Sequence[str]) -> str:
        x = args[0] if re.fullmatch(r"[\w{}]+", args[0]) else f"({args[0]})"
        # Excel has neither expm1 nor log1p, and the plain forms cancel near 0.
        if function == "expm1":
            series = "".join(f"*(1+{x}/{n}" for n in range(2, 8)) + ")" * 6
            return f"IF(ABS({x})<0.03,{x}{series},EXP({x})-1)"
        if function == "log1p":
            series = "".join(f"{x}*(1/{n}-" for n in range(1, 8)) + f"{x}/8" + ")" * 7
            return f"IF(ABS({x})<0.01,{series},LN(1+{x}))"
        if function == "nonzero":
            return f"IF({x}=0,1,{x})"
        if function == "is_whole":
            return f"ABS({x}-INT({x}+0.5))<=1E-12*{x}"
        name = {"where": "IF", "floor": "INT"}.get(function, function.upper())
        return f"{name}({','.join(args)})"


class _OneCell(Cells):
    """Excel's formulas with nothing named but the arguments."""

    def may_name(self, op: Op) -> bool:
        # Text that is used twice is written twice, so its length can double with each step.
        if len(self[op]) > _MAX_LENGTH:
            raise SymsilError(_TOO_LONG)
        return False


def column_letters(number: int) -> str:
    """A column's letters: 1 is A, and 27 is AA."""
    if number == 0:
        return ""
    leading, last = divmod(number - 1, 26)
    return column_letters(leading) + chr(ord("A") + last)


def fits_a_cell(formula: str) -> bool:
    """Whether a formula is within Excel's limits on length and nesting."""
    depths = accumulate({"(": 1, ")": -1}.get(sign, 0) for sign in formula)
    return len(formula) <= _MAX_LENGTH and max(depths) <= _MAX_NESTING


def lowered_for_excel(function: Function) -> Lowered:
    """The function's operations, unless it needs a chain to be solved numerically."""
    lowered = Lowered(function)
    if lowered.has_chains:
        raise SymsilError(
            "Excel cannot express the matrix exponential of this chain: use the format python, "
            "c or javascript"
        )
    return lowered


def cell_formula(function: Function) -> str:
    """The formula of one cell, which gives #N/A for a value that is missing or out of range.

    One cell can name no intermediates and has little room, so it takes the optimised form.
    """
    assert function.formula is not None
    # A cell has no room for tests in any order.
    function = Function.of(in_one_order(function.formula))
    lowered = lowered_for_excel(function)
    if not lowered.is_elementary:
        raise SymsilError(
            "one Excel cell cannot express this mean over time: write a workbook, with -o FILE.xlsx"
        )
    cells = _OneCell(lowered)
    arguments = filter(function.matters, function.arguments)
    tests = [test for argument in arguments for test in cells.range_tests(argument)]
    tests += [cells[requirement.args[0]] for requirement in lowered.requirements]
    value = cells[lowered.result]
    formula = f"=IF(AND({','.join(tests)}),{value},NA())" if tests else f"={value}"
    if len(tests) > _MAX_ARGUMENTS or not fits_a_cell(formula):
        raise SymsilError(_TOO_LONG)
    return formula


def cell_formulas(functions: Sequence[Function]) -> str:
    """A cell's formula for each function, one on each line."""
    return "\n".join(map(cell_formula, functions))


def cell_notes(function: Function) -> list[str]:
    """What a cell cannot say about itself: the cells to name, the assumptions and the source."""
    assert function.formula is not None
    names = Cells(Lowered(function)).inputs
    arguments = function.described_arguments(names.__getitem__, has_defaults=False)
    return [
        *(f"name a cell {line}" for line in arguments),
        "The formula gives #N/A where a cell is empty or out of range.",
        *function.formula.assumptions,
        function.formula.source,
    ]
