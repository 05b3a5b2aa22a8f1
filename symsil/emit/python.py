"""Formulas as a Python module that needs only NumPy."""

import builtins
import keyword
import re
import textwrap
from collections.abc import Iterator, Sequence
from functools import reduce
from math import lcm

import sympy as sp

from symsil.emit.outline import title
from symsil.emit.printer import Printer
from symsil.emit.rendering import render
from symsil.emit.routine import Routine, outer_names
from symsil.errors import SymsilError, quote
from symsil.formula import Argument, Condition, TimeAverage, UnitMean
from symsil.model.limits import MAX_PIECES, MAX_TESTS
from symsil.model.measures import MEASURES

_OURS = {"np", "warnings", "Fraction", "InputError", "InputWarning", *keyword.kwlist}
# The measure `str` hides that built-in name, so the module's own code does without it.
_TAKEN = {*_OURS, *dir(builtins)} - {"str"}
_LIVE_FLOATS = 2_000_000
"""The budget for all the arrays that an integrand holds at once."""
_LONG_SUM = 200
"""Python's compiler recurses on each operator, so longer sums are split."""


class PythonPrinter(Printer):
    target = "Python"
    times = "*"
    infinity = "np.inf"

    def symbol(self, name: str) -> str:
        return f"{name}_" if name.rstrip("_") in _OURS else name

    def integer(self, value: int) -> str:
        # NumPy takes no integer beyond 64 bits.
        return str(value) if value < 2**53 else repr(float(value))

    def power(self, base: str, exponent: str) -> str:
        return f"{base}**{exponent if exponent.isdigit() else self.bracket(exponent)}"

    def shared_power(self, rate: int, time: int) -> int:
        # For many channels λ^n underflows and τ^n overflows where (λτ)^n does neither.
        return min(rate, time)

    def __call__(self, expr: sp.Expr) -> str:
        terms = self.terms(expr)
        if len(terms) <= _LONG_SUM:
            return " ".join(terms)
        parts = (terms[start : start + _LONG_SUM] for start in range(0, len(terms), _LONG_SUM))
        return " + ".join(self.bracket(" ".join(part)) for part in parts)

    def _unsigned(self, term: sp.Expr) -> str:
        number, rest = term.as_coeff_Mul()
        if number.is_Rational and number.q > 10**6:
            # Multiplying by a huge numerator first could overflow.
            factors = [] if rest == 1 else [self.product([rest]) if rest.is_Add else self(rest)]
            return "*".join([repr(abs(float(number))), *factors])
        return super()._unsigned(term)

    def call(self, function: str, arguments: Sequence[sp.Expr]) -> str | None:
        if function in ("exp", "expm1", "log1p", "sqrt"):
            return f"np.{function}({self(arguments[0])})"
        if function in ("CycleMean", "AtTime"):
            return self._chain(function, *arguments)
        if function == "UnitMean":
            return f"_unit_mean(lambda {self(arguments[1])}: {self(arguments[0])})"
        if function == "Exp1":
            return "np.e"
        if function in ("Min", "Max"):
            name = f"np.{function.lower()}imum"
            return reduce(lambda left, right: f"{name}({left}, {right})", map(self, arguments))
        if function == "Piecewise" and len(arguments) == 2:
            (value, test), (otherwise, _) = arguments
            condition = f"{self(test.lhs)} {test.rel_op} {self(test.rhs)}"
            return f"np.where({condition}, {self(value)}, {self(otherwise)})"
        return None

    def _chain(self, function: str, generator: sp.Matrix, column: sp.Matrix, last: sp.Expr) -> str:
        rates = [
            f"({i}, {j}, {self(rate)})"
            for (i, j), rate in sorted(generator.todok().items())
            if i != j
        ]
        common = f"{generator.rows}, [{', '.join(rates)}], [{_listed(list(column))}]"
        if function == "AtTime":
            return f"_at_time({common}, {self(last)})"
        tests = [
            f"({_listed(times)}, {list(targets)}, "
            f"[{', '.join(f'({i}, {self(gain)})' for i, gain in enumerate(gains) if gain != 0)}])"
            for *times, targets, gains in last
        ]
        return f"_cycle_mean({common}, [{', '.join(tests)}])"


as_python = PythonPrinter()


def python_module(routines: Sequence[Routine], header: str) -> str:
    """The source of a module. `header` is a comment that says where it came from."""
    return render(
        "module.py.jinja",
        header=[_ascii(line) for line in header.splitlines()],
        functions=[_Function(routine) for routine in routines],
        averages=any(routine.averages for routine in routines),
        chains=any(routine.has_chains for routine in routines),
        unit_means=any(routine.program.expr.has(UnitMean) for routine in routines),
        warns=any(
            a.warning and routine.matters(a) for routine in routines for a in routine.arguments
        ),
        max_tests=MAX_TESTS,
        max_pieces=MAX_PIECES,
    )


def _ascii(text: str) -> str:
    """Generated source is ASCII, so it survives being saved in any encoding."""
    return ascii(text.replace("æ", "ae"))[1:-1].replace("\\'", "'").replace('"', "'")


class _Function:
    """The lines of one function, for the template."""

    def __init__(self, routine: Routine) -> None:
        self.routine, self.name = routine, routine.name
        legal = isinstance(self.name, str) and re.fullmatch(
            r"[A-Za-z][A-Za-z0-9_]{0,199}", self.name
        )
        if not legal or self.name in _TAKEN:
            raise SymsilError(
                f"{quote(self.name)} cannot name a Python function: start with a letter, use "
                "letters, digits and _, and avoid keywords, built-in names and np"
            )

    @property
    def signature(self) -> str:
        slots = [
            as_python.symbol(argument.name) + "=None" * (argument.name not in self.routine.required)
            for argument in self.routine.arguments
        ]
        return ", ".join(["*", *slots]) if slots else ""

    @property
    def docstring(self) -> list[str]:
        formula = self.routine.formula
        if formula is None:
            return []
        unit = MEASURES[formula.measure].unit
        lines = [f"{title(formula)}{f' [{unit}]' if unit else ''}.", ""]
        lines += ["Arguments are numbers or arrays, which broadcast. A value out of range raises"]
        lines += ["ValueError.", ""]
        lines += [f"    {line}" for line in self.routine.described_arguments(as_python.symbol)]
        lines += ["", "Assumptions:"]
        for assumption in formula.assumptions:
            lines += textwrap.wrap(assumption, 92, initial_indent="  - ", subsequent_indent="    ")
        return [_ascii(line) for line in [*lines, "", *textwrap.wrap(formula.source, 92)]]

    @property
    def checks(self) -> Iterator[str]:
        for name, value in self.routine.constants.items():
            yield f"{as_python(name)} = np.float64({_literal(value)})"
        for argument in self.routine.arguments:
            yield from self.reading(argument)

    def reading(self, argument: Argument) -> Iterator[str]:
        name = as_python.symbol(argument.name)
        kind = self.routine.interface.catalog[argument.name].kind
        read = f'{name} = _read("{name}", {name}, {kind.highest:g}'
        read += ")" if kind.may_be_zero else ", positive=True)"
        if not self.routine.matters(argument):
            yield from (f"if {name} is not None:", f"    {read}")
            return
        if argument.default is not None:
            yield f"if {name} is None:"
            if argument.needed_by != 0:
                complaint = f"{name} is required where lambda_dd is not 0: give it in hours"
                yield f"    _require({as_python(argument.needed_by)} == 0, {complaint!a})"
            if argument.warning:
                yield f"    warnings.warn({argument.warning!a}, InputWarning, stacklevel=2)"
            yield f"    {name} = {_literal(argument.default)}"
        yield read

    @property
    def computation(self) -> Iterator[str]:
        for step in self.routine.schedule():
            if isinstance(step, Condition):
                yield f"_require({_holds(step)}, {step.complaint!a})"
            elif isinstance(step, TimeAverage):
                yield from _averaging(step)
            else:
                yield f"{as_python(step[0])} = {as_python(step[1])}"
        yield f"_value = {as_python(self.routine.program.expr)}"

    @property
    def returned(self) -> str:
        names = ", ".join(as_python.symbol(argument.name) for argument in self.routine.arguments)
        return f"_result(_value, [{names}], {self.routine.undefined!a})"


def _listed(exprs: Sequence[sp.Expr]) -> str:
    return ", ".join(map(as_python, exprs))


def _averaging(average: TimeAverage) -> Iterator[str]:
    outer, clocks = outer_names(average), list(average.ages.values())
    # In this unit, calendars with whole ratios fall on whole numbers, which floats hold exactly.
    base, delay = clocks[0].series[0].every, clocks[0].delay
    shares = [time / base for clock in clocks for series in clock.series for time in series]
    unit = base / lcm(*(share.as_coeff_Mul()[0].q for share in shares))
    ratios: dict[sp.Expr, str] = {}

    def in_units(time: sp.Expr) -> str:
        ratio = time / unit
        return as_python(ratio) if ratio.is_Number else ratios.setdefault(ratio, f"_r{len(ratios)}")

    calendar = [
        f"({in_units(clock.delay - delay)}, "
        f"[{', '.join('(' + ', '.join(map(in_units, series)) + ')' for series in clock.series)}])"
        for clock in clocks
    ]
    yield ""
    yield f"def _at_instant({_listed([*average.ages, *outer])}):"
    yield from (
        f"    {as_python(name)} = {as_python(value)}" for name, value in average.steps.items()
    )
    yield f"    return [{_listed(list(average.means.values()))}]"
    yield ""
    yield f"[{_listed(list(average.means))}] = _time_average("
    yield "    _at_instant,"
    yield f"    values=[{_listed(outer)}],"
    yield f"    unit={as_python(unit)},"
    yield f"    ratios=[{_listed(list(ratios))}],"
    yield (
        f"    clocks={' '.join(['lambda', ', '.join(ratios.values())]).strip()}: "
        f"[{', '.join(calendar)}],"
    )
    yield f"    first_piece_only={average.first_piece_only},"
    yield f"    decay={as_python(average.decay)},"
    # Gauss-Legendre is exact for the polynomial part; ten more nodes take the exponentials.
    yield f"    nodes={average.degree // 2 + (1 if average.decay == 0 else 11)},"
    yield f"    results={len(average.means)},"
    yield f"    cells={min(32768, max(1024, _LIVE_FLOATS // (len(average.steps) + len(clocks))))},"
    yield ")"


def _literal(value: sp.Expr) -> str:
    return repr(float(value)) if value.is_Number else as_python(value)


def _holds(condition: Condition) -> str:
    left, right = as_python(condition.left), as_python(condition.right)
    if condition.relation == "at most":
        return f"{left} <= {right}"
    return f"np.abs({left}/{right} - np.round({left}/{right})) <= 1e-12*{left}/{right}"
