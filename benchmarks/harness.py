"""Each run is a fresh process, so that SymPy's caches start empty. Importing is not timed."""

import multiprocessing
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

RUNS = 3


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


class Run(NamedTuple):
    """A whole process that has ended. Its `output` holds standard output, and `errors` the rest."""

    seconds: float
    megabytes: float
    status: int
    output: str
    errors: str


def run_process(command: Sequence[str], timeout: float) -> Run:
    """Run a command, and measure its time and peak memory. It is killed after `timeout` seconds."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors)
        timer = threading.Timer(timeout, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        return Run(seconds, _megabytes(usage), process.returncode, output.read(), errors.read())


def _megabytes(usage: resource.struct_rusage) -> float:
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def _with_memory(work: Callable[[], float]) -> tuple[float, float]:
    seconds = work()
    return seconds, _megabytes(resource.getrusage(resource.RUSAGE_SELF))


def measure(work: Callable[[], float]) -> tuple[float, float]:
    """The median of the seconds that `work` reports, and the peak memory in MB."""
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        runs = list(pool.map(_with_memory, [work] * RUNS))
    return statistics.median(seconds for seconds, _ in runs), max(peak for _, peak in runs)
