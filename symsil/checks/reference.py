"""The model once more, in mpmath, straight from its definition.

Nothing here comes from the derivation, not even the list of modes or the calendar: reveal times
are listed one by one, and a mode's exposure is looked up at each instant.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

import mpmath
from mpmath.calculus.quadrature import GaussLegendre

Real = Any
mp = mpmath.mp.clone()
mp.dps = 40


def real(value: Fraction | int) -> Real:
    return mp.mpf(value.numerator) / value.denominator


@dataclass(frozen=True)
class Plant:
    """A voted group with a number for everything. An interval of 0 is one that is not given."""

    k: int
    n: int
    testing: str = "synchronous"
    replacement: str = "synchronous"
    on_detected: str = "repair"
    lambda_du: Fraction = Fraction(0)
    lambda_dd: Fraction = Fraction(0)
    lambda_s: Fraction = Fraction(0)
    lambda_su: Fraction = Fraction(0)
    tau: Fraction = Fraction(0)
    mttr: Fraction = Fraction(0)
    mrt: Fraction = Fraction(0)
    beta: Fraction = Fraction(0)
    beta_d: Fraction = Fraction(0)
    beta_s: Fraction = Fraction(0)
    ptc: Fraction = Fraction(1)
    mission_time: Fraction = Fraction(0)
    pst_coverage: Fraction = Fraction(0)
    pst_interval: Fraction = Fraction(0)

    @property
    def period(self) -> Fraction:
        return self.mission_time or self.tau or Fraction(1)


@dataclass(frozen=True)
class _Mode:
    rate: Fraction
    channel: int | None
    """None for a common cause."""
    reveals: tuple[Fraction, ...]
    """Within one period; empty for a mode that is noticed at once."""


def exact(plant: Plant, measure: str) -> Real:
    """The exact model."""
    return _measure(plant, measure, cut_sets=False)


def common_cause(plant: Plant) -> Real:
    """The mean probability that a dangerous common-cause failure is present."""
    return _averages(plant, False, False)[1]


def simplified(plant: Plant, measure: str) -> Real:
    """The sum over minimal cut sets."""
    return _measure(plant, measure, cut_sets=True)


def iec61508(plant: Plant, measure: str) -> Real:
    """The published formulas, as generalised in Jigar (2013), 4.32 and 4.33."""
    p = plant
    total = p.lambda_du + p.lambda_dd
    if not total:
        return mp.zero

    def hidden(divisor: int) -> Fraction:
        return (p.ptc * p.tau + (1 - p.ptc) * p.mission_time) / divisor + p.mrt

    def equivalent(divisor: int) -> Fraction:
        return (p.lambda_du * hidden(divisor) + p.lambda_dd * p.mttr) / total

    if p.k == p.n:
        return real(p.n * (total * equivalent(2) if measure == "pfd" else p.lambda_du))
    own = (1 - p.beta) * p.lambda_du + (1 - p.beta_d) * p.lambda_dd
    product = Fraction(p.k)
    for failed in range(p.n - p.k):
        product *= (p.n - failed) * own * equivalent(failed + 2)
    if measure == "pfh":
        return real((product * (1 - p.beta) + p.beta) * p.lambda_du)
    common = p.beta * p.lambda_du * hidden(2) + p.beta_d * p.lambda_dd * p.mttr
    return real(product * own * equivalent(p.n - p.k + 2) + common)


REFERENCES = {"exact": exact, "simplified": simplified, "iec61508": iec61508}


def _measure(plant: Plant, measure: str, cut_sets: bool) -> Real:
    down, _, by_hidden, by_any = _averages(plant, measure in ("str", "mttfs"), cut_sets)
    if measure == "pfd":
        return down
    if measure == "mdt":
        return down / by_any if by_any else mp.nan
    if measure == "mttfs":
        return 1 / by_any if by_any else mp.inf
    return by_hidden if measure == "pfh" and plant.on_detected == "shutdown" else by_any


def _dates(plant: Plant, interval: Fraction, policy: str, channel: int) -> set[Fraction]:
    if not interval:
        return set()
    first = interval * channel / plant.n if policy == "staggered" else Fraction(0)
    count = -((first - plant.period) // interval)
    return {first + interval * number for number in range(count)}


def _modes(plant: Plant, spurious: bool, needed: int, credit: bool) -> Iterator[_Mode]:
    p = plant
    for channel in [*range(p.n), None]:
        testers = range(p.n) if channel is None else [channel]
        overhaul = _dates(p, p.mission_time, p.replacement, channel or 0)
        proof = overhaul.union(*(_dates(p, p.tau, p.testing, i) for i in testers))
        stroke = proof.union(*(_dates(p, p.pst_interval, p.testing, i) for i in testers))
        at_once: set[Fraction] = set()
        if spurious:
            trips_alone = channel is None or needed == 1
            rows = [(p.lambda_s, p.beta_s, at_once)]
            rows.append((p.lambda_su, p.beta_s, at_once if trips_alone else proof))
        else:
            rows = [
                (p.lambda_du * p.pst_coverage, p.beta, stroke),
                (p.lambda_du * (p.ptc - p.pst_coverage), p.beta, proof),
                (p.lambda_du * (1 - p.ptc), p.beta, overhaul),
            ]
        if spurious == (p.on_detected == "trip"):
            rows.append((p.lambda_dd, p.beta_d, at_once))
        for rate, beta, reveals in rows:
            common = beta if credit else 0
            if part := rate * (common if channel is None else 1 - common):
                yield _Mode(part, channel, tuple(sorted(reveals)))


# The hidden modes of a channel, each with its exposure as a piece starts; then its detected ones.
_Start = tuple[tuple[tuple[Fraction, Fraction], ...], tuple[Fraction, ...]]


def _pieces(plant: Plant, modes: Sequence[_Mode]) -> Counter[tuple[Any, ...]]:
    """(length, the channels' starts, the common cause's start), with how often each occurs."""
    period, mrt = plant.period, plant.mrt
    # An exposure drops when the repair after a reveal ends.
    edges = {(date + mrt) % period for mode in modes for date in mode.reveals}
    edges = edges or {Fraction(0)}
    owned = {owner: [m for m in modes if m.channel == owner] for owner in [*range(plant.n), None]}

    def exposure(mode: _Mode, time: Fraction) -> Fraction:
        periods, phase = divmod(time - mrt, period)
        place = bisect_right(mode.reveals, phase) - 1
        return time - (mode.reveals[place] + period * (periods - (place < 0)))

    def start(owner: int | None, time: Fraction) -> _Start:
        hidden = tuple((m.rate, exposure(m, time)) for m in owned[owner] if m.reveals)
        return hidden, tuple(m.rate for m in owned[owner] if not m.reveals)

    return Counter(
        (end - time, tuple(sorted(start(i, time) for i in range(plant.n))), start(None, time))
        for time, end in pairwise([*sorted(edges), min(edges) + period])
    )


@cache
def _rule(degree: int) -> list[tuple[Real, Real]]:
    """3·2^(degree-1) Gauss-Legendre nodes and weights on [0, 1]."""
    return [((x + 1) / 2, w / 2) for x, w in GaussLegendre(mp).calc_nodes(degree, mp.prec)]


def _nodes(length: Real, decay: Real, power: int) -> Iterator[tuple[Real, Real]]:
    """Enough nodes for 20 digits of t^power·exp(-decay·t), and of anything slower."""
    folds = decay * length
    wanted = power // 2 + (1 if not folds else 9 if folds < 1 else 20)
    rule = _rule(next(degree for degree in range(1, 9) if 3 * 2 ** (degree - 1) >= wanted))
    start, end = mp.zero, length if folds <= 12 else 12 / decay
    while start < length:
        yield from ((start + (end - start) * x, (end - start) * w) for x, w in rule)
        start, end = end, min(length, 2 * end)


@lru_cache(maxsize=4096)
def _averages(plant: Plant, spurious: bool, cut_sets: bool) -> tuple[Real, Real, Real, Real]:
    """Mean probability of failure, its common-cause part, and frequency by hidden and any modes."""
    needed = plant.k if spurious else plant.n - plant.k + 1
    credit = plant.n > 1 and (needed > 1 or not cut_sets)
    modes = list(_modes(plant, spurious, needed, credit))
    hidden, every = _rates([m for m in modes if m.channel == 0])
    common_hidden, common_every = _rates([m for m in modes if m.channel is None])
    decay = mp.zero if cut_sets else plant.n * hidden + common_hidden

    def hazard(start: _Start) -> Real:
        repairs = [real(rate * plant.mttr) for rate in start[1]]
        waiting = sum(repairs if cut_sets else map(mp.log1p, repairs))
        return waiting + real(sum((rate * exposure for rate, exposure in start[0]), Fraction(0)))

    def state(hazard: Real) -> tuple[Real, Real]:
        return (mp.one, hazard) if cut_sets else (mp.exp(-hazard), -mp.expm1(-hazard))

    down = common_part = critical = working = mp.zero
    for (length, starts, common_start), repeats in _pieces(plant, modes).items():
        alike = [(hazard(start), count) for start, count in Counter(starts).items()]
        common = hazard(common_start)
        for time, weight in _nodes(real(length), decay, needed if cut_sets else plant.n):
            failed = _failed_counts([(*state(at + hidden * time), count) for at, count in alike])
            common_up, common_down = state(common + common_hidden * time)
            share = weight * repeats
            defeated = failed[needed] if cut_sets else mp.fsum(failed[needed:])
            down += share * (common_down + common_up * defeated)
            common_part += share * common_down
            critical += share * common_up * failed[needed - 1] * (plant.n - needed + 1)
            working += share * (1 if cut_sets else common_up * mp.fsum(failed[:needed]))
    period = real(plant.period)
    return (
        down / period,
        common_part / period,
        (hidden * critical + common_hidden * working) / period,
        (every * critical + common_every * working) / period,
    )


def _rates(modes: Sequence[_Mode]) -> tuple[Real, Real]:
    """The sum of the hidden rates, and of all."""
    return mp.fsum(real(m.rate) for m in modes if m.reveals), mp.fsum(real(m.rate) for m in modes)


def _failed_counts(channels: Sequence[tuple[Real, Real, int]]) -> list[Real]:
    """The coefficients of Π (up + down·z)^count: the weight of each number of failed channels."""
    product = [mp.one]
    for up, down, count in channels:
        factor = [up, down]
        if count > 1:
            factor = [c * down**j * up ** (count - j) for j, c in enumerate(_binomials(count))]
        terms: list[list[tuple[Real, Real]]] = [[] for _ in range(len(product) + count)]
        for i, left in enumerate(product):
            for j, right in enumerate(factor):
                terms[i + j].append((left, right))
        product = [mp.fdot(pairs) for pairs in terms]
    return product


@cache
def _binomials(count: int) -> list[Real]:
    return [mp.binomial(count, j) for j in range(count + 1)]


def plant_of(target: str, options: Mapping[str, str], values: Mapping[str, Fraction]) -> Plant:
    """The plant for a voting such as "2oo3"; names that the model does not read are left out."""
    k, n = map(int, target.split("oo"))
    known: dict[str, Any] = {**values, **options}
    return Plant(k, n, **{name: known[name] for name in known.keys() & Plant.__annotations__})
