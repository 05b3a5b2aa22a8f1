"""A group's `alpha` or `mgl` list, and what it means for each set of the channels."""

import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

FIRST_NUMBER = {"alpha": 1, "mgl": 2, "test_times": 1}
"""The lists, each with the number in the name of its first factor."""

_ONE_FACTOR = re.compile(r"(alpha|mgl|test_times)_\d+")


def is_factor(name: str) -> bool:
    """Whether a name is that of a list of factors, or of one factor."""
    return name in FIRST_NUMBER or bool(_ONE_FACTOR.fullmatch(name))


def spread(kind: str, raw: object) -> dict[str, object]:
    """The factors of a list as it is written, by their names: alpha_1, alpha_2 and so on."""
    if isinstance(raw, str):
        raw = raw.strip().removeprefix("[").removesuffix("]").split(",")
    written = list(raw) if isinstance(raw, Iterable) else [raw]
    return {f"{kind}_{number}": one for number, one in enumerate(written, FIRST_NUMBER[kind])}


def shares_by_size(kind: str, factors: Sequence[Fraction]) -> tuple[Fraction, ...]:
    """The share of a channel's rate that fails one given set of 1, 2, ... n channels.

    It is worked out from what the factors mean, and not from the formulas for Q_j.
    """
    if kind == "alpha":
        # Of all events, alpha_j fail j channels, and are spread evenly over the sets of that size.
        n = len(factors)
        of_one_set = [alpha / math.comb(n, size) for size, alpha in enumerate(factors, 1)]
        of_one_channel = sum(math.comb(n - 1, i) * share for i, share in enumerate(of_one_set))
        return tuple(share / of_one_channel for share in of_one_set)
    # Of a channel's failures, at_least[i] take at least i of the other channels with them.
    at_least = [Fraction(1)]
    for factor in (*factors, Fraction(0)):
        at_least.append(at_least[-1] * factor)
    others = len(factors)
    return tuple((at_least[i] - at_least[i + 1]) / math.comb(others, i) for i in range(others + 1))
