"""A third route: draw the failures, run the tests and repairs, and watch the function."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from symsil.verification.oracle.expansion import Expansion
from symsil.verification.oracle.plant import Mode, Plant, is_down, leaves

Times = NDArray[np.float64]

_BATCHES = 40
_FAILURES = 200_000
_MAX_CELLS = 20_000_000
"""Failures times leaves."""


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float
    """The standard error, from the spread between batches."""
    down: float
    entries: int


def _outages(
    mode: Mode, period: Fraction, horizon: float, random: np.random.Generator
) -> tuple[Times, Times]:
    """When the mode fails, and when each failure is mended."""
    rate, repair = float(mode.rate), float(mode.repair)
    if not mode.reveals:
        cycles = int(horizon / (1 / rate + repair) * 1.1) + 100
        ends = np.cumsum(random.exponential(1 / rate, cycles) + repair)
        return ends - repair, ends
    starts = np.sort(random.uniform(0, horizon, random.poisson(rate * horizon)))
    dates = np.array([*map(float, mode.reveals), float(mode.reveals[0] + period)])
    periods, phase = np.divmod(starts, float(period))
    return starts, periods * float(period) + dates[np.searchsorted(dates, phase, "right")] + repair


def simulate(plant: Plant, measure: str, seed: int = 0) -> Estimate | None:
    """None for a plant in which nothing can fail."""
    expansion = Expansion(plant, measure in ("str", "mttfs"), full_credit=True)
    parts = list(dict.fromkeys(leaves(expansion.tree)))
    modes = [(leaf, mode) for leaf in parts for mode in leaf.modes if mode.rate]
    if not modes:
        return None
    period, random = expansion.period, np.random.default_rng(seed)
    wanted = min(_FAILURES, _MAX_CELLS / len(parts)) / float(sum(mode.rate for _, mode in modes))
    span = float(period) * max(1, round(wanted / _BATCHES / float(period)))
    # The first batch only lets the plant forget that it started new.
    bounds = span * np.arange(1, _BATCHES + 2)
    outages = [_outages(mode, period, bounds[-1], random) for _, mode in modes]
    # Even a failure that is mended at once is an entry, so it lasts for one tick of a float.
    outages = [(starts, np.maximum(ends, np.nextafter(starts, np.inf))) for starts, ends in outages]
    times = np.unique(np.concatenate([bounds, *(half for pair in outages for half in pair)]))
    down = {leaf: np.zeros(times.size, dtype=bool) for leaf in parts}
    stopping = {leaf: np.zeros(times.size, dtype=bool) for leaf in parts}
    for (leaf, mode), (starts, ends) in zip(modes, outages, strict=True):
        begun, ended = np.searchsorted(times, starts), np.searchsorted(times, ends)
        present = (
            np.cumsum(
                np.bincount(begun, minlength=times.size) - np.bincount(ended, minlength=times.size)
            )
            > 0
        )
        down[leaf] |= present
        if mode.stops_plant and measure == "pfh":
            stopping[leaf] |= present
    failed = is_down(expansion.tree, down.__getitem__)
    entered = failed & ~np.roll(failed, 1) & ~is_down(expansion.tree, stopping.__getitem__)
    cuts = np.searchsorted(times, bounds)
    share = np.add.reduceat(failed * np.diff(times, append=times[-1]), cuts)[:-1] / span
    rate = np.add.reduceat(entered.astype(int), cuts)[:-1] / span
    one = np.ones(_BATCHES)
    above, below = {"pfd": (share, one), "mdt": (share, rate), "mttfs": (one, rate)}.get(
        measure, (rate, one)
    )
    entries = round(rate.sum() * span)
    if not entries:
        return Estimate(0, np.inf, float(share.mean()), 0)
    value = above.mean() / below.mean()
    error = np.std(above - value * below, ddof=1) / below.mean() / np.sqrt(_BATCHES)
    return Estimate(float(value), float(error), float(share.mean()), entries)
