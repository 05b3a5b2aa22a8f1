"""A register from file to file, in a fresh process and with the time to start it."""

import random
import resource
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import RUNS, timed


def register(count: int) -> str:
    """Seven votings by three methods, with two kinds of testing and no two rates alike."""
    draw = random.Random(0)
    lines = ["Tag;Function;Architecture;Method;Testing;λDU (FIT);λDD (FIT);TI [months];β (%);MTTR"]
    for number in range(count):
        voting = draw.choice(["1oo1", "1oo2", "2oo2", "1oo3", "2oo3", "2oo4", "3oo4"])
        method = draw.choice(["simplified", "exact", "iec61508"])
        testing = "" if method == "iec61508" else draw.choice(["", "staggered"])
        rates = f"{draw.uniform(10, 3000):.4f};{draw.uniform(0, 5000):.4f}".replace(".", ",")
        rest = f"{draw.choice([3, 6, 12, 24, 48])};{draw.choice([2, 5, 10])};8 h"
        lines.append(f"T-{number};SIF-{number // 3};{voting};{method};{testing};{rates};{rest}")
    return "\n".join(lines)


def main() -> None:
    print("| rows | seconds | goal | peak MB |\n|---|---|---|---|")
    goal = 5.0
    with tempfile.TemporaryDirectory() as folder:
        for count in 10_000, 100_000:
            Path(folder, "in.csv").write_text(register(count), encoding="utf-8")
            command = [sys.executable, "-m", "symsil", "eval", "--input", "in.csv", "-o", "out.csv"]
            run = partial(subprocess.run, command, cwd=folder, check=True, capture_output=True)
            seconds = statistics.median(timed(run) for _ in range(RUNS))
            peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
            print(
                f"| {count:,} | {seconds:.2g} | {goal:.2g} | "
                f"{peak / (2**20 if sys.platform == 'darwin' else 2**10):.0f} |"
            )
            goal = 12 * seconds


if __name__ == "__main__":
    main()
