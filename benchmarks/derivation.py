"""Time and memory of deriving formulas. Run: python benchmarks/derivation.py

Each run is a fresh process, so that SymPy's caches start empty. Importing is not timed.
"""

import multiprocessing
import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import symsil

RUNS = 3
MEGABYTES_GOAL = 500
EVERYTHING = [
    *("lambda_du", "lambda_dd", "beta", "beta_d", "tau", "mrt", "mttr"),
    *("ptc", "mission_time", "pst_coverage", "pst_interval"),
]


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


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
        timed(partial(derive, f"{k}oo{n}", measure, method, **calendar))
        for n in range(4, 0, -1)
        for k in range(1, n + 1)
        for measure in measures
        for calendar in calendars
        if measure in ("pfd", "pfh", "mdt") or "keep" not in calendar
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


def with_memory(work: Callable[[], float]) -> tuple[float, float]:
    seconds = work()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> int:
    print("| work | seconds | goal | peak MB |\n|---|---|---|---|")
    missed = False
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        for name, work, goal in CASES:
            runs = list(pool.map(with_memory, [work] * RUNS))
            seconds, peak = statistics.median(s for s, _ in runs), max(m for _, m in runs)
            missed |= seconds > goal or peak > MEGABYTES_GOAL
            print(f"| {name} | {seconds:.2g} | {goal:g} | {peak:.0f} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
