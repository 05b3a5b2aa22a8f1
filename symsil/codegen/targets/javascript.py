"""A formula as a JavaScript module."""

import ast
import json
from collections.abc import Iterator

import sympy as sp

from symsil.codegen.function import DEFAULT_UNFIT, Function
from symsil.codegen.headers import ORIGIN, block_comment, checked_name, documentation
from symsil.codegen.scalar_source import scalar_functions
from symsil.codegen.statements import one_line, python_name
from symsil.codegen.translation import Translator, quoted
from symsil.output.templates import render

_USAGE = (
    "It takes one object, with a number for each parameter. A missing or unknown one throws a "
    "TypeError, and a value out of range a RangeError."
)


def javascript_module(routine: Function, exported: bool = True) -> str:
    script = Translator()
    return render(
        "calculator.js.jinja",
        origin=ORIGIN,
        export="export " * exported,
        name=checked_name(routine.name, "JavaScript", script.reserved),
        about=block_comment(documentation(routine, _USAGE, str)),
        helpers=[script.function(node) for node in scalar_functions(routine)],
        keys=json.dumps([argument.name for argument in routine.arguments]),
        names=[script.name(python_name(argument.name)) for argument in routine.arguments],
        readings=list(_readings(routine, script)),
        undefined=quoted(routine.undefined),
    )


def _readings(routine: Function, script: Translator) -> Iterator[str]:
    def text(expr: sp.Expr) -> str:
        return script.text(ast.parse(one_line(expr), mode="eval").body)

    for argument in routine.arguments:
        key, name = quoted(argument.name), script.name(python_name(argument.name))
        lowest, highest = routine.range_of(argument)
        yield f"let {name} = _given.get({key});"
        if not routine.matters(argument):
            yield f"{name} ??= {min(highest, 1e6)!r}; // It has no effect."
        elif argument.default is not None:
            yield f"if ({name} === undefined) {{"
            if argument.needed_by != 0:
                complaint = quoted(DEFAULT_UNFIT.format(argument.name))
                yield f"    if ({text(argument.needed_by)} !== 0) throw new TypeError({complaint});"
            if argument.warning:
                yield f"    console.warn({quoted(argument.warning)});"
            yield from (f"    {name} = {text(argument.default)};", "}")
        yield f"{name} = _checked({key}, {name}, {lowest!r}, {highest!r});"
