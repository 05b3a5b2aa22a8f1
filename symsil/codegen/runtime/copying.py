"""Copying the source of the runtime into a generated calculator.

A calculator gets just the definitions that it needs. There, each of their names starts with an
underscore, which no user's name does, so that a user's symbol can never hide one.
"""

import ast
import inspect
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate
from types import ModuleType
from typing import NamedTuple

from symsil.codegen.runtime import (
    blocks,
    checks,
    counts,
    elementary,
    in_place,
    markov,
    pieces,
    quadrature,
    scalar,
)

_SET_BY_THE_CALCULATOR = {"InputError"}


@dataclass(frozen=True)
class _Definition:
    """A function, class or constant of the runtime, under the name that it has in a calculator."""

    source: str
    uses: frozenset[str]


class _Edit(NamedTuple):
    """New text for the characters of a module from `start` up to `stop`."""

    start: int
    stop: int
    text: str


@lru_cache(maxsize=256)  # Every module that is written holds the same pieces of the runtime.
def names_read(source: str) -> frozenset[str]:
    """Every plain name in some Python source."""
    return frozenset(node.id for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name))


class Runtime:
    """Some modules of the runtime, from which a calculator takes what it needs."""

    def __init__(self, *modules: ModuleType, keep_annotations: bool) -> None:
        self.modules = modules
        self._keep_annotations = keep_annotations

    @cached_property
    def namespace(self) -> dict[str, object]:
        """The runtime itself under a calculator's names for it, for code that symsil runs."""
        return {
            f"_{name}": value
            for module in self.modules
            for name, value in vars(module).items()
            if _is_copied(name, value, module)
        }

    def source_for(self, names: Iterable[str]) -> list[str]:
        """The source of those of these names that are the runtime's, and of all that they use."""
        definitions = self._definitions
        wanted: set[str] = set()
        pending = definitions.keys() & names
        while pending:
            wanted |= pending
            used = {name for one in pending for name in definitions[one].uses}
            pending = (used & definitions.keys()) - wanted
        return [one.source for name, one in definitions.items() if name in wanted]

    @cached_property
    def _definitions(self) -> dict[str, _Definition]:
        """The constants, and then the functions and classes in the order of their modules."""
        sources = {
            name: f"{name} = {_literal(value)}"
            for name, value in self.namespace.items()
            if not callable(value)
        }
        for module in self.modules:
            sources |= self._functions_and_classes(inspect.getsource(module))
        return {name: _Definition(source, names_read(source)) for name, source in sources.items()}

    def _functions_and_classes(self, source: str) -> dict[str, str]:
        """The source of each in one module, as a calculator has it."""
        text = _Text(source)
        copies = {}
        for node in ast.parse(source).body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                edits = list(self._underscores(node, text))
                if not self._keep_annotations:
                    # They name types that a calculator does not import.
                    edits += _annotations_removed(node, text)
                copies[f"_{node.name}"] = text.edited(node, edits)
        return copies

    def _underscores(self, node: ast.FunctionDef | ast.ClassDef, text: "_Text") -> Iterator[_Edit]:
        """An underscore before a definition's own name, and each name of the runtime in it."""
        own_name = text.source.index(f" {node.name}", text.start(node)) + 1
        yield _Edit(own_name, own_name, "_")
        for one in ast.walk(node):
            if isinstance(one, ast.Name) and f"_{one.id}" in self.namespace:
                yield _Edit(text.start(one), text.start(one), "_")


def _is_copied(name: str, value: object, module: ModuleType) -> bool:
    """Whether a global of a module is its own function, class or constant, or a size limit."""
    if name.startswith("_") or name in _SET_BY_THE_CALCULATOR:
        return False
    return name.isupper() or getattr(value, "__module__", None) == module.__name__


def _literal(value: object) -> str:
    """The source of a constant: a number, a text, a tuple of exceptions, or a cache."""
    if isinstance(value, dict):
        return "{}"
    if isinstance(value, tuple):
        return f"({', '.join(exception.__name__ for exception in value)})"
    return ascii(value)


class _Text:
    """The source of a module, which is ASCII, with the places of its nodes."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._line_starts = [0, *accumulate(map(len, source.splitlines(keepends=True)))]

    def start(self, node: ast.stmt | ast.expr | ast.arg) -> int:
        return self._line_starts[node.lineno - 1] + node.col_offset

    def stop(self, node: ast.stmt | ast.expr | ast.arg) -> int:
        assert node.end_lineno is not None and node.end_col_offset is not None
        return self._line_starts[node.end_lineno - 1] + node.end_col_offset

    def edited(self, node: ast.stmt, edits: Iterable[_Edit]) -> str:
        """A statement's source with the edits made. One that lies within another is dropped."""
        parts = []
        done = self.start(node)
        for edit in sorted(edits):
            if edit.start >= done:
                parts += [self.source[done : edit.start], edit.text]
                done = edit.stop
        return "".join([*parts, self.source[done : self.stop(node)]])


def _annotations_removed(definition: ast.stmt, text: _Text) -> Iterator[_Edit]:
    """The edits that take the type annotations out of a definition."""
    for node in ast.walk(definition):
        if isinstance(node, ast.arg) and node.annotation:
            start, stop = text.start(node) + len(node.arg), text.stop(node)
            if text.source.startswith(" = ", stop):
                yield _Edit(start, stop + len(" = "), "=")
            else:
                yield _Edit(start, stop, "")
        elif isinstance(node, ast.FunctionDef) and node.returns:
            yield _Edit(text.start(node.returns) - len(" -> "), text.stop(node.returns), "")
        elif isinstance(node, ast.AnnAssign):
            yield _Edit(text.stop(node.target), text.stop(node.annotation), "")


NUMPY_RUNTIME = Runtime(
    elementary, checks, blocks, in_place, pieces, quadrature, markov, counts, keep_annotations=False
)
SCALAR_RUNTIME = Runtime(scalar, keep_annotations=True)
"""C takes the types of its variables from the annotations."""
