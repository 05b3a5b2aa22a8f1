"""Time and memory of deriving formulas. Run: python benchmarks/derivation.py"""

import sys
from collections.abc import Callable
from functools import partial

from harness import measure, timed

import symsil

MEGABYTES_GOAL = 500
EVERYTHING = [
    *("lambda_du", "lambda_dd", "beta", "beta_d", "tau", "mrt", "mttr"),
    *("ptc", "mission_time", "pst_coverage", "pst_interval"),
]


def slowest_small_voting(method: str) -> float:
    """The longest that any koon up to n = 4 takes, for any measure and calendar."""
    calendars: list[dict[str, object]] = [{}, {"keep": EVERYTHING[:-2]}]
    measures = ["pfd", "pfh"]
    if method != "iec61508":
        measures += ["mdt", "str", "mttfs"]
        staggered: dict[str, object] = {"testing": "staggered"}
        calendars += [staggered, {"keep": EVERYTHING}, {"keep": EVERYTHING[:-2], **staggered}]
        calendars.append({"keep": EVERYTHING, "replacement": "staggered", **staggered})
    derive: Callable[..., object] = symsil.derive
    return max(
        timed(partial(derive, f"{k}oo{n}", what, method, **calendar))
        for n in range(4, 0, -1)
        for k in range(1, n + 1)
        for what in measures
        for calendar in calendars
        if what in ("pfd", "pfh", "mdt") or "keep" not in calendar
    )


def deriving(voting: str, method: str, testing: str) -> Callable[[], float]:
    return partial(timed, partial(symsil.derive, voting, "pfd", method, testing=testing))


CASES: list[tuple[str, Callable[[], float], float]] = [
    ("slowest koon up to n = 4, simplified", partial(slowest_small_voting, "simplified"), 1),
    ("slowest koon up to n = 4, exact", partial(slowest_small_voting, "exact"), 1),
    ("slowest koon up to n = 4, iec61508", partial(slowest_small_voting, "iec61508"), 1),
    ("50oo100, simplified", deriving("50oo100", "simplified", "synchronous"), 2),
    ("50oo100, simplified, staggered", deriving("50oo100", "simplified", "staggered"), 2),
    ("St(200, 100)", partial(timed, partial(symsil.factors.staggered, 200, 100)), 2),
    ("10oo20, exact", deriving("10oo20", "exact", "synchronous"), 5),
    ("10oo20, exact, staggered", deriving("10oo20", "exact", "staggered"), 5),
]


def main() -> int:
    print("| work | seconds | goal | peak MB |\n|---|---|---|---|")
    missed = False
    for name, work, goal in CASES:
        seconds, peak = measure(work)
        missed |= seconds > goal or peak > MEGABYTES_GOAL
        print(f"| {name} | {seconds:.2g} | {goal:g} | {peak:.0f} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
