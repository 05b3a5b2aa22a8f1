"""A formula as a JavaScript module."""

import ast
import json
import textwrap
from collections.abc import Iterator, Sequence
from typing import ClassVar

import sympy as sp

from symsil.codegen.function import DEFAULT_UNFIT, Function
from symsil.codegen.headers import ORIGIN, block_comment, checked_name, documentation
from symsil.codegen.scalar_source import ScalarSource, runtime_for
from symsil.codegen.statements import one_line, python_name
from symsil.codegen.translation import Translator, continued
from symsil.output.templates import render
from symsil.records.interface import Argument

_USAGE = (
    "It takes one object, with a number for each parameter. A missing or unknown one throws a "
    "TypeError, and a value out of range a RangeError."
)
_KEYWORDS = """
    arguments await break case catch class const continue debugger default delete do else enum
    eval export extends false finally for function if implements import in instanceof interface
    let new null package private protected public return static super switch this throw true try
    typeof undefined var void while with yield Infinity NaN Math Object Array globalThis
    Float64Array RangeError TypeError console
"""


def _quoted(text: str) -> str:
    """A JavaScript string that is safe inside a script element too."""
    return json.dumps(text).replace("<", "\\u003c")


class _JavaScript(Translator):
    """JavaScript, in which every number is a float and a refusal is an exception."""

    reserved: ClassVar[set[str]] = set(_KEYWORDS.split())
    constants: ClassVar[dict[str, str]] = {"nan": "NaN", "inf": "Infinity"}

    def head(self, node: ast.FunctionDef) -> str:
        slots = ", ".join(self.name(one.arg) for one in node.args.args)
        return "\n".join(continued(f"function {node.name}({slots}) {{"))

    def call(self, function: str, args: str) -> str:
        if function in ("int", "float"):
            return f"({args})"
        return f"{function}({args})" if function.startswith("_") else f"Math.{function}({args})"

    def power(self, base: ast.expr, exponent: ast.expr) -> str:
        return f"{self.atom(base)}**{self.atom(exponent)}"

    def refusal(self, complaint: str) -> str:
        return f"throw new RangeError({_quoted(complaint)});"

    def declared(self, name: str, kind: str, changes: bool) -> str:
        return f"let {name}" if changes else f"const {name}"

    def array(self, name: str, items: str) -> str:
        return f"const {name} = [{items}];"

    def zeros(self, name: str, size: ast.expr) -> str:
        return f"const {name} = new Float64Array({self.text(size)});"

    def constant_array(self, name: str, items: str) -> str:
        return self.array(name, items)


def javascript_library(functions: Sequence[Function]) -> str:
    """One module that exports several calculators. Each keeps its private functions in a scope."""
    scopes = []
    for function in functions:
        body = f"{javascript_module(function, exported=False).rstrip()}\n\nreturn {function.name};"
        indented = textwrap.indent(body, "    ")
        scopes.append(f"export const {function.name} = (() => {{\n{indented}\n}})();\n")
    return "\n".join(scopes)


def javascript_module(function: Function, exported: bool = True) -> str:
    """The source of a module; or, if its function is not `exported`, of a page's script."""
    script = _JavaScript()
    name = checked_name(function.name, "JavaScript", script.reserved)
    source = ScalarSource(function)
    formula = source.formula()
    names = ", ".join(map(script.name, source.formula_arguments))
    keys = json.dumps([one.name for one in function.arguments])
    checks = continued(f"const _given = _entries(_values, {keys});")
    for argument in function.arguments:
        checks += _reading(function, argument, script)
    checks += continued(f"return [{names}];")
    return render(
        "calculator.js.jinja",
        origin=ORIGIN,
        exported=exported,
        name=name,
        about=block_comment(documentation(function, _USAGE, str)),
        undefined=_quoted(function.undefined),
        formula=script.function(formula),
        checks=checks,
        helpers=[
            *(script.function(node) for node in runtime_for([formula])),
            *(script.table(*named) for named in source.tables.items()),
        ],
    )


def _reading(function: Function, argument: Argument, script: Translator) -> Iterator[str]:
    """The lines that take one argument or its default, and check its range."""

    def text(expr: sp.Expr) -> str:
        return script.text(ast.parse(one_line(expr), mode="eval").body)

    key, name = _quoted(argument.name), script.name(python_name(argument.name))
    legal = function.range_of(argument)
    yield f"let {name} = _given.get({key});"
    if not function.matters(argument):
        yield f"{name} ??= {legal.any_value!r}; // It has no effect."
    elif argument.default is not None:
        yield f"if ({name} === undefined) {{"
        if argument.needed_by != 0:
            complaint = _quoted(DEFAULT_UNFIT.format(argument.name))
            yield f"    if ({text(argument.needed_by)} !== 0) throw new TypeError({complaint});"
        if argument.warning:
            yield f"    console.warn({_quoted(argument.warning)});"
        yield f"    {name} = {text(argument.default)};"
        yield "}"
    yield f"{name} = _checked({key}, {name}, {legal.lowest!r}, {legal.highest!r});"
