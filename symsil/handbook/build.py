"""`symsil build`: run the scripts in derivations/, verify what they derive, and write it out."""

import inspect
import math
import re
import runpy
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from symsil.errors import SymsilError, Unverified
from symsil.handbook.book import handbook_files
from symsil.handbook.chapter import MARK, Chapter
from symsil.model.chain import Chain
from symsil.output.files import replace_files
from symsil.output.table import Table
from symsil.records.formula import Formula
from symsil.verification.checks import summary, verify

_PLAIN_NAME = re.compile(r"[A-Za-z0-9_]+(-[A-Za-z0-9_]+)*")


class Changes(NamedTuple):
    """How an output folder differs from what the scripts give, as paths within it."""

    changed: list[str]
    """The files that are missing, or have another content."""
    stale: list[str]
    """The generated files that no script gives any more."""


class _Placed(NamedTuple):
    """A chapter, and its script's PART, by which the handbook is ordered."""

    part_number: float
    chapter: Chapter


def generate(scripts: Path, progress: Callable[[str], None]) -> dict[str, bytes]:
    """The content of every generated file, by its path within the output folder."""
    files: dict[str, bytes] = {}
    chapters = []
    for chapter in _chapters(scripts):
        progress(f"{chapter.name}: formulas to verify: {len(chapter.formulas)}")
        verified = _verified(chapter)
        chapters.append(verified)
        for name, text in verified.files().items():
            if name.lower() in map(str.lower, files):
                raise SymsilError(f"two derivations are named {chapter.name}: rename one")
            files[name] = text.encode()
    if not files:
        raise SymsilError(
            f"no derivations in {str(scripts)!r}: run this in a folder that has derivations/*.py, "
            "with functions that return formulas"
        )
    return files | {name: text.encode() for name, text in handbook_files(chapters).items()}


def _verified(chapter: Chapter) -> Chapter:
    """Verify each formula, and note the checks that it passed.

    A check that fails stops the build, and so does a formula whose numerics cannot be checked.
    """
    passed = []
    for label, formula, delivered in zip(
        chapter.labels(), chapter.formulas, chapter.printed(), strict=True
    ):
        verification = verify(formula, delivered, max_effort=math.inf)
        for check in verification.checks:
            if not check.passed:
                raise Unverified(f"{chapter.name}, {label}: {check.name}: {check.detail}")
        evidence = "; ".join(summary(verification))
        if not verification.verified:
            raise Unverified(f"{chapter.name}, {label}: {evidence}")
        passed.append(evidence.removeprefix("verified: "))
    return replace(chapter, passed=passed)


def _chapters(scripts: Path) -> list[Chapter]:
    """Run the scripts, and list their chapters by each script's PART, and then by its name."""
    found: list[_Placed] = []
    for path in sorted(scripts.glob("[!_.]*.py")):
        try:
            found += _chapters_of(path)
        except Exception as error:
            raise SymsilError(_located(error, path)) from error
    return [one.chapter for one in sorted(found, key=lambda one: one.part_number)]


def _located(error: Exception, script: Path) -> str:
    """An error in one line, after the line of the script that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(script)]
    place = f"{script}, line {lines[-1]}" if lines else str(script)
    kind = "" if isinstance(error, SymsilError) else f"{type(error).__name__}: "
    return f"{place}: {kind}{' '.join(str(error).split())}"


def _chapters_of(path: Path) -> Iterator[_Placed]:
    """Run one script, and make a chapter of each public function that it defines."""
    # These scripts are the user's own program, and running them is what the command is for.
    namespace = runpy.run_path(str(path), run_name="derivation")
    part = (namespace["__doc__"] or path.stem).strip().partition("\n")[0].removesuffix(".")
    for name, function in namespace.items():
        public = inspect.isfunction(function) and not name.startswith("_")
        if not public or function.__module__ != "derivation":
            continue
        if not (_PLAIN_NAME.fullmatch(name) and _PLAIN_NAME.fullmatch(path.stem)):
            raise SymsilError(
                f"{name}() names files: use ASCII letters, digits and _ in both names"
            )
        chapter = _chapter(name, function, path.name, part)
        yield _Placed(float(namespace.get("PART", math.inf)), chapter)


def _chapter(name: str, function: Callable[[], Any], script: str, part: str) -> Chapter:
    """Call a script's function. Its docstring gives the chapter's title and introduction."""
    result = function()
    is_several = isinstance(result, Iterable) and not isinstance(result, str)
    items = list(result) if is_several else [result]
    if not items or not all(isinstance(item, Formula | Table | Chain | str) for item in items):
        raise SymsilError(
            f"{name}() must return formulas, tables, chains or text: to skip it, name it _{name}"
        )
    title, _, introduction = (inspect.getdoc(function) or name).partition("\n")
    return Chapter(
        name=name,
        script=script,
        part=part,
        title=title.removesuffix("."),
        introduction=" ".join(introduction.split()),
        formulas=[item for item in items if isinstance(item, Formula)],
        exhibits=[item for item in items if not isinstance(item, Formula)],
    )


def outdated(files: Mapping[str, bytes], output: Path) -> Changes:
    """Compare the output folder with these files, and change nothing."""
    changed = [
        name
        for name, data in files.items()
        if not (output / name).is_file() or (output / name).read_bytes() != data
    ]
    folders = {Path(name).parent for name in files}
    found = (path for folder in folders for path in (output / folder).glob("*") if path.is_file())
    names = sorted(path.relative_to(output).as_posix() for path in found if _is_generated(path))
    return Changes(changed, stale=[name for name in names if name not in files])


def _is_generated(path: Path) -> bool:
    """Whether a file has the build's mark, and so may be removed."""
    with path.open("rb") as file:
        return path.suffix in (".tex", ".md", ".py", ".gv") and MARK.encode() in file.readline(200)


def write(files: Mapping[str, bytes], output: Path) -> Changes:
    """Bring the output folder up to date, and say what was written and removed."""
    changed, stale = outdated(files, output)
    for name in changed:
        (output / name).parent.mkdir(parents=True, exist_ok=True)
    replace_files({output / name: files[name] for name in changed}, [output / n for n in stale])
    return Changes(changed, stale)
