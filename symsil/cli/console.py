"""Results go to standard output or a file; messages go to standard error."""

import sys
from collections.abc import Iterable
from pathlib import Path

from symsil.documents.files import replace_files
from symsil.errors import SymsilError


def say(message: str) -> None:
    print(message, file=sys.stderr)


def warn(doubts: Iterable[str]) -> None:
    for doubt in doubts:
        say(f"warning: {doubt}")


def deliver(content: str | bytes, output: Path | None) -> None:
    if isinstance(content, str):
        content = content.rstrip("\n") + "\n"
    if output is not None:
        replace_files({output: content.encode() if isinstance(content, str) else content})
        say(f"wrote {output}")
    elif isinstance(content, str):
        sys.stdout.write(content)
        sys.stdout.flush()
    else:
        raise SymsilError("this format is not text: give -o FILE")
