"""`symsil build`: run the scripts in derivations/, verify what they derive, and write it out."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from symsil.errors import SymsilError
from symsil.handbook.agreement import checks_passed
from symsil.handbook.blocks import Block
from symsil.handbook.book import Part, handbook_files, references_to
from symsil.handbook.chapter import Chapter, Section
from symsil.handbook.listing import MARK, Listing
from symsil.handbook.scripts import Script, errors_located, importable, read_scripts
from symsil.model.chain import Chain
from symsil.output.files import replace_files
from symsil.output.table import Table
from symsil.records.formula import Formula

Progress = Callable[[str], None]
_FOLDERS = ("", "latex", "markdown", "python", "graphviz", "figures")
_SUFFIXES = (".tex", ".md", ".py", ".gv", ".svg")


class Changes(NamedTuple):
    """How an output folder differs from what the scripts give, as paths within it."""

    changed: list[str]
    """The files that are missing, or have another content."""
    stale: list[str]
    """The generated files that no script gives any more."""


def generate(folder: Path, progress: Progress, only: Sequence[str] = ()) -> dict[str, bytes]:
    """The content of every generated file, by its path within the output folder.

    With `only`, they are the files of the scripts of these names, and the book is left out.
    """
    with importable(folder):
        scripts = read_scripts(folder)
        if not scripts:
            raise SymsilError(
                f"no derivations in {str(folder)!r}: run this in a folder that has "
                "derivations/*.py, with functions that return formulas"
            )
        parts = [_part(script, scripts, progress) for script in _chosen(scripts, only)]
    files: dict[str, str] = {}
    for part in parts:
        for piece in [part.chapter] if part.chapter else part.listings:
            with errors_located(part.script.path):
                written = piece.files()
            for name, text in written.items():
                if name.lower() in map(str.lower, files):
                    raise SymsilError(f"two derivations are named {Path(name).stem}: rename one")
                files[name] = text
    if not only:
        files |= handbook_files(parts)
    return {name: text.encode() for name, text in files.items()}


def _chosen(scripts: Sequence[Script], only: Sequence[str]) -> list[Script]:
    """The scripts that `only` names, or all of them."""
    known = [script.name for script in scripts]
    wanted = [Path(name).stem for name in only]
    for name in wanted:
        if name not in known:
            raise SymsilError(f"there is no script {name!r}: the scripts are {', '.join(known)}")
    return [script for script in scripts if script.name in wanted or not wanted]


def _part(script: Script, scripts: Sequence[Script], progress: Progress) -> Part:
    """Call a script's functions, and verify what they give."""
    if script.question:
        progress(f"{script.name}: sections to derive: {len(script.functions)}")
        with errors_located(script.path):
            _check_calculators(script, scripts)
            sections = [_section(name, function) for name, function in script.functions.items()]
        return Part(script, Chapter(script, sections, references_to(scripts)), [])
    with errors_located(script.path):
        listings = [_listing(name, function, script) for name, function in script.functions.items()]
    return Part(script, None, [_verified(listing, progress) for listing in listings])


def _check_calculators(script: Script, scripts: Sequence[Script]) -> None:
    """Refuse a chapter that points to a listing that there is not."""
    listings = {name for one in scripts if not one.question for name in one.functions}
    for name in script.calculators:
        if name not in listings:
            raise SymsilError(f"CALCULATORS names {name!r}, but no listing has that name")


def _section(name: str, function: Callable[[], Any]) -> Section:
    """Call a function of a written chapter."""
    blocks = _results(function)
    if not blocks or not all(isinstance(block, Block) for block in blocks):
        raise SymsilError(
            f"{name}() must yield the blocks of a section: to skip it, name it _{name}"
        )
    title = (inspect.getdoc(function) or name).partition("\n")[0]
    return Section(title.removesuffix("."), blocks)


def _listing(name: str, function: Callable[[], Any], script: Script) -> Listing:
    """Call a function that lists formulas. Its docstring gives the title and the introduction."""
    items = _results(function)
    if not items or not all(isinstance(item, Formula | Table | Chain | str) for item in items):
        raise SymsilError(
            f"{name}() must return formulas, tables, chains or text: to skip it, name it _{name}"
        )
    title, _, introduction = (inspect.getdoc(function) or name).partition("\n")
    return Listing(
        name=name,
        script=script.path.name,
        title=title.removesuffix("."),
        introduction=" ".join(introduction.split()),
        formulas=[item for item in items if isinstance(item, Formula)],
        exhibits=[item for item in items if not isinstance(item, Formula)],
    )


def _results(function: Callable[[], Any]) -> list[Any]:
    """What a function returns or yields, as a list."""
    result = function()
    is_several = isinstance(result, Iterable) and not isinstance(result, str)
    return list(result) if is_several else [result]


def _verified(listing: Listing, progress: Progress) -> Listing:
    """Verify each formula as the listing prints it, and note the checks that it passed."""
    progress(f"{listing.name}: formulas to verify: {len(listing.formulas)}")
    entries = zip(listing.labels(), listing.formulas, listing.printed(), strict=True)
    passed = [
        checks_passed(formula, printed, f"{listing.name}, {label}")
        for label, formula, printed in entries
    ]
    return replace(listing, passed=passed)


def outdated(files: Mapping[str, bytes], output: Path) -> Changes:
    """Compare the output folder with these files, and change nothing.

    Only a whole build, which has the book itself, can tell which files are left over.
    """
    changed = [
        name
        for name, data in files.items()
        if not (output / name).is_file() or (output / name).read_bytes() != data
    ]
    folders = _FOLDERS if "handbook.tex" in files else ()
    found = (path for folder in folders for path in (output / folder).glob("*") if path.is_file())
    names = sorted(path.relative_to(output).as_posix() for path in found if _is_generated(path))
    return Changes(changed, stale=[name for name in names if name not in files])


def _is_generated(path: Path) -> bool:
    """Whether a file has the build's mark, and so may be removed."""
    with path.open("rb") as file:
        return path.suffix in _SUFFIXES and MARK.encode() in file.readline(200)


def write(files: Mapping[str, bytes], output: Path) -> Changes:
    """Bring the output folder up to date, and say what was written and removed."""
    changed, stale = outdated(files, output)
    for name in changed:
        (output / name).parent.mkdir(parents=True, exist_ok=True)
    replace_files({output / name: files[name] for name in changed}, [output / n for n in stale])
    return Changes(changed, stale)
