"""Translating scalar Python into a language with braces, such as C99 or JavaScript.

It takes only symsil's own source, never a user's, and only the few forms that this uses.
"""

import ast
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import ClassVar, NamedTuple

from symsil.codegen.headers import ascii_text, block_comment, short_comment
from symsil.codegen.means.loops import Table
from symsil.codegen.statements import WIDTH, broken_lines, commented, indented
from symsil.quantities.size_limits import MAX_TESTS

# How tightly each kind of text binds, which decides its brackets.
_CHOICE, _AND, _BIT_AND, _COMPARISON, _SUM, _PRODUCT, _UNARY, _ATOM = range(8)
_ROOM = WIDTH - 4


class _Spelt(NamedTuple):
    """An operator or an expression, and how tightly it binds."""

    text: str
    strength: int


_OPERATORS: dict[type, _Spelt] = {
    ast.And: _Spelt(" && ", _AND),
    ast.BitAnd: _Spelt(" & ", _BIT_AND),
    ast.Eq: _Spelt(" == ", _COMPARISON),
    ast.Lt: _Spelt(" < ", _COMPARISON),
    ast.LtE: _Spelt(" <= ", _COMPARISON),
    ast.Gt: _Spelt(" > ", _COMPARISON),
    ast.GtE: _Spelt(" >= ", _COMPARISON),
    ast.Add: _Spelt(" + ", _SUM),
    ast.Sub: _Spelt(" - ", _SUM),
    ast.Mult: _Spelt("*", _PRODUCT),
    ast.Div: _Spelt("/", _PRODUCT),
}


def continued(statement: str, width: int = _ROOM) -> list[str]:
    """A statement on one line if it fits, and else with its further lines indented."""
    if len(statement) <= width:
        return [statement]
    first, *rest = broken_lines(statement, width - 4)
    return [first, *indented(rest)]


class Translator(ABC):
    """Translates functions. A language fills in the pieces that it spells in its own way."""

    reserved: ClassVar[set[str]]
    """The names that a variable cannot have."""
    constants: ClassVar[dict[str, str]]
    """What stands for math.nan and math.inf."""

    @abstractmethod
    def head(self, node: ast.FunctionDef) -> str:
        """The start of a function's definition, up to its opening brace."""

    @abstractmethod
    def call(self, function: str, args: str) -> str:
        """A call of the runtime (its name starts with _), of `math`, or of `int` or `float`."""

    @abstractmethod
    def power(self, base: ast.expr, exponent: ast.expr) -> str:
        """A power, which binds more tightly than a product."""

    @abstractmethod
    def refusal(self, complaint: str) -> str:
        """The statement that refuses the input."""

    @abstractmethod
    def declared(self, name: str, kind: str, changes: bool) -> str:
        """The declaration of a variable of the kind "int" or "double"."""

    @abstractmethod
    def array(self, name: str, items: str) -> str:
        """The statement that makes an array of these items."""

    @abstractmethod
    def zeros(self, name: str, size: ast.expr) -> str:
        """The statement that makes an array of zeros."""

    @abstractmethod
    def constant_array(self, name: str, items: str) -> str:
        """The definition, outside all functions, of an array that never changes."""

    def table(self, name: str, table: Table) -> str:
        """Define a table of numbers, with a comment above it."""
        definition = self.constant_array(name, ", ".join(map(repr, table.numbers)))
        return "\n".join([short_comment(table.about), *continued(definition)])

    def name(self, name: str) -> str:
        """A variable's name, with a further underscore if the language has reserved it."""
        return f"{name}_" if name.rstrip("_") in self.reserved else name

    def function(self, node: ast.FunctionDef) -> str:
        """Translate a function. Its docstring becomes a comment above it."""
        names = (one for one in ast.walk(node) if isinstance(one, ast.Name))
        self._assignments = Counter(one.id for one in names if isinstance(one.ctx, ast.Store))
        about = ast.get_docstring(node)
        assert about is not None
        comment = block_comment([ascii_text(line) for line in about.splitlines()])
        return "\n".join([comment, self.head(node), *self._block(node.body[1:], set()), "}"])

    def _block(self, body: Sequence[ast.stmt], outer_names: set[str]) -> list[str]:
        """The indented lines of some statements. A string among them is a comment on the next."""
        known = set(outer_names)
        lines: list[str] = []
        comment = ""
        for statement in body:
            match statement:
                case ast.Expr(ast.Constant(str(text))):
                    comment = short_comment(text)
                case _:
                    lines += commented(list(self._statement(statement, known)), comment, _ROOM)
                    comment = ""
        return indented(lines)

    def _statement(self, node: ast.stmt, known: set[str]) -> Iterator[str]:
        """The lines of one statement. A name that is not yet `known` is declared, and added."""
        text = self.text
        match node:
            case ast.Assign([ast.Name(name)], ast.Call(ast.Attribute(_, "zeros"), [size])):
                yield self.zeros(name, size)
            case ast.Assign(
                [ast.Name(name)], ast.Call(ast.Attribute(_, "array"), [ast.List(items)])
            ):
                yield from continued(self.array(name, ", ".join(map(text, items))))
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(
                ast.Name(name), _, ast.expr() as value
            ) if name not in known:
                known.add(name)
                kind = "int" if isinstance(node, ast.AnnAssign) else "double"
                variable = self.declared(self.name(name), kind, self._assignments[name] > 1)
                yield from continued(f"{variable} = {text(value)};")
            case ast.Assign([variable_or_item], value):
                yield from continued(f"{text(variable_or_item)} = {text(value)};")
            case ast.AugAssign(changed, operator, value):
                sign = _OPERATORS[type(operator)].text.strip()
                yield from continued(f"{text(changed)} {sign}= {text(value)};")
            case ast.Return(ast.Call(ast.Name("_refuse"), [ast.Constant(str(complaint))])):
                yield self.refusal(complaint)
            case ast.Return(ast.expr() as value):
                yield from continued(f"return {text(value)};")
            case ast.Expr(value):
                yield f"{text(value)};"
            case ast.If(test, body, []) | ast.While(test, body, []):
                keyword = "if" if isinstance(node, ast.If) else "while"
                yield f"{keyword} ({text(test)}) {{"
                yield from self._block(body, known)
                yield "}"
            case ast.For(ast.Name(name), ast.Call(ast.Name("range"), [*first, last]), body, []):
                start = f"{self.declared(name, 'int', True)} = {text(first[0]) if first else 0}"
                yield f"for ({start}; {name} < {text(last)}; {name}++) {{"
                yield from self._block(body, known)
                yield "}"
            case _:
                raise NotImplementedError(ast.unparse(node))

    def text(self, node: ast.expr, least_strength: int = _CHOICE) -> str:
        """An expression, in brackets if it binds less tightly than its place needs."""
        text, strength = self._expression(node)
        return text if strength >= least_strength else f"({text})"

    def atom(self, node: ast.expr) -> str:
        """An expression, in brackets unless it is a name, a number or a call."""
        return self.text(node, _ATOM)

    def _expression(self, node: ast.expr) -> _Spelt:
        text = self.text
        match node:
            case ast.Constant(value):
                return _Spelt(repr(value), _ATOM)
            case ast.Name("_MAX_TESTS"):
                return _Spelt(str(MAX_TESTS), _ATOM)
            case ast.Name(name):
                return _Spelt(self.name(name), _ATOM)
            case ast.Attribute(_, name):
                return _Spelt(self.constants[name], _ATOM)
            case ast.Subscript(array, index):
                return _Spelt(f"{text(array)}[{text(index)}]", _ATOM)
            case ast.Call(ast.Name(name) | ast.Attribute(_, name), args):
                return _Spelt(self.call(name, ", ".join(map(text, args))), _ATOM)
            case ast.UnaryOp(operator, operand):
                sign = "!" if isinstance(operator, ast.Not) else "-"
                return _Spelt(sign + self.atom(operand), _UNARY)
            case ast.IfExp(test, value, otherwise):
                choice = f"{text(test, _AND)} ? {text(value, _AND)} : {text(otherwise, _AND)}"
                return _Spelt(choice, _CHOICE)
            case ast.BinOp(base, ast.Pow(), exponent):
                return _Spelt(self.power(base, exponent), _UNARY)
            case ast.BinOp(left, ast.BitAnd(), right):
                # Compilers warn of a comparison beside & that has no brackets.
                return _Spelt(f"{self.atom(left)} & {self.atom(right)}", _BIT_AND)
            case (
                ast.BinOp(left, binary, right)
                | ast.Compare(left, [binary], [right])
                | ast.BoolOp(binary, [left, right])
            ):
                sign, strength = _OPERATORS[type(binary)]
                return _Spelt(text(left, strength) + sign + text(right, strength + 1), strength)
        raise NotImplementedError(ast.unparse(node))
