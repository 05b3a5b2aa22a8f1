"""A voting, as engineers write it."""

import re
from dataclasses import dataclass

from symsil.errors import SymsilError, quote
from symsil.quantities.size_limits import MAX_CHANNELS, MAX_TEXT

_VOTING = re.compile(r"(\d+)[\s_-]*(?:oo|out[\s_-]*of)[\s_-]*(\d+)", re.IGNORECASE | re.ASCII)


@dataclass(frozen=True)
class Voting:
    """A voting koon: k of n identical channels must work for the function to act."""

    k: int
    n: int
    diagnostic: bool = False
    """1oo2D: diagnostics switch the output over to the sound channel."""

    def __str__(self) -> str:
        plain = f"{self.k}oo{self.n}"
        return f"{plain}D" if self.diagnostic else plain

    def order(self, spurious: bool) -> int:
        """How many channels must fail to trip the function, or else to defeat it."""
        return self.k if spurious else self.n - self.k + 1


def read_voting(text: object) -> Voting:
    """Read a voting that is written like `2oo3`, `2OO3`, `2-out-of-3` or `1oo2D`."""
    match = _VOTING.fullmatch(text.strip()) if isinstance(text, str) else None
    if isinstance(text, str) and text.strip().lower() == "1oo2d":
        return Voting(1, 2, diagnostic=True)
    if match is None:
        raise SymsilError(
            f"cannot read {quote(text)} as a voting: write it like 2oo3, with the letter o twice"
        )
    if len(match[0]) > MAX_TEXT or int(match[2]) > MAX_CHANNELS:
        raise SymsilError(
            f"voting {quote(text)} is past the size limit: use at most {MAX_CHANNELS} channels"
        )
    k, n = int(match[1]), int(match[2])
    if not 1 <= k <= n:
        fix = f"; did you mean {n}oo{k}?" if 1 <= n < k <= MAX_CHANNELS else ", as in 2oo3"
        raise SymsilError(f"voting {quote(text)} is impossible: koon needs k from 1 to n{fix}")
    return Voting(k, n)


def votings_up_to(channels: int) -> list[Voting]:
    """Every koon with at most this many channels, smallest first."""
    return [Voting(k, n) for n in range(1, channels + 1) for k in range(1, n + 1)]
