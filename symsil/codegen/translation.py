"""Scalar Python as C99 or JavaScript. It takes only symsil's own source, never a user's."""

import ast
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import ClassVar

from symsil.codegen.headers import ascii_text, block_comment
from symsil.quantities.size_limits import MAX_TESTS

_OPERATORS: dict[type, tuple[str, int]] = {
    ast.And: ("&&", 1),
    ast.BitAnd: ("&", 2),
    ast.Eq: ("==", 3),
    ast.Lt: ("<", 3),
    ast.LtE: ("<=", 3),
    ast.Gt: (">", 3),
    ast.GtE: (">=", 3),
    ast.Add: ("+", 4),
    ast.Sub: ("-", 4),
    ast.Mult: ("*", 5),
    ast.Div: ("/", 5),
}
_ATOM = 9
_KEYWORDS = """
arguments await break case catch class const continue debugger default delete do else enum eval
export extends false finally for function if implements import in instanceof interface let new
null package private protected public return static super switch this throw true try typeof
undefined var void while with yield Infinity NaN Math Object Array globalThis Float64Array
RangeError TypeError console
"""


def quoted(text: str) -> str:
    """A JavaScript string that is safe inside a script element too."""
    return json.dumps(text).replace("<", "\\u003c")


class Translator:
    """JavaScript; C overrides what differs."""

    reserved: ClassVar[set[str]] = {*_KEYWORDS.split()}
    constants: ClassVar[dict[str, str]] = {"nan": "NaN", "inf": "Infinity"}

    def name(self, name: str) -> str:
        return f"{name}_" if name.rstrip("_") in self.reserved else name

    def call(self, function: str, args: str) -> str:
        if function in ("int", "float"):
            return f"({args})"
        return f"{function}({args})" if function.startswith("_") else f"Math.{function}({args})"

    def refusal(self, complaint: str) -> str:
        return f"throw new RangeError({quoted(complaint)});"

    def declared(self, name: str, kind: str, changes: bool) -> str:
        return f"{'let' if changes else 'const'} {name}"

    def array(self, name: str, items: str) -> str:
        return f"const {name} = [{items}];"

    def zeros(self, name: str, size: str) -> str:
        return f"const {name} = new Float64Array({size});"

    def head(self, node: ast.FunctionDef) -> str:
        return f"function {node.name}({', '.join(self.name(a.arg) for a in node.args.args)}) {{"

    def function(self, node: ast.FunctionDef) -> str:
        stores = (
            n for n in ast.walk(node) if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)
        )
        self._stores = Counter(name.id for name in stores)
        about = ast.get_docstring(node)
        lines = [block_comment([ascii_text(about)])] if about else []
        return "\n".join(
            [*lines, self.head(node), *self._block(node.body[bool(about) :], set()), "}"]
        )

    def _block(self, body: Sequence[ast.stmt], known: set[str]) -> Iterator[str]:
        known = set(known)
        for statement in body:
            yield from (f"    {line}" for line in self._statement(statement, known))

    def _statement(self, node: ast.stmt, known: set[str]) -> Iterator[str]:
        text = self.text
        match node:
            case ast.Assign([ast.Name(name)], ast.Call(ast.Attribute(_, "zeros"), [size])):
                yield self.zeros(name, text(size))
            case ast.Assign(
                [ast.Name(name)], ast.Call(ast.Attribute(_, "array"), [ast.List(items)])
            ):
                yield self.array(name, ", ".join(map(text, items)))
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(
                ast.Name(name), _, ast.expr() as value
            ) if name not in known:
                known.add(name)
                kind = "int" if isinstance(node, ast.AnnAssign) else "double"
                yield (
                    f"{self.declared(self.name(name), kind, self._stores[name] > 1)} "
                    f"= {text(value)};"
                )
            case ast.Assign([target], value):
                yield f"{text(target)} = {text(value)};"
            case ast.AugAssign(target, operator, value):
                yield f"{text(target)} {_OPERATORS[type(operator)][0]}= {text(value)};"
            case ast.Return(ast.Call(ast.Name("_refuse"), [ast.Constant(str(complaint))])):
                yield self.refusal(complaint)
            case ast.Return(ast.expr() as value):
                yield f"return {text(value)};"
            case ast.Expr(value):
                yield f"{text(value)};"
            case ast.If(test, body, []) | ast.While(test, body, []):
                yield f"{type(node).__name__.lower()} ({text(test)}) {{"
                yield from (*self._block(body, known), "}")
            case ast.For(ast.Name(name), ast.Call(ast.Name("range"), [*first, last]), body, []):
                start = f"{self.declared(name, 'int', True)} = {text(first[0]) if first else 0}"
                yield f"for ({start}; {name} < {text(last)}; {name}++) {{"
                yield from (*self._block(body, known), "}")
            case _:
                raise NotImplementedError(ast.unparse(node))

    def text(self, node: ast.expr, least: int = 0) -> str:
        text, strength = self._expression(node)
        return text if strength >= least else f"({text})"

    def _expression(self, node: ast.expr) -> tuple[str, int]:
        text = self.text
        match node:
            case ast.Constant(value):
                return repr(value), _ATOM
            case ast.Name(name):
                return str(MAX_TESTS) if name == "_MAX_TESTS" else self.name(name), _ATOM
            case ast.Attribute(_, name):
                return self.constants[name], _ATOM
            case ast.Subscript(array, index):
                return f"{text(array)}[{text(index)}]", _ATOM
            case ast.Call(ast.Name(name) | ast.Attribute(_, name), args):
                return self.call(name, ", ".join(map(text, args))), _ATOM
            case ast.UnaryOp(sign, operand):
                return ("!" if isinstance(sign, ast.Not) else "-") + text(operand, _ATOM), 6
            case ast.IfExp(test, value, otherwise):
                return f"{text(test, 1)} ? {text(value, 1)} : {text(otherwise, 1)}", 0
            case (
                ast.BinOp(left, operator, right)
                | ast.Compare(left, [operator], [right])
                | ast.BoolOp(operator, [left, right])
            ):
                symbol, strength = _OPERATORS[type(operator)]
                if symbol == "&":
                    return f"{text(left, _ATOM)} & {text(right, _ATOM)}", strength
                return f"{text(left, strength)} {symbol} {text(right, strength + 1)}", strength
        raise NotImplementedError(ast.unparse(node))
