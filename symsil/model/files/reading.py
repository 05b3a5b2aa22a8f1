"""Model files: TOML with `format = 1`."""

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
        model = (read_chain if "chain" in document else read_structure)(document, path.stem)
    except Misplaced as error:
        line = _line_of(text, error.place)
        raise SymsilError(f"{path}{f', line {line}' if line else ''}: {error}") from None
    except SymsilError as error:
        raise SymsilError(f"{path}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise SymsilError(f"{path}: {_syntax_fault(text, error)}") from None
    model.warnings = tuple(f"{path}: {doubt}" for doubt in doubts + model.warnings)
    return model


def _check_format(version: object) -> None:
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
    """The line of a key, or of the nearest table above it; tomllib keeps no positions."""
    wanted = [key.lower() for key in place]
    best: tuple[int, int | None] = (0, None)
    table: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        match = re.match(r"\s*(?:\[([^\[\]]+)\]\s*(?:#|$)|([^=#\[]+)=)", line)
        if match is None:
            continue
        keys = [k.strip("\"'").lower() for k in re.findall(r"\"[^\"]*\"|'[^']*'|[\w-]+", match[0])]
        table = keys if match[1] else table
        path = keys if match[1] else table + keys
        if path == wanted[: len(path)] and len(path) > best[0]:
            best = len(path), number
    return best[1]
