"""Where a formula in k and n is checked: many votings, each at a few of the usual points."""

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import cycle

from symsil.quantities.size_limits import MAX_CHANNELS
from symsil.records.formula import Formula
from symsil.records.general_voting import GeneralVoting
from symsil.records.origin import Origin
from symsil.verification.closed_form import value_at
from symsil.verification.evidence import compare, within
from symsil.verification.model_at_point import Point
from symsil.verification.points import edge_points, general_points

_COUNTS = ("k", "n")
_TOLERANCE = 1e-18


def checked_counts(voting: GeneralVoting) -> list[Point]:
    """Values for the symbols: every voting up to five channels, and some larger ones."""
    if voting.n.is_Integer:
        n = int(voting.n)
        chosen = {1, 2, 3, n // 2, n - 2, n - 1, n}
        return [{"k": Fraction(k)} for k in sorted(chosen) if 1 <= k <= n]
    if voting.free == ["n"]:
        fewest = int(voting.k) if voting.k.is_Integer else 1
        sizes = [fewest + more for more in (0, 1, 2, 3, 4, 7)]
        return [{"n": Fraction(n)} for n in sizes if n <= MAX_CHANNELS]
    pairs = [(k, n) for n in range(1, 6) for k in range(1, n + 1)] + [(2, 7), (4, 8), (8, 9)]
    return [{"k": Fraction(k), "n": Fraction(n)} for k, n in pairs]


def without_counts(point: Point) -> Point:
    """The point for the fixed voting."""
    return {name: value for name, value in point.items() if name not in _COUNTS}


def fixed_origin(formula: Formula, point: Point) -> Origin:
    """What the user would have written for the voting that the point's k and n make."""
    assert formula.general is not None
    k, n = formula.general.counts_at(point)
    return replace(formula.origin, model=f"{k}oo{n}")


def as_one_voting(formula: Formula) -> Formula:
    """The formula without k and n among its arguments, for choosing the other values."""
    assert formula.general is not None
    interface = formula.interface
    arguments = tuple(one for one in interface.arguments if one.name not in _COUNTS)
    conditions = tuple(
        one
        for one in interface.conditions
        if str(one.left) not in _COUNTS and str(one.right) not in _COUNTS
    )
    return replace(
        formula,
        general=None,
        parameters={one.name: formula.parameters[one.name] for one in arguments},
        interface=replace(interface, arguments=arguments, conditions=conditions),
        origin=fixed_origin(formula, checked_counts(formula.general)[-1]),
    )


@lru_cache(maxsize=2)
def counted_points(formula: Formula) -> list[Point]:
    """Each voting at a point where λτ ≈ 1, which shows every term, and at another in turn."""
    assert formula.general is not None
    plain = as_one_voting(formula)
    usual = general_points(plain)
    if not usual:
        return []
    telling = usual[len(usual) // 2]
    # At an edge, a derivative is often only a limit.
    edges = [] if formula.operations else edge_points(plain)
    others = [point for point in (*usual, *edges) if point != telling] or [telling]
    counts = checked_counts(formula.general)
    # From the largest voting down, so that the smallest λτ meets the most cancellation.
    turns = zip(cycle(reversed(counts)), cycle(others), range(max(len(counts), len(others))))
    points: list[Point] = [{**one, **telling} for one in counts]
    return [*points, *({**one, **other} for one, other, _ in turns)]


def check_fixed_votings(formula: Formula) -> str:
    """Check the formula against those that are derived for each fixed voting."""
    assert formula.general is not None and formula.derive_again is not None
    points, errors = counted_points(formula), []
    counts = checked_counts(formula.general)
    for one, point in zip(counts, points, strict=False):
        fixed, _ = formula.derive_again(
            list(formula.parameters), {**formula.origin.settings, **one}
        )
        wanted = value_at(fixed, without_counts(point))
        what = f"it differs from the formula of {fixed.target}"
        errors.append(compare(value_at(formula, point), wanted, _TOLERANCE, what, point))
    return f"agrees with the formulas of {len(errors)} fixed votings {within(errors)}"
