"""Each run is a fresh process, so that SymPy's caches start empty. Importing is not timed."""

import multiprocessing
import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

RUNS = 3


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _with_memory(work: Callable[[], float]) -> tuple[float, float]:
    seconds = work()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)


def measure(work: Callable[[], float]) -> tuple[float, float]:
    """The median of the seconds that `work` reports, and the peak memory in MB."""
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        runs = list(pool.map(_with_memory, [work] * RUNS))
    return statistics.median(seconds for seconds, _ in runs), max(peak for _, peak in runs)
