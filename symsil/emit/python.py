"""Formulas as a Python module that needs only NumPy."""

import builtins
import keyword
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy as sp

from symsil.algebra.assembly import NEVER_FAILS
from symsil.emit.outline import title
from symsil.emit.printer import Printer
from symsil.emit.rendering import render
from symsil.errors import SymsilError, quote
from symsil.formula import (
    Argument,
    Condition,
    Definitions,
    Formula,
    Interface,
    Program,
    TimeAverage,
    names_in,
    needed,
)
from symsil.model.limits import MAX_TESTS
from symsil.model.measures import MEASURES
from symsil.model.parameters import PARAMETERS

# The measure `str` hides that built-in name, so the module's own code does without it.
_TAKEN = {"np", "warnings", "InputError", "InputWarning", *dir(builtins)} - {"str"}
_LIVE_FLOATS = 2_000_000
"""The budget for all the arrays that an integrand holds at once."""


class PythonPrinter(Printer):
    target = "Python"
    times = "*"
    infinity = "np.inf"

    def symbol(self, name: str) -> str:
        return name

    def integer(self, value: int) -> str:
        # NumPy takes no integer beyond 64 bits.
        return str(value) if value < 2**53 else repr(float(value))

    def power(self, base: str, exponent: str) -> str:
        return f"{base}**{exponent if exponent.isdigit() else self.bracket(exponent)}"

    def shared_power(self, rate: int, time: int) -> int:
        # For many channels λ^n underflows and τ^n overflows where (λτ)^n does neither.
        return min(rate, time)

    def _unsigned(self, term: sp.Expr) -> str:
        number, rest = term.as_coeff_Mul()
        if number.is_Rational and number.q > 10**6:
            # Multiplying by a huge numerator first could overflow.
            factors = [] if rest == 1 else [self.product([rest]) if rest.is_Add else self(rest)]
            return "*".join([repr(abs(float(number))), *factors])
        return super()._unsigned(term)

    def call(self, function: str, arguments: Sequence[sp.Expr]) -> str | None:
        if function in ("exp", "expm1", "log1p"):
            return f"np.{function}({self(arguments[0])})"
        if function == "Piecewise" and len(arguments) == 2:
            (value, test), (otherwise, _) = arguments
            condition = f"{self(test.lhs)} {test.rel_op} {self(test.rhs)}"
            return f"np.where({condition}, {self(value)}, {self(otherwise)})"
        return None


_code = PythonPrinter()


@dataclass(frozen=True)
class Function:
    """One function of a generated module."""

    name: str
    measure: str
    interface: Interface
    program: Program
    formula: Formula | None = None
    """The formula that its docstring describes."""

    @classmethod
    def of(cls, formula: Formula, name: str | None = None) -> "Function":
        name = formula.measure if name is None else name
        legal = isinstance(name, str) and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,99}", name)
        if not legal or keyword.iskeyword(name) or name in _TAKEN:
            raise SymsilError(
                f"{quote(name)} cannot name a Python function: start with a letter, use letters, "
                "digits and _, and avoid keywords, built-in names and np"
            )
        program = formula.numeric or Program(formula.definitions, formula.expr)
        return cls(name, formula.measure, formula.interface, program, formula)


def python_module(functions: Sequence[Function], header: str) -> str:
    """The source of a module. `header` is a comment that says where it came from."""
    bodies = [_Body(function) for function in functions]
    return render(
        "module.py.jinja",
        header=[_ascii(line) for line in header.splitlines()],
        functions=bodies,
        averages=any(function.program.average for function in functions),
        warns=any(a.warning for function in functions for a in function.interface.arguments),
        max_tests=MAX_TESTS,
    )


def required_arguments(function: Function) -> list[str]:
    """The arguments that a call must give."""
    return _Body(function).required


def _ascii(text: str) -> str:
    """Generated source is ASCII, so it survives being saved in any encoding."""
    return ascii(text.replace("æ", "ae"))[1:-1].replace("\\'", "'").replace('"', "'")


class _Body:
    """The lines of one function, for the template."""

    def __init__(self, function: Function) -> None:
        self.function, self.name = function, function.name
        interface, program, average = function.interface, function.program, function.program.average
        self.results = [program.expr]
        if average:
            self.results += [*average.intervals, average.decay, *self.outer_names(average)]
        self.steps = needed(program.steps, self.results)
        self.conditions = [
            condition
            for condition in interface.conditions
            if not names_in(condition.left, condition.right) <= interface.constants.keys()
        ]
        self.mentioned = names_in(*self.results, *self.steps.values())
        for condition in self.conditions:
            self.mentioned |= names_in(condition.left, condition.right)
        for argument in reversed(interface.arguments):
            if self.matters(argument) and argument.default is not None:
                self.mentioned |= names_in(argument.default, argument.needed_by)
        self.required = [
            argument.name
            for argument in interface.arguments
            if argument.default is None and self.matters(argument)
        ]

    def matters(self, argument: Argument) -> bool:
        return sp.Symbol(argument.name) in self.mentioned

    @staticmethod
    def outer_names(average: TimeAverage) -> list[sp.Expr]:
        inner = names_in(*average.steps.values(), *average.means.values())
        return sorted(inner - average.steps.keys() - average.ages.keys(), key=str)

    @property
    def signature(self) -> str:
        names = [argument.name for argument in self.function.interface.arguments]
        slots = [name if name in self.required else f"{name}=None" for name in names]
        return ", ".join(["*", *slots]) if slots else ""

    @property
    def docstring(self) -> list[str]:
        formula = self.function.formula
        if formula is None:
            return []
        unit = MEASURES[formula.measure].unit
        lines = [f"{title(formula)}{f' [{unit}]' if unit else ''}.", ""]
        lines += ["Arguments are numbers or arrays, which broadcast. A value out of range raises"]
        lines += ["ValueError.", ""]
        for argument in formula.interface.arguments:
            parameter = PARAMETERS[argument.name]
            text = f"{argument.name} [{parameter.kind.unit or '0 to 1'}]: {parameter.meaning}"
            if not self.matters(argument):
                text += "; no effect here"
            elif argument.default is not None:
                text += f"; default {_literal(argument.default)}"
                text += f" where {argument.needed_by} is 0" if argument.needed_by != 0 else ""
            lines.append(f"    {text}")
        lines += ["", "Assumptions:"]
        for assumption in formula.assumptions:
            lines += textwrap.wrap(assumption, 92, initial_indent="  - ", subsequent_indent="    ")
        return [_ascii(line) for line in [*lines, "", *textwrap.wrap(formula.source, 92)]]

    @property
    def checks(self) -> Iterator[str]:
        interface = self.function.interface
        for name, value in interface.constants.items():
            if name in self.mentioned:
                yield f"{name} = np.float64({_literal(value)})"
        for argument in interface.arguments:
            yield from self.reading(argument)
        for condition in self.conditions:
            yield f"_require({_holds(condition)}, {condition.complaint!r})"

    def reading(self, argument: Argument) -> Iterator[str]:
        name, kind = argument.name, PARAMETERS[argument.name].kind
        read = f'{name} = _read("{name}", {name}, {kind.highest:g}'
        read += ")" if kind.may_be_zero else ", positive=True)"
        if not self.matters(argument):
            yield from (f"if {name} is not None:", f"    {read}")
            return
        if argument.default is not None:
            yield f"if {name} is None:"
            if argument.needed_by != 0:
                complaint = f"{name} is required where lambda_dd is not 0: give it in hours"
                yield f"    _require({_code(argument.needed_by)} == 0, {complaint!r})"
            if argument.warning:
                yield f"    warnings.warn({argument.warning!r}, InputWarning, stacklevel=2)"
            yield f"    {name} = {_literal(argument.default)}"
        yield read

    @property
    def computation(self) -> Iterator[str]:
        program = self.function.program
        constants = self.function.interface.constants
        yield from _assignments({k: v for k, v in self.steps.items() if k not in constants})
        if program.average:
            yield from self.averaging(program.average)
        yield f"value = {_code(program.expr)}"

    def averaging(self, average: TimeAverage) -> Iterator[str]:
        outer = self.outer_names(average)
        yield ""
        yield f"def at_instant({', '.join(map(str, [*average.ages, *outer]))}):"
        yield from (f"    {line}" for line in _assignments(average.steps))
        yield f"    return [{', '.join(map(_code, average.means.values()))}]"
        yield ""
        yield f"[{', '.join(map(str, average.means))}] = _time_average("
        yield "    at_instant,"
        yield f"    values=[{', '.join(map(str, outer))}],"
        yield f"    intervals=[{', '.join(map(_code, average.intervals))}],"
        yield f"    reveals={[[tuple(s) for s in series] for series in average.ages.values()]},"
        yield f"    resolution={average.resolution},"
        yield f"    first_piece_only={average.first_piece_only},"
        yield f"    decay={_code(average.decay)},"
        # Gauss-Legendre is exact for the polynomial part; ten more nodes take the exponentials.
        yield f"    nodes={average.degree // 2 + (1 if average.decay == 0 else 11)},"
        yield f"    results={len(average.means)},"
        yield f"    cells={min(32768, _LIVE_FLOATS // (len(average.steps) + len(average.ages)))},"
        yield ")"

    @property
    def returned(self) -> str:
        complaint = "the result is out of the range of a float: check the units of the values"
        if self.function.measure == "mdt":
            complaint = NEVER_FAILS
        names = ", ".join(argument.name for argument in self.function.interface.arguments)
        return f"_result(value, [{names}], {complaint!r})"


def _assignments(definitions: Definitions) -> Iterator[str]:
    return (f"{name} = {_code(value)}" for name, value in definitions.items())


def _literal(value: sp.Expr) -> str:
    return repr(float(value)) if value.is_Number else _code(value)


def _holds(condition: Condition) -> str:
    left, right = _code(condition.left), _code(condition.right)
    if condition.relation == "at most":
        return f"{left} <= {right}"
    return f"abs({left}/{right} - np.round({left}/{right})) <= 1e-12*{left}/{right}"
