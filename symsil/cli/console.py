"""Results go to standard output or a file; messages go to standard error."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

from symsil.cli.progress import progress_hidden
from symsil.errors import SymsilError
from symsil.output.files import replace_files

STANDARD_OUTPUT = Path("-")


def say(message: str) -> None:
    """Write a line to standard error."""
    _write(sys.stderr, message + "\n")


def warn(doubts: Iterable[str]) -> None:
    """Write each warning to standard error."""
    for doubt in doubts:
        say(f"warning: {doubt}")


def is_file(output: Path | None) -> bool:
    """Whether `-o` names a file, and not standard output."""
    return output not in (None, STANDARD_OUTPUT)


def deliver(content: str | bytes, output: Path | None) -> None:
    """Write a result to its file, or else to standard output."""
    if isinstance(content, str):
        content = content.rstrip("\n") + "\n"
    if output is not None and is_file(output):
        replace_files({output: content.encode() if isinstance(content, str) else content})
        say(f"wrote {output}")
    elif isinstance(content, bytes) and (output is None or sys.stdout.isatty()):
        raise SymsilError("this format is not text: give -o FILE")
    else:
        _write(sys.stdout, content)


def _write(stream: TextIO, content: str | bytes) -> None:
    """Write, and carry on if the reader has closed the pipe: warnings and a status are yet due."""
    try:
        with progress_hidden():
            if isinstance(content, bytes):
                stream.buffer.write(content)
            else:
                stream.write(content)
            stream.flush()
    except BrokenPipeError:
        discard_further_output(stream)


def discard_further_output(stream: TextIO) -> None:
    """Point a stream whose reader has gone at the null device, so that no later write fails."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
