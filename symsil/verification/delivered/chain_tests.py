"""Read the sentences that say when a chain is tested, and where each test moves the states."""

import re
from collections.abc import Callable
from typing import NamedTuple

from symsil.verification.delivered.tokens import Token

_TEST = re.compile(
    r"A test of (\S+) comes at (.+?) and then every (.+?)(?:, anew after (.+?))?; "
    r"it moves (no state|no whole state|[\d→, ]+)((?:; for .+?)?)\.(?= |$)"
)
_GAINS = re.compile(r"for (\S+) it counts (.+?) in state (\d+)")
_BRANCHES = re.compile(r"for a share (.+?) of (?:state (\d+)|every state) it ends in state (\d+)")


class PrintedTest(NamedTuple):
    """One test, as the page describes it."""

    generator: str
    schedule: list[list[Token]]
    """The first time, the interval and the period."""
    moves: dict[int, int]
    gains: dict[tuple[str, int], list[Token]]
    """What it adds to a frequency, by the name of the column and the state."""
    branches: dict[tuple[int | None, int], list[Token]]
    """The probability of each branch, by its source (None for every state) and its target."""


def printed_tests(prose: str, tokens_of: Callable[[str], list[Token]]) -> list[PrintedTest]:
    """All the tests that the sentences of a page describe, in their order."""
    return [
        PrintedTest(
            generator,
            [tokens_of(time) for time in (first, every, period or every)],
            {int(i): int(j) for i, j in re.findall(r"(\d+) ?→ ?(\d+)", moves)},
            {(name, int(state)): tokens_of(gain) for name, gain, state in _GAINS.findall(gains)},
            {
                (int(i) if i else None, int(j)): tokens_of(chance)
                for chance, i, j in _BRANCHES.findall(gains)
            },
        )
        for generator, first, every, period, moves, gains in _TEST.findall(prose)
    ]
