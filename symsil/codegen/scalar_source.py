"""A function as plain Python over single numbers, which numba compiles and C and JavaScript copy.

A string on a line of its own is a comment on the next statement, as a syntax tree keeps no
other comments.
"""

import ast
from collections.abc import Iterable, Iterator, Sequence

import mpmath
import numpy as np

from symsil.codegen.function import Function
from symsil.codegen.lowering import CHAINS, INTEGRALS, Integral, Lowered, LoweredClock, Markov
from symsil.codegen.operations import Op
from symsil.codegen.runtime.copying import SCALAR_RUNTIME
from symsil.codegen.statements import Statement, Statements, indented, python_name
from symsil.errors import SymsilError
from symsil.quantities.size_limits import MAX_NATIVE_STATES, MAX_TESTS

CALENDAR_LIMIT = (
    f"the calendars are past the limit of {MAX_TESTS} tests of a kind before they repeat together"
)


def gauss_rule(count: int) -> list[tuple[float, float]]:
    """The Gauss-Legendre points on [0, 1], each with its weight.

    Newton's method polishes NumPy's roots, so that every platform gives the same digits.
    """
    rule = []
    roots, _ = np.polynomial.legendre.leggauss(count)
    with mpmath.workdps(40):
        for x in map(mpmath.mpf, roots):
            for _step in range(3):
                lower, value = mpmath.mpf(1), x
                for n in range(2, count + 1):
                    lower, value = value, ((2 * n - 1) * x * value - (n - 1) * lower) / n
                slope = count * (x * value - lower) / (x * x - 1)
                x -= value / slope
            rule.append((float((x + 1) / 2), float(1 / ((1 - x * x) * slope**2))))
    return rule


def runtime_for(functions: Iterable[ast.AST], also: Iterable[str] = ()) -> list[ast.FunctionDef]:
    """The functions of the scalar runtime that these call or `also` names, each after its own."""
    names = {node.id for one in functions for node in ast.walk(one) if isinstance(node, ast.Name)}
    source = "\n".join(SCALAR_RUNTIME.source_for({*names, *also}))
    return [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)]


def _comment(text: str) -> list[str]:
    return [ascii(text)] if text else []


def _defined(
    name: str, arguments: list[str], returns: str, about: str, body: list[str]
) -> ast.FunctionDef:
    """The syntax tree of a function of floats."""
    slots = ", ".join(f"{argument}: float" for argument in arguments)
    lines = [f"def {name}({slots}) -> {returns}:", *indented([repr(about), *body])]
    [definition] = ast.parse("\n".join(lines)).body
    assert isinstance(definition, ast.FunctionDef)
    return definition


class ScalarSource:
    """Writes a calculator as three functions: its formula, its range checks, and both joined."""

    def __init__(self, function: Function) -> None:
        self._function = function
        self._lowered = Lowered(function)
        self._names = [python_name(argument.name) for argument in function.arguments]
        live = set(self._lowered.live)
        self.formula_arguments = [
            python_name(op.value) for op in self._lowered.inputs if op in live
        ]
        """Those that the formula uses, as a compiler warns of any others."""
        self._text = Statements(self._lowered.live, self._lowered.roots, function.is_as_written)

    def formula(self) -> ast.FunctionDef:
        """`_formula`, for values that are in range. It refuses those that break a condition."""
        body = [line for statement in self._text.in_scope(0) for line in self._lines(statement)]
        body.append(f"return {self._text[self._lowered.result]}")
        return _defined(
            "_formula", self.formula_arguments, "float", "The formula, for values in range.", body
        )

    def in_range(self) -> ast.FunctionDef:
        """`_in_range`, which tests every argument."""
        body = ["_legal: int = 1"]
        for name, argument in zip(self._names, self._function.arguments, strict=True):
            lowest, highest = self._function.range_of(argument)
            body.append(f"_legal &= ({name} >= {lowest!r}) & ({name} <= {highest!r})")
        body.append("return _legal")
        return _defined(
            "_in_range", self._names, "int", "Whether every value is in its range.", body
        )

    def value(self) -> ast.FunctionDef:
        """`_value`, which joins the other two, and gives NaN for input that it refuses."""
        passed = ", ".join(self.formula_arguments)
        body = [f"_legal: int = _in_range({', '.join(self._names)})"]
        if self._lowered.is_elementary:
            body += _comment("Without an early exit, a loop over this can use vector registers.")
            body += [f"_result = _formula({passed})", "return _result if _legal else math.nan"]
        else:
            body.append(f"return _formula({passed}) if _legal else math.nan")
        return _defined(
            "_value", self._names, "float", "The formula, or NaN for a bad value.", body
        )

    def _lines(self, statement: Statement) -> Iterator[str]:
        """One statement of the formula, with its meaning."""
        op, text = statement.op, self._text
        yield from _comment(self._function.meaning_of(op.label))
        if op.kind == "require":
            yield f"if not ({text[op.args[0]]}):"
            yield f"    return _refuse({op.value!a})"
        elif op.kind in INTEGRALS:
            yield from self._integral(op, op.value)
        elif op.kind in CHAINS:
            yield from self._chain(text[op], op.value)
        elif op.kind == "mean":
            integral = text[op.args[0]]
            yield f"{text[op]} = _mean_of({integral}_sum{op.value}, {integral}_span)"
        else:
            yield f"{text[op]} = {statement.text}"

    def _integral(self, op: Op, integral: Integral) -> Iterator[str]:
        """The loops that add up the weighted integrands, and the weights."""
        text, own = self._text, self._text[op]
        at_node = [line for one in text.in_scope(integral.scope) for line in self._lines(one)]
        for number, integrand in enumerate(integral.integrands):
            yield f"{own}_sum{number} = 0.0"
            at_node.append(f"{own}_sum{number} += _weight*({text[integrand]})")
        yield f"{own}_span = 0.0"
        at_node.append(f"{own}_span += _weight")
        if op.kind == "unit_mean":
            yield from self._from_0_to_1(integral, at_node)
        else:
            yield from self._over_the_calendar(own, integral, at_node)

    def _from_0_to_1(self, integral: Integral, at_node: list[str]) -> Iterator[str]:
        [variable] = integral.variables
        yield from _comment("Integrate from 0 to 1 by the tanh-sinh rule.")
        yield "for _i in range(1025):"
        yield "    _step = (_i - 512.0)/128.0"
        yield "    _odds = math.exp(-3.141592653589793*math.sinh(_step))"
        yield "    _weight = math.cosh(_step)*_odds/((1.0 + _odds)*(1.0 + _odds))"
        if variable in self._lowered.live:
            yield f"    {self._text[variable]} = 1.0/(1.0 + _odds)"
        yield from indented(at_node)

    def _over_the_calendar(self, own: str, integral: Integral, at_node: list[str]) -> Iterator[str]:
        text, rule = self._text, gauss_rule(integral.nodes)
        rows = self._calendar_rows(integral.clocks)
        calendar = f"{own}_calendar, {len(rows)}"
        share = 1e-14 if integral.first_piece_only else 1 - 1e-13
        yield from f"""\
"The Gauss-Legendre rule on [0, 1]."
{own}_points = np.array({[point for point, _ in rule]})
{own}_weights = np.array({[weight for _, weight in rule]})
"the hours in one unit of the calendar"
{own}_unit = {text[integral.unit]}
"For each test schedule: its clock, the delay, the first test, the interval and the period."
{own}_calendar = np.array([{", ".join(rows)}])
{own}_ages = np.zeros({len(integral.clocks)})
{own}_total = _common_period({calendar})
if not {own}_total > 0.0:
    return _refuse({CALENDAR_LIMIT!a})
{own}_start = _next_test({calendar}, {own}_total, 0.0, {own}_ages)
{own}_stop = {own}_start + {own}_total*{share!r}
"Integrate each piece from one test to the next, in panels that halve towards its start."
while {own}_start < {own}_stop:
    _end = _next_test({calendar}, {own}_total, {own}_start, {own}_ages)
    _high = _end - {own}_start
    while _high > 0.0:
        _low = 0.5*_high if ({text[integral.decay]})*{own}_unit*_high > 4.0 else 0.0
        for _i in range({len(rule)}):
            _weight = (_high - _low)*{own}_weights[_i]""".splitlines()
        live = set(self._lowered.live)
        ages = [
            f"{text[age]} = {own}_unit*({own}_ages[{number}] + _elapsed)"
            for number, age in enumerate(integral.variables)
            if age in live
        ]
        elapsed = f"_elapsed = _low + (_high - _low)*{own}_points[_i]"
        yield from indented([elapsed, *ages, *at_node], 3)
        yield "        _high = _low"
        yield f"    {own}_start = _end"

    def _calendar_rows(self, clocks: Sequence[LoweredClock]) -> list[str]:
        """The five numbers of each test schedule, as the runtime reads them."""
        return [
            f"{float(number)}, {self._text.listed([clock.delay, *schedule])}"
            for number, clock in enumerate(clocks)
            for schedule in clock.schedules
        ]

    def _chain(self, name: str, chain: Markov) -> Iterator[str]:
        """Fill in a chain's generator, and solve it."""
        text, states = self._text, len(chain.rewards)
        if states > MAX_NATIVE_STATES:
            raise SymsilError(
                f"a chain of {states} states is past the limit of {MAX_NATIVE_STATES} for C, "
                "JavaScript and numba, which keep its matrices on the stack: use Python"
            )
        size, generator = states + 1, f"{name}_generator"
        yield from _comment(f"The rate from state i to j is at i*{size} + j.")
        yield f"{generator} = np.zeros({size * size})"
        for (i, j), rate in chain.rates.items():
            if rate.value != 0:
                yield f"{generator}[{i}*{size} + {j}] = {text[rate]}"
        for i, reward in enumerate(chain.rewards):
            if reward.value != 0:
                yield from _comment(f"what state {i} counts")
                yield f"{generator}[{i}*{size} + {states}] = {text[reward]}"
        if chain.hours:
            yield f"{name} = _at_time({size}, {generator}, {text[chain.hours]})"
            return
        rows = [
            f"{float(number)}, 0.0, {text.listed(test.schedule)}"
            for number, test in enumerate(chain.tests)
        ]
        moves = [
            f"{float(target)}, {text[chance]}, {text[gain]}, {float(place < len(branches))}"
            for test in chain.tests
            for branches, gain in zip(test.targets, test.gains, strict=True)
            for place, (target, chance) in enumerate(branches.items(), 1)
        ]
        yield from _comment("For each test: its number, 0, its first time, interval and period.")
        yield f"{name}_calendar = np.array([{', '.join(rows)}])"
        yield from _comment("For each test and state: a state after it, the chance of that, the")
        yield from _comment("reward gained, and 1 if another branch of the same move follows.")
        yield f"{name}_moves = np.array([{', '.join(moves)}])"
        tests = f"{name}_calendar, {len(rows)}, {name}_moves"
        yield f"{name} = _cycle_mean({size}, {generator}, {tests})"
