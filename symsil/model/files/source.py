"""The text of a model file, in which a mistake is given its line."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from symsil.errors import SymsilError
from symsil.quantities.entries import Misplaced
from symsil.records.mistakes import Place, merged, place_of, several

_HEADER_OR_KEY = re.compile(r"\s*(?:\[\[?(?P<header>[^\[\]]+)\]\]?\s*(?:#|$)|[^=#\[]+=)")
_KEY = re.compile(r"\"[^\"]*\"|'[^']*'|[\w-]+")
_VALUE = re.compile(r"'([^']+)'|=(\S+)")
"""The first value that a message quotes."""
_LONG_LIST = 100
"""A list of choices with more characters is given once, and then referred to."""


@dataclass(frozen=True)
class Source:
    """The file that a model was read from."""

    path: Path
    text: str

    def refusal(self, mistakes: Sequence[SymsilError]) -> SymsilError:
        """Make the error that lists these mistakes with their lines, in the order of the file."""
        lines = []
        first_listed: dict[str, int] = {}
        for mistake in sorted(merged(mistakes), key=lambda one: self.line_of(one) or 0):
            # A lone error that has no key's path before it needs no line either.
            is_bare = len(mistakes) == 1 and not isinstance(mistake, Misplaced)
            line = None if is_bare else self.line_of(mistake)
            where = f"{self.path}, line {line}" if line else self.path
            cause, offer, choices = str(mistake).partition(": use one of ")
            if line and len(choices) > _LONG_LIST:
                if choices in first_listed:
                    choices = f"those listed for line {first_listed[choices]}"
                first_listed.setdefault(choices, line)
            lines.append(f"{where}: {cause}{offer}{choices}")
        return several(self.path, lines, mistakes)

    def line_of(self, mistake: SymsilError) -> int | None:
        """Find the line of a key, or of the nearest table above it; tomllib keeps no positions.

        A key may come once in each [[table]]. Then it is the one that has the quoted value.
        """
        wanted = tuple(key.lower() for key in place_of(mistake))
        starts = (wanted[:depth] for depth in range(len(wanted), 0, -1))
        found = next((self._lines[start] for start in starts if start in self._lines), {})
        if value := _VALUE.search(str(mistake)):
            holding = [line for line, text in found.items() if (value[1] or value[2]) in text]
            return min(holding or found, default=None)
        return min(found, default=None)

    @cached_property
    def _lines(self) -> dict[Place, dict[int, str]]:
        """The lines of each table and key. An item without a header is at its first key."""
        lines: dict[Place, dict[int, str]] = {}
        table: Place = ()
        for number, line in enumerate(self.text.split("\n"), 1):
            match = _HEADER_OR_KEY.match(line)
            if match is None:
                continue
            keys = tuple(key.strip("\"'").lower() for key in _KEY.findall(match[0]))
            if match["header"]:
                table = keys
            path = keys if match["header"] else table + keys
            lines.setdefault(path, {})[number] = line
            lines.setdefault(path[:2], {number: line})
        return lines
