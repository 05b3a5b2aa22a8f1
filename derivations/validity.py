"""How far the approximations hold."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from _book import YEAR, value

import symsil
from symsil.handbook.blocks import Block, Points
from symsil.validity.search import rounded_down

PART = 16
QUESTION = "How far can each method be from the exact value, and on which side?"

VOTINGS = "1oo1", "2oo2", "1oo2", "2oo3", "1oo3", "2oo4", "3oo4"
METHODS = {
    "pfd": "simplified iec61508 rausand pds t6a isa jigar fta markov markov-steady",
    "pfh": "simplified iec61508 t6a markov",
    "str": "simplified pds isa machleidt-litz dang",
}
GRID_LOADS = np.geomspace(1e-4, 0.1, 7)
ALL_LOADS = np.geomspace(1e-4, 10, 101)


def _grid(*axes: Any) -> tuple[Any, ...]:
    """The axes as arrays that broadcast to all their combinations."""
    return np.ix_(*axes)


def _ratio(voting: str, measure: str, method: str, **given: Any) -> Any:
    """A method's result over the exact one, on the same model."""
    if method == "iec61508":
        given["on_detected"] = "shutdown" if measure == "pfh" else "repair"
    if method == "isa" and measure == "str":
        given["on_detected"] = "repair"
    exact = "weibull" if method == "jigar-weibull" else "exact"
    return value(voting, measure, method, **given) / value(voting, measure, exact, **given)


def _on_the_grid(measure: str, method: str, voting: str) -> Any:
    if method == "jigar-weibull":
        load, shape = _grid(GRID_LOADS, [0.5, 1, 1.5, 2.5])
        return _ratio(voting, measure, method, lambda_du=load / YEAR, tau=YEAR, shape=shape, beta=0)
    load, tau, dc, beta, mttr = _grid(
        GRID_LOADS, [730, YEAR], [0, 0.6, 0.9, 0.99], [0, 0.02, 0.1], [8, 72]
    )
    if measure == "str":
        return _ratio(voting, measure, method, lambda_s=load / tau, beta_s=beta, mttr=mttr)
    rates = {"lambda_du": (1 - dc) * load / tau, "lambda_dd": dc * load / tau}
    return _ratio(voting, measure, method, **rates, tau=tau, beta=beta, beta_d=beta / 2, mttr=mttr)


def _extremes(measure: str, method: str, voting: str) -> str:
    """The lowest and the highest ratio on the grid. The first is bold if it is below 1."""
    ratios = _on_the_grid(measure, method, voting)
    # Rounded outwards, so that no error looks smaller than it is.
    lowest, highest = (
        np.floor(100 * ratios.min() + 1e-6) / 100,
        np.ceil(100 * ratios.max() - 1e-6) / 100,
    )
    low = f"**{lowest:.2f}**" if lowest < 1 else f"{lowest:.2f}"
    return f"{low}–{highest:.2f}" if highest < 10 else f"{low}–{np.ceil(highest):.0f}"


def _first_load_off(measure: str, method: str, voting: str) -> str:
    """The first load at which the method is 10 % off, for one kind of independent failure."""

    def off(loads: Any) -> Any:
        given = {"lambda_du": loads / YEAR, "tau": YEAR, "beta": 0, "mttr": 0}
        if measure == "str":
            given = {"lambda_s": loads / YEAR, "beta_s": 0, "mttr": 8}
        if method == "jigar-weibull":
            given = {"lambda_du": loads / YEAR, "tau": YEAR, "beta": 0, "shape": 1}
        return np.flatnonzero(np.abs(_ratio(voting, measure, method, **given) - 1) >= 0.1)

    coarse = off(ALL_LOADS)
    if not coarse.size:
        return f"> {ALL_LOADS[-1]:g}"
    if coarse[0] == 0:
        return "always"
    fine = np.geomspace(ALL_LOADS[coarse[0] - 1], ALL_LOADS[coarse[0]], 21)
    return f"{rounded_down(float(fine[off(fine)[0] - 1])):g}"


def _rows(measure: str, cell: Callable[[str, str, str], str]) -> Iterator[list[str]]:
    """A row for each method, with a dash for a voting that it does not cover."""

    def covered(method: str, voting: str) -> str:
        try:
            return cell(measure, method, voting)
        except symsil.SymsilError as error:
            if "does not cover" not in str(error):
                raise
            return "–"

    for method in METHODS[measure].split() + ["jigar-weibull"] * (measure == "pfd"):
        yield [method, *map(partial(covered, method), VOTINGS)]


def worst_errors() -> Iterator[Block]:
    """The worst errors."""
    yield (
        "Each method is compared with the exact model on a grid. The whole dangerous or safe rate "
        f"times $tau$ runs from {GRID_LOADS[0]:.0e} to {GRID_LOADS[-1]:g}, and $tau$ is a month or "
        "a year. The coverage is 0, 60, 90 or 99 %, $beta$ is 0, 2 or 10 % with $beta_d = beta/2$, "
        "and a repair takes 8 h or 72 h. A cell gives the lowest and the highest ratio of the "
        "method's result to the exact one, rounded outwards. **A ratio below 1 is optimistic, and "
        "is in bold.** A lowest ratio of 0.00 is one below 0.01."
    )
    captions = {
        "pfd": "$PFD_avg$ over its exact value. The last row is held against `weibull`, for shapes "
        "from 0.5 to 2.5.",
        "pfh": "$PFH$ over its exact value. For `iec61508`, both assume a shutdown on a detected "
        "failure.",
        "str": "$STR$ over its exact value. A dash marks a voting that the source does not cover.",
    }
    for measure, caption in captions.items():
        yield symsil.Table(caption, ["method", *VOTINGS], list(_rows(measure, _extremes)))
    yield Points(
        [
            "`simplified` is never optimistic. It is furthest off at the highest loads.",
            "`rausand` and `pds` leave detected failures out of the PFD, so they are far too low "
            "where those are nearly all of it. `pds` also has its own model of common causes, so "
            "not all of its differences are errors.",
            "`t6a` and `jigar` leave out the repair after a hidden common cause, so they are too "
            "low where a repair is long and the interval short. The highest ratios of `jigar` come "
            "from its term for detected failures, which grows with $tau$.",
            "`markov` is a different model. A common cause ends there as soon as enough channels "
            "are repaired, which lowers the result where detected common causes decide it.",
        ]
    )


def highest_loads() -> Iterator[Block]:
    """The load at which a method is 10 % off."""
    yield (
        "This table has one kind of independent failure, a yearly test, and no repair time (8 h "
        "for trips). It gives the rate times $tau$ up to which the method stays within 10 %, on "
        "either side, rounded down. For `jigar-weibull` the shape is 1."
    )
    rows = [
        [measure.upper(), *row] for measure in METHODS for row in _rows(measure, _first_load_off)
    ]
    yield symsil.Table("The load at an error of 10 %.", ["measure", "method", *VOTINGS], rows)
