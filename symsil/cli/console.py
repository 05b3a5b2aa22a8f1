"""Results go to standard output or a file; messages go to standard error."""

import sys
from collections.abc import Iterable
from pathlib import Path

from symsil.documents.files import replace_files


def say(message: str) -> None:
    print(message, file=sys.stderr)


def warn(doubts: Iterable[str]) -> None:
    for doubt in doubts:
        say(f"warning: {doubt}")


def deliver(text: str, output: Path | None) -> None:
    text = text.rstrip("\n") + "\n"
    if output is None:
        sys.stdout.write(text)
        sys.stdout.flush()
    else:
        replace_files({output: text.encode()})
        say(f"wrote {output}")
