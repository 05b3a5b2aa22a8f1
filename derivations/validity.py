"""How far the approximations hold.

How far each approximation can be trusted.
"""

import warnings
from typing import Any

import numpy as np

import symsil

PART = 13
VOTINGS = "1oo1", "1oo2", "2oo2", "1oo3", "2oo3", "2oo4", "3oo4"
YEAR = 8760
_LOADS = np.geomspace(1e-4, 10, 2001)


def _grid(*axes: Any) -> tuple[Any, ...]:
    return np.ix_(*axes)


def _error(voting: str, measure: str, method: str, **values: Any) -> Any:
    """The relative error against exact, on the same model."""
    if method == "iec61508":
        values["on_detected"] = "shutdown" if measure == "pfh" else "repair"
    if method == "isa" and measure == "str":
        values["on_detected"] = "repair"
    with warnings.catch_warnings(action="ignore"):
        found, exact = (symsil.evaluate(voting, measure, m, **values) for m in (method, "exact"))
    return found / exact - 1


def _percent(error: float) -> str:
    return (
        "none"
        if error < 5e-5
        else f"{100 * error:.2f} %"
        if error < 2
        else f"{error + 1:.1f} times"
    )


def _row(voting: str, measure: str, method: str) -> list[str]:
    load, tau, dc, beta, mttr = _grid(
        np.geomspace(1e-4, 0.1, 7), [730, YEAR], [0, 0.6, 0.9, 0.99], [0, 0.02, 0.1], [8, 72]
    )
    if measure == "str":
        errors = _error(voting, measure, method, lambda_s=load / tau, beta_s=beta, mttr=mttr)
        bare = _error(voting, measure, method, lambda_s=_LOADS / YEAR, beta_s=0, mttr=8)
    else:
        rates = {"lambda_du": (1 - dc) * load / tau, "lambda_dd": dc * load / tau}
        errors = _error(
            voting, measure, method, **rates, tau=tau, beta=beta, beta_d=beta / 2, mttr=mttr
        )
        bare = _error(voting, measure, method, lambda_du=_LOADS / YEAR, tau=YEAR, beta=0, mttr=0)
    off = np.flatnonzero(np.abs(bare) >= 0.1)
    limit = "above 10" if not off.size else "always" if off[0] == 0 else f"{_LOADS[off[0]]:.2g}"
    return [method, voting, _percent(-errors.min()), _percent(errors.max()), limit]


def _table(measure: str, methods: str, caption: str) -> symsil.Table:
    rows = []
    for method in methods.split():
        for voting in VOTINGS:
            try:
                rows.append(_row(voting, measure, method))
            except symsil.SymsilError as error:
                if "does not cover" not in str(error):
                    raise
    low, high = ("too low", "too high") if measure == "str" else ("unsafe", "safe")
    return symsil.Table(
        caption, ["method", "voting", f"worst, {low}", f"worst, {high}", "λτ at 10 % off"], rows
    )


def _ageing() -> symsil.Table:
    load, shape = _grid(np.geomspace(1e-4, 0.1, 7), [0.5, 1, 1.5, 2.5])
    rows = []
    for voting in VOTINGS:
        with warnings.catch_warnings(action="ignore"):
            errors, bare = (
                symsil.evaluate(voting, method="jigar-weibull", **given)
                / symsil.evaluate(voting, method="weibull", **given)
                - 1
                for x, alpha in ((load, shape), (_LOADS, 1))
                for given in [dict[str, Any](lambda_du=x / YEAR, tau=YEAR, shape=alpha, beta=0)]
            )
        off = np.flatnonzero(np.abs(bare) >= 0.1)
        limit = f"{_LOADS[off[0]]:.2g}" if off.size else "above 10"
        rows.append([voting, _percent(-np.min(errors)), _percent(np.max(errors)), limit])
    caption = (
        "PFDavg by jigar-weibull against weibull, for shapes "
        "from 0.5 to 2.5 (1 in the last column)."
    )
    return symsil.Table(caption, ["voting", "worst, unsafe", "worst, safe", "λτ at 10 % off"], rows)


def validity() -> list[str | symsil.Table]:
    """Validity of the approximations.

    Each method against the exact model, on a grid: the whole dangerous (or safe) rate times τ from
    1e-4 to 0.1, τ of a month and a year, DC of 0, 60, 90 and 99 %, β of 0, 2 and 10 %, half of that
    for detected failures, and repair in 8 h and 72 h. Tests are synchronous and perfect.
    """
    dangerous = "simplified iec61508 rausand pds t6a isa jigar fta markov markov-steady"
    return [
        "The last column is the first λτ, from 1e-4 up, at "
        "which the method is 10 % off on either side. "
        "It is for one kind of independent failure and τ of a "
        "year, with no repair time (8 h for trips). "
        "The PDS method has a common-cause model of its own, "
        "so its differences are not all errors.",
        _table("pfd", dangerous, "PFDavg."),
        _table(
            "pfh",
            "simplified iec61508 t6a markov",
            "PFH; iec61508 with shutdown on a detected failure.",
        ),
        _table("str", "simplified pds isa machleidt-litz dang", "Spurious trip rate."),
        _ageing(),
    ]
