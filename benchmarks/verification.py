"""Commands that verify a formula, each as a whole process and with the time to start it."""

import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import NamedTuple

from harness import RUNS, timed

MODELS = Path(__file__).resolve().parent / "models"
REPORT = "report.html"


class Work(NamedTuple):
    """A command, and the seconds that it may take."""

    label: str
    arguments: list[str]
    goal: float


def report(model: str, goal: float) -> Work:
    return Work(f"report on `{model}`", ["report", str(MODELS / model), "-o", REPORT], goal)


def command(line: str, goal: float) -> Work:
    return Work(f"`{line}`", line.split(), goal)


WORK = [
    report("typical-function.toml", goal=5),
    report("large-function.toml", goal=8),
    command("derive 10oo20 --method exact --testing staggered", goal=5),
    command("derive 50oo100 --method exact", goal=8),
]


def run(work: Work) -> None:
    """Run a command, and stop if it did not verify: its time would then mean nothing."""
    with tempfile.TemporaryDirectory() as folder:
        line = [sys.executable, "-m", "symsil", *work.arguments]
        done = subprocess.run(line, cwd=folder, check=True, capture_output=True, encoding="utf-8")
        said = done.stderr + "".join(one.read_text("utf-8") for one in Path(folder).glob(REPORT))
    if "numerics" not in said or "--long-checks" in said:
        sys.exit(f"{work.label} skipped a check as too long")


def main() -> None:
    print("| work | seconds | goal |\n|---|---|---|")
    for work in WORK:
        seconds = statistics.median(timed(partial(run, work)) for _ in range(RUNS))
        print(f"| {work.label} | {seconds:.2g} | {work.goal:g} |")


if __name__ == "__main__":
    main()
