"""Reading a model file, which is TOML with `format = 1`, and naming the line of a fault in it."""

import os
import re
import tomllib
from importlib import resources
from pathlib import Path

from symsil.errors import SymsilError, quote
from symsil.model.chain import Chain
from symsil.model.files.chain_file import read_chain
from symsil.model.files.decoding import decode, read_bytes
from symsil.model.files.structure_file import read_structure
from symsil.model.files.toml_tables import folded
from symsil.model.structure import Structure
from symsil.quantities.entries import Misplaced
from symsil.quantities.size_limits import MAX_FILE_BYTES

FORMAT = 1

Model = Structure | Chain

_HEADER_OR_KEY = re.compile(r"\s*(?:\[(?P<header>[^\[\]]+)\]\s*(?:#|$)|[^=#\[]+=)")
_KEY = re.compile(r"\"[^\"]*\"|'[^']*'|[\w-]+")


def examples() -> dict[str, bytes]:
    """The model files that ship with symsil, by name."""
    folder = resources.files("symsil").joinpath("examples")
    found = {file.name: file for file in folder.iterdir() if file.name.endswith(".toml")}
    return {name.removesuffix(".toml"): found[name].read_bytes() for name in sorted(found)}


def read_model_file(source: str | os.PathLike[str]) -> Model:
    """Read a file, or a shipped example where no file has that name."""
    path = Path(source)
    shipped = None if os.path.exists(path) else examples().get(str(source))
    text, doubts = decode(shipped or read_bytes(path, MAX_FILE_BYTES), path)
    try:
        document = folded(tomllib.loads(text), ())
        _check_format(document.pop("format", None))
        read = read_chain if "chain" in document else read_structure
        model = read(document, path.stem)
    except Misplaced as error:
        line = _line_of(text, error.place)
        where = f"{path}, line {line}" if line else path
        raise SymsilError(f"{where}: {error}") from None
    except SymsilError as error:
        raise SymsilError(f"{path}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise SymsilError(f"{path}: {_syntax_fault(text, error)}") from None
    model.warnings = tuple(f"{path}: {doubt}" for doubt in doubts + model.warnings)
    return model


def _check_format(version: object) -> None:
    """Refuse a file that states no format, or one that this version does not read."""
    if version is None:
        raise SymsilError(f"the format is not stated: make `format = {FORMAT}` the first line")
    if type(version) is int and version > FORMAT:
        fault = (
            f"{quote(version)} is newer than this symsil reads (format {FORMAT}): upgrade symsil"
        )
        raise Misplaced(("format",), fault)
    if type(version) is not int or version != FORMAT:
        raise Misplaced(("format",), f"{quote(version)} is no format: write format = {FORMAT}")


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
    if re.search(r"overwrite|twice|[Dd]uplicate", message):
        fix = "give each key and table once"
    elif re.search(r"=\s*\d+,\d", line):
        fix = "use a decimal point and no separators"
    cause = message[: place.start()] if place else message
    return f"line {number} is not valid TOML ({cause}) in {quote(line.strip())}: {fix}"


def _line_of(text: str, place: tuple[str, ...]) -> int | None:
    """Find the line of a key, or of the nearest table above it; tomllib keeps no positions."""
    wanted = [key.lower() for key in place]
    best_line, best_depth = None, 0
    table: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        match = _HEADER_OR_KEY.match(line)
        if match is None:
            continue
        keys = [key.strip("\"'").lower() for key in _KEY.findall(match[0])]
        if match["header"]:
            table = keys
            path = keys
        else:
            path = table + keys
        if path == wanted[: len(path)] and len(path) > best_depth:
            best_line, best_depth = number, len(path)
    return best_line
