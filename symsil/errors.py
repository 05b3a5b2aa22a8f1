"""The errors and the warning that symsil raises, and how they quote users' text."""

import difflib
import importlib
import warnings
from collections.abc import Collection, Iterable
from typing import Any


class SymsilError(ValueError):
    """The error for bad input, and for a model that the chosen method does not cover.

    The message is one line that names the cause and the fix. For a model with several mistakes, it
    has such a line for each, under their count. It is a ValueError.

    Example:
        >>> import symsil
        >>> try:
        ...     symsil.derive("3oo2")
        ... except symsil.SymsilError as error:
        ...     print(error)
        voting '3oo2' is impossible: koon needs k from 1 to n; did you mean 2oo3?
    """


class NotCovered(SymsilError):
    """The case is sound, but it lies outside what the chosen method's source covers."""


class Unverified(SymsilError):
    """A formula failed verification, so nothing is written."""


class Skipped(SymsilError):
    """A check cannot run, for the reason in the message. That says nothing against the formula."""


class SymsilWarning(UserWarning):
    """The warning for input that is legal but suspect, and for a result that needs care.

    The result is still returned. To stop at the first such warning, turn it into an error with
    `warnings.simplefilter("error", symsil.SymsilWarning)`.

    Example:
        >>> import warnings, symsil
        >>> with warnings.catch_warnings(record=True) as caught:
        ...     warnings.simplefilter("always", symsil.SymsilWarning)
        ...     pfd = symsil.evaluate("1oo1", lambda_du=1e-6, tau=1)
        >>> print(caught[0].message)
        tau=1 is read as hours, which is very short; was '1 year' meant?
    """


def quote(value: object) -> str:
    """Quote a user's text, made safe and short enough for a one-line message."""
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge whole number"
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def nearest(given: object, known: Collection[str], cutoff: float = 0.7) -> str | None:
    """Find the known name of which `given` is likeliest a misspelling, if any is near enough."""
    text = given[:40].lower() if isinstance(given, str) else ""
    spellings = {name.lower(): name for name in known}
    swapped = [name for name in spellings if sorted(name) == sorted(text)]
    near = swapped or difflib.get_close_matches(text, spellings, n=1, cutoff=cutoff)
    return spellings[near[0]] if near else None


def unknown(what: str, given: object, known: Collection[str]) -> SymsilError:
    """Make the error for a name that is not among `known`. It suggests a near one, or lists all."""
    near = nearest(given, known)
    fix = f"did you mean {near}?" if near else f"use one of {', '.join(known)}"
    return SymsilError(f"unknown {what} {quote(given)}: {fix}")


def choose(what: str, given: object, known: Collection[str]) -> str:
    """Find the member of `known` that `given` names, in any letter case, or refuse it."""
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
