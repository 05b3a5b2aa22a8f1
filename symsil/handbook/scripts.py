"""Reading the scripts in derivations/: what each one is, and where it stands in the book."""

import inspect
import math
import re
import runpy
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from string import ascii_uppercase
from typing import Any

from symsil.errors import SymsilError, Unverified

_PLAIN_NAME = re.compile(r"[A-Za-z0-9_]+(-[A-Za-z0-9_]+)*")
_KINDS = ("summary", "chapter", "appendix", "calculators")
"""In the order of the book."""


@dataclass(frozen=True)
class Script:
    """A script that has been run, and whose functions have not yet been called."""

    path: Path
    title: str
    """The first line of its docstring."""
    functions: Mapping[str, Callable[[], Any]]
    """The public functions that it defines, in their order."""
    kind: str
    """Its KIND. Those in the folder calculators/ have that kind: the book only indexes them."""
    part: float
    """Its PART, by which the scripts of one kind are ordered."""
    question: str
    """Its QUESTION. A script that has one is a written chapter, and any other gives listings."""
    calculators: Sequence[str]
    """Its CALCULATORS: the listings to which a written chapter points at its end."""
    number: str = ""
    """Its number as a chapter, or its letter as an appendix."""

    @property
    def name(self) -> str:
        """The name of its file, without the suffix."""
        return self.path.stem


def read_scripts(folder: Path) -> list[Script]:
    """Run the scripts, and list them by their kind, then by their PART, and then by their name."""
    scripts = []
    for path in [*sorted(folder.glob("[!_.]*.py")), *sorted(folder.glob("calculators/[!_.]*.py"))]:
        with errors_located(path):
            scripts.append(_read(path, is_in_book=path.parent == folder))
    scripts = [script for script in scripts if script.functions]
    scripts.sort(key=lambda script: (_KINDS.index(script.kind), script.part))
    numbers = {"chapter": map(str, count(1)), "appendix": iter(ascii_uppercase)}
    return [
        replace(script, number=next(numbers[script.kind])) if script.kind in numbers else script
        for script in scripts
    ]


def _read(path: Path, is_in_book: bool) -> Script:
    # These scripts are the user's own program, and running them is what the command is for.
    namespace = runpy.run_path(str(path), run_name="derivation")
    functions = {
        name: function
        for name, function in namespace.items()
        if inspect.isfunction(function) and function.__module__ == "derivation"
        if not name.startswith("_")
    }
    for name in functions:
        if not (_PLAIN_NAME.fullmatch(name) and _PLAIN_NAME.fullmatch(path.stem)):
            raise SymsilError(
                f"{name}() names files: use ASCII letters, digits and _ in both names"
            )
    question = namespace.get("QUESTION", "") if is_in_book else ""
    kind = namespace.get("KIND", "chapter") if question else "chapter"
    if kind not in _KINDS[:-1]:
        raise SymsilError(f"KIND is {kind!r}: it must be one of {', '.join(_KINDS[:-1])}")
    return Script(
        path=path,
        title=(namespace["__doc__"] or path.stem).strip().partition("\n")[0].removesuffix("."),
        functions=functions,
        kind=kind if is_in_book else "calculators",
        part=float(namespace.get("PART", math.inf)),
        question=question,
        calculators=namespace.get("CALCULATORS", ()) if question else (),
    )


@contextmanager
def importable(folder: Path) -> Iterator[None]:
    """Let the scripts import what lies beside them, and forget it afterwards."""
    place, known = folder.resolve(), set(sys.modules)
    # It comes last, so that a script cannot stand in for a library of the same name.
    sys.path.append(str(place))
    try:
        yield
    finally:
        sys.path.remove(str(place))
        for name in sys.modules.keys() - known:
            if Path(getattr(sys.modules[name], "__file__", None) or "").is_relative_to(place):
                del sys.modules[name]


@contextmanager
def errors_located(script: Path) -> Iterator[None]:
    """Give any error in one line, after the line of the script that led to it."""
    try:
        yield
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(script)]
        place = f"{script}, line {lines[-1]}" if lines else str(script)
        kind = "" if isinstance(error, SymsilError) else f"{type(error).__name__}: "
        failure = Unverified if isinstance(error, Unverified) else SymsilError
        raise failure(f"{place}: {kind}{' '.join(str(error).split())}") from error
