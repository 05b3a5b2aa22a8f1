"""A routine as plain loops over single numbers: what numba compiles, and C and JavaScript copy."""

import ast
import inspect
from collections.abc import Iterable, Iterator, Sequence

import mpmath
import numpy as np

from symsil.codegen.function import Function
from symsil.codegen.lowering import Integral, Lowered, Markov
from symsil.codegen.operations import Op
from symsil.codegen.runtime import scalar as scalar_runtime
from symsil.codegen.statements import Statements, python_name
from symsil.errors import SymsilError
from symsil.quantities.size_limits import MAX_NATIVE_STATES, MAX_TESTS

CALENDAR_LIMIT = (
    f"the calendars are past the limit of {MAX_TESTS} tests of a kind before they repeat together"
)


class _Scalars(Statements):
    def call(self, function: str, args: Sequence[str]) -> str:
        # math.floor gives an integer, which can overflow.
        return f"np.floor({args[0]})" if function == "floor" else super().call(function, args)

    def needs_names(self, live: Sequence[Op]) -> set[Op]:
        return {arg for op in live if op.kind == "average" for arg in op.args[:2]}


def gauss_rule(count: int) -> list[tuple[float, float]]:
    """Points and weights on [0, 1], polished so that every platform gives the same digits."""
    rule = []
    with mpmath.workdps(40):
        for x in map(mpmath.mpf, np.polynomial.legendre.leggauss(count)[0]):
            for _ in range(3):
                lower, value = mpmath.mpf(1), x
                for n in range(2, count + 1):
                    lower, value = value, ((2 * n - 1) * x * value - (n - 1) * lower) / n
                slope = count * (x * value - lower) / (x * x - 1)
                x -= value / slope
            rule.append((float((x + 1) / 2), float(1 / ((1 - x * x) * slope**2))))
    return rule


def scalar_functions(routine: Function) -> list[ast.FunctionDef]:
    """`_value`, which gives NaN for input that it refuses, after the functions that it calls."""
    [main] = ast.parse("\n".join(_Writer(routine).function())).body
    assert isinstance(main, ast.FunctionDef)
    functions = [main]
    for helper in reversed(ast.parse(inspect.getsource(scalar_runtime)).body):
        calls = (
            node.func for one in functions for node in ast.walk(one) if isinstance(node, ast.Call)
        )
        if isinstance(helper, ast.FunctionDef) and helper.name in map(ast.unparse, calls):
            functions.insert(0, helper)
    return functions


def _indented(lines: Iterable[str]) -> Iterator[str]:
    return (f"    {line}" for line in lines)


class _Writer:
    def __init__(self, routine: Function) -> None:
        self.routine, self.tape = routine, Lowered(routine)
        self.text = _Scalars(self.tape.live, self.tape.roots)

    def function(self) -> Iterator[str]:
        slots = [f"{python_name(argument.name)}: float" for argument in self.routine.arguments]
        yield f"def _value({', '.join(slots)}) -> float:"
        yield from _indented(self._body())

    def _body(self) -> Iterator[str]:
        text, elementary = self.text, self.tape.is_elementary
        yield "_legal: int = 1"
        for argument in self.routine.arguments:
            yield "_legal &= ({0} >= {1!r}) & ({0} <= {2!r})".format(
                python_name(argument.name), *self.routine.range_of(argument)
            )
        # Without an early exit, a compiler can run a loop over this function in vector registers.
        yield from [] if elementary else ["if not _legal:", "    return math.nan"]
        for op, value in text.named[0]:
            if op.kind == "require":
                yield f"if not ({text[op.args[0]]}):"
                yield f"    return _refuse({op.value!a})"
            elif op.kind in ("average", "unit_mean"):
                yield from self._integral(op, op.value)
            elif op.kind == "mean":
                mean = f"{text[op.args[0]]}_sum{op.value}/{text[op.args[0]]}_span"
                # Rounding must not lift a probability that is 1 throughout above 1.
                yield f"{text[op]} = 1.0 if {mean} > 1.0 and {mean} < 1.0 + 1e-13 else {mean}"
            elif op.kind in ("cycle_mean", "at_time"):
                yield from self._chain(text[op], f"_c{op.index}", op.value)
            else:
                yield f"{text[op]} = {value}"
        yield f"_result = {text[self.tape.result]}"
        yield "return _result if _legal else math.nan"

    def _integral(self, op: Op, integral: Integral) -> Iterator[str]:
        text, own = self.text, self.text[op]
        body = [f"{text[step]} = {value}" for step, value in text.named.get(integral.scope, [])]
        for number, integrand in enumerate(integral.integrands):
            yield f"{own}_sum{number} = 0.0"
            body.append(f"{own}_sum{number} += _weight*({text[integrand]})")
        yield f"{own}_span = 0.0"
        body.append(f"{own}_span += _weight")
        used = {text[one] for one in self.tape.live if one.kind == "variable"}
        if op.kind == "unit_mean":
            yield "for _i in range(1025):"
            yield "    _step = (_i - 512.0)/128.0"
            yield "    _odds = math.exp(-3.141592653589793*math.sinh(_step))"
            yield "    _weight = math.cosh(_step)*_odds/((1.0 + _odds)*(1.0 + _odds))"
            yield from [f"    {text[integral.variables[0]]} = 1.0/(1.0 + _odds)"] * (
                text[integral.variables[0]] in used
            )
            yield from _indented(body)
            return
        series = [
            f"{float(n)}, {text.listed([delay, *one])}"
            for n, (delay, clock) in enumerate(integral.clocks)
            for one in clock
        ]
        rule, unit = gauss_rule(integral.nodes), text[integral.unit]
        calendar = f"{own}_calendar, {len(series)}"
        ages = [
            f"{text[age]} = {unit}*({own}_ages[{n}] + _elapsed)"
            for n, age in enumerate(integral.variables)
            if text[age] in used
        ]
        yield from f"""\
{own}_points = np.array({[point for point, _ in rule]})
{own}_weights = np.array({[weight for _, weight in rule]})
{own}_calendar = np.array([{", ".join(series)}])
{own}_ages = np.zeros({len(integral.clocks)})
{own}_total = _period({calendar})
if not {own}_total > 0.0:
    return _refuse({CALENDAR_LIMIT!a})
{own}_start = _piece({calendar}, {own}_total, 0.0, {own}_ages)
{own}_stop = {own}_start + {own}_total*{1e-14 if integral.first_piece_only else 1 - 1e-13!r}
while {own}_start < {own}_stop:
    _end = _piece({calendar}, {own}_total, {own}_start, {own}_ages)
    _high = _end - {own}_start
    while _high > 0.0:
        _low = 0.5*_high if {text[integral.decay]}*{unit}*_high > 4.0 else 0.0
        for _i in range({len(rule)}):
            _weight = (_high - _low)*{own}_weights[_i]
            _elapsed = _low + (_high - _low)*{own}_points[_i]""".splitlines()
        yield from (f"            {line}" for line in [*ages, *body])
        yield "        _high = _low"
        yield f"    {own}_start = _end"

    def _chain(self, name: str, own: str, chain: Markov) -> Iterator[str]:
        text, n = self.text, len(chain.rewards) + 1
        if n - 1 > MAX_NATIVE_STATES:
            raise SymsilError(
                f"a chain of {n - 1} states is past the limit of {MAX_NATIVE_STATES} for C, "
                "JavaScript and numba, which keep its matrices on the stack: use Python"
            )
        yield f"{own} = np.zeros({n * n})"
        for i, j, rate in [*chain.rates, *((i, n - 1, w) for i, w in enumerate(chain.rewards))]:
            yield from [f"{own}[{i * n + j}] = {text[rate]}"] * (rate.value != 0)
        if chain.hours:
            yield f"{name} = _at_time({n}, {own}, {text[chain.hours]})"
            return
        calendar = [
            f"{float(k)}, 0.0, {text.listed(test[0])}" for k, test in enumerate(chain.tests)
        ]
        moves = [
            f"{float(to)}, {text[gain]}"
            for _, targets, gains in chain.tests
            for to, gain in zip(targets, gains, strict=True)
        ]
        yield f"{own}_calendar = np.array([{', '.join(calendar)}])"
        yield f"{own}_moves = np.array([{', '.join(moves)}])"
        yield f"{name} = _cycle_mean({n}, {own}, {own}_calendar, {len(calendar)}, {own}_moves)"
