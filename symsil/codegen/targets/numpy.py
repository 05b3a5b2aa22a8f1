"""Formulas as a Python module that needs only NumPy.

A calculator is three functions: the one that users call, its formula, and the checks of its
arguments. The formula's one text serves single numbers and arrays.
"""

import builtins
from collections.abc import Iterator, Sequence

from symsil.codegen.function import DEFAULT_UNFIT, Function
from symsil.codegen.headers import ORIGIN, ascii_text, checked_name, documentation
from symsil.codegen.lowering import CHAINS, INTEGRALS, Integral, Lowered, Markov
from symsil.codegen.operations import Op
from symsil.codegen.runtime.copying import NUMPY_RUNTIME, names_read
from symsil.codegen.statements import (
    MODULE_NAMES,
    WIDTH,
    OneLine,
    Statement,
    Statements,
    broken_lines,
    commented,
    indented,
    one_line,
    python_name,
)
from symsil.codegen.targets.counted_python import counted_lines
from symsil.output.templates import render
from symsil.records.interface import Argument

# The measure `str` hides that built-in name, so the module's own code does without it.
_TAKEN = {*MODULE_NAMES, *dir(builtins)} - {"str"}
_IMPORTS = {
    "math": "import math",
    "warnings": "import warnings",
    "Fraction": "from fractions import Fraction",
}
_LIVE_FLOATS = 2_000_000
"""The budget for all the arrays that a formula holds at once."""
_CACHED = 8192
"""Arrays of this size stay in the processor's cache."""
_ROOM = WIDTH - 8
"""The width of a statement, which may be indented twice."""
_USAGE = "Arguments are numbers or arrays, which broadcast. A value out of range raises ValueError."


def python_source(function: Function) -> str:
    """The source of a module that holds this one function."""
    return python_module([function], ORIGIN)


def python_library(functions: Sequence[Function]) -> str:
    """The source of a module that holds these functions."""
    return python_module(functions, ORIGIN)


def python_module(functions: Sequence[Function], header: str) -> str:
    """The source of a module that stands alone. `header` is a comment on where it came from."""
    writers = [_writer_for(function) for function in functions]
    formulas = [text for writer in writers for text in (writer.entry(), writer.formula())]
    checks = [writer.checks() for writer in writers]
    names = names_read("\n".join([*formulas, *checks]))
    runtime = NUMPY_RUNTIME.source_for(names)
    names = names.union(*map(names_read, runtime))
    return render(
        "module.py.jinja",
        header=[ascii_text(line) for line in header.splitlines()],
        imports=[line for name, line in _IMPORTS.items() if name in names],
        formulas=formulas,
        checks=checks,
        runtime=runtime,
    )


def python_definitions(function: Function) -> str:
    """The source of one calculator alone, to be run where the runtime is at hand."""
    writer = _writer_for(function)
    return "\n\n\n".join([writer.entry(), writer.formula(), writer.checks()])


class _Arrays(Statements):
    """Python for arrays."""

    prefix = "np."
    """Of an elementary function."""

    def number(self, value: float) -> str:
        return super().number(value).replace("math", "np")

    def call(self, function: str, args: Sequence[str]) -> str:
        if function in ("abs", "nonzero", "is_whole"):
            return super().call(function, args)
        name = {"min": "minimum", "max": "maximum"}.get(function, function)
        return f"{self.prefix}{name}({', '.join(args)})"

    def routine(self, name: str, arguments: str) -> str:
        return f"{name}({arguments})"


class _FloatsOrArrays(_Arrays):
    """Python in which floats stay floats, through the runtime's elementary functions."""

    prefix = "_"


class _Default(OneLine, _FloatsOrArrays):
    """An argument's default, in terms of others."""


def _bracketed(start: str, inside: str, end: str) -> list[str]:
    """Something in brackets: on one line if it fits, and else with the inside indented."""
    if len(start) + len(inside) + len(end) <= _ROOM:
        return [f"{start}{inside}{end}"]
    return [start, *indented(broken_lines(inside, _ROOM - 4)), end]


def _statement(start: str, expression: str) -> list[str]:
    """An assignment or a return, with brackets around an expression that takes several lines."""
    if len(start) + len(expression) <= _ROOM:
        return [f"{start}{expression}"]
    return [f"{start}(", *indented(broken_lines(expression, _ROOM - 4)), ")"]


class _Writer:
    """Writes the three functions of one calculator."""

    def __init__(self, function: Function) -> None:
        self.function = function
        self.name = checked_name(function.name, "Python", _TAKEN)
        self.lowered = Lowered(function)
        self.argument_list = ", ".join(python_name(one.name) for one in function.arguments)
        self.takes_floats = self.lowered.is_elementary and function.formula is not None
        """Whether single numbers skip NumPy."""
        style = _FloatsOrArrays if self.takes_floats else _Arrays
        self.text = style(self.lowered.live, self.lowered.roots, function.is_as_written)

    def entry(self) -> str:
        """The function that users call: its signature, its documentation and one call."""
        slots = [
            python_name(one.name) + ("" if one.name in self.function.required else "=None")
            for one in self.function.arguments
        ]
        signature = ", ".join(["*", *slots]) if slots else ""
        body = []
        if about := documentation(self.function, _USAGE, python_name):
            body = [f'"""{about[0]}', *about[1:], '"""']
        passed = f"_formula_of_{self.name}, {self.argument_list}".removesuffix(", ")
        body += _bracketed(f"return _check_and_run_{self.name}(", passed, ")")
        return "\n".join([*_bracketed(f"def {self.name}(", signature, "):"), *indented(body)])

    def formula(self) -> str:
        """The formula itself, for values that have been checked."""
        head = _bracketed(f"def _formula_of_{self.name}(", self.argument_list, "):")
        body = [line for statement in self.text.in_scope(0) for line in self._lines(statement)]
        body += _statement("return ", self.text[self.lowered.result])
        if body[0] == "":
            del body[0]  # An integrand stands between blank lines, unless it comes first.
        return "\n".join([*head, *indented(body)])

    def checks(self) -> str:
        """The function that fills in defaults, checks ranges, and then runs the formula."""
        slots = f"_formula, {self.argument_list}".removesuffix(", ")
        head = _bracketed(f"def _check_and_run_{self.name}(", slots, "):")
        body = ['"""Fill in the defaults, check the ranges, and evaluate the formula."""']
        if self.takes_floats:
            body.append("_all_floats = True")
        for argument in self.function.arguments:
            body += self._reading(argument)
        if self.takes_floats:
            body += self._run_on_floats()
        body += self._run_in_blocks()
        return "\n".join([*head, *indented(body)])

    def _reading(self, argument: Argument) -> list[str]:
        """Make an argument a float or an array. A float passes with one test, for speed."""
        name = python_name(argument.name)
        body = []
        if argument.name not in self.function.required:
            body += [f"if {name} is None:", *indented(self._default(argument))]
        body.append(f'{name} = _read("{name}", {name})')
        if self.takes_floats:
            body.append(f"_all_floats &= type({name}) is float")
        return [f"if {name}.__class__ is not float:", *indented(body)]

    def _default(self, argument: Argument) -> Iterator[str]:
        """What happens to an argument that is left out."""
        name = python_name(argument.name)
        if argument.default is None or not self.function.matters(argument):
            yield f"{name} = {self.function.range_of(argument).any_value!r}  # It has no effect."
            return
        if argument.needed_by != 0:
            complaint = DEFAULT_UNFIT.format(name)
            yield f"_require({one_line(argument.needed_by, _Default)} == 0, {complaint!a})"
        if argument.warning and self.function.usual_only:
            yield f"raise InputError({argument.warning!a})"
        elif argument.warning:
            yield f"warnings.warn({argument.warning!a}, InputWarning, stacklevel=3)"
        yield f"{name} = {one_line(argument.default, _Default)}"

    def _run_on_floats(self) -> Iterator[str]:
        """The short way for single numbers that are in range."""
        yield "if ("
        yield "    _all_floats"
        for argument in self.function.arguments:
            name = python_name(argument.name)
            lowest, highest = self.function.range_of(argument)
            yield f"    and {name} >= {lowest!r} and {name} <= {highest!r}"
        yield "):"
        yield "    try:"
        yield from indented(_bracketed("_value = _formula(", self.argument_list, ")"), 2)
        yield "        if _value >= 0.0:  # So it is not NaN."
        yield "            return _value"
        yield "    except _FLOAT_FAULTS:"
        yield "        pass  # The way for arrays gives the limit, or names the cause."

    def _run_in_blocks(self) -> Iterator[str]:
        """The way for arrays, and for whatever the short way does not settle."""
        # An elementary formula reuses a few buffers, so longer blocks fit the cache, and take
        # fewer calls. An integral cuts its own work into parts, and takes a while to set up.
        largest = 2 * _CACHED if self.lowered.is_elementary else 8 * _CACHED
        block_size = max(256, min(largest, _LIVE_FLOATS // (len(self.text.in_scope(0)) + 1)))
        yield from self._inputs()
        planner = ", planner=_InPlace" if self.lowered.is_elementary else ""
        yield f"return _in_blocks(_formula, _inputs, _undefined, block_size={block_size}{planner})"

    def _inputs(self) -> Iterator[str]:
        """The arguments with their ranges, and the message for a result that is no number."""
        yield "_inputs = ["
        for argument in self.function.arguments:
            name = python_name(argument.name)
            lowest, highest = self.function.range_of(argument)
            yield f'    _Input("{name}", {name}, lowest={lowest!r}, highest={highest!r}),'
        yield "]"
        yield f"_undefined = {self.function.undefined!a}"

    def _lines(self, statement: Statement) -> list[str]:
        """One statement of the formula, with its meaning."""
        op, text = statement.op, self.text
        if op.kind == "require":
            return [f"_require({text[op.args[0]]}, {op.value!a})"]
        if op.kind in INTEGRALS:
            return list(self._integral(op, op.value))
        if op.kind in CHAINS:
            return list(self._chain(text[op], op.value))
        value = f"{text[op.args[0]]}[{op.value}]" if op.kind == "mean" else statement.text
        meaning = ascii_text(self.function.meaning_of(op.label))
        comment = f"# {meaning}" if meaning else ""
        return commented(_statement(f"{text[op]} = ", value), comment, _ROOM)

    def _chain(self, name: str, chain: Markov) -> Iterator[str]:
        """The call that solves a chain, with a line for each transition."""
        text = self.text
        yield f"{name} = _at_time(" if chain.hours else f"{name} = _cycle_mean("
        yield "    rates={  # (from state, to state): rate"
        yield from (f"        {states}: {text[rate]}," for states, rate in chain.rates.items())
        yield "    },"
        yield from indented(_bracketed("rewards=[", text.listed(chain.rewards), "],"))
        if chain.hours:
            yield f"    hours={text[chain.hours]},"
        else:
            yield "    tests=["
            for test in chain.tests:
                first, every, period = (text[time] for time in test.schedule)
                gains = [f"{i}: {text[op]}" for i, op in enumerate(test.gains) if op.value != 0]
                yield "        _ChainTest("
                yield f"            _Schedule(first={first}, every={every}, period={period}),"
                yield f"            targets=[{', '.join(map(self._target, test.targets))}],"
                yield f"            gains={{{', '.join(gains)}}},"
                yield "        ),"
            yield "    ],"
        yield ")"

    def _target(self, branches: dict[int, Op]) -> str:
        """Where a test moves a state: the number of a state, or the probability of each."""
        if len(branches) == 1:
            return str(*branches)
        return "{" + ", ".join(f"{to}: {self.text[op]}" for to, op in branches.items()) + "}"

    def _integral(self, op: Op, integral: Integral) -> Iterator[str]:
        """An integrand as a function of its variables, and the call that takes its mean."""
        text = self.text
        outer = self._taken_from_outside(integral)
        statements = text.in_scope(integral.scope)
        yield ""
        yield from _bracketed("def _at_instant(", text.listed([*integral.variables, *outer]), "):")
        for statement in statements:
            yield from indented(self._lines(statement))
        yield from indented(_bracketed("return [", text.listed(integral.integrands), "]"))
        yield ""
        if op.kind == "unit_mean":
            yield f"{text[op]} = _unit_mean(_at_instant, [{text.listed(outer)}])"
            return
        cells = max(1024, min(_CACHED, _LIVE_FLOATS // (len(statements) + len(integral.clocks))))
        yield "# The mean over the test cycle. An age is the time since the last test of its clock."
        yield f"{text[op]} = _time_average("
        yield "    _at_instant,"
        yield from indented(_bracketed("values=[", text.listed(outer), "],"))
        yield f"    unit={text[integral.unit]},  # The clocks' times are multiples of this."
        yield from indented(self._calendar(integral))
        yield f"    first_piece_only={integral.first_piece_only},"
        yield f"    decay={text[integral.decay]},"
        yield f"    degree={integral.degree},"
        yield f"    results={len(integral.integrands)},"
        yield f"    cells={cells},"
        yield ")"

    def _calendar(self, integral: Integral) -> Iterator[str]:
        """The clocks of a mean over time, as a function of those of their times that vary."""
        varying = dict.fromkeys(time for time in integral.times if time.kind != "number")
        ratios = {time: f"_ratio{number}" for number, time in enumerate(varying, 1)}

        def spelt(time: Op) -> str:
            return ratios.get(time) or self.text[time]

        yield f"ratios=[{self.text.listed(ratios)}],"
        yield f"clocks=lambda {', '.join(ratios.values())}".rstrip() + ": ["
        for age, clock in zip(integral.variables, integral.clocks, strict=True):
            schedules = ", ".join(
                f"_Schedule(first={spelt(first)}, every={spelt(every)}, period={spelt(period)})"
                for first, every, period in clock.schedules
            )
            yield f"    _Clock([{schedules}], delay={spelt(clock.delay)}),  # {self.text[age]}"
        yield "],"

    def _taken_from_outside(self, integral: Integral) -> list[Op]:
        """The arguments and named values that an integral's integrands use, in order."""
        named = {statement.op for statement in self.text.in_scope(0)}
        taken, seen = [], set()
        pending = list(integral.integrands)
        while pending:
            op = pending.pop()
            if op in seen:
                continue
            seen.add(op)
            if op.kind == "input" or op in named:
                taken.append(op)
            else:
                pending += op.args
        return sorted(taken, key=lambda op: op.index)


class _CountedWriter(_Writer):
    """Writes a calculator that takes k or n, over which its sums and products run."""

    def __init__(self, function: Function) -> None:
        self.function = function
        self.name = checked_name(function.name, "Python", _TAKEN)
        self.argument_list = ", ".join(python_name(one.name) for one in function.arguments)
        self.takes_floats = False

    def formula(self) -> str:
        body = []
        for line in counted_lines(self.function):
            comment = f"# {ascii_text(line.meaning)}" if line.meaning else ""
            statement = commented(_statement(line.start, line.expression), comment, _ROOM)
            body += [line.head, *indented(statement)] if line.head else statement
        head = _bracketed(f"def _formula_of_{self.name}(", self.argument_list, "):")
        return "\n".join([*head, *indented(body)])

    def _run_in_blocks(self) -> Iterator[str]:
        yield from self._inputs()
        yield f"_for_arrays = _by_counts(_formula, {self.function.counts!r})"
        yield "return _in_blocks(_for_arrays, _inputs, _undefined, block_size=1024)"


def _writer_for(function: Function) -> _Writer:
    return _CountedWriter(function) if function.counts else _Writer(function)
