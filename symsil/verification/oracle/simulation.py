"""Monte Carlo simulation: draw the failures, run the tests and repairs, watch the function."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symsil.verification.oracle.gates import Mode, NumericEvent, Outage, is_down, leaves
from symsil.verification.oracle.plant import Plant
from symsil.verification.oracle.time_means import expanded

Times = NDArray[np.float64]

_BATCHES = 40
_FAILURES = 200_000
_ALWAYS_DOWN = Fraction(1, 10**15)
_MAX_CELLS = 20_000_000
"""The limit on failures times leaves, which bounds the memory."""


@dataclass(frozen=True)
class Estimate:
    """A simulated value of a measure."""

    value: float
    error: float
    """The standard error, from the spread between batches."""
    down: float
    """The share of the time that the function was down."""
    entries: int
    """How often it went down."""


class _Outages(NamedTuple):
    """When a mode fails, and when each failure is mended."""

    starts: Times
    ends: Times


def _present(outages: Sequence[_Outages], times: Times) -> NDArray[np.bool_]:
    """Whether any failure is present at each of the times, which hold all starts and ends."""
    if not outages:
        return np.zeros(times.size, dtype=bool)
    starts, ends = (np.sort(np.concatenate(half)) for half in zip(*outages, strict=True))
    # Outages that overlap make one, which ends where no later one has begun yet.
    gaps = np.flatnonzero(starts[1:] > ends[:-1])
    merged = np.concatenate([starts[:1], starts[gaps + 1], ends[gaps], ends[-1:]])
    changes = np.searchsorted(times, np.sort(merged))
    is_outage = np.arange(changes.size + 1) % 2 == 1
    return np.repeat(is_outage, np.diff(changes, prepend=0, append=times.size))


def _outages(mode: Mode, period: Fraction, horizon: float, random: np.random.Generator) -> _Outages:
    """Draw a mode's failures up to the horizon."""
    rate, repair = float(mode.rate), float(mode.repair)
    if mode.reveals:
        starts = np.sort(random.uniform(0, horizon, random.poisson(rate * horizon)))
        dates = np.array([*map(float, mode.reveals), float(mode.reveals[0] + period)])
        periods, phase = np.divmod(starts, float(period))
        ends = periods * float(period) + dates[np.searchsorted(dates, phase, "right")] + repair
    else:
        cycles = int(horizon / (1 / rate + repair) * 1.1) + 100
        ends = np.cumsum(random.exponential(1 / rate, cycles) + repair)
        starts = ends - repair
    # Even a failure that is mended at once is an entry, so it lasts for one tick of a float.
    return _Outages(starts, np.maximum(ends, np.nextafter(starts, np.inf)))


def _planned(outage: Outage, period: Fraction, horizon: float) -> _Outages:
    """The tests that take a leaf out, up to the horizon."""
    periods = float(period) * np.arange(horizon // float(period) + 1)[:, None]
    ends = [start + outage.duration for start in outage.starts]
    starts, stops = (np.array(list(map(float, dates))) for dates in (outage.starts, ends))
    return _Outages((periods + starts).ravel(), (periods + stops).ravel())


def _drawn(mode: Mode, period: Fraction) -> Mode:
    """A mode with a constant probability, as one whose repair time makes it be down so often."""
    if not mode.chance:
        return mode
    # With no rate the measure is a probability, which any rate gives alike.
    rate = mode.rate or mode.chance / period
    return replace(mode, rate=rate, repair=mode.chance / (rate * max(mode.sound, _ALWAYS_DOWN)))


def simulate(plant: Plant, measure: str, seed: int = 0) -> Estimate | None:
    """Estimate a measure by simulation; None for a plant in which nothing can fail."""
    expansion = expanded(plant, measure in ("str", "mttfs"), full_credit=True)
    events = list(dict.fromkeys(leaves(expansion.tree)))
    modes = [(leaf, _drawn(mode, expansion.period)) for leaf in events for mode in leaf.modes]
    modes = [(leaf, mode) for leaf, mode in modes if mode.rate]
    if not modes:
        return None
    period, random = expansion.period, np.random.default_rng(seed)
    tests = {leaf.outage for leaf in events if leaf.outage}
    per_hour = sum(mode.rate for _, mode in modes) + sum(len(one.starts) for one in tests) / period
    wanted = min(_FAILURES, _MAX_CELLS / len(events)) / float(per_hour)
    span = float(period) * max(1, round(wanted / _BATCHES / float(period)))
    # The first batch only lets the plant forget that it started new.
    bounds = span * np.arange(1, _BATCHES + 2)
    outages = [_outages(mode, period, bounds[-1], random) for _, mode in modes]
    planned = {one: _planned(one, period, bounds[-1]) for one in tests}
    halves = [half for pair in (*outages, *planned.values()) for half in pair]
    times: Times = np.unique(np.concatenate([bounds, *halves]))
    drawn = {leaf: [planned[leaf.outage]] if leaf.outage else [] for leaf in events}
    stops: dict[NumericEvent, list[_Outages]] = {leaf: [] for leaf in events}
    for (leaf, mode), own in zip(modes, outages, strict=True):
        drawn[leaf].append(own)
        if mode.stops_plant and measure == "pfh":
            stops[leaf].append(own)
    failed = is_down(expansion.tree, cache(lambda leaf: _present(drawn[leaf], times)))
    entered = failed & ~np.roll(failed, 1)
    if planned:
        # The start of a test is no failure.
        entered &= np.isin(times, np.concatenate([one.starts for one in outages]))
    if any(stops.values()):
        entered &= ~is_down(expansion.tree, cache(lambda leaf: _present(stops[leaf], times)))
    cuts = np.searchsorted(times, bounds)
    share = np.add.reduceat(failed * np.diff(times, append=times[-1]), cuts)[:-1] / span
    rate = np.add.reduceat(entered.astype(int), cuts)[:-1] / span
    return _estimate(measure, share, rate, entries=round(rate.sum() * span))


def _estimate(measure: str, share: Times, rate: Times, entries: int) -> Estimate:
    """A measure as a ratio of two means, from each batch's share of down time and failure rate."""
    if not entries:
        return Estimate(0, np.inf, float(share.mean()), 0)
    one = np.ones(_BATCHES)
    ratios = {"pfd": (share, one), "mdt": (share, rate), "mttfs": (one, rate)}
    above, below = ratios.get(measure, (rate, one))
    value = above.mean() / below.mean()
    error = np.std(above - value * below, ddof=1) / below.mean() / np.sqrt(_BATCHES)
    return Estimate(float(value), float(error), float(share.mean()), entries)
