"""Reading a model file, which is TOML with `format = 1`, or an Open-PSA fault tree."""

import os
import re
import tomllib
from collections.abc import Callable, Collection
from importlib import resources
from pathlib import Path

from symsil.errors import SymsilError, nearest, quote, unknown
from symsil.model.chain import Chain
from symsil.model.files.chain_file import read_chain
from symsil.model.files.decoding import decode, read_bytes
from symsil.model.files.source import Source
from symsil.model.files.structure_file import read_structure
from symsil.model.files.toml_tables import Tables
from symsil.model.open_psa.tree import is_open_psa, load_tree
from symsil.model.structure import Structure
from symsil.quantities.entries import Misplaced
from symsil.quantities.size_limits import MAX_FILE_BYTES
from symsil.records.mistakes import Mistakes, place_of

FORMAT = 1

Model = Structure | Chain


def examples() -> dict[str, bytes]:
    """The model files that ship with symsil, by name."""
    folder = resources.files("symsil").joinpath("examples")
    found = {file.name: file for file in folder.iterdir() if file.name.endswith(".toml")}
    return {name.removesuffix(".toml"): found[name].read_bytes() for name in sorted(found)}


def read_model_file(
    name: str | os.PathLike[str], resolve: Callable[[Model], object] | None = None
) -> Model:
    """Read a file, or a shipped example where no file has that name. One error lists all mistakes.

    Which values are required depends on the measure and the overrides. So where a file has
    mistakes, `resolve` is tried on what could be read of it, and what that finds is listed too.
    """
    path = Path(name)
    if is_open_psa(path):
        return load_tree(path, {})
    shipped = None if os.path.exists(path) else examples().get(str(name))
    text, doubts = decode(shipped or read_bytes(path, MAX_FILE_BYTES), path)
    source, tables, model = Source(path, text), Tables(), None
    try:
        with tables.mistakes.noting():
            document = tables.folded(tomllib.loads(text), ())
            if "format" not in document and (near := nearest("format", document)):
                tables.mistakes.add(Misplaced((near,), unknown("key", near, ["format"])))
                document["format"] = document.pop(near)
            _check_format(document.pop("format", None), tables.mistakes)
            read = read_chain if _is_chain(document) else read_structure
            # Of an empty file, it is enough to say how it starts.
            if document or not tables.mistakes:
                model = read(document, path.stem, tables)
    except (ValueError, RecursionError) as error:
        raise SymsilError(f"{path}: {_syntax_fault(text, error)}") from None
    if model is None or tables.mistakes:
        later = Mistakes()
        if model is not None and resolve is not None:
            with later.noting():
                resolve(model)
        # An error that has no place in the file is about the user's other input.
        tables.add_unless_caused([error for error in later.found if place_of(error)])
        raise source.refusal(tables.mistakes.found)
    model.warnings = tuple(f"{path}: {doubt}" for doubt in doubts + model.warnings)
    if isinstance(model, Structure):
        model.source = source
    return model


def _is_chain(document: Collection[str]) -> bool:
    """Whether a file's keys are those of a chain, even if [chain] is misspelt."""
    if "chain" in document:
        return True
    return "components" not in document and nearest("chain", document) is not None


def _check_format(version: object, mistakes: Mistakes) -> None:
    """Note a missing or bad format. A newer one ends the reading, as its keys may differ."""
    if version is None:
        fault = f"the format is not stated: make `format = {FORMAT}` the first line"
        mistakes.add(SymsilError(fault))
    elif type(version) is int and version > FORMAT:
        fault = (
            f"{quote(version)} is newer than this symsil reads (format {FORMAT}): upgrade symsil"
        )
        raise Misplaced(("format",), fault)
    elif type(version) is not int or version != FORMAT:
        fault = f"{quote(version)} is no format: write format = {FORMAT}"
        mistakes.add(Misplaced(("format",), fault))


def _syntax_fault(text: str, error: Exception) -> str:
    """Word a TOML error for a user: the line, the cause, and the likeliest fix."""
    if not isinstance(error, tomllib.TOMLDecodeError):
        return "a value is too long or too deeply nested: shorten it"
    message, lines = " ".join(str(error).split())[:200], text.rstrip().split("\n")
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)$", message)
    number = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    line = lines[number - 1]
    fix = (
        'write key = value, with straight quotes around names and quantities, as in tau = "1 year"'
    )
    if text.lstrip().startswith("<"):
        fix = "if it is an Open-PSA file, end its name in .xml"
    elif re.search(r"overwrite|twice|[Dd]uplicate", message):
        fix = "give each key and table once"
    elif re.search(r"=\s*\d+,\d", line):
        fix = "use a decimal point and no separators"
    cause = message[: place.start()] if place else message
    return f"line {number} is not valid TOML ({cause}) in {quote(line.strip())}: {fix}"
