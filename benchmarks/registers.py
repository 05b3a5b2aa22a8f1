"""A register from file to file, in a fresh process and with the time to start it."""

import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from harness import RUNS

VOTINGS = ["1oo1", "1oo2", "2oo2", "1oo3", "2oo3", "2oo4", "3oo4"]
MONTHS = [3, 6, 12, 24, 48]


def register(count: int) -> str:
    """Seven votings by three methods, with two kinds of testing and no two rates alike."""
    draw = random.Random(0)
    lines = ["Tag;Function;Architecture;Method;Testing;λDU (FIT);λDD (FIT);TI [months];β (%);MTTR"]
    for number in range(count):
        voting = draw.choice(VOTINGS)
        method = draw.choice(["simplified", "exact", "iec61508"])
        testing = "" if method == "iec61508" else draw.choice(["", "staggered"])
        rest = f"{rates(draw)};{draw.choice(MONTHS)};{draw.choice([2, 5, 10])};8 h"
        lines.append(f"T-{number};SIF-{number // 3};{voting};{method};{testing};{rest}")
    return "\n".join(lines)


def judged_register(count: int) -> str:
    """Functions with a target: each has a sensor, a solver, and an assembly of three parts."""
    draw = random.Random(0)
    lines = [
        "Tag;SIF;Target SIL;Assembly;Voting;Type;SC;λDU (FIT);λDD (FIT);TI [months];β (%);MTTR"
    ]
    for function in range(count // 5):
        groups = [("", draw.choice(VOTINGS), draw.choice(MONTHS)) for _ in range(2)]
        groups += [("valves", draw.choice(["1oo1", "1oo2"]), draw.choice(MONTHS))] * 3
        target = draw.choice([1, 2, 3])
        for assembly, voting, months in groups:
            traits = f"{draw.choice('AB')};{draw.choice([2, 3])}"
            rest = f"{traits};{rates(draw)};{months};{draw.choice([2, 5, 10])};8 h"
            lines.append(f"T-{len(lines)};SIF-{function};{target};{assembly};{voting};{rest}")
    return "\n".join(lines)


def rates(draw: random.Random) -> str:
    return f"{draw.uniform(10, 3000):.4f};{draw.uniform(0, 5000):.4f}".replace(".", ",")


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def cost(folder: str) -> Cost:
    """Evaluate the register in a folder once."""
    command = [sys.executable, "-m", "symsil", "eval", "--input", "in.csv", "-o", "out.csv"]
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"symsil failed in {folder}")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes)


def main() -> None:
    print("| register | rows | seconds | CPU seconds | goal | peak MB |\n|---|---|---|---|---|---|")
    for name, make in ("groups", register), ("with verdicts", judged_register):
        goal = 5.0
        for count in 10_000, 100_000:
            with tempfile.TemporaryDirectory() as folder:
                Path(folder, "in.csv").write_text(make(count), encoding="utf-8")
                runs = [cost(folder) for _ in range(RUNS)]
            median = Cost(*map(statistics.median, zip(*runs, strict=True)))
            print(
                f"| {name} | {count:,} | {median.seconds:.1f} | {median.cpu_seconds:.1f} | "
                f"{goal:.0f} | {median.megabytes:.0f} |"
            )
            goal = 12 * median.cpu_seconds


if __name__ == "__main__":
    main()
