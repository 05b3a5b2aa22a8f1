"""The warning that a figure would be far another by the convention of vendors, or of textbooks.

The two differ in what a detected dangerous failure does, which is the setting `on_detected`.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from symsil.errors import NotCovered, SymsilError
from symsil.evaluation.computing import compute
from symsil.quantities.units import Array
from symsil.request import Request
from symsil.resolve.case import NumericCase

_FAR = 2
"""The factor past which the other convention is worth a warning."""


class _Convention(NamedTuple):
    """The word for on_detected by which detected failures are treated otherwise, and its story."""

    word: str
    contrast: str
    condition: str


_FOR_PFH = {
    "repair": _Convention(
        "shutdown",
        "this counts detected failures, which a vendor's PFH usually leaves out",
        "they stop the plant",
    ),
    "shutdown": _Convention(
        "repair",
        "this leaves out detected failures, as a vendor's PFH usually does",
        "the plant runs on during their repair",
    ),
}
_FOR_TRIPS = {
    "repair": _Convention(
        "trip",
        "this leaves out detected failures, which a vendor's trip rate often counts",
        "they vote to trip",
    ),
    "trip": _Convention(
        "repair",
        "this counts detected failures, as a vendor's trip rate often does",
        "they only raise an alarm",
    ),
}
_OTHER = {"pfh": _FOR_PFH, "str": _FOR_TRIPS, "mttfs": _FOR_TRIPS, "pfs": _FOR_TRIPS}
"""For each measure, and each default of on_detected that a method has, the other convention."""


class ConventionDoubt(NamedTuple):
    """The warning, and the place in the flattened arrays of the value that it quotes."""

    text: str
    place: int


def convention_doubt(
    request: Request, given: Mapping[str, object], numeric_case: NumericCase, value: float | Array
) -> ConventionDoubt | None:
    """Warn if the other convention changes a value by more than a factor of two.

    Whoever has set on_detected anywhere knows of it, and is not warned. Of an array, the value
    that changes most is quoted.
    """
    measure, own = request.measure, numeric_case.case.options.get("on_detected", "")
    other = _OTHER.get(measure.name, {}).get(own)
    if other is None or not _is_left_open(request, given):
        return None
    given = request.resolver.respelt(given)
    try:
        try:
            change = _largest_change(request, given, value, other.word)
            by = ""
        except NotCovered:
            # A published method may know only its own convention.
            request = request.but(method="simplified")
            value = compute(request.for_numbers(given), request.method_name)
            change = _largest_change(request, given, value, other.word)
            by = " by simplified"
    except SymsilError:
        # No method covers both conventions, or the other needs a value that is not given.
        return None
    if change is None:
        return None
    unit = f" {measure.unit}".rstrip()
    which = f"one value of {measure.name}" if np.size(value) > 1 else measure.name
    text = (
        f"{other.contrast}. With on_detected={other.word}, {which}{by} is {change.there:.3g}{unit} "
        f"in place of {change.here:.3g}{unit}: set that if {other.condition}, or "
        f"on_detected={own} to confirm"
    )
    return ConventionDoubt(text, change.place)


class _Change(NamedTuple):
    """One value by both conventions, and its place in the flattened arrays."""

    here: float
    there: float
    place: int


def _largest_change(
    request: Request,
    given: Mapping[str, object],
    value: float | Array,
    word: str,
) -> _Change | None:
    """Find the value that changes most with this word for on_detected, if any changes far."""
    settings: dict[str, Any] = {**given, "on_detected": word}
    values, place = np.ravel(value), 0
    if np.ndim(value):
        # One formula screens all the values. The one to quote is then computed by its own.
        others = compute(request.for_numbers(settings), request.method_name)
        factors = _factors(values, np.ravel(others))
        if not np.any(factors > _FAR):
            return None
        place = int(np.argmax(factors))
        for name, raw in settings.items():
            if not isinstance(raw, str | sp.Expr) and np.ndim(raw):
                settings[name] = np.broadcast_to(raw, np.shape(value)).flat[place]
    there = compute(request.for_numbers(settings), request.method_name)
    if _factors(values[place], np.asarray(there)) <= _FAR:
        return None
    return _Change(float(values[place]), float(there), place)


def said_once(doubts: Iterable[str]) -> list[str]:
    """Drop each warning that repeats an earlier one, or that is again about the same convention."""
    contrasts = [one.contrast for one in (*_FOR_PFH.values(), *_FOR_TRIPS.values())]
    firsts: dict[str, str] = {}
    for doubt in doubts:
        firsts.setdefault(next((one for one in contrasts if one in doubt), doubt), doubt)
    return list(firsts.values())


def _is_left_open(request: Request, given: Mapping[str, object]) -> bool:
    """Whether the model has detected failures, and nothing says what they do."""
    structure = request.resolver.structure
    if structure is None:
        return False
    names = [name for name, raw in request.resolver.respelt(given).items() if raw is not None]
    names += [*structure.defaults, *(name for item in structure.items for name in item.entries)]
    has_detected = any(name.lower().endswith(("lambda_dd", "dc")) for name in names)
    return has_detected and not any(name.lower().endswith("on_detected") for name in names)


def _factors(here: Array, there: Array) -> Array:
    """By what factor each of two values exceeds the other; 1 if both are 0 or infinite."""
    with np.errstate(all="ignore"):
        return np.where(here == there, 1.0, np.maximum(here / there, there / here))
