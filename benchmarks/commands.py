"""Everyday commands, each as a whole process. Run it on an installed symsil, which has bytecode."""

import resource
import shlex
import statistics
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import NamedTuple

from harness import RUNS, timed


class Case(NamedTuple):
    """A command's arguments, and the seconds that it should take at most."""

    title: str
    arguments: str
    goal: float | None


IMPERFECT = "2oo3 lambda_du=1e-6 beta=5% ptc=90% mission_time=20y"
UNCERTAIN_TAU = f"uncertainty {IMPERFECT} tau=uniform(4000,9000)"
BY_MARKOV = f"solve {IMPERFECT} --method markov --testing staggered --sil 3 pst_coverage=50%"
CASES = [
    Case("`--version`", "--version", 0.25),
    Case("`--help`", "--help", 0.25),
    Case("`eval --help`", "eval --help", 0.25),
    Case("`eval` of a 2oo3", "eval 2oo3 lambda_du=1e-6 tau=1y beta=5%", None),
    Case(
        "`uncertainty` of large-function.toml, one rate, 100,000 samples",
        "uncertainty large-function.toml valve_a.lambda_du=lognormal(8e-7,3)",
        5,
    ),
    Case("the same of a 2oo3 with `tau` uncertain and a fixed mission", UNCERTAIN_TAU, 5),
    Case("the same, staggered", f"{UNCERTAIN_TAU} --testing staggered", None),
    Case(
        "`solve` of a staggered 2oo3 by `markov`, with imperfect and quarterly partial tests",
        f"{BY_MARKOV} pst_interval=3months",
        5,
    ),
    Case(
        "the same with monthly partial tests, detected failures and repairs",
        f"{BY_MARKOV} pst_interval=1month lambda_dd=2e-6 mttr=8",
        5,
    ),
]


def processor_seconds() -> float:
    """The processor time of all the commands that have ended so far."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    print("| command | seconds | processor seconds | goal |\n|---|---|---|---|")
    models = Path(__file__).parent / "models"
    for case in CASES:
        command = [sys.executable, "-m", "symsil", *shlex.split(case.arguments)]
        run = partial(subprocess.run, command, cwd=models, check=True, capture_output=True)
        elapsed, used = [], []
        for _ in range(RUNS):
            before = processor_seconds()
            elapsed.append(timed(run))
            used.append(processor_seconds() - before)
        seconds, processor = statistics.median(elapsed), statistics.median(used)
        print(f"| {case.title} | {seconds:.2g} | {processor:.2g} | {case.goal or ''} |", flush=True)


if __name__ == "__main__":
    main()
