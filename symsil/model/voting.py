"""A voting, as engineers write it."""

import numbers
import re
from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.quantities.size_limits import MAX_CHANNELS, MAX_TEXT
from symsil.records.general_voting import GeneralVoting, K, N

_VOTING = re.compile(r"(\d+)[\s_-]*(?:oo|out[\s_-]*of)[\s_-]*(\d+)", re.IGNORECASE | re.ASCII)
_GENERAL = re.compile(
    r"([kn]|\d{1,9})[\s_-]*(?:oo|out[\s_-]*of)[\s_-]*(n|\d{1,9})", re.IGNORECASE | re.ASCII
)


@dataclass(frozen=True)
class Voting:
    """A voting koon: k of n identical channels must work for the function to act."""

    k: int
    n: int
    diagnostic: bool = False
    """Diagnostics act on a detected failure: 1oo1D trips, and 1oo2D switches the channel out."""

    def __str__(self) -> str:
        plain = f"{self.k}oo{self.n}"
        return f"{plain}D" if self.diagnostic else plain

    def order(self, spurious: bool) -> int:
        """How many channels must fail to trip the function, or else to defeat it."""
        if spurious and self.diagnostic:
            return self.n  # It trips when every channel is switched out.
        return self.k if spurious else self.n - self.k + 1


def read_voting(text: object) -> Voting:
    """Read a voting that is written like `2oo3`, `2OO3`, `2-out-of-3` or `1oo2D`."""
    word = text.strip().lower() if isinstance(text, str) else ""
    match = _VOTING.fullmatch(word)
    if word in ("1oo1d", "1oo2d"):
        return Voting(1, int(word[3]), diagnostic=True)
    if word.endswith("d") and _VOTING.fullmatch(word[:-1]):
        raise SymsilError(
            f"there is no voting {quote(text)}: those with diagnostics are 1oo1D and 1oo2D"
        )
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


@dataclass(frozen=True)
class StandIn(Voting):
    """A fixed voting with the same rates and defaults as a general one, whose name it bears."""

    name: str = ""

    def __str__(self) -> str:
        return self.name


def stand_in(voting: GeneralVoting, spurious: bool) -> StandIn:
    """The smallest voting that is redundant on this side if the general one can be."""
    if voting.order(spurious) == 1:
        return StandIn(1 if spurious else 2, 2, name=str(voting))
    return StandIn(2, 3, name=str(voting))


def read_general_voting(text: object) -> GeneralVoting | None:
    """Read a voting that is written like `koon`, `2oon`, `koo4` or `noon`; None for all else."""
    match = _GENERAL.fullmatch(text.strip()) if isinstance(text, str) else None
    if match is None or (match[1].isdigit() and match[2].isdigit()):
        return None
    k, n = match[1].lower(), match[2].lower()
    if k == "n" and n != "n":
        return None
    symbols = {"k": K, "n": N}
    return GeneralVoting(
        symbols[k] if k in symbols else _count("k", k), N if n == "n" else _count("n", n)
    )


def with_counts(target: object, given: Mapping[str, object]) -> tuple[object, dict[str, object]]:
    """Put the settings k and n into a general voting. Returns it, and the other settings.

    So ("koon", {"k": 2, "n": 3, "tau": 8760}) gives ("2oo3", {"tau": 8760}), and k alone gives
    "2oon". Any other target comes back as it is.
    """
    voting, others = read_general_voting(target), dict(given)
    if voting is None:
        return target, others
    values = {}
    for symbol in (K, N):
        raw = others.pop(symbol.name, None)
        if raw is None:
            continue
        if symbol.name not in voting.free:
            raise SymsilError(f"{voting} has no {symbol} to give: leave it out, or ask for koon")
        if isinstance(raw, sp.Symbol):
            values[symbol] = _count_symbol(symbol, raw, voting)
        else:
            values[symbol] = _count(symbol.name, raw)
    k, n = (count.xreplace(values).xreplace(values) for count in (voting.k, voting.n))
    if k.is_Integer and n.is_Integer and k > n:
        raise SymsilError(f"k={k} is more than n={n}: koon needs k from 1 to n")
    return "1oo1" if n == 1 else f"{k}oo{n}", others


def _count_symbol(count: sp.Symbol, given: sp.Symbol, voting: GeneralVoting) -> sp.Expr:
    """Read a SymPy symbol for k or n. It has the count's own name, or is n for k, as in noon."""
    if given.name not in (count.name, N.name):
        raise SymsilError(
            f"{count}={given} would rename a count of {voting}: name the symbol {count}, or "
            "rename it in expanded()"
        )
    return count if given.name == count.name else voting.n


def _count(name: str, raw: object) -> sp.Integer:
    """Read k or n: one whole number, or its digits."""
    if isinstance(raw, str) and re.fullmatch(r"\s*[0-9]{1,9}(\.0*)?\s*", raw):
        raw = float(raw)
    is_number = isinstance(raw, numbers.Real) and not isinstance(raw, bool)
    for count in range(1, MAX_CHANNELS + 1):
        if is_number and raw == count:
            return sp.Integer(count)
    shown = f"{raw:g}" if isinstance(raw, float | int) and abs(raw) < 1e9 else quote(raw)
    raise SymsilError(
        f"{name}={shown} is no count of channels: give one whole number from 1 to {MAX_CHANNELS}"
    )
