"""Common causes of some of the channels: lists of factors, and the shares that they stand for.

Each set of j of the n channels has an event of its own, of size Q_j, where Q is one channel's
total. The definitions are those of the Open-PSA Model Exchange Format:

    mgl     Q_j/Q = ρ_2·…·ρ_j·(1 - ρ_(j+1))/C(n-1, j-1),  with ρ_(n+1) = 0
    alpha   Q_j/Q = j·α_j/(C(n-1, j-1)·Σ i·α_i)

Each factor has a name of its own, such as `alpha_1` or `mgl_2`, under which it is a symbol.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from math import comb
from typing import NamedTuple

import sympy as sp

from symsil.errors import SymsilError
from symsil.quantities.kinds import INTERVAL, SHARE
from symsil.quantities.size_limits import MAX_CHANNELS_WITH_FACTORS
from symsil.records.interface import Parameter

ALPHA_TOLERANCE = Fraction(1, 1000)
"""How far from 1 the alphas may sum, as published ones are rounded."""


def _alpha_shares(alphas: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Q_j/Q by the alpha factors α_1 … α_n."""
    n = len(alphas)
    failures = sp.Add(*(j * alpha for j, alpha in enumerate(alphas, 1)))
    return [
        sp.Rational(j, comb(n - 1, j - 1)) * alpha / failures for j, alpha in enumerate(alphas, 1)
    ]


def _mgl_shares(rhos: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Q_j/Q by the multiple Greek letters ρ_2 … ρ_n."""
    n = len(rhos) + 1
    return [
        sp.Mul(sp.Rational(1, comb(n - 1, j - 1)), *rhos[: j - 1], 1 - next_rho)
        for j, next_rho in enumerate([*rhos, sp.S.Zero], 1)
    ]


class FactorList(NamedTuple):
    """One way to state the common causes of some of the channels."""

    first: int
    """The number of its first factor. The last has the number n."""
    meaning: str
    """What the factor with the number j is."""
    shares: Callable[[Sequence[sp.Expr]], list[sp.Expr]]


FACTOR_LISTS = {
    "alpha": FactorList(1, "share of the failure events that fail {j} channels", _alpha_shares),
    "mgl": FactorList(2, "chance that a failure of {fewer} or more fails {j} or more", _mgl_shares),
}

TEST_TIMES = "test_times"
VALUE_LISTS = {**{kind: row.first for kind, row in FACTOR_LISTS.items()}, TEST_TIMES: 1}
"""Every setting that is a list, with the number in the name of its first value."""

FACTOR_NAME = re.compile(rf"(?:(?P<item>.+)[._])?(?P<factor>(?:{'|'.join(VALUE_LISTS)})_\d+)")
"""One factor as a user addresses it: mgl_2, sensors.mgl_2 or sensors_mgl_2."""


def subset_shares(kind: str, factors: Sequence[sp.Expr]) -> dict[int, sp.Expr]:
    """Q_j/Q for j from 1 to n: the share of a channel's rate that fails one set of j channels."""
    return dict(enumerate(FACTOR_LISTS[kind].shares(factors), 1))


def is_factor(name: str) -> bool:
    """Whether a name is spelt like that of one factor."""
    return bool(FACTOR_NAME.fullmatch(name))


def is_factor_list(name: str) -> bool:
    """Whether a name is spelt like that of a list: mgl, sensors.mgl or sensors_mgl."""
    return bool(re.fullmatch(rf"(.*[._])?\s*({'|'.join(VALUE_LISTS)})\s*", name.lower()))


def factor_names(kind: str, count: int) -> list[str]:
    """The names of the factors in a list of this length."""
    first = VALUE_LISTS[kind]
    return [f"{kind}_{number}" for number in range(first, first + count)]


def instants_among(names: Iterable[str]) -> list[str]:
    """Those of the names that are of one partial test's time, such as test_times_2."""
    return [name for name in names if name.startswith(f"{TEST_TIMES}_") and is_factor(name)]


def factors_needed(kind: str, channels: int) -> int:
    """The length of the list for so many channels."""
    return channels - FACTOR_LISTS[kind].first + 1


def factor_parameter(name: str) -> Parameter:
    """Describe one factor, by a name such as mgl_2. Its role is the name of its list."""
    kind, _, number = name.rpartition("_")
    if kind == TEST_TIMES:
        meaning = f"time from a proof test to partial test {number}"
        return Parameter(name, INTERVAL, meaning, role=kind)
    meaning = FACTOR_LISTS[kind].meaning.format(j=number, fewer=int(number) - 1)
    return Parameter(name, SHARE, meaning.replace(" 1 channels", " 1 channel"), role=kind)


def check_factors(lengths: Mapping[str, int], channels: int, with_beta: bool) -> None:
    """Refuse the lists of one group of copies, given by their lengths, unless they fit it."""
    kind, *others = lengths
    if others:
        raise SymsilError(f"{kind} and {others[0]} state the same causes: give only one of them")
    if with_beta:
        raise SymsilError(f"{kind} takes the place of beta: give only one of them")
    if channels == 1:
        raise SymsilError(f"{kind} can have no effect on a single channel: leave it out")
    if channels > MAX_CHANNELS_WITH_FACTORS:
        raise SymsilError(
            f"{kind} for {channels} channels is past the limit of {MAX_CHANNELS_WITH_FACTORS}: "
            "use beta"
        )
    names = factor_names(kind, factors_needed(kind, channels))
    if lengths[kind] != len(names):
        has = "1 factor" if lengths[kind] == 1 else f"{lengths[kind]} factors"
        raise SymsilError(
            f"{kind} has {has}, but {channels} channels need {len(names)}: "
            f"give the values of {', '.join(names)}"
        )
