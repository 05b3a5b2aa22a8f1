"""Formulas as a Python module that needs only NumPy."""

import builtins
from collections.abc import Iterator, Sequence

from symsil.codegen.function import DEFAULT_UNFIT, Function
from symsil.codegen.headers import ORIGIN, ascii_text, checked_name, documentation
from symsil.codegen.lowering import Integral, Lowered, Markov
from symsil.codegen.operations import Op
from symsil.codegen.statements import OURS, Statements, one_line, python_name
from symsil.output.templates import render
from symsil.quantities.size_limits import MAX_PIECES, MAX_TESTS
from symsil.records.interface import Argument

# The measure `str` hides that built-in name, so the module's own code does without it.
_TAKEN = {*OURS, *dir(builtins)} - {"str"}
_LIVE_FLOATS = 2_000_000
"""The budget for all the arrays that a kernel holds at once."""
_CACHED = 8192
"""Arrays of this size stay in the processor's cache."""
_USAGE = "Arguments are numbers or arrays, which broadcast. A value out of range raises ValueError."


class _Arrays(Statements):
    def number(self, value: float) -> str:
        return super().number(value).replace("math", "np")

    def call(self, function: str, args: Sequence[str]) -> str:
        name = {"min": "minimum", "max": "maximum", "pow": "power"}.get(function, function)
        return f"np.{name}({', '.join(args)})"


def python_source(function: Function) -> str:
    """The source of a module that holds this one function."""
    return python_module([function], ORIGIN)


def python_module(routines: Sequence[Function], header: str) -> str:
    """The source of a module. `header` is a comment that says where it came from."""
    functions = [_Function(routine) for routine in routines]
    kinds = {kind for function in functions for kind in function.tape.kinds}
    return render(
        "module.py.jinja",
        header=[ascii_text(line) for line in header.splitlines()],
        functions=functions,
        averages="average" in kinds,
        chains=any(function.tape.has_chains for function in functions),
        unit_means="unit_mean" in kinds,
        in_place=any(function.tape.is_elementary for function in functions),
        maths="average" in kinds or any("math." in line for f in functions for line in f.scalar),
        warns=any(
            a.warning and routine.matters(a) for routine in routines for a in routine.arguments
        ),
        max_tests=MAX_TESTS,
        max_pieces=MAX_PIECES,
    )


class _Function:
    """The lines of one function, for the template."""

    def __init__(self, routine: Function) -> None:
        self.routine, self.tape = routine, Lowered(routine)
        self.name = checked_name(routine.name, "Python", _TAKEN)
        self.names = [python_name(argument.name) for argument in routine.arguments]
        self.docstring = documentation(routine, _USAGE, python_name)
        self.undefined = ascii(routine.undefined)
        self._arrays = _Arrays(self.tape.live, self.tape.roots)
        # An integral cuts its own work into smaller parts, and takes a while to set up.
        largest = _CACHED if self.tape.is_elementary else 8 * _CACHED
        self.block = max(256, min(largest, _LIVE_FLOATS // (len(self._arrays.named[0]) + 1)))
        self.scalar = list(self._scalar()) if self.tape.is_elementary and routine.formula else []

    @property
    def signature(self) -> str:
        slots = [
            python_name(argument.name) + "=None" * (argument.name not in self.routine.required)
            for argument in self.routine.arguments
        ]
        return ", ".join(["*", *slots]) if slots else ""

    @property
    def ranges(self) -> Iterator[str]:
        for name, argument in zip(self.names, self.routine.arguments, strict=True):
            yield '("{0}", {0}, {1!r}, {2!r}),'.format(name, *self.routine.range_of(argument))

    @property
    def readings(self) -> Iterator[str]:
        yield from ["_single = True"] * bool(self.scalar)
        for name, argument in zip(self.names, self.routine.arguments, strict=True):
            yield f"if type({name}) is not float:"
            yield from (f"    {line}" for line in self._default(name, argument))
            yield f'    {name} = _read("{name}", {name})'
            yield from [f"    _single &= type({name}) is float"] * bool(self.scalar)

    def _default(self, name: str, argument: Argument) -> Iterator[str]:
        if argument.name in self.routine.required:
            return
        yield f"if {name} is None:"
        if argument.default is None or not self.routine.matters(argument):
            yield (
                f"    {name} = {min(self.routine.range_of(argument)[1], 1e6)!r} "
                " # It has no effect."
            )
            return
        if argument.needed_by != 0:
            complaint = DEFAULT_UNFIT.format(name)
            yield f"    _require({one_line(argument.needed_by)} == 0, {complaint!a})"
        if argument.warning and self.routine.usual_only:
            yield f"    raise InputError({argument.warning!a})"
        elif argument.warning:
            yield f"    warnings.warn({argument.warning!a}, InputWarning, stacklevel=2)"
        yield f"    {name} = {one_line(argument.default)}"

    def _scalar(self) -> Iterator[str]:
        listing = Statements(self.tape.live, self.tape.roots)
        yield "if ("
        yield "    _single"
        for name, argument in zip(self.names, self.routine.arguments, strict=True):
            yield "    and {1!r} <= {0} <= {2!r}".format(name, *self.routine.range_of(argument))
        yield "):"
        yield "    try:"
        for op, text in listing.named[0]:
            if op.kind == "require":
                yield f"        _require({listing[op.args[0]]}, {op.value!a})"
            else:
                yield f"        {listing[op]} = {text}"
        yield f"        _value = {listing[self.tape.result]}"
        yield "        if _value == _value:"
        yield "            return _value"
        yield "    except (ArithmeticError, ValueError):"
        yield "        pass  # The path for arrays gives the limit, or names the cause."

    @property
    def kernel(self) -> Iterator[str]:
        listing = self._arrays
        for op, text in listing.named[0]:
            if op.kind == "require":
                yield f"_require({listing[op.args[0]]}, {op.value!a})"
            elif op.kind in ("average", "unit_mean"):
                yield from self._integral(op, op.value)
            elif op.kind == "mean":
                yield f"{listing[op]} = {listing[op.args[0]]}[{op.value}]"
            else:
                yield f"{listing[op]} = {text or self._chain(op.value)}"
        yield f"return {listing[self.tape.result]}"

    def _chain(self, chain: Markov) -> str:
        listing = self._arrays
        rates = ", ".join(f"({i}, {j}, {listing[rate]})" for i, j, rate in chain.rates)
        common = f"{len(chain.rewards)}, [{rates}], [{listing.listed(chain.rewards)}]"
        if chain.hours:
            return f"_at_time({common}, {listing[chain.hours]})"
        tests = [
            f"({listing.listed(times)}, {list(targets)}, "
            f"[{', '.join(f'({i}, {listing[g]})' for i, g in enumerate(gains) if g.value != 0)}])"
            for times, targets, gains in chain.tests
        ]
        return f"_cycle_mean({common}, [{', '.join(tests)}])"

    def _integral(self, op: Op, integral: Integral) -> Iterator[str]:
        listing = self._arrays
        steps = listing.named.get(integral.scope, [])
        taken = [arg for one in self.tape.live if one.scope == integral.scope for arg in one.args]
        outer = [
            a
            for a in dict.fromkeys([*taken, *integral.integrands])
            if not a.scope and a.kind != "number"
        ]
        # An integrand that does not vary is an expression, and no name.
        slots = [listing[a] if listing[a].isidentifier() else f"_v{a.index}" for a in outer]
        results = [slots[outer.index(a)] if a in outer else listing[a] for a in integral.integrands]
        yield ""
        yield f"def _integrand({', '.join([listing.listed(integral.variables), *slots])}):"
        yield from (f"    {listing[step]} = {text}" for step, text in steps)
        yield f"    return [{', '.join(results)}]"
        yield ""
        if op.kind == "unit_mean":
            yield f"{listing[op]} = _unit_mean(_integrand, [{listing.listed(outer)}])"
            return
        ratios = {time: f"_r{time.index}" for time in integral.times if time.kind != "number"}

        def spelt(*times: Op) -> str:
            return ", ".join(ratios.get(time) or listing[time] for time in times)

        calendar = [
            f"({spelt(delay)}, [{', '.join(f'({spelt(*one)})' for one in series)}])"
            for delay, series in integral.clocks
        ]
        yield f"{listing[op]} = _time_average("
        yield "    _integrand,"
        yield f"    values=[{listing.listed(outer)}],"
        yield f"    unit={listing[integral.unit]},"
        yield f"    ratios=[{listing.listed(ratios)}],"
        yield f"    clocks={' '.join(['lambda', spelt(*ratios)]).strip()}: [{', '.join(calendar)}],"
        yield f"    first_piece_only={integral.first_piece_only},"
        yield f"    decay={listing[integral.decay]},"
        yield f"    degree={integral.degree},"
        yield f"    results={len(integral.integrands)},"
        yield (
            f"    cells={max(1024, min(_CACHED, _LIVE_FLOATS // (len(steps) + len(calendar))))},"
        )
        yield ")"
