"""The errors and the warning that symsil raises, and how they quote users' text."""

import difflib
import importlib
import warnings
from collections.abc import Collection, Iterable
from typing import Any

_NAMES_SHOWN = 6


class SymsilError(ValueError):
    """Bad input. The message is one line that names the cause and the fix."""


class NotCovered(SymsilError):
    """The case is sound, but it lies outside what the chosen method's source covers."""


class Unverified(SymsilError):
    """A formula failed verification, so nothing is written."""


class SymsilWarning(UserWarning):
    """Input that is legal but suspect, or a result that needs care."""


def quote(value: object) -> str:
    """A user's text, made safe and short enough for a one-line message."""
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge whole number"
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def some_of(names: Collection[str]) -> str:
    """List the first few names for a message, and say how many more there are."""
    shown = ", ".join(list(names)[:_NAMES_SHOWN])
    left_out = len(names) - _NAMES_SHOWN
    return f"{shown} and {left_out} more" if left_out > 0 else shown


def unknown(what: str, given: object, known: Collection[str]) -> SymsilError:
    """The error for a name that is not among `known`, with the nearest ones if any are near."""
    text = given[:40].lower() if isinstance(given, str) else ""
    spellings = {name.lower(): name for name in known}
    near = difflib.get_close_matches(text, spellings, n=1, cutoff=0.7)
    choices = ", ".join(list(known)[:24]) + ", ..." * (len(known) > 24)
    fix = f"did you mean {spellings[near[0]]}?" if near else f"use one of {choices}"
    return SymsilError(f"unknown {what} {quote(given)}: {fix}")


def choose(what: str, given: object, known: Collection[str]) -> str:
    """The member of `known` that `given` names, in any letter case."""
    if type(given) is int and abs(given) < 1000:
        given = str(given)
    if isinstance(given, str) and given.strip().lower() in known:
        return given.strip().lower()
    raise unknown(what, given, known)


def optional(package: str, extra: str, purpose: str) -> Any:
    """Import a package that comes with an extra, or say how to install it."""
    try:
        return importlib.import_module(package)
    except ImportError:
        raise SymsilError(
            f'{purpose} needs {package.partition(".")[0]}: run pip install "symsil[{extra}]"'
        ) from None


def raise_warnings(doubts: Iterable[str]) -> None:
    """Warn in the name of whoever called the public function."""
    for doubt in doubts:
        warnings.warn(doubt, SymsilWarning, stacklevel=3)
