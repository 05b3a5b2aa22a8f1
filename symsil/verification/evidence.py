"""How a check compares two numbers, and says what it found."""

import math

from symsil.verification.oracle.plant import Real, mp
from symsil.verification.points import Point


class Failed(Exception):
    """A check's evidence against the formula."""


def compare(found: Real, wanted: Real, tolerance: float, what: str, point: Point) -> float:
    """The relative error, if it is within the tolerance."""
    error = 0 if found == wanted else abs(found / wanted - 1) if wanted else mp.inf
    if not error <= tolerance:
        raise Failed(f"{what}: {mp.nstr(found, 15)}, not {mp.nstr(wanted, 15)}{at(point)}")
    return float(error)


def at(point: Point) -> str:
    values = ", ".join(f"{name}={float(value):.6g}" for name, value in list(point.items())[:12])
    return f", at {values}{', ...' * (len(point) > 12)}" if values else ""


def within(errors: list[float]) -> str:
    if not errors:
        raise Failed("there is no point at which the formula can be checked")
    worst = max(errors)
    agreement = f"within {10 ** math.ceil(math.log10(worst)):.0e}" if worst else "to every digit"
    return f"at {len(errors)} point{'s' * (len(errors) > 1)}, {agreement}"
