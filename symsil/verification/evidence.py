"""How a check compares two numbers, and says what it found."""

from symsil.verification.model_at_point import Point
from symsil.verification.oracle.plant import Real, mp


class Failed(Exception):
    """A check's evidence against the formula."""


def compare(found: Real, wanted: Real, tolerance: float, what: str, point: Point) -> float:
    """Return the relative error, or raise `Failed` with `what` if it is past the tolerance."""
    if found == wanted:
        return 0.0
    error = abs(found / wanted - 1) if wanted else mp.inf
    # Written so that an error that is not a number fails too.
    if not error <= tolerance:
        raise Failed(f"{what}: {mp.nstr(found, 15)}, not {mp.nstr(wanted, 15)}{at(point)}")
    return float(error)


def at(point: Point) -> str:
    """Describe a point for the end of a message, as in ", at tau=8760"."""
    values = [f"{name}={float(value):.6g}" for name, value in point.items()]
    return f", at {', '.join(values)}" if values else ""


def within(errors: list[float]) -> str:
    """Sum up relative errors, as in "at 12 points, worst relative error 2.2e-16"."""
    if not errors:
        raise Failed("there is no point at which the formula can be checked")
    worst = max(errors)
    agreement = f"worst relative error {worst:.1e}" if worst else "to every digit"
    points = "point" if len(errors) == 1 else "points"
    return f"at {len(errors)} {points}, {agreement}"
